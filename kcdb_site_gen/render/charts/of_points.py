"""The charts across the points of a comparison: all laboratories together, and each on its own."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from statistics import median
from typing import Literal

from kcdb_site_gen.model.evaluation import Degree
from kcdb_site_gen.model.names import distinct_slugs
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.render.charts import arrows, of_degrees, scales
from kcdb_site_gen.render.charts.graph import Graph
from kcdb_site_gen.render.charts.palette import AGREEMENT, Style, style, verdict
from kcdb_site_gen.render.charts.placeholders import Datum, Filling
from kcdb_site_gen.render.charts.point_axis import PointAxis, point_axis
from kcdb_site_gen.render.charts.scales import Bar, Limits
from kcdb_site_gen.render.charts.vega import kind
from kcdb_site_gen.render.points import Points
from kcdb_site_gen.render.text import filled, joined, symbol
from kcdb_site_gen.render.typography import minus
from kcdb_site_gen.render.view import PointView

_MOST_LABS = 14  # that a legend can tell apart
_MOST_BARS = 90
_MOST_MARKERS = 3000
_UNEQUAL = 10  # the ratio of two points' typical U, beyond which one scale hides the smaller
_BARS = filled("The bars are ±{}.", symbol("U"))
_BAND = "Inside the band, a laboratory agrees with the reference value."


def _unequal(views: Sequence[PointView]) -> bool:
    """Whether one scale of D would hide the results of some of these points."""
    typical: list[float] = [median(row["U"] for row in of_degrees.rows_of(view)) for view in views]
    return max(typical) > _UNEQUAL * min(typical)


def _is_outlier(degree: Degree) -> bool:
    """Whether the result was excluded, or is neither in the reference value nor agrees with it."""
    return bool(degree.result.exclusion) or (degree.outside and not degree.in_reference)


@dataclass(frozen=True, kw_only=True)
class _Look:
    """How a chart across some points is laid out."""

    quantity: str
    """The title of an axis of D."""
    width: int
    height: int
    margin: int
    marker_size: int
    lines: bool
    legend: bool


@dataclass(frozen=True)
class _Plan:
    """What a chart across some points shows."""

    views: Sequence[PointView]
    axis: PointAxis
    value: Literal["D", "En"]
    bars: bool

    def rows(self, points: Points) -> list[Datum]:
        """One for each result, point by point. A result whose U is zero has no D/U."""
        rows = []
        for view, position in zip(self.views, self.axis.fields, strict=True):
            for row, degree in zip(of_degrees.rows_of(view), view.degrees, strict=True):
                row |= position | {"lab": points.name_of(degree), "title": f"{degree.result.lab} at {view.label}"}
                row |= {"En": degree.En, "En_text": "none" if degree.En is None else minus(fixed(degree.En, 2))}
                row |= {"series": verdict(degree.outside), "outlier": _is_outlier(degree), "offset": 0}
                if self.value == "En":
                    row["figure"] = row["En_text"]
                if row[self.value] is not None:
                    rows.append(row)
        return rows

    def bars_of(self, rows: Sequence[Datum]) -> list[Bar]:
        """The bars as drawn, which may have no length."""
        return [(row[self.value], row["U"] if self.bars else 0) for row in rows]

    def _extents(self, rows: Sequence[Datum]) -> list[Bar]:
        """Without bars, half of U still gives the markers of D a scale against which to be judged."""
        if self.value == "D" and not self.bars:
            return [(row["D"], row["U"] / 2) for row in rows]
        return self.bars_of(rows)

    def _bulk(self, rows: Sequence[Datum]) -> Limits:
        if self.value == "En":
            return scales.bulk(self._extents(rows), -2, 2)
        views = {view.label: view for view in self.views}
        ends = [
            end
            for label, at_point in groupby(rows, lambda row: row["point"])
            for end in of_degrees.limits_of(views[label], self._extents(list(at_point)))
        ]
        return min(ends), max(ends)

    @property
    def has_set_range(self) -> bool:
        return self.value == "D" and any(view.range for view in self.views)

    def limits(self, rows: Sequence[Datum]) -> Limits:
        """Limits that hold the bulk of the results at every point, and those outliers that cost little room."""
        others = [row for row in rows if not row["outlier"]]
        if self.has_set_range or not others:
            return self._bulk(rows)
        return scales.widened(self._bulk(others), self._extents([row for row in rows if row["outlier"]]))

    def graph(
        self, title: str, rows: Sequence[Datum], series: Mapping[str, Style], limits: Limits, look: _Look
    ) -> Graph:
        bars = self.bars_of(rows)
        cut = scales.is_cut(bars, limits)
        if cut:
            of_point = self.axis.places(look.margin)
            places = [of_point[row["point"]] + row["offset"] / max(look.width, 600) for row in rows]
            arrows.note_room(rows, bars, places, limits)
        if self.value == "D":
            values = scales.value_axis(look.quantity, self.views[0].degree_display.unit, limits)
        else:
            values = scales.value_axis("D / U", "", limits)
        values |= scales.styled(series, (view.label for view in self.views), look.marker_size)
        values |= self.axis.values | {"level": 0, "band": [-1, 1], "margin": look.margin}
        options = {"value": self.value, "bars": self.bars, "lines": look.lines, "legend": look.legend}
        of = kind("over_points", axis=self.axis.kind, cut=cut, **options)
        filling = Filling({"rows": rows}, values, look.width, look.height)
        return Graph(title, (of, filling), remark=scales.BEYOND if cut else "", expanded=True)


def _extremes(rows: Sequence[Datum], number: int) -> list[Datum]:
    """At each point, so many rows with the largest |D/U|."""
    largest: list[Datum] = []
    for _, at_point in groupby(rows, lambda row: row["point"]):
        largest += sorted(at_point, key=lambda row: -abs(row["En"]))[:number]
    return largest


def _spacing(plan: _Plan, labs: int, width: int) -> float:
    """The pixels between two laboratories' markers at one point."""
    if plan.axis.numeric:
        room = min(36, plan.axis.closest * width / 2)  # so that the markers of one point stay clear of the next
        return min(6, room / labs) if plan.bars else 0
    markers = labs * len(plan.views)
    return min(9, 210 / markers) if markers <= _MOST_BARS else 0


def _remarks(plan: _Plan) -> list[str]:
    if plan.value == "En":
        return [_BAND]
    if not plan.bars:
        return ["Each laboratory’s own graph has its bars."]
    if plan.axis.numeric:
        return [_BARS, "The markers of one point are set a little apart."]
    return [_BARS]


def _summary(views: Sequence[PointView]) -> str:
    degrees = [degree for view in views for degree in view.degrees]
    agreeing = sum(not degree.outside for degree in degrees)
    return f"Of {len(degrees)} results at {len(views)} points, {agreeing} agree with their reference value."


def together(points: Points) -> Graph:
    """D where one scale serves all the points and a legend all the laboratories, and otherwise D/U."""
    views, labs = points.views, list(points.labs)
    if len(views) == 1:
        return of_degrees.equivalence(views[0])
    named = len(labs) <= _MOST_LABS
    few = sum(len(view.labs) for view in views) <= _MOST_BARS
    axis = point_axis(views, views[0].config.point_name)
    if named and len(points.by_unit) == 1 and not _unequal(views):
        plan = _Plan(views, axis, "D", bars=few)
    else:
        plan = _Plan(views, axis, "En", bars=False)
    rows, remarks = plan.rows(points), _remarks(plan)
    if plan.value == "En" and len(rows) > _MOST_MARKERS:
        rows = _extremes(rows, _MOST_MARKERS // len(views))
        remarks.append(f"At each point, only the {_MOST_MARKERS // len(views)} largest are shown.")
    look = _Look(
        quantity=of_degrees.quantity(views[0]),
        width=min(scales.WIDTH + 40, 260 + 130 * len(views)),
        height=300,
        margin=30,
        marker_size=44 if few else 28,
        lines=named and axis.numeric and not plan.bars,
        legend=True,
    )
    series = AGREEMENT
    if named:
        series = {lab: style(i) for i, lab in enumerate(labs, 1)}
        spacing = _spacing(plan, len(labs), look.width)
        for row in rows:
            from_middle = labs.index(row["lab"]) - (len(labs) - 1) / 2
            row |= {"series": row["lab"], "offset": round(from_middle * spacing, 1)}
    title = f"Degrees of equivalence in {views[0].config.id} at each point"
    graph = plan.graph(title, rows, series, plan.limits(rows), look)
    return replace(graph, drawn=True, remark=joined([*remarks, graph.remark]), summary=_summary(views))


def profile_names(points: Points) -> dict[str, list[str]]:
    """Each laboratory has a name for its graph in each unit."""
    units = len(points.by_unit)
    suffixes = [f"--{number}" for number in range(1, units + 1)] if units > 1 else [""]
    slugs = zip(points.labs, distinct_slugs(points.labs), strict=True)
    return {lab: [f"profile-{slug}{suffix}" for suffix in suffixes] for lab, slug in slugs}


def _far_labs(plan: _Plan, rows: Sequence[Datum], rows_by_lab: Mapping[str, Sequence[Datum]]) -> set[str]:
    """Those whose graph would be mostly arrows on the scale of the others. A range that the user has set holds."""
    if plan.has_set_range:
        return set()
    low, high = plan.limits(rows)
    outside = Counter(row["lab"] for row in rows if not low <= row[plan.value] <= high)
    return {lab for lab, number in outside.items() if 2 * number > len(rows_by_lab[lab])}


def _profiles_of(points: Points, views: Sequence[PointView]) -> Iterator[tuple[str, Graph]]:
    """By laboratory, at points that share a unit."""
    axis = point_axis(views, views[0].config.point_name)
    plan = _Plan(views, axis, "En", bars=False) if _unequal(views) else _Plan(views, axis, "D", bars=True)
    rows = plan.rows(points)
    groups = of_degrees.groups_of(views[0].config.id, (degree for view in points.views for degree in view.degrees))
    rows_by_lab: dict[str, list[Datum]] = {}
    for row in rows:
        rows_by_lab.setdefault(row["lab"], []).append(row | {"series": row["group"]})
    far_labs = _far_labs(plan, rows, rows_by_lab)
    shared_limits = plan.limits([row for row in rows if row["lab"] not in far_labs] or rows)

    for lab, lab_rows in rows_by_lab.items():
        present = {row["group"] for row in lab_rows}
        series = {group: style(i) for i, group in enumerate(groups) if group in present}
        look = _Look(
            quantity="D",
            width=390,
            height=150,
            margin=14,
            marker_size=50 if len(views) < 20 else 18,
            lines=axis.numeric,
            legend=list(series) != groups[:1],
        )
        limits = scales.whole(plan.bars_of(lab_rows), *shared_limits) if lab in far_labs else shared_limits
        graph = plan.graph(f"Degrees of equivalence of {lab} at each point", lab_rows, series, limits, look)
        heading = "The bars are ±U" if plan.bars else "Inside the band, the laboratory agrees"
        yield lab, replace(graph, remark="(on a wider scale)" if lab in far_labs else "", heading=heading)


def profiles(points: Points) -> dict[str, Graph]:
    """Each laboratory at the points of each unit that has several."""
    names = profile_names(points)
    return {
        names[lab][number]: graph
        for number, views in enumerate(points.by_unit)
        if len(views) > 1
        for lab, graph in _profiles_of(points, views)
    }


def profiles_remark(points: Points) -> str:
    """What the profiles show, for the text above them."""
    of_ratios = {_unequal(views) for views in points.by_unit if len(views) > 1}
    D, U = symbol("D"), symbol("U")
    sentences: list[str] = []
    if of_ratios != {True}:
        sentences.append(filled("{} at each point, with bars of ±{}.", D, U))
    if True in of_ratios:
        sentences.append(filled("Where the uncertainties differ widely between the points, graphs show {}/{}.", D, U))
        sentences.append(_BAND)
    sentences.append("The laboratories share a scale, except where a caption says otherwise.")
    sentences.append("An arrow stands for what lies outside the scale.")
    return joined(sentences)
