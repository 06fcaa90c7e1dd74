"""A comparison with several points, seen as a whole."""

from collections.abc import Mapping, Sequence
from urllib.parse import quote

from markupsafe import Markup

from kcdb_site_gen.render.charts.of_points import profile_names, unequal
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.sentences.evaluation import p_value
from kcdb_site_gen.render.sentences.fits import origin_phrase
from kcdb_site_gen.render.tables.html import Cell, Number, Section, optional, table
from kcdb_site_gen.render.tables.results import degree_cells
from kcdb_site_gen.render.typography import symbol, written
from kcdb_site_gen.render.view import PointView, meaning_of_U

_PAGES = {"index.html": "graph", "matrix.html": "matrix", "diagnostics.html": "diagnostics"}


def _link(view: PointView, page: str, words: str = "") -> Markup:
    return Markup('<a class="whole" href="{}{}">{}</a>').format(quote(view.folder), page, words or view.point.name)


class Overview:
    def __init__(self, document: Document, linker: Linker, measurands: Mapping[str, Markup]) -> None:
        self._report, self._linker, self._measurands = document.report, linker, measurands
        self.views, self.by_lab, self.graphs = document.points.views, document.points.labs, document.graphs
        self._profiles = profile_names(document.points)
        self.alone = [some[0] for some in document.points.by_unit if len(some) == 1]
        """The points that share their unit with no other."""
        self.unequal = any(map(unequal, document.points.by_unit))
        self.meaning_of_U = meaning_of_U(self.views)
        self.fractions = " or ".join(dict.fromkeys(filter(None, (view.fractions for view in self.views))))

    def points(self, page: str) -> Markup:
        rows: list[list[Cell]] = []
        shared = len({view.display.unit for view in self.views}) == 1
        for view in self.views:
            test, measurand, tau = view.point.consistency, view.config.measurand, view.point.evaluation.reference.tau
            rows.append(
                [
                    _link(view, page),
                    "" if measurand == self._report.config.measurand else self._measurands[measurand],
                    *(["", ""] if view.per_result else map(Number, view.reference)),
                    Number(view.display.measure(0, tau)[1]) if tau else "",
                    "" if shared else written(view.display.unit),
                    "Each laboratory’s own" if view.per_result else origin_phrase(view.point).strip(),
                    Number(str(len(view.labs))),
                    "" if test.p is None else p_value(test.p) + ", not consistent" * (not test.passed),
                    Markup(", ").join(_link(view, *other) for other in _PAGES.items()),
                ]
            )
        unit = self.views[0].display.unit if shared else ""
        heads = [self._report.config.point_name, "Measurand", *(symbol(s, unit) for s in ("x_R", "u_R", "τ")), "Unit"]
        heads += ["Reference value", "Laboratories", Markup("<i>p</i> of <i>χ</i>²"), "Pages"]
        return table("Reference values", heads, rows)

    def normalized_errors(self) -> Markup:
        def cell(view: PointView, i: int | None) -> Cell:
            return "" if i is None else optional(view.degrees[i].En, 2, view.degrees[i].outside)

        rows = [[self._linker.lab(lab), *map(cell, self.views, own)] for lab, own in self.by_lab.items()]
        heads = ["Laboratory", *(_link(view, "index.html") for view in self.views)]
        note = "A laboratory has none where it has no result, or where U is zero."
        return table("En of each laboratory at each point", heads, rows, note)

    def degrees(self, labs: Sequence[str]) -> Markup:
        """The figures of these laboratories' graphs."""
        shared = len({view.degree_display.unit for view in self.views}) == 1
        rows: list[list[Cell] | Section] = []
        for lab in labs:
            rows.append(Section(self._linker.lab(lab)))
            rows += [
                [view.point.name or "", *degree_cells(view, i), "" if shared else written(view.degree_display.unit)]
                for view, i in zip(self.views, self.by_lab[lab], strict=True)
                if i is not None
            ]
        unit = self.views[0].degree_display.unit if shared else ""
        heads = [self._report.config.point_name, symbol("D_i", unit), symbol("U_i", unit), "Unit"]
        return table("Degrees of equivalence at each point", heads, rows)

    def profile(self, lab: str) -> Markup:
        """One graph for the points of each unit."""
        graphs = (self.graphs[name] for name in self._profiles[lab] if name in self.graphs)
        return Markup().join(graph.html(self._linker.lab(lab)) for graph in graphs)
