"""A heading as a whole: with the rows above and below it, and beside the heading of the values."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

from kcdb_site_gen.model.problems import ContentError, blamed, quoted
from kcdb_site_gen.model.units import is_si, is_unit, power_between
from kcdb_site_gen.reading.cells import BLANK, Uncalculated, is_blank, span
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables.columns.assignment import Assignment
from kcdb_site_gen.reading.tables.columns.column import GridColumn, with_roles
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings.heading import FIGURES, UNCERTAINTIES, Heading
from kcdb_site_gen.reading.tables.headings.parsing import is_symbol, only_qualifies, parse
from kcdb_site_gen.reading.tables.layout.grid import ADDED, Grid
from kcdb_site_gen.reading.tables.vocabulary import WORDS

_ROWS = 3
"""A heading may go on for this many rows above and below."""
_QUALIFIES = re.compile(r"%|‰|ppm|1|°C|10\^?[-−⁻].*|k ?= ?\d.*|(rel|abs|exp|stand)[a-z.]*( ?\(?%\)?)?", re.IGNORECASE)


class _Neighbour(NamedTuple):
    """A row next to the headings, with one cell for each column of figures."""

    cells: list[str]
    is_below: bool


def _is_qualifier(cell: str) -> bool:
    """Whether a cell is a unit, or another word that only qualifies a heading."""
    bare = re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell.lstrip("/ "))
    return is_si(bare) or bool(_QUALIFIES.fullmatch(bare)) or (bool(cell) and only_qualifies(cell))


def _factor(cell: str) -> str:
    """The factor in a cell such as "× 10^3" or "(×10⁻³ g)", which says nothing else."""
    heading = parse(f"u {cell.strip('()[] ')}")
    rest = heading.name.removeprefix("u").strip()
    return heading.factor if (not rest or is_unit(rest)) and not _is_qualifier(cell) else ""


def _with_unit(heading: Heading, unit: str, must_agree: bool = False) -> Heading:
    if not unit or power_between(unit, heading.unit) == 0:
        return heading
    if not heading.unit or (heading.unit == heading.argument and is_symbol(heading.argument)):
        return replace(heading, unit=unit, argument="")
    if must_agree:
        raise ContentError(f"column {quoted(heading.text)} has another unit beside its heading, {quoted(unit)}")
    return heading


def _with_kind(heading: Heading, other: Heading, has_u_and_U: bool) -> Heading:
    """An uncertainty's heading, with the kind that another cell gives it. Above both u and U, that is about U."""
    heading = replace(heading, relative=heading.relative or (other.relative and not is_si(heading.unit)))
    if heading.standard or heading.k or (has_u_and_U and heading.role == "u"):
        return heading
    expanded = heading.expanded or other.expanded or other.role == "U"
    return replace(heading, k=other.k, expanded=expanded, standard=other.standard and heading.role != "U")


def _joined(heading: Heading, cell: str, is_below: bool, table: Assignment, file: TableFile) -> Heading:
    """A heading with a cell that stands above or below it."""
    if not is_below and _factor(cell):
        return replace(heading, factor=_factor(cell), text=f"{heading.text} [{cell}]")
    other = parse(cell, file.recognizer.all_words)
    is_bare = _is_qualifier(cell) or (is_below and not (other.role or other.k or other.expanded or other.relative))
    if is_bare:
        other = parse(f"u {cell}" if cell[0] in "/([" else f"u [{cell}]")
    is_about_u = is_bare or other.role in UNCERTAINTIES or WORDS["uncertainty"].occur_in(cell)
    holds_u = heading.role == "uncertainty" or file.declared[str(heading.role)].kind == "uncertainty"
    other_unit = other.unit if is_unit(other.unit) else ""

    joined = heading
    if is_about_u and (holds_u or not with_roles(table.columns, UNCERTAINTIES)):
        joined = _with_kind(joined, other, "u" in table.columns and "U" in table.columns)
    if is_bare:
        joined = _with_unit(joined, other.unit, must_agree=is_below or (bool(other_unit) and span(cell) == 1))
    elif other.role == "value" or (is_about_u and heading.role != "value"):
        joined = _with_unit(replace(joined, factor=joined.factor or other.factor), other_unit)
    elif heading.role == "value" and not is_about_u and not re.search(r"\d", other.name):
        # "Mass / mg" above the values gives their unit, and "Temperature / °C" does not.
        wanted = file.source.unit
        if not wanted or power_between(other_unit, wanted) is not None:
            joined = _with_unit(joined, other_unit)
    if joined == heading:
        return heading
    return replace(joined, text=f"{heading.text} [{cell.strip('()[]/ ') if is_bare else cell}]")


def _is_known_heading(cell: str, file: TableFile) -> bool:
    heading = file.recognizer.parse(cell)
    return bool(heading.role) and not (heading.role == "value" and (heading.k or heading.expanded))


def _names_nobody(cell: str, lab: GridColumn) -> bool:
    """Whether a cell in the column of laboratories may belong to a row of units."""
    return is_blank(cell) or WORDS["unit"].has(cell) or cell.casefold() == lab.heading.text.casefold()


def _rows_below(table: Assignment, figures: list[GridColumn]) -> Iterator[list[str]]:
    """The rows of units and the like between the headings and the results."""
    grid, lab = table.grid, table.columns["lab"]
    for line, row in grid.body[:_ROWS]:
        own_cells, value = row[len(grid.pointed) :], table.columns["value"].of(row)
        if grid.delimiter == " " and all(_is_qualifier(cell) and not cell.isdigit() for cell in own_cells):
            if len(own_cells) != len(figures):  # spaces do not show empty cells
                raise ContentError("it is not clear whose units these are; put them in the headings", grid.place(line))
            yield own_cells
            continue
        if isinstance(value, Uncalculated) or (looks_numeric(value) and not _is_qualifier(value)):
            return
        cells = [column.of(row) for column in figures]
        if grid.origin(lab.index) == ADDED:
            is_of_units = any(cells) and all(_is_qualifier(cell) and cell != "1" for cell in cells if cell)
        else:
            is_of_units = _names_nobody(lab.of(row), lab)
        if not is_of_units:
            return
        yield cells


def _over(cells: Sequence[str], index: int) -> str:
    """The cell above a column, which may be merged from further left."""
    return next((cell for i, cell in enumerate(cells[: index + 1]) if cell and i + span(cell) > index), "")


def _rows_above(grid: Grid, lab: GridColumn, figures: list[GridColumn]) -> Iterator[list[str]]:
    """The rows that head the columns, the nearest first. A title or "Temperature, 20" does not."""
    height = _ROWS + 1 if grid.origins else _ROWS  # a row of labels may stand between
    if grid.delimiter == " ":
        height = 1
    for number, cells in reversed(grid.above):
        if number < grid.header[0] - height:
            return
        over = [_over(cells, column.index) for column in figures]
        others = [cell for cell in cells if cell and cell not in over]
        if all(_names_nobody(cell, lab) for cell in others) and all(map(_is_qualifier, filter(None, over))):
            # Higher up, "Unit, mg" is about the values, whichever column it happens to stand over.
            is_entry = any(map(WORDS["unit"].has, others)) and number < grid.header[0] - 1
            if is_entry and sum(map(bool, over)) == 1:
                over = ["".join(over) if column.heading.role == "value" else "" for column in figures]
            yield over
            continue
        is_title = _over(cells, lab.index) in filter(None, over)
        if grid.delimiter == " " or is_title or any(map(looks_numeric, over)):
            continue
        name = lab.of(cells)
        if name and sum(map(bool, cells)) == 2 and not re.search("(?i)factor|multipl|scale|unit", name):
            over = ["" if _factor(cell) else cell for cell in over]  # "Magnification, ×100"
        # Beside other words, a letter or two are a name, as in "Artefact, A".
        yield ["" if len(cell.split()) >= 10 or (is_si(cell) and len(cell) < 4) else cell for cell in over]


def _with_symbol_settled(heading: Heading, value: Heading, wanted: str) -> Heading:
    """Decides whether the V of `u(V)` is a symbol or the volt."""
    letter, value_unit = heading.argument, value.unit or wanted
    if not is_symbol(letter) or heading.unit != letter:
        return heading
    is_attached = f" ({letter})" not in heading.text
    power = power_between(letter, value_unit) if value_unit else None
    gap = "" if is_attached else " "
    is_written_alike = f"{gap}({value.unit})" in value.text or value.text.endswith(f"_{value.unit}")
    if power and not is_written_alike and (power > 0 or (is_attached and letter == "V")):
        raise ContentError(
            f"in {quoted(heading.text)}, {letter} may be a symbol or a unit; "
            f'head the column "u / {value_unit}" or "u / {letter}", whichever its numbers are in'
        )
    if power is not None or not is_attached or letter == "K" or (not value_unit and letter in "gs"):
        return heading
    return replace(heading, unit="", argument="")


def with_whole_headings(table: Assignment, file: TableFile) -> Assignment:
    """The table with the cells above and below its headings taken into them."""
    grid = table.grid
    roles = list(FIGURES)
    if grid.delimiter != " ":  # there a row of units needs one for each column
        roles += [column.name for column in file.further_figures]
    figures = [c for c in (*with_roles(table.columns, roles), *table.more_readings) if grid.origin(c.index) != ADDED]
    figures.sort(key=lambda column: column.index)
    below = [_Neighbour(cells, is_below=True) for cells in _rows_below(table, figures)] if figures else []
    above = [_Neighbour(cells, is_below=False) for cells in _rows_above(grid, table.columns["lab"], figures)]

    headings = {column.index: column.heading for column in (*table.columns.values(), *table.more_readings)}
    understood = []
    with blamed(place=grid.header_place):
        for neighbour in (*below, *above):
            for column, cell in zip(figures, neighbour.cells, strict=True):
                if cell in BLANK or cell == column.heading.text:
                    continue
                joined = _joined(headings[column.index], cell, neighbour.is_below, table, file)
                if joined != headings[column.index] or _is_qualifier(cell) or _is_known_heading(cell, file):
                    understood.append(cell)
                headings[column.index] = joined
        value = headings[table.columns["value"].index]
        for column in with_roles(table.columns, UNCERTAINTIES):
            headings[column.index] = _with_symbol_settled(headings[column.index], value, file.source.unit)
    return replace(
        table,
        grid=replace(grid, body=grid.body[len(below) :]),
        columns={role: replace(column, heading=headings[column.index]) for role, column in table.columns.items()},
        more_readings=[replace(column, heading=headings[column.index]) for column in table.more_readings],
        heading_cells=understood,
    )
