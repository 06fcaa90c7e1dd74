"""The value and the standard uncertainty of a row, in the unit that is wanted."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from typing import NamedTuple

from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.units import exact, fraction_power, power_between, ratio_power
from kcdb_site_gen.reading import numbers
from kcdb_site_gen.reading.cells import is_blank
from kcdb_site_gen.reading.numbers import SettingNeeded, WrittenNumber
from kcdb_site_gen.reading.tables.columns import units
from kcdb_site_gen.reading.tables.columns.column import GridColumn
from kcdb_site_gen.reading.tables.columns.units import relative_power
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.rows import factors
from kcdb_site_gen.reading.tables.rows.coverage import is_expanded
from kcdb_site_gen.reading.tables.rows.table import SourceTable

_POSITIVE = "a positive number"
_ONE = Decimal(1)
_LARGEST_K = 20

DecimalMarks = Mapping[str, str | None]
"""The decimal mark of each column of figures, by its role."""


@dataclass
class Treatment:
    """How the figures of a file were taken, for the account and the checks. Each dict is a set in the order met."""

    values: dict[tuple[str, str], None] = field(default_factory=dict)
    """The unit as written, and the unit converted to."""
    uncertainties: dict[tuple[bool, str], None] = field(default_factory=dict)
    """Whether they were relative, and their unit."""
    factors: dict[Decimal, None] = field(default_factory=dict)
    """The coverage factors."""
    further: dict[tuple[str, str], None] = field(default_factory=dict)
    """The name of a further column, and what was done to its figures."""
    unapplied_factors: list[tuple[SourceTable, GridColumn]] = field(default_factory=list)
    """The columns whose numbers were taken as they stand, although their heading has a power of ten."""
    absolute_percent: dict[str, tuple[SourceTable, GridColumn]] = field(default_factory=dict)
    """By the values' unit, such as %rh, a column of uncertainties in % that was taken to be in that unit."""


class ReadValue(NamedTuple):
    value: Decimal
    """In the wanted unit."""
    written: WrittenNumber
    unit: str
    """The unit in which the table gives the value."""


class ReadUncertainty(NamedTuple):
    u: Decimal
    """Absolute and in the wanted unit, but not yet divided by its coverage factor."""
    was_relative: bool
    unit: str
    """The unit in which the table gives the uncertainty."""


class FigureReader:
    """Reads the figures of one table's rows that are wanted in one unit."""

    def __init__(self, file: TableFile, table: SourceTable, marks: DecimalMarks, unit: str, treatment: Treatment):
        self.file, self.table, self.unit = file, table, unit
        self._options, self._marks, self.treatment = file.options, marks, treatment
        self._columns, self._value, self._uncertainties = table.columns, table.columns["value"], table.uncertainties
        self._is_mark_set = file.options.decimal is not None
        self._expanded: dict[int, bool] = {}

    def check_headings(self, cells: Sequence[str], point: str | None) -> None:
        """Raises an error for what is wrong with the headings, given the first row."""
        value_unit = units.in_unit_column(self._columns, cells)
        if not value_unit:
            with self._value.blame:
                units.power(self._value.heading.unit, self.unit, point=point)
            value_unit = units.stated({"value": self._value}, cells)
        for column in self._uncertainties:
            is_absolute = column.heading.unit in units.of_uncertainties(self._columns) and not self._is_relative(column)
            with column.blame:
                if is_absolute and self.power(column.heading.unit, difference=True) and not value_unit:
                    raise ContentError("the values have no unit in their heading; give them one too")
        for column in (self._value, *self._uncertainties[:1]):
            with column.blame:
                self._check_scale(column)
        if not self.file.recognizer.has_readings:
            self._is_expanded(self._uncertainties[0] if self._uncertainties else self._value)

    def _is_relative(self, column: GridColumn) -> bool:
        return column is not self._value and (column.heading.relative or bool(self._options.relative))

    def _check_scale(self, column: GridColumn) -> None:
        heading = column.heading
        if column is not self._value and re.search(r"^u_?c?(\^2|²)|varian", heading.name, re.IGNORECASE):
            raise ContentError("expected uncertainties, but the heading says that these are their squares")
        if heading.bracketed not in ("", self._value.heading.bracketed):
            raise ContentError(f'{quoted(heading.bracketed)} is not understood; give a unit, or k as in "(k = 2)"')
        if heading.factor and not self._is_relative(column):
            absolute = [other for other in (self._value, *self._uncertainties[:1]) if not self._is_relative(other)]
            if not factors.is_borne_out(column, absolute, self.unit):
                self.treatment.unapplied_factors.append((self.table, column))

    def power(self, unit: str, difference: bool = False) -> int:
        return units.power(unit, self.unit, difference)

    def parse(self, column: GridColumn, cell: str, wanted: str = "a number") -> WrittenNumber:
        mark = self._marks.get(column.heading.role or "", self._marks["value"])
        return numbers.parse(cell, mark, self._is_mark_set, wanted)

    def positive(self, role: str, cells: Sequence[str]) -> Decimal:
        """The number in a column such as k, which has no unit."""
        column = self._columns[role]
        with column.blame:
            number = numbers.plain(column.of(cells), self._marks[role], self._is_mark_set, _POSITIVE)
            if number <= 0:
                raise ContentError(f"expected {_POSITIVE}, found {quoted(column.of(cells))}")
        return number

    def _is_expanded(self, column: GridColumn) -> bool:
        if column.index not in self._expanded:
            with column.blame:
                self._expanded[column.index] = is_expanded(column, self.table, self._options)
        return self._expanded[column.index]

    def _k(self, column: GridColumn, cells: Sequence[str]) -> Decimal:
        """The number by which a row's uncertainty in this column is divided."""
        if not self._is_expanded(column):
            return _ONE
        if "k" not in self._columns or not self._columns["k"].of(cells):
            if column.heading.k:
                return column.heading.k
            if self._options.k:
                return exact(self._options.k).normalize()
        k = self.positive("k", cells)
        if k > _LARGEST_K:
            raise ContentError(f'column "k": expected a coverage factor such as 2, found "{k}"')
        return k

    def _absolute_power(self, column: GridColumn, unit: str, value_unit: str) -> int | None:
        """For an uncertainty in a unit such as % or µg/g and no word, the power of ten if it is an absolute one."""
        value_unit = value_unit or self.unit
        if not value_unit and ratio_power(unit) is not None:
            raise SettingNeeded(f"{quoted(unit)} may be relative or absolute; put the values' unit in their heading")
        if unit == "%" and "%" in value_unit and relative_power(value_unit) is None:  # wt%, %rh
            self.treatment.absolute_percent.setdefault(value_unit, (self.table, column))
            return self.power(value_unit)
        if relative_power(value_unit) is None:
            return None
        # The values are fractions themselves, so such a unit need not mean a relative uncertainty.
        if power_between(unit, value_unit) is not None:
            return self.power(unit)
        if unit != "%":
            raise SettingNeeded(
                f"{quoted(unit)} may be relative or absolute here; if absolute, write {quoted(value_unit)}, "
                'and if not, call the column "u_rel"'
            )
        return None

    def absolute(self, column: GridColumn, cells: Sequence[str], value: Decimal, value_unit: str) -> ReadUncertainty:
        """The uncertainty in a column. A relative one is a fraction of `value`."""
        cell, heading, setting = column.of(cells), column.heading, self._options.relative
        number = self.parse(column, cell.lstrip("± ") if "±" in cell else cell, _POSITIVE)
        if number.value <= 0 or number.u is not None:
            raise ContentError(f"expected {_POSITIVE}, found {quoted(cell)}")
        unit = number.unit or heading.unit
        power = relative_power(unit)
        if heading.relative or setting:
            if power is None:
                power = factors.times_ten(unit or heading.factor)
                unit = f"10^{power}"
            if power is None and setting:
                power, unit = fraction_power(setting) or 0, setting
            if power is None:
                raise SettingNeeded('the heading does not say if this is in per cent; set relative = "%", "ppm" or "1"')
        elif power is None:
            unit = unit or value_unit
            return ReadUncertainty(number.value.scaleb(self.power(unit, difference=True)), False, unit)
        else:
            absolute_power = self._absolute_power(column, unit, value_unit)
            if absolute_power is not None:
                return ReadUncertainty(number.value.scaleb(absolute_power), False, unit)
        if not value:
            raise ContentError("a value of zero can have no relative uncertainty")
        return ReadUncertainty((abs(value) * number.value.scaleb(power)).normalize(), True, unit)

    def value(self, column: GridColumn, cells: Sequence[str], point: str | None) -> ReadValue:
        with column.blame:
            written = self.parse(column, column.of(cells))
            unit = written.unit or units.in_unit_column(self._columns, cells) or column.heading.unit
            value = numbers.require_in_range(written.value.scaleb(units.power(unit, self.unit, point=point)))
        self.treatment.values[unit, self.unit] = None
        return ReadValue(value, written, unit)

    def standard_uncertainty(self, cells: Sequence[str], value: ReadValue) -> Decimal:
        """The uncertainty from the first of its columns that is filled, or else from the value's own cell."""
        filled = next((column for column in self._uncertainties if not is_blank(column.of(cells))), None)
        attached = None
        with self._value.blame:
            if value.written.u is not None:
                if value.written.u <= 0:
                    raise ContentError(f"expected a positive uncertainty, found {quoted(self._value.of(cells))}")
                attached = value.written.u.scaleb(self.power(value.unit))
            elif not self._uncertainties:
                raise ContentError(f"{quoted(self._value.of(cells))} has no uncertainty")
        if attached is not None and filled is None:
            column, uncertainty = self._value, ReadUncertainty(attached, False, value.unit)
        else:
            column = filled or self._uncertainties[0]
            with column.blame:
                uncertainty = self.absolute(column, cells, value.value, value.unit)
        k = self._k(column, cells)
        u = uncertainty.u if k == 1 else uncertainty.u / k
        if filled and attached is not None and all(abs(attached - other) > other / 10 for other in (u, u * k)):
            raise SettingNeeded(
                f"the uncertainty in {quoted(self._value.of(cells))} is not that in the column "
                f'{quoted(column.heading.text)}; to ignore the column, set columns.U = ""'
            )
        self.treatment.uncertainties[uncertainty.was_relative, uncertainty.unit] = None
        self.treatment.factors[k] = None
        return u
