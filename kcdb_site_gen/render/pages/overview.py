"""A comparison with several points, seen as a whole."""

from collections.abc import Mapping, Sequence
from urllib.parse import quote

from markupsafe import Markup

from kcdb_site_gen.render.charts.of_points import profile_names, unequal
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.sentences.evaluation import p_value
from kcdb_site_gen.render.sentences.fits import origin_phrase
from kcdb_site_gen.render.sheet import Sheet, meaning_of_U
from kcdb_site_gen.render.tables.html import Cell, Number, Section, optional, table
from kcdb_site_gen.render.tables.results import degree_cells
from kcdb_site_gen.render.typography import symbol, written

_PAGES = {"index.html": "graph", "matrix.html": "matrix", "diagnostics.html": "diagnostics"}


def _link(sheet: Sheet, page: str, words: str = "") -> Markup:
    return Markup('<a class="whole" href="{}{}">{}</a>').format(quote(sheet.folder), page, words or sheet.point.name)


class Overview:
    def __init__(self, document: Document, linker: Linker, measurands: Mapping[str, Markup]) -> None:
        self._report, self._linker, self._measurands = document.report, linker, measurands
        self.sheets, self.by_lab, self.graphs = document.points.sheets, document.points.labs, document.graphs
        self._profiles = profile_names(document.points)
        self.alone = [some[0] for some in document.points.by_unit if len(some) == 1]
        """The points that share their unit with no other."""
        self.unequal = any(map(unequal, document.points.by_unit))
        self.meaning_of_U = meaning_of_U(self.sheets)
        self.fractions = " or ".join(dict.fromkeys(filter(None, (sheet.fractions for sheet in self.sheets))))

    def points(self, page: str) -> Markup:
        rows: list[list[Cell]] = []
        shared = len({sheet.display.unit for sheet in self.sheets}) == 1
        for sheet in self.sheets:
            test, measurand, tau = sheet.point.consistency, sheet.config.measurand, sheet.point.evaluation.reference.tau
            rows.append(
                [
                    _link(sheet, page),
                    "" if measurand == self._report.config.measurand else self._measurands[measurand],
                    *(["", ""] if sheet.individual else map(Number, sheet.reference)),
                    Number(sheet.display.measure(0, tau)[1]) if tau else "",
                    "" if shared else written(sheet.display.unit),
                    "Each laboratory’s own" if sheet.individual else origin_phrase(sheet.point).strip(),
                    Number(str(len(sheet.labs))),
                    "" if test.p is None else p_value(test.p) + ", not consistent" * (not test.passed),
                    Markup(", ").join(_link(sheet, *other) for other in _PAGES.items()),
                ]
            )
        unit = self.sheets[0].display.unit if shared else ""
        heads = [self._report.config.point_name, "Measurand", *(symbol(s, unit) for s in ("x_R", "u_R", "τ")), "Unit"]
        heads += ["Reference value", "Laboratories", Markup("<i>p</i> of <i>χ</i>²"), "Pages"]
        return table("Reference values", heads, rows)

    def normalized_errors(self) -> Markup:
        def cell(sheet: Sheet, i: int | None) -> Cell:
            return "" if i is None else optional(sheet.degrees[i].En, 2, sheet.degrees[i].outside)

        rows = [[self._linker.lab(lab), *map(cell, self.sheets, own)] for lab, own in self.by_lab.items()]
        heads = ["Laboratory", *(_link(sheet, "index.html") for sheet in self.sheets)]
        note = "A laboratory has none where it has no result, or where U is zero."
        return table("En of each laboratory at each point", heads, rows, note)

    def degrees(self, labs: Sequence[str]) -> Markup:
        """The figures of these laboratories' graphs."""
        shared = len({sheet.degree_display.unit for sheet in self.sheets}) == 1
        rows: list[list[Cell] | Section] = []
        for lab in labs:
            rows.append(Section(self._linker.lab(lab)))
            rows += [
                [sheet.point.name or "", *degree_cells(sheet, i), "" if shared else written(sheet.degree_display.unit)]
                for sheet, i in zip(self.sheets, self.by_lab[lab], strict=True)
                if i is not None
            ]
        unit = self.sheets[0].degree_display.unit if shared else ""
        heads = [self._report.config.point_name, symbol("D_i", unit), symbol("U_i", unit), "Unit"]
        return table("Degrees of equivalence at each point", heads, rows)

    def profile(self, lab: str) -> Markup:
        """One graph for the points of each unit."""
        graphs = (self.graphs[name] for name in self._profiles[lab] if name in self.graphs)
        return Markup().join(graph.html(self._linker.lab(lab)) for graph in graphs)
