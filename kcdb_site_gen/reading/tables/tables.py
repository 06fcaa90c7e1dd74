"""A table whose columns have their roles, and whose rows of results are known."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.reading.cells import RECALCULATE, Line, Uncalculated, letters
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables import units
from kcdb_site_gen.reading.tables.columns import FIGURES, UNCERTAINTIES, Column, assign, missing, with_roles
from kcdb_site_gen.reading.tables.grid import TITLE_ROWS, WITH_UNCERTAINTY, Grid
from kcdb_site_gen.reading.tables.headings import Heading
from kcdb_site_gen.reading.tables.qualifiers import understood
from kcdb_site_gen.reading.tables.rows import result_lines, warn_of_split_numbers, without_summaries


@dataclass(frozen=True)
class Table:
    grid: Grid
    columns: dict[str, Column]
    point: list[Column]
    ignored: list[Column]
    """Those that hold anything beside a result."""
    lines: list[Line]
    sheet_point: str
    """The sheet's name, where each sheet is a point."""
    heading_cells: list[str]
    """The cells above and below the headings that were understood as part of them."""

    @property
    def place(self) -> str:
        return self.grid.place(self.grid.header[0])

    @property
    def uncertainties(self) -> list[Heading]:
        return [column.heading for column in with_roles(self.columns, UNCERTAINTIES)]

    @cached_property
    def ignored_by_name(self) -> dict[str, Column]:
        return {self.name_of(column): column for column in self.ignored}

    @cached_property
    def unread_by_name(self) -> dict[str, Column]:
        """With those that are only text for the page."""
        texts = with_roles(self.columns, ("note", "method"))
        return self.ignored_by_name | {self.name_of(column): column for column in texts}

    def name_of(self, column: Column) -> str:
        """Its heading, or else its letter or number in the sheet."""
        if column.heading.text:
            return quoted(column.heading.text)
        origin = self.grid.origin(column.index)
        return str(origin + 1) if self.grid.transposed else letters(origin)


class Read(NamedTuple):
    """A result, and where it came from."""

    row: Row
    table: Table
    line: int
    cells: list[str]
    unit: str


def _is_result(cells: Sequence[str]) -> bool:
    figures = [cell for cell in cells if looks_numeric(cell) and not re.search(r"[^\W\deE]", cell)]
    return len(figures) > 1 or any(map(WITH_UNCERTAINTY.search, figures))


def _lacks_headings(grid: Grid, columns: dict[str, Column]) -> bool:
    """To take the first result for the headings would drop it."""
    found = [columns[role].heading.text for role in FIGURES if role in columns]
    if "lab" in columns and "value" in columns:
        return _is_result(found)
    top = [cells for _, cells in [*grid.above, grid.header, *grid.body[:TITLE_ROWS]] if sum(map(bool, cells)) > 1]
    header = grid.header[1]
    return "lab" not in columns and bool(top) and _is_result(top[0]) and (len(header) < 2 or _is_result(header))


def interpret(grid: Grid, source: Source, sheet_point: str) -> Table | None:
    """None after an error."""
    options, log, place = source.options, source.log, grid.place(grid.header[0])
    header, errors = grid.header[1], log.errors
    found = assign(header, options, place, log, source.needs, grid.roles, grid.label)
    if _lacks_headings(grid, found.columns):
        raise ContentError(
            "the table has no headings; add a row above the results that names the columns, such as lab, value, u",
            place,
        )
    named: set[str] = {role for role, heading in options.columns.items() if heading}
    for role in ("lab", "value", *sorted(source.needs & {"reference_value", "reference_u"}, reverse=True)):
        if role not in found.columns and role not in named:
            hint = ". A sheet's name is read as a point, never as a laboratory" * bool(sheet_point and role == "lab")
            is_stale = any(isinstance(cell, Uncalculated) for cell in header)
            log.error(place, RECALCULATE if is_stale else missing(role, header) + hint)
    if log.errors > errors:
        return None
    grid, columns, used = understood(grid, found.columns, source.unit)
    lines = list(without_summaries(grid, found.point, result_lines(grid, columns, options, log), log))
    warn_of_split_numbers(grid, columns, lines, log)
    for column in found.point if not columns["value"].heading.unit and "unit" not in options.columns else ():
        if "unit" not in columns and (of_points := units.of_points(column, lines, source)):
            columns["unit"] = of_points
    width = max((len(cells) for _, cells in lines), default=0)
    ignored = [*found.ignored, *(Column(index, Heading("")) for index in range(len(header), width))]
    ignored = [column for column in ignored if any(column.of(cells) for _, cells in lines)]
    return Table(grid, columns, found.point, ignored, lines, sheet_point, used)
