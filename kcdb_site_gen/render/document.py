"""An evaluated comparison as its pages and exports get it."""

import json
from functools import cached_property
from typing import TYPE_CHECKING, Any

from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import UsageError, quoted, suggest
from kcdb_site_gen.model.report import Report
from kcdb_site_gen.render.data.evaluation import as_json
from kcdb_site_gen.render.points import Points
from kcdb_site_gen.render.view import PointView, views_of

if TYPE_CHECKING:
    from kcdb_site_gen.render.charts.graph import Graph


class Document:
    """`id`, `draft` and `data()` are public. The charts are imported late, since `evaluate` needs none."""

    def __init__(self, report: Report, every_chart: bool = False) -> None:
        """Without `every_chart`, the exports have the main graphs alone."""
        self.report, self.id, self.draft = report, report.config.id, report.config.draft
        self.views, self.every_chart = views_of(report, self._graphs_of), every_chart

    def data(self) -> dict[str, Any]:
        """The content of data.json."""
        return dict(json.loads("".join(as_json(self.views))))

    @cached_property
    def points(self) -> Points:
        return Points(self.views)

    def _graphs_of(self, view: PointView) -> "dict[str, Graph]":
        from kcdb_site_gen.render.charts import catalogue

        return catalogue.of_point(view, self.data)

    @cached_property
    def graphs(self) -> "dict[str, Graph]":
        """Those across its points, if it has any."""
        from kcdb_site_gen.render.charts import catalogue

        return catalogue.across(self.points, self.data) if self.report.has_points else {}

    def main_graph(self, point: str | None) -> "Graph":
        if point is None and self.report.has_points:
            return self.graphs["overview"]
        for view in self.views:
            if point_key(view.point.name) == point_key(point and str(point)):
                return self._graphs_of(view)["equivalence"]
        names = [view.point.name for view in self.views if view.point.name]
        raise UsageError(f"{self.id} has no point {quoted(point)}{suggest(str(point), names)}")
