"""Tables that are not results: a matrix of numbers, and text about the submissions."""

from kcdb_site_gen.model.config import DetailTable
from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, Log, quoted
from kcdb_site_gen.model.report import Details
from kcdb_site_gen.reading import numbers
from kcdb_site_gen.reading.cells import BLANK, Uncalculated, shown
from kcdb_site_gen.reading.tables.columns import assign, missing
from kcdb_site_gen.reading.tables.fields import laboratory_name
from kcdb_site_gen.reading.tables.grid import read_grid


def read_matrix(source: Source) -> dict[tuple[str, str], float]:
    """Numbers by the names that head their row and their column. Empty cells are left out."""
    grid = read_grid(source, lambda cells: 3 if sum(map(bool, cells[1:])) > 1 else 0)
    if grid.delimiter == " ":
        raise ContentError("expected commas, semicolons or tabs between the cells of a matrix", grid.name)
    rows = [grid.header[1], *(cells for _, cells in grid.body)]
    start = min(next(i for i, cell in enumerate(cells) if cell) for cells in rows)  # past empty columns
    names, log = grid.header[1][start + 1 :], Log()
    body = [(line, cells[start:]) for line, cells in grid.body if any(cells[start + 1 :])]
    (mark,) = numbers.decimal_marks([[c for _, row in body for c in row[1:]]], grid.delimiter, source.options.decimal)
    matrix: dict[tuple[str, str], float] = {}
    for line, (row, *cells) in body:
        if any(cells[len(names) :]):
            log.error(grid.place(line), f"{len(cells)} cells under {len(names)} names")
            continue
        for column, cell in zip(names, cells, strict=False):
            with log.catch(grid.place(line), f"column {quoted(column)}: "):
                if cell.casefold() not in BLANK:
                    if (key := (laboratory_name(row), laboratory_name(column))) in matrix:
                        raise ContentError(f"{row} with {column} is given twice")
                    matrix[key] = float(numbers.plain(cell, mark, source.options.decimal is not None))
    log.raise_errors()
    if not matrix:
        raise ContentError("expected laboratories along the top and down the side, and numbers", grid.name)
    return matrix


def _text(cell: str) -> str:
    return "" if isinstance(cell, Uncalculated) else shown(cell)


def read_details(source: Source, config: DetailTable) -> Details:
    def roles(cells: list[str]) -> dict[str, int]:
        return {role: column.index for role, column in assign(cells, source.options, "", Log()).columns.items()}

    grid = read_grid(source, lambda cells: 3 if len(cells) > 1 and "lab" in roles(list(cells)) else 0)
    header = grid.header[1]
    found = roles(header)
    if "lab" not in found:
        raise ContentError(missing("lab", header), grid.place(grid.header[0]))
    rows = []
    for line, cells in grid.body:
        if any(cells[len(header) :]):
            raise ContentError(f"{len(cells)} cells under {len(header)} headings", grid.place(line))
        rows.append((grid.place(line), [_text(cell) for cell in [*cells, *[""] * len(header)][: len(header)]]))
    return Details(config, list(map(_text, header)), rows, found["lab"], found.get("date"))
