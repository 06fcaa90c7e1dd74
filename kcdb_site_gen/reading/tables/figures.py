"""The value and the standard uncertainty of a row, in the unit that is wanted."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from decimal import Decimal

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.units import exact, is_si, power_between, ratio_power
from kcdb_site_gen.reading import numbers
from kcdb_site_gen.reading.tables.columns import UNCERTAINTIES, Column, missing
from kcdb_site_gen.reading.tables.grid import Grid
from kcdb_site_gen.reading.tables.layout import BLANK

_RELATIVE = {"%": -2, "percent": -2, "‰": -3, "ppm": -6, "ppb": -9}
_POSITIVE = "a positive number"
FURTHER = ("u_shared", "reference_value", "reference_u")


def _relative_power(unit: str) -> int | None:
    match = re.fullmatch(r"(?:10\^?|1e)[-−]0?(\d\d?)\^?", unit, re.IGNORECASE)
    return -int(match[1]) if match else _RELATIVE.get(unit, ratio_power(unit))


@contextmanager
def blame(column: Column) -> Iterator[None]:
    try:
        yield
    except ContentError as error:
        raise ContentError(f"column {quoted(column.heading.text)}: {error}") from None


class Figures:
    """Settles what holds for the whole table, and raises ContentError where the table does not say."""

    def __init__(self, source: Source, grid: Grid, columns: Mapping[str, Column], rows: list[list[str]]) -> None:
        self._options, self._columns, self._value = source.options, columns, columns["value"]
        self._uncertainties = [columns[role] for role in UNCERTAINTIES if role in columns]
        self._strict = source.options.decimal is not None
        numeric = [columns[role] for role in ("value", "k", "dof", *UNCERTAINTIES) if role in columns]
        numeric += [columns[role] for role in FURTHER if role in columns and role in source.needs]
        marks = numbers.decimal_marks(
            [[c.of(cells) for cells in rows] for c in numeric], grid.delimiter, source.options.decimal
        )
        self._marks = {c.index: mark for c, mark in zip(numeric, marks, strict=True)}
        if not self._uncertainties and not any(re.search(r"[(±]|\+/?-", self._value.of(r)) for r in rows):
            raise ContentError(missing("u", grid.header[1]) + ' (or "U" and "k" for expanded uncertainties)')

        own = self._value.heading.unit or self._unit_cell(rows[0])
        in_cell = self._value.of(rows[0]).rpartition(" ")[2]
        of_u = [c.heading.unit for c in self._uncertainties if not c.heading.relative]
        of_u = [unit for unit in of_u if unit and _relative_power(unit) is None]
        self.unit = source.unit or own or (in_cell if is_si(in_cell) or in_cell == "%" else "") or next(iter(of_u), "")
        with blame(self._value):
            self._power(self._value.heading.unit)
        for column in self._uncertainties:
            with blame(column):
                if column.heading.unit in of_u and self._power(column.heading.unit, True) and not own:
                    raise ContentError("the values have no unit in their heading; give them one too")
        if self._uncertainties:
            with blame(self._uncertainties[0]):
                self._is_expanded(self._uncertainties[0], rows)
        self._expanded: dict[int, bool] = {}
        self._rows = rows

    @property
    def decimal(self) -> str | None:
        return self._marks[self._value.index]

    def _unit_cell(self, cells: Sequence[str]) -> str:
        return self._columns["unit"].of(cells) if "unit" in self._columns else ""

    def _power(self, unit: str, difference: bool = False) -> int:
        """A difference of temperatures, such as an uncertainty, is the same in K as in °C."""
        source, target = (re.sub("°C|℃", "K", u) if difference else u for u in (unit, self.unit))
        power = power_between(source, target) if unit else 0
        if power is None:
            wanted = f"{quoted(self.unit)} or that with another SI prefix" if self.unit else "no unit"
            raise ContentError(f"expected {wanted}, found the unit {quoted(unit)}")
        return power

    def positive(self, column: Column, cells: Sequence[str]) -> Decimal:
        with blame(column):
            number = numbers.plain(column.of(cells), self._marks[column.index], self._strict, _POSITIVE)
            if number <= 0:
                raise ContentError(f"expected {_POSITIVE}, found {quoted(column.of(cells))}")
        return number

    def _is_expanded(self, column: Column, rows: list[list[str]]) -> bool:
        heading, options, k_column = column.heading, self._options, self._columns.get("k")
        has_k = bool(heading.k or options.k or (k_column and any(k_column.of(r) for r in rows)))
        if options.uncertainty and len(self._uncertainties) < 2:
            expanded = options.uncertainty == "expanded"
        elif heading.k or heading.expanded or heading.role == "U":
            expanded = True
        elif heading.standard or (heading.role == "u" and "U" in self._columns):
            expanded = False
        elif heading.role == "u":
            ones = not options.k and k_column and {k_column.of(r) for r in rows} <= {"", "1", "1.0", "1,0"}
            if has_k and not ones:
                raise ContentError(
                    'a small u is a standard uncertainty, but there is a k; set uncertainty = "standard" or "expanded"'
                )
            expanded = False
        elif heading.role == "uncertainty" and not has_k:
            raise ContentError(
                'the heading does not say which uncertainty this is; set uncertainty = "standard", '
                "or k = 2 if it is expanded with that factor"
            )
        else:
            expanded = has_k
        if expanded and not has_k:
            raise ContentError(
                'an expanded uncertainty needs its coverage factor: add a column "k", or set k = 2; '
                'if it is a standard one, call it "u" or set uncertainty = "standard"'
            )
        return expanded

    def _k(self, column: Column, cells: Sequence[str]) -> Decimal:
        if column.index not in self._expanded:
            with blame(column):
                self._expanded[column.index] = self._is_expanded(column, self._rows)
        if not self._expanded[column.index]:
            return Decimal(1)
        fallback = column.heading.k or (exact(self._options.k).normalize() if self._options.k else None)
        if fallback and ("k" not in self._columns or not self._columns["k"].of(cells)):
            return fallback
        if (k := self.positive(self._columns["k"], cells)) > 20:
            raise ContentError(f'column "k": expected a coverage factor such as 2, found "{k}"')
        return k

    def _absolute(self, column: Column, cells: Sequence[str], value: Decimal, value_unit: str) -> Decimal:
        cell, heading = column.of(cells), column.heading
        bare = cell.lstrip("± ") if "±" in cell else cell
        quantity = numbers.parse(bare, self._marks.get(column.index, self.decimal), self._strict, _POSITIVE)
        if quantity.value <= 0 or quantity.u is not None:
            raise ContentError(f"expected {_POSITIVE}, found {quoted(cell)}")
        unit, setting = quantity.unit or heading.unit, self._options.relative
        power = _relative_power(unit)
        if setting and power is None:
            power = _RELATIVE.get(setting, 0)
        elif heading.relative and power is None:
            raise ContentError('the heading does not say if this is in per cent; set relative = "%", "ppm" or "1"')
        elif power is None:
            return quantity.value.scaleb(self._power(unit or value_unit, difference=True))
        elif not (setting or heading.relative or value_unit or self.unit) and ratio_power(unit) is not None:
            raise ContentError(f"{quoted(unit)} may be relative or absolute; put the values' unit in their heading")
        elif not setting and not heading.relative and _relative_power(own := value_unit or self.unit) is not None:
            # The values are fractions themselves, so such a unit need not mean a relative uncertainty.
            if power_between(unit, own) is not None:
                return quantity.value.scaleb(self._power(unit))
            if unit != "%":
                raise ContentError(
                    f"{quoted(unit)} may be relative or absolute here; if absolute, write {quoted(own)}, "
                    'and if not, call the column "u_rel"'
                )
        if not value:
            raise ContentError("a value of zero can have no relative uncertainty")
        return (abs(value) * quantity.value.scaleb(power)).normalize()

    def further(self, role: str, cells: Sequence[str], value: Decimal) -> Decimal:
        """A figure beside the result, in the same unit. A relative uncertainty is a fraction of `value`."""
        column = self._columns[role]
        cell, heading, mark = column.of(cells), column.heading, self._marks.get(column.index, self.decimal)
        own = numbers.parse(self._value.of(cells), self.decimal, self._strict).unit
        own = own or self._unit_cell(cells) or self._value.heading.unit
        quantity = numbers.parse(cell, mark, self._strict)
        unit = quantity.unit or heading.unit
        if role == "reference_value":
            return numbers.require_in_range(quantity.value.scaleb(self._power(unit or own)))
        if quantity.value < 0:
            raise ContentError(f"expected a positive number or zero, found {quoted(cell)}")
        if self._options.relative and not unit:
            raise ContentError('the other uncertainties are relative; put "/ %" or the values\' unit in this heading')
        if heading.expanded and not heading.k:
            raise ContentError('expected a standard uncertainty; call it "u_...", or add its "(k = 2)" to the heading')
        if quantity.u is None and (not quantity.value or (self._options.relative and _relative_power(unit) is None)):
            u = quantity.value.scaleb(self._power(unit, difference=True) if quantity.value else 0)
        else:
            u = self._absolute(column, cells, value, own)
        return numbers.require_in_range(u / heading.k if heading.k else u)

    def read(self, cells: Sequence[str]) -> tuple[Decimal, Decimal]:
        given = next((c for c in self._uncertainties if c.of(cells).casefold() not in BLANK), None)
        with blame(self._value):
            quantity = numbers.parse(self._value.of(cells), self._marks[self._value.index], self._strict)
            unit = quantity.unit or self._unit_cell(cells) or self._value.heading.unit
            value = numbers.require_in_range(quantity.value.scaleb(self._power(unit)))
            if quantity.u is None and not self._uncertainties:
                raise ContentError(f"{quoted(self._value.of(cells))} has no uncertainty")
            if quantity.u is not None and quantity.u <= 0:
                raise ContentError(f"expected a positive uncertainty, found {quoted(self._value.of(cells))}")
        if quantity.u is not None and given is None:
            column, u = self._value, quantity.u.scaleb(self._power(unit))
        else:
            column = given or self._uncertainties[0]
            with blame(column):
                u = self._absolute(column, cells, value, unit)
        if (k := self._k(column, cells)) != 1:
            u /= k
        if given and quantity.u is not None:
            attached = quantity.u.scaleb(self._power(unit))
            if all(abs(attached - other) > other / 10 for other in (u, u * k)):
                raise ContentError(
                    f"the uncertainty in {quoted(self._value.of(cells))} is not that in the column "
                    f'{quoted(column.heading.text)}; to ignore the column, set columns.U = ""'
                )
        return value, u
