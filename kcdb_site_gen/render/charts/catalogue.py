"""All the charts of a comparison by name, as its plugins leave them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from kcdb_site_gen.model.charts import Subject
from kcdb_site_gen.render.charts import of_degrees, of_diagnostics, of_fits, of_points
from kcdb_site_gen.render.charts.graph import Graph, adjusted
from kcdb_site_gen.render.points import Points
from kcdb_site_gen.render.sentences.evaluation import LEFT_OUT
from kcdb_site_gen.render.view import DRAFT, MATRIX_LIMIT, PointView, meaning_of_U

Data = Callable[[], dict[str, Any]]


def _finished(graphs: Mapping[str, Graph], views: Sequence[PointView], subject: Subject) -> dict[str, Graph]:
    """A file must say by itself that it is a draft, and where U is not the usual k = 2."""
    report, usual = views[0].report, all(s.point.evaluation.coverage == "k = 2" for s in views)
    draft = [DRAFT] * report.config.draft
    coverage = [f"U is {meaning_of_U(views)}"] * (not usual)
    coverage += [LEFT_OUT] * report.config.reference.leave_one_out
    return {
        name: replace(graph, heading=". ".join(filter(None, [*draft, graph.heading, *coverage * graph.expanded])))
        for name, graph in adjusted(graphs, report.chart_tools.adjust, subject).items()
    }


def of_point(view: PointView, data: Data) -> dict[str, Graph]:
    graphs = {"equivalence": of_degrees.equivalence(view)}
    if 1 < len(view.labs) <= MATRIX_LIMIT:
        graphs["pairs"] = of_degrees.pairs(view)
    graphs |= of_fits.graphs(view)
    graphs |= of_diagnostics.graphs(view)
    return _finished(graphs, [view], Subject(comparison=view.config.id, point=view.point.name, data=data))


def across(points: Points, data: Data) -> dict[str, Graph]:
    graphs = {"overview": of_points.together(points), **of_points.profiles(points)}
    return _finished(graphs, points.views, Subject(comparison=points.views[0].config.id, data=data))
