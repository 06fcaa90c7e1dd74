"""Groups of columns under one row of headings, each of which has its label in it."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence

from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.units import is_unit
from kcdb_site_gen.reading.cells import Line, at
from kcdb_site_gen.reading.tables import headings
from kcdb_site_gen.reading.tables.columns import ON_DEMAND, UNCERTAINTIES
from kcdb_site_gen.reading.tables.grid import TITLE_ROWS
from kcdb_site_gen.reading.tables.groups import Group, Grouping, is_concise, without_qualifier

_ELEMENT = re.compile(r"(?!(A|X|D|En)$)[A-Z][a-z]?")
_NO_RESULT = re.compile("nominal[ _]value", re.IGNORECASE)
_BREAK = re.compile(r" (?:at|for|of|@|-|–) |[_:,@.] ?| |(?<=[xuU])(?=\d)|(?=\()")


def splits(heading: str) -> Iterator[tuple[str, str]]:
    """Each way to take a heading such as `u (1 mm) / nm` apart into a label and a known heading."""
    for name, unit in dict.fromkeys([without_qualifier(heading), (heading, "")]):
        for gap in _BREAK.finditer(name[:100]):
            left, right = name[: gap.start()].strip(), name[gap.end() :].strip()
            for label, rest in ((right, left), (left, right)):
                label, rest = (re.sub(r"^[(\[]([^()]*)[)\]]$", r"\1", part) for part in (label, rest))
                known = headings.parse(rest + unit)
                plain = known.role not in (None, "lab") and not known.weak and (not known.unit or is_unit(known.unit))
                if plain and label[:1] not in "/[" and rest[-1] not in "/,":
                    yield label, rest + unit


def find(lines: Sequence[Line], row: int, roles: list[str | None], is_plain: bool) -> Grouping | None:
    """One row of headings, such as `x 1 mm, u 1 mm, …` or `Cd, u(Cd), …`."""
    (number, header), body = lines[row], list(lines[row + 1 :])
    ways: dict[int, list[tuple[str, str]]] = {}
    for i, cell in enumerate(header):
        may_head_figures = cell and roles[i] not in ("lab", *ON_DEMAND) and not _NO_RESULT.match(cell)
        if may_head_figures and any(at(cells, i) for _, cells in body[:TITLE_ROWS]):
            ways[i] = sorted(splits(cell), key=lambda way: (len(way[1]) == 1 and way[1].isupper(), -len(way[1])))
            name, unit = without_qualifier(cell)
            is_symbol = roles[i] in ("value", "k") or (name == "U" and any("(U)" in other for other in header))
            if not (roles[i] and headings.parse(cell).role) or (is_symbol and len(name) == 1 and name.isupper()):
                ways[i].append((name, "value" + unit))
    found: dict[tuple[str, bool], set[int]] = defaultdict(set)
    for i, own in ways.items():
        for label, rest in own:
            if (role := headings.parse(rest).role) in ("value", *UNCERTAINTIES):
                found[label, role == "value"].add(i)

    def is_whole(label: str) -> bool:
        """It has a value, and an uncertainty under the same label, in the next column or in the cell."""
        return any(
            found[label, False] - {i} or (i + 1 < len(roles) and roles[i + 1] in UNCERTAINTIES) or is_concise(body, i)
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
    # In `x_Cd, u_Cd, x_Mg, u_Mg`, one pair alone passes for a value and its uncertainty.
    if is_plain and not all(map(_ELEMENT.fullmatch, columns)):
        return None
    for i, cell in side.items():
        is_value = any(headings.parse(rest).role == "value" for _, rest in ways.get(i, ())[:1])
        if is_value and i > min(map(min, columns.values())) and ways[i][0][0] != without_qualifier(cell)[0]:
            raise ContentError(f"column {quoted(cell)} has no column of uncertainties, as the others have")
    groups = [Group(own, [label]) for label, own in columns.items()]
    return Grouping(number, side, groups, [""], list(lines[:row]), body)
