"""All the charts of a comparison by name, as its plugins leave them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from kcdb_site_gen.model.charts import Subject
from kcdb_site_gen.render.charts import of_degrees, of_diagnostics, of_fits, of_points
from kcdb_site_gen.render.charts.graph import Graph, prepared
from kcdb_site_gen.render.points import Points
from kcdb_site_gen.render.sentences.evaluation import LEFT_OUT
from kcdb_site_gen.render.view import MATRIX_LIMIT, PointView, meaning_of_U, status

Data = Callable[[], dict[str, Any]]


def _heading(graph: Graph, views: Sequence[PointView]) -> str:
    """A file must say by itself which draft it is, and where D and U are not the usual ones."""
    config = views[0].report.config
    notes = [status(config), graph.heading]
    if graph.plugin and len(views) == 1 and views[0].label:  # a plugin's title may not name the point
        notes.insert(0, views[0].title)
    fractions = dict.fromkeys(view.fractions for view in views if view.fractions)
    if graph.expanded and fractions:
        notes.append(f"Relative figures are {' or '.join(fractions)}")
    if graph.expanded and any(view.point.evaluation.k != 2 for view in views):
        notes.append(f"U is {meaning_of_U(views)}")
    if graph.expanded and config.reference.leave_one_out:
        notes.append(LEFT_OUT)
    return ". ".join(filter(None, notes))


def _as_offered(
    graphs: Mapping[str, Graph], views: Sequence[PointView], point: str | None, data: Data
) -> dict[str, Graph]:
    """The graphs as the plugins leave them, each with what it must say as a file."""
    report = views[0].report
    subject = Subject(comparison=report.config.id, point=point, data=data, estimator=report.config.reference.estimator)
    return {
        name: replace(graph, heading=_heading(graph, views), titled=point is not None)
        for name, graph in prepared(graphs, report.chart_tools, subject).items()
    }


def of_point(view: PointView, data: Data) -> dict[str, Graph]:
    graphs = {"equivalence": of_degrees.equivalence(view)}
    if 1 < len(view.labs) <= MATRIX_LIMIT:
        graphs["pairs"] = of_degrees.pairs(view)
    graphs |= of_fits.graphs(view)
    graphs |= of_diagnostics.graphs(view)
    return _as_offered(graphs, [view], view.point.name, data)


def across(points: Points, data: Data) -> dict[str, Graph]:
    graphs = {"overview": of_points.together(points), **of_points.profiles(points)}
    return _as_offered(graphs, points.views, None, data)
