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
from kcdb_site_gen.render.typography import after_number, minus
from kcdb_site_gen.render.view import PointView

# Their zero is a convention, so a fraction of a value means nothing.
_NO_TRUE_ZERO = re.compile(r"[mµμ]?(?:[°º]\s*[CF]|[℃℉]|deg(?:rees?)?[ ._]*(?:C|F|Celsius))|Celsius|dB.*", re.IGNORECASE)


def groups_of(own: str, degrees: Iterable[Degree]) -> list[str]:
    return list(dict.fromkeys([own, *(d.result.group for d in degrees)]))


def quantity(view: PointView) -> str:
    return "Relative degree of equivalence" if view.relative else "Degree of equivalence"


def rows_of(view: PointView) -> list[dict[str, Any]]:
    """Each degree of equivalence, in the unit in which it is shown."""
    scaled, unit = view.degree_display.scaled, after_number(view.degree_display.unit)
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
        for d, (D, U) in zip(view.degrees, view.texts, strict=True)
    ]


def limits_of(view: PointView, rows: Iterable[dict[str, Any]]) -> Limits:
    if chosen := view.config.display.range:
        return chosen[0], chosen[1]
    return scales.bulk([(row["D"], row["U"]) for row in rows], 0)


def _whole_value(view: PointView) -> float | None:
    """What the second axis shows fractions of, if that means anything."""
    wanted, reference = view.config.display.relative_axis, view.point.evaluation.reference
    if wanted is False or view.relative:
        return None
    if wanted is not None:
        return view.nominal or reference.value
    reach = max(reference.u, sorted(abs(d.D) + d.U for d in view.degrees)[len(view.degrees) // 2])
    near_zero = abs(reference.value) <= 5 * reach
    several = len(view.point.artefacts) > 1  # whose values may be far apart
    return None if near_zero or several or _NO_TRUE_ZERO.fullmatch(view.config.unit.strip()) else reference.value


def _second_axis(view: PointView, limits: Limits) -> dict[str, Any]:
    if not (value := _whole_value(view)):
        return {}
    whole = abs(float(view.display.scaled(value)))
    extent = max(map(abs, limits)) / whole
    power = -2 if extent > 1e-3 else 3 * math.floor(math.log10(extent) / 3)
    unit = "%" if power == -2 else "10" + raised(power)
    return {"factor": 10.0**-power / whole, "second_title": f"Approximate relative value / {unit}"}


def _series(view: PointView, groups: list[str], turned: bool) -> dict[tuple[str, bool], tuple[str, Style]]:
    """The name and marker of each group's newer and old results. For the black ones, the name says where they are."""
    present = {(d.result.group, d.result.lab in view.point.old) for d in view.degrees}
    shown = [group for group in groups if {(group, False), (group, True)} & present]
    ends = {0: "top" if turned else "left", len(shown) - 1: "bottom" if turned else "right"}
    series = {}
    for place, group in enumerate(shown):
        side = f" ({ends.get(place, 'middle')})" * (len(shown) > 1)
        series[group, False] = group, style(groups.index(group))
        series[group, True] = f"{group}{side}, before {view.config.display.old_before}", OLD
    return {key: entry for key, entry in series.items() if key in present}


def equivalence(view: PointView) -> Graph:
    groups, turned = groups_of(view.config.id, view.degrees), len(view.labs) > scales.MOST_ACROSS
    series = _series(view, groups, turned)
    rows = sorted(rows_of(view), key=lambda row: groups.index(row["group"]))
    for i, row in enumerate(rows):
        row["series"] = series[row["group"], row["lab"] in view.point.old][0]
        row["starts_group"] = i > 0 and row["group"] != rows[i - 1]["group"]
    limits = limits_of(view, rows)
    cut, second = scales.is_cut(((row["D"], row["U"]) for row in rows), limits), _second_axis(view, limits)
    values = scales.value_axis(quantity(view), view.degree_display.unit, limits) | second | {"level": 0}
    values |= scales.styled(dict(series.values()), view.labs, 60 if len(rows) > 16 else 80)
    width, height, least = scales.size(len(rows), 300, turned)
    legend = len(series) > 1 or bool(view.point.old)
    of = kind("degrees", legend=legend, relative_axis=bool(second), cut=cut, turned=turned)
    return Graph(
        f"Degrees of equivalence in {view.title}",
        (of, Filling({"rows": rows}, values, width, height)),
        drawn=True,
        labs={lab: lab for lab in view.labs},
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

    view: PointView
    figures: bool
    """Whether a cell has room for its D/U. If not, a pair that disagrees has an asterisk."""

    def __iter__(self) -> Iterator[dict[str, Any]]:
        labs, unit = self.view.labs, after_number(self.view.degree_display.unit)
        names = distinct_slugs(labs)
        for p in (p for p in self.view.matrix().values() if p.U):
            ratio, D = _ratio(p.D, p.U, p.outside), minus(p.D_text) + unit
            row = {"i": labs[p.i], "j": labs[p.j], "ratio": ratio, "D": D, "U": p.U_text + unit}
            if self.figures:
                row["figure"] = minus(fixed(p.D / p.U, 1 if abs(ratio) < 9.9 else 0))
            elif abs(ratio) > 1:
                row["figure"] = "∗"
            yield row | {"link": f"#{names[p.i]}--{names[p.j]}"}


def pairs(view: PointView) -> Graph:
    labs, n = view.labs, len(view.labs)
    figures = n <= 12
    width, height = (46 * n, 30 * n) if figures else (max(11, min(24, 520 // n)) * n,) * 2
    values = {"labs": labs, "letters": 2.5 if figures else 1, **scales.styled({}, labs)}
    return Graph(
        f"D/U of each pair in {view.title}",
        (kind("pairs"), Filling({"rows": _Cells(view, figures)}, values, width, height)),
        labs={lab: lab for lab in labs},
        expanded=True,
        least=(22 if figures else 11) * n,
    )
