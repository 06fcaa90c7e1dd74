"""The charts of a point's diagnostics page."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from decimal import Decimal

from kcdb_site_gen.model.evaluation import Reference
from kcdb_site_gen.model.names import distinct
from kcdb_site_gen.model.results import Result
from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.model.units import power_between
from kcdb_site_gen.render.charts import scales
from kcdb_site_gen.render.charts.graph import Graph
from kcdb_site_gen.render.charts.palette import OTHER, Style, style
from kcdb_site_gen.render.charts.vega import Filling, Row, kind
from kcdb_site_gen.render.typography import minus, with_unit
from kcdb_site_gen.render.view import PointView


def _printed(texts: Sequence[str], unit: str) -> Row:
    value, u = texts
    return {"value_text": with_unit(value, unit), "u_text": with_unit(u, unit), "figure": f"{minus(value)} ± {u}"}


def measured(label: str, title: str, series: str, value: float, u: float, display: Display) -> Row:
    numbers = {"value": float(display.scaled(value)), "u": float(display.scaled(u))}
    texts = _printed(display.measure(value, u), display.unit)
    return {"label": label, "title": title, "series": series} | numbers | texts


def values(
    title: str,
    rows: Sequence[Row],
    series: Mapping[str, Style],
    axis: tuple[str, Display],
    line: tuple[float, float],
    height: int = 220,
    bulk: bool = False,
    turned: bool = False,
) -> Graph:
    """`axis` has the quantity's name and unit, and `line` a value with the half-width of its band."""
    level, u = (float(axis[1].scaled(number)) for number in line)
    labels = distinct(row["label"] for row in rows)
    rows = [row | {"label": label} for row, label in zip(rows, labels, strict=True)]
    bars, present = [(row["value"], row["u"]) for row in rows], {row["series"] for row in rows}
    limits = (scales.bulk if bulk else scales.whole)(bars, level - u, level + u)
    given = scales.value_axis(axis[0], axis[1].unit, limits) | {"level": level, "band": [level - u, level + u]}
    series = {name: marker for name, marker in series.items() if name in present}
    given |= scales.styled(series, labels, 60 if len(rows) > 16 else 80)
    turned = turned or len(rows) > scales.MOST_ACROSS
    width, height, least = scales.size(len(rows), height, turned)
    cut = scales.is_cut(bars, limits)
    of = kind("values", legend=len(present) > 1, cut=cut, turned=turned)
    labs = {row["label"]: row["lab"] for row in rows if "lab" in row}
    filling = Filling({"rows": rows}, given, width, height)
    return Graph(title, (of, filling), labs=labs, least=least, remark=scales.BEYOND * cut)


def _results(view: PointView) -> Graph:
    reference, counted = view.point.evaluation.reference, view.point.evaluation.counted
    series = {"In the reference value": style(0), "Not in the reference value": OTHER}
    times, (inside, outside) = Counter(d.result.lab for d in counted), series
    rows = [
        measured(label, r.label, inside if d.in_reference else outside, r.value, r.u, view.display) | {"lab": r.lab}
        for d in counted
        for r in [d.result]
        for label in [r.label if times[r.lab] > 1 else r.lab]
    ]
    title = f"Results and reference value of {view.title}"
    quantity = "Result − own reference value" if view.per_result else "Result"
    return values(title, rows, series, (quantity, view.display), (reference.value, reference.u), 240, bulk=True)


def _estimators(view: PointView, references: Sequence[Reference]) -> Graph:
    used, series = view.point.evaluation.reference, {"Used here": style(0), "Other estimators": OTHER}
    rows = [measured(r.title, r.title, list(series)[r is not used], r.value, r.u, view.display) for r in references]
    title = f"The reference value of {view.title} by each estimator"
    quantity = "Common difference" if view.per_result else "Reference value"
    return values(title, rows, series, (quantity, view.display), (used.value, 0), turned=True)


def _shifts(view: PointView, moves: Sequence[tuple[Result, float]]) -> Graph:
    display, u = view.display, view.point.evaluation.reference.u
    labels = distinct(r.lab for r, _ in moves)
    rows: list[Row] = [
        {
            "label": label,
            "title": f"Without {r.lab}",
            "series": "Change",
            "change": float(display.scaled(shift)),
            "change_text": with_unit(display.measure(shift, u)[0], display.unit),
        }
        for label, (r, shift) in zip(labels, moves, strict=True)
    ]
    band = [-float(display.scaled(u)), float(display.scaled(u))]
    given = scales.value_axis("Change", display.unit, scales.whole([(row["change"], 0) for row in rows], *band))
    given |= {"level": 0, "band": band} | scales.styled({"Change": style(0)}, labels, 60)
    turned = len(rows) > scales.MOST_ACROSS
    width, height, least = scales.size(len(rows), 200, turned)
    return Graph(
        f"Change of the reference value of {view.title} without each laboratory",
        (kind("shifts", turned=turned), Filling({"rows": rows}, given, width, height)),
        labs={label: r.lab for label, (r, _) in zip(labels, moves, strict=True)},
        least=least,
    )


def _history(view: PointView) -> Graph | None:
    display, reference = view.display, view.point.evaluation.reference
    series = {"As published": style(1), "Computed from the inputs": style(0)}
    (published, computed), rows = series, []
    for release in view.config.releases_at(view.point.name):
        if release.reference:
            unit = view.config.display_in(release.unit).unit
            value, u = (float(Decimal(p).scaleb(power_between(unit, display.unit) or 0)) for p in release.reference)
            row = measured(release.label, f"Published: {release.label}", published, value, u, replace(display, power=0))
            rows.append(row | _printed(release.reference, unit))
    if len(rows) < 2 or view.per_result:
        return None
    last = measured("Computed", "Computed", computed, reference.value, reference.u, display)
    rows.append(last | {"starts_group": True})
    title = f"History of the reference value of {view.title}"
    return replace(values(title, rows, series, ("Reference value", display), (reference.value, 0)), drawn=True)


def graphs(view: PointView) -> Iterator[tuple[str, Graph]]:
    if not (others := view.point.alternatives):
        return
    yield "results", _results(view)
    if references := [r for r in others.estimators.values() if isinstance(r, Reference) and not r.per_result]:
        yield "estimators", _estimators(view, references)
    if not isinstance(others.shifts, str):
        yield "shifts", _shifts(view, others.shifts)
    if history := _history(view):
        yield "history", history
