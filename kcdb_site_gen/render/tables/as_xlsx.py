"""A table as the cells of a worksheet, set for pasting into a document."""

from collections.abc import Iterator
from typing import Any

from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Border, Font, Side

from kcdb_site_gen.render.tables.table import Cell, Table
from kcdb_site_gen.render.text import Span, Text

BOLD = Font(name="Calibri", size=11, bold=True)
_RULE = Side("thin")
_RIGHT, _CENTRE = Alignment(horizontal="right"), Alignment(horizontal="center")
_ACROSS = Alignment(horizontal="centerContinuous")
_SHORT = 18
"""Longer text is not centred, since it would then run into the cell on its left."""
_MOST_DIGITS = 15
"""A spreadsheet cuts a number that has more."""


def text_cell(worksheet: Any, text: str) -> Any:
    """A cell that holds text, and never a formula."""
    cell = WriteOnlyCell(worksheet, ILLEGAL_CHARACTERS_RE.sub("", text))
    cell.data_type = "s"
    return cell


def figure_cell(worksheet: Any, digits: str) -> Any:
    """A rounded figure as a number in the format of its last place, or as text where that would lose a digit."""
    significant = digits.replace(".", "").strip("-0")
    if len(significant) > _MOST_DIGITS or significant.strip("0123456789"):
        return text_cell(worksheet, digits)
    cell = WriteOnlyCell(worksheet, float(digits))
    cell.number_format = ("0." + "0" * len(digits.partition(".")[2])).rstrip(".")
    return cell


def _block(span: Span) -> TextBlock:
    font = InlineFont(rFont="Calibri", sz=11, b=True, i=span.italic or None)
    if span.script:
        font.vertAlign = "subscript" if span.script == "sub" else "superscript"
    return TextBlock(font, ILLEGAL_CHARACTERS_RE.sub("", span.text).replace("\xa0", " "))


def _heading(worksheet: Any, text: Text) -> Any:
    if any(span.italic or span.script for span in text.spans):
        cell = WriteOnlyCell(worksheet, CellRichText([_block(span) for span in text.spans]))  # type: ignore[arg-type]
    else:
        cell = text_cell(worksheet, text.replace("\xa0", " ")) if text else WriteOnlyCell(worksheet)
    cell.font = BOLD
    return cell


def _body(worksheet: Any, cell: Cell) -> Any:
    if cell.digits:
        written = figure_cell(worksheet, cell.digits)
    else:
        written = text_cell(worksheet, str(cell.text)) if cell.text else WriteOnlyCell(worksheet)
    if cell.outside:
        written.font = BOLD
    return written


def _lines(worksheet: Any, table: Table) -> Iterator[list[Any]]:
    if table.spanning:
        titles = [text if i == 0 else Text() for text, width in table.spanning for i in range(width)]
        yield [_heading(worksheet, title) for title in titles]
    yield [_heading(worksheet, heading) for heading in table.headings]
    for index, row in enumerate(table.rows):
        if index in table.sections:
            yield [_heading(worksheet, table.sections[index])]
        yield [_body(worksheet, cell) for cell in row]


def worksheet_rows(worksheet: Any, table: Table) -> Iterator[list[Any]]:
    """With rules above and below the headings and at the end. A figure with |D| > U is in bold."""
    lines = list(_lines(worksheet, table))
    last_heading = 1 if table.spanning else 0
    centred = {i for i in range(1, len(table.headings)) if all(len(row[i].text) <= _SHORT for row in table.rows)}
    for index, line in enumerate(lines):
        border = Border(top=None if index else _RULE, bottom=_RULE if index in (last_heading, len(lines) - 1) else None)
        for column, cell in enumerate(line):
            cell.border = border
            if table.numeric[column]:
                cell.alignment = _ACROSS if index < last_heading else _RIGHT
            elif column in centred:
                cell.alignment = _CENTRE
        yield line
