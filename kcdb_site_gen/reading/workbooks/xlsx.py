"""Office Open XML workbooks, through openpyxl.

openpyxl's public reader either hides which rows are hidden and which values come from formulas, or takes minutes
over a sheet of styled empty cells. So this module uses its parser and four private attributes, and pyproject.toml
allows only the versions of openpyxl that are tested.
"""

import io
import re
import zipfile
from collections.abc import Iterator
from functools import cache
from typing import Any

import openpyxl
from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.utils import range_boundaries
from openpyxl.utils.escape import unescape
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from kcdb_site_gen.model import limits
from kcdb_site_gen.reading.cells import UNCALCULATED, Line
from kcdb_site_gen.reading.workbooks.formats import as_cell
from kcdb_site_gen.reading.workbooks.worksheet import (
    DAYS_FROM_1900_TO_1904,
    Merge,
    TextRun,
    Worksheet,
    joined,
    unmerged,
    with_date_offset,
    with_visibility,
)

_LAST_ROW = 1_048_576
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_EMPTY_CELLS = re.compile(rb'(?:<c r="\w+"(?: [st]="\w*")*+ ?(?:/>|></c>))++(?!<c(?! r=))')
_EMPTY_ROWS = re.compile(rb'(?:<row r="[^>/]*+(?:/>|></row>))++(?!<row(?! r=))')
_NAMED_STYLES = re.compile(rb"<(\w+:|)cellStyles\b[^<>]*(?<!/)>.*?</\1cellStyles>", re.DOTALL)
_NUMBER_FROM_FORMULA = re.compile(rb"(?:</f>|<f\b[^<>]*/>)<v>-?[0.]*+[1-9]")
"""The stored result of a formula, if it is a number other than 0."""


def _tidied(archive: zipfile.ZipFile) -> io.BytesIO:
    """The workbook without what openpyxl fails on or is slow at: Strict namespaces, faulty styles, and empty cells."""
    file = io.BytesIO()
    with zipfile.ZipFile(file, "w") as tidy:
        for name in dict.fromkeys(archive.namelist()):
            part = archive.read(name) if name.lower().endswith((".xml", ".rels")) else b""
            part = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", part)
            if b"sheetData" in part:
                part = re.sub(rb' s=""(?=[^<>]*>)', b"", part)
                part = _EMPTY_ROWS.sub(b"", _EMPTY_CELLS.sub(b"", part))
            if name.endswith("styles.xml"):
                # Named styles change no cell, and some programs list them without defining them.
                part = _NAMED_STYLES.sub(b"", part, count=1).replace(b"<fill/>", b"<fill><patternFill/></fill>")
            tidy.writestr(name, part)
    return file


def _is_uncalculated(archive: zipfile.ZipFile) -> bool:
    """Whether the formulas' results are placeholders.

    A program that cannot calculate writes 0 for each, and asks for a calculation when the file is opened. Any
    other result shows that the formulas were calculated, and then a 0 is a true one.
    """
    names = archive.namelist()
    # openpyxl reports this attribute as set wherever the file leaves it out.
    books = (archive.read(name) for name in names if name.endswith("workbook.xml"))
    if not any(re.search(rb'fullCalcOnLoad="(1|true)"', part) for part in books):
        return False
    return not any(_NUMBER_FROM_FORMULA.search(archive.read(name)) for name in names if "sheet" in name)


class _SheetParser(WorkSheetParser):
    """openpyxl's parser, which also marks the formulas that were never calculated."""

    has_placeholders = False

    def parse_cell(self, element: Any) -> Any:
        cell = super().parse_cell(element)
        if element.find(FORMULA_TAG) is not None:
            is_empty_text = element.get("t") in ("str", "inlineStr") and not self.has_placeholders
            is_placeholder = self.has_placeholders and element.findtext("{*}v") == "0" and element.get("t") != "b"
            if is_placeholder or (cell["value"] is None and not is_empty_text):
                cell["value"] = UNCALCULATED
        return cell


def _text_run(run: Any, cell_is_struck: bool) -> TextRun:
    font = getattr(run, "font", None)
    if font is None:
        return TextRun(unescape(str(run)), raised=False, struck=cell_is_struck)
    return TextRun(unescape(str(run)), raised=font.vertAlign == "superscript", struck=bool(font.strike))


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in ("1", "true") or not float(attributes.get(size) or 1)


def _hidden_columns(parser: Any) -> set[int]:
    """The numbers of the hidden columns, from 1."""
    spans = [span for span in parser.column_dimensions.values() if _is_hidden(span, "width")]
    return {n for span in spans for n in range(int(span["min"]), min(int(span["max"]), limits.TABLE_WIDTH) + 1)}


def _lines(sheet: Any, part: bytes, has_placeholders: bool) -> Iterator[Line]:
    @cache
    def format_and_strike(style: int) -> tuple[str, bool]:
        cell = ReadOnlyCell(sheet, 1, 1, None, style_id=style)
        return cell.number_format or "", bool(cell.font.strike)

    book = sheet.parent
    date_offset = DAYS_FROM_1900_TO_1904 if book.epoch.year == 1904 else 0
    parser = _SheetParser(
        io.BytesIO(part), sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats, True
    )
    parser.has_placeholders = has_placeholders
    hidden_columns: set[int] | None = None
    for number, parsed_cells in parser.parse():
        if number > _LAST_ROW:
            raise ValueError("a row number is out of range")
        if hidden_columns is None:  # they stand before the rows
            hidden_columns = _hidden_columns(parser)
        hidden_row = _is_hidden(parser.row_dimensions.pop(str(number), {}), "ht")
        cells: list[str] = []
        for cell in parsed_cells:
            value, column = cell["value"], cell["column"]
            if value is None:
                continue
            code, struck = format_and_strike(cell["style_id"])
            if isinstance(value, list):
                text, struck = joined(_text_run(run, struck) for run in value), False
            elif isinstance(value, str):
                text = unescape(value) if "_x" in value else value
            else:
                text = with_date_offset(as_cell(value, code), date_offset)
            if text.strip():
                cells += [""] * (column - len(cells))
                cells[column - 1] = with_visibility(text, hidden_row, column in hidden_columns, struck)
        yield number, cells


def _merges(part: bytes) -> list[Merge]:
    references = re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', part)
    bounds: list[Any] = [range_boundaries(reference.decode()) for reference in references]
    return [Merge(top, bottom, left - 1, right - 1) for left, top, right, bottom in bounds]


def worksheets(archive: zipfile.ZipFile) -> Iterator[Worksheet]:
    file = _tidied(archive)
    tidy = zipfile.ZipFile(file)
    book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False, rich_text=True)
    has_placeholders = _is_uncalculated(tidy)
    sheets: list[Any] = book.worksheets
    for sheet in sheets:
        part = tidy.read(sheet._worksheet_path)
        lines = unmerged(_lines(sheet, part, has_placeholders), _merges(part))
        yield Worksheet(sheet.title, sheet.sheet_state != "visible", lines)
