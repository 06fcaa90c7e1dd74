"""What the pages show of a comparison with several points as a whole."""

from collections.abc import Sequence
from functools import partial

from markupsafe import Markup

from kcdb_site_gen.model.evaluation import Step
from kcdb_site_gen.render.charts.of_points import profile_names, profiles_remark
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.pages.point_context import Context, settings
from kcdb_site_gen.render.sentences.cautions import cautions_across
from kcdb_site_gen.render.sentences.degrees import what_U_is
from kcdb_site_gen.render.sentences.fits import artefacts_statement
from kcdb_site_gen.render.sentences.headline import headline_across
from kcdb_site_gen.render.sentences.points import (
    at_points,
    by_method,
    estimator_sentence,
    exclusion_sentences,
    link_sentences,
    point_link,
)
from kcdb_site_gen.render.tables import of_points
from kcdb_site_gen.render.tables.catalogue import name_in
from kcdb_site_gen.render.tables.table import Series, Table, side_by_side
from kcdb_site_gen.render.text import Text, filled, joined
from kcdb_site_gen.render.view import PointView

_PAGES = {"index.html": "graph", "matrix.html": "matrix", "diagnostics.html": "diagnostics"}


def _as_at(views: Sequence[PointView], statements: Sequence[object]) -> Text:
    """Says that a statement is that of the first of these points, if the others' have other numbers."""
    if len(set(statements)) == 1:
        return Text()
    template = "The numbers in what follows are those at {}. Each point’s page has its own."
    return filled(template, point_link(views[0], "index.html#method"))


class Overview:
    def __init__(self, document: Document, linker: Linker) -> None:
        self._points, self._catalogue, self._linker = document.points, document.catalogue, linker
        self.views, self.graphs = document.points.views, document.graphs
        self._profiles = profile_names(document.points)
        self.alone = [same_unit[0] for same_unit in document.points.by_unit if len(same_unit) == 1]
        """The points that share their unit with no other."""
        self.profiles_remark = profiles_remark(document.points)
        self.what_U_is = what_U_is(self.views)
        self.fractions = " or ".join(dict.fromkeys(view.fractions for view in self.views if view.relative))

    def points(self, page: str) -> Table:
        """The reference values, with each point's name leading to this page of it."""
        columns = of_points.reference_columns(
            self._points, self._catalogue.from_markdown, partial(point_link, page=page)
        )
        pages = [joined((point_link(view, *entry) for entry in _PAGES.items()), ", ") for view in self.views]
        return side_by_side("Reference values", [*columns, Series("Pages", pages)])

    def degrees(self, labs: Sequence[str]) -> Table:
        """The figures of these laboratories' graphs."""
        return of_points.degrees_by_lab(self._points, labs)

    def profile(self, lab: str) -> Markup:
        """One graph for the points of each unit."""
        graphs = (self.graphs[name] for name in self._profiles[lab] if name in self.graphs)
        return Markup().join(graph.html(self._linker.lab(lab)) for graph in graphs)

    def _methods(self) -> list[Context]:
        groups = by_method(self._points)
        inferred = self._points.report.config.reference.inferred
        return [
            {
                "where": at_points(views, self.views) if len(groups) > 1 else "",
                "as_at": _as_at(views, [(v.point.evaluation.statement, str(v.point.settings)) for v in views]),
                "statement": views[0].point.evaluation.statement,
                "reference": views[0].point.evaluation.reference,
                "settings": settings(views[0].point.settings, inferred),
            }
            for views in groups
        ]

    def _plugins(self) -> list[Context]:
        """Each use of a plugin once, as it acted at its first point."""
        uses: dict[tuple[str, str], dict[PointView, Step]] = {}
        for view in self.views:
            for step in view.point.steps:
                uses.setdefault((step.plugin, str(step.settings)), {})[view] = step
        entries = []
        for steps in uses.values():
            views, first = list(steps), next(iter(steps.values()))
            entries.append(
                {
                    "step": first,
                    "where": at_points(views, self.views, "index.html#plugins"),
                    "as_at": _as_at(views, [(step.notes, step.statements) for step in steps.values()]),
                    "settings": settings(first.settings, first.inferred),
                }
            )
        return entries

    def _circulations(self) -> list[Context]:
        """The travelling standards of each table, with the statement of its first point."""
        statements: dict[str, dict[PointView, str]] = {}
        for view in self.views:
            for circulation in view.point.evaluation.inputs.circulations:
                statements.setdefault(circulation.group, {})[view] = artefacts_statement(circulation)
        entries = []
        for group, by_point in statements.items():
            views = list(by_point)
            entries.append(
                {
                    "group": group,
                    "as_at": _as_at(views, list(by_point.values())),
                    "statement": by_point[views[0]],
                    "artefacts": self._catalogue.across().get(name_in(views[0], "artefacts", group), ""),
                    "steps": self._catalogue.across().get(name_in(views[0], "steps", group), ""),
                }
            )
        return entries

    def main(self) -> Context:
        """What only the first page shows. Further pages have more laboratories' graphs."""
        points = self._points
        return {
            "tables": self._catalogue.across(),
            "headline": headline_across(points),
            "cautions": cautions_across(self.views),
            "estimator": estimator_sentence(points),
            "exclusions": exclusion_sentences(points),
            "links": link_sentences(points),
            "normalized_errors": of_points.normalized_errors(points, point_link),
            "degrees": of_points.degrees(points, point_link),
            "results": of_points.results(points, point_link),
            "factors": [of_points.link_factors(points, group, point_link) for group in points.linked_by_raw_results],
            "circulations": self._circulations(),
            "plugins": self._plugins(),
            "methods": self._methods(),
        }
