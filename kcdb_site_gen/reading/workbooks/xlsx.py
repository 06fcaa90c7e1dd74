"""Office Open XML workbooks, through openpyxl."""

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
from kcdb_site_gen.reading.workbooks.worksheet import Merge, TextRun, Worksheet, joined, unmerged, with_visibility

_LAST_ROW = 1_048_576
_TRUE = ("1", "true")
_STRICT = re.compile(rb"http://purl\.oclc\.org/ooxml/(\w+)/")
_EMPTY_CELLS = re.compile(rb'(?:<c r="\w+"(?: [st]="\w*")*+ ?(?:/>|></c>))++(?!<c(?! r=))')
_EMPTY_ROWS = re.compile(rb'(?:<row r="[^>/]*+(?:/>|></row>))++(?!<row(?! r=))')


def _tidied(archive: zipfile.ZipFile) -> io.BytesIO:
    """Without what openpyxl fails on or is slow at: Strict namespaces, empty styles, and empty cells."""
    tidy = zipfile.ZipFile(file := io.BytesIO(), "w")
    for name in dict.fromkeys(archive.namelist()):
        part = archive.read(name) if name.lower().endswith((".xml", ".rels")) else b""
        part = _STRICT.sub(rb"http://schemas.openxmlformats.org/\1/2006/", part)
        if b"sheetData" in part:
            part = re.sub(rb' s=""(?=[^<>]*>)', b"", part)
            part = _EMPTY_ROWS.sub(b"", _EMPTY_CELLS.sub(b"", part))
        tidy.writestr(name, part.replace(b"<fill/>", b"<fill><patternFill/></fill>"))
    tidy.close()
    return file


class _Parser(WorkSheetParser):
    """openpyxl's streaming mode hides what its parser sees: hidden rows, and whether a value is a formula's."""

    stale = False
    """The program that wrote the file asks for all formulas to be calculated, and writes 0 in the meantime."""

    def parse_cell(self, element: Any) -> Any:
        cell = super().parse_cell(element)
        if element.find(FORMULA_TAG) is not None:
            empty_text = element.get("t") in ("str", "inlineStr") and not self.stale
            placeholder = self.stale and element.findtext("{*}v") == "0" and element.get("t") != "b"
            if placeholder or (cell["value"] is None and not empty_text):
                cell["value"] = UNCALCULATED
        return cell


def _run(run: Any, struck: bool) -> TextRun:
    font = getattr(run, "font", None)
    return TextRun(
        unescape(str(run)), bool(font and font.vertAlign == "superscript"), bool(font.strike) if font else struck
    )


def _lines(sheet: Any, part: bytes, stale: bool) -> Iterator[Line]:
    @cache
    def style(number: int) -> tuple[str, bool]:
        cell = ReadOnlyCell(sheet, 1, 1, None, style_id=number)
        return cell.number_format or "", bool(cell.font.strike)

    book = sheet.parent
    parser = _Parser(
        io.BytesIO(part), sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats, True
    )
    parser.stale = stale
    hidden_columns: set[int] | None = None
    for number, found in parser.parse():
        if number > _LAST_ROW:
            raise ValueError("a row number is out of range")
        if hidden_columns is None:  # they stand before the rows
            spans = [c for c in parser.column_dimensions.values() if _is_hidden(c, "width")]
            hidden_columns = {
                i for c in spans for i in range(int(c["min"]), min(int(c["max"]), limits.TABLE_WIDTH) + 1)
            }
        hidden = _is_hidden(parser.row_dimensions.pop(str(number), {}), "ht")
        cells: list[str] = []
        for cell in (cell for cell in found if cell["value"] is not None):
            value, column, (code, struck) = cell["value"], cell["column"], style(cell["style_id"])
            if isinstance(value, list):
                text, struck = joined(_run(run, struck) for run in value), False
            elif isinstance(value, str):
                text = unescape(value) if "_x" in value else value
            else:
                text = as_cell(value, code)
            if text.strip():
                cells += [""] * (column - len(cells))
                cells[column - 1] = with_visibility(text, hidden, column in hidden_columns, struck)
        yield number, cells


def _is_hidden(attributes: dict[str, str], size: str) -> bool:
    return attributes.get("hidden") in _TRUE or not float(attributes.get(size) or 1)


def worksheets(archive: zipfile.ZipFile) -> Iterator[Worksheet]:
    archive = zipfile.ZipFile(file := _tidied(archive))
    book = openpyxl.load_workbook(file, read_only=True, data_only=True, keep_links=False, rich_text=True)
    # openpyxl reports this attribute as set wherever the file leaves it out.
    parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
    stale = any(re.search(rb'fullCalcOnLoad="(1|true)"', part) for part in parts)
    sheets: list[Any] = book.worksheets
    for sheet in sheets:
        part = archive.read(sheet._worksheet_path)
        ranges: list[Any] = [
            range_boundaries(r.decode()) for r in re.findall(rb'mergeCell ref="([A-Z]+\d+:[A-Z]+\d+)"', part)
        ]
        merges = [Merge(top, bottom, left - 1, right - 1) for left, top, right, bottom in ranges]
        yield Worksheet(sheet.title, sheet.sheet_state != "visible", unmerged(_lines(sheet, part, stale), merges))
