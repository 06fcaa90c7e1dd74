"""The charts of a point's degrees of equivalence: against the reference value, and in pairs."""

import math
import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from typing import Any

from kcdb_site_gen.model.evaluation import Degree
from kcdb_site_gen.model.names import distinct_slugs
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.model.units import raised
from kcdb_site_gen.render.charts import scales
from kcdb_site_gen.render.charts.graph import Graph
from kcdb_site_gen.render.charts.palette import OLD, Style, style
from kcdb_site_gen.render.charts.scales import Limits
from kcdb_site_gen.render.charts.vega import Filling, kind
from kcdb_site_gen.render.sheet import Sheet
from kcdb_site_gen.render.typography import after_number, minus

# Their zero is a convention, so a fraction of a value means nothing.
_NO_TRUE_ZERO = re.compile(r"[mµμ]?(?:[°º]\s*[CF]|[℃℉]|deg(?:rees?)?[ ._]*(?:C|F|Celsius))|Celsius|dB.*", re.IGNORECASE)


def groups_of(own: str, degrees: Iterable[Degree]) -> list[str]:
    return list(dict.fromkeys([own, *(d.result.group for d in degrees)]))


def quantity(sheet: Sheet) -> str:
    return "Relative degree of equivalence" if sheet.relative else "Degree of equivalence"


def rows_of(sheet: Sheet) -> list[dict[str, Any]]:
    """Each degree of equivalence, in the unit in which it is shown."""
    scaled, unit = sheet.degree_display.scaled, after_number(sheet.degree_display.unit)
    return [
        {
            "lab": d.result.lab,
            "group": d.result.group,
            "D": float(scaled(d.D)),
            "U": float(scaled(d.U)),
            "title": d.result.label,
            "D_text": minus(D) + unit,
            "U_text": U + unit,
            "figure": f"{minus(D)} ± {U}",
        }
        for d, (D, U) in zip(sheet.degrees, sheet.texts, strict=True)
    ]


def limits_of(sheet: Sheet, rows: Iterable[dict[str, Any]]) -> Limits:
    if chosen := sheet.config.display.range:
        return chosen[0], chosen[1]
    return scales.bulk([(row["D"], row["U"]) for row in rows], 0)


def _whole_value(sheet: Sheet) -> float | None:
    """What the second axis shows fractions of, if that means anything."""
    wanted, reference = sheet.config.display.relative_axis, sheet.point.evaluation.reference
    if wanted is False or sheet.relative:
        return None
    if wanted is not None:
        return sheet.nominal or reference.value
    reach = max(reference.u, sorted(abs(d.D) + d.U for d in sheet.degrees)[len(sheet.degrees) // 2])
    near_zero = abs(reference.value) <= 5 * reach
    several = len(sheet.point.artefacts) > 1  # whose values may be far apart
    return None if near_zero or several or _NO_TRUE_ZERO.fullmatch(sheet.config.unit.strip()) else reference.value


def _second_axis(sheet: Sheet, limits: Limits) -> dict[str, Any]:
    if not (value := _whole_value(sheet)):
        return {}
    whole = abs(float(sheet.display.scaled(value)))
    extent = max(map(abs, limits)) / whole
    power = -2 if extent > 1e-3 else 3 * math.floor(math.log10(extent) / 3)
    unit = "%" if power == -2 else "10" + raised(power)
    return {"factor": 10.0**-power / whole, "second_title": f"Approximate relative value / {unit}"}


def _series(sheet: Sheet, groups: list[str], turned: bool) -> dict[tuple[str, bool], tuple[str, Style]]:
    """The name and marker of each group's newer and old results. For the black ones, the name says where they are."""
    present = {(d.result.group, d.result.lab in sheet.point.old) for d in sheet.degrees}
    shown = [group for group in groups if {(group, False), (group, True)} & present]
    ends = {0: "top" if turned else "left", len(shown) - 1: "bottom" if turned else "right"}
    series = {}
    for place, group in enumerate(shown):
        side = f" ({ends.get(place, 'middle')})" * (len(shown) > 1)
        series[group, False] = group, style(groups.index(group))
        series[group, True] = f"{group}{side}, before {sheet.config.display.old_before}", OLD
    return {key: entry for key, entry in series.items() if key in present}


def equivalence(sheet: Sheet) -> Graph:
    groups, turned = groups_of(sheet.config.id, sheet.degrees), len(sheet.labs) > scales.MOST_ACROSS
    series = _series(sheet, groups, turned)
    rows = sorted(rows_of(sheet), key=lambda row: groups.index(row["group"]))
    for i, row in enumerate(rows):
        row["series"] = series[row["group"], row["lab"] in sheet.point.old][0]
        row["starts_group"] = i > 0 and row["group"] != rows[i - 1]["group"]
    limits = limits_of(sheet, rows)
    cut, second = scales.is_cut(((row["D"], row["U"]) for row in rows), limits), _second_axis(sheet, limits)
    values = scales.value_axis(quantity(sheet), sheet.degree_display.unit, limits) | second | {"level": 0}
    values |= scales.styled(dict(series.values()), sheet.labs, 60 if len(rows) > 16 else 80)
    width, height, least = scales.size(len(rows), 300, turned)
    legend = len(series) > 1 or bool(sheet.point.old)
    of = kind("degrees", legend=legend, relative_axis=bool(second), cut=cut, turned=turned)
    return Graph(
        f"Degrees of equivalence in {sheet.title}",
        (of, Filling({"rows": rows}, values, width, height)),
        drawn=True,
        labs={lab: lab for lab in sheet.labs},
        expanded=True,
        least=least,
        remark=scales.BEYOND * cut,
    )


def _ratio(D: float, U: float, outside: bool) -> float:
    """To three decimals, but on the side of ±1 on which it was judged."""
    size = round(abs(D) / U, 3)
    return math.copysign(max(size, 1.001) if outside else min(size, 0.999), D)


@dataclass(frozen=True)
class _Cells:
    """The rows of a heat map. They are many, so they are made each time and not kept."""

    sheet: Sheet
    figures: bool
    """Whether a cell has room for its D/U. If not, a pair that disagrees has an asterisk."""

    def __iter__(self) -> Iterator[dict[str, Any]]:
        labs, unit = self.sheet.labs, after_number(self.sheet.degree_display.unit)
        names = distinct_slugs(labs)
        for p in (p for p in self.sheet.matrix().values() if p.U):
            ratio, D = _ratio(p.D, p.U, p.outside), minus(p.D_text) + unit
            row = {"i": labs[p.i], "j": labs[p.j], "ratio": ratio, "D": D, "U": p.U_text + unit}
            if self.figures:
                row["figure"] = minus(fixed(p.D / p.U, 1 if abs(ratio) < 9.9 else 0))
            elif abs(ratio) > 1:
                row["figure"] = "∗"
            yield row | {"link": f"#{names[p.i]}--{names[p.j]}"}


def pairs(sheet: Sheet) -> Graph:
    labs, n = sheet.labs, len(sheet.labs)
    figures = n <= 12
    width, height = (46 * n, 30 * n) if figures else (max(11, min(24, 520 // n)) * n,) * 2
    values = {"labs": labs, "letters": 2.5 if figures else 1, **scales.styled({}, labs)}
    return Graph(
        f"D/U of each pair in {sheet.title}",
        (kind("pairs"), Filling({"rows": _Cells(sheet, figures)}, values, width, height)),
        labs={lab: lab for lab in labs},
        expanded=True,
        least=(22 if figures else 11) * n,
    )
