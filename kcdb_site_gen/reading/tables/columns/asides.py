"""Words that stand in the place of a heading's unit, and are none: the "dry mass" of `Result (dry mass)`."""

import re
from dataclasses import replace

from kcdb_site_gen.model.units import is_unit
from kcdb_site_gen.reading.tables.columns.assignment import Assignment
from kcdb_site_gen.reading.tables.columns.column import GridColumn, with_roles
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings.heading import UNCERTAINTIES
from kcdb_site_gen.reading.tables.headings.parsing import is_aside
from kcdb_site_gen.reading.tables.vocabulary import WORDS


def _without_aside(column: GridColumn, table: Assignment, file: TableFile) -> GridColumn:
    heading, source = column.heading, file.source
    words = heading.unit
    if not words or is_unit(words) or words in (source.unit, *source.point_units.values()):
        return column
    value_unit = table.columns["value"].heading.unit
    is_one_word = " " not in words
    is_surely_no_unit = WORDS["aside"].has(words) or (not is_one_word and words == value_unit)
    uncertainties = with_roles(table.columns, UNCERTAINTIES)
    is_unit_of_both = words == value_unit and any(other.heading.unit == words for other in uncertainties)
    if is_unit_of_both and not source.unit and not is_surely_no_unit:
        return column  # as in "x (ticks), u (ticks)"

    follows_solidus = re.search(rf"/\s*\(?{re.escape(words)}", heading.text)
    is_by_letter = table.grid.origin(column.index) in file.options.indexes(str(heading.role))
    # A column that is given by its letter may have any heading, but none that passes a known unit by.
    is_foreign = is_by_letter and bool(source.unit) and not any(map(is_unit, re.split(r"[\s/]", words)))
    if not is_foreign and (follows_solidus or not is_aside(words)):
        return column
    matters = bool(source.unit) or heading.role in UNCERTAINTIES
    doubtful_unit = words if matters and not (is_surely_no_unit and is_aside(words)) else ""
    return replace(column, heading=replace(heading, unit="", doubtful_unit=doubtful_unit))


def without_asides(table: Assignment, file: TableFile) -> Assignment:
    """The table without such words as units. Where they might be one, the heading keeps them for a notice."""
    roles = {"value", *UNCERTAINTIES, *(column.name for column in file.further_figures if column.kind != "number")}
    columns = {
        role: _without_aside(column, table, file) if role in roles else column for role, column in table.columns.items()
    }
    return replace(table, columns=columns, more_readings=[_without_aside(c, table, file) for c in table.more_readings])
