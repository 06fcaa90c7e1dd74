"""The report's content as data. The Report page and the Word file are both written from these blocks.

A block with an `anchor` can be referred to: the span that refers to it has that anchor as its `target`, and the
block's `label` as its text.
"""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Literal

from kcdb_site_gen.model.charts import Picture
from kcdb_site_gen.render.tables.table import Table
from kcdb_site_gen.render.text import Text, joined

if TYPE_CHECKING:
    from kcdb_site_gen.render.charts.graph import Graph


@dataclass(frozen=True)
class Headline:
    """The heading of a section. Level 1 is the highest."""

    text: Text
    level: int
    anchor: str
    number: str = ""
    """The letter of an appendix; empty for any other heading."""
    other_anchors: tuple[str, ...] = ()
    """Further addresses that lead to it on the Report page."""

    @property
    def label(self) -> str:
        return f"Appendix\xa0{self.number}" if self.number else ""


@dataclass(frozen=True)
class Paragraph:
    """A line break within its text is a "\\n". A rule is a line across the page, and has no text."""

    text: Text
    role: Literal["text", "caution", "note", "quotation", "code", "rule"] = "text"


@dataclass(frozen=True)
class Formula:
    """A formula on a line of its own."""

    latex: str
    mathml: str


@dataclass(frozen=True)
class ItemList:
    items: Sequence[Sequence["Block"]]
    start: int | None = None
    """The number of the first item; None for a list with bullets."""


@dataclass(frozen=True)
class PlacedTable:
    table: Table
    caption: Text
    """Says more than the table's own, such as the point. A table without a caption has no number."""
    anchor: str = ""
    number: str = ""
    elsewhere: str = ""
    """The address of the page that shows this table, if it is too large for the Report page to repeat."""

    @property
    def label(self) -> str:
        return f"Table\xa0{self.number}" if self.number else ""

    @property
    def is_typed(self) -> bool:
        """Whether the pilot typed it into the prose, so that its cells may have cross-references and footnotes."""
        return not self.table.caption


@dataclass(frozen=True)
class PlacedChart:
    graph: "Graph"
    """The program's own form of the chart, which is not public."""
    subject: Text
    """The caption without the graph's own remark, which a page's figure adds by itself."""
    anchor: str = ""
    number: str = ""

    @property
    def caption(self) -> Text:
        return joined([self.subject, self.graph.remark])

    @property
    def label(self) -> str:
        return f"Figure\xa0{self.number}"

    def picture(self) -> Picture:
        return self.graph.picture()


@dataclass(frozen=True)
class PlacedImage:
    """A picture of the pilot's, in a paragraph of its own. One without a caption has no number."""

    image: str
    """Its address, which is its key in `ReportContent.images`."""
    description: str
    caption: Text
    anchor: str = ""
    number: str = ""

    @property
    def label(self) -> str:
        return f"Figure\xa0{self.number}" if self.number else ""


@dataclass(frozen=True)
class CitedWork:
    """An entry in the list of references."""

    text: Text
    anchor: str
    number: str

    @property
    def label(self) -> str:
        return f"[{self.number}]"


Block = Headline | Paragraph | Formula | ItemList | PlacedTable | PlacedChart | PlacedImage | CitedWork


@dataclass(frozen=True)
class ReportContent:
    title: str
    subtitle: Text
    pilot: str
    """The pilot laboratory, with its full name where that is known; empty if there is none."""
    status: str
    """What every page must say: that it is a draft, its stage and its date. It may be empty."""
    source: str
    """The path of report.md in the project, as the place for a warning about the prose."""
    blocks: Sequence[Block]
    footnotes: Mapping[str, Sequence[Block]] = field(default_factory=dict)
    """By the `target` of the spans that refer to them, in the order of their numbers."""
    images: Mapping[str, bytes] = field(default_factory=dict)
    """The files of the pilot's pictures, by their addresses. One that was not found is absent."""
