"""All that is written in a file, as rows and columns of text: every sheet, comment and packed file.

This serves the search for a draft's results. It never fails: what cannot be looked into is empty.
"""

import csv
import html
import io
import json
import re
import tomllib
import unicodedata
import zipfile
from collections.abc import Iterator
from contextlib import suppress
from decimal import Decimal
from functools import cached_property
from xml.etree import ElementTree

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.hashes import digest
from kcdb_site_gen.model.names import words
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading import numbers
from kcdb_site_gen.reading.cells import Native, shown
from kcdb_site_gen.reading.encodings import decode
from kcdb_site_gen.reading.workbooks.sheets import is_workbook, read_worksheets

Rows = list[list[str]]
"""A sheet, or a text divided into lines and cells."""

_ZIP = b"PK\x03\x04"
_PICTURES = (b"%PDF", b"\x89PNG", b"\xff\xd8")
_DEEPEST = 2  # a workbook in a zip file
_CELLS_OF_A_WORKBOOK = re.compile(r"xl/(worksheets/[^/]*|sharedStrings\.xml)")

# The tags of HTML, Word, PowerPoint and OpenDocument, and of the figures that a workbook keeps for its charts,
# pivot tables and links to other workbooks. A prefix such as "w:" is left out.
_CELL_TAGS = {"td", "th", "tc", "table-cell", "c", "cell", "Cell", "pt"}
_ROW_TAGS = {"tr", "table-row", "row", "Row", "strCache", "numCache"}
_LINE_TAGS = {"p", "br", "li", "div", "h", "h1", "h2", "h3", "si", "comment", "sharedItems"}
_TAG = re.compile(r"<(?P<end>/?)(?:[\w.-]+:)?(?P<name>[\w.-]*)(?P<attributes>[^<>]*)>")
_DATE_OR_TIME = re.compile(r"\d{4}-\d\d-\d\d|\d\d?([./])\d\d?\1\d{2,4}|\d\d?:\d\d(?::[\d.]+)?")
_NUMBER = re.compile(
    r"(?<![\w.])(?<![^\W\d]-)"  # not the end of a name, as in K1 or LAB-1
    r"-?\.?\d+(?:[.,' ]\d+)*(?:\(\d[\d.,]*\))?(?:[eE][-+]?\d{1,2}| ?[×x·] ?10\^?[-+]?\d{1,2})?"
)


def figure(number: Decimal | float | str) -> float:
    """A number without what binary arithmetic adds at its end, so that equal figures compare equal."""
    return float(f"{float(number):.12g}")


def _meanings(written: str) -> set[float]:
    """The value, and the uncertainty in 12.5(3). A number such as 1,234 has two meanings."""
    meanings = set[float]()
    for decimal_mark in ".,":
        with suppress(ContentError):
            parsed = numbers.parse(written, decimal_mark, strict=True)
            meanings.add(figure(parsed.value))
            if parsed.u is not None:
                meanings.add(figure(parsed.u))
    return meanings


def numbers_in(cell: str) -> set[float]:
    """Every number that a cell may be taken to hold. Dates and times are none."""
    if isinstance(cell, Native):
        with suppress(ValueError):
            return {figure(cell)}
    text = re.sub("[−–]", "-", unicodedata.normalize("NFKC", cell))
    if accountants_negative := re.fullmatch(r"\(([\d.,]+)\)|([\d.,]+)-", text.strip()):
        text += f"|-{accountants_negative[1] or accountants_negative[2]}"
    numbers_of_cell = set[float]()
    for written in _NUMBER.findall(_DATE_OR_TIME.sub("|", text)):
        numbers_of_cell |= _meanings(written)
        for part in written.split():  # 412 110 is one number or two
            numbers_of_cell |= _meanings(part) or {number for item in part.split(",") for number in _meanings(item)}
    return numbers_of_cell


def _cells_of_line(line: str) -> list[str]:
    for delimiter in "\t;|":
        if delimiter in line:
            return line.split(delimiter)
    if re.search(r"(?<![\d ]),(?! )|,(?![\d ])|^[^ ]*,[^ ]*$", line):  # a comma that is no decimal mark
        with suppress(csv.Error):
            return next(csv.reader([line]))
    for gap in (", ", "  +"):
        if re.search(gap, line.strip()):
            return re.split(gap, line.strip())
    return line.strip().split(" ")


def _rows_of_text(text: str) -> Rows:
    return [_cells_of_line(line) for line in text.splitlines()]


def _rows_of_markup(markup: str) -> Rows:
    """A line for each paragraph and each row of a table."""
    in_cell = False

    def in_place_of(tag: re.Match[str]) -> str:
        nonlocal in_cell
        is_empty = tag["attributes"].endswith("/")
        if tag["name"] in _CELL_TAGS:
            in_cell = not (tag["end"] or is_empty)
            return "" if in_cell else "\t"
        if tag["name"] in _ROW_TAGS:
            return "\n"
        if tag["name"] in _LINE_TAGS:
            return " " if in_cell else "\n"
        if tag["name"] in ("tab", "s", "n"):  # a tab or space of a document; an item of a pivot table
            return "".join(re.findall(r'\bv="([^"]*)"', tag["attributes"])) + (" " if in_cell else "\t")
        return ""

    text = _TAG.sub(in_place_of, " ".join(markup.split()))
    return _rows_of_text(html.unescape(text))


def _plain_items(value: object) -> list[str]:
    """The texts and numbers of a list or table, without those that lie deeper."""
    if isinstance(value, dict):
        value = list(value.values())
    items = value if isinstance(value, list) else [value]
    return [str(item) for item in items if not isinstance(item, dict | list)]


def _tables_of_data(value: object) -> Iterator[Rows]:
    """The data of a JSON or TOML file. Each list or table is a row, and lists side by side make columns."""
    if isinstance(value, dict):
        items = list(value.values())
        yield from ([[key, *_plain_items(item)]] for key, item in value.items())
    elif isinstance(value, list):
        items = value
    else:
        return
    yield [_plain_items(value)]
    yield [_plain_items(item) for item in items if isinstance(item, list)]
    for item in items:
        yield from _tables_of_data(item)


def _tables_of_xml(text: str) -> Iterator[Rows]:
    """Each element is a row, with its attributes and the texts of its children."""
    for element in ElementTree.fromstring(text).iter():
        yield [[*element.attrib.values(), *((child.text or "").strip() for child in (element, *element))]]


def comments_in(text: str) -> str:
    """The comments of a TOML file."""
    return "\n".join(re.findall("#.*", text))


def _tables_of_text(text: str, is_part_of_document: bool) -> list[Rows]:
    if text.lstrip().startswith("<"):
        tables = [_rows_of_markup(text)]
        if not is_part_of_document:  # which has numbers in all its attributes
            with suppress(ElementTree.ParseError, ValueError):
                tables += _tables_of_xml(text)
        return tables
    for parse in (json.loads, tomllib.loads):
        with suppress(ValueError, RecursionError):
            return [*_tables_of_data(parse(text)), _rows_of_text(comments_in(text))]
    return [_rows_of_text(text)]


class Contents:
    def __init__(self, data: bytes) -> None:
        self.tables: list[Rows] = []
        self.packed_hashes: set[str] = set()
        """The hashes of the files inside it, if it is a zip file."""
        self._titles: list[str] = []
        self._add(data, depth=0)

    def _add(self, data: bytes, depth: int, is_part_of_document: bool = False) -> None:
        if is_workbook(data):
            has_sheets = self._add_sheets(data)
            if data.startswith(_ZIP) and depth < _DEEPEST:
                self._add_packed(data, depth, has_sheets)
        elif not data.startswith(_PICTURES):
            with suppress(ContentError):
                self.tables += _tables_of_text(decode(Source("", data)), is_part_of_document)

    def _add_sheets(self, data: bytes) -> bool:
        """Whether the file could be read as a workbook."""
        sheets_before = len(self._titles)
        try:
            for sheet in read_worksheets(Source("", data)):
                self._titles.append(sheet.name)
                self.tables.append([cells for _, cells in sheet.lines])
        except ContentError:
            return False
        return len(self._titles) > sheets_before

    def _add_packed(self, data: bytes, depth: int, has_sheets: bool) -> None:
        room = limits.UNPACKED_BYTES // 10**depth
        # Each kind of damage has an error of its own.
        with suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as archive:
            is_document = bool({"[Content_Types].xml", "content.xml"} & set(archive.namelist()))
            for entry in archive.infolist():
                if entry.file_size > room or (has_sheets and _CELLS_OF_A_WORKBOOK.fullmatch(entry.filename)):
                    continue
                room -= entry.file_size
                packed = archive.read(entry)
                self.packed_hashes.add(digest(packed))
                if has_sheets and b"<office:spreadsheet" in packed:  # only the comments of an ods file are left
                    packed = b"".join(re.findall(rb"(?s)<office:annotation.*?</office:annotation>", packed))
                self._add(packed, depth + 1, is_document)

    @cached_property
    def text(self) -> str:
        lines = (" ".join(map(shown, cells)) for table in self.tables for cells in table)
        return unicodedata.normalize("NFKC", "\n".join([*self._titles, *lines]))

    @cached_property
    def words(self) -> str:
        return words(self.text)

    def mentions(self, name: str) -> bool:
        """Whether the file has this name, whatever its case and punctuation."""
        return words(unicodedata.normalize("NFKC", name)) in self.words
