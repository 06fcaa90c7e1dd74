"""Finding the groups of columns that repeat across a sheet, each with its value and uncertainty."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.model.units import is_unit
from kcdb_site_gen.reading.cells import BLANK, Line, at, letters
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables import headings
from kcdb_site_gen.reading.tables.columns import FIGURES, UNCERTAINTIES, evidence, is_plain, roles_of
from kcdb_site_gen.reading.tables.grid import TITLE_ROWS, WITH_UNCERTAINTY

_LABEL_ROWS = 3
_BREAK = re.compile(r" (?:at|for|of|@|-|–) |[_:,@.] ?| |(?<=[xuU])(?=\d)|(?=\()")
_UNIT_AT_END = re.compile(r"(.+?) ?(/ ?(.+)|\[(.+)\]|\(([^()]+)\))")


@dataclass(frozen=True)
class Group:
    columns: dict[int, str]
    """Headings by their index in the sheet."""
    labels: list[str]
    """One from each row of labels."""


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


def _label(cells: Sequence[str], columns: range) -> str:
    found = [at(cells, i) for i in columns if at(cells, i) and not headings.only_qualifies(at(cells, i))]
    return found[0] if len(set(found)) == 1 else " ".join(dict.fromkeys(found))


def _without_qualifier(text: str) -> tuple[str, str]:
    """`Mass` and ` / g`; `PTB` and ` (k = 2)`."""
    match = _UNIT_AT_END.fullmatch(text)
    return (match[1], f" {match[2]}") if match and headings.only_qualifies(match[2]) else (text, "")


def _group(columns: dict[int, str], labels: list[str]) -> Group:
    """A label's unit goes to the values, and its coverage factor to the uncertainties, unless they have their own."""
    for n, label in enumerate(labels):
        name, qualifier = _without_qualifier(label)
        said = headings.parse("u" + qualifier)
        for i, text in columns.items() if qualifier else ():
            heading = headings.parse(text)
            takes_unit = (
                said.unit and heading.role == "value" and not heading.unit and not re.fullmatch(r"[-\d.]+", name)
            )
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
    end = max(anchors[-1] + 1, starts[-1] + getattr(at(over, starts[-1]), "span", 1))
    while end < len(header):
        heading = headings.parse(header[end])
        own_k = heading.role == "k" and not inside & {headings.parse(header[end - 1]).name}
        if not (last_takes_all or heading.name in inside or heading.role in UNCERTAINTIES or own_k):
            break
        end += 1
    return [range(a, b) for a, b in pairwise([*starts, end])]


def _under_labels(lines: Sequence[Line], row: int, ranges: list[range]) -> Grouping:
    """The rows right above the headings may hold labels. A higher one holds good until the next in its row."""
    number, header = lines[row]
    rows: list[tuple[int, list[str]]] = []
    for i in reversed(range(max(0, row - _LABEL_ROWS), row)):
        found = [_label(lines[i][1], columns) for columns in ranges]
        if not any(found) and any(at(lines[i][1], j) for j in range(ranges[0].start, ranges[-1].stop)):
            continue  # units
        if len(set(filter(None, found))) < 2 and not all(found):
            break
        for n, columns in enumerate(ranges):
            merged = any(
                j + getattr(cell, "span", 1) > columns.start for j, cell in enumerate(lines[i][1][: columns.start])
            )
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


def _is_concise(body: Sequence[Line], index: int) -> bool:
    cells = [cell for _, row in body[:TITLE_ROWS] if looks_numeric(cell := at(row, index))]
    return bool(cells) and all(map(WITH_UNCERTAINTY.search, cells))


def _repeated(lines: Sequence[Line], row: int, roles: list[str | None], options: TableOptions) -> Grouping | None:
    """The same headings again and again: blocks side by side, or groups under labels."""
    header, over = lines[row][1], lines[row - 1][1] if row else []
    for anchor in ("lab", "value"):
        anchors = [i for i, role in enumerate(roles) if role == anchor]
        if len(anchors) < 2 or (anchor == "value" and is_plain(header, options)):
            continue
        ranges = _ranges(header, anchors, anchor == "lab", over)
        values = [[i for i in columns if at(header, i) and roles[i] == "value"] for columns in ranges]
        uncertain = [any(role in UNCERTAINTIES for role in roles[r.start : r.stop]) for r in ranges]
        if all(v and (u or _is_concise(lines[row + 1 :], v[0])) for v, u in zip(values, uncertain, strict=True)):
            grouping = _under_labels(lines, row, ranges)
            for group in grouping.groups if grouping.corners and anchor == "value" else ():
                if not group.labels[-1] and any(
                    looks_numeric(at(c, i)) for _, c in grouping.body for i in group.columns
                ):
                    raise ContentError(
                        f"nothing above column {letters(min(group.columns))} says whose results it holds"
                    )
            if grouping.corners or anchor == "lab":
                return grouping
    return None


def _labels_below(lines: Sequence[Line], row: int, roles: list[str | None]) -> Grouping | None:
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
    return Grouping(
        number, side, [Group(own, [label]) for label, own in columns.items()], [corner], list(lines[:row]), body
    )


def _splits(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to take a heading such as `u (1 mm) / nm` apart into a label and a known heading."""
    for name, unit in dict.fromkeys([_without_qualifier(heading), (heading, "")]):
        for gap in _BREAK.finditer(name[:100]):
            left, right = name[: gap.start()].strip(), name[gap.end() :].strip()
            for label, rest in ((right, left), (left, right)):
                label, rest = (re.sub(r"^[(\[]([^()]*)[)\]]$", r"\1", part) for part in (label, rest))
                known = headings.parse(rest + unit)
                plain = known.role not in (None, "lab") and not known.weak and (not known.unit or is_unit(known.unit))
                if plain and label[:1] not in "/[" and rest[-1] not in "/,":
                    yield label, rest + unit


def _labels_within(lines: Sequence[Line], row: int, roles: list[str | None]) -> Grouping | None:
    """One row of headings, such as `x 1 mm, u 1 mm, …` or `Cd, u(Cd), …`."""
    (number, header), body = lines[row], list(lines[row + 1 :])
    ways: dict[int, list[tuple[str, str]]] = {}
    for i, cell in enumerate(header):
        if cell and roles[i] != "lab" and any(at(cells, i) for _, cells in body[:TITLE_ROWS]):
            ways[i] = sorted(_splits(cell), key=lambda way: (len(way[1]) == 1 and way[1].isupper(), -len(way[1])))
            name, unit = _without_qualifier(cell)
            if not (roles[i] and headings.parse(cell).role) or (
                roles[i] in ("value", "k") and len(name) == 1 and name.isupper()
            ):
                ways[i].append((name, "value" + unit))
    found: dict[tuple[str, bool], set[int]] = defaultdict(set)
    for i, own in ways.items():
        for label, rest in own:
            if (role := headings.parse(rest).role) in ("value", *UNCERTAINTIES):
                found[label, role == "value"].add(i)

    def is_whole(label: str) -> bool:
        """It has a value, and an uncertainty under the same label, in the next column or in the cell."""
        return any(
            found[label, False] - {i} or (i + 1 < len(roles) and roles[i + 1] in UNCERTAINTIES) or _is_concise(body, i)
            for i in found[label, True]
        )

    columns: dict[str, dict[int, str]] = defaultdict(dict)
    side, label = {}, ""
    for i, cell in enumerate(header):
        if way := next((way for way in ways.get(i, ()) if is_whole(way[0])), None):
            columns[label := way[0]][i] = way[1]
        elif label and (roles[i] in UNCERTAINTIES or (roles[i] and roles.count(roles[i]) > 1)):
            columns[label][i] = cell
        else:
            side[i] = cell or (at(lines[row - 1][1], i) if row and lines[row - 1][0] == number - 1 else "")
    stray = any(roles[i] in ("value", *UNCERTAINTIES) for i in side)
    whole = all(sum(headings.parse(h).role == "value" for h in own.values()) == 1 for own in columns.values())
    if len(columns) < 2 or stray or not whole or all(is_unit(label) and not label.istitle() for label in columns):
        return None
    for i, cell in side.items():
        if i > min(map(min, columns.values())) and any(
            headings.parse(r).role == "value" and r[:5] != "value" for _, r in ways.get(i, ())
        ):
            raise ContentError(f"column {quoted(cell)} has no column of uncertainties, as the others have")
    return Grouping(
        number, side, [Group(own, [label]) for label, own in columns.items()], [""], list(lines[:row]), body
    )


def find(lines: Sequence[Line], options: TableOptions) -> Grouping | None:
    """None where each row is one result, or where there is no table."""
    for row, (_, cells) in enumerate(lines[:TITLE_ROWS]):
        words = [cell for cell in cells if cell.casefold() not in BLANK and not looks_numeric(cell)]
        if not words or len(cells) < 2:
            continue
        roles = roles_of(cells, options)
        if found := _repeated(lines, row, roles, options) or _labels_below(lines, row, roles):
            return found
        if is_plain(cells, options) and evidence(cells, options) > 1:
            return None
        figures_follow = any(looks_numeric(cell) for _, below in lines[row + 1 : row + 3] for cell in below[1:])
        next_is_header = any(roles_of(below, options).count("value") > 1 for _, below in lines[row + 1 : row + 2])
        if figures_follow and not next_is_header and "value" not in options.columns:
            if found := _labels_within(lines, row, roles):
                return found
            if is_plain(cells, options):
                return None
    return None
