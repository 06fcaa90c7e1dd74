"""A column of a grid, with its heading."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from types import TracebackType

from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.reading.tables.headings.heading import Heading


class CellError(ContentError):
    """An error in a cell, or in the heading above it."""

    def __init__(self, column: "GridColumn", cause: ContentError) -> None:
        super().__init__(f"{column.title}: {cause}")
        self.column, self.cause = column, cause


class _Blame:
    """Names the column in any error that a block raises. This runs for every cell, so it is no generator."""

    def __init__(self, column: "GridColumn") -> None:
        self._column = column

    def __enter__(self) -> None:
        pass

    def __exit__(self, kind: object, error: BaseException | None, traceback: TracebackType | None) -> None:
        if isinstance(error, ContentError) and not isinstance(error, CellError):
            raise CellError(self._column, error) from None


@dataclass(frozen=True)
class GridColumn:
    index: int
    heading: Heading
    title: str = ""
    """The column in a message, such as `column "u" of "10 mm"` or `cell B3`."""
    is_named: bool = False
    """Whether a setting gave the column its role."""
    is_single_cell: bool = False
    """Whether the setting `cells` gives the column, so that it is the same in every row."""

    def of(self, cells: Sequence[str]) -> str:
        """The column's cell in a row."""
        return cells[self.index] if self.index < len(cells) else ""

    @cached_property
    def blame(self) -> _Blame:
        return _Blame(self)


Columns = Mapping[str, GridColumn]
"""The columns that are read, by their roles."""


def with_roles(columns: Columns, roles: Iterable[str]) -> list[GridColumn]:
    return [columns[role] for role in roles if role in columns]


def headings_of(columns: Iterable[GridColumn]) -> list[str]:
    return [quoted(column.heading.text) for column in columns]
