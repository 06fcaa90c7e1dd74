"""Excel's binary workbooks, through xlrd. The records are those of Microsoft's [MS-XLS]."""

import io
import struct
from collections.abc import Iterator
from typing import Any

import xlrd
from xlrd.compdoc import CompDoc

from kcdb_site_gen.model.problems import ContentError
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

_FORMULA, _FILE_PASS, _BOUND_SHEET, _MUL_BLANK, _RECALC_ID, _BOF = 0x06, 0x2F, 0x85, 0xBE, 0x1C1, 0x809
_PASSWORD = "the workbook has a password; save a copy without one"


def _stream(data: bytes) -> bytearray:
    if "EncryptedPackage".encode("utf-16-le") in data:
        raise ContentError(_PASSWORD)
    document = CompDoc(data, logfile=io.StringIO())
    stream = document.get_named_stream("Workbook") or document.get_named_stream("Book")
    if not stream:
        raise ContentError("this is a document of Microsoft Office, but no workbook; copy its table into one")
    return bytearray(stream)


def _survey(stream: bytearray) -> list[set[tuple[int, int]]]:
    """For each worksheet, the formulas that were never calculated, which xlrd gives as plain values.

    They are 0 or empty, in a file that no spreadsheet program has saved. Runs of cells that only have a
    style are also struck from the stream here, since xlrd would take long over them.
    """
    sheets: dict[int, set[tuple[int, int]]] = {}
    position, calculated, current = 0, False, set[tuple[int, int]]()
    while position + 4 <= len(stream):
        kind, length = struct.unpack_from("<HH", stream, position)
        if kind == _FILE_PASS:
            raise ContentError(_PASSWORD)
        if kind == _BOUND_SHEET and stream[position + 9] == 0:
            sheets[struct.unpack_from("<I", stream, position + 4)[0]] = set()
        elif kind == _BOF:
            current = sheets.get(position, current)
        elif kind == _MUL_BLANK:
            stream[position : position + 2] = b"\xff\xff"
        elif kind == _FORMULA:
            row, column, _, result = struct.unpack_from("<HHH8s", stream, position + 4)
            current.add((row, column))
            is_empty_text = result[0] == 3 and result[6:] == b"\xff\xff"
            if any(result) and not is_empty_text:
                calculated = True
        elif kind == _RECALC_ID:
            calculated = True
        position += 4 + length
    return [set() if calculated else formulas for formulas in sheets.values()]


def _rich_text(book: Any, text: str, first_font: int, changes: list[tuple[int, int]]) -> str:
    """The text of a cell whose font changes. Each change has its position in the text and the new font."""
    starts, fonts = zip((0, first_font), *changes, strict=True)
    runs = []
    for start, end, index in zip(starts, [*starts[1:], None], fonts, strict=True):
        font = book.font_list[index]
        runs.append(TextRun(text[start:end], raised=font.escapement == 1, struck=font.struck_out))
    return joined(runs)


def _plain_text(book: Any, cell: Any) -> str:
    if cell.ctype == xlrd.XL_CELL_DATE:
        return as_cell(xlrd.xldate_as_datetime(cell.value, book.datemode))
    if cell.ctype == xlrd.XL_CELL_ERROR:
        return str(xlrd.error_text_from_code[cell.value])
    if cell.ctype == xlrd.XL_CELL_BOOLEAN:
        return as_cell(bool(cell.value))
    code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
    return with_date_offset(as_cell(cell.value, code), DAYS_FROM_1900_TO_1904 if book.datemode else 0)


def _lines(book: Any, sheet: Any, uncalculated: set[tuple[int, int]]) -> Iterator[Line]:
    def cell_at(row: int, column: int) -> str:
        cell = sheet.cell(row, column)
        if cell.value == "" and (row, column) not in uncalculated:
            return ""
        font = book.xf_list[cell.xf_index].font_index
        struck = bool(book.font_list[font].struck_out)
        if (row, column) in uncalculated:
            text: str = UNCALCULATED
        elif changes := sheet.rich_text_runlist_map.get((row, column)):
            text, struck = _rich_text(book, cell.value, font, changes), False
        else:
            text = _plain_text(book, cell)
        row_info, column_info = sheet.rowinfo_map.get(row), sheet.colinfo_map.get(column)
        hidden_row = bool(row_info and (row_info.hidden or not row_info.height))
        hidden_column = bool(column_info and (column_info.hidden or not column_info.width))
        return with_visibility(text, hidden_row, hidden_column, struck)

    for row in range(sheet.nrows):
        yield row + 1, [cell_at(row, column) for column in range(sheet.row_len(row))]


def worksheets(data: bytes) -> Iterator[Worksheet]:
    stream = _stream(data)
    uncalculated = iter(_survey(stream))
    book = xlrd.open_workbook(
        file_contents=bytes(stream), formatting_info=True, ragged_rows=True, on_demand=True, logfile=io.StringIO()
    )
    for sheet in book:
        merges = [Merge(top + 1, bottom, left, right - 1) for top, bottom, left, right in sheet.merged_cells]
        lines = _lines(book, sheet, next(uncalculated, set()))
        yield Worksheet(sheet.name, bool(sheet.visibility), unmerged(lines, merges))
