"""The pages: their size and orientation, and what their headers and footers say."""

import copy
from typing import Any

from docx.oxml.ns import qn
from lxml import etree

from kcdb_site_gen.api import blocks

from .markup import elements, field, paragraph, run
from .styles import DocumentStyles

_CENTRED = '<w:jc w:val="center"/>'


class Paper:
    """The template's page, upright or turned. Lengths are in twips."""

    def __init__(self, word: Any) -> None:
        section = word.sections[0]
        self._setup = section._sectPr
        sides = (section.left_margin, section.right_margin, section.gutter)
        self._across = sum(margin.twips for margin in sides if margin)
        self._down = sum(abs(margin.twips) for margin in (section.top_margin, section.bottom_margin) if margin)
        self._width, self._height = section.page_width.twips, section.page_height.twips

    def text_width(self, turned: bool = False) -> int:
        return int((self._height if turned else self._width) - self._across)

    def text_height(self) -> int:
        return int(self._height - self._down)

    def section(self, turned: bool, first: bool) -> str:
        """The element that ends a run of pages. Only the first run has a title page, or starts the page numbers."""
        setup = copy.deepcopy(self._setup)
        if turned:
            setup.page_width, setup.page_height = setup.page_height, setup.page_width
            setup.pgSz.set(qn("w:orient"), "landscape")
        if not first:
            setup.titlePg_val = False
            for numbering in setup.findall(qn("w:pgNumType")):
                numbering.attrib.pop(qn("w:start"), None)
        return etree.tostring(setup, encoding="unicode")


def _add(margin: Any, xml: str, at_top: bool) -> None:
    """Add a paragraph to a header or footer, in the place of its own if that holds nothing."""
    root = margin._element
    if not root.xpath("*[not(self::w:p)] | w:p/*[not(self::w:pPr)]"):
        root[:] = []
    root.insert(0 if at_top else len(root), elements(xml)[0])


def _has_page_number(margin: Any) -> bool:
    instructions = margin._element.xpath(".//w:instrText/text() | .//w:fldSimple/@w:instr")
    return any(instruction.upper().split()[:1] == ["PAGE"] for instruction in instructions)


def complete_margins(word: Any, content: blocks.ReportContent, styles: DocumentStyles, own_template: bool) -> None:
    """Give every page the status, and all but a title page a number. Without a template, the header has the title."""
    section = word.sections[0]
    kinds = [(section.header, section.footer)]
    if word.settings.odd_and_even_pages_header_footer:
        kinds.append((section.even_page_header, section.even_page_footer))
    page_number = run("Page ") + field("PAGE", "1")
    for header, footer in kinds:
        if not own_template:
            _add(header, paragraph(run(content.title), styles["header"], _CENTRED), at_top=True)
        if not (_has_page_number(header) or _has_page_number(footer)):
            _add(footer, paragraph(page_number, styles["footer"], _CENTRED), at_top=False)
    headers = [header for header, _ in kinds]
    if section.different_first_page_header_footer:
        headers.append(section.first_page_header)
    if content.status:
        for header in headers:
            _add(header, paragraph(run(content.status), styles["Status"]), at_top=True)
