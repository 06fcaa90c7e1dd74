"""A file with results in tables, read in five steps. Each has its folder: cells, layout, columns, rows and checks."""

from collections.abc import Iterable, Sequence
from typing import Any

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading.cells import Line
from kcdb_site_gen.reading.tables import account
from kcdb_site_gen.reading.tables.account import SheetTables
from kcdb_site_gen.reading.tables.cells.opening import OpenFile
from kcdb_site_gen.reading.tables.checks.reading import TableReading
from kcdb_site_gen.reading.tables.checks.rules import checked_rows
from kcdb_site_gen.reading.tables.finding import FoundTables, find
from kcdb_site_gen.reading.tables.layout.grid import ADDED
from kcdb_site_gen.reading.tables.rows import readings
from kcdb_site_gen.reading.tables.rows.faults import Faults
from kcdb_site_gen.reading.tables.rows.points import require_whole_points
from kcdb_site_gen.reading.tables.rows.reading import RowReader
from kcdb_site_gen.reading.tables.rows.table import SourceResult, SourceTable, cells_of, with_result_rows
from kcdb_site_gen.reading.workbooks.worksheet import Worksheet


def _with_rows(found: FoundTables, faults: Faults) -> list[SheetTables]:
    sheets, row_count = [], 0
    for layout, assignments in found.by_layout:
        sheet_point = layout.sheet.title if found.chosen.as_points else ""
        tables = [with_result_rows(assignment, found.file, sheet_point, faults) for assignment in assignments]
        sheets.append((layout, [table for table in tables if table.lines]))
        row_count += sum(len(table.lines) for table in tables)
        limits.require_within(limits.ROWS, row_count, "rows", layout.sheet.name)
    return sheets


def _require_points(tables: Sequence[SourceTable]) -> None:
    for table in tables:
        require_whole_points(table)
    has_points = any(table.point or table.sheet_point for table in tables)
    if not has_points and len(set(cells_of(tables, "lab"))) > 2 * limits.LABORATORIES:
        raise ContentError(f"too many laboratories; the limit is {limits.LABORATORIES}", tables[0].grid.name)


def _in_order(tables: Sequence[SourceTable]) -> list[tuple[SourceTable, Line]]:
    """Table by table; but with laboratories across the top, row by row, which keeps the order of the points."""
    lines = [(table, line) for table in tables for line in table.lines]
    if len(tables) > 1 and tables[0].grid.origin(tables[0].columns["lab"].index) == ADDED:
        lines.sort(key=lambda entry: entry[1][0])
    return lines


def _results(
    found: FoundTables, sheets: Sequence[SheetTables], reader: RowReader, faults: Faults
) -> list[SourceResult]:
    results = [r for _, tables in sheets for table, line in _in_order(tables) for r in reader.read(table, line)]
    if found.file.recognizer.has_readings and not faults.total:
        means = [result for result in results if "n" in result.table.columns]
        single = [result for result in results if "n" not in result.table.columns]
        results = means + readings.combined(single, found.file, faults)
    return results


def _imported(found: FoundTables, faults: Faults) -> Imported:
    file, sheets = found.file, _with_rows(found, faults)
    tables = [table for _, of_sheet in sheets for table in of_sheet]
    if not tables and not faults.total:
        raise ContentError("there are no results below the headings", sheets[0][0].grids[0].header_place)
    if not tables:
        return Imported([])
    _require_points(tables)
    reader = RowReader(file, tables, faults)
    results = _results(found, sheets, reader, faults)
    if reader.has_faulty_headings:
        return Imported([])
    reading = TableReading(file, [layout for layout, _ in sheets], results, reader.treatment)
    limits.require_within(limits.POINTS, len(reading.by_point), "points", file.source.name)
    rows = [result.row for result in results] if faults.total else checked_rows(reading)

    config: dict[str, Any] = {"unit": reader.units.common or ""}
    if reader.units.exceptions:
        config["points"] = {point: {"unit": unit} for point, unit in reader.units.exceptions.items()}
    return Imported(rows, config, account=account.write(sheets, reading, found.chosen.unread))


def read(source: Source, worksheets: Iterable[Worksheet] | None = None) -> Imported:
    """Errors in single rows go to the source's log; the rows are then not fit to be evaluated.

    `worksheets` are those of the file, if the caller has read them already.
    """
    found, faults = find(source, OpenFile(source, worksheets)), Faults()
    try:
        return _imported(found, faults)
    finally:
        faults.report(source.log)
        source.log.extend(found.file.log.problems)
