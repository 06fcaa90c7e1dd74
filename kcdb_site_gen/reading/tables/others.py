"""Tables that are not results: a matrix of numbers, text about the submissions, or any other one table."""

from kcdb_site_gen.model.config import DetailTable
from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, Log, quoted
from kcdb_site_gen.model.report import Details
from kcdb_site_gen.reading import numbers
from kcdb_site_gen.reading.cells import Uncalculated, at, is_blank, laboratory_name, shown
from kcdb_site_gen.reading.tables.cells.opening import OpenFile
from kcdb_site_gen.reading.tables.cells.sheet import InputSheet, Score, best_header
from kcdb_site_gen.reading.tables.columns.assignment import assign
from kcdb_site_gen.reading.tables.columns.missing import no_column
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings.roles import COMPLETE
from kcdb_site_gen.reading.tables.layout.grid import Grid, under
from kcdb_site_gen.reading.tables.layout.sheets import best_sheet


def _grid(opened: OpenFile, file: TableFile, score: Score) -> Grid:
    def rate(sheet: InputSheet) -> int:
        return best_header(sheet.top, score).score

    sheet = best_sheet({sheet: rate(sheet) for sheet in opened.sheets(file, score, rate)}, file)
    return under(best_header(sheet.top, score).line, sheet.lines, sheet)


def read_grid(source: Source, score: Score) -> Grid:
    """A file's one table, under the first row that has the score COMPLETE, or else the best row."""
    return _grid(OpenFile(source), TableFile(source), score)


def read_matrix(source: Source) -> dict[tuple[str, str], float]:
    """Numbers by the names that head their row and their column. Empty cells are left out."""
    grid = read_grid(source, lambda cells: COMPLETE if sum(map(bool, cells[1:])) > 1 else 0)
    if grid.delimiter == " ":
        raise ContentError("expected commas, semicolons or tabs between the cells of a matrix", grid.name)
    lines = [grid.header, *grid.body]
    start = min(next(index for index, cell in enumerate(cells) if cell) for _, cells in lines)  # past empty columns
    names, log = grid.header[1][start + 1 :], Log()
    body = [(line, cells[start:]) for line, cells in grid.body if any(cells[start + 1 :])]
    figures = [cell for _, cells in body for cell in cells[1:]]
    (mark,) = numbers.decimal_marks([figures], grid.delimiter, source.options.decimal)
    matrix: dict[tuple[str, str], float] = {}
    for line, (row_name, *cells) in body:
        if any(cells[len(names) :]):
            log.error(grid.place(line), f"{len(cells)} cells under {len(names)} names")
            continue
        for column_name, cell in zip(names, cells, strict=False):
            if is_blank(cell):
                continue
            with log.catch(grid.place(line), f"column {quoted(column_name)}: "):
                pair = laboratory_name(row_name), laboratory_name(column_name)
                if pair in matrix:
                    raise ContentError(f"{row_name} with {column_name} is given twice")
                matrix[pair] = float(numbers.plain(cell, mark, source.options.decimal is not None))
    log.raise_errors()
    if not matrix:
        raise ContentError("expected laboratories along the top and down the side, and numbers", grid.name)
    return matrix


def _text(cell: str) -> str:
    return "" if isinstance(cell, Uncalculated) else shown(cell)


def _details(opened: OpenFile, file: TableFile, config: DetailTable) -> Details:
    grid = _grid(
        opened, file, lambda cells: COMPLETE if len(cells) > 1 and "lab" in file.recognizer.roles(cells) else 0
    )
    header, columns = grid.header[1], assign(grid, file, Log()).columns
    if "lab" not in columns:
        raise ContentError(
            f'{no_column("lab", header)}; rename one, or set columns.lab = "its heading"', grid.header_place
        )
    rows = []
    for line, cells in grid.body:
        if any(cells[len(header) :]):
            raise ContentError(f"{len(cells)} cells under {len(header)} headings", grid.place(line))
        rows.append((grid.place(line), [_text(at(cells, index)) for index in range(len(header))]))
    date = columns["date"].index if "date" in columns else None
    return Details(config, list(map(_text, header)), rows, columns["lab"].index, date)


def read_details(source: Source, config: DetailTable) -> Details:
    """As for results, the further words of the vocabulary are tried only if the first ones fail."""
    opened, first = OpenFile(source), TableFile(source)
    first.require_known_settings()
    try:
        return _details(opened, first, config)
    except ContentError:
        return _details(opened, TableFile(source, all_words=True), config)
