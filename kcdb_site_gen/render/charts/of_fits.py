"""The charts of what was fitted: travelling standards, links and posteriors."""

from collections.abc import Iterator
from dataclasses import replace

from kcdb_site_gen.model.fits import ArtefactValue, Link
from kcdb_site_gen.model.names import distinct_slugs, slug
from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.render.charts import scales
from kcdb_site_gen.render.charts.graph import Graph
from kcdb_site_gen.render.charts.of_diagnostics import measured, values
from kcdb_site_gen.render.charts.palette import OTHER, style
from kcdb_site_gen.render.charts.vega import Filling, Row, kind
from kcdb_site_gen.render.sentences.evaluation import interval_texts
from kcdb_site_gen.render.typography import with_unit
from kcdb_site_gen.render.view import PointView

_RUNS = {"Measured once": style(0), "Repeated": style(1), "Monitors only": OTHER._replace(shape="cross")}
_MOST_NAMED = 30


def _course(found: ArtefactValue, display: Display) -> list[Row]:
    """A step has two entries with one date, between which a new stretch begins."""
    rows: list[Row] = []
    for day, figure in found.line:
        stretch = rows[-1]["stretch"] + (rows[-1]["date"] == str(day)) if rows else 0
        value, u = (float(display.scaled(number)) for number in figure)
        rows.append({"date": str(day), "value": value, "u": u, "stretch": stretch})
    return rows


def _artefact(view: PointView, found: ArtefactValue) -> Graph | None:
    """Without whole dates, the measurements stand by laboratory."""
    artefact, display, (once, repeated, monitors) = found.artefact, view.display, _RUNS
    labs = [run.lab for each in view.point.artefacts for run in each.artefact.runs]
    rows = [
        measured(run.lab, f"{run.lab} {run.date}".strip(), series, float(run.value), float(run.u), display)
        | {"lab": run.lab, "date": str(run.day)}
        for run in artefact.runs
        for series in [monitors if run.monitor else repeated if labs.count(run.lab) > 1 else once]
    ]
    title = f"Measurements of {artefact.name or 'the artefact'} in {view.title}"
    quantity = f"Value of {artefact.name}" if artefact.name else "Value"
    if len({day for day, _ in found.line}) < 2:
        stable = not artefact.drift and not artefact.steps
        return values(title, rows, _RUNS, (quantity, display), found.reference) if stable else None
    course, named = _course(found, display), len(rows) <= _MOST_NAMED
    low, high = scales.whole((row["value"], row["u"]) for row in (*rows, *course))
    given = scales.value_axis(quantity, display.unit, (low, high + 0.17 * (high - low) * named))
    series = {name: marker for name, marker in _RUNS.items() if any(row["series"] == name for row in rows)}
    filling = Filling({"rows": rows, "course": course}, given | scales.styled(series, (), 60), scales.WIDTH, 260)
    return Graph(title, (kind("artefact", legend=len(series) > 1, labels=named), filling))


def link_name(link: Link) -> str:
    return f"link-{slug(link.group)}"


def _link(view: PointView, link: Link) -> Graph:
    display, name = Display() if link.ratio else view.display, link.noun.capitalize()
    rows = [measured(one.lab, one.lab, name, one.value, one.u, display) | {"lab": one.lab} for one in link.labs]
    title = f"The {link.noun}s that link {link.group} to {view.title}"
    return values(title, rows, {name: style(1)}, (name, display), link.mean, height=170)


def _posteriors(view: PointView) -> Iterator[tuple[str, Graph]]:
    evaluation, display, texts = view.point.evaluation, view.display, interval_texts(view)
    r = evaluation.reference
    for name, (abscissae, densities) in (evaluation.posteriors or {}).items():
        quantity, estimate, u, interval = {
            "x_R": ("Reference value", r.value, r.u, r.interval),
            "tau": ("Dark uncertainty τ", r.tau or 0, r.tau or 0, r.tau_interval),
        }[name]
        if not interval:
            continue
        per_unit = replace(display, power=-display.power)
        rows = [
            {"value": float(display.scaled(x)), "density": float(f"{per_unit.scaled(density):.4g}")}
            for x, density in zip(abscissae, densities, strict=True)
        ]
        mark = {
            "value": float(display.scaled(estimate)),
            "title": with_unit(display.measure(estimate, u)[0], display.unit),
            "interval": " to ".join(with_unit(end, display.unit) for end in texts[name]),
        }
        given = scales.value_axis(quantity, display.unit, (rows[0]["value"], rows[-1]["value"])) | scales.styled({})
        given["band"] = [float(display.scaled(end)) for end in interval]
        filling = Filling({"rows": rows, "estimate": [mark]}, given, 410, 170)
        title = f"Posterior of the {quantity.lower()} of {view.title}"
        yield "posterior-tau" if name == "tau" else "posterior-value", Graph(title, (kind("density"), filling))


def graphs(view: PointView) -> Iterator[tuple[str, Graph]]:
    artefacts = view.point.artefacts
    for found, name in zip(artefacts, distinct_slugs(f"artefact {a.artefact.name}" for a in artefacts), strict=True):
        if graph := _artefact(view, found):
            yield name, graph
    yield from ((link_name(link), _link(view, link)) for link in view.point.links)
    yield from _posteriors(view)
