"""The captions of the report's charts. Each says enough for a reader who has not read the text."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

from kcdb_site_gen.render.report.wording import expansion
from kcdb_site_gen.render.sentences.evaluation import LEFT_OUT
from kcdb_site_gen.render.tables.catalogue import link_name
from kcdb_site_gen.render.text import Text, filled, joined, symbol
from kcdb_site_gen.render.view import PointView

if TYPE_CHECKING:
    from kcdb_site_gen.render.charts.graph import Graph


def at_point(view: PointView | None) -> str:
    """As in " at 100 mm"; empty for all points, and for a comparison without points."""
    return f" at {view.label}" if view and view.label else ""


def _of_degrees(views: Sequence[PointView], view: PointView | None) -> Text:
    if view:
        template = "Degrees of equivalence {}{}, with bars of ±{} ({})."
        sentences = [filled(template, symbol("D_i"), at_point(view), symbol("U_i"), expansion(views))]
    else:
        template = "Degrees of equivalence of all laboratories at each point. {} is the expanded uncertainty ({})."
        sentences = [filled(template, symbol("U"), expansion(views))]
    if view and view.fractions:
        sentences.append(Text(f"They are {view.fractions}."))
    if views[0].config.reference.leave_one_out:
        sentences.append(Text(f"{LEFT_OUT}."))
    return joined(sentences)


def chart_subject(name: str, graph: "Graph", views: Sequence[PointView], view: PointView | None) -> Text:
    """`views` are the points that the chart shows, and `view` is the one whose chart it is."""
    title, u = graph.title.removesuffix("."), symbol("u")
    if graph.added:
        return Text(f"{title}.")
    if name in ("equivalence", "overview"):
        return _of_degrees(views, view)
    for link in view.point.links if view else ():
        if name == link_name(link.group):
            subject = f"The {link.noun} of each laboratory that links {link.group}{at_point(view)}"
            return filled("{}, with a bar of ±{}. The line is the one used, with a band of ±{}.", subject, u, u)
    if name.startswith("artefact"):
        template = "{}, with bars of ±{}. The line is its fitted reference value, with a band of ±{}."
        return filled(template, title, u, symbol("u_R"))
    return Text(f"{title}.")
