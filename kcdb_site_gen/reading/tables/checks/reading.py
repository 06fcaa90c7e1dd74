"""What a check is given, and what it gives back."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import Problem
from kcdb_site_gen.reading.tables.columns.column import GridColumn, with_roles
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings.heading import Heading
from kcdb_site_gen.reading.tables.layout.grid import ADDED, Layout
from kcdb_site_gen.reading.tables.rows.figures import Treatment
from kcdb_site_gen.reading.tables.rows.table import SourceResult, SourceTable


class Doubt(NamedTuple):
    problem: Problem
    if_included: Sequence[SourceResult] = ()
    """If there are any, the doubt holds only where one of these results enters the reference value."""


def warning(place: str, finding: str, code: str, remedy: str = "", if_included: Sequence[SourceResult] = ()) -> Doubt:
    """A doubt that fails a strict run, for a figure that is probably wrong. A page shows it without the remedy."""
    ending = f"; {remedy}" if remedy else ""
    return Doubt(Problem(place, finding + ending, error=False, code=code, remedy=ending), if_included)


def notice(place: str, finding: str, code: str, remedy: str = "", if_included: Sequence[SourceResult] = ()) -> Doubt:
    """A doubt that only asks a person to look."""
    return Doubt(replace(warning(place, finding, code, remedy).problem, notice=True), if_included)


@dataclass(eq=False)
class UnreadColumn:
    """A column that gives no figure, in all the tables of the file that have it."""

    name: str
    """Its heading in quotes, or its letter."""
    heading: Heading
    place: str
    is_text: bool
    """Whether it is read as a note or a method, which is only text for the page."""
    by_table: dict[SourceTable, GridColumn] = field(default_factory=dict)

    @property
    def code(self) -> str:
        """The name under which a doubt about the column is acknowledged."""
        return f"column:{self.heading.text or self.name}"

    def of(self, result: SourceResult) -> str:
        column = self.by_table.get(result.table)
        return column.of(result.cells) if column else ""


@dataclass(frozen=True)
class TableReading:
    """A file that was read without an error."""

    file: TableFile
    layouts: Sequence[Layout]
    results: Sequence[SourceResult]
    treatment: Treatment

    @cached_property
    def by_table(self) -> dict[SourceTable, list[SourceResult]]:
        by_table = defaultdict(list)
        for result in self.results:
            by_table[result.table].append(result)
        return dict(by_table)

    @cached_property
    def by_point(self) -> list[list[SourceResult]]:
        keys = {name: point_key(name) for name in {result.row.point for result in self.results}}
        by_point = defaultdict(list)
        for result in self.results:
            by_point[keys[result.row.point]].append(result)
        return list(by_point.values())

    @cached_property
    def unread_columns(self) -> list[UnreadColumn]:
        columns: dict[str, UnreadColumn] = {}
        for table in self.by_table:
            texts = with_roles(table.columns, ("note", "method"))
            for column in (*table.unread, *texts):
                name = "the label" if table.grid.origin(column.index) == ADDED else table.name_of(column)
                unread = columns.setdefault(name, UnreadColumn(name, column.heading, table.place, column in texts))
                unread.by_table[table] = column
        return list(columns.values())

    @property
    def is_workbook(self) -> bool:
        return not self.layouts[0].sheet.delimiter


Check = Callable[[TableReading], Iterable[Doubt]]
