"""What the three workbook formats have in common: sheets, merged cells, and text in several fonts."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from kcdb_site_gen.reading.cells import Line, marked

HIDDEN_ROW = "is in a hidden row"
HIDDEN_COLUMN = "is in a hidden column"
STRUCK = "is struck out"
_COVERED = "lies hidden under a merged cell"


class Worksheet(NamedTuple):
    name: str
    hidden: bool
    lines: Iterator[Line]


class Merge(NamedTuple):
    """Rows count from 1 and columns from 0. The last of each is included."""

    top: int
    bottom: int
    left: int
    right: int


class TextRun(NamedTuple):
    text: str
    raised: bool
    struck: bool


def joined(runs: Iterable[TextRun]) -> str:
    """A raised footnote mark must not become a digit, so it gets a caret."""
    text, raised, struck = "", False, False
    for run in (run for run in runs if run.text):
        text += "^" * (run.raised and not raised and bool(run.text.strip())) + run.text
        raised, struck = run.raised and bool(run.text.strip()), struck or (run.struck and bool(run.text.strip()))
    return marked(text, unseen=STRUCK) if struck else text


def with_visibility(cell: str, hidden_row: bool, hidden_column: bool, struck: bool) -> str:
    why = HIDDEN_ROW if hidden_row else HIDDEN_COLUMN if hidden_column else STRUCK if struck else ""
    return marked(cell, unseen=why) if why and cell else cell


def unmerged(lines: Iterable[Line], merges: Iterable[Merge]) -> Iterator[Line]:
    """Repeat a merged cell, such as a laboratory's name beside its ampoules, in each of its rows."""
    waiting = sorted(merges, reverse=True)
    current: list[tuple[Merge, str]] = []
    for number, cells in lines:
        current = [(merge, text) for merge, text in current if merge.bottom >= number]
        while waiting and waiting[-1].top <= number:
            merge = waiting.pop()
            text = cells[merge.left] if merge.top == number and merge.left < len(cells) else ""
            if merge.bottom >= number:
                current.append((merge, text and marked(text, span=merge.right - merge.left + 1)))
        for merge, text in current if any(cells) else ():
            cells += [""] * (merge.left + 1 - len(cells) if text else 0)
            for index in range(merge.left, min(merge.right + 1, len(cells))):
                cells[index] = text if index == merge.left else cells[index] and marked(cells[index], unseen=_COVERED)
        yield number, cells
