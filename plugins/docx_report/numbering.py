"""Word's automatic numbers and bullets, for lists and headings."""

from functools import cached_property
from typing import Any

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.parts.numbering import NumberingPart

from .markup import NAMESPACES, elements
from .styles import DocumentStyles

LIST_INDENT = 425
"""For each level of a list, in twips."""
HEADING_LEVELS = 2
"""Deeper headings have no numbers."""


def _level(index: int, start: int, form: str, text: str, left: int, hanging: int, style: str = "") -> str:
    linked = f'<w:pStyle w:val="{style}"/>' if style else ""
    nothing_follows = "" if text else '<w:suff w:val="nothing"/>'
    return (
        f'<w:lvl w:ilvl="{index}"><w:start w:val="{start}"/><w:numFmt w:val="{form}"/>{linked}{nothing_follows}'
        f'<w:lvlText w:val="{text}"/><w:lvlJc w:val="left"/>'
        f'<w:pPr><w:ind w:left="{left}" w:hanging="{hanging}"/></w:pPr></w:lvl>'
    )


class Numbering:
    def __init__(self, word: Any) -> None:
        try:
            part = word.part.part_related_by(RELATIONSHIP_TYPE.NUMBERING)
        except KeyError:
            root = parse_xml(f"<w:numbering {NAMESPACES}/>")
            part = NumberingPart(PackURI("/word/numbering.xml"), CONTENT_TYPE.WML_NUMBERING, root, word.part.package)
            word.part.relate_to(part, RELATIONSHIP_TYPE.NUMBERING)
        self._root = part.element

    def _define(self, levels: list[str]) -> int:
        """Add a scheme, and give the id by which paragraphs use it. All schemes must stand before all such ids."""
        scheme = 1 + max(map(int, self._root.xpath("w:abstractNum/@w:abstractNumId")), default=0)
        xml = f'<w:abstractNum w:abstractNumId="{scheme}"><w:multiLevelType w:val="multilevel"/>{"".join(levels)}'
        self._root.insert_element_before(elements(f"{xml}</w:abstractNum>")[0], "w:num", "w:numIdMacAtCleanup")
        return int(self._root.add_num(scheme).numId)

    def new_list(self, start: int | None, depth: int) -> str:
        """The paragraph properties of the items of a list that lies within `depth` others."""
        left = LIST_INDENT * (depth + 1)
        if start is None:
            level = _level(0, 1, "bullet", "–" if depth else "•", left, LIST_INDENT)
        else:
            level = _level(0, start, "decimal", "%1.", left, LIST_INDENT)
        return f'<w:numPr><w:ilvl w:val="0"/><w:numId w:val="{self._define([level])}"/></w:numPr>'

    @cached_property
    def none(self) -> str:
        """The paragraph properties that take away the number which a heading has from its style."""
        scheme = self._define([_level(0, 1, "none", "", 0, 0)])
        return f'<w:numPr><w:ilvl w:val="0"/><w:numId w:val="{scheme}"/></w:numPr><w:ind w:left="0" w:firstLine="0"/>'

    def number_headings(self, styles: DocumentStyles) -> None:
        """Make the heading styles count 1, 1.1, 1.2, 2."""
        names = [f"heading {index + 1}" for index in range(HEADING_LEVELS)]
        texts = ["%1", "%1.%2"]
        scheme = self._define([_level(i, 1, "decimal", texts[i], 567, 567, styles[n]) for i, n in enumerate(names)])
        for index, name in enumerate(names):
            numbers = styles.element(name).get_or_add_pPr().get_or_add_numPr()
            numbers.get_or_add_ilvl().val = index
            numbers.get_or_add_numId().val = scheme
