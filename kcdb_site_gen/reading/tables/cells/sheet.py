"""A worksheet or a text file as rows of text."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import islice
from typing import NamedTuple

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading.cells import Line, clean
from kcdb_site_gen.reading.numbers import WITH_UNCERTAINTY
from kcdb_site_gen.reading.tables.headings.roles import COMPLETE

TITLE_ROWS = 100
"""The headings of a table are looked for in this many rows."""

Score = Callable[[Sequence[str]], int]
"""How much a row looks like the headings of the table that is wanted, from 0 to COMPLETE."""


class LazyLines:
    """The rows that are not empty, with their cells cleaned. They are read only as far as somebody asks."""

    def __init__(self, lines: Iterable[Line], name: str) -> None:
        self._unread = _filled(lines, name)
        self._read: list[Line] = []
        self._error: ContentError | None = None

    def first(self, number: int | None) -> list[Line]:
        """That many rows, or all of them for None."""
        if number is None or number > len(self._read):
            if self._error:
                raise self._error
            try:
                self._read.extend(islice(self._unread, None if number is None else number - len(self._read)))
            except ContentError as error:
                self._error = error
                raise
        return self._read if number is None else self._read[:number]

    def sound(self, number: int) -> list[Line]:
        """That many rows, or those before the first error."""
        with suppress(ContentError):
            self.first(number)
        return self._read[:number]


def _filled(lines: Iterable[Line], name: str) -> Iterator[Line]:
    row_count = cell_count = 0
    for number, raw in lines:
        if len(raw) > limits.TABLE_WIDTH and any(raw[limits.TABLE_WIDTH :]):
            raise ContentError(f"more than {limits.TABLE_WIDTH} columns, which is the limit", f"{name}:{number}")
        cells = [clean(cell) for cell in raw[: limits.TABLE_WIDTH]] if any(raw) else []
        if any(cells):
            row_count, cell_count = row_count + 1, cell_count + len(cells)
            if row_count > limits.ROWS + TITLE_ROWS:
                raise ContentError(f"more than {limits.ROWS} rows, which is the limit", name)
            limits.require_within(limits.CELLS, cell_count, "cells", name)
            yield number, cells


class PointedCell(NamedTuple):
    """A cell that gives a column for every row, by the setting `cells`."""

    text: str
    label: str
    """The words beside the cell, which serve as the column's heading."""
    address: str
    """As the setting has it."""


@dataclass(eq=False)
class InputSheet:
    name: str
    """The place of the sheet in a message."""
    top: list[Line]
    """The first TITLE_ROWS rows that are not empty."""
    all_lines: Callable[[], list[Line]]
    """Gives all the rows that are not empty. Only the sheets that hold results are read to their end."""
    delimiter: str = ""
    """Empty for a worksheet."""
    title: str = ""
    hidden: bool = False
    first_column: int = 0
    """The index in the file of the first cell of each row, which the setting `range` may have moved."""
    pointed: Mapping[str, PointedCell] = field(default_factory=dict)
    """By the name of the column that each gives."""

    @property
    def lines(self) -> list[Line]:
        return self.all_lines()


class BestHeader(NamedTuple):
    score: int
    line: Line


def best_header(lines: Iterable[Line], score: Score) -> BestHeader:
    """The first row whose headings are complete, or else the best of the top rows."""
    best = BestHeader(-1, (1, []))
    for number, cells in islice(lines, TITLE_ROWS):
        if best.score == COMPLETE - 1 and any(map(WITH_UNCERTAINTY.search, cells)):
            return BestHeader(COMPLETE, best.line)  # those headings need none for the uncertainties
        points = score(cells)
        if points > best.score:
            best = BestHeader(points, (number, cells))
        if points >= COMPLETE:
            break
    return best


def shifted_row(sheet: InputSheet, line: int, cells: int, width: int) -> ContentError:
    """The error for a row of text in which a decimal comma or an empty cell has moved the figures."""
    advice = "part the columns with tabs" if sheet.delimiter == " " else "put quotes around cells that have commas"
    return ContentError(f"{cells} cells under {width} headings; {advice}", f"{sheet.name}:{line}")
