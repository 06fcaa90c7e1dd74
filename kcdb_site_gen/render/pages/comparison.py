"""The pages and downloads of one comparison, and its summary for the site-wide pages."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any

from kcdb_site_gen.model.extensions import Content, Export
from kcdb_site_gen.model.report import Report
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.summary import Summary
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.pages import point_context, record
from kcdb_site_gen.render.pages.overview import Overview
from kcdb_site_gen.render.pages.record import Provenance
from kcdb_site_gen.render.pages.summary import labs_of, measurands, summary
from kcdb_site_gen.render.pages.theme import Theme
from kcdb_site_gen.render.report.content import Manuscript
from kcdb_site_gen.render.view import PointView, edition

_PROFILES_A_PAGE = 30
_NEIGHBOURS = 4
"""A point's pages lead to so many points on either side of it."""

Files = Iterator[tuple[str, Content]]


def _page(theme: Theme, template: str, context: dict[str, Any], **more: Any) -> str:
    return theme.render(template, context["linker"].root, **context, **more)


def _offered(downloads: Sequence[str], folder: str) -> list[str]:
    """The addresses of the downloads from a page in this folder: the comparison's, and then its point's own."""
    top = "../../" if folder else ""
    addresses = [top + name for name in downloads if not name.startswith("points/")]
    return addresses + [name.removeprefix(folder) for name in downloads if folder and name.startswith(folder)]


class ComparisonPages:
    """Making one reads the prose, which is all that can be wrong by now."""

    def __init__(
        self,
        report: Report,
        laboratories: Laboratories,
        attach: Callable[[str], str | None],
        document: Document,
    ) -> None:
        self._report, self._document, self._laboratories = report, document, laboratories
        self._linker = Linker(laboratories, labs_of(report), "../../")
        self._measurands = measurands(report)
        self._manuscript = Manuscript(self._document.catalogue, lambda: self._document.graphs, attach)

    def summary(self) -> Summary:
        return summary(self._document, self._laboratories)

    def files(self, theme: Theme, exports: Iterable[Export], provenance: Provenance) -> Files:
        """By their names in the comparison's folder."""
        report, document = self._report, self._document
        downloads = {name: content for export in exports for name, content in export.write(document).items()}
        yield from downloads.items()

        context = record.context(document, provenance) | {
            "report": report,
            "config": report.config,
            "measurand": self._measurands[report.config.measurand],
            "introduction": self._manuscript.introduction(self._linker),
            "status": document.status,
            "edition": edition(report.config),
            "downloads": _offered(list(downloads), ""),
            "linker": self._linker,
            "view": None,
            "top": "",
        }
        yield "report.html", _page(theme, "report.html", context, prose=self._manuscript.page(self._linker))
        if not report.has_points:
            yield from self._point(theme, document.views[0], context)
            return
        yield from self._overview(theme, context)
        views = document.points.views
        in_folder = context | {"linker": Linker(self._laboratories, labs_of(report), "../../../../"), "top": "../../"}
        for index, view in enumerate(views):
            neighbours = views[max(index - _NEIGHBOURS, 0) : index + _NEIGHBOURS + 1]
            offered = _offered(list(downloads), view.folder)
            yield from self._point(theme, view, in_folder | {"neighbours": neighbours, "downloads": offered})

    def _point(self, theme: Theme, view: PointView, context: dict[str, Any]) -> Files:
        tables = self._document.catalogue.of_point(view)
        context = context | {
            "view": view,
            "point": view.point,
            "evaluation": view.point.evaluation,
            "config": view.config,
            "display": view.display,
            "measurand": self._measurands[view.config.measurand],
            "tables": tables,
        }
        yield f"{view.folder}index.html", _page(theme, "comparison.html", context, **point_context.main(view, tables))
        yield f"{view.folder}matrix.html", _page(theme, "matrix.html", context, **point_context.matrix(view))
        diagnostics = point_context.diagnostics(view)
        yield f"{view.folder}diagnostics.html", _page(theme, "diagnostics.html", context, **diagnostics)

    def _overview(self, theme: Theme, context: dict[str, Any]) -> Files:
        """The main page has the graphs of the first laboratories, and further pages have those of the others."""
        overview = Overview(self._document, self._linker)
        labs = list(self._document.points.labs)
        parts = {"index.html": labs[:_PROFILES_A_PAGE]}
        for number, start in enumerate(range(_PROFILES_A_PAGE, len(labs), _PROFILES_A_PAGE), 2):
            parts[f"profiles-{number}.html"] = labs[start : start + _PROFILES_A_PAGE]
        context = context | {"overview": overview, "parts": parts}
        for name, some_labs in parts.items():
            main = overview.main() if name == "index.html" else {}
            yield name, _page(theme, "overview.html", context, labs=some_labs, first=bool(main), **main)
        for name in ("matrix.html", "diagnostics.html"):
            yield name, _page(theme, "points.html", context, tab=name, points=overview.points(name))
