"""The charts across the points of a comparison: all laboratories together, and each on its own."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import groupby, pairwise
from statistics import median
from typing import Any

from kcdb_site_gen.model.names import distinct_slugs
from kcdb_site_gen.render.charts import of_degrees, scales
from kcdb_site_gen.render.charts.graph import Graph
from kcdb_site_gen.render.charts.of_laboratory import AGREEMENT, agreement
from kcdb_site_gen.render.charts.palette import style
from kcdb_site_gen.render.charts.vega import Filling, Row, kind
from kcdb_site_gen.render.points import Points, sizes
from kcdb_site_gen.render.view import PointView

_MOST_LABS = 14  # that a legend can tell apart
_MOST_BARS = 90
_MOST_MARKERS = 3000
_UNEQUAL = 10  # the ratio of two points' typical U, beyond which one scale hides the smaller


def _unevenness(places: Sequence[float]) -> float:
    return max(b - a for a, b in pairwise(places)) / (places[-1] - places[0])


@dataclass(frozen=True)
class _Axis:
    """Where some points stand along a chart."""

    kind: str
    places: Sequence[Row]
    given: Row

    @property
    def closest(self) -> float:
        """The least distance between two points, as a fraction of a numeric axis."""
        at = sorted(math.log(p["at"]) if self.kind == "log" else p["at"] for p in self.places if "at" in p)
        return float(min((b - a) / (at[-1] - at[0]) for a, b in pairwise(at))) if at else 1.0

    @classmethod
    def of(cls, views: Sequence[PointView]) -> "_Axis":
        """Logarithmic if they span two decades and lie more evenly so. A zero among such points has no place there."""
        names = [view.point.name or "" for view in views]
        by_name = cls("names", [{"point": name} for name in names], {"points": names})
        found, unit = sizes(names) or ([], "")
        at = [float(size) for size in found]
        if len(set(at)) < max(len(names), 2):
            return by_name
        positive = sorted(x for x in at if x > 0)
        places = [{"point": n, "at": x} for n, x in zip(names, at, strict=True)]
        span, quantity = (min(at), max(at)), views[0].config.point_name
        decades = len(positive) > 1 and span[0] >= 0 and positive[-1] >= 100 * positive[0]
        if decades and _unevenness([math.log(x) for x in positive]) <= _unevenness(positive):
            if not span[0]:
                return by_name
            ticks = [
                float(f"1e{e}") for e in range(math.floor(math.log10(span[0])), math.ceil(math.log10(span[1])) + 1)
            ]
            title = scales.titled(quantity, unit, (0, 1))[0]
            return cls("log", places, {"span": list(span), "decades": ticks, "at_title": title})
        title, power = scales.titled(quantity, unit, span)
        step = int(all(x.is_integer() for x in at))
        return cls("linear", places, {"span": list(span), "at_title": title, "at_power": power, "step": step})


def _rows(
    points: Points, views: Sequence[PointView], axis: _Axis, bars: bool = True
) -> tuple[list[Row], scales.Limits]:
    """With limits that hold the bulk of the results at every point."""
    rows, ends = [], list[float]()
    for view, place in zip(views, axis.places, strict=True):
        own = of_degrees.rows_of(view)
        # Without bars, half of U still gives the markers a scale against which to be judged.
        ends += of_degrees.limits_of(view, own if bars else [row | {"U": row["U"] / 2} for row in own])
        for row, d in zip(own, view.degrees, strict=True):
            ratio = {"En": None, "En_text": "none"} if d.En is None else agreement(d.En)
            named = {"lab": points.name_of(d), "title": f"{d.result.lab} at {view.point.name}", "offset": 0}
            rows.append(ratio | row | place | named)
    return rows, (min(ends), max(ends))


def _graph(title: str, rows: list[Row], axis: _Axis, given: Row, size: tuple[int, int], **options: Any) -> Graph:
    cut = scales.is_cut(((row[options["value"]], row["U"] * options["bars"]) for row in rows), given["limits"])
    filling = Filling({"rows": rows}, {"level": 0, "band": [-1, 1], "margin": 14} | given | axis.given, *size)
    of = kind("over_points", axis=axis.kind, cut=cut, **options)
    return Graph(title, (of, filling), remark=scales.BEYOND * cut, expanded=True)


def unequal(views: Sequence[PointView]) -> bool:
    """Whether one scale of D would hide the results of some of these points."""
    typical = [median(float(s.degree_display.scaled(d.U)) for d in s.degrees) for s in views]
    return max(typical) > _UNEQUAL * min(typical)


def _extremes(rows: Sequence[Row], each: int) -> list[Row]:
    """At each point, so many with the largest |D/U|."""
    at_points = (list(some) for _, some in groupby(rows, lambda row: row["point"]))
    return [row for some in at_points for row in sorted(some, key=lambda row: -abs(row["En"]))[:each]]


def together(points: Points) -> Graph:
    """D where one scale serves all the points and a legend all the laboratories, and otherwise D/U."""
    views, labs = points.views, list(points.labs)
    if len(views) == 1:
        return of_degrees.equivalence(views[0])
    axis, named = _Axis.of(views), len(labs) <= _MOST_LABS
    of_D = named and len(points.by_unit) == 1 and not unequal(views)
    few = sum(len(view.labs) for view in views) <= _MOST_BARS
    rows, limits = _rows(points, views, axis, bars := of_D and few)
    numeric = axis.kind != "names"
    if of_D:
        given = scales.value_axis(of_degrees.quantity(views[0]), views[0].degree_display.unit, limits)
        remarks = ["The bars are ±<i>U</i>." if few else "Each laboratory’s own graph, below, has its bars."]
    else:
        rows = [row | {"figure": row["En_text"]} for row in rows if row["En"] is not None]
        remarks = ["Inside the band, a laboratory agrees with the reference value."]
        if len(rows) > _MOST_MARKERS:
            rows = _extremes(rows, each := _MOST_MARKERS // len(views))
            remarks += [f"At each point, only the {each} largest are shown."]
        given = scales.value_axis("D / U", "", scales.bulk([(row["En"], 0) for row in rows], -2, 2))
    size = min(scales.WIDTH + 40, 260 + 130 * len(views)), 300
    room = min(36, axis.closest * size[0] / 2)  # so that the markers of one point stay clear of the next
    apart = bars * min(6, room / len(labs)) if numeric else few * min(9, 210 / (len(labs) * len(views)))
    for row in rows if named else ():
        row |= {"series": row["lab"], "offset": round((labs.index(row["lab"]) - (len(labs) - 1) / 2) * apart, 1)}
    remarks += ["The markers of one point are set a little apart."] * (bars and numeric)
    series = {lab: style(i) for i, lab in enumerate(labs)} if named else AGREEMENT
    given |= scales.styled(series, (s.point.name or "" for s in views), 44 if few else 28) | {"margin": 30}
    title = f"Degrees of equivalence in {views[0].config.id} at each point"
    options = {"value": "D" if of_D else "En", "bars": bars, "lines": named and numeric and not bars}
    graph = _graph(title, rows, axis, given, size, legend=True, **options)
    return replace(graph, drawn=True, remark=" ".join([*remarks, graph.remark]).strip())


def profile_names(points: Points) -> dict[str, list[str]]:
    """Each laboratory has a name for its graph in each unit."""
    units = [f"--{number}" * (len(points.by_unit) > 1) for number in range(1, len(points.by_unit) + 1)]
    slugs = zip(points.labs, distinct_slugs(points.labs), strict=True)
    return {lab: [f"profile-{slug}{unit}" for unit in units] for lab, slug in slugs}


def profiles(points: Points) -> dict[str, Graph]:
    """Each laboratory's D at the points of each unit that has several, on a scale that all laboratories share."""
    found, names = {}, profile_names(points)
    groups = of_degrees.groups_of(points.views[0].config.id, (d for s in points.views for d in s.degrees))
    for number, views in enumerate(points.by_unit):
        axis, by_lab = _Axis.of(views), dict[str, list[Row]]()
        rows, limits = _rows(points, views, axis)
        for row in rows if len(views) > 1 else ():
            by_lab.setdefault(row["lab"], []).append(row | {"series": row["group"]})
        for lab, own in by_lab.items():
            series = {group: style(i) for i, group in enumerate(groups) if any(row["group"] == group for row in own)}
            given = scales.value_axis("D", views[0].degree_display.unit, limits)
            given |= scales.styled(series, (s.point.name or "" for s in views), 50 if len(views) < 20 else 18)
            options = {"value": "D", "bars": True, "lines": axis.kind != "names", "legend": list(series) != groups[:1]}
            title = f"Degrees of equivalence of {lab} at each point"
            graph = _graph(title, own, axis, given, (390, 150), **options)
            found[names[lab][number]] = replace(graph, remark="", heading="The bars are ±U")
    return found
