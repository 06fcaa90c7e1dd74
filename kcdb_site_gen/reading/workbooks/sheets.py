"""xlsx, xls and ods as rows of text.

A cell shown as 0.5 % holds 0.005, so number formats are read as well as values.
"""

import datetime
import io
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator
from decimal import Decimal
from typing import Any

from defusedxml.ElementTree import iterparse

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.units import is_si
from kcdb_site_gen.reading.numbers import Native

Lines = Iterator[tuple[int, list[str]]]
Merge = tuple[int, int, int]
"""First and last row from 1, and column from 0, of cells that are merged downwards."""

_LAST_ROW = 1_048_576


def _cell(value: object, number_format: str = "") -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        # Spreadsheets show 15 digits; the rest is what is left of a formula's binary arithmetic.
        number = Decimal(f"{value:.15g}")
        if "%" in number_format and "%" in re.sub(r'"[^"]*"|\\.', "", number_format):
            return Native(f"{number.scaleb(2):f} %")
        # A format may also add a unit as plain text, as 0.0" mg" does.
        unit = "".join(a or b for a, b in re.findall(r'"([^"]*)"|\\(.)', number_format.partition(";")[0])).strip()
        return Native(f"{number:f} {unit}" if unit == "%" or (unit and is_si(unit)) else f"{number:f}")
    if isinstance(value, list):  # text in several fonts: a raised footnote mark must not become a digit
        raised = [getattr(getattr(run, "font", None), "vertAlign", None) == "superscript" for run in value]
        return "".join("^" * up + str(run) for up, run in zip(raised, value, strict=True))
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return "" if value is None else str(value)


def _unmerged(lines: Lines, merges: Iterable[Merge]) -> Lines:
    """Repeat a merged cell, such as a laboratory's name beside its ampoules, in each of its rows."""
    starts: dict[int, list[Merge]] = {}
    for merge in merges:
        starts.setdefault(merge[0], []).append(merge)
    carried: dict[int, tuple[int, str]] = {}
    for number, cells in lines:
        if any(cells):
            for column, (last, text) in carried.items():
                if number <= last:
                    cells += [""] * (column + 1 - len(cells))
                    cells[column] = text
        for _, last, column in starts.get(number, ()):
            if column < len(cells):
                carried[column] = last, cells[column]
        yield number, cells


def _xlsx(data: bytes, archive: zipfile.ZipFile) -> Iterator[tuple[str, Lines]]:
    import openpyxl
    from openpyxl.utils import column_index_from_string

    def lines(sheet: Any) -> Lines:
        sheet.reset_dimensions()  # some programs write wrong ones
        for number, row in enumerate(sheet.iter_rows(), 1):
            if number > _LAST_ROW:
                raise ValueError("a row number is out of range")
            cells = [_cell(c.value, c.number_format) if c.value is not None else "" for c in row]
            yield number, cells

    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True, keep_links=False, rich_text=True)
    sheets: list[Any] = book.worksheets
    for sheet in sheets:
        # openpyxl's streaming mode does not give the merged ranges.
        ranges = re.findall(rb'mergeCell ref="([A-Z]+)(\d+):[A-Z]+(\d+)"', archive.read(sheet._worksheet_path))
        merges = [(int(a), int(b), column_index_from_string(c.decode()) - 1) for c, a, b in ranges]
        yield sheet.title, _unmerged(lines(sheet), merges)


def _xls(data: bytes) -> Iterator[tuple[str, Lines]]:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=data, formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )

    def text(cell: Any) -> str:
        if cell.ctype == xlrd.XL_CELL_DATE:
            return _cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return str(xlrd.error_text_from_code[cell.value])
        if cell.ctype == xlrd.XL_CELL_BOOLEAN:
            return _cell(bool(cell.value))
        return _cell(cell.value, book.format_map[book.xf_list[cell.xf_index].format_key].format_str or "")

    for sheet in book:
        lines = ((i, [text(cell) for cell in row]) for i, row in enumerate(sheet.get_rows(), 1))
        yield sheet.name, _unmerged(lines, [(a + 1, b, c) for a, b, c, _ in sheet.merged_cells])


def _local(name: str) -> str:
    return name.rpartition("}")[2]


def _ods_cell(element: Any, attributes: dict[str, str]) -> str:
    kind = attributes.get("value-type")
    if kind != "error" and "value" in attributes and kind != "string":
        return _cell(float(attributes["value"]), "%" if kind == "percentage" else "")
    if "date-value" in attributes or "boolean-value" in attributes:
        return attributes.get("date-value", "")[:10] or attributes["boolean-value"]
    paragraphs = [p for p in element if _local(p.tag) == "p"]
    for space in (e for p in paragraphs for e in p.iter() if _local(e.tag) in ("s", "tab", "line-break")):
        space.text = " "
    return " ".join("".join(p.itertext()) for p in paragraphs)


def _ods(archive: zipfile.ZipFile) -> Iterator[tuple[str, Lines]]:
    """Rows and columns come with repeat counts, which are never expanded beyond the limits."""
    rows: list[tuple[int, int, list[str]]] = []
    merges: list[Merge] = []
    cells: list[str] = []
    number, column, total = 1, 0, 0
    for _, element in iterparse(archive.open("content.xml")):
        tag = _local(element.tag)
        if tag not in ("table-cell", "covered-table-cell", "table-row", "table"):
            continue
        attributes = {_local(name): value for name, value in element.attrib.items()}
        if tag == "table":
            lines = ((first + i, list(row)) for first, repeat, row in rows for i in range(repeat))
            yield attributes.get("name", ""), _unmerged(lines, merges)
            rows, merges, number = [], [], 1
        elif tag == "table-row":
            repeat = int(attributes.get("number-rows-repeated", 1))
            rows += [(number, repeat, cells)] if cells else []
            total += len(cells)
            if total > limits.CELLS:
                raise ContentError(f"more than {limits.CELLS} cells, which is the limit")
            number, column, cells = number + repeat, 0, []
        else:
            repeat = min(int(attributes.get("number-columns-repeated", 1)), limits.COLUMNS + 1)
            if len(cells) <= limits.COLUMNS and (text := _ods_cell(element, attributes)):
                cells += [""] * (min(column, limits.COLUMNS) - len(cells)) + [text] * repeat
                if (span := int(attributes.get("number-rows-spanned", 1))) > 1:
                    merges.append((number, number + span - 1, column))
            column += repeat
        element.clear()


def _sheets(source: Source) -> Iterator[tuple[str, Lines]]:
    if not source.data.startswith(b"PK"):
        yield from _xls(source.data)
        return
    archive = zipfile.ZipFile(io.BytesIO(source.data))
    # zipfile never gives more than the size that an entry declares.
    if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
        raise ContentError(f"unpacked, the workbook is over the limit of {limits.UNPACKED_BYTES // 10**6} MB")
    yield from _ods(archive) if "content.xml" in archive.namelist() else _xlsx(source.data, archive)


def _guarded(items: Iterator[Any], name: str) -> Iterator[Any]:
    """The libraries raise whatever a damaged file leads them to, and warn of features that we ignore."""
    while True:
        try:
            with warnings.catch_warnings(action="ignore"):
                item = next(items, None)
        except ContentError as error:
            raise ContentError(error.problems[0].message, name) from None
        except Exception as error:
            raise ContentError(
                f"not a readable workbook ({quoted(error)}); if it has a password, save a copy without", name
            ) from None
        if item is None:
            return
        yield item


def read_sheets(source: Source) -> Iterator[tuple[str, Lines]]:
    for name, lines in _guarded(_sheets(source), source.name):
        yield name, _guarded(lines, source.name)
