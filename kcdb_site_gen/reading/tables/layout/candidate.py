"""What a rule of layout is asked about: one row of a sheet, which may hold the headings."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

from kcdb_site_gen.reading.cells import Line, letters
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables.cells.sheet import InputSheet
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings.roles import Recognizer
from kcdb_site_gen.reading.tables.layout.grid import Layout


@dataclass(frozen=True)
class HeadingRow:
    file: TableFile
    sheet: InputSheet
    lines: Sequence[Line]
    """The rows of the sheet, or its columns if it is transposed."""
    transposed: bool
    position: int
    """The index of this row among the lines."""

    @property
    def recognizer(self) -> Recognizer:
        return self.file.recognizer

    @property
    def number(self) -> int:
        return self.lines[self.position][0]

    @property
    def cells(self) -> list[str]:
        return self.lines[self.position][1]

    @property
    def cells_above(self) -> list[str]:
        """The cells of the nearest row above that is not empty."""
        return self.lines[self.position - 1][1] if self.position else []

    @property
    def above(self) -> list[Line]:
        return list(self.lines[: self.position])

    @cached_property
    def body(self) -> list[Line]:
        return list(self.lines[self.position + 1 :])

    @cached_property
    def roles(self) -> list[str | None]:
        return self.recognizer.roles(self.cells)

    @cached_property
    def is_plain(self) -> bool:
        """Whether the row heads one laboratory, one value and its uncertainty."""
        return self.recognizer.is_plain(self.cells)

    @cached_property
    def heads_figures(self) -> bool:
        """Whether figures follow within two rows, and the next row is not one of repeated headings."""
        below = [cells for _, cells in self.lines[self.position + 1 : self.position + 3]]
        has_figures = any(looks_numeric(cell) for cells in below for cell in cells[1:])
        return has_figures and self.recognizer.roles(below[0]).count("value") < 2

    def letters(self, index: int) -> str:
        """The name of one of the row's columns in the file."""
        return letters(index if self.transposed else index + self.sheet.first_column)


Rule = Callable[[HeadingRow], Layout | None]
"""Gives the layout of a sheet if this row holds its headings in the rule's way, and otherwise None."""
