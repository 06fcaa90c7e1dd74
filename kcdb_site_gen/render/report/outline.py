"""The order of the report's chapters, and how the pilot's sections take their places among them."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

from kcdb_site_gen.model.names import words
from kcdb_site_gen.render.blocks import Block, CitedWork, Headline, ItemList, PlacedChart, PlacedTable
from kcdb_site_gen.render.report.numbering import appendix_letter
from kcdb_site_gen.render.report.statements import POINTS_APPENDIX
from kcdb_site_gen.render.text import Text


@dataclass(frozen=True)
class Chapter:
    name: str
    title: str
    anchor: str
    other_titles: str = ""
    """Further headings under which the pilot's prose opens this chapter, with commas between them."""
    appendix: bool = False
    only_tables: bool = False
    """Its text does no more than introduce its tables, so it is left out where the pilot has placed them all."""
    plural: str = ""
    """Its title where there are several points, if that is another."""

    def has_title(self, heading: str) -> bool:
        titles = [self.title, self.plural, *self.other_titles.split(",")]
        return words(heading) in (words(title) for title in titles if title)


# The anchors that start with "table_" are addresses of earlier releases.
CHAPTERS = (
    Chapter("summary", "Summary", "section_summary", "Abstract"),
    Chapter("introduction", "Introduction", "section_introduction"),
    Chapter("participants", "Participants", "table_participants", "Participating laboratories", only_tables=True),
    Chapter(
        "results",
        "Results as reported",
        "table_submissions",
        "Results, Reported results, Submissions, Measurement results",
        only_tables=True,
    ),
    Chapter(
        "corrections",
        "Corrections and stability",
        "section_corrections",
        "Corrections, Stability, Travelling standards, Transfer standards",
    ),
    Chapter(
        "reference",
        "Reference value and method",
        "section_reference",
        "Reference value, Reference values, Key comparison reference value, KCRV, "
        "Reference value and degrees of equivalence, Method, Analysis",
        plural="Reference values and method",
    ),
    Chapter("consistency", "Consistency", "section_consistency", "Consistency check, Outliers"),
    Chapter("degrees", "Degrees of equivalence", "section_degrees"),
    Chapter("links", "Links", "section_links", "Link, Linking, Linked comparisons"),
    Chapter("discussion", "Discussion", "section_discussion"),
    Chapter("conclusions", "Conclusions", "section_conclusions", "Conclusion, Summary and conclusions"),
    Chapter("acknowledgements", "Acknowledgements", "section_acknowledgements", "Acknowledgments"),
    Chapter("points", "Each point in detail", POINTS_APPENDIX, "Points", appendix=True),
    Chapter(
        "matrices",
        "Matrix of equivalence",
        "section_matrices",
        "Matrix, Matrices",
        plural="Matrices of equivalence",
        appendix=True,
        only_tables=True,
    ),
    Chapter("budgets", "Uncertainty budgets", "table_budgets", "Budgets", appendix=True, only_tables=True),
    Chapter("revisions", "Revisions", "section_revisions", "Revised results", appendix=True),
    Chapter("acronyms", "Method acronyms", "table_methods", appendix=True, only_tables=True),
    Chapter("record", "Record of the evaluation", "section_record", "Settings", appendix=True),
    Chapter("references", "References", "table_references", "Bibliography", appendix=True, only_tables=True),
)
_TYPED_NUMBER = re.compile(r"\d+\.?\s+")
_TYPED_APPENDIX = re.compile(r"(?i:Appendix|Annex)(\s+([A-Z]|\d+)\b)?\s*[.:–—-]?(\s+|$)")


@dataclass
class _Part:
    """A section of the highest level."""

    heading: Headline
    chapter: Chapter | None = None
    appendix: bool = False
    blocks: list[Block] = field(default_factory=list)


def _without_start(text: Text, length: int) -> Text:
    """The text without its first letters, if those are in its first span and more follows."""
    first, *rest = text.spans
    if length > len(first.text) or length == len(text):
        return text
    return Text(first._replace(text=first.text[length:]), *rest)


def _pilots_part(heading: Headline, earlier: Sequence[_Part]) -> _Part:
    """A heading of the pilot's may name a chapter, which only the first such heading gets."""
    typed_appendix = _TYPED_APPENDIX.match(heading.text)
    if typed_appendix:
        heading = replace(heading, text=_without_start(heading.text, typed_appendix.end()))
    typed_number = _TYPED_NUMBER.match(heading.text)
    title = heading.text[typed_number.end() :] if typed_number else heading.text
    free = (chapter for chapter in CHAPTERS if all(part.chapter != chapter for part in earlier))
    chapter = next((chapter for chapter in free if chapter.has_title(title)), None)
    return _Part(heading, chapter, bool(typed_appendix) or bool(chapter and chapter.appendix))


def _heading(chapter: Chapter, has_points: bool = False) -> Headline:
    return Headline(Text(chapter.plural if has_points and chapter.plural else chapter.title), 1, chapter.anchor)


def _without_title(prose: Sequence[Block]) -> Sequence[Block]:
    """One heading above all the chapters is a title. It goes into the summary, and the others move up a level."""
    headings = [block for block in prose if isinstance(block, Headline)]
    if not headings or [heading for heading in headings if heading.level == 1] != [prose[0]]:
        return prose
    title, *others = headings
    names_chapters = any(_pilots_part(heading, []).chapter for heading in others if heading.level == 2)
    if _pilots_part(title, []).chapter or not names_chapters:
        return prose
    rest = (replace(block, level=block.level - 1) if isinstance(block, Headline) else block for block in prose[1:])
    return [replace(title, level=2), *rest]


def _pilots_parts(prose: Sequence[Block]) -> list[_Part]:
    """The summary comes first, wherever the pilot has it. The text before any heading opens it."""
    opening: list[Block] = []
    parts: list[_Part] = []
    for block in _without_title(prose):
        if isinstance(block, Headline) and block.level == 1:
            parts.append(_pilots_part(block, parts))
        else:
            (parts[-1].blocks if parts else opening).append(block)
    first = CHAPTERS[0]
    summary = next((part for part in parts if part.chapter == first), _Part(_heading(first), first))
    summary.blocks[:0] = opening
    return [summary, *(part for part in parts if part is not summary)]


def placed_anchors(blocks: Sequence[Block]) -> Iterator[str]:
    """The anchors of the tables, charts and references among the blocks."""
    for block in blocks:
        if isinstance(block, PlacedTable | PlacedChart | CitedWork):
            yield block.anchor
        elif isinstance(block, ItemList):
            yield from (anchor for item in block.items for anchor in placed_anchors(item))


def _not_yet_placed(chapter: Chapter, blocks: Sequence[Block], placed: set[str]) -> list[Block]:
    """A chapter's blocks without those that the pilot has placed, and without headings that are left empty."""
    kept: list[Block] = []
    for block in reversed(blocks):
        is_placed = isinstance(block, PlacedTable | PlacedChart | CitedWork) and block.anchor in placed
        is_empty = isinstance(block, Headline) and (
            not kept or (isinstance(kept[-1], Headline) and kept[-1].level <= block.level)
        )
        if not (is_placed or is_empty):
            kept.append(block)
    if chapter.only_tables and any(placed_anchors(blocks)) and not any(placed_anchors(kept)):
        return []
    return kept[::-1]


def _insert(parts: list[_Part], new: _Part) -> None:
    """Before the first part that belongs later by the outline, so that the pilot's own order stays."""
    assert new.chapter
    later = CHAPTERS[CHAPTERS.index(new.chapter) + 1 :]
    following = (i for i, part in enumerate(parts) if part.chapter in later and part.appendix == new.appendix)
    parts.insert(next(following, len(parts)), new)


def arranged(prose: Sequence[Block], generated: Mapping[str, Sequence[Block]], has_points: bool) -> list[Block]:
    """The whole report. `generated` has the program's blocks by the name of their chapter."""
    parts, placed = _pilots_parts(prose), set(placed_anchors(prose))
    for chapter in CHAPTERS:
        blocks = _not_yet_placed(chapter, generated.get(chapter.name, ()), placed)
        part = next((part for part in parts if part.chapter == chapter), None)
        if part:
            part.blocks += blocks
        elif blocks:
            _insert(parts, _Part(_heading(chapter, has_points), chapter, chapter.appendix, blocks))

    appendices = [part for part in parts if part.appendix]
    for index, part in enumerate(appendices):
        part.heading = replace(part.heading, number=appendix_letter(index))
    report: list[Block] = []
    for part in [*(part for part in parts if not part.appendix), *appendices]:
        renamed = part.chapter and part.chapter.anchor != part.heading.anchor
        other_anchors = (part.chapter.anchor,) if part.chapter and renamed else ()
        report += [replace(part.heading, other_anchors=other_anchors), *part.blocks]
    return report
