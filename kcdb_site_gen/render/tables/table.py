"""A table as data. Each format has one writer of it."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from kcdb_site_gen.model.rounding import Display, fixed
from kcdb_site_gen.render.text import Span, Text, italic, joined, spans_of
from kcdb_site_gen.render.typography import minus

OUTSIDE = Text("∗ |", italic("D"), "| > ", italic("U"), ", judged before rounding.")
INFERRED = Text("† Rests on an inferred parameter.")


class Cell(NamedTuple):
    text: str = ""
    """Plain, and as on the page."""
    value: float | None = None
    """The unrounded number, in the unit in which `text` gives it."""
    digits: str = ""
    """The rounded number with a hyphen for its minus sign; empty if the cell is no number."""
    outside: bool = False
    """The number belongs to a result or pair with |D| > U."""
    inferred: bool = False
    """The number rests on an inferred parameter."""
    anchor: str = ""
    """The cell's own address within its page."""

    @property
    def spans(self) -> tuple[Span, ...]:
        return spans_of(self.text)

    @property
    def marks(self) -> str:
        """The signs that follow the text, which the table's `note` explains."""
        return ("∗" if self.outside else "") + ("†" if self.inferred else "")


EMPTY = Cell()


class SpanningHeading(NamedTuple):
    """A heading above those of `width` columns. Its text is empty above columns that have none."""

    text: Text
    width: int


@dataclass(frozen=True, eq=False)
class Table:
    """Each row has a cell for each heading, and its first cell names it. A table without rows is false."""

    caption: Text
    headings: Sequence[Text]
    rows: Sequence[Sequence[Cell]]
    notes: Sequence[Text] = ()
    spanning: Sequence[SpanningHeading] = ()
    """A line above `headings`, from the first column to the last; empty in most tables."""
    sections: Mapping[int, Text] = field(default_factory=dict)
    """Headings across the table, each by the index of the row that it stands above."""

    def __bool__(self) -> bool:
        return bool(self.rows)

    @property
    def full_headings(self) -> Sequence[Text]:
        """Each column's heading after the one that spans it, for a format that has a single line of headings."""
        if not self.spanning:
            return self.headings
        titles = [text for text, width in self.spanning for _ in range(width)]
        return [joined(parts, ", ") for parts in zip(titles, self.headings, strict=True)]

    @cached_property
    def numeric(self) -> Sequence[bool]:
        """For each column, whether it holds numbers, which are aligned on the decimal point."""
        return [any(row[i].digits for row in self.rows) for i in range(len(self.headings))]

    @cached_property
    def note(self) -> Text:
        """What stands below the table: its `notes`, and then what the marks of its cells mean."""
        marked = [cell for row in self.rows for cell in row if cell.outside or cell.inferred]
        outside, inferred = any(cell.outside for cell in marked), any(cell.inferred for cell in marked)
        return joined([*self.notes, OUTSIDE if outside else "", INFERRED if inferred else ""])


@dataclass(frozen=True, eq=False)
class Matrix(Table):
    """The matrix of equivalence. After the names come D and U against the reference value and each laboratory."""

    group_starts: frozenset[int] = frozenset()
    """The indices of the laboratories with which another comparison's results start."""


class Series(NamedTuple):
    """A column for `side_by_side`: its heading, and a cell or a string for each row."""

    heading: str
    cells: Sequence[Cell | str]

    def headed(self, heading: str) -> "Series":
        return Series(heading, self.cells)


@dataclass(frozen=True)
class Section:
    """Among the rows given to `tabulate`: a heading across the table."""

    title: str


@dataclass(frozen=True)
class Under:
    """Among the headings given to `tabulate`: several columns under one title."""

    title: str
    headings: Sequence[str]


Line = Sequence[Cell | str] | Section


def number(digits: str, value: float | None = None, outside: bool = False, inferred: bool = False) -> Cell:
    """A rounded number. Without `value`, the digits are all that is known of it, as with a typed figure."""
    return Cell(minus(digits), float(digits) if value is None else value, digits, outside, inferred)


def rounded(value: float | None, decimals: int, outside: bool = False) -> Cell:
    """A number to so many decimals, or an empty cell for None."""
    return EMPTY if value is None else number(fixed(value, decimals), value, outside)


def measured(value: float, u: float, display: Display) -> tuple[Cell, Cell]:
    """A value and its uncertainty, rounded together in the display's unit."""
    value_digits, u_digits = display.measure(value, u)
    return number(value_digits, display.number(value)), number(u_digits, display.number(u))


def uncertainty(u: float | None, display: Display) -> Cell:
    """An uncertainty by itself, or an empty cell for None."""
    return EMPTY if u is None else number(display.uncertainty(u), display.number(u))


def yes_no(flag: bool) -> str:
    return "yes" if flag else "no"


def _text_cell(text: str) -> Cell:
    return Cell(text) if text else EMPTY


def _as_text(text: str) -> Text:
    return text if isinstance(text, Text) else Text(text)


def tabulate(
    caption: str,
    headings: Sequence[str | Under],
    lines: Iterable[Line],
    notes: Iterable[str] = (),
    keep_empty: bool = False,
) -> Table:
    """A table of cells or plain strings. A column that is empty throughout is left out, unless `keep_empty`."""
    rows: list[list[Cell]] = []
    sections: dict[int, Text] = {}
    for line in lines:
        if isinstance(line, Section):
            sections[len(rows)] = _as_text(line.title)
        else:
            rows.append([cell if isinstance(cell, Cell) else _text_cell(cell) for cell in line])

    groups = [heading if isinstance(heading, Under) else Under("", [heading]) for heading in headings]
    kept: dict[int, Text] = {}
    spanning: list[SpanningHeading] = []
    start = 0
    for group in groups:
        columns = {
            i: _as_text(heading)
            for i, heading in enumerate(group.headings, start)
            if keep_empty or i == 0 or any(row[i].text for row in rows)
        }
        if columns:
            spanning.append(SpanningHeading(_as_text(group.title), len(columns)))
        kept |= columns
        start += len(group.headings)

    return Table(
        caption=_as_text(caption),
        headings=list(kept.values()),
        rows=rows if len(kept) == start else [[row[i] for i in kept] for row in rows],
        notes=[_as_text(note) for note in notes if note],
        spanning=spanning if any(heading.text for heading in spanning) else (),
        sections=sections,
    )


def side_by_side(
    caption: str,
    columns: Sequence[Series],
    notes: Iterable[str] = (),
    groups: Sequence[str] = (),
    keep_empty: bool = False,
) -> Table:
    """A table of columns. `groups` has a title for each row, and the rows of one title form a section."""
    rows = list(zip(*(column.cells for column in columns), strict=True))
    lines: list[Line] = [] if groups else list(rows)
    for title in dict.fromkeys(groups):
        lines.append(Section(title))
        lines += [row for row, group in zip(rows, groups, strict=True) if group == title]
    return tabulate(caption, [column.heading for column in columns], lines, notes, keep_empty)


def _notes_of(parts: Mapping[str, Table]) -> list[Text]:
    """Each note once. One that only some of the tables have starts with their titles."""
    titles: dict[Text, list[str]] = {}
    for title, table in parts.items():
        for note in table.notes:
            titles.setdefault(note, []).append(title)
    return [
        note if len(some) >= len(parts) else joined([joined(some, ", "), note], ": ") for note, some in titles.items()
    ]


def stacked(caption: str, parts: Mapping[str, Table]) -> Table:
    """Tables of one kind below each other, each under its title. Columns are matched by their headings."""
    parts = {title: table for title, table in parts.items() if table}
    headings: list[Text] = []
    for table in parts.values():
        place = 0
        for heading in table.headings:
            if heading not in headings:
                headings.insert(place, heading)
            place = headings.index(heading) + 1
    lines: list[Line] = []
    for title, table in parts.items():
        for index, row in enumerate(table.rows):
            section = joined([title, table.sections.get(index, "")], ": ")
            if section and (index == 0 or index in table.sections):
                lines.append(Section(section))
            by_heading = dict(zip(table.headings, row, strict=True))
            lines.append([by_heading.get(heading, EMPTY) for heading in headings])
    return tabulate(caption, headings, lines, _notes_of(parts))


def in_parts(table: Table, most_columns: int) -> list[Table]:
    """A wide table cut into narrower ones, each with the first column. No spanning heading is cut."""
    spanning = table.spanning or [SpanningHeading(Text(), 1) for _ in table.headings]
    parts: list[list[SpanningHeading]] = [[]]
    for heading in spanning[1:]:
        if parts[-1] and sum(width for _, width in parts[-1]) + heading.width > most_columns:
            parts.append([])
        parts[-1].append(heading)
    tables, start = [], 1
    for part in parts:
        end = start + sum(width for _, width in part)
        tables.append(
            replace(
                table,
                headings=[table.headings[0], *table.headings[start:end]],
                rows=[[row[0], *row[start:end]] for row in table.rows],
                spanning=[spanning[0], *part] if table.spanning else (),
            )
        )
        start = end
    return tables
