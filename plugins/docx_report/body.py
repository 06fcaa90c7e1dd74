"""Each kind of block as Word's paragraphs and tables."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import assert_never

from kcdb_site_gen.api import Span, Text, blocks

from .fitting import Fitter, TableLayout
from .markup import field, paragraph, run
from .numbering import LIST_INDENT, Numbering
from .runs import RunWriter
from .tables import TablePart

_ROLES = {"caution": "Caution", "note": "Table Note", "quotation": "Quote", "code": "Code", "rule": "Rule"}
_KEEP = "<w:keepNext/>"
_GAP = '<w:spacing w:before="0" w:after="0" w:line="160" w:lineRule="exact"/>'


@dataclass(frozen=True)
class BlockWriter:
    runs: RunWriter
    numbering: Numbering
    fitter: Fitter
    text_style: str = "Body Text"

    def _paragraph(self, runs: str, style: str, properties: str = "") -> str:
        return paragraph(runs, self.runs.styles[style], properties)

    def block(self, block: blocks.Block) -> str:
        """On an upright page. A heading comes here only from within a list or a footnote."""
        match block:
            case blocks.Headline():
                return self.heading(block, unnumbered=True)
            case blocks.Paragraph():
                return self.paragraph(block)
            case blocks.Formula():
                return self._formula(block)
            case blocks.ItemList():
                return self._list(block, depth=0)
            case blocks.PlacedTable():
                return self.table(block, self.fitter.layout(block.table, may_turn=False))
            case blocks.PlacedChart():
                picture = block.picture()
                drawing = self.runs.pictures.drawing(self.runs.part, picture.png, picture.alt_text, picture.width_mm)
                return self._figure(drawing, block)
            case blocks.PlacedImage():
                return self._figure(self.runs.image(block.image, block.description), block)
            case blocks.CitedWork():
                label = self._label("[", r"SEQ Reference \* ARABIC", block, "]")
                return self._paragraph(label + run("\t") + self.runs.text(block.text), "Bibliography")
            case _:
                assert_never(block)

    def paragraph(self, block: blocks.Paragraph, keep_with_next: bool = False) -> str:
        style = _ROLES.get(block.role, self.text_style)
        return self._paragraph(self.runs.text(block.text), style, _KEEP if keep_with_next else "")

    def _label(
        self,
        before: str,
        instruction: str,
        block: blocks.Headline | blocks.PlacedTable | blocks.PlacedChart | blocks.PlacedImage | blocks.CitedWork,
        after: str = "",
        properties: str = "",
    ) -> str:
        """A label such as "Table 3". Its number is a field, and cross-references copy it from its bookmark."""
        runs = run(before, properties) + field(instruction, block.number, properties)
        return self.runs.bookmarks.around(runs + run(after) if after else runs, "_Ref", block.anchor)

    def heading(self, heading: blocks.Headline, unnumbered: bool, new_page: bool = False) -> str:
        """An appendix has its letter in the place of a number."""
        runs = self.runs.text(heading.text)
        if heading.number:
            runs = self._label("Appendix\xa0", r"SEQ Appendix \* ALPHABETIC", heading) + run(". ") + runs
        properties = f"{_KEEP}<w:pageBreakBefore/>" if new_page else _KEEP
        if unnumbered:
            properties += self.numbering.none
        runs = self.runs.bookmarks.around(runs, "_Toc", heading.anchor)
        return self._paragraph(runs, f"heading {heading.level}", properties)

    def _formula(self, formula: blocks.Formula) -> str:
        equation = self.runs.equation(formula.latex, formula.mathml)
        if equation is None:
            return self._paragraph(run(formula.latex), "Code")
        return self._paragraph(f"<m:oMathPara>{equation}</m:oMathPara>", "Equation")

    def _list(self, listing: blocks.ItemList, depth: int) -> str:
        marker = self.numbering.new_list(listing.start, depth)
        left = LIST_INDENT * (depth + 1)
        parts = []
        for item in listing.items:
            opening, rest = _opening_and_rest(item)
            hanging = f'<w:ind w:left="{left}" w:hanging="{LIST_INDENT}"/>'
            parts.append(self._paragraph(self.runs.text(opening), "List Paragraph", marker + hanging))
            for block in rest:
                if isinstance(block, blocks.ItemList):
                    parts.append(self._list(block, depth + 1))
                elif isinstance(block, blocks.Paragraph):
                    style = _ROLES.get(block.role, "List Paragraph")
                    parts.append(self._paragraph(self.runs.text(block.text), style, f'<w:ind w:left="{left}"/>'))
                else:
                    parts.append(self.block(block))
        return "".join(parts)

    def footnote(self, content: Sequence[blocks.Block], mark: str) -> str:
        """`mark` is the run that shows the footnote's number."""
        opening, rest = _opening_and_rest(content)
        first = self._paragraph(mark + run(" ") + self.runs.text(opening), self.text_style)
        return first + "".join(map(self.block, rest))

    def _caption(self, word: str, block: blocks.PlacedTable | blocks.PlacedChart | blocks.PlacedImage) -> str:
        label = self._label(f"{word}\xa0", rf"SEQ {word} \* ARABIC", block, properties="<w:b/>")
        return label + run(". ", "<w:b/>") + self.runs.text(block.caption)

    def _figure(self, drawing: str, block: blocks.PlacedChart | blocks.PlacedImage) -> str:
        if not block.number:
            return self._paragraph(drawing, "Figure", '<w:keepNext w:val="0"/>')
        caption = self._caption("Figure", block)
        return self._paragraph(drawing, "Figure") + self._paragraph(caption, "caption")

    def table(self, block: blocks.PlacedTable, layout: TableLayout) -> str:
        """Every table is followed by a paragraph, since Word would join two that touch."""
        table, xml = block.table, []
        for index, widths in enumerate(layout.parts):
            if block.number and index == 0:
                xml.append(self._paragraph(self._caption("Table", block), "caption", _KEEP))
            elif block.number:
                continued = Text(Span(block.label, bold=True, target=block.anchor), " (continued). ", block.caption)
                xml.append(self._paragraph(self.runs.text(continued), "caption", _KEEP))
            elif index:
                xml.append(self._paragraph("", "Table Note", _GAP))
            above_the_note = index == len(layout.parts) - 1 and bool(table.note)
            xml.append(TablePart(table, layout, widths, self.runs, above_the_note).xml())
        xml.append(self._paragraph(self.runs.text(table.note), "Table Note", "" if table.note else _GAP))
        return "".join(xml)


def _opening_and_rest(content: Sequence[blocks.Block]) -> tuple[str, Sequence[blocks.Block]]:
    """The text beside a bullet or a footnote's number, which is empty unless a paragraph comes first."""
    if content and isinstance(content[0], blocks.Paragraph):
        return content[0].text, content[1:]
    return "", content
