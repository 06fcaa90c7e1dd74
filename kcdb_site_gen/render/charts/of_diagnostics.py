"""The charts of a point's diagnostics page."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from decimal import Decimal

from kcdb_site_gen.model.evaluation import Reference
from kcdb_site_gen.model.fits import Measured
from kcdb_site_gen.model.names import distinct
from kcdb_site_gen.model.results import Result
from kcdb_site_gen.model.units import power_between
from kcdb_site_gen.render.charts import of_values, scales
from kcdb_site_gen.render.charts.graph import Graph
from kcdb_site_gen.render.charts.palette import MAIN, OTHER
from kcdb_site_gen.render.charts.placeholders import Datum, Filling
from kcdb_site_gen.render.charts.vega import kind
from kcdb_site_gen.render.typography import with_unit
from kcdb_site_gen.render.view import PointView

_INSIDE, _OUTSIDE = "In the reference value", "Not in the reference value"
_USED, _NOT_USED = "Used here", "Other estimators"
_PUBLISHED, _COMPUTED = "As published", "Computed from the inputs"


def _results(view: PointView) -> Graph:
    reference, counted = view.point.evaluation.reference, view.point.evaluation.counted
    results_of_lab = Counter(degree.result.lab for degree in counted)
    rows = []
    for degree in counted:
        result = degree.result
        label = result.label if results_of_lab[result.lab] > 1 else result.lab
        series = _INSIDE if degree.in_reference or not reference.lists_contributors else _OUTSIDE
        measured = Measured(degree.D, degree.u_D) if reference.per_result else Measured(result.value, result.u)
        rows.append(of_values.row(label, series, measured, view.display, result.label) | {"lab": result.lab})
    return of_values.graph(
        f"Results and reference value of {view.title}",
        rows,
        {_INSIDE: MAIN, _OUTSIDE: OTHER},
        quantity="Result − own reference value" if reference.per_result else "Result",
        display=view.display,
        line=Measured(reference.value, reference.u),
        height=240,
        bulk=True,
    )


def _estimators(view: PointView, references: Sequence[Reference]) -> Graph:
    used, rows = view.point.evaluation.reference, []
    for reference in references:
        series = _USED if reference is used else _NOT_USED
        rows.append(of_values.row(reference.title, series, Measured(reference.value, reference.u), view.display))
    return of_values.graph(
        f"The reference value of {view.title} by each estimator",
        rows,
        {_USED: MAIN, _NOT_USED: OTHER},
        quantity="Common difference" if used.per_result else "Reference value",
        display=view.display,
        line=Measured(used.value, 0),
        turned=True,
    )


def _shifts(view: PointView, shifts: Sequence[tuple[Result, float]]) -> Graph:
    display, u = view.display, view.point.evaluation.reference.u
    labs = [result.lab for result, _ in shifts]
    labels = distinct(labs)
    rows: list[Datum] = [
        {
            "label": label,
            "title": f"Without {result.lab}",
            "series": "Change",
            "change": display.number(shift),
            "change_text": with_unit(display.measure(shift, u)[0], display.unit),
        }
        for label, (result, shift) in zip(labels, shifts, strict=True)
    ]
    band = [-display.number(u), display.number(u)]
    limits = scales.whole([(row["change"], 0) for row in rows], *band)
    values = scales.value_axis("Change", display.unit, limits) | {"level": 0, "band": band}
    values |= scales.styled({"Change": MAIN}, labels, 60)
    turned = len(rows) > scales.MOST_ACROSS
    size = scales.size(len(rows), 200, turned)
    return Graph(
        f"Change of the reference value of {view.title} without each laboratory",
        (kind("shifts", turned=turned), Filling({"rows": rows}, values, size.width, size.height)),
        labs=dict(zip(labels, labs, strict=True)),
        least=size.least_width,
    )


def _published(view: PointView) -> Iterator[Datum]:
    """A row for the reference value of each release. Its texts are as they were published."""
    for release in view.config.releases_at(view.point.name):
        if not release.reference:
            continue
        unit = view.config.display_in(release.unit).unit
        power = power_between(unit, view.config.unit) or 0
        value, u = release.reference
        measured = Measured(float(Decimal(value).scaleb(power)), float(Decimal(u).scaleb(power)))
        row = of_values.row(release.label, _PUBLISHED, measured, view.display, f"Published: {release.label}")
        yield row | of_values.texts(value, u, unit)


def _history(view: PointView) -> Graph | None:
    reference, rows = view.point.evaluation.reference, list(_published(view))
    if len(rows) < 2 or reference.per_result:
        return None
    computed = of_values.row("Computed", _COMPUTED, Measured(reference.value, reference.u), view.display)
    graph = of_values.graph(
        f"History of the reference value of {view.title}",
        [*rows, computed | {"starts_group": True}],
        {_PUBLISHED: OTHER, _COMPUTED: MAIN},
        quantity="Reference value",
        display=view.display,
        line=Measured(reference.value, 0),
    )
    return replace(graph, drawn=True)


def graphs(view: PointView) -> Iterator[tuple[str, Graph]]:
    yield "results", _results(view)
    alternatives = view.point.alternatives
    references = [r for r in alternatives.estimators.values() if isinstance(r, Reference) and not r.per_result]
    if references:
        yield "estimators", _estimators(view, references)
    if not isinstance(alternatives.shifts, str):
        yield "shifts", _shifts(view, alternatives.shifts)
    if history := _history(view):
        yield "history", history
