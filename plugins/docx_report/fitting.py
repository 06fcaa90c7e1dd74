"""How a table is made to fit: in a smaller font, on a turned page, or in several parts.

Word lays the text out only when it opens the file, so widths are estimated from those of Times New Roman.
"""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import lru_cache
from itertools import accumulate

from kcdb_site_gen.api import Cell, Table, Text

from .markup import TWIPS_PER_POINT
from .paper import Paper
from .styles import CELL_MARGINS

_LETTERS = {" \xa0.,": 0.25, "ijlt:;/|": 0.29, "frI()[]-": 0.35, "0123456789†∗": 0.5, "−+<=>": 0.57, "mwMW%→↓": 0.88}
_EMS = {letter: width for letters, width in _LETTERS.items() for letter in letters}
_NEVER_WRAPPED = 6.5
"""A text of up to so many em stays on one line, and a longer one gets at least this width."""
_MOST_LINES, _WIDE_ENOUGH = 5, 16.0
"""A column of long texts is wide enough for them to take so many lines, or has so many em."""
_LONGEST_WORD = 13.0
_SHORT_HEADING = 6.0
"""Above words, a heading of up to so many em stays on one line."""
_COMFORT = 1.5
"""The larger font is used only if columns that wrap can have so many times their least width."""
_BOLD = 1.08
_SLACK = 0.35
"""Added to each column, in em, since a number that is a hair too wide would break in two."""
_AIR = 1.5
"""Added to each column of a table that has room to spare, in em."""


def _letter_width(letter: str) -> float:
    if letter in _EMS:
        return _EMS[letter]
    if unicodedata.east_asian_width(letter) in "WF":
        return 1.0
    return 0.72 if letter.isupper() else 0.5


@lru_cache(maxsize=16_384)
def ems(text: str) -> float:
    return sum(map(_letter_width, text))


def _longest_word(text: str) -> float:
    return min(max(map(ems, re.split("[ \n]", text))), _LONGEST_WORD)


def breakable(heading: str) -> Text:
    """A heading that may break after the stroke of "x / mm", so that its column can be narrow, and not in "1 mm"."""
    spans = []
    for span in Text(heading).spans:
        text = span.text.replace(" ", "\xa0") if span.unbroken else span.text.replace("/\xa0", "/ ")
        spans.append(span._replace(text=text))
    return Text(*spans)


def gap_before(table: Table, column: int) -> float:
    """In em. Words that follow a column of numbers would otherwise almost touch those."""
    return 0.6 if column and table.numeric[column - 1] and not table.numeric[column] else 0.0


def _has_picture(text: str) -> bool:
    return isinstance(text, Text) and any(span.image for span in text.spans)


def tail(cell: Cell) -> float:
    """The width in em of what follows a number's units digit, with the cell's marks."""
    _, point, decimals = cell.digits.partition(".")
    return ems(point + decimals + cell.marks)


@dataclass(frozen=True)
class ColumnWidth:
    """In em."""

    least: float
    natural: float
    """The width at which nothing in the column wraps."""
    tail: float = 0.0
    """The longest `tail` of its numbers."""
    wraps: bool = False
    """Whether its cells take several lines at the least width."""

    @property
    def comfortable(self) -> float:
        return min(self.natural, _COMFORT * self.least) if self.wraps else self.least


def _column_width(heading: str, cells: Sequence[Cell], gap: float) -> ColumnWidth:
    numbers = [cell for cell in cells if cell.digits]
    longest_tail = max(map(tail, numbers), default=0)
    figures = max((ems(cell.text + cell.marks) - tail(cell) + longest_tail for cell in numbers), default=0)
    if any(cell.outside for cell in numbers):  # which are bold
        figures *= 1.02
    words = [cell.text for cell in cells if cell.text and not cell.digits]
    line = max((_LONGEST_WORD if _has_picture(text) else ems(text) for text in words), default=0)
    wrapped = max([min(line, _NEVER_WRAPPED), min(line / _MOST_LINES, _WIDE_ENOUGH), *map(_longest_word, words)])
    above = _longest_word(breakable(heading))
    if not numbers and ems(heading) <= _SHORT_HEADING:
        above = ems(heading)
    least = max(figures, wrapped, _BOLD * above) + _SLACK + gap
    natural = max(least, max(line, _BOLD * ems(heading)) + _SLACK + gap)
    return ColumnWidth(least, natural, longest_tail, wraps=line > wrapped)


def groups_of(table: Table) -> list[range]:
    """The columns under each spanning heading, which stay together. Without such headings, each is on its own."""
    widths = [heading.width for heading in table.spanning] or [1] * len(table.headings)
    return [range(end - width, end) for width, end in zip(widths, accumulate(widths), strict=True)]


def _column_widths(table: Table) -> list[ColumnWidth]:
    widths = [
        _column_width(heading, [row[i] for row in table.rows], gap_before(table, i))
        for i, heading in enumerate(table.headings)
    ]
    for heading, columns in zip(table.spanning, groups_of(table), strict=False):
        lacking = _BOLD * _longest_word(heading.text) + _SLACK - sum(widths[i].least for i in columns)
        for i in columns if lacking > 0 else ():
            least = widths[i].least + lacking / len(columns)
            widths[i] = replace(widths[i], least=least, natural=max(least, widths[i].natural))
    return widths


@dataclass(frozen=True)
class TableLayout:
    style: str
    """The name of the style of its text."""
    em: float
    """The width of an em in that style, in twips."""
    turned: bool
    parts: Sequence[Mapping[int, int]]
    """For each part, the width in twips of each of its columns, by the column's index."""
    tails: Sequence[float]


class Fitter:
    """`fonts` has the size in points of the two styles of table text, the larger first."""

    def __init__(self, paper: Paper, fonts: Mapping[str, float], letter_width: float) -> None:
        self._paper = paper
        self._fonts = {style: TWIPS_PER_POINT * points * letter_width for style, points in fonts.items()}

    def layout(self, table: Table, may_turn: bool = True) -> TableLayout:
        widths = _column_widths(table)
        tails, everything = [width.tail for width in widths], dict(enumerate(widths))
        (large_style, large_em), (style, em) = self._fonts.items()
        for turned in (False, True) if may_turn else (False,):
            room = self._paper.text_width(turned)
            if sum(large_em * width.comfortable + CELL_MARGINS for width in widths) <= room:
                return TableLayout(large_style, large_em, turned, [_shared_out(everything, large_em, room)], tails)
            if _least(widths, em) <= room:
                return TableLayout(style, em, turned, [_shared_out(everything, em, room)], tails)
        room = self._paper.text_width()
        parts = [{i: widths[i] for i in columns} for columns in _split(groups_of(table), widths, em, room)]
        return TableLayout(style, em, False, [_shared_out(part, em, room) for part in parts], tails)


def _least(widths: Sequence[ColumnWidth], em: float) -> float:
    return sum(em * width.least + CELL_MARGINS for width in widths)


def _shared_out(widths: Mapping[int, ColumnWidth], em: float, room: float) -> dict[int, int]:
    """Each column gets its least width, and a share of the rest of the room by how much more it could use."""
    least = {i: em * width.least + CELL_MARGINS for i, width in widths.items()}
    wanted = {i: em * (width.natural - width.least + _AIR) for i, width in widths.items()}
    spare = room - sum(least.values())
    if spare < 0:  # a single group that is wider than the page has to wrap
        return {i: int(width * room / (room - spare)) for i, width in least.items()}
    share = min(1, spare / sum(wanted.values()))
    return {i: int(least[i] + share * wanted[i]) for i in widths}


def _split(groups: Sequence[range], widths: Sequence[ColumnWidth], em: float, room: float) -> list[list[int]]:
    """The columns of each part, which are about equally many. Every part starts with the column that names the rows."""

    def packed(some: Sequence[list[int]]) -> list[int]:
        """How many of these groups go into each part, if each is filled."""
        counts, used = [0], _least(widths[:1], em)
        for columns in some:
            width = _least([widths[i] for i in columns], em)
            if counts[-1] and used + width > room:
                counts.append(0)
                used = _least(widths[:1], em)
            counts[-1] += 1
            used += width
        return counts

    parts = []
    rest = [[i for i in group if i] for group in groups if group != range(1)]
    while rest:
        counts = packed(rest)
        even = min(counts[0], math.ceil(len(rest) / len(counts)))
        taken = even if len(packed(rest[even:])) < len(counts) else counts[0]
        parts.append([0, *(i for columns in rest[:taken] for i in columns)])
        rest = rest[taken:]
    return parts or [[0]]
