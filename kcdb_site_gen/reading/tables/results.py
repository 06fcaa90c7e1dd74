"""A file with results in tables: its sheets, their layouts, the columns, and then row by row."""

from collections.abc import Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, Log, blamed
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.reading import numbers
from kcdb_site_gen.reading.cells import BLANK
from kcdb_site_gen.reading.tables import account, doubts, ignored, layouts, repeats, sheets
from kcdb_site_gen.reading.tables.columns import FIGURES, ON_DEMAND
from kcdb_site_gen.reading.tables.fields import FLAGS, Fields, blame, cells_of, point_of, require_whole_points
from kcdb_site_gen.reading.tables.figures import Figures, Taken
from kcdb_site_gen.reading.tables.layouts import Layout
from kcdb_site_gen.reading.tables.qualifiers import FURTHER
from kcdb_site_gen.reading.tables.tables import Read, Table, interpret
from kcdb_site_gen.reading.tables.units import PointUnits

_INFINITE = {*BLANK, "inf", "+inf", "infinity", "infinite", "∞"}
_MOST_ERRORS = 200


def _decimal_marks(tables: Sequence[Table], source: Source) -> dict[str, str | None]:
    roles = [*FIGURES, "k", "dof", *(role for role in FURTHER if role in source.needs)]
    cells = [list(cells_of(tables, role)) for role in roles]
    return dict(zip(roles, numbers.decimal_marks(cells, tables[0].grid.delimiter, source.options.decimal), strict=True))


class _Rows:
    """Reads one row at a time. A bad cell is logged and a stand-in takes its place, so that checks go on."""

    def __init__(self, source: Source, tables: Sequence[Table]) -> None:
        self.source, self.units, self.taken = source, PointUnits(source), Taken()
        self._marks, self._fields = _decimal_marks(tables, source), Fields(tables, source.options.date_order)
        self._filled = self._fields.filled | (source.needs & {"reference_value", "reference_u"})
        self._figures: dict[tuple[int, str], Figures] = {}

    def _figures_at(self, table: Table, cells: Sequence[str], point: str | None) -> Figures:
        key = id(table), self.units.at(point, table.columns, cells)
        if key not in self._figures:
            self._figures[key] = Figures(self.source, table, self._marks, key[1], self.taken)
            with blamed(place=table.place):
                self._figures[key].check(cells, point)
        return self._figures[key]

    def _on_demand(
        self, role: str, table: Table, cells: Sequence[str], figures: Figures, fields: Mapping[str, Any]
    ) -> object:
        column = table.columns[role]
        if role not in FURTHER:
            return self._fields.read(role, column, cells)
        if role == "u_shared" and column.of(cells).casefold() in BLANK:
            return None
        base = fields.get("reference_value") if role == "reference_u" else None
        return figures.further(column, cells, fields["value"] if base is None else base)

    def read(self, table: Table, line: int, cells: list[str]) -> Read | None:
        log, place, columns = self.source.log, table.grid.place(line), table.columns
        fields: dict[str, Any] = {"value": Decimal(1), "u": Decimal(1), "place": place}
        errors = log.errors
        for role in ("lab", "date", *FLAGS, "linked_comparison", "method", "note"):
            if role in columns and role in self._filled:
                try:
                    fields[role] = self._fields.read(role, columns[role], cells)
                except ContentError as error:
                    log.error(place, f"{columns[role].title}: {error}")
        if table.sheet_point or self._fields.has_points:
            with log.catch(place):
                fields["point"] = point_of(table, cells, self._marks["value"])
        complete, errors = log.errors == errors, log.errors
        figures = self._figures_at(table, cells, fields.get("point"))
        with log.catch(place):
            fields["value"], fields["u"] = figures.read(cells, fields.get("point"))
        for role in ON_DEMAND:
            if role in columns and role in self._filled and not (role in FURTHER and log.errors > errors):
                with (log if role in self.source.needs else Log()).catch(place), blame(columns[role]):
                    fields[role] = self._on_demand(role, table, cells, figures, fields)
        if "dof" in columns and columns["dof"].of(cells).casefold() not in _INFINITE:
            with log.catch(place):
                fields["dof"] = float(figures.positive(columns["dof"], cells))
        return Read(Row(**fields), table, line, cells, figures.unit) if complete else None


def _in_order(tables: Sequence[Table]) -> Iterator[tuple[Table, int, list[str]]]:
    """Table by table; but with laboratories across the top, row by row, which keeps the order of the points."""
    found = [(table, line, cells) for table in tables for line, cells in table.lines]
    across = tables[0].grid.origin(tables[0].columns["lab"].index) < 0 if tables else False
    yield from sorted(found, key=lambda entry: entry[1]) if across else found


def _tables(source: Source, choice: sheets.Choice) -> list[tuple[Layout, list[Table]]]:
    found, rows = [], 0
    for sheet in choice.sheets:
        layout = layouts.arrange(sheet, source)
        tables = (interpret(grid, source, sheet.title * choice.as_points) for grid in layout.grids)
        found.append((layout, [table for table in tables if table and table.lines]))
        rows += sum(len(table.lines) for table in found[-1][1])
        limits.require_within(limits.ROWS, rows, "rows", sheet.name)
    return found


def read(source: Source) -> Imported:
    """Errors in single rows go to the source's log; the rows are then not fit to be evaluated."""
    log, errors, choice = source.log, source.log.errors, sheets.choose(source)
    found = _tables(source, choice)
    tables, first = [table for _, own in found for table in own], found[0][0].grids[0]
    if not tables and log.errors > errors:
        return Imported([])
    if not tables:
        raise ContentError("there are no results below the headings", first.place(first.header[0]))
    for table in tables:
        require_whole_points(table)
    has_points = choice.as_points or any(table.point for table in tables)
    if not has_points and len(set(cells_of(tables, "lab"))) > 2 * limits.LABORATORIES:
        raise ContentError(f"too many laboratories; the limit is {limits.LABORATORIES}", first.name)

    reader, results = _Rows(source, tables), []
    for table, line, cells in (entry for _, own in found for entry in _in_order(own)):
        if result := reader.read(table, line, cells):
            results.append(result)
        if log.errors - errors >= _MOST_ERRORS:
            raise ContentError(f"after {_MOST_ERRORS} errors, the rest of the file is not read", table.grid.place(line))
    rows = [result.row for result in results]
    limits.require_within(
        limits.POINTS, len({point_key(name) for name in {row.point for row in rows}}), "points", source.name
    )
    if log.errors == errors:
        ignored.warn(results, source)
        repeats.warn(results, source)
        doubts.warn(results, [layout for layout, _ in found], reader.taken, source)
    config: dict[str, Any] = {"unit": reader.units.common or ""}
    if reader.units.own:
        config["points"] = {point: {"unit": unit} for point, unit in reader.units.own.items()}
    return Imported(rows, config, account=account.write(found, reader.taken, choice, source.needs))
