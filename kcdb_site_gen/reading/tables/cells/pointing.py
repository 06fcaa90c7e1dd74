"""The settings that say where things are: `range`, `cells`, and columns by their letters."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache
from itertools import pairwise
from pathlib import PureWindowsPath

from kcdb_site_gen.model.table import FILE_NAME, CellRange, cell_address, cell_range
from kcdb_site_gen.model.units import is_unit
from kcdb_site_gen.reading.cells import Line, at, is_blank, marked
from kcdb_site_gen.reading.numbers import is_figure, looks_numeric
from kcdb_site_gen.reading.tables.cells.sheet import TITLE_ROWS, InputSheet, PointedCell, best_header
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings.parsing import only_qualifies, parse
from kcdb_site_gen.reading.tables.headings.roles import COMPLETE

_FIGURES = ("value", "u", "U", "sd")


def _with_lines(sheet: InputSheet, change: Callable[[list[Line]], list[Line]]) -> InputSheet:
    return replace(sheet, top=change(sheet.top), all_lines=cache(lambda: change(sheet.lines)))


def _cropped(sheet: InputSheet, area: CellRange) -> InputSheet:
    rows = ((n, cells[area.left : area.right + 1]) for n, cells in sheet.lines if area.has_row(n))
    lines = [(number, cells) for number, cells in rows if any(cells)]
    return replace(sheet, top=lines[:TITLE_ROWS], all_lines=lambda: lines, first_column=area.left)


def within_range(sheet: InputSheet, file: TableFile) -> InputSheet:
    """The part of the sheet that the setting `range` gives."""
    return _cropped(sheet, cell_range(file.options.range)) if file.options.range else sheet


def _row(sheet: InputSheet, number: int) -> list[str]:
    lines = sheet.top if number <= TITLE_ROWS else sheet.lines
    return next((cells for n, cells in lines if n == number), [])


def _says_something(label: str) -> bool:
    heading = parse(label, all_words=True)
    return bool((heading.role and len(label) > 1) or label in ("x", "u", "U") or heading.k or is_unit(heading.unit))


def _label(sheet: InputSheet, row: int, column: int) -> str:
    """The words that name a cell: the nearest to its left, or else those above it. A unit may stand to its right."""
    cells = _row(sheet, row)
    left = next((cell for cell in reversed(cells[:column]) if cell), "")
    above = at(_row(sheet, row - 1), column)
    labels = [label.rstrip(":： ") for label in (left, above) if label and not looks_numeric(label)]
    # In a row under headings, the cell to the left is a name.
    label = max(labels, key=_says_something, default="")
    unit = at(cells, column + 1)
    if looks_numeric(at(cells, column)) and is_unit(unit) and not looks_numeric(unit):
        return f"{label or 'Figure'} [{unit}]"
    return label


def _pointed_cell(address: str, sheet: InputSheet, file: TableFile, find: Callable[[str], InputSheet]) -> PointedCell:
    if address == FILE_NAME:
        # This kind of path takes both kinds of slash.
        return PointedCell(" ".join(PureWindowsPath(file.source.name).stem.split()), "", address)
    title, row, column = cell_address(address)
    home = find(title) if title else sheet
    return PointedCell(at(_row(home, row), column), _label(home, row, column), address.strip())


def _entry_rows(sheet: InputSheet, file: TableFile) -> set[int]:
    """The rows that hold nothing but cells that `cells` points at, and their labels. They are no part of the table."""
    columns_by_row: dict[int, set[int]] = {}
    for address in map(cell_address, set(file.options.cells.values()) - {FILE_NAME}):
        if address.sheet in ("", sheet.title):
            columns_by_row.setdefault(address.row, set()).add(address.column)
    entry_rows = set()
    for number, pointed in columns_by_row.items():
        cells = _row(sheet, number)
        used = sorted(pointed | {index for index, cell in enumerate(cells) if cell})
        labels = {
            index for index, following in pairwise(used)
            if following in pointed and not only_qualifies(at(cells, index))
        }  # fmt: skip
        if pointed | labels >= set(used):
            entry_rows.add(number)
    return entry_rows


def _heads_figures(cells: Sequence[str], indexes: Sequence[int]) -> bool:
    headings = [at(cells, index) for index in indexes]
    if any(map(is_figure, headings)) or all(map(is_blank, headings)):
        return False
    return not all(only_qualifies(heading) or not heading.strip("-=_") for heading in headings)


def _header_by_shape(top: Sequence[Line], indexes: Sequence[int], file: TableFile) -> Line | None:
    """The row of headings above the first row that has a figure in each of the columns. None if no row has."""

    def has_figures(cells: Sequence[str]) -> bool:
        figures = [at(cells, index) for index in indexes]
        return looks_numeric(figures[0]) and any(map(is_figure, figures))

    def has_numbers_with_units(cells: Sequence[str]) -> bool:
        return all(looks_numeric(at(cells, index)) for index in indexes)

    starts = [n for n, (_, cells) in enumerate(top) if has_figures(cells)]
    starts = starts or [n for n, (_, cells) in enumerate(top) if has_numbers_with_units(cells)]
    if not starts:
        return None
    candidates = [line for line in top[: starts[-1]] if _heads_figures(line[1], indexes)]
    if not candidates:
        return top[0][0] - 1, []  # the table has no headings
    # A form may have entries such as "Temperature, 20" above its table. They are narrower than the headings.
    widest = max(sum(map(bool, cells)) for _, cells in candidates)
    candidates = [line for line in candidates if sum(map(bool, line[1])) >= widest - 1]
    first_result = next(top[n][0] for n in starts if top[n][0] > candidates[0][0])
    candidates = [line for line in candidates if line[0] < first_result]
    return max(candidates, key=lambda line: (file.recognizer.score(line[1]), sum(map(bool, line[1])), -line[0]))


def _with_roles_by_letter(sheet: InputSheet, file: TableFile) -> InputSheet:
    """Mark the headings of the columns that `columns` gives by letter. The marks go with them through any layout."""
    options, recognizer = file.options, file.recognizer
    roles = {
        index - sheet.first_column: recognizer.role_of_setting(name)
        for name in options.columns
        for index in options.indexes(name)
    }
    if not roles or not sheet.top:
        return sheet

    def with_marks(cells: Sequence[str]) -> list[str]:
        row = [at(cells, index) for index in range(max(len(cells), max(roles) + 1))]
        return [marked(cell, role=roles[index]) if index in roles else cell for index, cell in enumerate(row)]

    figures = [index - sheet.first_column for name in _FIGURES for index in options.indexes(name)]
    if options.indexes("value"):
        header = _header_by_shape(sheet.top, figures, file)
    else:
        best = best_header(sheet.top, lambda cells: recognizer.score(with_marks(cells)))
        header = best.line if best.score >= COMPLETE - 1 else None
    if header is None:
        return sheet
    number, cells = header
    if not cells:
        width = max(len(row) for _, row in sheet.top)
        return _with_lines(sheet, lambda lines: [(number, with_marks([""] * width)), *lines])
    return _with_lines(sheet, lambda lines: [(n, with_marks(row) if n == number else row) for n, row in lines])


def pointed(sheet: InputSheet, file: TableFile, find: Callable[[str], InputSheet]) -> InputSheet:
    """The sheet as the settings point at it. `find` gives another sheet of the file by its title."""
    if file.options.cells:
        cells = {name: _pointed_cell(address, sheet, file, find) for name, address in file.options.cells.items()}
        entry_rows = _entry_rows(sheet, file)
        sheet = _with_lines(sheet, lambda lines: [line for line in lines if line[0] not in entry_rows])
        sheet = replace(sheet, pointed=cells)
    return _with_roles_by_letter(within_range(sheet, file), file)
