"""The results as the participants sent them, before any plugin, link or correction."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from kcdb_site_gen.model.config import Budget
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.site import Laboratories


@dataclass(frozen=True, kw_only=True)
class ResultsTable:
    """The results of one file, or of several files that stand for one table."""

    name: str
    """The file's name in the project, or the pattern."""
    rows: Sequence[Row]
    unit: str
    point_units: Mapping[object, str] = field(default_factory=dict)
    """By `point_key`, for the points that have another unit than `unit`."""
    account: Sequence[str] = ()
    """How it was read, in a few sentences."""
    budgets: Sequence[Budget] = ()
    """Those that came with the results, on a sheet of their own."""
    comparison: str = ""
    """The id of the comparison in which the results were measured."""

    def unit_at(self, point: str | None) -> str:
        return self.point_units.get(point_key(point), self.unit)


@dataclass(frozen=True)
class Submission:
    """One row that a laboratory sent, as the program has understood it."""

    comparison: str
    """The id of the comparison in which it was measured, which may be a linked one."""
    lab: str
    """The laboratory's acronym of today."""
    unit: str
    row: Row


def submissions(tables: Iterable[ResultsTable], laboratories: Laboratories) -> list[Submission]:
    return [
        Submission(table.comparison, laboratories.current(row.lab), table.unit_at(row.point), row)
        for table in tables
        for row in table.rows
    ]
