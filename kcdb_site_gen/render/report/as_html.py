"""The report's blocks as HTML."""

from collections.abc import Iterator, Mapping, Sequence
from itertools import groupby
from typing import assert_never

from markupsafe import Markup, escape

from kcdb_site_gen.render.blocks import (
    Block,
    CitedWork,
    Formula,
    Headline,
    ItemList,
    Paragraph,
    PlacedChart,
    PlacedImage,
    PlacedTable,
)
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.prose.mathml import displayed_formula
from kcdb_site_gen.render.tables.as_html import inline, table_html
from kcdb_site_gen.render.tables.table import Matrix
from kcdb_site_gen.render.text import Span, Text, bold, spans_of

_PARAGRAPHS = {
    "text": "<p>{}</p>",
    "caution": '<p class="caution">{}</p>',
    "note": '<p class="note">{}</p>',
    "quotation": "<blockquote><p>{}</p></blockquote>",
    "rule": "<hr />",
}


def _label(heading: Headline) -> str:
    return f"{heading.label}. " if heading.label else ""


class PageWriter:
    """Writes the blocks of one page: the whole report, or else its opening for the main page."""

    def __init__(self, linker: Linker, footnotes: Mapping[str, Sequence[Block]], is_whole: bool) -> None:
        self._linker, self._footnotes, self._is_whole = linker, footnotes, is_whole
        self._anchors: set[str] = set()
        self._mentioned: list[str] = []
        self._leading_back: set[str] = set()
        """The footnotes whose marks have an anchor. A mark in a table's cell has none."""
        self._has_matrix = False

    def page(self, blocks: Sequence[Block]) -> Markup:
        self._anchors = {block.anchor for block in blocks if isinstance(block, Headline)}
        html = self._contents(blocks) if self._is_whole else ""
        html += self._blocks(blocks)
        return Markup(html + self._notes())

    def _contents(self, blocks: Sequence[Block]) -> str:
        entries = []
        for block in blocks:
            if isinstance(block, Headline) and block.level == 1:
                words = Text(*(span._replace(address="", target="") for span in block.text.spans))
                entries.append(f'<li><a href="#{escape(block.anchor)}">{_label(block)}{inline(words)}</a></li>')
        return f'<nav class="contents" aria-label="Contents"><ul>{"".join(entries)}</ul></nav>\n'

    def _notes(self) -> str:
        """The footnotes that the page has referred to, each with a link back."""
        numbers, items = list(self._footnotes), {}
        for anchor in self._mentioned:  # which grows if a footnote refers to another
            number = numbers.index(anchor) + 1
            back = f' <a href="#fnref{number}" class="footnote-backref" aria-label="Back to the text">↩︎</a>'
            back = back if anchor in self._leading_back else ""
            items[number] = f'<li id="{anchor}" value="{number}">{self._item(self._footnotes[anchor])}{back}</li>\n'
        if not items:
            return ""
        listed = "".join(items[number] for number in sorted(items))
        return f'<hr class="footnotes-sep" />\n<section class="footnotes"><ol>\n{listed}</ol></section>\n'

    def _link_on_this_page(self, span: Span) -> Span:
        """From the main page, a link to a later part of the prose leads to the Report page."""
        if not self._is_whole and span.address.startswith("#") and span.address[1:] not in self._anchors:
            return span._replace(address=f"report.html{span.address}")
        return span

    def _mention(self, span: Span) -> str:
        first_time = span.target not in self._leading_back
        self._leading_back.add(span.target)
        if span.target not in self._mentioned:
            self._mentioned.append(span.target)
        anchor = f' id="fnref{span.text}"' if first_time else ""
        return f'<sup class="footnote-ref"><a href="#{span.target}"{anchor}>[{span.text}]</a></sup>'

    def _text(self, text: Text) -> str:
        parts: list[str] = []
        for is_mention, spans in groupby(text.spans, lambda span: span.target in self._footnotes):
            if is_mention:
                parts += map(self._mention, spans)
            else:
                parts.append(str(inline(Text(*map(self._link_on_this_page, spans)), self._linker)))
        return "".join(parts).replace("\n", "<br />\n")

    def _blocks(self, blocks: Sequence[Block]) -> str:
        parts = []
        for are_works, same in groupby(blocks, lambda block: isinstance(block, CitedWork)):
            html = "\n".join(map(self._block, same))
            parts.append(f'<ol class="references">{html}</ol>\n' if are_works else f"{html}\n")
        return "".join(parts)

    def _item(self, blocks: Sequence[Block]) -> str:
        """An item of a list. Its first paragraph needs no element of its own."""
        if blocks and isinstance(blocks[0], Paragraph) and blocks[0].role == "text":
            return self._text(blocks[0].text) + self._blocks(blocks[1:])
        return self._blocks(blocks)

    def _caption(self, block: PlacedTable | PlacedChart | PlacedImage) -> str:
        words = block.subject if isinstance(block, PlacedChart) else block.caption
        return self._text(bold(f"{block.label}.") + " " + words if block.number else words)

    def _id(self, block: PlacedTable | PlacedChart | PlacedImage | CitedWork) -> str:
        return f' id="{escape(block.anchor)}"' if self._is_whole and block.anchor else ""

    def _heading(self, heading: Headline) -> str:
        tag, label = f"h{heading.level + 1}", _label(heading)
        others = "".join(f'<span id="{anchor}"></span>' for anchor in heading.other_anchors)
        return f'<{tag} id="{escape(heading.anchor)}">{label}{self._text(heading.text)}{others}</{tag}>'

    def _table(self, block: PlacedTable) -> Iterator[str]:
        if block.caption:
            yield f'<p class="table-caption"{self._id(block)}>{self._caption(block)}</p>'
        if block.elsewhere:
            yield f'<p><a href="{escape(block.elsewhere)}">This table has a page of its own.</a></p>'
            return
        if block.is_typed:
            texts = [*block.table.headings, *(cell.text for row in block.table.rows for cell in row)]
            targets = (span.target for text in texts for span in spans_of(text) if span.target in self._footnotes)
            self._mentioned += [target for target in dict.fromkeys(targets) if target not in self._mentioned]
        # Only one matrix on a page can have the addresses of its cells.
        with_anchors = isinstance(block.table, Matrix) and not self._has_matrix
        self._has_matrix = self._has_matrix or with_anchors
        yield table_html(block.table, self._linker, anchors=with_anchors)

    def _block(self, block: Block) -> str:
        match block:
            case Headline():
                return self._heading(block)
            case Paragraph(role="code"):
                return f"<pre><code>{escape(block.text)}\n</code></pre>"
            case Paragraph():
                return _PARAGRAPHS[block.role].format(self._text(block.text))
            case Formula():
                return f"<p>{displayed_formula(block.mathml)}</p>"
            case ItemList():
                items = "".join(f"<li>{self._item(item)}</li>\n" for item in block.items)
                return f"<ul>\n{items}</ul>" if block.start is None else f'<ol start="{block.start}">\n{items}</ol>'
            case PlacedTable():
                return "".join(self._table(block))
            case PlacedChart():
                return block.graph.html(
                    Markup(self._caption(block)), self._linker, block.anchor if self._is_whole else ""
                )
            case PlacedImage():
                image = f'<img src="{escape(block.image)}" alt="{escape(block.description)}" />'
                caption = f"<figcaption>{self._caption(block)}</figcaption>" if block.caption else ""
                return f"<figure{self._id(block)}>{image}{caption}</figure>"
            case CitedWork():
                return f"<li{self._id(block)}>{self._text(block.text)}</li>"
            case _:
                assert_never(block)
