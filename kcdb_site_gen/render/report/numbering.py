"""Numbers for the tables, figures and appendices, and the text of the cross-references to them."""

import itertools
from collections import Counter
from collections.abc import Iterable
from dataclasses import replace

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
from kcdb_site_gen.render.text import Span, Text, spans_of


def appendix_letter(index: int) -> str:
    """A to Z and then AA, BB, as Word counts."""
    rounds, letter = divmod(index, 26)
    return chr(ord("A") + letter) * (rounds + 1)


class Labels:
    """First `numbered` goes through the whole report in order. Then `resolved` fills in the cross-references."""

    def __init__(self) -> None:
        self._counts = Counter[str]()
        self.by_anchor: dict[str, str] = {}
        """Every anchor, with the label of its block."""
        self._main_anchors: dict[str, str] = {}

    def _next(self, word: str) -> str:
        self._counts[word] += 1
        return str(self._counts[word])

    def _free(self, anchor: str) -> str:
        """A table that is placed twice keeps its anchor where it stands first."""
        numbered = (f"{anchor}_{serial}" for serial in itertools.count(2))
        return next(name for name in itertools.chain([anchor], numbered) if name not in self.by_anchor)

    def numbered(self, block: Block) -> Block:
        match block:
            case ItemList():
                return replace(block, items=[[self.numbered(part) for part in item] for item in block.items])
            case Paragraph() | Formula():
                return block
            case Headline() | CitedWork():
                block = replace(block, anchor=self._free(block.anchor))
            case PlacedTable() | PlacedChart() | PlacedImage():
                if not block.caption:
                    return block
                word = "table" if isinstance(block, PlacedTable) else "figure"
                number = self._next(word)
                block = replace(block, number=number, anchor=self._free(block.anchor or f"{word}_{number}"))
        self.by_anchor[block.anchor] = block.label
        if isinstance(block, Headline):
            self._main_anchors |= dict.fromkeys(block.other_anchors, block.anchor)
        return block

    def _span(self, span: Span) -> Span:
        target = self._main_anchors.get(span.target, span.target)
        return span._replace(text=self.by_anchor[target], target=target) if target in self.by_anchor else span

    def _text(self, text: str) -> Text:
        return Text(*map(self._span, spans_of(text)))

    def resolved(self, blocks: Iterable[Block]) -> list[Block]:
        return [self._resolved(block) for block in blocks]

    def _resolved(self, block: Block) -> Block:
        match block:
            case Paragraph() | Headline():
                return replace(block, text=self._text(block.text))
            case ItemList():
                return replace(block, items=[self.resolved(item) for item in block.items])
            case PlacedTable() if block.is_typed:
                rows = [[cell._replace(text=self._text(cell.text)) for cell in row] for row in block.table.rows]
                table = replace(block.table, headings=[*map(self._text, block.table.headings)], rows=rows)
                return replace(block, table=table, caption=self._text(block.caption))
            case PlacedTable() | PlacedImage():
                return replace(block, caption=self._text(block.caption))
            case _:
                return block
