"""Tables whose headings run down the side."""

import re
from collections.abc import Sequence

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.cells import Line, at, marked, span
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables.columns import FIGURES, UNCERTAINTIES, evidence, roles_of, score
from kcdb_site_gen.reading.tables.grid import TITLE_ROWS, WITH_UNCERTAINTY, Sheet, shifted_row
from kcdb_site_gen.reading.tables.labelled_headings import splits


def _unlabelled(cell: str) -> str:
    """`u` of `u 10 mm`."""
    ways = splits(cell) if re.search(r"(?i)\b(x|u|value)[ _]|[ _](x|u|value)\b", cell) else ()
    return next((rest for _, rest in ways if not rest.isupper()), cell)


def _column_of_headings(top: Sequence[Line], options: TableOptions) -> tuple[int, int]:
    """The evidence that one of the first columns holds the headings, and which."""
    first = min((next(i for i, cell in enumerate(cells) if cell) for _, cells in top), default=0)
    best = (0, first)
    for index in range(first, first + 4):
        column = [at(cells, index) for _, cells in top]
        if "value" not in options.columns and not set(roles_of(column, options)) & set(FIGURES):
            column = [_unlabelled(cell) for cell in column]
        roles, has_u = roles_of(column, options), False
        for n, role in enumerate(roles):
            figures = [cell for cell in top[n][1][index + 1 :] if looks_numeric(cell)] if role in FIGURES else []
            column[n] *= bool(figures) or role == "lab"
            has_u |= bool(figures) and (role in UNCERTAINTIES or bool(WITH_UNCERTAINTY.search(figures[0])))
        if has_u and ("value" in roles_of(column, options) or (roles[0] == "lab" and len(top[0][1]) > index + 2)):
            best = max(best, (evidence(column, options), index), key=lambda entry: entry[0])
    return best


def _side(sheet: Sheet, options: TableOptions) -> int | None:
    """The column that holds the headings, or None if a row does."""
    start = next((n for n, (_, cells) in enumerate(sheet.top) if score(cells, options) == 3), None)
    top = sheet.top[start:]  # above a row of headings, "Value, 100" is a title
    if options.transposed:
        return _column_of_headings(sheet.top, options)[1]
    across = evidence(top[0][1], options) if start is not None else 0
    if across > 1 and not any(role in FIGURES for _, cells in top[1:2] for role in roles_of(cells[:4], options)):
        return None
    down, index = _column_of_headings(top, options)
    if down == across == 3:
        raise ContentError(
            "both a row and a column could hold the headings; "
            "set transposed = true if each column is a result, and false if each row is",
            sheet.name,
        )
    return index if down > max(1, *(evidence(cells, options) for _, cells in top)) else None


def turned_sheet(sheet: Sheet, lines: Sequence[Line], options: TableOptions) -> tuple[list[Line], list[int]] | None:
    """The columns of a transposed table as rows, and the rows of the sheet that they are made of."""
    if options.transposed is False or not lines or (index := _side(sheet, options)) is None:
        return None
    rows = [line for line in lines if any(line[1][index + 1 :])]  # not titles and notes
    roles = roles_of([_unlabelled(at(cells, index)) for _, cells in rows[:TITLE_ROWS]], options)
    start = next((i for i, role in enumerate(roles) if role in FIGURES), 0)
    width = [sum(map(bool, cells[index + 1 :])) for _, cells in rows]
    while start and (2 * width[start - 1] > max(width) or "lab" in roles[:start]):
        start -= 1
    rows = rows[start:]
    columns = max((len(cells) for _, cells in rows), default=0)
    for number, cells in rows if sheet.delimiter in (" ", ",") else ():
        if len(cells) != columns if sheet.delimiter == " " else any(cells[len(rows[0][1]) :]):
            raise shifted_row(sheet, number, len(cells), len(rows[0][1]))
    limits.require_within(limits.CELLS, columns * len(rows), "cells", sheet.name)
    turned = [(i + 1, [at(cells, i) for _, cells in rows]) for i in range(columns)]
    turned = [(n, [marked(c, span=1) if span(c) > 1 else c for c in cells]) for n, cells in turned]
    return [line for line in turned if any(line[1])], [number - 1 for number, _ in rows]
