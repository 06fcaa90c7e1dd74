"""The report of a comparison, from its evaluation and its report.md."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from functools import cached_property, partial
from typing import TYPE_CHECKING
from urllib.parse import quote

from markupsafe import Markup

from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.model.report import Report
from kcdb_site_gen.render.blocks import Block, ReportContent
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.points import Points
from kcdb_site_gen.render.prose.as_blocks import read_prose
from kcdb_site_gen.render.prose.parsing import Attach
from kcdb_site_gen.render.prose.spans import InlineReader, Warn
from kcdb_site_gen.render.report.as_html import PageWriter
from kcdb_site_gen.render.report.chapters import generated_chapters
from kcdb_site_gen.render.report.exhibits import Exhibits
from kcdb_site_gen.render.report.inserts import Inserts, within_text
from kcdb_site_gen.render.report.numbering import Labels
from kcdb_site_gen.render.report.outline import arranged, placed_anchors
from kcdb_site_gen.render.report.tables import makers
from kcdb_site_gen.render.tables.catalogue import Tables
from kcdb_site_gen.render.tables.table import Table
from kcdb_site_gen.render.view import status

if TYPE_CHECKING:
    from kcdb_site_gen.render.charts.graph import Graph

GraphsAcross = Callable[[], "Mapping[str, Graph]"]
_MAIN_PAGE = {"main", "degrees", "results", "plugins", "method", "published", "downloads", "record", "points"}
"""Anchors of the main page, which shows the opening of the prose too."""


def _pilot(report: Report) -> str:
    if not report.config.pilot:
        return ""
    lab = report.points[0].evaluation.inputs.laboratories.describe(report.config.pilot)
    in_full = ", ".join(filter(None, [lab.name, lab.country]))
    return f"{report.config.pilot} ({in_full})" if in_full else report.config.pilot


class Manuscript:
    """Making one reads all that the pilot wrote, and raises its errors. The program's chapters are made later."""

    def __init__(self, tables: Tables, graphs: GraphsAcross, attach: Attach, warn: Warn | None = None) -> None:
        """With `warn`, a formula that cannot be read is kept as its text."""
        self._report = report = tables.points.report
        self._place = report.comparison.place.removesuffix("comparison.toml") + "report.md"
        self._plain = InlineReader(warn=warn)
        in_tables = InlineReader(partial(within_text, points=tables.points), attach, warn)
        self._exhibits, self._labels = Exhibits(tables, graphs, in_tables), Labels()
        self._inserts = Inserts(self._exhibits)
        in_prose, log = replace(in_tables, insert=self._inserts.within_text), Log()
        with log.catch():
            self._prose = read_prose(
                report.comparison.prose, self._place, in_prose, self._inserts.placed, {*_MAIN_PAGE}
            )
        self._exhibits.check(log)
        log.raise_errors()
        for anchor, source in self._inserts.referred_to.items():
            if anchor not in placed_anchors(self._numbered):
                log.error(self._place, f"{{{{ {source} }}}}: the report does not hold this; place it with an insert")
        log.raise_errors()

    @cached_property
    def _numbered(self) -> list[Block]:
        chapters = generated_chapters(self._exhibits, self._plain)
        blocks = arranged(self._prose.blocks, chapters, self._report.has_points)
        return [self._labels.numbered(block) for block in blocks]

    @cached_property
    def content(self) -> ReportContent:
        report, blocks = self._report, self._labels.resolved(self._numbered)
        return ReportContent(
            title=report.config.id,
            subtitle=self._plain.phrase(report.config.measurand, report.comparison.place),
            pilot=_pilot(report),
            status=status(report.config),
            source=self._place,
            blocks=blocks,
            footnotes={anchor: self._labels.resolved(note) for anchor, note in self._prose.footnotes.items()},
        )

    def page(self, linker: Linker) -> Markup:
        """The whole report, for the Report page."""
        return PageWriter(linker, self.content.footnotes, is_whole=True).page(self.content.blocks)

    def introduction(self, linker: Linker) -> Markup:
        """report.md as far as the line <!-- more -->, for the main page."""
        writer = PageWriter(linker, self.content.footnotes, is_whole=False)
        return writer.page(self._labels.resolved(self._prose.blocks[: self._prose.opening]))


def report_content(
    tables: Tables, graphs: GraphsAcross, read_file: Callable[[str], bytes | None], warn: Warn
) -> ReportContent:
    """The report for an export, with the files of its pictures. `read_file` takes a name in the comparison's folder."""
    images: dict[str, bytes] = {}

    def attach(name: str) -> str | None:
        data = read_file(name)
        if data is None:
            return None
        address = quote(f"files/{name}")
        images[address] = data
        return address

    return replace(Manuscript(tables, graphs, attach, warn).content, images=images)


def report_tables(points: Points) -> dict[str, Table]:
    """The tables that only the report has, by the names that its inserts take."""
    inline = InlineReader(partial(within_text, points=points), warn=lambda message, place: None)
    made = {name: make() for name, make in makers(points, inline).items()}
    return {name: table for name, table in made.items() if table}
