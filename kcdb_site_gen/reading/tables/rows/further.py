"""The figures beside a row's result: the declared columns of the kinds value, uncertainty and number."""

from collections.abc import Sequence
from decimal import Decimal
from typing import NamedTuple

from kcdb_site_gen.model.columns import OF_OWN_REFERENCES, Column
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.reading.cells import is_blank
from kcdb_site_gen.reading.numbers import SettingNeeded, WrittenNumber, require_in_range
from kcdb_site_gen.reading.tables.columns import units
from kcdb_site_gen.reading.tables.columns.column import GridColumn
from kcdb_site_gen.reading.tables.rows.figures import FigureReader, ReadValue

ColumnUnits = dict[str, str]
"""At one point, the unit of each column of the kind number: the first that one of its cells has."""


class _Figure(NamedTuple):
    value: Decimal
    written_unit: str
    unit: str
    """The unit to which the value was converted."""
    u: Decimal | None = None
    """The uncertainty in the same cell, converted too."""
    was_relative: bool = False


class FurtherFigures:
    """Reads these figures of one row. A column is read after the one whose unit it has."""

    def __init__(self, reader: FigureReader, cells: Sequence[str], result: ReadValue, column_units: ColumnUnits):
        self._reader, self._file, self._cells, self._column_units = reader, reader.file, cells, column_units
        self._figures = {"value": _Figure(result.value, result.unit, reader.unit)}
        self.units: dict[str, str] = {}
        """By name, the units of the columns that are not in the point's unit."""

    def read(self, declared: Column) -> Decimal | None:
        column = self._reader.table.columns.get(declared.name)
        owner_name = self._file.owner_of(declared.name)
        owner = self._figures.get(owner_name or declared.unit_of or "value")
        if column is None or is_blank(column.of(self._cells)):
            if owner_name and owner and owner.u is not None:
                return self._attached(declared, self._reader.table.columns[owner_name], owner)
            if column is None or declared not in OF_OWN_REFERENCES:  # a laboratory cannot do without those
                return None
        with column.blame:
            written = self._reader.parse(column, column.of(self._cells).lstrip("± "))
            if column.heading.factor and not column.heading.relative:
                raise SettingNeeded(
                    f'{quoted(column.heading.factor)} is not understood; give a unit, as in "/ 10^-6 V"'
                )
            if declared.kind == "number":
                figure = self._number(declared, column, written)
            else:
                owner = owner or self._in_place_of(declared, column, written)
                if declared.kind == "uncertainty":
                    figure = self._uncertainty(column, written, owner)
                else:
                    figure = _converted(written, written.unit or column.heading.unit, owner)
            self._require_place_for_u(declared, column, figure)
            self._note(declared, column, figure)
            return require_in_range(figure.value)

    def _note(self, declared: Column, column: GridColumn, figure: _Figure) -> None:
        """Keep a figure for the columns that have its unit, and what was done to it for the account."""
        self._figures[declared.name] = figure
        if figure.unit and not declared.in_point_unit:
            self.units[declared.name] = figure.unit
        steps = self._reader.treatment.further
        if figure.was_relative:
            steps[declared.name, f"relative, in {figure.written_unit}"] = None
        elif figure.written_unit not in ("", figure.unit):
            steps[declared.name, f"converted from {figure.written_unit}"] = None
        if declared.kind == "uncertainty" and column.heading.k not in (None, 1):
            steps[declared.name, f"divided by k = {column.heading.k}"] = None

    def _in_place_of(self, declared: Column, column: GridColumn, written: WrittenNumber) -> _Figure:
        """A stand-in for the figure whose unit a column has, where that figure's cell is empty or faulty."""
        name = declared.unit_of or "value"
        if self._file.declared[name].kind != "number":
            return self._figures["value"]
        owner = self._reader.table.columns.get(name)
        unit = (owner.heading.unit if owner else "") or written.unit or column.heading.unit
        return _Figure(Decimal(0), unit, self._column_units.get(name, unit))

    def _number(self, declared: Column, column: GridColumn, written: WrittenNumber) -> _Figure:
        unit = written.unit or column.heading.unit
        wanted = self._column_units.setdefault(declared.name, unit)
        return _converted(written, unit, _Figure(written.value, unit, wanted))

    def _require_place_for_u(self, declared: Column, column: GridColumn, figure: _Figure) -> None:
        """An uncertainty in the cell must not be dropped, so a column must be declared for it."""
        owners = {self._file.owner_of(other.name) for other in self._file.further_figures}
        if figure.u is not None and declared.name not in owners:
            raise ContentError(f"expected a number without an uncertainty, found {quoted(column.of(self._cells))}")

    def _attached(self, declared: Column, column: GridColumn, owner: _Figure) -> Decimal:
        """The uncertainty that stands in the cell of its value, as in 12.40(30)."""
        assert owner.u is not None
        heading = column.heading
        results_have_k = self._file.options.k or "k" in self._reader.table.columns
        if not heading.k and (heading.expanded or results_have_k):
            with column.blame:
                raise SettingNeeded('put the coverage factor of its uncertainties in the heading, as "(k = 1)"')
        self._note(declared, column, owner._replace(u=None))
        return owner.u / heading.k if heading.k else owner.u

    def _uncertainty(self, column: GridColumn, written: WrittenNumber, owner: _Figure) -> _Figure:
        """A standard uncertainty, by its own heading's k. A relative one is a fraction of its owner."""
        heading, unit = column.heading, written.unit or column.heading.unit
        if written.value < 0 or written.u is not None:
            raise ContentError(f"expected a positive number or zero, found {quoted(column.of(self._cells))}")
        if heading.expanded and not heading.k:
            raise SettingNeeded('this is an expanded uncertainty; put its coverage factor in the heading, as "(k = 2)"')
        is_in_point_unit = owner.unit == self._reader.unit
        are_others_relative = bool(self._file.options.relative) and is_in_point_unit
        if are_others_relative and not unit:
            raise SettingNeeded('the other uncertainties are relative; put "/ %" or the values\' unit in this heading')
        power = units.relative_power(unit)
        was_relative = False
        if not written.value:
            u = written.value
        elif is_in_point_unit and not (are_others_relative and power is None):
            u, was_relative, unit = self._reader.absolute(column, self._cells, owner.value, owner.written_unit)
        elif power is not None and (heading.relative or unit != owner.written_unit):
            u, was_relative = (abs(owner.value) * written.value.scaleb(power)).normalize(), True
        elif heading.relative:
            raise SettingNeeded('the heading does not say if this is in per cent; put "/ %" or "/ ppm" in it')
        else:
            u = written.value.scaleb(units.power(unit or owner.written_unit, owner.unit, difference=True))
        return _Figure(u / heading.k if heading.k else u, unit, owner.unit, was_relative=was_relative)


def _converted(written: WrittenNumber, unit: str, owner: _Figure) -> _Figure:
    """A number in the unit of another figure. Without a unit of its own, it is written in the same unit as that."""
    unit = unit or owner.written_unit
    # Beside results in °C, a figure in mK can only be a difference.
    power = units.power(unit, owner.unit, difference=unit in ("mK", "µK"))
    u = None if written.u is None else written.u.scaleb(power)
    return _Figure(written.value.scaleb(power), unit, owner.unit, u)
