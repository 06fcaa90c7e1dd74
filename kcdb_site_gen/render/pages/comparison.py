"""The pages and downloads of one comparison, and its summary for the site-wide pages."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from typing import Any

from kcdb_site_gen.model.extensions import Content, Export
from kcdb_site_gen.model.report import Report
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.summary import Summary
from kcdb_site_gen.render.charts.of_fits import link_name
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.pages.cautions import caution
from kcdb_site_gen.render.pages.overview import Overview
from kcdb_site_gen.render.pages.summary import labs_of, measurands, summary
from kcdb_site_gen.render.pages.theme import Theme
from kcdb_site_gen.render.prose.inserts import Prose
from kcdb_site_gen.render.sentences.evaluation import interval_texts
from kcdb_site_gen.render.tables import diagnostics, fits, results
from kcdb_site_gen.render.tables.matrix import matrix
from kcdb_site_gen.render.typography import coverage
from kcdb_site_gen.render.view import HALF_WIDTH, MATRIX_LIMIT, PointView

_PROFILES_A_PAGE = 30


@dataclass(frozen=True)
class Provenance:
    inputs: Mapping[str, str]
    """The SHA-256 of each file."""
    plugins: Sequence[tuple[str, str, str]]
    """Name, origin, and the SHA-256 of its source if it is the project's own."""


class ComparisonPages:
    """Making one reads the prose, which is all that can be wrong by now."""

    def __init__(self, report: Report, laboratories: Laboratories, attach: Callable[[str], str | None]) -> None:
        self._report, self._document, self._laboratories = report, Document(report), laboratories
        self._linker = Linker(laboratories, labs_of(report), "../../")
        self._measurands = measurands(report)
        prose = Prose(self._document, laboratories, self._linker, attach)
        self._prose, self._report_tables = prose.full()
        self._introduction = prose.introduction()

    def _point(self, view: PointView, linker: Linker, page: Callable[..., str]) -> Iterator[tuple[str, Content]]:
        point, unit = view.point, view.config.unit
        steps = [
            {
                "step": step,
                "settings": results.settings(step.settings, step.inferred),
                "links": [
                    fits.link(view, link, linker) | {"chart": link_name(link)}
                    for link in point.links
                    if any(r.group == link.group for r in step.added)
                ],
                "changes": results.changes(step, linker),
                "covariances": results.covariances(step, unit, linker),
            }
            for step in point.steps
        ]
        degrees = results.degrees(view, linker)
        page = partial(page, linker=linker, view=view, point=point, evaluation=point.evaluation)
        expansion = coverage(HALF_WIDTH if view.half_widths else point.evaluation.coverage)
        page = partial(page, expansion=expansion, intervals=interval_texts(view))
        main = {
            "circulations": fits.circulations(view, linker),
            "results": results.results(view, linker),
            "settings": results.settings(point.settings, self._report.config.reference.inferred),
        }
        yield "index.html", page("comparison.html", caution=caution(point), degrees=degrees, steps=steps, **main)
        whole = len(view.labs) <= MATRIX_LIMIT
        yield "matrix.html", page("matrix.html", matrix=matrix(view, linker) if whole else "", degrees=degrees)
        yield "diagnostics.html", page("diagnostics.html", **diagnostics.context(view, linker))

    def _overview(self, overview: Overview, page: Callable[..., str]) -> Iterator[tuple[str, Content]]:
        labs = list(overview.by_lab)
        chunks = (labs[start : start + _PROFILES_A_PAGE] for start in range(0, len(labs), _PROFILES_A_PAGE))
        parts = {f"profiles-{n}.html" if n > 1 else "index.html": some for n, some in enumerate(chunks, 1)}
        for name, some in parts.items():
            yield name, page("overview.html", overview=overview, labs=some, parts=parts, first=name == "index.html")
        for name in ("matrix.html", "diagnostics.html"):
            yield name, page("points.html", tab=name, points=overview.points(name))

    def files(self, theme: Theme, exports: Iterable[Export], provenance: Provenance) -> Iterator[tuple[str, Content]]:
        """By their names in the comparison's folder."""
        report, document = self._report, self._document
        downloads = {name: data for export in exports for name, data in export.write(document).items()}
        yield from downloads.items()

        def page(template: str, linker: Linker = self._linker, view: PointView | None = None, **context: Any) -> str:
            folder = view.folder if view else ""
            top = "../../" if folder else ""
            offered = [top + name for name in downloads if not name.startswith("points/")]
            offered += [name.removeprefix(folder) for name in downloads if folder and name.startswith(folder)]
            config, display = (view or report).config, (view or report).display
            context |= {"config": config, "display": display, "measurand": self._measurands[config.measurand]}
            context |= {"top": top, "downloads": offered}
            context |= {"report": report, "introduction": self._introduction, "provenance": provenance}
            return theme.render(template, linker.root, linker=linker, view=view, **context)

        yield "report.html", page("report.html", prose=self._prose, tables=self._report_tables)
        if not report.has_points:
            yield from self._point(document.views[0], self._linker, partial(page, neighbours=[]))
            return
        overview = Overview(document, self._linker, self._measurands)
        yield from self._overview(overview, page)
        linker = Linker(self._laboratories, labs_of(report), "../../../../")
        for i, view in enumerate(overview.views):
            near = partial(page, neighbours=overview.views[max(i - 4, 0) : i + 5])
            yield from ((view.folder + name, html) for name, html in self._point(view, linker, near))

    def summary(self) -> Summary:
        return summary(self._document, self._laboratories)
