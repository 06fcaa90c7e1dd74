"""The value and the standard uncertainty of a row, in the unit that is wanted."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, listing, quoted
from kcdb_site_gen.model.units import exact, fraction_power, is_unit, power_between, ratio_power
from kcdb_site_gen.reading import numbers
from kcdb_site_gen.reading.cells import BLANK
from kcdb_site_gen.reading.tables import units
from kcdb_site_gen.reading.tables.columns import UNCERTAINTIES, Column, with_roles
from kcdb_site_gen.reading.tables.coverage import is_expanded
from kcdb_site_gen.reading.tables.fields import blame
from kcdb_site_gen.reading.tables.tables import Table
from kcdb_site_gen.reading.tables.units import relative_power

_POSITIVE = "a positive number"


@dataclass
class Taken:
    """How the figures of a file were taken, in the order first met."""

    values: dict[tuple[str, str], None] = field(default_factory=dict)
    """The unit as written, and the one converted to."""
    uncertainties: dict[tuple[bool, str], None] = field(default_factory=dict)
    """Whether relative, and the unit."""
    factors: dict[Decimal, None] = field(default_factory=dict)


def _times_ten(text: str) -> int | None:
    """The power of a relative uncertainty's factor, which means the same in `u_r × 10^6` and `u_r (×10^-6)`."""
    bare = text.strip("×x·⋅* ")
    power = len(bare) - 1 if re.fullmatch("10+", bare) else power_between(f"{bare} m", "m")
    return -abs(power) if power and not is_unit(bare.lstrip("0123456789^-−⁻⁰¹²³⁴⁵⁶⁷⁸⁹eE ") or "?") else None


class Figures:
    """Settles what holds for a table's rows in one unit, and raises ContentError where the table does not say."""

    def __init__(self, source: Source, table: Table, marks: Mapping[str, str | None], unit: str, taken: Taken) -> None:
        self._options, self._table, self._marks, self.unit, self._taken = source.options, table, marks, unit, taken
        self._columns, self._value = table.columns, table.columns["value"]
        self._uncertainties = with_roles(self._columns, UNCERTAINTIES)
        self._strict = source.options.decimal is not None
        self._expanded: dict[int, bool] = {}

    def check(self, cells: Sequence[str], point: str | None) -> None:
        """The headings, given the first row."""
        values = (self._value.of(row) for _, row in self._table.lines)
        if not self._uncertainties and not any(re.search(r"[(±]|\+/?-", value) for value in values):
            figures = [c.heading.text for c in self._table.ignored if numbers.looks_numeric(c.of(cells))]
            other = f"; if {listing(map(quoted, figures), 4)} holds them, name it in columns.u or columns.U"
            raise ContentError(
                'no column "u", and a result needs an uncertainty: add the standard ones as a column "u", '
                f'or expanded ones as "U" and "k"{other * any(figures)}'
            )
        own = units.unit_cell(self._columns, cells)
        with blame(self._value):
            units.power(self._value.heading.unit * (not own), self.unit, point=point)
        own = own or units.stated({"value": self._value}, cells)
        for column in self._uncertainties:
            with blame(column):
                absolute = column.heading.unit in units.units_of_uncertainties(self._columns)
                if absolute and not self._is_relative(column) and self._power(column.heading.unit, True) and not own:
                    raise ContentError("the values have no unit in their heading; give them one too")
        for column in (self._value, *self._uncertainties[:1]):
            with blame(column):
                self._check_factor(column)
        if self._uncertainties:
            with blame(self._uncertainties[0]):
                is_expanded(self._uncertainties[0], self._table, self._options)

    def _is_relative(self, column: Column) -> bool:
        return column.heading.relative or bool(self._options.relative)

    def _check_factor(self, column: Column) -> None:
        heading, others = column.heading, [self._value, *self._uncertainties[:1]]
        if column is not self._value and re.search(r"^u_?c?(\^2|²)|varian", heading.name, re.IGNORECASE):
            raise ContentError("expected uncertainties, but the heading says that these are their squares")
        if heading.bracketed not in ("", self._value.heading.bracketed):
            raise ContentError(f'{quoted(heading.bracketed)} is not understood; give a unit, or k as in "(k = 2)"')
        if not heading.factor or (column is not self._value and self._is_relative(column)):
            return
        alike = all(
            c.heading.factor == heading.factor or (c is not self._value and self._is_relative(c)) for c in others
        )
        # With `x × 10^6` and results wanted in µV/V, the numbers can only be meant as they stand.
        if not alike or heading.unit or _times_ten(heading.factor) != (relative_power(self.unit) or 0):
            raise ContentError(
                f"{quoted(heading.factor)} may mean that the numbers have been multiplied so, or that they are to be; "
                'give the unit that the numbers are in after a solidus, as in "x / 10^-6 V"'
            )

    def _power(self, unit: str, difference: bool = False) -> int:
        return units.power(unit, self.unit, difference)

    def _parse(self, column: Column, cell: str, wanted: str = "a number") -> numbers.WrittenNumber:
        return numbers.parse(
            cell, self._marks.get(str(column.heading.role), self._marks["value"]), self._strict, wanted
        )

    def positive(self, column: Column, cells: Sequence[str]) -> Decimal:
        with blame(column):
            number = numbers.plain(column.of(cells), self._marks[str(column.heading.role)], self._strict, _POSITIVE)
            if number <= 0:
                raise ContentError(f"expected {_POSITIVE}, found {quoted(column.of(cells))}")
        return number

    def _k(self, column: Column, cells: Sequence[str]) -> Decimal:
        if column.index not in self._expanded:
            with blame(column):
                self._expanded[column.index] = is_expanded(column, self._table, self._options)
        if not self._expanded[column.index]:
            return Decimal(1)
        fallback = column.heading.k or (exact(self._options.k).normalize() if self._options.k else None)
        if fallback and ("k" not in self._columns or not self._columns["k"].of(cells)):
            return fallback
        if (k := self.positive(self._columns["k"], cells)) > 20:
            raise ContentError(f'column "k": expected a coverage factor such as 2, found "{k}"')
        return k

    def _absolute(
        self, column: Column, cells: Sequence[str], value: Decimal, value_unit: str
    ) -> tuple[Decimal, bool, str]:
        """With whether it was relative, and the unit that it had."""
        cell, heading = column.of(cells), column.heading
        quantity = self._parse(column, cell.lstrip("± ") if "±" in cell else cell, _POSITIVE)
        if quantity.value <= 0 or quantity.u is not None:
            raise ContentError(f"expected {_POSITIVE}, found {quoted(cell)}")
        unit, setting = quantity.unit or heading.unit, self._options.relative
        power = relative_power(unit)
        if power is None and self._is_relative(column) and (power := _times_ten(unit or heading.factor)):
            unit = f"10^{power}"
        if setting and power is None:
            unit, power = setting, fraction_power(setting) or 0
        elif heading.relative and power is None:
            raise ContentError('the heading does not say if this is in per cent; set relative = "%", "ppm" or "1"')
        elif power is None:
            return quantity.value.scaleb(self._power(unit or value_unit, difference=True)), False, unit or value_unit
        elif not (setting or heading.relative or value_unit or self.unit) and ratio_power(unit) is not None:
            raise ContentError(f"{quoted(unit)} may be relative or absolute; put the values' unit in their heading")
        elif not setting and not heading.relative and relative_power(own := value_unit or self.unit) is not None:
            # The values are fractions themselves, so such a unit need not mean a relative uncertainty.
            if power_between(unit, own) is not None:
                return quantity.value.scaleb(self._power(unit)), False, unit
            if unit != "%":
                raise ContentError(
                    f"{quoted(unit)} may be relative or absolute here; if absolute, write {quoted(own)}, "
                    'and if not, call the column "u_rel"'
                )
        if not value:
            raise ContentError("a value of zero can have no relative uncertainty")
        return (abs(value) * quantity.value.scaleb(power)).normalize(), True, unit

    def _value_unit(self, quantity: numbers.WrittenNumber, cells: Sequence[str]) -> str:
        return quantity.unit or units.unit_cell(self._columns, cells) or self._value.heading.unit

    def further(self, column: Column, cells: Sequence[str], value: Decimal) -> Decimal:
        """A figure beside the result, in the same unit. A relative uncertainty is a fraction of `value`."""
        cell, heading = column.of(cells), column.heading
        own = self._value_unit(self._parse(self._value, self._value.of(cells)), cells)
        quantity = self._parse(column, cell)
        unit = quantity.unit or heading.unit
        if heading.role == "reference_value":
            return numbers.require_in_range(quantity.value.scaleb(self._power(unit or own)))
        if quantity.value < 0:
            raise ContentError(f"expected a positive number or zero, found {quoted(cell)}")
        if self._options.relative and not unit:
            raise ContentError('the other uncertainties are relative; put "/ %" or the values\' unit in this heading')
        if heading.expanded and not heading.k:
            raise ContentError('this is an expanded uncertainty; put its coverage factor in the heading, as "(k = 2)"')
        if quantity.u is None and (not quantity.value or (self._options.relative and relative_power(unit) is None)):
            u = quantity.value.scaleb(self._power(unit, difference=True) if quantity.value else 0)
        else:
            u = self._absolute(column, cells, value, own)[0]
        return numbers.require_in_range(u / heading.k if heading.k else u)

    def read(self, cells: Sequence[str], point: str | None) -> tuple[Decimal, Decimal]:
        given = next((c for c in self._uncertainties if c.of(cells).casefold() not in BLANK), None)
        with blame(self._value):
            quantity = self._parse(self._value, self._value.of(cells))
            unit = self._value_unit(quantity, cells)
            value = numbers.require_in_range(quantity.value.scaleb(units.power(unit, self.unit, point=point)))
            if quantity.u is None and not self._uncertainties:
                raise ContentError(f"{quoted(self._value.of(cells))} has no uncertainty")
            if quantity.u is not None and quantity.u <= 0:
                raise ContentError(f"expected a positive uncertainty, found {quoted(self._value.of(cells))}")
        if quantity.u is not None and given is None:
            column, u, relative, u_unit = self._value, quantity.u.scaleb(self._power(unit)), False, unit
        else:
            column = given or self._uncertainties[0]
            with blame(column):
                u, relative, u_unit = self._absolute(column, cells, value, unit)
        if (k := self._k(column, cells)) != 1:
            u /= k
        if given and quantity.u is not None:
            attached = quantity.u.scaleb(self._power(unit))
            if all(abs(attached - other) > other / 10 for other in (u, u * k)):
                raise ContentError(
                    f"the uncertainty in {quoted(self._value.of(cells))} is not that in the column "
                    f'{quoted(column.heading.text)}; to ignore the column, set columns.U = ""'
                )
        taken = self._taken
        taken.values[unit, self.unit] = taken.uncertainties[relative, u_unit] = taken.factors[k] = None
        return value, u
