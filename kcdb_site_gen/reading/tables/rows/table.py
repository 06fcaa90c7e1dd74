"""A table whose columns have their roles, and whose rows of results are known."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

from kcdb_site_gen.model.problems import quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.reading.cells import Line, is_blank
from kcdb_site_gen.reading.tables.columns import units
from kcdb_site_gen.reading.tables.columns.assignment import Assignment, position_of
from kcdb_site_gen.reading.tables.columns.column import GridColumn, with_roles
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings import parsing
from kcdb_site_gen.reading.tables.headings.heading import UNCERTAINTIES, Heading
from kcdb_site_gen.reading.tables.layout.grid import Grid
from kcdb_site_gen.reading.tables.rows import dates
from kcdb_site_gen.reading.tables.rows.faults import Faults
from kcdb_site_gen.reading.tables.rows.selection import RowSelector


@dataclass(frozen=True, eq=False)
class SourceTable:
    grid: Grid
    columns: dict[str, GridColumn]
    point: list[GridColumn]
    more_readings: list[GridColumn]
    unread: list[GridColumn]
    """The columns without a role that hold anything beside a result."""
    lines: list[Line]
    """The rows of results."""
    sheet_point: str
    """The sheet's name, where each sheet is a point."""
    heading_cells: list[str]
    """The cells above and below the headings that were understood as part of them."""

    @property
    def place(self) -> str:
        return self.grid.header_place

    @cached_property
    def uncertainties(self) -> list[GridColumn]:
        return with_roles(self.columns, UNCERTAINTIES)

    def name_of(self, column: GridColumn) -> str:
        """A column's heading in quotes, or else its letter or number in the sheet."""
        return quoted(column.heading.text) if column.heading.text else position_of(column.index, self.grid)

    def cells_of(self, column: GridColumn) -> Iterator[str]:
        return (column.of(cells) for _, cells in self.lines)


class SourceResult(NamedTuple):
    """A result, and where it came from."""

    row: Row
    table: SourceTable
    line: int
    cells: list[str]
    unit: str
    readings: Sequence["SourceResult"] = ()
    """The single readings, if the result is their mean."""


def cells_of(tables: Sequence[SourceTable], role: str) -> list[str]:
    """The cells of all the results in the columns of one role."""
    return [cell for table in tables if role in table.columns for cell in table.cells_of(table.columns[role])]


def _further_date_column(table: Assignment, lines: Sequence[Line], file: TableFile) -> GridColumn | None:
    """A column such as "Mean date", in a file that is otherwise read by the first words alone.

    It is read only if it holds nothing but dates, so that it cannot stop such a file.
    """
    if "date" in table.columns or "date" in file.options.columns:
        return None
    candidates = [c for c in table.unread if parsing.parse(c.heading.text, all_words=True).role == "date"]
    if len(candidates) != 1:
        return None
    cells = {cell for cell in (candidates[0].of(row) for _, row in lines) if not is_blank(cell)}
    parsed = dates.read_column(cells, file.options.date_order)
    # "Data" is a date in Italian, and in English it may head whole numbers that pass for a spreadsheet's dates.
    if any(isinstance(date, str) for date in parsed.values()) or any(c.isdigit() and len(c) > 4 for c in cells):
        return None
    return replace(candidates[0], heading=replace(candidates[0].heading, role="date"))


def with_result_rows(table: Assignment, file: TableFile, sheet_point: str, faults: Faults) -> SourceTable:
    lines = RowSelector(table, file, faults).result_lines()
    columns = dict(table.columns)
    if date := _further_date_column(table, lines, file):
        columns["date"] = date
    if not columns["value"].heading.unit and "unit" not in (*columns, *file.options.columns):
        for column in table.point:
            if in_names := units.in_point_names(column, lines, file.source):
                columns["unit"] = in_names
                break
    width = max((len(cells) for _, cells in lines), default=0)
    beyond_headings = [GridColumn(index, Heading("")) for index in range(len(table.grid.header[1]), width)]
    unread = [
        column for column in (*table.unread, *beyond_headings)
        if not (date and column.index == date.index) and any(column.of(cells) for _, cells in lines)
    ]  # fmt: skip
    return SourceTable(
        table.grid, columns, table.point, table.more_readings, unread, lines, sheet_point, table.heading_cells
    )
