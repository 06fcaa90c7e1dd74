"""Checks of the headings of the figures, where they say more than was understood."""

import re
from collections.abc import Iterator

from kcdb_site_gen.model.problems import quoted
from kcdb_site_gen.model.units import is_unit
from kcdb_site_gen.reading.tables.checks.reading import Doubt, TableReading, notice, warning
from kcdb_site_gen.reading.tables.columns import units
from kcdb_site_gen.reading.tables.headings.heading import UNCERTAINTIES, Heading
from kcdb_site_gen.reading.tables.headings.names import look_up

_CODE = "heading"
_SYMBOL = re.compile(r"[uU](?:_?\w{1,2})?|")


def standard_and_expanded(reading: TableReading) -> Iterator[Doubt]:
    for table in () if reading.file.options.uncertainty else reading.by_table:
        u = table.columns.get("u")
        if u and u.heading.standard and u.heading.k not in (None, 1):
            message = f"{u.title} says both standard and expanded, and is taken as expanded"
            yield warning(table.place, message, _CODE, 'set uncertainty = "standard" or "expanded"')


def unknown_unit(reading: TableReading) -> Iterator[Doubt]:
    """Words in the place of a unit that were taken as one, or passed over, without being known."""
    for table, results in reading.by_table.items():
        unit = results[-1].unit
        is_stated = reading.file.source.unit or table.columns["value"].heading.unit
        if not is_stated and not is_unit(unit) and unit in units.of_uncertainties(table.columns):
            message = f"{quoted(unit)} in the heading of the uncertainties is not understood, and is taken as the unit"
            yield warning(table.place, message, _CODE)
        for role, column in table.columns.items():
            if column.heading.doubtful_unit and role not in UNCERTAINTIES:
                message = f"{quoted(column.heading.doubtful_unit)} is no known unit, so the numbers are taken in {unit}"
                remedy = 'if they are in another, put its symbol in the heading, as in "x / mg"'
                yield notice(table.place, f"{column.title}: {message}", _CODE, remedy)


def _is_understood(heading: Heading) -> bool:
    is_known = look_up(heading.name, all_words=True).role in UNCERTAINTIES or _SYMBOL.fullmatch(heading.name)
    return bool(is_known) and not heading.doubtful_unit


def unknown_words(reading: TableReading) -> Iterator[Doubt]:
    """Words in the heading of the uncertainties that may say "expanded" or "relative" in another language."""
    if reading.file.options.uncertainty:
        return
    is_expanded = set(reading.treatment.factors) != {1}
    is_relative = any(relative for relative, _ in reading.treatment.uncertainties)
    kind = f"{'expanded' if is_expanded else 'standard'} and {'relative' if is_relative else 'absolute'}"
    remedy = f'if that is right, set uncertainty = "{"expanded" if is_expanded else "standard"}"'
    if not is_expanded:
        remedy += '; if they are expanded, set uncertainty = "expanded" and their k'
    if not is_relative:
        remedy += '; if they are relative, set relative = "%", "ppm" or "1"'
    doubted = {c.heading.text: (t, c) for t in reversed(reading.by_table) for c in t.uncertainties[:1]}
    for table, column in doubted.values():
        if not _is_understood(column.heading):
            message = f"{column.title}: the heading is not understood, so the uncertainties are taken as {kind}"
            yield notice(table.place, message, _CODE, remedy)


def unapplied_factor(reading: TableReading) -> Iterator[Doubt]:
    for table, column in reading.treatment.unapplied_factors[:1]:
        message = f"{column.title}: the numbers are taken as they stand, whatever {quoted(column.heading.factor)} means"
        yield notice(table.place, message, _CODE, 'to have them converted, give their unit, as in "x / 10^-6 V"')


def percent_beside_percent(reading: TableReading) -> Iterator[Doubt]:
    """`u (%)` beside values in wt% or %rh."""
    for unit, (table, column) in reading.treatment.absolute_percent.items():
        message = f"{column.title}: these uncertainties are taken as absolute, in {unit} like the values"
        remedy = f'if they are relative, set relative = "%", and if not, write {quoted(unit)} in their heading'
        yield notice(table.place, message, _CODE, remedy)
