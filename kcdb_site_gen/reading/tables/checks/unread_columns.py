"""Checks of the columns that have no role, but may bear on a figure."""

import difflib
import re
from collections.abc import Iterator, Sequence
from statistics import fmean, median, pstdev
from typing import NamedTuple

from kcdb_site_gen.model.names import point_quantity
from kcdb_site_gen.model.problems import quoted
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.model.units import is_unit, power_between
from kcdb_site_gen.reading.cells import is_blank
from kcdb_site_gen.reading.numbers import approximate, looks_numeric
from kcdb_site_gen.reading.tables.checks.reading import Doubt, TableReading, UnreadColumn, notice, warning
from kcdb_site_gen.reading.tables.columns import units
from kcdb_site_gen.reading.tables.columns.column import GridColumn
from kcdb_site_gen.reading.tables.headings.heading import FIGURES, UNCERTAINTIES, Rank
from kcdb_site_gen.reading.tables.headings.parsing import parse
from kcdb_site_gen.reading.tables.headings.roles import COMPLETE, Recognizer
from kcdb_site_gen.reading.tables.rows.selection import is_no_laboratory
from kcdb_site_gen.reading.tables.rows.table import SourceResult, SourceTable
from kcdb_site_gen.reading.tables.vocabulary import WORDS, is_yes_or_no, key

_CHOOSE_RESULTS = {name: name for name in ("in_reference", "in_equivalence", "linked_comparison")}
_NUMBERED = re.compile(r"(.+?)[ ._]?(\d)")
_ELEMENT = re.compile(r"(?!No|Nr|Id|En|Di|Df|Rh)[A-Z][a-z]")
_NO_RESULTS = ("condition", "measurand", "repeat", "item", "equipment", "submission", "uncertainty")
"""Topics of the vocabulary whose words show that a column of numbers holds no results."""
_SAMPLE = 200
"""The shape of a column is judged by this many of its rows."""


class _Unread(NamedTuple):
    """An unread column of one table, whose heading has no role either."""

    column: GridColumn
    table: SourceTable
    unit: str
    """The unit that the table's results were read in."""

    @property
    def name(self) -> str:
        return self.table.name_of(self.column)

    @property
    def cells(self) -> set[str]:
        return {cell for cell in set(self.table.cells_of(self.column)) if not is_blank(cell)}

    def doubt(self, cause: str, remedy: str, is_sure: bool = True) -> Doubt:
        level = warning if is_sure else notice
        code = f"column:{self.column.heading.text or self.name}"
        return level(self.table.place, f"column {self.name} is ignored, but {cause}", code, remedy)


def _unread(reading: TableReading) -> Iterator[_Unread]:
    for table, results in reading.by_table.items():
        for column in table.unread:
            if not column.heading.role:
                yield _Unread(column, table, results[-1].unit)


def _nearest(letters: str, roles_by_key: dict[str, str]) -> str:
    close = difflib.get_close_matches(letters, roles_by_key, n=1, cutoff=0.82)
    return roles_by_key[close[0]] if close else ""


def misspelt_heading(reading: TableReading) -> Iterator[Doubt]:
    """A heading that is nearly that of a flag, or of a plugin's column, which the table lacks."""
    file = reading.file
    declared = {key(text): column.name for column in file.extra_columns for text in (column.name, *column.headings)}
    for unread in _unread(reading):
        column, table, _ = unread
        text = column.heading.text
        letters = "" if re.search(r"\s[-−/]\s", text) else key(text)  # not "x - KCRV"
        if re.search("exclu|outlier", letters) or WORDS["excluded"].occur_in(text):
            continue  # that is the opposite of a flag, and has a check of its own
        role = _nearest(key(column.heading.name), declared) or _nearest(letters, _CHOOSE_RESULTS)
        if not role and re.search("kcrv$|^inref", letters):
            role = "in_reference"
        if not role or role in table.columns or role in file.options.columns:
            continue
        is_flag = role in ("in_reference", "in_equivalence")
        advice = f'did you mean "{role}"? To use it so, set columns.{role} = {quoted(text)}'
        if is_flag and letters.startswith(("not", "non", "out", "omit")):
            advice = 'flag the results that do count in a column "in_reference"'
        # A column "Reference" may well cite publications.
        level = warning if not is_flag or all(map(is_yes_or_no, unread.cells)) else notice
        yield level(table.place, f"column {quoted(text)} is ignored", f"column:{text}", advice)


def _coverage_is_settled(table: SourceTable, options: TableOptions) -> bool:
    """Whether it is settled which uncertainty a coverage factor would belong to."""
    if "k" in table.columns or "k" in options.columns or options.k or options.uncertainty:
        return True
    if len(table.uncertainties) > 1 or any(c.heading.k or c.heading.standard for c in table.uncertainties):
        return True
    others = (parse(column.heading.text, all_words=True) for column in table.unread)
    return any(heading.role == "U" or heading.expanded for heading in others)


def _multiplies_u(factors: GridColumn, table: SourceTable) -> bool:
    """Whether another unread column holds the uncertainties times these factors, which are then that column's."""

    def is_product(column: GridColumn, cells: Sequence[str]) -> bool:
        u, k, product = (approximate(c.of(cells)) for c in (table.uncertainties[0], factors, column))
        return bool(u and k and product and abs(product - k * u) <= k * u / 5)

    others = [column for column in table.unread if column is not factors and table.uncertainties]
    return any(all(is_product(column, cells) for _, cells in table.lines[:_SAMPLE]) for column in others)


def coverage_factors(reading: TableReading) -> Iterator[Doubt]:
    for unread in _unread(reading):
        column, table, _ = unread
        is_usual_heading = WORDS["coverage_factor"].has(column.heading.text)
        if not (is_usual_heading or WORDS["k"].has(column.heading.text)):
            continue
        if unread.cells <= {"1"} or _coverage_is_settled(table, reading.file.options):
            continue
        if not _multiplies_u(column, table):
            yield unread.doubt(
                "it may hold coverage factors",
                "if the uncertainties that are read are standard ones, set "
                f'uncertainty = "standard", and if not, set columns.k = {unread.name} and uncertainty = "expanded"',
                is_sure=is_usual_heading and not any(c.is_named for c in table.uncertainties),
            )


def kinds_of_uncertainty(reading: TableReading) -> Iterator[Doubt]:
    """Cells such as "expanded", "k = 2" or "relative" that the headings and settings do not bear out."""
    options = reading.file.options
    for unread in _unread(reading):
        table, cells = unread.table, unread.cells
        kinds = [parse(f"u ({cell})") for cell in cells] if len(cells) < 6 else []
        if not kinds or not all((h.k or h.expanded or h.standard or h.relative) and not h.unit for h in kinds):
            continue
        was_relative = options.relative or any(column.heading.relative for column in table.uncertainties)
        is_mixed = len(kinds) > 1 and "k" not in table.columns
        says_relative = any(kind.relative for kind in kinds)
        says_expanded = any(kind.expanded or kind.k not in (None, 1) for kind in kinds)
        if (says_relative and not was_relative) or (
            says_expanded and (is_mixed or not _coverage_is_settled(table, options))
        ):
            yield unread.doubt(
                "it says which kind each uncertainty is", 'give all as standard ones, or add a column "k"'
            )


def powers_of_ten(reading: TableReading) -> Iterator[Doubt]:
    for unread in _unread(reading):
        if WORDS["power_of_ten"].has(unread.column.heading.text) and unread.cells - {"0", "1"}:
            yield unread.doubt("it may hold powers of ten", "if so, write them into the numbers, as in 1.2e-6")


def other_units(reading: TableReading) -> Iterator[Doubt]:
    """A column of units, other than the unit that the column to its left was read in."""
    for unread in _unread(reading):
        column, table, unit = unread
        owner = next((c for c in table.columns.values() if c.index == column.index - 1), None)
        text = column.heading.text
        has_fitting_heading = not text or WORDS["unit"].occur_in(text) or re.search("(?i)unit|einheit", text)
        if reading.file.options.relative or not (owner and owner.heading.role in FIGURES and has_fitting_heading):
            continue
        cells = unread.cells
        if not cells or not all(map(is_unit, cells)):
            continue
        unit = owner.heading.unit or units.stated(table.columns, table.lines[0][1]) or unit or min(cells)
        if any(power_between(cell, unit) != 0 for cell in cells):
            yield unread.doubt(
                "it holds units",
                'head it "unit" if they are those of the values, and otherwise put them in the headings',
            )


def _starts_block_without_headings(column: GridColumn, table: SourceTable) -> bool:
    """Whether this column and the next two hold names and figures, and have no headings."""
    headless = {other.index for other in table.unread if not other.heading.text}
    if not headless >= {column.index, column.index + 1, column.index + 2}:
        return False
    blocks = [cells[column.index : column.index + 3] for _, cells in table.lines if len(cells) > column.index + 2]
    named = [block for block in blocks if block[0][:1].isalpha() and not is_no_laboratory(block[0])]
    recognizer = Recognizer(TableOptions())
    results = [b for b in named if all(map(looks_numeric, b[1:])) or recognizer.score(b) == COMPLETE]
    return len(results) > 1 or len(results) == len(table.lines)


def _is_numbered_value(column: GridColumn, table: SourceTable) -> bool:
    """Whether this is a column such as `x 2`, beside one such as `u 2`."""
    numbered = {other.index: _NUMBERED.fullmatch(other.heading.text) for other in table.unread}
    roles = {index: parse(match[1]).role for index, match in numbered.items() if match}
    # x1, x2 and so on beside x are the runs that it was made from.
    are_runs = any(match[2] == "1" for match in numbered.values() if match) and "lab" not in roles.values()
    if are_runs and "." not in column.heading.text:
        return False
    return roles.get(column.index) == "value" and any(role in UNCERTAINTIES for role in roles.values())


def further_results(reading: TableReading) -> Iterator[Doubt]:
    for unread in _unread(reading):
        column, table, _ = unread
        if _starts_block_without_headings(column, table) or _is_numbered_value(column, table):
            yield unread.doubt(
                "it looks like further results", "give each block the same headings, or each result a row"
            )


def _is_named_like_a_point(column: GridColumn, table: SourceTable) -> bool:
    names = column.heading.name, table.grid.label
    quantities = [point_quantity(name) for name in names]
    return all(map(_ELEMENT.fullmatch, names)) or all(quantity and quantity[1] for quantity in quantities)


def further_point(reading: TableReading) -> Iterator[Doubt]:
    """Beside groups of columns, one that is named like them, or has a standard deviation next to it."""
    for unread in _unread(reading):
        column, table, _ = unread
        name = column.heading.name
        if not (name and table.grid.label) or WORDS["condition"].occur_in(name) or name.lower() in ("t", "p"):
            continue
        after = "".join(c.heading.name for c in table.unread if c.index == column.index + 1).removesuffix(name)
        has_spread = WORDS["sd"].has(after) or key(after) in ("err", "error")
        if (has_spread or _is_named_like_a_point(column, table)) and any(map(looks_numeric, unread.cells)):
            yield unread.doubt("it looks like a further point", "head its uncertainties as those of the others are")


def _figures_in(column: UnreadColumn, results: Sequence[SourceResult]) -> list[float | None]:
    """The column's figures in the unit of the results. Without a unit, they have that of the values."""
    figures: list[float | None] = []
    for result in results:
        cell = column.of(result)
        unit = units.in_cell(cell) or column.heading.unit
        if not is_unit(unit):
            unit = units.stated(result.table.columns, result.cells)
        power = power_between(unit, result.unit) if unit and result.unit else 0
        figure = approximate(cell) if looks_numeric(cell) else None
        figures.append(None if figure is None or power is None else figure * 10.0**power)
    return figures


def _lies_near_the_values(figures: Sequence[float | None], results: Sequence[SourceResult]) -> bool:
    pairs = [(figure, r.row) for figure, r in zip(figures, results, strict=True) if figure is not None]
    differences = [figure - float(row.value) for figure, row in pairs]
    in_u = [abs(difference) / float(row.u) for difference, (_, row) in zip(differences, pairs, strict=True)]
    if not pairs or max(in_u) < 1e-6 or sum(distance <= 5 for distance in in_u) < 0.8 * len(pairs):
        return False
    distinct, values = {figure for figure, _ in pairs}, {row.value for _, row in pairs}
    if len(pairs) > 1 and len(distinct) <= max(len({row.point for _, row in pairs}), len(values) / 2):
        return False  # a nominal or reference value
    if median(map(abs, differences)) < median(abs(float(row.value)) for _, row in pairs) / 4:
        return True
    # Around zero, any small numbers lie near the values. These must follow them too.
    return len(pairs) > 2 and pstdev(differences) < pstdev(float(row.value) for _, row in pairs) / 2


def _are_their_readings(columns: Sequence[Sequence[float | None]], results: Sequence[SourceResult]) -> bool:
    """Whether the values are the means of several columns."""
    for result, *figures in zip(results, *columns, strict=True):
        present = [figure for figure in figures if figure is not None]
        if present and abs(fmean(present) - float(result.row.value)) > float(result.row.u) / 2:
            return False
    return len(columns) > 1


def second_column_of_values(reading: TableReading) -> Iterator[Doubt]:
    """Numbers within a few u of the values, such as corrected ones."""
    results = reading.results[:_SAMPLE]
    value = results[0].table.columns["value"]
    if WORDS["corrected"].occur_in(value.heading.text) or reading.file.recognizer.has_readings:
        return
    near = {}
    for column in reading.unread_columns:
        heading = parse(column.heading.text, all_words=True)
        is_corrected = WORDS["corrected"].occur_in(heading.text)
        was_passed_over = heading.role == "value" and value.is_named and not is_corrected
        is_other = heading.role not in (None, "value") or heading.part or WORDS["score"].has(heading.name)
        if column.is_text or was_passed_over or is_other or WORDS["row_number"].has(heading.name):
            continue
        figures = _figures_in(column, results)
        names_value = is_corrected and WORDS["value"].occur_in(heading.text) and any(figures)
        if names_value or _lies_near_the_values(figures, results):
            near[column] = figures
    if _are_their_readings(list(near.values()), results):
        near = {column: near[column] for column in near if WORDS["corrected"].occur_in(column.heading.text)}
    for column in near:
        finding = f"column {column.name} is ignored, but it looks like a second column of values beside {value.title}"
        remedy = f"if it holds the results that count, set columns.value = {column.name}" if column.heading.text else ""
        yield notice(column.place, finding, column.code, remedy)


def _has_whole_u(result: SourceResult) -> bool:
    return any(column.of(result.cells).isdigit() for column in result.table.uncertainties)


def _may_hold_results(column: UnreadColumn, results: Sequence[SourceResult]) -> bool:
    """Whether an unread column has a figure of its own for most results, and a heading that says nothing else."""
    heading = parse(column.heading.text, all_words=True)
    if column.is_text or heading.role or heading.part or not heading.text:
        return False
    is_known = any(WORDS[topic].has(heading.name) for topic in ("score", "row_number", "sd", "coverage_factor"))
    if is_known or any(WORDS[topic].occur_in(heading.text) for topic in _NO_RESULTS):
        return False
    figures = [figure for figure in _figures_in(column, results) if figure is not None]
    # Whole numbers are counts or serial numbers, unless the uncertainties are whole too.
    are_counts = all(column.of(result).isdigit() for result in results) and not all(map(_has_whole_u, results))
    return 2 * len(set(figures)) > len(results) and not are_counts


def _has_the_place_of_the_values(column: UnreadColumn, table: SourceTable) -> bool:
    """Whether an unread column stands just before the uncertainties, and the values have a weaker claim than usual.

    Their claim is weaker if they stand after the uncertainties, or were found by a further word of the vocabulary.
    """
    if table not in column.by_table or not table.uncertainties:
        return False
    value, first_u = table.columns["value"], min(u.index for u in table.uncertainties)
    is_weaker = value.index > first_u or value.heading.rank > Rank.FIRST_WORD
    return is_weaker and column.by_table[table].index == first_u - 1


def values_under_an_unknown_heading(reading: TableReading) -> Iterator[Doubt]:
    """The results may be in a column whose heading is not known, while a known heading stands over other numbers.

    That is likely if the known heading is "Deviation" or "Error", or if the other column has the values' usual place.
    """
    results = reading.results[:_SAMPLE]
    table = results[0].table
    value = table.columns["value"]
    if value.is_named:
        return
    for column in reading.unread_columns:
        is_rival = value.heading.rank >= Rank.DEVIATION or _has_the_place_of_the_values(column, table)
        if is_rival and _may_hold_results(column, results):
            finding = f"{value.title} is read as the values, but column {column.name}, which is ignored, may hold them"
            yield notice(column.place, finding, column.code, f"if it does, set columns.value = {column.name}")
