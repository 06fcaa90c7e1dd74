"""All the charts of a comparison by name, as its plugins leave them."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from kcdb_site_gen.model.charts import Subject
from kcdb_site_gen.render.charts import of_degrees, of_diagnostics, of_fits, of_points
from kcdb_site_gen.render.charts.graph import Graph, adjusted
from kcdb_site_gen.render.points import Points
from kcdb_site_gen.render.sentences.evaluation import LEFT_OUT
from kcdb_site_gen.render.sheet import DRAFT, MATRIX_LIMIT, Sheet, meaning_of_U

Data = Callable[[], dict[str, Any]]


def _finished(graphs: Mapping[str, Graph], sheets: Sequence[Sheet], subject: Subject) -> dict[str, Graph]:
    """A file must say by itself that it is a draft, and where U is not the usual k = 2."""
    report, usual = sheets[0].report, all(s.point.evaluation.coverage == "k = 2" for s in sheets)
    draft = [DRAFT] * report.config.draft
    coverage = [f"U is {meaning_of_U(sheets)}"] * (not usual)
    coverage += [LEFT_OUT] * report.config.reference.leave_one_out
    return {
        name: replace(graph, heading=". ".join(filter(None, [*draft, graph.heading, *coverage * graph.expanded])))
        for name, graph in adjusted(graphs, report.adjust_charts, subject).items()
    }


def of_point(sheet: Sheet, data: Data) -> dict[str, Graph]:
    graphs = {"equivalence": of_degrees.equivalence(sheet)}
    if 1 < len(sheet.labs) <= MATRIX_LIMIT:
        graphs["pairs"] = of_degrees.pairs(sheet)
    graphs |= of_fits.graphs(sheet)
    graphs |= of_diagnostics.graphs(sheet)
    return _finished(graphs, [sheet], Subject(comparison=sheet.config.id, point=sheet.point.name, data=data))


def across(points: Points, data: Data) -> dict[str, Graph]:
    graphs = {"overview": of_points.together(points), **of_points.profiles(points)}
    return _finished(graphs, points.sheets, Subject(comparison=points.sheets[0].config.id, data=data))
