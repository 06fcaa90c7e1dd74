"""The first rows of a sheet as the reader sees them, with the letters and numbers by which to point at them."""

from collections.abc import Sequence

from kcdb_site_gen.reading.cells import Line, at, letters, shown
from kcdb_site_gen.reading.numbers import is_figure
from kcdb_site_gen.reading.tables.cells.sheet import InputSheet

_ROWS, _COLUMNS, _CELL_WIDTH = 12, 10, 24


def _short(cell: str) -> str:
    text = "".join(c if c.isprintable() else " " for c in shown(cell)[: _CELL_WIDTH + 1])
    return text if len(text) <= _CELL_WIDTH else text[: _CELL_WIDTH - 1] + "…"


def _shown_lines(top: Sequence[Line]) -> Sequence[Line]:
    """The first rows; after a long preamble, those around the first figures."""
    start = next((n for n, (_, cells) in enumerate(top) if sum(map(is_figure, cells)) > 1), 0)
    end = max(_ROWS // 2, start + 3)
    return top[max(0, end - _ROWS) : end]


def preview(sheet: InputSheet) -> str:
    lines = _shown_lines(sheet.top)
    indexes = sorted({index for _, cells in lines for index, cell in enumerate(cells) if cell})
    rows = [["", *(letters(sheet.first_column + index) for index in indexes[:_COLUMNS])]]
    rows += [[str(number), *(_short(at(cells, index)) for index in indexes[:_COLUMNS])] for number, cells in lines]
    if len(indexes) > _COLUMNS:
        rows = [[*row, "…"] for row in rows]
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    padded = ([cell.ljust(width) for cell, width in zip(row, widths, strict=True)] for row in rows)
    return "\n".join("    " + " | ".join(row).rstrip(" |") for row in padded)


def likely_range(sheet: InputSheet) -> str:
    """The first block of rows with figures, and the row of words above it, as the setting `range` would give them."""
    lines = sheet.lines
    start = next((n for n, (_, cells) in enumerate(sheet.top) if sum(map(is_figure, cells)) > 1), None)
    if start is None:
        return ""
    end = next((n for n in range(start, len(lines)) if not any(map(is_figure, lines[n][1]))), len(lines))
    width = sum(map(bool, lines[start][1]))
    headings = [n for n in range(start) if sum(map(bool, lines[n][1])) >= width]
    block = lines[headings[-1] if headings else start : end]
    indexes = [sheet.first_column + index for _, cells in block for index, cell in enumerate(cells) if cell]
    return f"{letters(min(indexes))}{block[0][0]}:{letters(max(indexes))}{block[-1][0]}"
