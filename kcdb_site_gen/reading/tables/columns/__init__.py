"""Which column of a table plays which role."""

import difflib
import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from kcdb_site_gen.model.problems import Log, listing, quoted, suggest
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.tables import headings
from kcdb_site_gen.reading.tables.headings import Heading

UNCERTAINTIES = ("u", "U", "uncertainty")
FIGURES = ("value", *UNCERTAINTIES)
ON_DEMAND = ("artefact", "monitor", "u_shared", "reference_value", "reference_u")
"""Columns that count only under certain settings. Without those, nothing in them is an error."""
_DEGREES = (("D", "u"), ("D", "U"), ("d", "U"))
"""`U(D)` and the like belong to degrees of equivalence, not to results."""
_NUMBER = re.compile(r"[-−+\d.,]*")
_CHANGE_THE_RESULT = ("in_reference", "in_equivalence", "linked_comparison")


@dataclass(frozen=True)
class Column:
    index: int
    heading: Heading
    label: str = ""
    """Of its group of columns, where a sheet has several."""

    def of(self, cells: Sequence[str]) -> str:
        return cells[self.index] if self.index < len(cells) else ""  # `at`, without a call for every cell

    @cached_property
    def title(self) -> str:
        if not self.heading.text:
            return f"the label {quoted(self.label)}" if self.label else "the first column"
        return f"column {quoted(self.heading.text)}" + f" of {quoted(self.label)}" * bool(self.label)


def matters(role: str, needs: Collection[str]) -> bool:
    """Whether a column of this role bears on a figure."""
    return role not in ("note", "method") and (role in needs or role not in ON_DEMAND)


def with_roles(columns: Mapping[str, Column], roles: Iterable[str]) -> list[Column]:
    return [columns[role] for role in roles if role in columns]


def _same(cell: str, name: str, cells: Collection[str]) -> bool:
    name = " ".join(name.split())
    return cell == name if name in cells else cell.casefold() == name.casefold()


def _chosen(cells: Collection[str], options: TableOptions) -> list[tuple[str, str]]:
    """The roles and headings of the setting `columns`. On the command line, a list may be just "gas,level"."""
    pairs: list[tuple[str, str]] = []
    for role, names in options.columns.items():
        if isinstance(names, str):
            parts = names.split(",") if role == "point" else [names]
            names = parts if all(any(_same(cell, part, cells) for cell in cells) for part in parts) else [names]
        pairs += [(role, name) for name in names if name]
    return pairs


def _with_symbols(parsed: list[Heading], values: Collection[int]) -> list[Heading]:
    """In `u(m)`, m is a symbol if a column is called so. That column holds the values, unless another does."""
    for index, heading in enumerate(parsed):
        symbolic = headings.parse(heading.text, symbol=True) if heading.argument else heading
        if not heading.argument or symbolic.role not in UNCERTAINTIES:
            continue
        named = [i for i, h in enumerate(parsed) if h.name == heading.argument and h.role in (None, "value", "k")]
        if named:
            owner = min(named, key=lambda i: abs(index - i))
            is_value = owner in values or (not values and (heading.argument, symbolic.role) not in _DEGREES)
            parsed[index] = replace(symbolic, part="", weak=False) if is_value else replace(symbolic, role=None)
            parsed[owner] = replace(parsed[owner], role="value") if is_value else parsed[owner]
        elif not heading.role and headings.is_symbol(heading.argument):  # with a unit after it
            parsed[index] = replace(symbolic, weak=True)
    return parsed


def _headings(cells: Sequence[str], options: TableOptions) -> list[Heading]:
    """Each heading with the role that it has beside the others, and under the settings."""
    parsed = [Heading(cell) if _NUMBER.fullmatch(cell) else headings.parse(cell) for cell in cells]
    present = set(cells)
    chosen = {
        i: role for role, name in _chosen(present, options) for i, c in enumerate(cells) if _same(c, name, present)
    }
    # u_A is that of an activity A only if there is such a column, and no u_B; otherwise it is the type A part.
    has_b, activity = any(h.part == "B" for h in parsed), any(re.match(r"A(?![a-df-z])", cell) for cell in cells)
    if any(h.argument for h in parsed):
        values = [i for i, role in chosen.items() if role == "value"]
        parsed = _with_symbols(parsed, values or [i for i, h in enumerate(parsed) if h.role == "value" and not h.weak])
    plain = {h.role in UNCERTAINTIES or h.role for h in parsed if not h.weak}
    for index, heading in enumerate(parsed):
        role = heading.role
        if heading.part == "B" or (heading.part == "A" and (has_b or not (activity or "u(A)" in heading.text))):
            role = None
        if role in options.columns or (role in UNCERTAINTIES and options.columns.keys() & {"u", "U"}):
            role = None
        if heading.weak and (role in UNCERTAINTIES or role) in plain:
            role = None
        if (role := chosen.get(index, role)) != heading.role:
            parsed[index] = replace(heading, role=role)
    return parsed


def roles_of(cells: Sequence[str], options: TableOptions) -> list[str | None]:
    return [heading.role for heading in _headings(cells, options)]


def score(cells: Sequence[str], options: TableOptions) -> int:
    """One each for a laboratory, a value and an uncertainty."""
    roles = roles_of(cells, options)
    return ("lab" in roles) + ("value" in roles) + any(role in roles for role in UNCERTAINTIES)


def evidence(cells: Sequence[str], options: TableOptions) -> int:
    """The score without single capitals, since laboratories too are called A, U or X."""
    return score([cell for cell in cells if not (len(cell) == 1 and cell.isupper())], options)


def _candidates(parsed: Sequence[Heading], label: str = "") -> dict[str, list[Column]]:
    """For each role, the columns with the best claim to it."""
    found: dict[str, list[Column]] = {}
    for index, heading in enumerate(parsed):
        if heading.role:
            found.setdefault(heading.role, []).append(Column(index, heading, label))
    for role, own in found.items():
        if role in UNCERTAINTIES:  # the same thing, given absolutely and relatively
            own = [c for c in own if not c.heading.relative and c.heading.unit != "%"] or own
        found[role] = [c for c in own if c.heading.text.casefold() == role.casefold()] or own
    return found


def is_plain(cells: Sequence[str], options: TableOptions) -> bool:
    """Whether these headings give one laboratory, one value and its uncertainty."""
    found = _candidates(_headings(cells, options))
    return score(cells, options) == 3 and all(len(found.get(role, ())) < 2 for role in ("lab", *FIGURES))


@dataclass(frozen=True)
class Assignment:
    columns: dict[str, Column]
    point: list[Column]
    """The columns that together name the point."""
    ignored: list[Column]


def _warn_of_near_misses(ignored: Sequence[Column], taken: Collection[str], place: str, log: Log) -> None:
    for cell in filter(None, (column.heading.text for column in ignored)):
        key = "" if re.search(r"\s[-−/]\s", cell) else headings.key(cell)  # not "x - KCRV"
        close = difflib.get_close_matches(key, _CHANGE_THE_RESULT, n=1, cutoff=0.82)
        role = next(iter(close), "in_reference" if re.search("kcrv$|^inref|exclu|outlier", key) else "")
        if role and role not in taken:
            hint = f'did you mean "{role}"? To use it so, set columns.{role} = {quoted(cell)}'
            if re.search("exclu|outlier|^(not|non|out|omit)", key):
                hint = 'flag the results that do count in a column "in_reference"'
            log.warn(place, f"column {quoted(cell)} is ignored; {hint}", f"column:{cell}")
        elif re.fullmatch("(u|unc|uncertainty)units?|units?(of)?(u|unc|uncertainty)", key):
            log.error(place, f'column {quoted(cell)} cannot be used; put the unit in the heading, as in "u / mg"')


def assign(
    cells: Sequence[str],
    options: TableOptions,
    place: str,
    log: Log,
    needs: Collection[str] = (),
    given: Mapping[int, str] | None = None,
    label: str = "",
) -> Assignment:
    """`given` has the roles that the layout gives to columns."""
    parsed, given = _headings(cells, options), given or {}
    point: list[Column] = []
    for role, name in _chosen(cells, options):
        found = [Column(i, h, label) for i, h in enumerate(parsed) if _same(h.text, name, cells) and h.role == role]
        point += found[:1] * (role == "point" and len(found) == 1)
        if not found and role not in given.values():
            log.error(place, f"columns.{role}: there is no heading {quoted(name)}{suggest(name, filter(None, cells))}")
    laid = [Column(i, replace(parsed[i], role=role), label) for i, role in given.items()]
    candidates = _candidates([replace(h, role=None) if i in given else h for i, h in enumerate(parsed)], label)
    columns = {}
    for role, found in candidates.items():
        if len(found) > 1 and matters(role, needs) and not (role == "point" and point):
            distinct = len({c.heading.text for c in found}) == len(found)
            setting = "u" if role == "uncertainty" else role
            log.error(
                place,
                f'the columns {listing(quoted(c.heading.text) for c in found)} could each be "{role}"; '
                "rename all but one" + f', or set columns.{setting} = "its heading"' * distinct,
            )
        columns[role] = found[0]
    point = [c for c in laid if c.heading.role == "point"] + (point or candidates.get("point", [])[:1])
    columns |= {str(c.heading.role): c for c in laid}
    columns.pop("point", None)
    used = {c.index for c in (*columns.values(), *point)}
    ignored = [Column(i, heading, label) for i, heading in enumerate(parsed) if i not in used]
    _warn_of_near_misses([c for c in ignored if not c.heading.role], {*columns, *options.columns}, place, log)
    return Assignment(columns, point, ignored)


def missing(role: str, cells: Sequence[str], setting: str = "") -> str:
    found = listing(quoted(cell) for cell in cells if cell)
    return f'no column "{role}" among {found}; rename one, or set columns.{setting or role} = "its heading"'
