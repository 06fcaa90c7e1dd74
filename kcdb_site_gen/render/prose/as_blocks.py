"""Markdown as the blocks of a report."""

import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache

from markdown_it.tree import SyntaxTreeNode

from kcdb_site_gen.render.blocks import Block, Formula, Headline, ItemList, Paragraph, PlacedImage, PlacedTable
from kcdb_site_gen.render.prose.parsing import Position, arrange_headings, parser
from kcdb_site_gen.render.prose.spans import InlineReader, footnote_anchor
from kcdb_site_gen.render.tables.table import Cell, number, tabulate
from kcdb_site_gen.render.text import Span, Text, bold

_MORE = re.compile(r"^<!-- *more *-->[ \t]*$", re.MULTILINE)
_NUMBER = re.compile(r"[-−]?[0-9]+(\.[0-9]+)?")
_CAPTION = "Table: "

PlaceInsert = Callable[[str], Sequence[Block] | None]
"""Gives the blocks of an insert that is a paragraph of its own; None if the insert is one within text."""


@dataclass(frozen=True)
class Prose:
    blocks: Sequence[Block]
    opening: int
    """How many of the blocks stand above the line <!-- more -->; all, if there is no such line."""
    footnotes: Mapping[str, Sequence[Block]]


def is_number(text: str) -> bool:
    return bool(_NUMBER.fullmatch(text))


def number_cell(text: str) -> Cell:
    return number(text.replace("−", "-"))


def _trimmed(spans: Sequence[Span]) -> Text:
    """Without the spaces at its ends, which a formula on a line of its own leaves there."""
    kept = list(spans)
    while kept and not kept[0].image and not kept[0].text.strip():
        del kept[0]
    while kept and not kept[-1].image and not kept[-1].text.strip():
        del kept[-1]
    if kept:
        kept[0] = kept[0]._replace(text=kept[0].text.lstrip())
        kept[-1] = kept[-1]._replace(text=kept[-1].text.rstrip())
    return Text(*kept)


def _table_caption(block: Block) -> Text:
    """The rest of a paragraph that starts with "Table: "; nothing for any other block."""
    if not isinstance(block, Paragraph) or not block.text or not block.text.spans[0].text.startswith(_CAPTION):
        return Text()
    first, *rest = block.text.spans
    return Text(first._replace(text=first.text.removeprefix(_CAPTION)), *rest)


def _with_table_captions(blocks: Sequence[Block]) -> list[Block]:
    """Each table with the caption that stands directly above it."""
    captioned: list[Block] = []
    for block in blocks:
        caption = _table_caption(captioned[-1]) if captioned else Text()
        if caption and isinstance(block, PlacedTable):
            captioned[-1] = replace(block, caption=caption)
        else:
            captioned.append(block)
    return captioned


class _BlockReader:
    def __init__(self, inline: InlineReader, place_insert: PlaceInsert, position: Position) -> None:
        self._inline, self._place_insert, self._position = inline, place_insert, position

    def blocks(self, nodes: Sequence[SyntaxTreeNode]) -> list[Block]:
        return _with_table_captions([block for node in nodes for block in self._of_node(node)])

    def _of_node(self, node: SyntaxTreeNode) -> Sequence[Block]:
        self._position.move_to(node.map)
        match node.type:
            case "paragraph":
                return list(self._paragraph(node.children[0].children))
            case "heading":
                return [Headline(self._text(node), int(node.tag[1]) - 1, str(node.attrs["id"]))]
            case "math_block":
                return [self._formula(node)]
            case "bullet_list" | "ordered_list":
                start = int(node.attrs.get("start", 1)) if node.type == "ordered_list" else None
                return [ItemList([self.blocks(item.children) for item in node.children], start)]
            case "blockquote":
                quoted = self.blocks(node.children)
                return [replace(block, role="quotation") if isinstance(block, Paragraph) else block for block in quoted]
            case "fence" | "code_block":
                return [Paragraph(Text(node.content.rstrip("\n")), "code")]
            case "hr":
                return [Paragraph(Text(), "rule")]
            case "table":
                return [self._table(node)]
            case _:  # the mark that leads back from a footnote
                return []

    def _text(self, node: SyntaxTreeNode) -> Text:
        """The text of a heading or a cell."""
        self._position.move_to(node.children[0].map)
        return Text(*(span for part in node.children[0].children for span in self._inline.spans(part, self._position)))

    def _formula(self, node: SyntaxTreeNode) -> Block:
        span = self._inline.formula(node.content, self._position, displayed=True)
        return Formula(span.text, span.mathml) if span.mathml else Paragraph(Text(span.text), "code")

    def _paragraph(self, parts: Sequence[SyntaxTreeNode]) -> Iterator[Block]:
        """A formula between $$ and $$ divides its paragraph. An insert or a picture that is alone is a block."""
        if len(parts) == 1 and parts[0].type == "insert":
            placed: Sequence[Block] | None = ()
            with self._position.catch(parts[0].content):
                placed = self._place_insert(parts[0].info)
            if placed is not None:
                yield from placed
                return
        spans: list[Span] = []
        for part in parts:
            if part.type == "math_inline_double":
                yield from self._unless_empty(spans)
                yield self._formula(part)
                spans = []
            else:
                spans += self._inline.spans(part, self._position)
        if len(parts) == 1 and parts[0].type == "image" and spans[0].image:
            yield PlacedImage(spans[0].image, spans[0].text, self._image_caption(parts[0]))
        else:
            yield from self._unless_empty(spans)

    def _unless_empty(self, spans: Sequence[Span]) -> Iterator[Paragraph]:
        text = _trimmed(spans)
        if text.spans:
            yield Paragraph(text)

    def _image_caption(self, image: SyntaxTreeNode) -> Text:
        """The title in ![description](file "title"), or else the description."""
        if image.attrs.get("title"):
            return Text(str(image.attrs["title"]))
        return Text(*(span for part in image.children for span in self._inline.spans(part, self._position)))

    def _table(self, node: SyntaxTreeNode) -> PlacedTable:
        """Below the first column, one that has only plain numbers is aligned on their decimal points."""
        headings, *rows = (
            [self._text(cell) for cell in row.children] for part in node.children for row in part.children
        )
        cells = [[Cell(text) for text in row] for row in rows]
        for column in range(1, len(headings)):
            texts = [row[column] for row in rows]
            if all(is_number(text) and _is_plain(text) for text in texts if text.spans):
                for row, text in zip(cells, texts, strict=True):
                    row[column] = number_cell(text) if text else Cell()
        return PlacedTable(tabulate("", headings, cells or [[""] * len(headings)], keep_empty=True), Text())


def _is_plain(text: Text) -> bool:
    return all(span._replace(mentions_labs=False) == Span(span.text) for span in text.spans)


def read_prose(text: str, place: str, inline: InlineReader, place_insert: PlaceInsert, anchors: set[str]) -> Prose:
    """`anchors` are those that no heading may have. All errors are raised together, each with its line."""
    more = _MORE.search(text)
    more_line = text.count("\n", 0, more.start()) if more else text.count("\n") + 1
    text = _MORE.sub("", text)
    tokens = parser().parse(text, {})
    arrange_headings(tokens, anchors)
    position = Position(text, place)
    reader = _BlockReader(inline, place_insert, position)
    nodes = SyntaxTreeNode(tokens).children
    notes = nodes.pop().children if nodes and nodes[-1].type == "footnote_block" else []
    opening = reader.blocks([node for node in nodes if node.map and node.map[0] < more_line])
    rest = reader.blocks([node for node in nodes if not node.map or node.map[0] >= more_line])
    footnotes = {footnote_anchor(note.meta["id"] + 1): reader.blocks(note.children) for note in notes}
    position.log.raise_errors()
    return Prose([*opening, *rest], len(opening), footnotes)


@lru_cache(maxsize=512)
def statement_blocks(text: str, inline: InlineReader = InlineReader()) -> Sequence[Block]:  # noqa: B008
    """A statement of method, which many points and comparisons share. Its headings become bold paragraphs."""
    blocks = read_prose(text, "", inline, lambda source: None, set()).blocks
    return [Paragraph(bold(block.text)) if isinstance(block, Headline) else block for block in blocks]
