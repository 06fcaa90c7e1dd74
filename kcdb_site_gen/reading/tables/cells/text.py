"""Text as rows of cells: delimited, or pasted from a report or a program's output."""

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading.cells import Line
from kcdb_site_gen.reading.numbers import is_figure, looks_numeric
from kcdb_site_gen.reading.tables.cells.sheet import TITLE_ROWS, Score
from kcdb_site_gen.reading.tables.headings.roles import COMPLETE, Recognizer

_GAP = re.compile(r"[ \t]{2,}|\t")
_SPACE = re.compile(r"(?<![ ±])(?<! and)(?<!\+/-) +(?![ ±(%]|and |\+/-|\d\d?:\d\d)")
"""Spaces between cells, but not those within "1.2 ± 0.1", "5 %" or a date with its time."""
_HAS_FIGURES_OR_UNITS = re.compile(r"\s[-−+]?\d|^\s*[(\[]\S+ [(\[]")
_LONGEST_HEADING = 7  # words
_LONGEST_HEADER = 500  # characters


class _Extent(NamedTuple):
    """Where a cell stands in its line."""

    start: int
    end: int


def _delimited(text: str, delimiter: str, name: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    mark = re.escape(delimiter)
    row_within_cell = re.compile(rf"\n[^\n]{{0,400}}{mark} *[-−]?\d[^\n]{{0,400}}{mark} *\d")
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(map(row_within_cell.search, cells)):
                raise ContentError("a quotation mark opens here and takes in the next rows", f"{name}:{line}")
            is_markdown_rule = delimiter == "|" and set("".join(cells)) <= set("-: ")
            if not is_markdown_rule:
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise ContentError("a cell is too long; is a quotation mark not closed?", f"{name}:{line}") from None


def _extents(line: str, cells: Sequence[str]) -> list[_Extent]:
    extents, end = [], 0
    for cell in cells:
        start = line.find(cell, end)
        end = start + len(cell)
        extents.append(_Extent(start, end))
    return extents


def _at_gaps(line: str) -> list[str]:
    return _GAP.split(line.strip())


def _at_spaces(line: str) -> list[str]:
    """A thin space between two digits is within a number."""
    return _SPACE.split(re.sub(r"(?<!\d)\s|\s(?!\d)", " ", line).strip())


def _at_known_words(line: str, recognizer: Recognizer) -> list[str]:
    """Headings that only single spaces part: each is the longest run of words that is known."""
    words, headings = line.split(), []
    while words:
        for length in range(min(len(words), _LONGEST_HEADING), 0, -1):
            run = recognizer.parse(" ".join(words[:length]))
            ends_well = re.search(r"[\w%)\]]$", run.text) and (length == 1 or words[length - 1] not in ("A", "u", "U"))
            has_sound_unit = " " not in run.unit and not (run.role == "lab" and run.unit)
            if run.role and not run.weak and ends_well and has_sound_unit:
                break
        headings.append(" ".join(words[:length]))
        del words[:length]
    return headings


def _lined_up(line: str, columns: Sequence[_Extent]) -> list[str]:
    """The cells of a row whose widest cell leaves only one space, if all line up with their headings."""
    starts, ends = {column.start for column in columns[1:]}, {column.end for column in columns[:-1]}
    gaps = list(re.finditer(r"(?<=\S) +(?=\S)", line))
    for left_aligned, right_aligned in ((starts, ()), ((), ends), (starts, ends)):
        cuts = [g.end() for g in gaps if len(g[0]) > 1 or g.end() in left_aligned or g.start() in right_aligned]
        cells = [line[start:end].strip() for start, end in pairwise([0, *cuts, len(line)])]
        pairs = zip(_extents(line, cells)[1:], columns[1:], strict=False)
        if len(cells) <= len(columns) and all(a.start == b.start or a.end == b.end for a, b in pairs):
            return cells
    return []


def _each_under_its_heading(line: str, columns: Sequence[_Extent]) -> list[str]:
    """The words of a row, if there is one for each heading and each stands at least partly below its own."""
    cells = _at_spaces(line)
    if len(cells) != len(columns):
        return []
    pairs = zip(_extents(line, cells)[1:], columns[1:], strict=True)
    return cells if all(a.start < b.end and b.start < a.end for a, b in pairs) else []


def _row_below_headings(line: str, columns: Sequence[_Extent]) -> list[str]:
    # R and pandas print row numbers to the left of all headings.
    counter = re.match(r" *\d+:?(?= )", line)
    if counter and counter.end() <= columns[0].start and len(line.split()) > len(columns):
        line = " " * counter.end() + line[counter.end() :]
    cells = _at_gaps(line)
    if len(cells) == 1 and _HAS_FIGURES_OR_UNITS.search(line):
        cells = _at_spaces(line)
        while len(cells) > len(columns) and cells[1][:1].isalpha():  # a name of several words
            cells[:2] = [" ".join(cells[:2])]
    elif 1 < len(cells) < len(columns):
        ways = (cells, _lined_up(line, columns), _each_under_its_heading(line, columns))
        cells = max(ways, key=lambda way: sum(map(looks_numeric, way)))
    return cells


def _widths_of_figures(lines: Sequence[str]) -> Counter[int]:
    """How many of the lines that hold figures have each number of words."""
    rows = [words for words in map(_at_spaces, lines[:TITLE_ROWS]) if any(map(is_figure, words[1:]))]
    return Counter(map(len, rows))


def _as_headings(line: str, below: Sequence[str], recognizer: Recognizer, score: Score) -> list[str]:
    """The cells of a line that may hold the headings."""
    cells = _at_gaps(line)
    words = _at_known_words(line, recognizer) if len(line) < _LONGEST_HEADER else cells
    if score(words) <= score(cells):
        return cells
    # A sentence may have the words "lab" and "value" too, but it has more words than the rows have cells.
    roles = recognizer.roles(words)
    needed = sum(role not in ("note", "method") for role in roles)
    is_sentence = None in roles and needed > max(_widths_of_figures(below), default=needed)
    return cells if is_sentence else words


def _without_known_headings(lines: Sequence[str]) -> Iterator[Line]:
    """From the headings on, single spaces part a line if that gives as many cells as most rows of figures have."""
    widths = _widths_of_figures(lines)
    width = widths.most_common(1)[0][0] if widths else 0
    fitting = [n for n, words in enumerate(map(_at_spaces, lines[:TITLE_ROWS])) if len(words) == width]
    first_figures = next((n for n in fitting if any(map(is_figure, _at_spaces(lines[n])[1:]))), 0)
    headings = max((n for n in fitting if n < first_figures), default=first_figures)
    for n, line in enumerate(lines):
        cells = _at_gaps(line)
        if n >= headings and len(cells) == 1 and len(_at_spaces(line)) == width:
            cells = _at_spaces(line)
        yield n + 1, cells


def _spaced(text: str, recognizer: Recognizer, score: Score) -> Iterator[Line]:
    """The rows of a text in which only spaces part the columns."""
    lines = text.split("\n")
    above: list[Line] = []
    filled = ((number, line) for number, line in enumerate(lines, 1) if line.strip())
    for (number, line), _ in zip(filled, range(TITLE_ROWS), strict=False):
        cells = _as_headings(line, lines[number : number + TITLE_ROWS], recognizer, score)
        above.append((number, cells))
        if score(cells) >= COMPLETE - 1:
            columns = _extents(line, cells)
            yield from above
            yield from ((n, _row_below_headings(row, columns)) for n, row in enumerate(lines[number:], number + 1))
            return
    yield from _without_known_headings(lines)


def lines(text: str, delimiter: str, name: str, recognizer: Recognizer, score: Score) -> Iterator[Line]:
    has_quoted_words = re.match(r'\s*"[^"\n]*" "', text)  # as R's write.table gives them
    if delimiter == " " and not has_quoted_words:
        return _spaced(text, recognizer, score)
    return _delimited(text, delimiter, name)
