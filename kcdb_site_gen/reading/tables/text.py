"""Text as rows of cells: delimited, or pasted from a report or a program's output."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading.cells import Line
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables import headings

Score = Callable[[Sequence[str]], int]
"""How much a row looks like the header; 2 or more is good enough."""

_GAP = re.compile(r"[ \t]{2,}|\t")
_SPACE = re.compile(r"(?<![ ±])(?<! and)(?<!\+/-) +(?![ ±(%]|and |\+/-|\d\d?:\d\d)")
_Span = tuple[int, int]


def _delimited(text: str, delimiter: str, name: str) -> Iterator[Line]:
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    mark = re.escape(delimiter)
    swallowed = re.compile(rf"\n[^\n]{{0,400}}{mark} *[-−]?\d[^\n]{{0,400}}{mark} *\d")
    line = 1
    try:
        for cells in reader:
            if reader.line_num > line and any(swallowed.search(cell) for cell in cells):
                raise ContentError("a quotation mark opens here and takes in the next rows", f"{name}:{line}")
            if delimiter != "|" or set("".join(cells)) - set("-: "):  # not Markdown's rule
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise ContentError("a cell is too long; is a quotation mark not closed?", f"{name}:{line}") from None


def _spans(line: str, cells: Sequence[str]) -> list[_Span]:
    spans, end = [], 0
    for cell in cells:
        start = line.find(cell, end)
        spans.append((start, end := start + len(cell)))
    return spans


def _aligned(line: str, columns: Sequence[_Span]) -> list[str]:
    """The cells of a row whose widest cell leaves only one space, if all line up with their headings."""
    starts, ends = {start for start, _ in columns[1:]}, {end for _, end in columns[:-1]}
    gaps = list(re.finditer(r"(?<=\S) +(?=\S)", line))
    for left, right in ((starts, ()), ((), ends), (starts, ends)):
        cuts = [gap.end() for gap in gaps if len(gap[0]) > 1 or gap.end() in left or gap.start() in right]
        cells = [line[a:b].strip() for a, b in pairwise([0, *cuts, len(line)])]
        found = zip(_spans(line, cells)[1:], columns[1:], strict=False)
        if len(cells) <= len(columns) and all(a == c or b == d for (a, b), (c, d) in found):
            return cells
    return []


def _spaced(text: str, score: Score) -> Iterator[Line]:
    """Only spaces part the columns."""
    columns: list[_Span] = []
    for number, line in enumerate(text.split("\n"), 1):
        # R and pandas print row numbers to the left of all headings.
        counter = re.match(r" *\d+:?(?= )", line)
        if columns and counter and counter.end() <= columns[0][0] and len(line.split()) > len(columns):
            line = " " * counter.end() + line[counter.end() :]
        cells = _GAP.split(line.strip())
        if not columns:
            words = headings.split_words(line) if len(line) < 500 else cells
            cells = max(cells, words, key=score)
            columns = _spans(line, cells) if score(cells) >= 2 else []
        elif len(cells) == 1 and re.search(r"\s[-−+]?\d|^\s*[(\[]\S+ [(\[]", line):
            cells = _SPACE.split(re.sub(r"(?<!\d)\s|\s(?!\d)", " ", line).strip())
            while len(cells) > len(columns) and cells[1][:1].isalpha():  # a name of several words
                cells[:2] = [" ".join(cells[:2])]
        elif 1 < len(cells) < len(columns):
            cells = max(cells, _aligned(line, columns), key=lambda found: sum(map(looks_numeric, found)))
        yield number, cells


def lines(text: str, delimiter: str, name: str, score: Score) -> Iterator[Line]:
    if delimiter == " " and not re.match(r'"[^"\n]*" "', text):  # R's write.table quotes its words
        return _spaced(text, score)
    return _delimited(text, delimiter, name)
