"""The layouts, in the order in which they are tried. No figure is interpreted here.

To add a layout, write a function from a `HeadingRow` to a `Layout` or None, and put it into RULES. A rule for groups
of columns only has to find them: `ungrouping.ungrouped` does the rest.
"""

from collections.abc import Sequence
from dataclasses import replace

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading.cells import Line, is_blank
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables.cells.sheet import TITLE_ROWS, InputSheet
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.layout import labelled_headings, pivot, plain, repeated_headings
from kcdb_site_gen.reading.tables.layout.candidate import HeadingRow, Rule
from kcdb_site_gen.reading.tables.layout.grid import ADDED, Layout
from kcdb_site_gen.reading.tables.layout.transposed import TurnedSheet, turned

RULES: Sequence[Rule] = (
    repeated_headings.blocks_side_by_side,
    repeated_headings.groups_under_labels,
    repeated_headings.groups_with_an_unknown_word,
    pivot.labels_below_headings,
    labelled_headings.labels_in_headings,
    plain.a_row_for_each_result,
)
"""Each row of words is offered to each rule, from the top of the sheet down. The first answer counts."""


def _by_rules(file: TableFile, sheet: InputSheet, lines: Sequence[Line], transposed: bool) -> Layout:
    if not lines:
        raise ContentError("the file holds no table")
    # Columns that are given by their letters leave nothing to guess.
    rules = () if file.options.indexes("value") else RULES
    for position, (_, cells) in enumerate(lines[:TITLE_ROWS]):
        if len(cells) < 2 or all(is_blank(cell) or looks_numeric(cell) for cell in cells):
            continue
        row = HeadingRow(file, sheet, lines, transposed, position)
        for rule in rules:
            if layout := rule(row):
                return layout
    return plain.under_best_headings(HeadingRow(file, sheet, lines, transposed, 0))


def _turned_back(layout: Layout, turned_sheet: TurnedSheet) -> Layout:
    """The layout of a turned sheet, with places that refer to the file."""
    grids = []
    for grid in layout.grids:
        origins = [ADDED if index == ADDED else turned_sheet.origins[index] for index in grid.origins]
        grids.append(replace(grid, transposed=True, origins=origins or turned_sheet.origins))
    description = f"transposed, in {layout.description}" if layout.description else "transposed"
    return Layout(layout.sheet, grids, description)


def _without_pointed_cells(sheet: InputSheet, file: TableFile) -> Layout:
    if "value" in sheet.pointed:
        return plain.form(sheet)
    turned_sheet = turned(sheet, file.recognizer)
    if turned_sheet:
        return _turned_back(_by_rules(file, sheet, turned_sheet.lines, transposed=True), turned_sheet)
    return _by_rules(file, sheet, sheet.lines, transposed=False)


def arrange(sheet: InputSheet, file: TableFile) -> Layout:
    try:
        layout = _without_pointed_cells(sheet, file)
    except ContentError as error:
        problem = error.problems[0]
        raise ContentError(problem.message, problem.place or sheet.name) from None
    pointed = {file.recognizer.role_of_setting(name): cell for name, cell in sheet.pointed.items()}
    return replace(layout, grids=[grid.with_pointed(pointed) for grid in layout.grids])


def is_arranged(sheet: InputSheet, file: TableFile) -> bool:
    """Whether the top of a sheet shows results in another layout than the plain one."""
    if not sheet.top:
        return False
    try:
        return bool(_without_pointed_cells(replace(sheet, all_lines=lambda: sheet.top), file).description)
    except ContentError:
        return True
