"""From a sheet in any layout to tables with one row for each result. No figure is interpreted here.

A transposed sheet is turned first. Then `groups` looks for repeated groups of columns, and `labels` decides
what the words above them are. Each group becomes a table, with its labels as further columns.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, blamed, count
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.cells import BLANK, Line, at, shown
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables import groups, labelled_headings, labels
from kcdb_site_gen.reading.tables.columns import FIGURES, evidence, is_plain, roles_of, score
from kcdb_site_gen.reading.tables.grid import TITLE_ROWS, Grid, Sheet, best_header, shifted_row, under
from kcdb_site_gen.reading.tables.groups import Grouping
from kcdb_site_gen.reading.tables.transposed import turned_sheet


@dataclass(frozen=True)
class Layout:
    sheet: Sheet
    grids: list[Grid]
    description: str
    """Empty for one row for each result."""


def _has_row_numbers(grid: Grid) -> bool:
    width = len(grid.header[1]) + 1
    return all(len(row) == width and row[0].isdigit() and not looks_numeric(row[1]) for _, row in grid.body)


def _is_lower_header(cells: Sequence[str], lab: str, own: str, options: TableOptions) -> bool:
    """Whether the row below the headings has all of them again, as symbols under words."""
    return (not own or roles_of([own], options) == ["lab"]) and score([lab, *cells], options) == 3


def _plain(sheet: Sheet, lines: Sequence[Line], options: TableOptions, transposed: bool) -> Grid:
    """A heading may stand a row higher or lower than the others, as one merged over two rows does."""
    grid = under(best_header(lines, partial(score, options=options))[1], lines, sheet.name, sheet.delimiter)
    (number, header), roles = grid.header, roles_of(grid.header[1], options)
    below = grid.body[0][1] if grid.body and not any(map(looks_numeric, grid.body[0][1])) else []
    lab = roles.index("lab") if "lab" in roles else None
    if lab is not None and _is_lower_header(below, header[lab], at(below, lab), options):
        grid, others = under(grid.body[0], lines, sheet.name, sheet.delimiter), [header]
    else:
        others = [cells for n, cells in grid.above if n == number - 1]
        others += [below] if lab is not None and not at(below, lab) else []
    header = list(grid.header[1])
    for cells in others if sheet.delimiter != " " else ():  # spaces do not show empty cells
        taken = roles_of(header, options)
        for index, role in enumerate(roles_of(cells, options)):
            filled = any(at(row, index) for _, row in grid.body[1:TITLE_ROWS] or grid.body)
            if not at(header, index) and role not in (None, *taken) and filled:
                header += [""] * (index + 1 - len(header))
                header[index] = cells[index]
    roles = roles_of(header, options)
    if sheet.delimiter and roles[:1] == ["lab"] and _has_row_numbers(grid):
        header.insert(0, "")  # R writes row numbers without a heading
    unnamed = {0: "lab"} if transposed and "lab" not in roles and header[0].lower() in ("", "quantity") else {}
    return replace(grid, header=(grid.header[0], header), roles=unnamed)


def _grouping(lines: Sequence[Line], options: TableOptions) -> Grouping | None:
    """None where each row is one result, or where there is no table."""
    room = 2 * limits.TABLE_WIDTH  # cells to be taken apart, which is slow
    for row, (_, cells) in enumerate(lines[:TITLE_ROWS]):
        if len(cells) < 2 or all(cell.casefold() in BLANK or looks_numeric(cell) for cell in cells):
            continue
        roles, below = roles_of(cells, options), [cells for _, cells in lines[row + 1 : row + 3]]
        if found := groups.repeated(lines, row, roles, options) or groups.labels_below(lines, row, roles):
            return found
        plain, heads_figures = is_plain(cells, options), any(looks_numeric(c) for own in below for c in own[1:])
        heads_figures = heads_figures and roles_of(below[0], options).count("value") < 2
        if heads_figures and "value" not in options.columns and not (plain and len(cells) < 5) and room > 0:
            room -= len(cells)
            if found := labelled_headings.find(lines, row, roles, plain):
                return found
        if plain and (heads_figures or evidence(cells, options) > 1):
            break
    return None


def _grids(sheet: Sheet, grouping: Grouping, meaning: labels.Meaning, options: TableOptions) -> list[Grid]:
    """A row goes to each group in which it has a figure. One that has none at all goes to the first."""
    side, bodies, total = list(grouping.side), [list[Line]() for _ in grouping.groups], 0
    figures = []
    for group in grouping.groups:
        roles = roles_of(list(group.columns.values()), options)
        figures.append(
            [i for i, role in zip(group.columns, roles, strict=True) if role in (*FIGURES, "lab") or i == group.value]
        )
    picks = [[*side, *group.columns] for group in grouping.groups]
    last = max((n for n, cells in grouping.body if any(map(looks_numeric, cells))), default=0)
    for number, cells in grouping.body:
        within = (n for n, own in enumerate(figures) if own[0] < len(cells))
        found = [n for n in within if any(at(cells, i).casefold() not in BLANK for i in figures[n])]
        if "lab" in meaning.rows:  # whose rows are points, so that one without figures says nothing
            found *= number <= last
        for n in found or [0] * ("lab" not in meaning.rows):
            if any(row := [at(cells, i) for i in picks[n]]):
                bodies[n].append((number, [*row, *grouping.groups[n].labels]))
                total += len(row)
        limits.require_within(limits.CELLS, total, "cells", sheet.name)
    grids = []
    for group, pick, body in zip(grouping.groups, picks, bodies, strict=True):
        header = [*grouping.side.values(), *group.columns.values(), *[""] * len(group.labels)]
        roles_at = {side.index(i): role for i, role in meaning.side.items()}
        roles_at |= {len(pick) + n: role for n, role in enumerate(meaning.rows) if role}
        roles_at |= {} if group.value is None else {pick.index(group.value): "value"}
        above = [(number, [at(cells, i) for i in pick]) for number, cells in grouping.above]
        label = ", ".join(shown(text) for text in group.labels if text)
        origins = [*pick, *[-1] * len(group.labels)]
        delimiter = sheet.delimiter
        grids.append(Grid(sheet.name, (grouping.line, header), body, delimiter, above, False, origins, roles_at, label))
    return grids


def _require_whole_rows(sheet: Sheet, grouping: Grouping) -> None:
    width = max(max(group.columns) for group in grouping.groups) + 1
    width = max([width, *(index + 1 for index in grouping.side)])
    for number, cells in grouping.body:
        shifted = len(cells) != width if sheet.delimiter == " " else sheet.delimiter == "," and any(cells[width:])
        if shifted and sum(map(looks_numeric, cells)) > 1:
            raise shifted_row(sheet, number, len(cells), width)


def is_arranged(sheet: Sheet, source: Source) -> bool:
    """Whether the top of a sheet shows results in another layout than one row for each."""
    try:
        return bool(turned_sheet(sheet, sheet.top, source.options) or _grouping(sheet.top, source.options))
    except ContentError:
        return True


def arrange(sheet: Sheet, source: Source) -> Layout:
    options = source.options
    turned = turned_sheet(sheet, sheet.lines, options)
    lines = turned[0] if turned else sheet.lines
    if not lines:
        raise ContentError("the file holds no table", sheet.name)
    with blamed(place=sheet.name):
        grouping = _grouping(lines, options)
        meaning = grouping and labels.meaning(grouping, source, transposed=bool(turned))
    said = ["transposed"] if turned else []
    if grouping and meaning:
        if not turned:
            _require_whole_rows(sheet, grouping)
        grids = _grids(sheet, grouping, meaning, options)
        what = next((role for role in ("lab", "point", "artefact") if role in meaning.rows), "")
        each = {"lab": "laboratory", "": ""}.get(what, what)
        said.append(
            f"{count(len(grids), 'group')} of {'rows' if turned else 'columns'}" + f", one for each {each}" * bool(each)
        )
    else:
        grids = [_plain(sheet, lines, options, bool(turned))]
    if turned:
        rows = [*turned[1], -1]
        grids = [replace(grid, transposed=True, origins=[rows[i] for i in grid.origins] or rows) for grid in grids]
    return Layout(sheet, grids, ", in ".join(said))
