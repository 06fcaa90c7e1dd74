"""From groups of columns to grids: each group becomes one, with the side columns and its labels as further columns."""

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.problems import count
from kcdb_site_gen.reading.cells import Line, at, is_blank, shown
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables.cells.sheet import InputSheet, shifted_row
from kcdb_site_gen.reading.tables.headings.heading import FIGURES
from kcdb_site_gen.reading.tables.layout.candidate import HeadingRow
from kcdb_site_gen.reading.tables.layout.grid import ADDED, Grid, Layout
from kcdb_site_gen.reading.tables.layout.grouping import ColumnGroup, Grouping
from kcdb_site_gen.reading.tables.layout.labels import LabelRoles, label_roles

_NOUNS = {"lab": "laboratory", "point": "point", "artefact": "artefact"}


def _require_whole_rows(sheet: InputSheet, grouping: Grouping) -> None:
    width = max(*grouping.side, *(index for group in grouping.groups for index in group.columns)) + 1
    for number, cells in grouping.body:
        is_shifted = (sheet.delimiter == " " and len(cells) != width) or (sheet.delimiter == "," and any(cells[width:]))
        if is_shifted and sum(map(looks_numeric, cells)) > 1:
            raise shifted_row(sheet, number, len(cells), width)


def _own_columns(row: HeadingRow, group: ColumnGroup) -> list[int]:
    """The columns in which a group has its figures, and its laboratories if it has its own."""
    roles = zip(group.columns, row.recognizer.roles(list(group.columns.values())), strict=True)
    return [index for index, role in roles if role in (*FIGURES, "lab") or index == group.value]


def _bodies(row: HeadingRow, grouping: Grouping, labs_are_across: bool) -> list[list[Line]]:
    """The rows of each group. A row of the sheet goes to each group in which it has a figure."""
    own_columns = [_own_columns(row, group) for group in grouping.groups]
    picks = [[*grouping.side, *group.columns] for group in grouping.groups]
    last_with_figures = next((n for n, cells in reversed(grouping.body) if any(map(looks_numeric, cells))), 0)
    bodies: list[list[Line]] = [[] for _ in grouping.groups]
    cell_count = 0
    for number, cells in grouping.body:
        if labs_are_across and number > last_with_figures:
            break
        targets = [
            n for n, indexes in enumerate(own_columns)
            if indexes[0] < len(cells) and not all(is_blank(at(cells, index)) for index in indexes)
        ]  # fmt: skip
        if not targets and not labs_are_across:
            targets = [0]  # a laboratory without any result is reported once
        for n in targets:
            picked = [at(cells, index) for index in picks[n]]
            if any(picked):
                bodies[n].append((number, [*picked, *grouping.groups[n].labels]))
                cell_count += len(picked)
        limits.require_within(limits.CELLS, cell_count, "cells", row.sheet.name)
    return bodies


def _grid(sheet: InputSheet, grouping: Grouping, group: ColumnGroup, body: list[Line], labels: LabelRoles) -> Grid:
    picks = [*grouping.side, *group.columns]
    roles = {picks.index(index): role for index, role in labels.side.items()}
    roles |= {len(picks) + n: role for n, role in enumerate(labels.rows) if role}
    if group.value is not None:
        roles[picks.index(group.value)] = "value"
    return Grid(
        name=sheet.name,
        header=(grouping.line, [*grouping.side.values(), *group.columns.values(), *("" for _ in group.labels)]),
        body=body,
        delimiter=sheet.delimiter,
        above=[(number, [at(cells, index) for index in picks]) for number, cells in grouping.above],
        first_column=sheet.first_column,
        origins=[*picks, *(ADDED for _ in group.labels)],
        roles=roles,
        label=", ".join(shown(label) for label in group.labels if label),
    )


def ungrouped(row: HeadingRow, grouping: Grouping) -> Layout:
    labels = label_roles(grouping, row.file, row.transposed)
    if not row.transposed:
        _require_whole_rows(row.sheet, grouping)
    bodies = _bodies(row, grouping, "lab" in labels.rows)
    grids = [_grid(row.sheet, grouping, g, body, labels) for g, body in zip(grouping.groups, bodies, strict=True)]
    description = f"{count(len(grids), 'group')} of {'rows' if row.transposed else 'columns'}"
    nouns = [noun for role, noun in _NOUNS.items() if role in labels.rows]
    if nouns:
        description += f", one for each {nouns[0]}"
    return Layout(row.sheet, grids, description)
