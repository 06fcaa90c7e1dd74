"""The few figures with which a comparison's page opens, and the caption of its graph."""

from collections.abc import Sequence
from typing import NamedTuple

from kcdb_site_gen.model.evaluation import FitParameter, PosteriorOf
from kcdb_site_gen.model.magnitude import readable
from kcdb_site_gen.model.problems import count
from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.render.points import Points
from kcdb_site_gen.render.sentences.degrees import expansion
from kcdb_site_gen.render.sentences.evaluation import interval_texts
from kcdb_site_gen.render.sentences.fits import origin_phrase
from kcdb_site_gen.render.text import Text, filled, lab_name, listed, symbol
from kcdb_site_gen.render.typography import minus, with_unit
from kcdb_site_gen.render.view import PointView

_INFERRED = " (rests on an inferred parameter)"


class Fact(NamedTuple):
    """One figure of a headline."""

    label: str
    value: str
    remark: str = ""


def _interval(view: PointView, name: PosteriorOf) -> str:
    ends = interval_texts(view).get(name)
    return f"95 %: {minus(ends[0])} to {with_unit(ends[1], view.display.unit)}" if ends else ""


def _common_reference(view: PointView) -> list[Fact]:
    point, reference, unit = view.point, view.point.evaluation.reference, view.display.unit
    label = f"Reference value{origin_phrase(point)}" + (", as stated" if reference.stated else "")
    value = symbol("x_R") + f" = {with_unit(view.reference[0], unit)}"
    u = symbol("u_R") + f" = {with_unit(view.reference[1], unit)}"
    facts = [
        Fact(label, value + _INFERRED if ("x_R", "", "") in point.inferred else value, _interval(view, "x_R")),
        Fact("Standard uncertainty", u + _INFERRED if ("u_R", "", "") in point.inferred else u),
    ]
    if reference.tau:
        tau = symbol("τ") + f" = {with_unit(view.display.uncertainty(reference.tau), unit)}"
        facts.append(Fact("Dark uncertainty", tau, _interval(view, "tau")))
    return facts


def _parameter(parameter: FitParameter, u: float) -> Fact:
    display = readable(Display(parameter.unit), u)
    value_text, u_text = (with_unit(text, display.unit) for text in display.measure(parameter.value, u))
    return Fact(parameter.name, symbol(parameter.symbol) + f" = {value_text}", symbol("u") + f" = {u_text}")


def _agreement(views: Sequence[PointView]) -> Fact:
    degrees = [degree for view in views for degree in view.degrees]
    agreeing = sum(not degree.outside for degree in degrees)
    without_tau = sum(not degree.outside_without_tau for degree in degrees)
    remark = f"{without_tau} without " + symbol("τ") if without_tau != agreeing else ""
    return Fact("Agree within " + symbol("U"), f"{agreeing} of {len(degrees)}", remark)


def headline(view: PointView) -> list[Fact]:
    reference = view.point.evaluation.reference
    facts = [Fact("Reference value", "Each laboratory’s own")] if view.per_result else _common_reference(view)
    facts += [_parameter(parameter, parameter.u) for parameter in reference.parameters if parameter.u is not None]
    if view.lists_contributors and not reference.stated:
        facts.append(Fact(f"{reference.title} of", count(reference.n, "result")))
    return [*facts, _agreement([view])]


def headline_across(points: Points) -> list[Fact]:
    """For a comparison with several points."""
    titles = dict.fromkeys(view.point.evaluation.reference.title for view in points.views)
    return [
        Fact("Reference values", ", ".join(titles)),
        Fact("Points", str(len(points.views))),
        Fact("Laboratories", str(len(points.labs))),
        _agreement(points.views),
    ]


def graph_caption(view: PointView) -> Text:
    """For the graph of the degrees of equivalence."""
    template = "Degrees of equivalence {} with bars of ±{} ({})"
    caption = filled(template, symbol("D_i"), symbol("U_i"), expansion(view))
    if view.relative:
        caption += f", as {view.fractions}"
    if view.config.reference.leave_one_out:
        caption += ", each contributor against the reference value of the others"
    if outside := [lab_name(degree.result.lab) for degree in view.degrees if degree.outside]:
        caption += ". The bar misses the zero line for " + listed(outside)
    return caption + "."
