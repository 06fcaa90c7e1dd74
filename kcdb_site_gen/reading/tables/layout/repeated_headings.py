"""Layouts in which the same headings come again and again across the sheet, perhaps under labels."""

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading.cells import at, span
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables.headings.heading import UNCERTAINTIES
from kcdb_site_gen.reading.tables.headings.parsing import only_qualifies
from kcdb_site_gen.reading.tables.layout.candidate import HeadingRow
from kcdb_site_gen.reading.tables.layout.grid import Layout
from kcdb_site_gen.reading.tables.layout.grouping import ColumnGroup, Grouping, is_concise, without_qualifier
from kcdb_site_gen.reading.tables.layout.ungrouping import ungrouped
from kcdb_site_gen.reading.tables.vocabulary import key

_LABEL_ROWS = 3
_MAY_BE_A_POINT = re.compile(r"\d|[A-Z]-\d$")
"""A label that may also qualify the headings, as "95 %" does, or "S-1", which is a unit too."""
_NO_VALUE = re.compile("di?j?|doe|en|ua|ub")
"""The keys of headings that stand before an uncertainty, but are not its value."""


class _LabelRow(NamedTuple):
    position: int
    labels: list[str]


def _extents(row: HeadingRow, anchors: list[int], last_takes_all: bool = False) -> list[range]:
    """The columns of each group. A group starts at its anchor, or at the columns before it that all groups have."""
    header, parse = row.cells, row.recognizer.parse
    lead = 0
    while lead < anchors[0] and all(right - left > lead + 1 for left, right in pairwise(anchors)):
        names = {parse(header[anchor - lead - 1]).name for anchor in anchors}
        if len(names) > 1 or not all(names):
            break
        lead += 1
    starts = [anchor - lead for anchor in anchors]
    names_in_groups = {parse(cell).name for cell in header[starts[0] : starts[-1]] if cell}
    end = max(anchors[-1] + 1, starts[-1] + span(at(row.cells_above, starts[-1])))
    while end < len(header):
        heading = parse(header[end])
        is_k_of_last = heading.role == "k" and parse(header[end - 1]).name not in names_in_groups
        if not (last_takes_all or heading.name in names_in_groups or heading.role in UNCERTAINTIES or is_k_of_last):
            break
        end += 1
    return [range(start, stop) for start, stop in pairwise([*starts, end])]


def _label(cells: Sequence[str], columns: range, takes_quantities: bool) -> str:
    """The label above a group."""
    words = [cell for cell in cells[columns.start : columns.stop] if cell and not only_qualifies(cell)]
    if not words and takes_quantities and _MAY_BE_A_POINT.match(at(cells, columns.start)):
        return at(cells, columns.start)
    return words[0] if len(set(words)) == 1 else " ".join(dict.fromkeys(words))


def _label_rows(row: HeadingRow, extents: list[range], takes_quantities: bool) -> list[_LabelRow]:
    """The rows right above the headings that hold labels. A higher label holds good until the next in its row."""
    label_rows: list[_LabelRow] = []
    for position in reversed(range(max(0, row.position - _LABEL_ROWS), row.position)):
        number, cells = row.lines[position]
        labels = [_label(cells, columns, takes_quantities) for columns in extents]
        if not any(labels) and any(cells[extents[0].start : extents[-1].stop]):
            continue  # a row of units
        stands_apart = number + 1 < row.lines[position + 1][0]
        is_title = bool(label_rows) and (stands_apart or any(cell.endswith(":") for cell in cells))
        if is_title or (len(set(filter(None, labels))) < 2 and not all(labels)):
            break
        for n, columns in enumerate(extents):
            if n and not labels[n]:
                is_merged = any(i + span(cell) > columns.start for i, cell in enumerate(cells[: columns.start]))
                if label_rows or is_merged:
                    labels[n] = labels[n - 1]
        label_rows.insert(0, _LabelRow(position, labels))
    return label_rows


def _group(row: HeadingRow, columns: range, labels: list[str]) -> ColumnGroup:
    """A label's unit goes to the values, and its coverage factor to the uncertainties, unless they have their own."""
    headings = {index: at(row.cells, index) for index in columns}
    for n, label in enumerate(labels):
        name, qualifier = without_qualifier(label)
        if not qualifier:
            continue
        of_label = row.recognizer.parse("u" + qualifier)
        for index, text in headings.items():
            heading = row.recognizer.parse(text)
            lacks_unit = heading.role == "value" and not heading.unit
            takes_unit = of_label.unit and lacks_unit and not re.fullmatch(r"[-\d.]+", name)
            takes_k = of_label.k and heading.role in UNCERTAINTIES and not heading.k
            if takes_unit or takes_k:
                headings[index], labels[n] = text + qualifier, name
    return ColumnGroup(headings, labels)


def _grouping(row: HeadingRow, extents: list[range], takes_quantities: bool) -> Grouping:
    label_rows = _label_rows(row, extents, takes_quantities)
    label_cells = [row.lines[label_row.position][1] for label_row in label_rows]
    width = max(map(len, [row.cells, *label_cells]))
    side, raised = {}, set()
    for index in range(width):
        if extents[0].start <= index < extents[-1].stop:
            continue
        side[index] = at(row.cells, index)
        higher = [at(cells, index) for cells in label_cells if at(cells, index)]
        if higher and not side[index] and not getattr(side[index], "role", ""):
            side[index] = higher[-1]
            raised.add(index)
    corners = [next(filter(None, reversed(cells[: extents[0].start])), "") for cells in label_cells]
    groups = [_group(row, columns, [r.labels[n] for r in label_rows]) for n, columns in enumerate(extents)]
    positions = {label_row.position for label_row in label_rows}
    above = [line for position, line in enumerate(row.above) if position not in positions]
    return Grouping(row.number, side, groups, corners, above, row.body, frozenset(raised))


def _under_labels(row: HeadingRow, extents: list[range]) -> Grouping:
    """What looks like a qualifier is a label only if it takes that to tell all the groups apart."""
    groupings = [_grouping(row, extents, takes_quantities) for takes_quantities in (False, True)]
    for grouping in groupings:
        if len({tuple(group.labels) for group in grouping.groups if all(group.labels)}) == len(extents):
            return grouping
    return groupings[0]


def _require_labels(row: HeadingRow, grouping: Grouping) -> None:
    for group in grouping.groups:
        cells = (at(cells, index) for _, cells in grouping.body for index in group.columns)
        if not group.labels[-1] and any(map(looks_numeric, cells)):
            raise ContentError(f"nothing above column {row.letters(min(group.columns))} says whose results it holds")


def _each_has_figures(row: HeadingRow, extents: list[range]) -> bool:
    """Whether each group has a value, and an uncertainty in a column or in the value's cell."""
    for columns in extents:
        roles = row.roles[columns.start : columns.stop]
        if "value" not in roles:
            return False
        has_uncertainty = row.recognizer.has_readings or any(role in UNCERTAINTIES for role in roles)
        if not has_uncertainty and not is_concise(row.body, columns.start + roles.index("value")):
            return False
    return True


def _anchors(row: HeadingRow, role: str) -> list[int]:
    return [index for index, other in enumerate(row.roles) if other == role]


def blocks_side_by_side(row: HeadingRow) -> Layout | None:
    """lab, x, u, lab, x, u"""
    anchors = _anchors(row, "lab")
    if len(anchors) < 2:
        return None
    extents = _extents(row, anchors, last_takes_all=True)
    return ungrouped(row, _under_labels(row, extents)) if _each_has_figures(row, extents) else None


def groups_under_labels(row: HeadingRow) -> Layout | None:
    """lab, x, u, x, u, with a point or a laboratory above each x."""
    anchors = _anchors(row, "value")
    if len(anchors) < 2 or row.is_plain or (row.recognizer.has_readings and "value" in row.file.options.columns):
        return None
    extents = _extents(row, anchors)
    if not _each_has_figures(row, extents):
        return None
    grouping = _under_labels(row, extents)
    if not grouping.corners:
        return None
    _require_labels(row, grouping)
    return ungrouped(row, grouping)


def groups_with_an_unknown_word(row: HeadingRow) -> Layout | None:
    """lab, Offset, u, Offset, u, under labels: one word before each of several uncertainties heads the values."""
    if "value" in row.roles or "value" in row.file.options.columns or not row.position:
        return None
    pairs = enumerate(pairwise(row.roles))
    anchors = [index for index, (role, after) in pairs if after in UNCERTAINTIES and row.cells[index] and not role]
    names = {key(row.recognizer.parse(row.cells[index]).name) for index in anchors}
    if len(anchors) < 2 or len(names) > 1 or _NO_VALUE.fullmatch(min(names)):
        return None
    grouping = _under_labels(row, _extents(row, anchors))
    if not grouping.corners:
        return None
    groups = [replace(group, value=anchor) for group, anchor in zip(grouping.groups, anchors, strict=True)]
    _require_labels(row, grouping)
    return ungrouped(row, replace(grouping, groups=groups))
