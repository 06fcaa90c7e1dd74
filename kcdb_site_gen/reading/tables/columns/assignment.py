"""Which column of a grid plays which role."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from kcdb_site_gen.model.problems import Log, listing, quoted, suggest
from kcdb_site_gen.model.table import FILE_NAME
from kcdb_site_gen.reading.cells import letters
from kcdb_site_gen.reading.tables.columns.column import GridColumn, headings_of
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings import parsing
from kcdb_site_gen.reading.tables.headings.heading import Heading
from kcdb_site_gen.reading.tables.headings.roles import strongest_claimants
from kcdb_site_gen.reading.tables.layout.grid import ADDED, Grid
from kcdb_site_gen.reading.tables.vocabulary import key

_UNIT_OF_UNCERTAINTIES = re.compile("(u|unc|uncertainty)units?|units?(of)?(u|unc|uncertainty)")


@dataclass(frozen=True)
class Assignment:
    grid: Grid
    columns: dict[str, GridColumn]
    point: list[GridColumn]
    """The columns that together name the point."""
    more_readings: list[GridColumn]
    """Under uncertainty = "readings", the columns of readings besides that of the role "value"."""
    unread: list[GridColumn]
    heading_cells: list[str] = field(default_factory=list)
    """The cells above and below the headings that were understood as part of them."""


def position_of(index: int, grid: Grid) -> str:
    """A column's letters in the file; if the grid is transposed, the number of its row."""
    origin = grid.origin(index)
    return str(origin + 1) if grid.transposed else letters(origin)


def _title(index: int, heading: Heading, grid: Grid) -> str:
    if index < len(grid.pointed):
        address = grid.pointed[index].address
        return "the file's name" if address == FILE_NAME else f"cell {address}"
    if heading.text:
        title = f"column {quoted(heading.text)}"
        return f"{title} of {quoted(grid.label)}" if grid.label else title
    if grid.origin(index) == ADDED:
        return f"the label {quoted(grid.label)}"
    return f"{'row' if grid.transposed else 'column'} {position_of(index, grid)}"


def _headings(grid: Grid, file: TableFile) -> list[Heading]:
    """The headings with their roles. The label of a single cell is not weighed against the table's headings."""
    cells = grid.header[1]
    labels = [parsing.parse(label, all_words=True) for label in cells[: len(grid.pointed)]]
    headings = [*labels, *file.recognizer.headings(cells[len(labels) :])]
    for index, role in grid.roles.items():
        headings[index] = replace(headings[index], role=role)
    return headings


def _named_columns(grid: Grid, headings: Sequence[Heading], file: TableFile, log: Log) -> list[int]:
    """The columns that the setting `columns` names, in its order. A name that fits no column is an error."""
    cells, indexes = grid.header[1], []
    for named in file.recognizer.named(cells):
        matching = [i for i, h in enumerate(headings) if named.matches(h.text, cells) and h.role == named.role]
        if len(matching) == 1:
            indexes += matching
        elif not matching and named.role not in grid.roles.values():
            advice = suggest(named.text, filter(None, cells))
            if re.fullmatch("[A-Z]{1,2}", named.text):
                advice = f'; for the column of that letter, write "{named.text}:{named.text}"'
            log.error(grid.header_place, f"columns.{named.role}: there is no heading {quoted(named.text)}{advice}")
    by_origin = {grid.origin(index): index for index, cell in enumerate(cells) if getattr(cell, "role", "")}
    for name in file.options.columns:
        indexes += [by_origin[origin] for origin in file.options.indexes(name) if origin in by_origin]
    return indexes


def _report_rivals(role: str, rivals: Sequence[GridColumn], grid: Grid, log: Log) -> None:
    setting = "u" if role == "uncertainty" else role
    advice = "rename all but one"
    if len({column.heading.text for column in rivals}) == len(rivals):
        advice += f', or set columns.{setting} = "its heading"'
    elif not grid.origins:
        first = position_of(rivals[0].index, grid)
        advice += f', or give its letter, as in columns.{setting} = "{first}:{first}"'
    log.error(grid.header_place, f'the columns {listing(headings_of(rivals))} could each be "{role}"; {advice}')


def assign(grid: Grid, file: TableFile, log: Log) -> Assignment:
    """Gives each role to one column. Where several could have it, that is an error in the log."""
    headings = _headings(grid, file)
    named = _named_columns(grid, headings, file, log)
    every = []
    for index, heading in enumerate(headings):
        is_single_cell = index < len(grid.pointed)
        title = _title(index, heading, grid)
        every.append(GridColumn(index, heading, title, is_single_cell or index in named, is_single_cell))
    by_heading = [replace(h, role=None) if index in grid.roles else h for index, h in enumerate(headings)]
    claimants: Mapping[str, list[int]] = strongest_claimants(by_heading)
    named_points = [index for index in named if headings[index].role == "point"]
    readings = [i for i, h in enumerate(by_heading) if h.role == "value" and file.recognizer.has_readings]

    columns = {}
    for role, indexes in claimants.items():
        may_be_several = (role == "point" and named_points) or (role == "value" and readings)
        if len(indexes) > 1 and file.bears_on_figures(role) and not may_be_several:
            _report_rivals(role, [every[index] for index in indexes], grid, log)
        columns[role] = every[indexes[0]]
    columns |= {role: every[index] for index, role in grid.roles.items()}
    columns.pop("point", None)
    point_indexes = [index for index, role in grid.roles.items() if role == "point"]
    point = [every[index] for index in point_indexes + (named_points or claimants.get("point", [])[:1])]
    more_readings = [every[index] for index in readings if index != columns["value"].index]
    if more_readings or (file.recognizer.has_readings and "u" not in columns):  # these are no means
        columns = {role: column for role, column in columns.items() if role not in ("u", "n")}

    used = {column.index for column in (*columns.values(), *point, *more_readings)}
    unread = [column for column in every if column.index not in used]
    for column in unread:
        if _UNIT_OF_UNCERTAINTIES.fullmatch(key(column.heading.text)):
            message = (
                f'column {quoted(column.heading.text)} cannot be used; put the unit in the heading, as in "u / mg"'
            )
            log.error(grid.header_place, message)
    return Assignment(grid, columns, point, more_readings, unread)
