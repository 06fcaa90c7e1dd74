"""The layout with one row of headings, each of which has the label of its group in it."""

import re
from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.units import is_unit
from kcdb_site_gen.reading.cells import at
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables.cells.sheet import TITLE_ROWS
from kcdb_site_gen.reading.tables.headings.heading import FIGURES, UNCERTAINTIES
from kcdb_site_gen.reading.tables.headings.roles import Recognizer
from kcdb_site_gen.reading.tables.layout.candidate import HeadingRow
from kcdb_site_gen.reading.tables.layout.grid import Layout
from kcdb_site_gen.reading.tables.layout.grouping import ColumnGroup, Grouping, is_concise, without_qualifier
from kcdb_site_gen.reading.tables.layout.ungrouping import ungrouped

_ELEMENT = re.compile(r"(?!(A|X|D|En)$)[A-Z][a-z]?")
_NO_RESULT = re.compile("nominal[ _]value", re.IGNORECASE)
_BREAK = re.compile(r" (?:at|for|of|@|-|–) |[_:,@.] ?| |(?<=[xuU])(?=\d)|(?=\()")
_IN_BRACKETS = re.compile(r"^[(\[]([^()]*)[)\]]$")
_RESULT = re.compile(r"\d ?(?:\( ?[\d.,]+ ?\)|± ?\d)")
_MOST_CELLS = 2 * limits.TABLE_WIDTH
"""Taking headings apart is slow, so a row is tried only if the rows of words above it have fewer cells than this."""


class Split(NamedTuple):
    """A heading such as `u (1 mm) / nm`, taken apart."""

    label: str
    heading: str


def splits(heading: str, recognizer: Recognizer) -> Iterator[Split]:
    """Each way to take a heading apart into a label and a known heading."""
    for name, unit in dict.fromkeys([without_qualifier(heading), (heading, "")]):
        for gap in _BREAK.finditer(name[:100]):
            left = _IN_BRACKETS.sub(r"\1", name[: gap.start()].strip())
            right = _IN_BRACKETS.sub(r"\1", name[gap.end() :].strip())
            for label, rest in ((right, left), (left, right)):
                known = recognizer.parse(rest + unit)
                is_known = known.role not in (None, "lab") and not known.weak
                if (
                    is_known
                    and (not known.unit or is_unit(known.unit))
                    and label[:1] not in "/["
                    and rest[-1] not in "/,"
                ):
                    yield Split(label, rest + unit)


def _splits_of_column(row: HeadingRow, index: int) -> list[Split]:
    """The ways to take a column's heading apart, the likeliest first. A bare label, such as `Cd`, heads values."""
    cell, role = row.cells[index], row.roles[index]
    if not cell or role == "lab" or row.file.is_optional(role) or _NO_RESULT.match(cell):
        return []
    if not any(at(cells, index) for _, cells in row.body[:TITLE_ROWS]):
        return []

    def unlikeliness(split: Split) -> tuple[bool, int]:
        return len(split.heading) == 1 and split.heading.isupper(), -len(split.heading)

    ways = sorted(splits(cell, row.recognizer), key=unlikeliness)
    name, unit = without_qualifier(cell)
    # Yttrium, potassium and uranium have the symbols of a value, of k and of an uncertainty.
    is_symbol = role in ("value", "k") or (name == "U" and any("(U)" in other for other in row.cells))
    may_be_element = is_symbol and len(name) == 1 and name.isupper()
    if may_be_element or not (role and row.recognizer.parse(cell).role):
        ways.append(Split(name, "value" + unit))
    return ways


def _test_of_labels(row: HeadingRow, ways: list[list[Split]]) -> Callable[[str], bool]:
    """A test of whether a label has a value and an uncertainty: under that label, in the next column or in the cell."""
    values: dict[str, set[int]] = defaultdict(set)
    uncertainties: dict[str, set[int]] = defaultdict(set)
    for index, of_column in enumerate(ways):
        for label, heading in of_column:
            role = row.recognizer.parse(heading).role
            if role == "value":
                values[label].add(index)
            elif role in UNCERTAINTIES:
                uncertainties[label].add(index)

    def has_uncertainty(label: str, index: int) -> bool:
        is_next = index + 1 < len(row.roles) and row.roles[index + 1] in UNCERTAINTIES
        return bool(uncertainties[label] - {index}) or is_next or is_concise(row.body, index)

    return lambda label: any(has_uncertainty(label, index) for index in values[label])


def _grouping(row: HeadingRow, ways: list[list[Split]]) -> Grouping:
    is_whole = _test_of_labels(row, ways)
    columns: dict[str, dict[int, str]] = defaultdict(dict)
    side, label = {}, ""
    is_right_below = row.position > 0 and row.lines[row.position - 1][0] == row.number - 1
    for index, (cell, role) in enumerate(zip(row.cells, row.roles, strict=True)):
        split = next((split for split in ways[index] if is_whole(split.label)), None)
        if split:
            label = split.label
            columns[label][index] = split.heading
        elif label and (role in UNCERTAINTIES or (role and row.roles.count(role) > 1)):
            columns[label][index] = cell
        elif is_right_below and not cell and not role:
            side[index] = at(row.cells_above, index)
        else:
            side[index] = cell
    groups = [ColumnGroup(headings, [label]) for label, headings in columns.items()]
    return Grouping(row.number, side, groups, [""], row.above, row.body)


def _is_the_same_for_all(row: HeadingRow, group: ColumnGroup) -> bool:
    """Whether every laboratory has the same figures in a group, which is then a reference value and no point."""
    figures = [tuple(at(cells, index) for index in group.columns) for _, cells in row.body[:TITLE_ROWS]]
    figures = [cells for cells in figures if any(map(looks_numeric, cells))]
    fewest = 2 if group.labels[0].lower().startswith("ref") else 3
    return "lab" in row.roles and len(figures) >= fewest and len(set(figures)) == 1


def _is_plausible(row: HeadingRow, grouping: Grouping) -> bool:
    labels = [group.labels[0] for group in grouping.groups]
    if sum(not _is_the_same_for_all(row, group) for group in grouping.groups) < 2:
        return False
    if any(row.roles[index] in FIGURES for index in grouping.side):
        return False
    for group in grouping.groups:
        if [row.recognizer.parse(heading).role for heading in group.columns.values()].count("value") != 1:
            return False
    if all(is_unit(label) and not label.istitle() for label in labels):
        return False
    # In `x_Cd, u_Cd, x_Mg, u_Mg`, one pair alone passes for a value and its uncertainty.
    return not row.is_plain or all(map(_ELEMENT.fullmatch, labels))


def _require_uncertainties(row: HeadingRow, grouping: Grouping, ways: list[list[Split]]) -> None:
    """A column such as `x_3` among the groups must not be passed over for lack of its `u_3`."""
    first = min(index for group in grouping.groups for index in group.columns)
    for index, cell in grouping.side.items():
        if index > first and ways[index]:
            label, heading = ways[index][0]
            if row.recognizer.parse(heading).role == "value" and label != without_qualifier(cell)[0]:
                raise ContentError(f"column {quoted(cell)} has no column of uncertainties, as the others have")


def labels_in_headings(row: HeadingRow) -> Layout | None:
    """lab, x 1 mm, u 1 mm, x 10 mm, u 10 mm; or lab, Cd, u(Cd), Pb, u(Pb)."""
    if not row.heads_figures or "value" in row.file.options.columns or (row.is_plain and len(row.cells) < 5):
        return None
    words_above = sum(not looks_numeric(cell) for _, cells in row.above for cell in cells if cell)
    if words_above > _MOST_CELLS or any(looks_numeric(cell) and _RESULT.search(cell) for cell in row.cells):
        return None
    ways = [_splits_of_column(row, index) for index in range(len(row.cells))]
    grouping = _grouping(row, ways)
    if not _is_plausible(row, grouping):
        return None
    _require_uncertainties(row, grouping, ways)
    return ungrouped(row, grouping)
