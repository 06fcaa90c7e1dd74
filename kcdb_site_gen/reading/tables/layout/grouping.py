"""Groups of columns, each with its value and uncertainty, as the rules for wide layouts find them."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

from kcdb_site_gen.reading.cells import Line, at
from kcdb_site_gen.reading.numbers import WITH_UNCERTAINTY, looks_numeric
from kcdb_site_gen.reading.tables.cells.sheet import TITLE_ROWS
from kcdb_site_gen.reading.tables.headings.parsing import only_qualifies

_QUALIFIER_AT_END = re.compile(r"(.+?) ?(/ ?(.+)|\[(.+)\]|\(([^()]+)\))")


@dataclass(frozen=True)
class ColumnGroup:
    columns: dict[int, str]
    """The headings, by their index in the sheet."""
    labels: list[str]
    """One label from each row of labels."""
    value: int | None = None
    """The column of values, where its heading is not a known one."""


@dataclass(frozen=True)
class Grouping:
    line: int
    """The number of the row of headings."""
    side: dict[int, str]
    """The headings of the columns that all groups share, by their index in the sheet."""
    groups: list[ColumnGroup]
    corners: list[str]
    """For each row of labels, the cell to the left of the labels, which may name that row or head a side column."""
    above: list[Line]
    body: list[Line]
    raised: frozenset[int] = frozenset()
    """The side columns whose heading stands among the labels, and not beside the other headings."""


def without_qualifier(text: str) -> tuple[str, str]:
    """A text and what qualifies it: `Mass` and ` / g`, or `PTB` and ` (k = 2)`."""
    match = _QUALIFIER_AT_END.fullmatch(text)
    return (match[1], f" {match[2]}") if match and only_qualifies(match[2]) else (text, "")


def is_concise(body: Sequence[Line], index: int) -> bool:
    """Whether each number of a column has its uncertainty in the same cell."""
    numbers = list(filter(looks_numeric, (at(cells, index) for _, cells in body[:TITLE_ROWS])))
    return bool(numbers) and all(map(WITH_UNCERTAINTY.search, numbers))
