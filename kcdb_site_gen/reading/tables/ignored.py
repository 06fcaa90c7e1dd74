"""Warnings about columns that have no role, but may bear on a figure."""

import re
from collections import defaultdict
from collections.abc import Sequence
from typing import NamedTuple

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import listing, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.units import is_unit, power_between
from kcdb_site_gen.reading.cells import BLANK, letters
from kcdb_site_gen.reading.tables import headings, units
from kcdb_site_gen.reading.tables.columns import UNCERTAINTIES, Column
from kcdb_site_gen.reading.tables.tables import Table

_ABOUT_THE_SUBMISSION = re.compile(
    r"\b(e ?-?mails?|contacts?|operators?|analysts?|authors?|persons?|staff|phone|address|country|city|region|rmo"
    r"|(comment|remark|note|observation|description)s?|reports?|certificate|references?|publication|doi|url|file|source"
    r"|date|time|year|received|submitted|submission|ampoules?|ampules?|runs?|repeats?|repetitions?|replicates?"
    r"|methods?|technique|instrument|equipment|detector|traceability|status|by|n|number of)\b",
    re.IGNORECASE,
)
_COUNTER = re.compile(r"|no|nr|n|row|id|index|item|entry|x|unnamed0")
_FREE_TEXT = re.compile(r"\S+@\S+|https?://\S+|\d{4}-\d\d-\d\d.*|(\S+ ){4,}\S+")
_MEASURED = re.compile(r"[-−+]?\d+([.,]\d+)?([eE][-+]?\d+)?( ?\(\d+\))?( \S+)?")
_LEFT_OUT = re.compile(
    r"withdrawn|excluded?|outlier|rejected|retracted|superseded|invalid|not valid|do not use", re.IGNORECASE
)
_ADVICE = {
    "k": 'it may hold coverage factors; if so, set columns.k = {} and uncertainty = "expanded"',
    "kind": "it says which kind each uncertainty is; give all as standard ones, or add a column \"k\"",
    "power": 'it may hold powers of ten; if so, write them into the numbers, as in 1.2e-6',
    "unit": 'it holds units; head it "unit" if they are those of the values, and otherwise put them in the headings',
    "left out": 'it marks results that still count; delete them, or flag those that should count in "in_reference"',
    "more": "it looks like further results; give each block the same headings, or each result a row",
}  # fmt: skip


class Read(NamedTuple):
    """A result, and where it came from."""

    row: Row
    table: Table
    line: int
    cells: list[str]
    unit: str


def name_of(column: Column, table: Table) -> str:
    origin = table.grid.origin(column.index)
    return (
        quoted(column.heading.text)
        if column.heading.text
        else str(origin + 1)
        if table.grid.transposed
        else letters(origin)
    )


def _bearing(column: Column, table: Table, unit: str, source: Source) -> str | None:
    """The key in _ADVICE of what an ignored column may hold."""
    cells = {cell for _, row in table.lines if (cell := column.of(row)).casefold() not in BLANK}
    key, options = headings.key(column.heading.text), source.options
    given = [table.columns[role].heading for role in UNCERTAINTIES if role in table.columns]
    has_k = (
        "k" in table.columns
        or options.k
        or options.uncertainty
        or any(h.k or h.standard for h in given)
        or len(given) > 1
    )
    other_u = any(c.heading.role in UNCERTAINTIES or c.heading.expanded for c in table.ignored if c is not column)
    if column.heading.role or not cells:
        return None
    if re.fullmatch(r"k(factor|value|p|95|eff)|cov(erage)?fac\w*|facteurk|erweiterungsfaktor", key) and cells != {"1"}:
        return None if has_k or other_u or "k" in options.columns else "k"
    said = [headings.parse(f"u ({cell})") for cell in cells] if len(cells) < 6 else []
    if said and not any(h.unit for h in said) and all(h.k or h.expanded or h.standard or h.relative for h in said):
        ks = {h.k for h in said if h.k and h.k != 1}
        unknown = (ks or any(h.expanded for h in said)) and (not has_k or (len(said) > 1 and "k" not in table.columns))
        return (
            "kind"
            if unknown
            or (any(h.relative for h in said) and not options.relative and not any(h.relative for h in given))
            else None
        )
    if re.fullmatch(r"exponent|multiplier|poweroften|prefix|scalefactor", key) and cells - {"0", "1"}:
        return "power"
    owner = next((c for c in table.columns.values() if c.index == column.index - 1), None)
    if (
        owner
        and owner.heading.role in ("value", *UNCERTAINTIES)
        and all(map(is_unit, cells))
        and (not key or "unit" in key or "einheit" in key)
    ):
        own = owner.heading.unit or units.stated(table.columns, table.lines[0][1]) or unit or min(cells)
        return "unit" if any(power_between(cell, own) != 0 for cell in cells) and not options.relative else None
    if "in_reference" not in table.columns and "in_reference" not in options.columns:
        flags = (
            re.fullmatch(r"withdrawn|rejected|valid|used?|accepted", key)
            and len({column.of(r) for _, r in table.lines}) > 1
        )
        if (flags or any(map(_LEFT_OUT.fullmatch, cells))) and not re.search("exclu|outlier|kcrv", key):
            return "left out"
    numbered = {
        headings.parse(m[1]).role for c in table.ignored if (m := re.fullmatch(r"(.+?)[ ._]?\d", c.heading.text))
    }
    if (match := re.fullmatch(r"(.+?)[ ._]?\d", column.heading.text)) and headings.parse(match[1]).role == "value":
        return "more" if "lab" in numbered and numbered & set(UNCERTAINTIES) else None
    return None


def _cell(result: Read, name: str) -> str:
    return next((c.of(result.cells) for c in result.table.ignored if name_of(c, result.table) == name), "")


def _is_harmless(column: Column, name: str, results: Sequence[Read], apart: Sequence[list[Read]]) -> bool:
    """Whether a column that differs between a laboratory's rows cannot be naming what was measured."""
    cells = [_cell(result, name) for result in results]
    filled, text = set(filter(None, cells)), column.heading.text.replace("_", " ")
    if column.heading.role or all(map(_FREE_TEXT.fullmatch, filled)):
        return True
    if _COUNTER.fullmatch(headings.key(text)) and len(filled) == len(cells) and all(map(str.isdigit, filled)):
        return True
    # Levels and elements give results far apart, and come again with the next laboratory.
    far = any(
        max(r.row.value for r in own) - min(r.row.value for r in own) > 10 * max(r.row.u for r in own) for own in apart
    )
    if _ABOUT_THE_SUBMISSION.search(text):
        return not (far and re.search("source|run", text, re.IGNORECASE))
    sets = [frozenset(_cell(result, name) for result in own) for own in apart]
    is_measured = all(map(_MEASURED.fullmatch, filled)) and (
        is_unit(column.heading.unit) or not all(map(str.isdigit, filled))
    )
    return (
        is_measured
        and not far
        and 2 * len(set(sets)) > len(sets)
        and not re.search("nominal|level|serial", text, re.IGNORECASE)
    )


def _repeats(results: Sequence[Read]) -> list[list[Read]]:
    """The rows of one laboratory that would be averaged, or of which the latest would be taken."""
    flagged = {(r.row.lab, point_key(r.row.point)) for r in results if r.row.in_reference}
    groups: dict[object, list[Read]] = defaultdict(list)
    for result in results:
        row, point = result.row, point_key(result.row.point)
        passed_over = row.in_reference is False and (row.in_equivalence is False or (row.lab, point) in flagged)
        if row.in_equivalence or not passed_over:
            groups[row.lab, point, row.artefact, row.in_reference, row.in_equivalence, row.linked_comparison].append(
                result
            )
    return [own for own in groups.values() if len(own) > 1]


def warn(results: Sequence[Read], source: Source) -> None:
    tables = {id(result.table): result for result in results if result.table.ignored}
    columns: dict[str, Column] = {}
    for _, table, _, _, unit in tables.values():
        for column in table.ignored:
            name = name_of(column, table)
            columns.setdefault(name, column)
            if found := _bearing(column, table, unit, source):
                message = f"column {name} is ignored, but {_ADVICE[found].format(name)}"
                source.log.warn(table.place, message, f"column:{column.heading.text or name}")
    repeats = _repeats(results) if columns else []
    telling = {}
    for name, column in columns.items():
        apart = [own for own in repeats if len({_cell(result, name) for result in own}) > 1]
        if apart and not _is_harmless(column, name, results, apart):
            telling[name] = apart[0]
    for name, own in telling.items():
        row, table = own[1].row, own[1].table
        parts = [*(quoted(c.heading.text) for c in table.point if c.heading.text), *telling]
        setting = f"set columns.point = {parts[0] if len(parts) == 1 else '[' + ', '.join(parts) + ']'}"
        setting = setting if columns[name].heading.text else 'head it "point"'
        cells = listing((quoted(cell) for cell in dict.fromkeys(_cell(result, name) for result in own)), 4)
        source.log.warn(
            row.place,
            f"column {name} is ignored, but tells the rows of {row.lab} apart ({cells}), which are averaged or replace "
            f"each other; if they are different measurands, {setting}, and if travelling standards, columns.artefact",
            f"column:{columns[name].heading.text or name}",
        )
