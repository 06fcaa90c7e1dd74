"""The author's Markdown with computed figures and tables in it."""

import re
from collections.abc import Callable
from dataclasses import replace

from markupsafe import Markup, escape

from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, Log, quoted, suggest
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.render.charts.graph import Graph
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.prose import markdown
from kcdb_site_gen.render.prose.appendices import ReportTables
from kcdb_site_gen.render.sentences.evaluation import p_value
from kcdb_site_gen.render.tables import results
from kcdb_site_gen.render.tables.diagnostics import releases
from kcdb_site_gen.render.tables.matrix import matrix
from kcdb_site_gen.render.typography import with_unit
from kcdb_site_gen.render.view import MATRIX_LIMIT, PointView

_MORE = re.compile(r"^<!-- *more *-->[ \t]*$", re.MULTILINE)
_DEFINITION = re.compile(r"^ {0,3}\[[^\]\n]+\]:.*(?:\n(?:\n* {2,}|(?=[^\s\[#])).+)*", re.MULTILINE)
_SECTION_IDS = {"main", "degrees", "results", "plugins", "method", "published", "downloads", "record", "points"}
FIGURES = ("x_R", "u_R", "n", "tau", "chi2", "p", "birge", "x", "u", "D", "U")


class Prose:
    def __init__(
        self, document: Document, laboratories: Laboratories, linker: Linker, attach: Callable[[str], str | None]
    ) -> None:
        self._document, self._report, self._laboratories = document, document.report, laboratories
        self._linker, self._attach = linker, attach
        self._place = self._report.comparison.place.removesuffix("comparison.toml") + "report.md"
        self._placed: set[str] = set()
        self._tables = ReportTables(document, laboratories, linker, self._services()).by_name()

    def _services(self) -> markdown.Services:
        return markdown.Services(self._insert, self._attach, self._linker.text, set(_SECTION_IDS))

    def introduction(self) -> Markup:
        """report.md as far as the line <!-- more -->, with the footnotes that it refers to."""
        start, *rest = _MORE.split(self._report.comparison.prose, maxsplit=1)
        text = "\n\n".join([start, *_DEFINITION.findall("".join(rest))])
        return markdown.render(text, replace(self._services(), rest="report.html"), self._place)

    def full(self) -> tuple[Markup, list[tuple[str, str, Markup]]]:
        """All of report.md, and the name, title and HTML of each table that it has not placed itself."""
        self._placed, log = set(), Log()
        html, rest = Markup(), []
        with log.catch():
            html = markdown.render(_MORE.sub("", self._report.comparison.prose), self._services(), self._place)
        for name, (title, make) in self._tables.items():
            with log.catch():
                if name not in self._placed and (made := make()):
                    rest.append((name, title, made))
        log.raise_errors()
        return html, rest

    def _sheet(self, point: str | None) -> PointView:
        views = {point_key(s.point.name): s for s in self._document.views}
        if point_key(point) not in views:
            names = [s.point.name for s in self._document.views if s.point.name]
            if point:
                raise ContentError(f"there is no point {quoted(point)}{suggest(point, names)}")
            raise ContentError(f'name the point, as in "at {names[0]}"')
        return views[point_key(point)]

    def _figure(self, name: str, argument: str, view: PointView) -> str:
        display, point = view.display, view.point
        reference, test = point.evaluation.reference, point.consistency
        if name in ("x", "u", "D", "U"):
            current = self._laboratories.current
            index = {current(lab): i for i, lab in enumerate(view.labs)}
            parts = [part.strip() for part in re.split("[,|]", argument, maxsplit=1)]
            labs = [argument] if current(argument) in index else parts
            for lab in labs:
                if current(lab) not in index:
                    raise ContentError(f"{quoted(lab)} has no degree of equivalence{suggest(lab, view.labs)}")
            i, j = index[current(labs[0])], index[current(labs[-1])]
            if name in "xu" and len(labs) == 1:
                return with_unit(results.figures(view.degrees[i].result)[name == "u"], view.config.unit)
            if name in "xu":
                raise ContentError(f'"{name}" takes one laboratory')
            shown = view.degree_display
            texts = view.texts[i] if len(labs) == 1 else shown.degree(*(m[i, j] for m in point.evaluation.pairs()))
            return with_unit(texts[name == "U"], shown.unit)
        figures = {
            "x_R": not view.per_result and with_unit(view.reference[0], display.unit),
            "u_R": not view.per_result and with_unit(view.reference[1], display.unit),
            "n": str(reference.n),
            "tau": reference.tau is not None and with_unit(display.measure(0, reference.tau)[1], display.unit),
            "chi2": test.p is not None and fixed(test.chi2 or 0, 2),
            "p": test.p is not None and p_value(test.p),
            "birge": test.birge is not None and fixed(test.birge, 2),
        }
        if argument or not figures[name]:
            raise ContentError(f'"{name}" takes no laboratory' if argument else f'this evaluation has no "{name}"')
        return str(figures[name])

    def _table(self, name: str, point: str | None) -> Markup:
        of_point: dict[str, Callable[[PointView], Markup]] = {
            "degrees": lambda view: results.degrees(view, self._linker),
            "results": lambda view: results.results(view, self._linker),
            "matrix": lambda view: matrix(view, self._linker),
            "releases": releases,
        }
        if name in of_point:
            if name == "matrix" and len(self._sheet(point).labs) > MATRIX_LIMIT:
                raise ContentError(f"a matrix of more than {MATRIX_LIMIT} laboratories is a download only")
            return of_point[name](self._sheet(point))
        if name not in self._tables:
            raise ContentError(f"there is no table {quoted(name)}{suggest(name, [*self._tables, *of_point])}")
        self._placed.add(name)
        return self._tables[name][1]()

    def _insert(self, source: str, alone: bool) -> Markup:
        name, _, argument = (part.strip() for part in source.partition(":"))
        point = None
        if self._report.has_points and name != "cite" and " at " in source:
            rest, point = (part.strip() for part in source.rsplit(" at ", 1))
            name, _, argument = (part.strip() for part in rest.partition(":"))
        if name in ("table", "graph") and not alone:
            raise ContentError(f"{{{{ {source} }}}} must be a paragraph of its own")
        if name == "table":
            return self._table(argument, point)
        if name == "graph":
            graph: Graph = self._sheet(point).graphs["equivalence"]
            return graph.html(graph.title + ".", self._linker)
        if name == "cite":
            keys = [citation.key for citation in self._report.config.citations]
            if argument not in keys:
                raise ContentError(f"there is no citation {quoted(argument)}{suggest(argument, keys)}")
            return Markup('<a href="report.html#reference_{0}">[{0}]</a>').format(keys.index(argument) + 1)
        if name not in FIGURES:
            raise ContentError(
                f"there is no insert {quoted(name)}{suggest(name, [*FIGURES, 'table', 'graph', 'cite'])}"
            )
        return escape(self._figure(name, argument, self._sheet(point)))
