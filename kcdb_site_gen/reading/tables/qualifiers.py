"""A heading as a whole: with the rows above and below it, and beside the heading of the values."""

import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from kcdb_site_gen.model.problems import ContentError, blamed, quoted
from kcdb_site_gen.model.units import is_si, is_unit, power_between
from kcdb_site_gen.reading.cells import BLANK, Line, Uncalculated, span
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables import headings
from kcdb_site_gen.reading.tables.columns import FIGURES, UNCERTAINTIES, Column
from kcdb_site_gen.reading.tables.grid import Grid
from kcdb_site_gen.reading.tables.headings import Heading

FURTHER = ("u_shared", "reference_value", "reference_u")
_ROWS = 3
_UNCERTAINTY = re.compile("uncert|incert|unsicher", re.IGNORECASE)
_QUALIFIES = re.compile(r"%|‰|ppm|1|°C|10\^?[-−⁻].*|k ?= ?\d.*|(rel|abs|exp|stand)[a-z.]*( ?\(?%\)?)?", re.IGNORECASE)


def _is_unit(cell: str) -> bool:
    """Or another word that only qualifies a heading."""
    bare = re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell.lstrip("/ "))
    return is_si(bare) or bool(_QUALIFIES.fullmatch(bare)) or (bool(cell) and headings.only_qualifies(cell))


def _factor(cell: str) -> str:
    """That of a cell such as "× 10^3" or "(×10⁻³ g)", which says nothing else."""
    said = headings.parse(f"u {cell.strip('()[] ')}")
    rest = said.name.removeprefix("u").strip()
    return said.factor if (not rest or is_unit(rest)) and not _is_unit(cell) else ""


def _as_unit(cell: str) -> Heading:
    return headings.parse(f"u {cell}" if cell[0] in "/([" else f"u [{cell}]")


def _with_unit(heading: Heading, unit: str, must_agree: bool) -> Heading:
    if not unit or power_between(unit, heading.unit) == 0:
        return heading
    if not heading.unit or (heading.unit == heading.argument and headings.is_symbol(heading.argument)):
        return replace(heading, unit=unit, argument="")
    if must_agree:
        raise ContentError(f"column {quoted(heading.text)} has another unit beside its heading, {quoted(unit)}")
    return heading


def _with_kind(heading: Heading, other: Heading, has_other_kind: bool) -> Heading:
    """`has_other_kind`: the table has both u and U, and a heading above both is about U."""
    heading = replace(heading, relative=heading.relative or (other.relative and not is_si(heading.unit)))
    if heading.standard or heading.k or (has_other_kind and heading.role != "U"):
        return heading
    expanded = heading.expanded or other.expanded or other.role == "U"
    return replace(heading, k=other.k, expanded=expanded, standard=other.standard and heading.role != "U")


def _joined(heading: Heading, cell: str, is_below: bool, roles: Collection[str], wanted: str) -> Heading:
    """A heading with a cell that stands above or below it."""
    if not is_below and (factor := _factor(cell)):
        return replace(heading, factor=factor, text=f"{heading.text} [{cell}]")
    other = headings.parse(cell)
    is_bare = _is_unit(cell) or (is_below and not (other.role or other.k or other.expanded or other.relative))
    other = _as_unit(cell) if is_bare else other
    about_u = is_bare or other.role in UNCERTAINTIES or bool(_UNCERTAINTY.search(cell))
    found = heading
    if about_u and (heading.role in UNCERTAINTIES or not set(roles) & set(UNCERTAINTIES)):
        found = _with_kind(found, other, "u" in roles and "U" in roles)
    if is_bare:
        found = _with_unit(found, other.unit, is_below or (is_unit(other.unit) and span(cell) == 1))
    elif other.role == "value" or (about_u and heading.role != "value"):
        found = _with_unit(replace(found, factor=found.factor or other.factor), other.unit * is_unit(other.unit), False)
    elif heading.role == "value" and is_unit(other.unit) and not about_u and not re.search(r"\d", other.name):
        # "Mass / mg" above the values gives their unit, and "Temperature / °C" does not.
        found = _with_unit(found, other.unit * (not wanted or power_between(other.unit, wanted) is not None), False)
    added = cell.strip("()[]/ ") if is_bare else cell
    return heading if found == heading else replace(found, text=f"{heading.text} [{added}]")


def _is_plain(cell: str) -> bool:
    heading = headings.parse(cell)
    return bool(heading.role) and not (heading.role == "value" and (heading.k or heading.expanded))


def _over(cells: Sequence[str], index: int) -> str:
    """The cell above a column, which may be merged from further left."""
    return next((c for i, c in enumerate(cells[: index + 1]) if c and i + span(c) > index), "")


def _are_units(cells: Sequence[str], numeric: list[Column]) -> bool:
    found = [cell for column in numeric if (cell := column.of(cells))]
    return bool(found) and all(_is_unit(cell) and cell != "1" for cell in found)


def _rows_below(grid: Grid, columns: Mapping[str, Column], numeric: list[Column]) -> tuple[list[list[str]], list[Line]]:
    lab, rows, body = columns["lab"], [], grid.body
    unnamed = {*BLANK, "unit", "units", lab.heading.text.casefold()}
    for line, cells in grid.body[:_ROWS]:
        value = columns["value"].of(cells)
        if grid.delimiter == " " and all(_is_unit(cell) and not cell.isdigit() for cell in cells):
            if len(cells) != len(numeric):  # spaces do not show empty cells
                raise ContentError("it is not clear whose units these are; put them in the headings", grid.place(line))
            rows.append(cells)
        elif isinstance(value, Uncalculated) or (looks_numeric(value) and not _is_unit(value)):
            break
        elif lab.of(cells).casefold() in unnamed if grid.origin(lab.index) >= 0 else _are_units(cells, numeric):
            rows.append([column.of(cells) for column in numeric])
        else:
            break
        body = body[1:]
    return rows, body


def _with_symbol(heading: Heading, value: Heading, wanted: str) -> Heading:
    """Whether the V of `u(V)` is a symbol or the volt."""
    letter, own = heading.argument, value.unit or wanted
    if not headings.is_symbol(letter) or heading.unit != letter:
        return heading
    attached, power = f" ({letter})" not in heading.text, power_between(letter, own) if own else None
    alike = f"{'' if attached else ' '}({value.unit})" in value.text or value.text.endswith(f"_{value.unit}")
    if power and not alike and (power > 0 or (attached and letter == "V")):
        raise ContentError(
            f"in {quoted(heading.text)}, {letter} may be a symbol or a unit; "
            f'head the column "u / {own}" or "u / {letter}", whichever its numbers are in'
        )
    if power is not None or not attached or letter == "K" or (not own and letter in "gs"):
        return heading
    return replace(heading, unit="", argument="")


def _cells_above(grid: Grid, lab: Column, numeric: list[Column]) -> Iterator[list[str]]:
    """From the rows that head the columns, nearest first. A title or "Temperature, 20" does not."""
    unnamed = {*BLANK, "unit", "units", lab.heading.text.casefold()}
    highest = grid.header[0] - (1 if grid.delimiter == " " else _ROWS + len(grid.origins[:1]))
    for number, cells in (line for line in reversed(grid.above) if line[0] >= highest):
        over = [_over(cells, column.index) for column in numeric]
        others = {cell.casefold() for cell in cells if cell not in over}
        is_title = _over(cells, lab.index) in filter(None, over)
        if others <= unnamed and all(map(_is_unit, filter(None, over))):
            # Higher up, "Unit, mg" is about the values, whichever column it happens to stand over.
            is_entry = others & {"unit", "units"} and number < grid.header[0] - 1 and sum(map(bool, over)) == 1
            yield ["".join(over) * (c.heading.role == "value") for c in numeric] if is_entry else over
        elif grid.delimiter != " " and not is_title and not any(map(looks_numeric, over)):
            name = lab.of(cells)
            if name and sum(map(bool, cells)) == 2 and not re.search("(?i)factor|multipl|scale|unit", name):
                over = [cell * (not _factor(cell)) for cell in over]  # "Magnification, ×100"
            # Beside other words, a letter or two are a name, as in "Artefact, A".
            yield [cell if len(cell.split()) < 10 and not (is_si(cell) and len(cell) < 4) else "" for cell in over]


def understood(grid: Grid, columns: Mapping[str, Column], wanted: str) -> tuple[Grid, dict[str, Column], list[str]]:
    """The table without its rows of units, the columns with whole headings, and the cells that went into these."""
    roles = [role for role in (*FIGURES, *FURTHER * (grid.delimiter != " ")) if role in columns]
    roles.sort(key=lambda role: columns[role].index)
    numeric, found = [columns[role] for role in roles], {role: columns[role].heading for role in roles}
    below, body = _rows_below(grid, columns, numeric)
    used = []
    with blamed(place=grid.place(grid.header[0])):
        for number, cells in enumerate([*below, *_cells_above(grid, columns["lab"], numeric)]):
            for role, cell in zip(roles, cells, strict=True):
                if cell not in (*BLANK, columns[role].heading.text):
                    heading = _joined(found[role], cell, number < len(below), roles, wanted)
                    used += [cell] * (heading != found[role] or _is_unit(cell) or _is_plain(cell))
                    found[role] = heading
        for role in (role for role in roles if role in UNCERTAINTIES):
            found[role] = _with_symbol(found[role], found["value"], wanted)
    whole = {role: replace(columns[role], heading=heading) for role, heading in found.items()}
    return replace(grid, body=body), {**columns, **whole}, used
