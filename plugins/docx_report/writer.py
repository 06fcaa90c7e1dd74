"""The whole document: its title, its table of contents, and the report's blocks on upright and turned pages."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from docx.oxml import parse_xml

from kcdb_site_gen.api import Document, blocks

from .body import BlockWriter
from .contents import table_of_contents
from .fitting import Fitter, TableLayout
from .footnotes import Footnotes
from .markup import NAMESPACES, Bookmarks, bare_run, field, paragraph, run
from .numbering import Numbering
from .paper import Paper, complete_margins
from .pictures import Pictures
from .runs import RunWriter
from .saving import as_bytes
from .styles import TABLE_FONTS, DocumentStyles
from .template import TEMPLATE, open_template

_TYPED_NUMBER = re.compile(r"\d+(\.\d+)*\.? ")
_LONGEST_LEAD = 3
"""So many headings and paragraphs before a turned table go onto its page with it."""
_NO_HEIGHT = '<w:spacing w:before="0" w:after="0" w:line="20" w:lineRule="exact"/>'


class Piece(NamedTuple):
    xml: str
    turned: bool = False


def write(document: Document) -> bytes:
    content, template = document.content(), document.project_file(TEMPLATE)
    return WordReport(document, content, template).finished()


class WordReport:
    def __init__(self, document: Document, content: blocks.ReportContent, template: bytes | None) -> None:
        self._content, self._has_template = content, template is not None
        self._headings = [block for block in content.blocks if isinstance(block, blocks.Headline)]
        self._word = word = open_template(template)
        self._styles, self._paper = DocumentStyles(word.styles.element), Paper(word)
        self._footnotes, self._footnote_anchors = Footnotes(word), list[str]()
        self._runs = RunWriter(
            part=word.part,
            styles=self._styles,
            bookmarks=Bookmarks(),
            pictures=Pictures(self._paper),
            images=content.images,
            headings=frozenset(heading.anchor for heading in self._headings),
            warn=lambda message: document.warn(message, content.source),
            footnote=self._footnote,
        )
        fonts = {name: self._styles.table_font(name) for name in TABLE_FONTS}
        fitter = Fitter(self._paper, fonts, self._styles.letter_width())
        self._blocks = BlockWriter(self._runs, Numbering(word), fitter)

    def finished(self) -> bytes:
        complete_margins(self._word, self._content, self._styles, self._has_template)
        # A template's heading styles stay as they are, and numbers that the pilot has typed get no second ones.
        typed = any(_TYPED_NUMBER.match(heading.text) for heading in self._up_to_the_appendices())
        numbered = {"heading 1", "heading 2"} <= self._styles.added and not typed
        if numbered:
            self._blocks.numbering.number_headings(self._styles)
        pieces = [Piece(self._title()), *self._body(numbered)]
        # As a whole, since lxml needs long to move thousands of elements from one tree to another.
        whole = f"<w:document {NAMESPACES}><w:body>{''.join(self._sections(pieces))}</w:body></w:document>"
        self._word.part._element = parse_xml(whole)
        return as_bytes(self._word, self._content)

    def _up_to_the_appendices(self) -> Iterator[blocks.Headline]:
        for heading in self._headings:
            if heading.number:
                return
            yield heading

    def _title(self) -> str:
        content, styles = self._content, self._styles
        xml = paragraph(run(content.title), styles["Title"])
        xml += paragraph(self._runs.text(content.subtitle), styles["Subtitle"])
        if content.pilot:
            xml += paragraph(run(f"Pilot laboratory: {content.pilot}"), styles["Body Text"])
        if content.status:
            xml += paragraph(run(content.status, "<w:b/>"), styles["Body Text"])
        return xml

    def _body(self, numbered: bool) -> Iterator[Piece]:
        """The summary and its graph have the first page to themselves, and the table of contents follows."""
        content = self._content.blocks
        tables = {i: block.table for i, block in enumerate(content) if isinstance(block, blocks.PlacedTable)}
        layouts = {i: self._blocks.fitter.layout(table) for i, table in tables.items()}
        turned = _on_turned_pages(content, layouts)
        after_the_summary = [heading for heading in self._headings if heading.level == 1][1]
        new_pages, in_appendix = _on_new_pages(content), False
        for i, block in enumerate(content):
            if block is after_the_summary:
                yield Piece(table_of_contents(self._headings, self._runs, numbered, self._paper.text_width()))
            if isinstance(block, blocks.Headline):
                in_appendix = in_appendix or bool(block.number)
                after_a_turn = (i in turned) != (i - 1 in turned)
                xml = self._blocks.heading(block, unnumbered=in_appendix, new_page=i in new_pages and not after_a_turn)
            elif isinstance(block, blocks.PlacedTable):
                xml = self._blocks.table(block, layouts[i])
            elif isinstance(block, blocks.Paragraph):
                introduces = any(isinstance(one, blocks.PlacedTable | blocks.Formula) for one in content[i + 1 : i + 2])
                xml = self._blocks.paragraph(block, keep_with_next=introduces)
            else:
                xml = self._blocks.block(block)
            yield Piece(xml, i in turned)

    def _sections(self, pieces: Sequence[Piece]) -> Iterator[str]:
        """In Word, a run of pages ends with its setup: within its last paragraph, or at the end of the body."""
        sections = [(turned, list(same)) for turned, same in groupby(pieces, lambda piece: piece.turned)]
        for index, (turned, same) in enumerate(sections):
            yield from (piece.xml for piece in same)
            setup = self._paper.section(turned, first=index == 0)
            yield setup if index == len(sections) - 1 else paragraph("", self._styles["Normal"], _NO_HEIGHT + setup)

    def _footnote(self, anchor: str) -> str | None:
        """The first mention of a footnote makes it, and a later one is a cross-reference to that."""
        if anchor not in self._content.footnotes:
            return None
        raised = f'<w:rStyle w:val="{self._styles["footnote reference"]}"/>'
        bookmarks = self._runs.bookmarks
        if anchor in self._footnote_anchors:
            number = self._footnote_anchors.index(anchor) + 1
            return field(rf"NOTEREF {bookmarks.name('_Ref', anchor)} \f \h", str(number), raised)
        self._footnote_anchors.append(anchor)
        runs = replace(self._runs, part=self._footnotes.part, footnote=self._footnote_in_footnote)
        writer = replace(self._blocks, runs=runs, text_style="footnote text")
        text = writer.footnote(self._content.footnotes[anchor], bare_run("<w:footnoteRef/>", raised))
        mention = bare_run(f'<w:footnoteReference w:id="{self._footnotes.add(text)}"/>', raised)
        return bookmarks.around(mention, "_Ref", anchor)

    def _footnote_in_footnote(self, anchor: str) -> str | None:
        """Word has no such thing, so the words of the inner footnote stand in brackets."""
        if anchor not in self._content.footnotes:
            return None
        texts = (block.text for block in self._content.footnotes[anchor] if isinstance(block, blocks.Paragraph))
        return run(f" ({' '.join(texts)})")


def _on_new_pages(content: Sequence[blocks.Block]) -> set[int]:
    """The indices of the first appendix, and of each heading in an appendix that has a chart, as a point has."""
    starts: set[int] = set()
    heading = 0
    for i, block in enumerate(content):
        if isinstance(block, blocks.Headline):
            heading = i
            if block.number and not starts:
                starts.add(i)
        elif isinstance(block, blocks.PlacedChart) and starts and not isinstance(content[heading - 1], blocks.Headline):
            starts.add(heading)
    return starts


def _on_turned_pages(content: Sequence[blocks.Block], layouts: dict[int, TableLayout]) -> set[int]:
    """The indices of the turned tables, and of the heading and few words that lead up to each."""
    turned = {i for i, layout in layouts.items() if layout.turned}
    for table in sorted(turned):
        for start in range(table - 1, max(table - 1 - _LONGEST_LEAD, 0), -1):
            if isinstance(content[start], blocks.Headline) or start in turned:
                turned.update(range(start, table))
            if not isinstance(content[start], blocks.Headline | blocks.Paragraph):
                break
    return turned
