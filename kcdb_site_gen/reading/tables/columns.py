"""Which column of a table plays which role."""

import difflib
import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace

from kcdb_site_gen.model.problems import Log, listing, quoted, suggest
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.tables import headings
from kcdb_site_gen.reading.tables.headings import Heading

UNCERTAINTIES = ("u", "U", "uncertainty")
ON_DEMAND = ("artefact", "monitor", "u_shared", "reference_value", "reference_u")
"""Columns that count only under certain settings. Without those, nothing in them is an error."""
_CHANGE_THE_RESULT = ("in_reference", "in_equivalence", "linked_comparison")


@dataclass(frozen=True)
class Column:
    index: int
    heading: Heading

    def of(self, cells: Sequence[str]) -> str:
        return cells[self.index] if self.index < len(cells) else ""

    def headed(self, text: str) -> "Column":
        """The same column, once a row of units has been added to its heading."""
        heading = replace(headings.parse(text), role=self.heading.role)
        return Column(self.index, heading)


def _same(cell: str, name: str, cells: Sequence[str]) -> bool:
    name = " ".join(name.split())
    return cell == name if name in cells else cell.casefold() == name.casefold()


def _candidates(cells: Sequence[str], options: TableOptions) -> dict[str, list[Column]]:
    found: dict[str, list[Column]] = {}
    # u_A is that of an activity A only if there is such a column, and no u_B; otherwise it is the type A part.
    parts = [headings.parse(cell).part if cell else "" for cell in cells]
    activity = any(re.match(r"A(?![a-df-z])", cell) for cell in cells)
    for index, cell in enumerate(cells):
        if not cell:
            continue
        heading = headings.parse(cell)
        role = heading.role
        if heading.part == "B" or (heading.part == "A" and ("B" in parts or not (activity or "u(A)" in cell))):
            role = None
        if role in options.columns or (role in UNCERTAINTIES and options.columns.keys() & {"u", "U"}):
            role = None
        for chosen, name in options.columns.items():
            if _same(cell, name, cells):
                role = chosen
        if role:
            found.setdefault(role, []).append(Column(index, replace(heading, role=role)))
    return found


def score(cells: Sequence[str], options: TableOptions) -> int:
    """One each for a laboratory, a value and an uncertainty."""
    roles = _candidates(cells, options)
    return ("lab" in roles) + ("value" in roles) + any(role in roles for role in UNCERTAINTIES)


def assign(
    cells: Sequence[str], options: TableOptions, place: str, log: Log, needs: Collection[str] = ()
) -> dict[str, Column]:
    candidates = _candidates(cells, options)
    role: str
    for role, name in options.columns.items():
        if name and role not in candidates:
            log.error(place, f"columns.{role}: there is no heading {quoted(name)}{suggest(name, filter(None, cells))}")
    columns = {}
    for role, found in candidates.items():
        if role in UNCERTAINTIES:  # the same thing, given absolutely and relatively
            found = [c for c in found if not c.heading.relative and c.heading.unit != "%"] or found
        found = [c for c in found if c.heading.text.casefold() == role.casefold()] or found
        if len(found) > 1 and role not in ("note", "method") and (role in needs or role not in ON_DEMAND):
            distinct = len({c.heading.text for c in found}) == len(found)
            setting = "u" if role == "uncertainty" else role
            log.error(
                place,
                f'the columns {listing(quoted(c.heading.text) for c in found)} could each be "{role}"; '
                "rename all but one" + f', or set columns.{setting} = "its heading"' * distinct,
            )
        columns[role] = found[0]
    used = {c.index for found in candidates.values() for c in found}
    for cell in (cell for i, cell in enumerate(cells) if cell and i not in used):
        key = "" if re.search(r"\s[-−/]\s", cell) else headings.key(cell)  # not "x - KCRV"
        close = difflib.get_close_matches(key, _CHANGE_THE_RESULT, n=1, cutoff=0.82)
        role = next(iter(close), "in_reference" if re.search("kcrv$|^inref|exclu|outlier", key) else "")
        if role and role not in columns and role not in options.columns:
            hint = f'did you mean "{role}"? To use it so, set columns.{role} = {quoted(cell)}'
            if re.search("exclu|outlier", key):
                hint = 'flag the results that do count in a column "in_reference"'
            log.warn(place, f"column {quoted(cell)} is ignored; {hint}", f"column:{cell}")
        elif re.fullmatch("(u|unc|uncertainty)units?|units?(of)?(u|unc|uncertainty)", key):
            log.error(place, f'column {quoted(cell)} cannot be used; put the unit in the heading, as in "u / mg"')
    return columns


def missing(role: str, cells: Sequence[str], setting: str = "") -> str:
    found = listing(quoted(cell) for cell in cells if cell)
    return f'no column "{role}" among {found}; rename one, or set columns.{setting or role} = "its heading"'
