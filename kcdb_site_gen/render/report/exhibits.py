"""The report's tables and charts by name, each with its caption and its anchor. Outline and prose both draw on them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import TYPE_CHECKING

from kcdb_site_gen.model.problems import ContentError, Log, quoted, suggest
from kcdb_site_gen.render.blocks import CitedWork, PlacedChart, PlacedTable
from kcdb_site_gen.render.prose.spans import InlineReader
from kcdb_site_gen.render.report import tables as report_tables
from kcdb_site_gen.render.report.acronyms import acronyms
from kcdb_site_gen.render.report.captions import at_point, chart_subject
from kcdb_site_gen.render.report.submissions import CAPTION, groups_at, submissions
from kcdb_site_gen.render.tables import of_diagnostics
from kcdb_site_gen.render.tables.catalogue import Tables, name_in
from kcdb_site_gen.render.tables.table import Table
from kcdb_site_gen.render.text import Text
from kcdb_site_gen.render.view import MATRIX_LIMIT, PointView

if TYPE_CHECKING:
    from kcdb_site_gen.render.charts.graph import Graph

Exhibit = PlacedTable | PlacedChart | CitedWork
_RESERVED = {"participants", "submissions", "budgets", "methods", "references"}
_RESERVED |= {"degrees", "results", "matrix", "releases"}
_MOST_COLUMNS = 9
_MAY_BE_EMPTY = ("releases", "revisions", "covariances")
"""To place one of these where it has no rows is no error, so that prose can be written before the data are in."""


def anchor_of(kind: str, name: str, view: PointView | None = None) -> str:
    """No heading of the pilot's has such an anchor, since a slug holds no underscore."""
    point = view.folder.removeprefix("points/").removesuffix("/") if view else ""
    return "_".join(filter(None, [kind, name, point]))


def _placed(table: Table | None, name: str, view: PointView | None = None, caption: str = "") -> list[PlacedTable]:
    if not table:
        return []
    return [PlacedTable(table, Text(caption or table.caption, at_point(view)), anchor_of("tab", name, view))]


class Exhibits:
    """Each method gives a list, which is empty if there is nothing to show. `view` None means all points."""

    def __init__(self, tables: Tables, across: "Callable[[], Mapping[str, Graph]]", inline: InlineReader) -> None:
        self._tables, self._across, self._inline = tables, across, inline
        self.points, self.report = tables.points, tables.points.report
        self.views = self.points.views
        self.only_view = None if self.report.has_points else self.views[0]
        """The point of a comparison that has no others."""
        self._details = {details.config.name: details for details in self.report.comparison.details}
        self._detail_tables: dict[str, Table] = {}
        taken = self._details.keys() & _RESERVED
        if taken:
            raise ContentError(f'key "details": the name "{min(taken)}" is taken', self.report.comparison.place)

    def _catalogue(self, view: PointView | None) -> Mapping[str, Table]:
        return self._tables.of_point(view) if view else self._tables.across()

    def table(self, name: str, view: PointView | None, caption: str = "") -> list[PlacedTable]:
        """One of the tables that the site's other pages have too."""
        return _placed(self._catalogue(view).get(name), name, view, caption)

    def of_travelling(self, kind: str, group: str, view: PointView | None) -> list[PlacedTable]:
        """`kind` is "artefacts", "steps" or "measurements"."""
        linked = "" if group == self.report.config.id else f" of {group}"
        subject = {
            "artefacts": f"Travelling standards{linked}",
            "steps": f"Steps in the travelling standards{linked}",
            "measurements": f"Measurements of the travelling standards{linked}",
        }
        return self.table(name_in(self.views[0], kind, group), view, subject[kind])

    @property
    def travelling_groups(self) -> list[str]:
        """The comparisons whose standards travelled."""
        circulations = (one for view in self.views for one in view.point.evaluation.inputs.circulations)
        return list(dict.fromkeys(circulation.group for circulation in circulations))

    def participants(self) -> list[PlacedTable]:
        return _placed(report_tables.participants(self.report), "participants")

    def submissions(self, view: PointView) -> list[PlacedTable]:
        """A table for the comparison itself, and one for each that is linked to it."""
        placed = []
        for group in groups_at(view):
            caption = CAPTION if group == view.config.id else f"Results of {group} as reported"
            placed += _placed(submissions(view, group), name_in(view, "submissions", group), view, caption)
        return placed

    def results_and_degrees(self, view: PointView) -> list[PlacedTable]:
        """For one of several points. They share a table if that stays narrow, so that a page holds the point."""
        if groups_at(view) == [view.config.id]:
            table = submissions(view, view.config.id, with_degrees=True)
            if len(table.headings) <= _MOST_COLUMNS:
                return _placed(table, "submissions", view, f"{CAPTION}, and degrees of equivalence,")
        return [*self.submissions(view), *self.table("degrees", view)]

    def own_references(self, view: PointView) -> list[PlacedTable]:
        return _placed(report_tables.own_references(view), "own_references", view)

    def check(self, log: Log) -> None:
        """Read the Markdown in the pilot's tables and references, for its errors."""
        makers: list[Callable[[], object]] = [partial(self.detail, name) for name in self._details]
        for make in [*makers, self.budgets, self.references]:
            with log.catch():
                make()

    def detail(self, name: str) -> list[PlacedTable]:
        if name not in self._detail_tables:
            self._detail_tables[name] = report_tables.detail_table(self._details[name], self.report, self._inline)
        return _placed(self._detail_tables[name], f"detail_{name}")

    def differences_from_publication(self) -> list[PlacedTable]:
        placed = []
        for view in self.views:
            different = [figure for figure in view.point.audit if figure.verdict == "different"]
            table = of_diagnostics.audit(view, different)
            placed += _placed(table, "audit_different", view, "Figures that differ from the publication")
        return placed

    def budgets(self) -> list[PlacedTable]:
        budgets = (report_tables.budget_table(total, self.report, self._inline) for total in self.report.budgets)
        return [placed for serial, table in enumerate(budgets, 1) for placed in _placed(table, f"budget_{serial}")]

    def acronyms(self) -> list[PlacedTable]:
        return _placed(acronyms(self.report.methods), "methods")

    def references(self) -> list[CitedWork]:
        return [
            CitedWork(report_tables.cited_work(citation, self.report, self._inline), f"reference_{n}", str(n))
            for n, citation in enumerate(self.report.config.citations, 1)
        ]

    def graphs(self, view: PointView | None) -> "Mapping[str, Graph]":
        return view.graphs if view else self._across()

    def chart(self, name: str, view: PointView | None) -> list[PlacedChart]:
        graph = self.graphs(view).get(name)
        if not graph:
            return []
        subject = chart_subject(name, graph, [view] if view else self.views, view)
        return [PlacedChart(graph, subject, anchor_of("fig", name, view))]

    def main_chart(self, view: PointView | None) -> list[PlacedChart]:
        return self.chart("equivalence" if view else "overview", view)

    def artefact_charts(self, view: PointView) -> list[PlacedChart]:
        names = [name for name, graph in view.graphs.items() if name.startswith("artefact") and not graph.added]
        return [chart for name in names for chart in self.chart(name, view)]

    def added_charts(self, view: PointView | None) -> list[PlacedChart]:
        """Those that plugins have made."""
        return [chart for name, graph in self.graphs(view).items() if graph.added for chart in self.chart(name, view)]

    def named_chart(self, name: str, view: PointView | None) -> list[PlacedChart]:
        """What {{ graph: name }} places, or without a name the main graph."""
        charts = self.chart(name, view) if name else self.main_chart(view)
        if not charts:
            raise ContentError(f"there is no graph {quoted(name)}{suggest(name, self.graphs(view))}")
        return charts

    def named_table(self, name: str, view: PointView | None) -> Sequence[Exhibit]:
        """What {{ table: name }} places."""
        views = [view] if view else self.views

        def travelling(*kinds: str) -> list[PlacedTable]:
            groups = self.travelling_groups
            return [placed for group in groups for kind in kinds for placed in self.of_travelling(kind, group, view)]

        makers: dict[str, Callable[[], Sequence[Exhibit]]] = {
            "participants": self.participants,
            "submissions": lambda: [placed for one in views for placed in self.submissions(one)],
            "budgets": self.budgets,
            "methods": self.acronyms,
            "references": self.references,
        }
        if self.travelling_groups:
            makers["artefacts"] = partial(travelling, "artefacts", "steps")
            makers["measurements"] = partial(travelling, "measurements")
        makers |= {detail: partial(self.detail, detail) for detail in self._details}
        if name in makers:
            return makers[name]()
        placed = self.table(name, view)
        if placed or name in _MAY_BE_EMPTY:
            return placed
        if name == "matrix" and view:
            raise ContentError(f"a matrix of more than {MATRIX_LIMIT} laboratories is a download only")
        if not view and name in self._catalogue(self.views[0]):
            raise ContentError(f'name the point, as in "at {self.views[0].point.name}"')
        raise ContentError(f"there is no table {quoted(name)}{suggest(name, [*makers, *self._catalogue(view)])}")
