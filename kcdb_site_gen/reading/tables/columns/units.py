"""The units that a table states, and the conversion to those that are wanted."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import lru_cache

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.units import fraction_power, is_si, is_unit, power_between, ratio_power
from kcdb_site_gen.reading.cells import BLANK, Line, require_sound
from kcdb_site_gen.reading.tables.columns.column import Columns, GridColumn, with_roles
from kcdb_site_gen.reading.tables.headings.heading import UNCERTAINTIES

_NAME_WITH_UNIT = re.compile(r"(.*?[^\W\d].*?)(?: / |(?<=[a-z]{3})/|(?<![\d ]) ?[(\[]| in )(.+?)")
_UNIT_AFTER_NUMBER = re.compile(r"[\d)] ?(%)$|[\d)] ([^\d\s(±][^±]*)$")


@dataclass(frozen=True)
class UnitsInPointNames(GridColumn):
    """The column of points as a column of units, where the points' names give the units."""

    units: Mapping[str, str] = field(default_factory=dict)

    def of(self, cells: Sequence[str]) -> str:
        return self.units.get(super().of(cells), "")


def _unit_in_name(name: str) -> str:
    """The g of "Mass / g", but not the kg of "5 mmol/kg" or the mm of "Gauge 100 (mm)"."""
    match = _NAME_WITH_UNIT.fullmatch(name[:200])
    if not match or (name[match.end(1)] == "/" and is_unit(match[1].split()[-1])):
        return ""
    unit = match[2][:-1] if name[match.start(2) - 1] in "([" else match[2]
    return unit if is_unit(unit) and not unit[0].isdigit() and unit != "Mg" else ""


def in_point_names(column: GridColumn, lines: Sequence[Line], source: Source) -> UnitsInPointNames | None:
    """The units that the points' names give. What may be a name, as in "Sulfur (S)", needs more to show that."""
    candidates = {name: _unit_in_name(name) for name in {column.of(cells) for _, cells in lines}}
    all_have_one, units = all(candidates.values()), {}
    for name, unit in candidates.items():
        wanted = source.point_units.get(point_key(name), source.unit)
        if not unit or not is_unit(wanted):
            continue  # the figures stand as written, under a name that gives their unit
        converts = power_between(unit, wanted) is not None
        if re.fullmatch("[A-Z][a-z]?", unit):
            is_sure = all_have_one and (converts or " / " in name)
        else:
            is_sure = all_have_one or converts or (is_si(unit) and len(unit) > 1)
        # Results in % at "Force (kN)" are relative deviations.
        are_deviations = fraction_power(wanted) and relative_power(unit) is None
        if is_sure and not are_deviations:
            units[name] = unit
    return UnitsInPointNames(column.index, column.heading, column.title, units=units) if units else None


@lru_cache(maxsize=256)
def relative_power(unit: str) -> int | None:
    """The power of ten of a unit such as %, ppm or µV/V; None for any other."""
    power = fraction_power(unit)
    return ratio_power(unit) if power is None else power


def in_unit_column(columns: Columns, cells: Sequence[str]) -> str:
    return str(require_sound(columns["unit"].of(cells))) if "unit" in columns else ""


def of_uncertainties(columns: Columns) -> list[str]:
    """The units in the headings of the uncertainties, other than those of a relative one."""
    headings = (column.heading for column in with_roles(columns, UNCERTAINTIES))
    return [h.unit for h in headings if h.unit and not h.relative and relative_power(h.unit) is None]


def in_cell(cell: str) -> str:
    """The unit after a number."""
    match = _UNIT_AFTER_NUMBER.search(cell) if " " in cell or "%" in cell else None
    unit = (match[1] or match[2]) if match else ""
    return unit if unit and is_unit(unit) else ""


def stated(columns: Columns, cells: Sequence[str]) -> str:
    """The unit that a table gives to the value in a row."""
    value = columns["value"]
    unit = str(columns["unit"].of(cells)) if "unit" in columns else ""
    if value.heading.unit and (unit in BLANK or power_between(unit, value.heading.unit) is not None):
        return value.heading.unit
    usable = (other for other in of_uncertainties(columns) if is_unit(other) or not re.search(r"[\d×%]", other))
    return unit or in_cell(value.of(cells)) or next(usable, "")


def power(unit: str, wanted: str, difference: bool = False, point: str | None = None) -> int:
    """The power of ten that converts to the wanted unit. A difference of temperatures is the same in K as in °C."""
    if not unit or unit == wanted:
        return 0
    if difference:
        exponent = power_between(re.sub("°C|℃", "K", unit), re.sub("°C|℃", "K", wanted))
    else:
        exponent = power_between(unit, wanted)
    if exponent is not None:
        return exponent
    # ppm is the same as µg/g, but µmol/mol is not.
    if (fraction_power(unit) or fraction_power(wanted)) and relative_power(unit) == relative_power(wanted):
        return 0
    expected = f"{quoted(wanted)} or that with another SI prefix" if wanted else "no unit"
    message = f"expected {expected}, found the unit {quoted(unit)}"
    if point:
        message += f"; if that is the point's own, give it under [points.{quoted(point)}] in comparison.toml"
    raise ContentError(message)


class PointUnits:
    """The unit in which each point's results are given.

    Where no unit is asked for, the first result's is taken, except at a point whose unit does not convert to it.
    """

    def __init__(self, source: Source) -> None:
        self._asked_for = source.unit
        self._by_key: dict[object, str] = dict(source.point_units)
        self._by_name: dict[str | None, str] = {}
        self.common: str | None = source.unit or None

    def at(self, point: str | None, columns: Columns, cells: Sequence[str]) -> str:
        if point not in self._by_name:
            key = point_key(point)
            if key not in self._by_key:
                unit = self._asked_for or stated(columns, cells)
                if self.common is None:
                    self.common = unit
                converts = not unit or power_between(unit, self.common) is not None
                self._by_key[key] = self.common if converts else unit
            self._by_name[point] = self._by_key[key]
        return self._by_name[point]

    @property
    def exceptions(self) -> dict[str, str]:
        """By name, the units of the points that do not have the common one."""
        return {point: unit for point, unit in self._by_name.items() if point and unit != (self.common or "")}
