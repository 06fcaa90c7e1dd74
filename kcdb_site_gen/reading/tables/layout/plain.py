"""The plain layout, with a row for each result, and the form that holds one result in single cells."""

from collections.abc import Sequence
from dataclasses import replace

from kcdb_site_gen.model.table import FILE_NAME, cell_address
from kcdb_site_gen.reading.cells import at
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables.cells.sheet import TITLE_ROWS, InputSheet, best_header
from kcdb_site_gen.reading.tables.headings.roles import COMPLETE, Recognizer
from kcdb_site_gen.reading.tables.layout.candidate import HeadingRow
from kcdb_site_gen.reading.tables.layout.grid import Grid, Layout, under


def _has_row_numbers(grid: Grid) -> bool:
    """Whether each row starts with a number that has no heading, as R writes them."""
    width = len(grid.header[1]) + 1
    return all(len(cells) == width and cells[0].isdigit() and not looks_numeric(cells[1]) for _, cells in grid.body)


def _completed(header: list[str], other_row: Sequence[str], grid: Grid, recognizer: Recognizer) -> list[str]:
    """The headings, with those that stand a row higher or lower than the others, as one merged over two rows does."""
    header, taken = list(header), recognizer.roles(header)
    results = grid.body[1:TITLE_ROWS] or grid.body
    for index, role in enumerate(recognizer.roles(other_row)):
        is_free = not at(header, index) and not getattr(at(header, index), "role", "")
        if is_free and role not in (None, *taken) and any(at(cells, index) for _, cells in results):
            header += [""] * (index + 1 - len(header))
            header[index] = other_row[index]
    return header


def under_best_headings(row: HeadingRow) -> Layout:
    """The plain layout under the row that looks most like headings, which need not be the given one."""
    recognizer, sheet = row.recognizer, row.sheet
    grid = under(best_header(row.lines, recognizer.score).line, row.lines, sheet)
    number, header = grid.header
    roles = recognizer.roles(header)
    words_below = grid.body[0][1] if grid.body and not any(map(looks_numeric, grid.body[0][1])) else []
    other_rows = [cells for n, cells in grid.above if n == number - 1]
    if "lab" in roles or "lab" in sheet.pointed:
        lab_headings = [header[index] for index, role in enumerate(roles) if role == "lab"][:1]
        below_lab = at(words_below, roles.index("lab")) if lab_headings else ""
        has_no_name = not below_lab or recognizer.role(below_lab) == "lab"
        if has_no_name and recognizer.score([*lab_headings, *words_below]) == COMPLETE:  # symbols under words
            grid, other_rows = under(grid.body[0], row.lines, sheet), [header]
        elif not below_lab:
            other_rows.append(words_below)

    header = list(grid.header[1])
    if sheet.delimiter != " ":  # spaces do not show empty cells
        for cells in other_rows:
            header = _completed(header, cells, grid, recognizer)
    roles = recognizer.roles(header)
    if sheet.delimiter and roles[:1] == ["lab"] and _has_row_numbers(grid):
        header.insert(0, "")
    grid = replace(grid, header=(grid.header[0], header))
    has_labs = "lab" in roles or "lab" in sheet.pointed
    if row.transposed and not has_labs and header[0].lower() in ("", "quantity"):
        grid = replace(grid, roles={0: "lab"})
    return Layout(sheet, [grid])


def a_row_for_each_result(row: HeadingRow) -> Layout | None:
    """lab, x, u"""
    if row.is_plain and (row.heads_figures or row.recognizer.evidence(row.cells) > 1):
        return under_best_headings(row)
    return None


def form(sheet: InputSheet) -> Layout:
    """The layout where the setting `cells` points at the value: one row, whose columns all come from that setting."""
    address = sheet.pointed["value"].address
    number = 1 if address == FILE_NAME else cell_address(address).row
    return Layout(sheet, [Grid(sheet.name, (number, []), [(number, [])], sheet.delimiter)], "a form")
