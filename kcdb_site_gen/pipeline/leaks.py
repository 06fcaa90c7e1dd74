"""The rule by which a file carries a draft's results. docs/publishing.md states it."""

import math
import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import zip_longest
from typing import NamedTuple

from kcdb_site_gen.model.names import words
from kcdb_site_gen.reading.cells import shown
from kcdb_site_gen.reading.contents import Contents, Rows, numbers_in

ENOUGH_LABORATORIES = 3
_COVERAGE_FACTOR = re.compile(r"\bk ?= ?(\d+(?:[.,]\d+)?)")


class LabFigure(NamedTuple):
    """A number that belongs to a laboratory."""

    lab: str
    number: float


@dataclass(frozen=True)
class Unpublished:
    """A result that only drafts have."""

    lab: str
    names: frozenset[str]
    """All that the laboratory is called."""
    value: float
    u: float


class _Line:
    """A row or a column."""

    def __init__(self, cells: Sequence[str]) -> None:
        self._cells = [unicodedata.normalize("NFKC", shown(cell)).strip() for cell in cells]
        self._as_read = cells

    @cached_property
    def _text(self) -> str:
        return " ".join(self._cells)

    @cached_property
    def _words(self) -> str:
        return words(self._text)

    def names(self, name: str) -> bool:
        name = unicodedata.normalize("NFKC", name)
        if not any(map(str.isalpha, name)):  # the laboratory 12 is not in 12.5
            return name in self._cells
        if len(name) == 1:  # the laboratory A is not the word "a"
            return bool(re.search(rf"(?<![\w-]){name}(?![\w-])", self._text))
        return words(name) in self._words

    def has_uncertainty(self, result: Unpublished, coverage_factors: Collection[float]) -> bool:
        """Whether it has the result's u, or its U for one of these factors or for a factor in the line itself."""
        figures = [number for cell in self._as_read for number in numbers_in(cell)]
        figures.remove(result.value)
        expanded = [(k, U) for U in figures for k in coverage_factors]
        expanded += [(k, U) for k in set(figures) if 1 < k < 15 for U in figures if k != U]
        return any(math.isclose(k * result.u, U, rel_tol=1e-6) for k, U in expanded)


class _Sighting(NamedTuple):
    """A cell that holds a result's value, in one line with the name of its laboratory."""

    result: Unpublished
    line: _Line


def _sightings(table: Rows, results: Collection[Unpublished]) -> Iterator[_Sighting]:
    by_value = defaultdict(list)
    for result in results:
        by_value[result.value].append(result)
    columns: list[_Line] = []
    for cells in table:
        matches = [
            (index, result)
            for index, cell in enumerate(cells)
            for number in numbers_in(cell)
            for result in by_value.get(number, ())
        ]
        if not matches:
            continue
        columns = columns or [_Line(column) for column in zip_longest(*table, fillvalue="")]
        row = _Line(cells)
        for index, result in matches:
            for line in (row, columns[index]):
                if any(map(line.names, result.names)):
                    yield _Sighting(result, line)
                    break


def _coverage_factors(contents: Contents) -> set[float]:
    """1, 2, and each k that the file states."""
    return {1, 2, *(float(k.replace(",", ".")) for k in _COVERAGE_FACTOR.findall(contents.text))}


def carries(contents: Contents, results: Collection[Unpublished], published_cells: Counter[LabFigure]) -> bool:
    """Whether three laboratories stand in the file, each in the same row or column as its value.

    Results of fewer laboratories need all of them, each with its u or U too. `published_cells` counts the cells
    of this file that a published comparison reads, which prove nothing.
    """
    needed = min(len({result.lab for result in results}), ENOUGH_LABORATORIES)
    present = [result for result in results if any(map(contents.mentions, result.names))]
    if not results or len({result.lab for result in present}) < needed:
        return False
    sightings = [sighting for table in contents.tables for sighting in _sightings(table, present)]
    cells = Counter(sighting.result for sighting in sightings)
    sightings = [s for s in sightings if cells[s.result] > published_cells[LabFigure(s.result.lab, s.result.value)]]
    if needed < ENOUGH_LABORATORIES:
        factors = _coverage_factors(contents)
        sightings = [s for s in sightings if s.line.has_uncertainty(s.result, factors)]
    return len({sighting.result.lab for sighting in sightings}) >= needed
