"""A table in the one layout that the later steps know: headings, and a row for each result."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Self

from kcdb_site_gen.reading.cells import Line, letters
from kcdb_site_gen.reading.tables.cells.sheet import TITLE_ROWS, InputSheet, PointedCell

ADDED = -1
"""The origin of a column that is none of the sheet's: it holds a label, or a cell that `cells` points at."""


@dataclass(frozen=True)
class Grid:
    name: str
    header: Line
    body: list[Line]
    """The rows below the header that are not empty."""
    delimiter: str = ""
    """Empty for a workbook."""
    above: Sequence[Line] = ()
    first_column: int = 0
    """The index in the file of the sheet's first column."""
    transposed: bool = False
    """Whether the grid's rows are the sheet's columns."""
    origins: Sequence[int] = ()
    """For each column of the layout, its index in the sheet, or ADDED. Empty if no column was moved."""
    roles: Mapping[int, str] = field(default_factory=dict)
    """The columns whose role follows from the layout or from the setting `cells`."""
    label: str = ""
    """What tells the grid from the others of its sheet."""
    pointed: Sequence[PointedCell] = ()
    """The cells that stand before the layout's columns in every row."""

    def place(self, line: int) -> str:
        return f"{self.name}, column {letters(line - 1)}" if self.transposed else f"{self.name}:{line}"

    @property
    def header_place(self) -> str:
        return self.place(self.header[0]) if self.header[0] else self.name

    def origin(self, index: int) -> int:
        """The index of a column in the file, or ADDED. If the grid is transposed, it is that of a row."""
        index -= len(self.pointed)
        if index < 0:
            return ADDED
        origin = self.origins[index] if index < len(self.origins) else index
        return origin if origin == ADDED or self.transposed else origin + self.first_column

    def with_pointed(self, cells_by_role: Mapping[str, PointedCell]) -> Self:
        """The grid with a column before the others for each of the cells."""
        if not cells_by_role:
            return self
        pointed = list(cells_by_role.values())
        texts, padding = [cell.text for cell in pointed], [""] * len(pointed)
        return replace(
            self,
            header=(self.header[0], [*(cell.label for cell in pointed), *self.header[1]]),
            body=[(number, texts + cells) for number, cells in self.body],
            above=[(number, padding + cells) for number, cells in self.above],
            roles=dict(enumerate(cells_by_role)) | {index + len(pointed): role for index, role in self.roles.items()},
            pointed=pointed,
        )


@dataclass(frozen=True)
class Layout:
    sheet: InputSheet
    grids: list[Grid]
    description: str = ""
    """Words for the account, such as "2 groups of columns". Empty for a row for each result."""


def under(header: Line, lines: Sequence[Line], sheet: InputSheet) -> Grid:
    """The grid of the rows below a header."""
    above = [line for line in lines[: TITLE_ROWS + 1] if line[0] < header[0]]
    body = [line for line in lines if line[0] > header[0]]
    return Grid(sheet.name, header, body, sheet.delimiter, above, sheet.first_column)
