"""Tables whose headings run down the side. They are turned before any rule of layout is asked."""

import re
from collections.abc import Sequence
from typing import NamedTuple

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading.cells import Line, at, marked, span
from kcdb_site_gen.reading.numbers import WITH_UNCERTAINTY, looks_numeric
from kcdb_site_gen.reading.tables.cells.sheet import TITLE_ROWS, InputSheet, shifted_row
from kcdb_site_gen.reading.tables.headings.heading import FIGURES, UNCERTAINTIES
from kcdb_site_gen.reading.tables.headings.roles import COMPLETE, Recognizer
from kcdb_site_gen.reading.tables.layout.labelled_headings import splits

_SIDE_COLUMNS = 4
"""The headings are looked for in this many columns."""
_HAS_LABEL = re.compile(r"(?i)\b(x|u|value)[ _]|[ _](x|u|value)\b")


class TurnedSheet(NamedTuple):
    lines: list[Line]
    """The sheet's columns as rows, each with the number of its column in the file."""
    origins: list[int]
    """For each cell of those rows, the index of its row in the file."""


class _HeadingColumn(NamedTuple):
    evidence: int
    position: int


def _unlabelled(cell: str, recognizer: Recognizer) -> str:
    """The `u` of `u 10 mm`."""
    if not _HAS_LABEL.search(cell):
        return cell
    return next((split.heading for split in splits(cell, recognizer) if not split.heading.isupper()), cell)


def _evidence(top: Sequence[Line], index: int, recognizer: Recognizer) -> int:
    """How much a column looks like the headings. Only a heading with figures to its right counts."""
    column = [at(cells, index) for _, cells in top]
    if "value" not in recognizer.options.columns and set(recognizer.roles(column)).isdisjoint(FIGURES):
        column = [_unlabelled(cell, recognizer) for cell in column]
    roles = recognizer.roles(column)
    headings, has_uncertainty = [], recognizer.has_readings
    for heading, role, (_, cells) in zip(column, roles, top, strict=True):
        figures = list(filter(looks_numeric, cells[index + 1 :])) if role in FIGURES else []
        if figures or role == "lab":
            headings.append(heading)
        if figures and (role in UNCERTAINTIES or WITH_UNCERTAINTY.search(figures[0])):
            has_uncertainty = True
    if not has_uncertainty:
        return 0
    has_labs_across = roles[:1] == ["lab"] and len(top[0][1]) > index + 2
    return recognizer.evidence(headings) if has_labs_across or "value" in recognizer.roles(headings) else 0


def _best_column(top: Sequence[Line], recognizer: Recognizer) -> _HeadingColumn:
    first = min((index for _, cells in top for index, cell in enumerate(cells) if cell), default=0)
    columns = [_HeadingColumn(_evidence(top, i, recognizer), i) for i in range(first, first + _SIDE_COLUMNS)]
    return max(columns, key=lambda column: column.evidence)


def _column_of_headings(sheet: InputSheet, recognizer: Recognizer) -> int | None:
    """The index of the column that holds the headings, or None if a row does."""
    if recognizer.options.transposed:
        return _best_column(sheet.top, recognizer).position
    start = next((n for n, (_, cells) in enumerate(sheet.top) if recognizer.score(cells) == COMPLETE), None)
    top = sheet.top[start:]  # above a row of headings, "Value, 100" is a title
    across = 0 if start is None else recognizer.evidence(top[0][1])
    start_of_next_row = top[1][1][:_SIDE_COLUMNS] if len(top) > 1 else []
    if across > 1 and set(recognizer.roles(start_of_next_row)).isdisjoint(FIGURES):
        return None
    down = _best_column(top, recognizer)
    if down.evidence == across == COMPLETE:
        raise ContentError(
            "both a row and a column could hold the headings; "
            "set transposed = true if each column is a result, and false if each row is",
            sheet.name,
        )
    best_row = max(recognizer.evidence(cells) for _, cells in top)
    return down.position if down.evidence > max(1, best_row) else None


def _without_titles(lines: Sequence[Line], index: int, recognizer: Recognizer) -> list[Line]:
    """The rows of the table. It starts at its first figures, or at the wide rows or the laboratories above them."""
    rows = [line for line in lines if any(line[1][index + 1 :])]
    roles = recognizer.roles([_unlabelled(at(cells, index), recognizer) for _, cells in rows[:TITLE_ROWS]])
    start = next((n for n, role in enumerate(roles) if role in FIGURES), 0)
    widths = [sum(map(bool, cells[index + 1 :])) for _, cells in rows]
    while start and (2 * widths[start - 1] > max(widths) or "lab" in roles[:start]):
        start -= 1
    return rows[start:]


def turned(sheet: InputSheet, recognizer: Recognizer) -> TurnedSheet | None:
    """The sheet with its rows and columns exchanged, or None if it is not transposed."""
    options = recognizer.options
    if options.transposed is False or options.indexes("value") or not sheet.top:
        return None
    index = _column_of_headings(sheet, recognizer)
    if index is None:
        return None
    rows = _without_titles(sheet.lines, index, recognizer)
    width = max((len(cells) for _, cells in rows), default=0)
    for number, cells in rows:
        is_short = sheet.delimiter == " " and len(cells) != width
        is_long = sheet.delimiter == "," and any(cells[len(rows[0][1]) :])
        if is_short or is_long:
            raise shifted_row(sheet, number, len(cells), len(rows[0][1]))
    limits.require_within(limits.CELLS, width * len(rows), "cells", sheet.name)
    lines = []
    for column in range(width):
        cells = [at(row, column) for _, row in rows]
        if any(cells):
            lines.append((sheet.first_column + column + 1, [marked(c, span=1) if span(c) > 1 else c for c in cells]))
    return TurnedSheet(lines, [number - 1 for number, _ in rows])
