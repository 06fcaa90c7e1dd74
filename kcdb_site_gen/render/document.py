"""An evaluated comparison as its pages and exports get it."""

import json
from collections.abc import Callable, Mapping
from functools import cached_property
from typing import TYPE_CHECKING, Any

from kcdb_site_gen.model.charts import Picture
from kcdb_site_gen.model.problems import Log, UsageError, quoted, suggest
from kcdb_site_gen.model.report import Report
from kcdb_site_gen.model.submissions import Submission
from kcdb_site_gen.render.data.evaluation import as_json
from kcdb_site_gen.render.points import Points
from kcdb_site_gen.render.tables.catalogue import Tables
from kcdb_site_gen.render.tables.table import Table
from kcdb_site_gen.render.view import PointView, status, view_named, views_of

if TYPE_CHECKING:
    from kcdb_site_gen.render.blocks import ReportContent
    from kcdb_site_gen.render.charts.graph import Graph

ReadFile = Callable[[str], bytes | None]
"""Gives the content of the file with this name, or None if there is none."""


def _no_file(name: str) -> None:
    return None


class Document:
    """Each part is made when it is first asked for. docs/api.md lists the parts that are public.

    The charts and the prose are imported late, since `evaluate` needs neither.
    """

    def __init__(
        self,
        report: Report,
        every_chart: bool = False,
        *,
        read_file: ReadFile = _no_file,
        read_project_file: ReadFile = _no_file,
        log: Log | None = None,
    ) -> None:
        """Without `every_chart`, the exports of pictures have the main graphs alone.

        `read_file` takes a name in the comparison's folder, and `read_project_file` one in the project's.
        """
        config = report.config
        self.report, self.every_chart = report, every_chart
        self.id, self.draft, self.stage, self.issued = config.id, config.draft, config.stage, config.issued
        self.measurand = config.measurand
        self.status = status(config)
        self.views = views_of(report, self._graphs_of)
        self._read_file, self._read_project_file = read_file, read_project_file
        self._log = Log() if log is None else log

    def data(self) -> dict[str, Any]:
        """The content of data.json."""
        return dict(json.loads("".join(as_json(self.views))))

    def tables(self, point: str | None = None) -> dict[str, Table]:
        """The tables of a point by name, or without one those of the whole comparison."""
        from kcdb_site_gen.render.report.content import report_tables
        from kcdb_site_gen.render.report.submissions import all_submissions

        view = self._view(point)
        tables = dict(self.catalogue.of_point(view) if view else self.catalogue.across())
        if view and self.report.has_points:
            return tables | {"submissions": all_submissions([view])}
        return tables | report_tables(self.points)

    def content(self) -> "ReportContent":
        """The report from its title to its appendices, as the site's Report page has it."""
        from kcdb_site_gen.render.report.content import report_content

        return report_content(self.catalogue, lambda: self.graphs, self._read_file, self.warn)

    def charts(self, point: str | None = None) -> Mapping[str, Any]:
        """The Altair charts of a point by name, or without one those of the whole comparison."""
        from kcdb_site_gen.render.charts.graph import AltairCharts

        return AltairCharts(self._graphs_at(point))

    def picture(self, name: str, point: str | None = None) -> Picture:
        """One of `charts(point)`, drawn for a printed page."""
        graphs = self._graphs_at(point)
        if name not in graphs:
            raise UsageError(f"{self.id} has no chart {quoted(name)}{suggest(name, graphs)}")
        return graphs[name].picture()

    def submissions(self) -> list[Submission]:
        """Every row as its laboratory sent it, before any plugin, link or correction."""
        return list(self.report.submissions)

    def project_file(self, name: str) -> bytes | None:
        """The content of a file of the project, such as "templates/report.docx"; None if there is none."""
        return self._read_project_file(name)

    def warn(self, message: str, place: str = "") -> None:
        """Tell the user of something that the export could not do as it was asked."""
        self._log.warn(place or self.report.comparison.place, message)

    @cached_property
    def points(self) -> Points:
        return Points(self.views)

    @cached_property
    def catalogue(self) -> Tables:
        return Tables(self.points, self._from_markdown)

    @cached_property
    def graphs(self) -> "Mapping[str, Graph]":
        """Those across its points, if it has any."""
        from kcdb_site_gen.render.charts import catalogue

        return catalogue.across(self.points, self.data) if self.report.has_points else {}

    def main_graph(self, point: str | None) -> "Graph":
        view = self._view(point)
        return self._graphs_at(point)["equivalence" if view else "overview"]

    def _from_markdown(self, source: str) -> str:
        from kcdb_site_gen.render.prose.spans import InlineReader

        return InlineReader(warn=self.warn).phrase(source, self.report.comparison.place)

    def _view(self, point: str | None) -> PointView | None:
        """The view of the point with this name. It is None for the whole of a comparison that has points."""
        if point is None:
            return None if self.report.has_points else self.views[0]
        if named := view_named(self.views, str(point)):
            return named
        names = [view.point.name for view in self.views if view.point.name]
        raise UsageError(f"{self.id} has no point {quoted(point)}{suggest(str(point), names)}")

    def _graphs_at(self, point: str | None) -> "Mapping[str, Graph]":
        view = self._view(point)
        return view.graphs if view else self.graphs

    def _graphs_of(self, view: PointView) -> "Mapping[str, Graph]":
        from kcdb_site_gen.render.charts import catalogue

        return catalogue.of_point(view, self.data)
