"""Warnings about what was read, where the file may mean something else than it was taken to."""

import re
from collections import defaultdict
from collections.abc import Sequence

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import Log, listing, quoted
from kcdb_site_gen.model.units import is_unit, power_between
from kcdb_site_gen.reading.cells import SourceCell, letters
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables import headings, titles, units
from kcdb_site_gen.reading.tables.columns import FIGURES, matters, with_roles
from kcdb_site_gen.reading.tables.figures import Taken
from kcdb_site_gen.reading.tables.layouts import Layout
from kcdb_site_gen.reading.tables.rows import warn_of_row
from kcdb_site_gen.reading.tables.tables import Read, Table
from kcdb_site_gen.reading.workbooks.worksheet import HIDDEN_COLUMN, HIDDEN_ROW

_NO_NAME = {"NA", "N/A", "n/a", "n.a.", "NaN", "nan", "<NA>", "NULL", "null", "None", "-", "–", "—", "?", "??", "???"}


def _unseen(results: Sequence[Read], source: Source) -> None:
    """One warning for each row or column that is hidden, and for each result that is struck out or covered."""
    found: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for row, table, line, cells, _ in results:
        is_withdrawn = row.in_reference is False and row.in_equivalence is False
        if is_withdrawn or not any(isinstance(cell, SourceCell) and cell.unseen for cell in cells):
            continue
        for column in (*(c for role, c in table.columns.items() if matters(role, source.needs)), *table.point):
            why, grid, origin = getattr(column.of(cells), "unseen", ""), table.grid, table.grid.origin(column.index)
            down, across = (origin + 1, line - 1) if grid.transposed else (line, origin)
            if why == HIDDEN_ROW and origin >= 0:
                found[f"{grid.name}:{down}", f"row {down} is hidden or filtered out"][row.lab] = None
            elif why == HIDDEN_COLUMN and origin >= 0:
                found[grid.name, f"column {letters(across)} is hidden"][row.lab] = None
            elif why and why not in (HIDDEN_ROW, HIDDEN_COLUMN):
                where = f"column {letters(across)}" if grid.transposed else f"row {down}"
                found[row.place, f"a cell in {where} {why}"][row.lab] = None
    for (place, what), labs in found.items():
        message = f"{what}, but counts for {listing(labs, 4)}; delete what should not count, and show the rest plainly"
        source.log.warn(place, message, f"hidden:{next(iter(labs))}")


def _names(results: Sequence[Read], log: Log) -> None:
    last = {(r.lab in _NO_NAME and r.lab, r.point in _NO_NAME and r.point): r for r, *_ in results}
    for row in last.values():
        for what, name in (("laboratory", row.lab), ("point", row.point)):
            if name in _NO_NAME:
                message = f"{quoted(name)} counts as a {what}, but looks like the mark of a missing name"
                log.warn(row.place, message, f"name:{name}")


def _bare_cells(results: Sequence[Read], source: Source) -> None:
    """A number that has no unit in its cell or its heading, among others at its point that have another."""
    for role in FIGURES[:1] if source.options.relative else FIGURES:
        found = [(r, c.of(r.cells)) for r in results if (c := r.table.columns.get(role)) and not c.heading.unit]
        written = {(point_key(r.row.point), own) for r, cell in found if (own := units.in_cell(cell))}
        at_point: dict[object, list[str]] = defaultdict(list)
        for point, own in written:
            at_point[point].append(own)
        for (row, table, _, cells, unit), cell in found if written else ():
            if looks_numeric(cell) and not units.in_cell(cell):
                own = units.stated(table.columns, cells)
                others = sorted(u for u in at_point[point_key(row.point)] if power_between(u, own or unit) != 0)
                if others and not (own and role == "value"):
                    taken = f"to be in {own or unit}" if own or unit else "as it stands"
                    message = f"{row.lab} has no unit and is taken {taken}, but other rows are in {others[0]}"
                    source.log.warn(row.place, f"{table.columns[role].title}: {message}", f"unit:{row.lab}")


def _is_borne_out(remark: str, unit: str, taken: Taken) -> bool:
    """Words such as "k = 2" or "mg (k = 2)", where the figures were taken so."""
    said = headings.parse(f"u [{remark}]")
    return said.k in taken.factors and said.unit in ("", unit)


def _formats(results: Sequence[Read], taken: Taken, log: Log) -> None:
    """Words in a number format, which may be units."""
    said: set[object] = set()
    for row, table, _, cells, unit in results:
        beside = getattr(table.columns["value"].of(cells), "remark", "")
        for column in with_roles(table.columns, FIGURES):
            remark, heading = getattr(column.of(cells), "remark", ""), column.heading
            if remark not in ("", unit or beside, heading.unit) and (heading.text, remark) not in said:
                said.add((heading.text, remark))
                if not _is_borne_out(remark, heading.unit or unit, taken):
                    message = f"the number format adds {quoted(remark)}, which is not understood and is ignored"
                    log.warn(row.place, f"{column.title}: {message}", f"format:{remark}")


def _empty_units(results: Sequence[Read], log: Log) -> None:
    """Rows that lack the unit of their neighbours, in a column of units."""
    results = [result for result in results if "unit" in result.table.columns]
    written: dict[object, set[str]] = defaultdict(set)
    for row, table, _, cells, unit in results:
        written[point_key(row.point), unit].add(table.columns["unit"].of(cells))
    for row, table, _, cells, unit in results:
        if not table.columns["unit"].of(cells) and not units.stated(table.columns, cells):
            others = sorted(u for u in written[point_key(row.point), unit] if u and power_between(u, unit) != 0)
            if others:
                message = f"{row.lab} has no unit and is taken to be in {unit}, but other rows are in {others[0]}"
                log.warn(row.place, message, f"unit:{row.lab}")


def _headings(results: Sequence[Read], source: Source) -> None:
    for _, table, _, _, unit in {id(result.table): result for result in results}.values():
        given, is_named = table.columns.get("u"), source.unit or table.columns["value"].heading.unit
        if given and given.heading.standard and (given.heading.k or 1) != 1 and not source.options.uncertainty:
            message = f"{given.title} says both standard and expanded, and is taken as expanded; set uncertainty"
            source.log.warn(table.place, message, "heading")
        if not is_named and not is_unit(unit) and unit in units.units_of_uncertainties(table.columns):
            message = f"{quoted(unit)} in the heading of the uncertainties is not understood, and is taken as the unit"
            source.log.warn(table.place, message, "heading")


def _above(table: Table, results: Sequence[Read], log: Log) -> None:
    """A row above the headings that has a name and figures like the results."""
    like = {len(re.split("[.,]", table.columns["value"].of(r.cells))[0]) for r in results[:50]}
    for number, cells in table.grid.above:
        figures = [column.of(cells) for column in with_roles(table.columns, FIGURES)]
        name = table.columns["lab"].of(cells)
        is_name = re.fullmatch(r"[^a-z:]+|\S*[A-Z]\S*[A-Z\d]\S*|Lab \S+", name) and not re.search("CRV|REF", name)
        is_result = is_name and len(figures) > 1 and all(map(looks_numeric, figures))
        if is_result and len(re.split("[.,]", figures[0])[0]) in like:
            warn_of_row(name, "the row {} stands above the headings, and is skipped", table.grid.place(number), log)


def warn(results: Sequence[Read], layouts: Sequence[Layout], taken: Taken, source: Source) -> None:
    if not layouts[0].sheet.delimiter:
        _unseen(results, source)
    _names(results, source.log)
    _formats(results, taken, source.log)
    _empty_units(results, source.log)
    _headings(results, source)
    _bare_cells(results, source)
    firsts: dict[str, dict[object, Read]] = defaultdict(dict)
    for result in results:
        firsts[result.table.grid.name].setdefault((id(result.table), result.unit), result)
    for layout in (layout for layout in layouts if layout.sheet.name in firsts):
        own = list(firsts[layout.sheet.name].values())
        titles.warn(layout, own, taken, source)
        _above(own[0].table, results, source.log)
