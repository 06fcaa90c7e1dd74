"""Checks of single cells that were read, where the file may mean something else than it was taken to."""

from collections import defaultdict
from collections.abc import Iterator

from kcdb_site_gen.model.problems import count, listing, quoted
from kcdb_site_gen.model.units import power_between
from kcdb_site_gen.reading.cells import SourceCell, letters
from kcdb_site_gen.reading.numbers import approximate, looks_numeric
from kcdb_site_gen.reading.tables.checks.reading import Doubt, TableReading, notice, warning
from kcdb_site_gen.reading.tables.columns import units
from kcdb_site_gen.reading.tables.columns.column import GridColumn, with_roles
from kcdb_site_gen.reading.tables.headings.heading import FIGURES
from kcdb_site_gen.reading.tables.headings.parsing import parse
from kcdb_site_gen.reading.tables.layout.grid import ADDED
from kcdb_site_gen.reading.tables.rows.selection import ADVICE_ON_DELIMITER
from kcdb_site_gen.reading.tables.rows.table import SourceResult
from kcdb_site_gen.reading.tables.vocabulary import WORDS
from kcdb_site_gen.reading.workbooks.worksheet import HIDDEN_COLUMN, HIDDEN_ROW


def number_split_in_two(reading: TableReading) -> Iterator[Doubt]:
    """A decimal comma or a space in a number pushes its end into the column of notes after it."""
    for table in reading.by_table:
        figures, delimiter = with_roles(table.columns, FIGURES), table.grid.delimiter
        texts = [c for c in with_roles(table.columns, ("note", "method")) if c.index == figures[-1].index + 1]
        if not texts or delimiter not in ADVICE_ON_DELIMITER:
            continue
        for line, cells in table.lines:
            if all(column.of(cells).isdigit() for column in (*figures, texts[0])):
                finding = f"{texts[0].title} holds a number, so one before it may have been split in two"
                yield warning(table.grid.place(line), finding, "split", f"if so, {ADVICE_ON_DELIMITER[delimiter]}")
                break


def _why_unseen(result: SourceResult, column: GridColumn) -> tuple[str, str] | None:
    """The place and the reason, if a reader of the sheet would not count this cell of a result."""
    reason, grid = getattr(column.of(result.cells), "unseen", ""), result.table.grid
    origin = grid.origin(column.index)
    row, index = (origin + 1, result.line - 1) if grid.transposed else (result.line, origin)
    if reason and column.is_single_cell:
        return grid.name, f"{column.title} {reason}"
    if not reason or (origin == ADDED and reason in (HIDDEN_ROW, HIDDEN_COLUMN)):
        return None
    if reason == HIDDEN_ROW:
        return f"{grid.name}:{row}", f"row {row} is hidden or filtered out"
    if reason == HIDDEN_COLUMN:
        return grid.name, f"column {letters(index)} is hidden"
    where = f"column {letters(index)}" if grid.transposed else f"row {row}"
    return result.row.place, f"a cell in {where} {reason}"


def _every_row(reading: TableReading) -> Iterator[SourceResult]:
    for result in reading.results:
        yield from result.readings or [result]


def hidden_or_struck_out(reading: TableReading) -> Iterator[Doubt]:
    """One warning for each row or column that is hidden, and for each result that is struck out or covered."""
    labs_by_cause: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for result in _every_row(reading) if reading.is_workbook else ():
        row, table = result.row, result.table
        is_withdrawn = row.in_reference is False and row.in_equivalence is False
        if is_withdrawn or not any(isinstance(cell, SourceCell) and cell.unseen for cell in result.cells):
            continue
        columns = [column for role, column in table.columns.items() if reading.file.bears_on_figures(role)]
        for column in (*columns, *table.point, *table.more_readings):
            if cause := _why_unseen(result, column):
                labs_by_cause[cause][row.lab] = None
    for (place, what), labs in labs_by_cause.items():
        remedy = "delete what should not count, and show the rest plainly"
        yield warning(place, f"{what}, but counts for {listing(labs, 4)}", f"hidden:{next(iter(labs))}", remedy)


def missing_name(reading: TableReading) -> Iterator[Doubt]:
    marks = set(WORDS["missing"].all)
    labs = {result.row.lab: result.row for result in reading.results if result.row.lab in marks}
    points = {result.row.point: result.row for result in reading.results if result.row.point in marks}
    for noun, rows in (("laboratory", labs), ("point", points)):
        for name, row in rows.items():
            message = f"{quoted(name)} counts as a {noun}, but looks like the mark of a missing name"
            yield warning(row.place, message, f"name:{name}")


def words_in_a_number_format(reading: TableReading) -> Iterator[Doubt]:
    """Words that may be a unit, or a coverage factor that was not applied."""
    seen = set()
    for result in reading.results if reading.is_workbook else ():
        of_value = getattr(result.table.columns["value"].of(result.cells), "remark", "")
        for column in with_roles(result.table.columns, FIGURES):
            remark, heading = getattr(column.of(result.cells), "remark", ""), column.heading
            if remark in ("", result.unit or of_value, heading.unit) or (heading.text, remark) in seen:
                continue
            seen.add((heading.text, remark))
            meaning = parse(f"u [{remark}]")
            if meaning.k not in reading.treatment.factors or meaning.unit not in ("", heading.unit or result.unit):
                message = f"the number format adds {quoted(remark)}, which is not understood and is ignored"
                yield warning(result.row.place, f"{column.title}: {message}", f"format:{remark}")


def _scales(result: SourceResult) -> tuple[int, int] | None:
    """The powers of ten by which formats scale a value and its uncertainty, if that has no unit of its own."""
    columns = [column for column in result.table.uncertainties if column.of(result.cells)]
    if not columns or columns[0].heading.relative:
        return None
    value, u = result.table.columns["value"].of(result.cells), columns[0].of(result.cells)
    has_own_unit = units.in_cell(u) or (columns[0].heading.unit and units.in_cell(value))
    return None if has_own_unit else (getattr(value, "scale", 0), getattr(u, "scale", 0))


def _doubt_about_scales(results: list[SourceResult], of_value: int, of_u: int) -> Doubt:
    first = results[0]
    value, u = first.table.columns["value"].of(first.cells), first.table.uncertainties[0].of(first.cells)
    scale = of_value or of_u
    verb, number = ("multiplies", 10**scale) if scale > 0 else ("divides", 10**-scale)
    example = f"so that {first.row.lab} is read as {value} with {u} ({count(len(results), 'result')} in all)"
    if of_value == of_u:
        finding = f"a number format {verb} the values and their uncertainties by {number}, {example}"
        return notice(first.row.place, finding, "format:scale", "see that the heading has the unit of what is shown")
    scaled, other = ("values", "their uncertainties") if of_value else ("uncertainties", "the values")
    finding = f"a number format {verb} the {scaled} by {number}, but not {other}, {example}"
    # Beside the stored 0.209, which is shown as 20.9 %, an uncertainty of 0.2 is surely in per cent already.
    stored = abs(approximate(value) or 0) / 10.0**of_value
    if of_value > 0 and not of_u and (approximate(u) or 0) > stored / 2:
        return notice(first.row.place, finding, "format:scale", "if that is right, put their unit in their heading")
    return warning(first.row.place, finding, "format:scale", "give both the same format")


def format_that_scales(reading: TableReading) -> Iterator[Doubt]:
    """A number format such as 0.0% or `0.00,` shows another number than the cell holds, and what it shows is read."""
    if not reading.is_workbook or reading.file.options.relative:
        return
    by_scales = defaultdict(list)
    for result in reading.results:
        scales = _scales(result)
        if scales and any(scales):
            by_scales[scales].append(result)
    for (of_value, of_u), results in by_scales.items():
        shows_its_unit = units.in_cell(results[0].table.columns["value"].of(results[0].cells))
        if of_value != of_u or not shows_its_unit:
            yield _doubt_about_scales(results, of_value, of_u)


def empty_cell_among_units(reading: TableReading) -> Iterator[Doubt]:
    """A row that lacks the unit of its neighbours, in a column of units."""
    if not any("unit" in table.columns for table in reading.by_table):
        return
    for at_point in reading.by_point:
        results = [result for result in at_point if "unit" in result.table.columns]
        written = {result.table.columns["unit"].of(result.cells) for result in results}
        others = sorted(unit for unit in written if unit and power_between(unit, at_point[0].unit) != 0)
        for result in results if others and "" in written else ():
            if not result.table.columns["unit"].of(result.cells) and not units.stated(
                result.table.columns, result.cells
            ):
                lab = result.row.lab
                message = f"{lab} has no unit and is taken to be in {result.unit}, but other rows are in {others[0]}"
                yield warning(result.row.place, message, f"unit:{lab}")


def _bare_numbers(role: str, results: list[SourceResult]) -> Iterator[Doubt]:
    cells = [(result, result.table.columns[role].of(result.cells)) for result in results]
    written = {units.in_cell(cell) for _, cell in cells} - {""}
    if not written:
        return
    for result, cell in cells:
        if not looks_numeric(cell) or units.in_cell(cell):
            continue
        stated = units.stated(result.table.columns, result.cells)
        unit = stated or result.unit
        others = sorted(other for other in written if power_between(other, unit) != 0)
        if others and not (stated and role == "value"):
            lab, how = result.row.lab, f"to be in {unit}" if unit else "as it stands"
            message = f"{lab} has no unit and is taken {how}, but other rows are in {others[0]}"
            yield warning(result.row.place, f"{result.table.columns[role].title}: {message}", f"unit:{lab}")


def bare_number_among_units(reading: TableReading) -> Iterator[Doubt]:
    """A number that has no unit in its cell or its heading, among others at its point that have another unit."""
    for role in ("value",) if reading.file.options.relative else FIGURES:
        tables = {t for t in reading.by_table if role in t.columns and not t.columns[role].heading.unit}
        for results in reading.by_point if tables else ():
            yield from _bare_numbers(role, [result for result in results if result.table in tables])
