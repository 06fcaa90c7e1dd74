"""Finding the groups of columns that repeat across a sheet, each with its value and uncertainty."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.cells import Line, at, letters, span
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables import headings
from kcdb_site_gen.reading.tables.columns import FIGURES, UNCERTAINTIES, is_plain
from kcdb_site_gen.reading.tables.grid import TITLE_ROWS, WITH_UNCERTAINTY

_LABEL_ROWS = 3
_UNIT_AT_END = re.compile(r"(.+?) ?(/ ?(.+)|\[(.+)\]|\(([^()]+)\))")


@dataclass(frozen=True)
class Group:
    columns: dict[int, str]
    """Headings by their index in the sheet."""
    labels: list[str]
    """One from each row of labels."""
    value: int | None = None
    """The column of values, where its heading is not a known one."""


@dataclass(frozen=True)
class Grouping:
    line: int
    side: dict[int, str]
    """The columns that all groups share."""
    groups: list[Group]
    corners: list[str]
    """For each row of labels, the cell to the left of them, which may name that row or head the side."""
    above: list[Line]
    body: list[Line]
    raised: frozenset[int] = frozenset()
    """The side columns whose heading stands among the labels, and not beside the other headings."""


def _label(cells: Sequence[str], columns: range, takes_quantities: bool) -> str:
    """A quantity such as "95 %" or "10^-3 Pa" may be a point, but may also qualify the headings."""
    found = [at(cells, i) for i in columns if at(cells, i) and not headings.only_qualifies(at(cells, i))]
    if not found and takes_quantities and at(cells, columns.start)[:1].isdigit():
        return at(cells, columns.start)
    return found[0] if len(set(found)) == 1 else " ".join(dict.fromkeys(found))


def without_qualifier(text: str) -> tuple[str, str]:
    """`Mass` and ` / g`; `PTB` and ` (k = 2)`."""
    match = _UNIT_AT_END.fullmatch(text)
    return (match[1], f" {match[2]}") if match and headings.only_qualifies(match[2]) else (text, "")


def _group(columns: dict[int, str], labels: list[str]) -> Group:
    """A label's unit goes to the values, and its coverage factor to the uncertainties, unless they have their own."""
    for n, label in enumerate(labels):
        name, qualifier = without_qualifier(label)
        said = headings.parse("u" + qualifier)
        for i, text in columns.items() if qualifier else ():
            heading = headings.parse(text)
            lacks_unit = heading.role == "value" and not heading.unit
            takes_unit = said.unit and lacks_unit and not re.fullmatch(r"[-\d.]+", name)
            if takes_unit or (said.k and heading.role in UNCERTAINTIES and not heading.k):
                columns[i], labels[n] = text + qualifier, name
    return Group(columns, labels)


def _ranges(header: Sequence[str], anchors: list[int], last_takes_all: bool, over: Sequence[str]) -> list[range]:
    """A group starts at its anchor, or at the columns before it that all groups have."""
    lead = 0
    while lead < anchors[0] and all(b - a > lead + 1 for a, b in pairwise(anchors)):
        names = {headings.parse(header[anchor - lead - 1]).name for anchor in anchors}
        if len(names) > 1 or not all(names):
            break
        lead += 1
    starts = [anchor - lead for anchor in anchors]
    inside = {headings.parse(cell).name for cell in header[starts[0] : starts[-1]] if cell}
    end = max(anchors[-1] + 1, starts[-1] + span(at(over, starts[-1])))
    while end < len(header):
        heading = headings.parse(header[end])
        own_k = heading.role == "k" and not inside & {headings.parse(header[end - 1]).name}
        if not (last_takes_all or heading.name in inside or heading.role in UNCERTAINTIES or own_k):
            break
        end += 1
    return [range(a, b) for a, b in pairwise([*starts, end])]


def _labelled(lines: Sequence[Line], row: int, ranges: list[range], takes_quantities: bool) -> Grouping:
    """The rows right above the headings may hold labels. A higher one holds good until the next in its row."""
    number, header = lines[row]
    rows: list[tuple[int, list[str]]] = []
    for i in reversed(range(max(0, row - _LABEL_ROWS), row)):
        found = [_label(lines[i][1], columns, takes_quantities) for columns in ranges]
        if not any(found) and any(at(lines[i][1], j) for j in range(ranges[0].start, ranges[-1].stop)):
            continue  # units
        is_title = bool(rows) and (lines[i][0] + 1 < lines[i + 1][0] or any(c.endswith(":") for c in lines[i][1]))
        if is_title or (len(set(filter(None, found))) < 2 and not all(found)):
            break
        for n, columns in enumerate(ranges):
            merged = any(j + span(cell) > columns.start for j, cell in enumerate(lines[i][1][: columns.start]))
            if not found[n] and n and (rows or merged):
                found[n] = found[n - 1]
        rows.insert(0, (i, found))
    width = max(len(header), *(len(lines[i][1]) for i, _ in rows)) if rows else len(header)
    side = {j: at(header, j) for j in range(width) if not ranges[0].start <= j < ranges[-1].stop}
    raised = frozenset(j for j, heading in side.items() if not heading and any(at(lines[i][1], j) for i, _ in rows))
    for j in raised:
        side[j] = next(at(lines[i][1], j) for i, _ in reversed(rows) if at(lines[i][1], j))
    corners = [next(filter(None, reversed(lines[i][1][: ranges[0].start])), "") for i, _ in rows]
    groups = [_group({j: at(header, j) for j in r}, [found[n] for _, found in rows]) for n, r in enumerate(ranges)]
    above = [line for i, line in enumerate(lines[:row]) if i not in dict(rows)]
    return Grouping(number, side, groups, corners, above, list(lines[row + 1 :]), raised)


def _under_labels(lines: Sequence[Line], row: int, ranges: list[range]) -> Grouping:
    """What looks like a qualifier is a label only if it takes that to tell all the groups apart."""
    found = [_labelled(lines, row, ranges, takes_quantities) for takes_quantities in (False, True)]
    return next((g for g in found if len({(*p.labels,) for p in g.groups if all(p.labels)}) == len(ranges)), found[0])


def is_concise(body: Sequence[Line], index: int) -> bool:
    cells = [cell for _, row in body[:TITLE_ROWS] if looks_numeric(cell := at(row, index))]
    return bool(cells) and all(map(WITH_UNCERTAINTY.search, cells))


def _with_all_labels(grouping: Grouping) -> Grouping:
    for group in grouping.groups:
        if not group.labels[-1] and any(looks_numeric(at(row, i)) for _, row in grouping.body for i in group.columns):
            raise ContentError(f"nothing above column {letters(min(group.columns))} says whose results it holds")
    return grouping


def _before_uncertainties(lines: Sequence[Line], row: int, roles: list[str | None]) -> Grouping | None:
    """One word, such as "Deviation", before each of several uncertainties heads the values."""
    header = lines[row][1]
    anchors = [i for i, role in enumerate(roles[1:]) if role in UNCERTAINTIES and header[i] and not roles[i]]
    names = {headings.key(headings.parse(header[i]).name) for i in anchors}
    if len(anchors) < 2 or len(names) > 1 or not row or re.fullmatch("di?j?|doe|en|ua|ub", min(names)):
        return None
    grouping = _under_labels(lines, row, _ranges(header, anchors, False, lines[row - 1][1]))
    found = [replace(group, value=anchor) for group, anchor in zip(grouping.groups, anchors, strict=True)]
    return _with_all_labels(replace(grouping, groups=found)) if grouping.corners else None


def repeated(lines: Sequence[Line], row: int, roles: list[str | None], options: TableOptions) -> Grouping | None:
    """The same headings again and again: blocks side by side, or groups under labels."""
    header, over = lines[row][1], lines[row - 1][1] if row else []
    if "value" not in roles and "value" not in options.columns:
        return _before_uncertainties(lines, row, roles)
    for anchor in ("lab", "value"):
        anchors = [i for i, role in enumerate(roles) if role == anchor]
        if len(anchors) < 2 or (anchor == "value" and is_plain(header, options)):
            continue
        ranges = _ranges(header, anchors, anchor == "lab", over)
        values = [[i for i in columns if at(header, i) and roles[i] == "value"] for columns in ranges]
        uncertain = [any(role in UNCERTAINTIES for role in roles[r.start : r.stop]) for r in ranges]
        if all(v and (u or is_concise(lines[row + 1 :], v[0])) for v, u in zip(values, uncertain, strict=True)):
            grouping = _under_labels(lines, row, ranges)
            if grouping.corners or anchor == "lab":
                return grouping if anchor == "lab" else _with_all_labels(grouping)
    return None


def labels_below(lines: Sequence[Line], row: int, roles: list[str | None]) -> Grouping | None:
    """All values first and then all uncertainties, as in a pivot table: the labels are below the headings."""
    if row + 2 >= len(lines) or "value" not in roles:
        return None
    (number, header), below, body = lines[row], lines[row + 1][1], list(lines[row + 2 :])
    columns: dict[str, dict[int, str]] = defaultdict(dict)
    first, current = min(i for i, role in enumerate(roles) if role in ("value", *UNCERTAINTIES)), 0
    for i in range(first, len(below)):
        current = i if at(header, i) else current
        if below[i] and below[i] != at(header, i):
            columns[below[i]][i] = header[current]
    if any(headings.parse(label).role in FIGURES and not label.isupper() for label in columns):
        return None  # the headings are below, and laboratories called A and U above
    kinds = [{headings.parse(h).role for h in own.values()} for own in columns.values()]
    if len(kinds) < 2 or not all("value" in kind and kind & set(UNCERTAINTIES) for kind in kinds):
        return None
    side = {j: at(header, j) or at(below, j) for j in range(len(header)) if not any(j in c for c in columns.values())}
    corner = next(filter(None, reversed(below[:first])), "")
    if not any(body[0][1][first:]) and not any(header[:first]):  # pandas gives the side's headings a row of their own
        side |= dict(enumerate(body.pop(0)[1][:first]))
    elif corner and any(header[:first]) and corner not in header and not headings.parse(corner).role:
        return None  # a result, whose figures happen to repeat
    groups = [Group(own, [label]) for label, own in columns.items()]
    return Grouping(number, side, groups, [corner], list(lines[:row]), body)
