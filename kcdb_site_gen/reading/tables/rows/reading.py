"""The rows of a file's tables as results. What is read from each column follows from its declaration."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import Any

from kcdb_site_gen.model.columns import BUILT_IN, RESERVED_NAMES
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.reading import numbers
from kcdb_site_gen.reading.cells import Line, is_blank
from kcdb_site_gen.reading.tables.columns.column import CellError, GridColumn, with_roles
from kcdb_site_gen.reading.tables.columns.units import PointUnits, UnitsInPointNames
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings.heading import FIGURES
from kcdb_site_gen.reading.tables.rows import readings
from kcdb_site_gen.reading.tables.rows.faults import Faults
from kcdb_site_gen.reading.tables.rows.fields import Fields
from kcdb_site_gen.reading.tables.rows.figures import DecimalMarks, FigureReader, ReadValue, Treatment
from kcdb_site_gen.reading.tables.rows.further import ColumnUnits, FurtherFigures
from kcdb_site_gen.reading.tables.rows.points import PointName, point_of
from kcdb_site_gen.reading.tables.rows.table import SourceResult, SourceTable, cells_of
from kcdb_site_gen.reading.tables.vocabulary import WORDS

_STAND_IN = Decimal(1)
"""Takes the place of a faulty figure, so that the checks of the other settings can go on."""

_RowFields = dict[str, Any]
"""The arguments of a `Row`, while they are read."""


def _decimal_marks(tables: Sequence[SourceTable], file: TableFile) -> DecimalMarks:
    roles = [*FIGURES, "k", "dof", "n", *(column.name for column in file.further_figures if file.uses(column.name))]
    columns = {role: cells_of(tables, role) for role in roles}
    columns["value"] += [cell for table in tables for c in table.more_readings for cell in table.cells_of(c)]
    marks = numbers.decimal_marks(list(columns.values()), tables[0].grid.delimiter, file.options.decimal)
    return dict(zip(roles, marks, strict=True))


def _as_written(table: SourceTable) -> list[GridColumn]:
    """The columns whose cells give a row's value and u."""
    columns = with_roles(table.columns, (*FIGURES, "n", "k", "unit"))
    return [column for column in columns if not isinstance(column, UnitsInPointNames)]


class RowReader:
    """Reads one row at a time. A bad cell goes to the faults, and the reading goes on."""

    def __init__(self, file: TableFile, tables: Sequence[SourceTable], faults: Faults) -> None:
        self._file, self._faults = file, faults
        self.units, self.treatment = PointUnits(file.source), Treatment()
        self.has_faulty_headings = False
        self._marks, self._fields = _decimal_marks(tables, file), Fields(tables, file)
        self._has_points = any(t.sheet_point or any(any(t.cells_of(c)) for c in t.point) for t in tables)

        # A column that is empty throughout says nothing.
        def is_read(name: str) -> bool:
            return name in file.required or any(any(t.cells_of(t.columns[name])) for t in tables if name in t.columns)

        declared = [column for column in (*BUILT_IN, *file.extra_columns) if column.name != "point"]
        self._field_roles = [c.name for c in declared if c.kind in ("text", "flag", "date") and is_read(c.name)]
        self._further = [c for c in file.further_figures if is_read(c.name) or is_read(file.owner_of(c.name))]
        self._as_written = {table: _as_written(table) for table in tables}
        self._points: dict[tuple[object, ...], PointName] = {}
        self._figure_readers: dict[tuple[SourceTable, str], FigureReader | ContentError] = {}
        self._column_units: dict[object, ColumnUnits] = defaultdict(dict)

    def _store(self, fields: _RowFields, name: str, content: object) -> None:
        if name in RESERVED_NAMES:
            fields[name] = content
        else:
            fields["extra"][name] = content

    def _read_fields(self, table: SourceTable, cells: Sequence[str], fields: _RowFields) -> bool:
        """Returns whether the row is whole enough to go on to the checks of the other settings."""
        is_whole = True
        for role in self._field_roles:
            column = table.columns.get(role)
            if column is None:
                continue
            try:
                self._store(fields, role, self._fields.read(role, column, column.of(cells)))
            except ContentError as error:
                if self._file.uses(role):
                    self._faults.add(fields["place"], CellError(column, error), in_heading=column.is_single_cell)
                is_whole = is_whole and self._file.is_optional(role)
        return is_whole

    def _read_point(self, table: SourceTable, cells: Sequence[str], fields: _RowFields) -> bool:
        key = (table, *(column.of(cells) for column in table.point))
        try:
            # A number and a text with the same digits may be shown differently, so only plain text is remembered.
            if key not in self._points or any(type(cell) is not str for cell in key[1:]):
                self._points[key] = point_of(table, cells, self._marks["value"])
        except ContentError as error:
            self._faults.add(fields["place"], error)
            return False
        fields["point"], fields["point_unit"] = self._points[key]
        return True

    def _figure_reader(self, table: SourceTable, cells: Sequence[str], point: str | None) -> FigureReader | None:
        """None if the table's headings are at fault."""
        unit = self.units.at(point, table.columns, cells)
        if (table, unit) not in self._figure_readers:
            new = FigureReader(self._file, table, self._marks, unit, self.treatment)
            try:
                new.check_headings(cells, point)
                self._figure_readers[table, unit] = new
            except ContentError as error:
                self._figure_readers[table, unit] = error
        reader = self._figure_readers[table, unit]
        if isinstance(reader, ContentError):
            self._faults.add(table.place, reader, in_heading=True)
            self.has_faulty_headings = True
            return None
        return reader

    def _read_further(self, reader: FigureReader, cells: Sequence[str], value: ReadValue, fields: _RowFields) -> None:
        further = FurtherFigures(reader, cells, value, self._column_units[point_key(fields.get("point"))])
        for declared in self._further:
            try:
                self._store(fields, declared.name, further.read(declared))
            except ContentError as error:
                if self._file.uses(declared.name):
                    self._faults.add(fields["place"], error)
        fields["extra_units"] = further.units

    def _read_uncertainty(
        self, reader: FigureReader, cells: Sequence[str], value: ReadValue, fields: _RowFields
    ) -> None:
        columns = reader.table.columns
        if not self._file.recognizer.has_readings:
            fields["u"] = reader.standard_uncertainty(cells, value)
            return
        if value.written.u is not None:
            raise ContentError(f"expected a reading without an uncertainty, found {quoted(columns['value'].of(cells))}")
        if "n" in columns:  # the row is a mean already
            s, n = reader.standard_uncertainty(cells, value), reader.positive("n", cells)
            with columns["n"].blame:
                fields["u"], fields["dof"] = readings.u_of_mean(s, n), float(n - 1)

    def _read_figures(self, reader: FigureReader, column: GridColumn, cells: Sequence[str], fields: _RowFields) -> None:
        """The row's figures, with its value from this column."""
        dof = reader.table.columns.get("dof")
        try:
            value = reader.value(column, cells, fields.get("point"))
            self._read_uncertainty(reader, cells, value, fields)
            fields["value"] = value.value
            if self._further:
                self._read_further(reader, cells, value, fields)
        except ContentError as error:
            self._faults.add(fields["place"], error)
        if dof and not is_blank(dof.of(cells)) and not WORDS["infinite"].has_exactly(dof.of(cells)):
            try:
                fields["dof"] = float(reader.positive("dof", cells))
            except ContentError as error:
                self._faults.add(fields["place"], error)

    def read(self, table: SourceTable, line: Line) -> Iterator[SourceResult]:
        """The result in a row; or, under uncertainty = "readings", each of its readings."""
        number, cells = line
        fields: _RowFields = {"value": _STAND_IN, "u": _STAND_IN, "place": table.grid.place(number)}
        fields["extra"] = {column.name: None for column in self._file.extra_columns}
        is_whole = self._read_fields(table, cells, fields)
        if self._has_points:
            is_whole = self._read_point(table, cells, fields) and is_whole
        reader = self._figure_reader(table, cells, fields.get("point"))
        if reader is None:
            return
        value, *beside = self._as_written[table]
        values = [value]
        if table.more_readings:
            values = [column for column in (value, *table.more_readings) if not is_blank(column.of(cells))]
        for column in values:
            self._read_figures(reader, column, cells, fields)
            fields["as_written"] = tuple([(c.heading.text, str(c.of(cells))) for c in (column, *beside)])
            if is_whole:
                yield SourceResult(Row(**fields), table, number, cells, reader.unit)
