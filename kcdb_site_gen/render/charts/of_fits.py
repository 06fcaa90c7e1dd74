"""The charts of what was fitted: travelling standards, links and posteriors."""

import datetime
import math
from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from kcdb_site_gen.model.evaluation import PosteriorOf
from kcdb_site_gen.model.fits import ArtefactValue, Link, Measured, Run
from kcdb_site_gen.model.names import distinct_slugs, slug
from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.render.charts import arrows, of_values, scales
from kcdb_site_gen.render.charts.graph import Graph
from kcdb_site_gen.render.charts.palette import MAIN, OTHER, style
from kcdb_site_gen.render.charts.placeholders import Datum, Filling
from kcdb_site_gen.render.charts.vega import kind
from kcdb_site_gen.render.typography import with_unit
from kcdb_site_gen.render.view import PointView

_ONCE, _REPEATED, _MONITOR = "Measured once", "Repeated", "Monitors only"
_RUNS = {_ONCE: MAIN, _REPEATED: style(2), _MONITOR: OTHER._replace(shape="cross")}
_MOST_NAMED = 60
_LONGEST_NAME = 16
_HEIGHT = 230  # pixels, for the measurements against date


def _course(fitted: ArtefactValue, display: Display) -> list[Datum]:
    """The fitted line. A step has two entries with one date, between which a new stretch begins."""
    rows: list[Datum] = []
    stretch = 0
    for day, measured in fitted.line:
        if rows and rows[-1]["date"] == str(day):
            stretch += 1
        value, u = (display.number(number) for number in measured)
        rows.append({"date": str(day), "value": value, "u": u, "stretch": stretch})
    return rows


def _run_row(run: Run, repeated: bool, display: Display) -> Datum:
    series = _REPEATED if repeated else _ONCE
    if run.monitor:
        series = _MONITOR
    measured = Measured(float(run.value), float(run.u))
    row = of_values.row(run.lab, series, measured, display, f"{run.lab} {run.date}".strip())
    return row | {"lab": run.lab, "date": str(run.day)}


def _milliseconds(row: Datum) -> int:
    """The row's date as Vega counts it."""
    return (datetime.date.fromisoformat(row["date"]) - datetime.date(1970, 1, 1)).days * 86_400_000


def _shortened(name: str) -> str:
    return name if len(name) <= _LONGEST_NAME else f"{name[: _LONGEST_NAME - 7]}…{name[-6:]}"


def _against_date(title: str, quantity: str, rows: list[Datum], fitted: ArtefactValue, display: Display) -> Graph:
    rows, course = sorted(rows, key=_milliseconds), _course(fitted, display)
    first, last = scales.whole((_milliseconds(row), 0) for row in (*rows, *course))
    for row in rows:
        row |= {"name": _shortened(row["lab"]), "place": round((_milliseconds(row) - first) / (last - first), 5)}

    # The names take a strip at the top of the plot, so the axis of values runs on beside them.
    named = len(rows) <= _MOST_NAMED
    names_height = 6 + math.ceil(7.5 * max(len(row["name"]) for row in rows))
    strip = names_height + 16 if named else 0
    bars = [(row["value"], row["u"]) for row in rows]
    low, high = scales.bulk(bars, *(row["value"] + sign * row["u"] for row in course for sign in (-1, 1)))
    cut = scales.is_cut(bars, (low, high))
    arrows.note_room(rows, bars, [row["place"] for row in rows], (low, high))

    series = {name: marker for name, marker in _RUNS.items() if any(row["series"] == name for row in rows)}
    values = scales.value_axis(quantity, display.unit, (low, high)) | scales.styled(series, (), 60)
    values |= {"dates": [first, last], "names_height": names_height}
    values["domain"] = [low, high + (high - low) * strip / _HEIGHT]
    filling = Filling({"rows": rows, "course": course}, values, scales.WIDTH, _HEIGHT + strip)
    of = kind("artefact", legend=len(series) > 1, labels=named, cut=cut)
    return Graph(title, (of, filling), remark=scales.BEYOND if cut else "")


def _artefact(view: PointView, fitted: ArtefactValue) -> Graph | None:
    """Without whole dates, the measurements of a stable artefact stand by laboratory."""
    artefact, display = fitted.artefact, view.display
    runs_of_lab = Counter(run.lab for each in view.point.artefacts for run in each.artefact.runs)
    rows = [_run_row(run, runs_of_lab[run.lab] > 1, display) for run in artefact.runs]
    title = f"Measurements of {artefact.name or 'the artefact'} in {view.title}"
    quantity = f"Value of {artefact.name}" if artefact.name else "Value"
    if len({day for day, _ in fitted.line}) > 1:
        return _against_date(title, quantity, rows, fitted, display)
    if artefact.drift or artefact.steps:
        return None
    return of_values.graph(title, rows, _RUNS, quantity=quantity, display=display, line=fitted.reference)


def link_name(link: Link) -> str:
    return f"link-{slug(link.group)}"


def _link(view: PointView, link: Link) -> Graph:
    display, quantity = Display() if link.ratio else view.display, link.noun.capitalize()
    rows = [
        of_values.row(linking.lab, quantity, Measured(linking.value, linking.u), display) | {"lab": linking.lab}
        for linking in link.labs
    ]
    title = f"The {link.noun}s that link {link.group} to {view.title}"
    series = {quantity: MAIN}
    return of_values.graph(title, rows, series, quantity=quantity, display=display, line=link.mean, height=170)


def _posterior(
    view: PointView, of: PosteriorOf, quantity: str, estimate: Measured, interval: tuple[float, float]
) -> Graph:
    """The u of `estimate` sets the digits of the texts."""
    display, posteriors = view.display, view.point.evaluation.posteriors or {}
    per_unit = replace(display, power=-display.power)
    rows = [
        {"value": display.number(x), "density": float(f"{per_unit.scaled(density):.4g}")}
        for x, density in zip(*posteriors[of], strict=True)
    ]

    def printed(number: float) -> str:
        return with_unit(display.measure(number, estimate.u)[0], display.unit)

    mark = {
        "value": display.number(estimate.value),
        "title": printed(estimate.value),
        "interval": " to ".join(map(printed, interval)),
    }
    values = scales.value_axis(quantity, display.unit, (rows[0]["value"], rows[-1]["value"])) | scales.styled({})
    values["band"] = [display.number(end) for end in interval]
    filling = Filling({"rows": rows, "estimate": [mark]}, values, 410, 170)
    return Graph(f"Posterior of the {quantity.lower()} of {view.title}", (kind("density"), filling))


def _posteriors(view: PointView) -> Iterator[tuple[str, Graph]]:
    reference, posteriors = view.point.evaluation.reference, view.point.evaluation.posteriors or {}
    if "x_R" in posteriors and reference.interval:
        estimate = Measured(reference.value, reference.u)
        yield "posterior-value", _posterior(view, "x_R", "Reference value", estimate, reference.interval)
    if "tau" in posteriors and reference.tau_interval:
        estimate = Measured(reference.tau or 0, reference.tau or 0)
        yield "posterior-tau", _posterior(view, "tau", "Dark uncertainty τ", estimate, reference.tau_interval)


def graphs(view: PointView) -> Iterator[tuple[str, Graph]]:
    artefacts = view.point.artefacts
    names = distinct_slugs(f"artefact {fitted.artefact.name}" for fitted in artefacts)
    for name, fitted in zip(names, artefacts, strict=True):
        if graph := _artefact(view, fitted):
            yield name, graph
    for link in view.point.links:
        yield link_name(link), _link(view, link)
    yield from _posteriors(view)
