"""Warnings about columns that have no role, but may bear on a figure."""

import re
from collections.abc import Sequence

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.names import point_quantity
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.model.units import is_unit, power_between
from kcdb_site_gen.reading.cells import BLANK
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables import headings, units
from kcdb_site_gen.reading.tables.columns import FIGURES, UNCERTAINTIES, Column, score
from kcdb_site_gen.reading.tables.rows import is_no_laboratory
from kcdb_site_gen.reading.tables.tables import Read, Table

_LEFT_OUT = re.compile(
    r"withdrawn|excluded?|outlier|rejected|retracted|superseded|invalid|not valid|do not use", re.IGNORECASE
)
_COVERAGE_FACTOR = re.compile(r"k(factor|value|p|95|eff)|cov(erage)?fac\w*|facteurk|erweiterungsfaktor")
_NUMBERED = re.compile(r"(.+?)[ ._]?(\d)")
_ELEMENT = re.compile(r"(?!No|Nr|Id|En|Di|Df|Rh)[A-Z][a-z]")
_SPREAD = re.compile(r"s|sd|σ|sigma|std?dev|standarddeviation|err(or)?")
_CONDITION = re.compile(r"temp|humid|pressure|^(t|p|rh)$", re.IGNORECASE)
_ADVICE = {
    "k": 'it may hold coverage factors; if so, set columns.k = {} and uncertainty = "expanded"',
    "kind": "it says which kind each uncertainty is; give all as standard ones, or add a column \"k\"",
    "power": 'it may hold powers of ten; if so, write them into the numbers, as in 1.2e-6',
    "unit": 'it holds units; head it "unit" if they are those of the values, and otherwise put them in the headings',
    "left out": 'it marks results that still count; delete them, or flag those that should count in "in_reference"',
    "more": "it looks like further results; give each block the same headings, or each result a row",
    "point": 'it looks like a further point; head its uncertainties as those of the others are',
}  # fmt: skip


def _says_kind(cells: set[str], table: Table, options: TableOptions) -> bool:
    """Cells such as "expanded", "k = 2" or "relative" that the headings and settings do not bear out."""
    said = [headings.parse(f"u ({cell})") for cell in cells] if len(cells) < 6 else []
    if not said or not all((h.k or h.expanded or h.standard or h.relative) and not h.unit for h in said):
        return False
    is_relative = options.relative or any(h.relative for h in table.uncertainties)
    if any(h.relative for h in said) and not is_relative:
        return True
    is_mixed = len(said) > 1 and "k" not in table.columns
    return any(h.expanded or (h.k or 1) != 1 for h in said) and (is_mixed or not _has_coverage(table, options))


def _has_coverage(table: Table, options: TableOptions) -> bool:
    """Whether it is settled which uncertainty a coverage factor would belong to."""
    given, other = table.uncertainties, (c.heading for c in table.ignored)
    settled = "k" in {*table.columns, *options.columns} or options.k or options.uncertainty or len(given) > 1
    return bool(settled or any(h.k or h.standard for h in given) or any(h.role == "U" or h.expanded for h in other))


def _holds_units(column: Column, cells: set[str], table: Table, unit: str) -> bool:
    """Other units than the column to its left was read in."""
    owner = next((c for c in table.columns.values() if c.index == column.index - 1), None)
    is_named = re.search("^$|unit|einheit", column.heading.text, re.IGNORECASE)
    if not (owner and owner.heading.role in FIGURES and is_named and all(map(is_unit, cells))):
        return False
    own = owner.heading.unit or units.stated(table.columns, table.lines[0][1]) or unit or min(cells)
    return any(power_between(cell, own) != 0 for cell in cells)


def _leaves_out(column: Column, cells: set[str], table: Table) -> bool:
    key = headings.key(column.heading.text)
    if re.search("exclu|outlier|kcrv", key):  # reported with the headings
        return False
    varies = len({column.of(row) for _, row in table.lines}) > 1
    is_flag = varies and re.fullmatch("withdrawn|rejected|valid|used?|accepted", key)
    return bool(is_flag) or any(map(_LEFT_OUT.fullmatch, cells))


def _holds_results(column: Column, table: Table) -> bool:
    """`x 2` with `u 2`, or names and figures without any heading."""
    ignored = {c.index: c.heading.text for c in table.ignored}
    if not any(ignored.get(column.index + n, "?") for n in range(3)):
        rows = [row[column.index : column.index + 3] for _, row in table.lines if len(row) > column.index + 2]
        named = [row for row in rows if row[0][:1].isalpha() and not is_no_laboratory(row[0])]
        like = [row for row in named if all(map(looks_numeric, row[1:])) or score(row, TableOptions()) == 3]
        return len(like) > 1 or len(like) == len(table.lines)
    numbered = [(headings.parse(m[1]).role, m[2], i) for i, text in ignored.items() if (m := _NUMBERED.fullmatch(text))]
    roles = {role for role, _, _ in numbered}
    # x1, x2 and so on beside x are the runs that it was made from.
    is_further = "lab" in roles or not any(digit == "1" for _, digit, _ in numbered) or "." in column.heading.text
    is_value = any(role == "value" and i == column.index for role, _, i in numbered)
    return is_further and is_value and bool(roles & set(UNCERTAINTIES))


def _is_a_point(column: Column, table: Table) -> bool:
    """Beside groups of columns, one that is named like them, or has a standard deviation next to it."""
    name, label = column.heading.name, table.grid.label
    if not (name and label) or _CONDITION.search(name):
        return False
    after = "".join(c.heading.name for c in table.ignored if c.index == column.index + 1)
    both = name, label
    is_alike = all(map(_ELEMENT.fullmatch, both)) or all(q and q[1] for q in map(point_quantity, both))
    return is_alike or bool(_SPREAD.fullmatch(headings.key(after.removesuffix(name))))


def _bearing(column: Column, table: Table, unit: str, options: TableOptions) -> str | None:
    """The key in _ADVICE of what an ignored column may hold."""
    cells = {cell for _, row in table.lines if (cell := column.of(row)).casefold() not in BLANK}
    key = headings.key(column.heading.text)
    if column.heading.role or not cells:
        return None
    found = {
        "k": _COVERAGE_FACTOR.fullmatch(key) and cells != {"1"} and not _has_coverage(table, options),
        "kind": _says_kind(cells, table, options),
        "power": re.fullmatch("exponent|multiplier|poweroften|prefix|scalefactor", key) and cells - {"0", "1"},
        "unit": not options.relative and _holds_units(column, cells, table, unit),
        "left out": "in_reference" not in {*table.columns, *options.columns} and _leaves_out(column, cells, table),
        "more": _holds_results(column, table),
        "point": _is_a_point(column, table) and any(map(looks_numeric, cells)),
    }
    return next((name for name, holds in found.items() if holds), None)


def warn(results: Sequence[Read], source: Source) -> None:
    for _, table, _, _, unit in {id(result.table): result for result in results if result.table.ignored}.values():
        for column in table.ignored:
            if found := _bearing(column, table, unit, source.options):
                name = table.name_of(column)
                message = f"column {name} is ignored, but {_ADVICE[found].format(name)}"
                source.log.warn(table.place, message, f"column:{column.heading.text or name}")
