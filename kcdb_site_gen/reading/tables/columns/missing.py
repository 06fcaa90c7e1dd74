"""Errors for the columns that a table lacks, each with the setting that would mend it."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise

from kcdb_site_gen.model.problems import listing, quoted
from kcdb_site_gen.reading.cells import RECALCULATE, Uncalculated, at, letters
from kcdb_site_gen.reading.numbers import WITH_UNCERTAINTY, is_figure, looks_numeric
from kcdb_site_gen.reading.tables.cells.sheet import TITLE_ROWS
from kcdb_site_gen.reading.tables.columns.assignment import Assignment, position_of
from kcdb_site_gen.reading.tables.columns.column import GridColumn, headings_of, with_roles
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings.heading import FIGURES, UNCERTAINTIES, Rank
from kcdb_site_gen.reading.tables.layout.grid import Grid
from kcdb_site_gen.reading.tables.vocabulary import WORDS

_READINGS = 'uncertainty = "readings"'


def _is_result(cells: Sequence[str]) -> bool:
    figures = list(filter(is_figure, cells))
    return len(figures) > 1 or any(map(WITH_UNCERTAINTY.search, figures))


def lacks_headings(table: Assignment) -> bool:
    """Whether the row that passes for the headings is a result, which would then be lost."""
    grid, columns = table.grid, table.columns
    if "lab" in columns and "value" in columns:
        return _is_result([column.heading.text for column in with_roles(columns, FIGURES)])
    lines = [*grid.above, grid.header, *grid.body[:TITLE_ROWS]]
    first = next((cells for _, cells in lines if sum(map(bool, cells)) > 1), [])
    return "lab" not in columns and _is_result(first) and (len(grid.header[1]) < 2 or _is_result(grid.header[1]))


def no_column(role: str, cells: Sequence[str]) -> str:
    if sum(map(bool, cells)) < 2:  # a title or a sentence
        return f'no column "{role}"'
    return f'no column "{role}" among {listing(quoted(cell) for cell in cells if cell)}'


def _numeric_columns(table: Assignment) -> list[GridColumn]:
    """The unread columns that hold figures, and do not merely count rows or readings."""
    first_rows = [cells for _, cells in table.grid.body[:3]]
    numeric = [column for column in table.unread if any(looks_numeric(column.of(cells)) for cells in first_rows)]
    return [c for c in numeric if c.heading.text and not WORDS["row_number"].has(c.heading.name) and not c.heading.part]


def _cell_beside_label(grid: Grid, role: str) -> str:
    """The address of the cell to the right of a word such as "Laboratory:" above the table."""
    for number, cells in () if grid.transposed or grid.origins else grid.above:
        filled = [index for index, cell in enumerate(cells) if cell]
        for label, entry in pairwise(filled):
            if WORDS[role].has(cells[label]):
                return f"{letters(grid.origin(entry))}{number}"
    return ""


def _has_means(table: Assignment) -> bool:
    names = [column.heading.name for column in table.unread]
    return any(map(WORDS["sd"].has, names)) and any(map(WORDS["n"].has, names))


def _numbered_readings(table: Assignment) -> list[GridColumn]:
    """Columns such as "Run 1", "Run 2" and "Run 3"."""
    numbered = [c for c in _numeric_columns(table) if re.fullmatch(r"\D+\d\d?", c.heading.name)]
    stems = {re.sub(r"\W*\d+$", "", column.heading.name) for column in numbered}
    return numbered if len(numbered) > 1 and len(stems) == 1 else []


def _advice_for_values(table: Assignment, file: TableFile) -> str:
    uncertainties = with_roles(table.columns, UNCERTAINTIES)
    if not uncertainties and not file.recognizer.has_readings and _has_means(table):
        return f"if each row is the mean of a laboratory's readings, set {_READINGS}"
    readings = [] if uncertainties else _numbered_readings(table)
    if readings:
        columns = f"columns.value = [{', '.join(headings_of(readings))}]"
        return f"if these are readings of one quantity, set {_READINGS} and {columns}"
    before = [c for c in _numeric_columns(table) if uncertainties and c.index == uncertainties[0].index - 1]
    if before:
        heading = quoted(before[0].heading.text)
        return f"if {heading} holds the values, set columns.value = {heading}"
    return ""


def _advice(role: str, table: Assignment, file: TableFile, sheets_are_points: bool) -> str:
    general = f'rename one, or set columns.{role} = "its heading"'
    if not table.grid.origins and table.unread:
        example = position_of(table.unread[0].index, table.grid)
        general += f', or its letter as in "{example}:{example}"' if role == "lab" else " or its letter"
    if role == "value":
        return _advice_for_values(table, file) or general
    if role != "lab":
        return general
    if sheets_are_points:
        return f"{general}. A sheet's name is read as a point, never as a laboratory"
    address = _cell_beside_label(table.grid, "lab")
    if address:
        return f'if the laboratory is in the cell {address}, set cells.lab = "{address}"'
    return f'{general}; for a file of one laboratory, cells.lab = "file" takes the name of the file'


def _no_uncertainties(table: Assignment) -> str:
    message = (
        'no column "u", and a result needs an uncertainty: add the standard ones as a column "u", '
        'or expanded ones as "U" and "k"'
    )
    candidates = [] if _has_means(table) else _numeric_columns(table)
    value = table.columns["value"].heading
    if candidates and value.rank is Rank.ERROR:
        message += f"; if {quoted(value.text)} holds them, name it in columns.u or columns.U, and set columns.value"
    elif candidates:
        message += f"; if {listing(headings_of(candidates), 4)} holds them, name it in columns.u or columns.U"
    return f"{message}; if the rows are readings, or their means with sd and n, set {_READINGS}"


def _is_concise(column: GridColumn, grid: Grid) -> bool:
    return any(re.search(r"[(±]|\+/?-", at(cells, column.index)) for _, cells in grid.body)


def missing_columns(table: Assignment, file: TableFile, sheets_are_points: bool) -> Iterator[str]:
    """A message for each column that is needed and missing."""
    grid, columns = table.grid, table.columns
    header = grid.header[1][len(grid.pointed) :]
    for role in file.required:
        owner = columns.get(file.owner_of(role))
        if role in columns or (owner and _is_concise(owner, grid)):
            continue
        if file.options.indexes(role):
            yield f"columns.{role}: the table has nothing in the column {letters(file.options.indexes(role)[0])}"
        elif any(isinstance(cell, Uncalculated) for cell in header):
            yield RECALCULATE
        elif not file.options.columns.get(role):  # otherwise the name in the setting has had its error
            yield f"{no_column(role, header)}; {_advice(role, table, file, sheets_are_points)}"
    if "value" not in columns or not grid.body:
        return
    if file.recognizer.has_readings:
        if "u" in columns and "n" not in columns:
            yield f"{no_column('n', header)}, and a standard deviation needs the number of readings; set columns.n"
        return
    has_had_its_error = any(file.options.columns.get(role) and not file.options.indexes(role) for role in ("u", "U"))
    if not (with_roles(columns, UNCERTAINTIES) or has_had_its_error or _is_concise(columns["value"], grid)):
        yield _no_uncertainties(table)
