"""The unit in which each point's results are given, and conversion to it."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.units import fraction_power, is_si, is_unit, power_between, ratio_power
from kcdb_site_gen.reading.cells import BLANK, Line, require_sound
from kcdb_site_gen.reading.tables.columns import UNCERTAINTIES, Column

_LABEL = re.compile(r"(.*?[^\W\d].*?)(?: / |(?<=[a-z]{3})/|(?<![\d ]) ?[(\[]| in )(.+?)")


@dataclass(frozen=True)
class UnitsOfPoints(Column):
    """The column of points, where their names give the units."""

    units: Mapping[str, str] = field(default_factory=dict)

    def of(self, cells: Sequence[str]) -> str:
        return self.units.get(super().of(cells), "")


def _of_label(label: str) -> str:
    """The g of "Mass / g", but not the kg of "5 mmol/kg" or the mm of "Gauge 100 (mm)"."""
    match = _LABEL.fullmatch(label[:200])
    if not match or (label[match.end(1)] == "/" and is_unit(match[1].split()[-1])):
        return ""
    unit = match[2][:-1] if label[match.start(2) - 1] in "([" else match[2]
    return unit if is_unit(unit) and not unit[0].isdigit() and unit != "Mg" else ""


def of_points(column: Column, lines: Sequence[Line], source: Source) -> UnitsOfPoints | None:
    """What may be a name, as in "Phase (A)", "Sulfur (S)" or "Force (min)", needs more to show that it is a unit."""
    found = {label: _of_label(label) for label in {column.of(cells) for _, cells in lines}}
    every, units, own = all(found.values()), {}, dict(source.point_units)
    for label, unit in found.items():
        if not is_unit(wanted := own.get(point_key(label), source.unit)):
            continue  # the figures stand as written, under a name that gives their unit
        fits = power_between(unit, wanted) is not None
        if re.fullmatch("[A-Z][a-z]?", unit):
            is_sure = every and (fits or " / " in label)
        else:
            is_sure = every or fits or (is_si(unit) and len(unit) > 1)
        # Results in % at "Force (kN)" are relative deviations.
        if unit and is_sure and not (fraction_power(wanted) and relative_power(unit) is None):
            units[label] = unit
    return UnitsOfPoints(column.index, column.heading, column.label, units) if units else None


def relative_power(unit: str) -> int | None:
    power = fraction_power(unit)
    return ratio_power(unit) if power is None else power


def unit_cell(columns: Mapping[str, Column], cells: Sequence[str]) -> str:
    return str(require_sound(columns["unit"].of(cells))) if "unit" in columns else ""


def units_of_uncertainties(columns: Mapping[str, Column]) -> list[str]:
    """Those that their headings give, other than for a relative one."""
    found = (columns[role].heading for role in UNCERTAINTIES if role in columns)
    return [h.unit for h in found if h.unit and not h.relative and relative_power(h.unit) is None]


def in_cell(cell: str) -> str:
    """The unit after a number."""
    match = (" " in cell or "%" in cell) and re.search(r"[\d)] ?(%)$|[\d)] ([^\d\s(±][^±]*)$", cell)
    return unit if match and is_unit(unit := match[1] or match[2]) else ""


def stated(columns: Mapping[str, Column], cells: Sequence[str]) -> str:
    """The unit that a table gives to the value in a row."""
    value = columns["value"]
    own = str(columns["unit"].of(cells)) if "unit" in columns else ""
    if own in BLANK or (value.heading.unit and power_between(own, value.heading.unit) is not None):
        own = value.heading.unit or own
    of_u = (unit for unit in units_of_uncertainties(columns) if is_unit(unit) or not re.search(r"[\d×%]", unit))
    return own or in_cell(value.of(cells)) or next(of_u, "")


def power(unit: str, wanted: str, difference: bool = False, point: str | None = None) -> int:
    """A difference of temperatures, such as an uncertainty, is the same in K as in °C."""
    if not unit or unit == wanted:
        return 0
    source, target = (re.sub("°C|℃", "K", u) if difference else u for u in (unit, wanted))
    found = power_between(source, target)
    if found is None and (fraction_power(unit) or fraction_power(wanted)):  # ppm and µg/g, but not µmol/mol and µg/g
        a, b = relative_power(unit), relative_power(wanted)
        found = 0 if a is not None and a == b else None
    if found is None:
        expected = f"{quoted(wanted)} or that with another SI prefix" if wanted else "no unit"
        advice = f"; if that is the point's own, give it under [points.{quoted(point)}] in comparison.toml"
        raise ContentError(f"expected {expected}, found the unit {quoted(unit)}{advice * bool(point)}")
    return found


class PointUnits:
    """Where no unit is asked for, the first result's is taken, except at a point whose unit does not convert to it."""

    def __init__(self, source: Source) -> None:
        self._source = source
        self.common: str | None = source.unit or None
        self._found: dict[object, str] = dict(source.point_units)
        self.own: dict[str, str] = {}
        """By name, for the points that do not have the common one."""

    def at(self, point: str | None, columns: Mapping[str, Column], cells: Sequence[str]) -> str:
        if (key := point_key(point)) not in self._found:
            unit = self._source.unit or stated(columns, cells)
            self.common = unit if self.common is None else self.common
            self._found[key] = self.common if not unit or power_between(unit, self.common) is not None else unit
        if point and self._found[key] != (self.common or ""):
            self.own.setdefault(point, self._found[key])
        return self._found[key]
