"""What the three workbook formats have in common: sheets, merged cells, and text in several fonts."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from kcdb_site_gen.reading.cells import Line, Native, at, marked

HIDDEN_ROW = "is in a hidden row"
HIDDEN_COLUMN = "is in a hidden column"
STRUCK = "is struck out"
_COVERED = "lies hidden under a merged cell"
DAYS_FROM_1900_TO_1904 = 1462
"""Old workbooks from a Mac count their days from 1904."""


class Worksheet(NamedTuple):
    name: str
    hidden: bool
    lines: Iterator[Line]


class Merge(NamedTuple):
    """The extent of a merged cell. Rows count from 1 and columns from 0, and the last of each is included."""

    top: int
    bottom: int
    left: int
    right: int


class TextRun(NamedTuple):
    """A part of a cell's text that has one font."""

    text: str
    raised: bool
    struck: bool


def joined(runs: Iterable[TextRun]) -> str:
    """The text of a cell with several fonts. A raised footnote mark must not become a digit, so it gets a caret."""
    text, was_raised, is_struck = "", False, False
    for run in runs:
        if not run.text:
            continue
        is_visible = bool(run.text.strip())
        is_raised = run.raised and is_visible
        if is_raised and not was_raised:
            text += "^"
        text += run.text
        was_raised = is_raised
        is_struck = is_struck or (run.struck and is_visible)
    return marked(text, unseen=STRUCK) if is_struck else text


def with_visibility(cell: str, hidden_row: bool, hidden_column: bool, struck: bool) -> str:
    """The cell, marked with the reason why a reader of the sheet would not count it, if there is one."""
    if cell and hidden_row:
        return marked(cell, unseen=HIDDEN_ROW)
    if cell and hidden_column:
        return marked(cell, unseen=HIDDEN_COLUMN)
    if cell and struck:
        return marked(cell, unseen=STRUCK)
    return cell


def with_date_offset(cell: str, days: int) -> str:
    """A number may be a date that has lost its format, and then needs the workbook's first day."""
    return marked(cell, date_offset=days) if days and isinstance(cell, Native) else cell


def _fill(cells: list[str], merge: Merge, text: str) -> None:
    """Put a merged cell's text into one of its rows, and mark the cells that it covers there."""
    if text:
        cells += [""] * (merge.left + 1 - len(cells))
    for index in range(merge.left, min(merge.right + 1, len(cells))):
        if index == merge.left:
            cells[index] = text
        elif cells[index]:
            cells[index] = marked(cells[index], unseen=_COVERED)


def unmerged(lines: Iterable[Line], merges: Iterable[Merge]) -> Iterator[Line]:
    """Repeat a merged cell, such as a laboratory's name beside its ampoules, in each of its rows."""
    waiting = sorted(merges, reverse=True)
    current: list[tuple[Merge, str]] = []
    for number, cells in lines:
        current = [(merge, text) for merge, text in current if merge.bottom >= number]
        while waiting and waiting[-1].top <= number:
            merge = waiting.pop()
            text = at(cells, merge.left) if merge.top == number else ""
            if text:
                text = marked(text, span=merge.right - merge.left + 1)
            if merge.bottom >= number:
                current.append((merge, text))
        if any(cells):
            for merge, text in current:
                _fill(cells, merge, text)
        yield number, cells
