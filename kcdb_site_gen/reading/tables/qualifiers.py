"""A heading as a whole: with the rows above and below it, and beside the heading of the values."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace

from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.units import is_si, is_unit, power_between
from kcdb_site_gen.reading.cells import BLANK, Line, Uncalculated
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables import headings
from kcdb_site_gen.reading.tables.columns import FIGURES, UNCERTAINTIES, Column
from kcdb_site_gen.reading.tables.grid import Grid
from kcdb_site_gen.reading.tables.headings import Heading

FURTHER = ("u_shared", "reference_value", "reference_u")
_ROWS = 3
_QUALIFIES = re.compile(r"%|‰|ppm|1|°C|10\^?[-−⁻].*|k ?= ?\d.*|(rel|abs|exp|stand)[a-z.]*( ?\(?%\)?)?", re.IGNORECASE)


def _is_unit(cell: str) -> bool:
    bare = re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell.lstrip("/ "))
    return is_si(bare) or bool(_QUALIFIES.fullmatch(bare)) or (bool(cell) and headings.only_qualifies(cell))


def _with_unit(heading: Heading, unit: str) -> Heading:
    if unit in (*BLANK, heading.text) or unit.strip("/()[] ") == heading.unit:
        return heading
    text = heading.text + (f" {unit}" if unit[0] in "/([" else f" [{unit}]")
    symbol = bool(heading.argument or headings.parse(heading.text).argument) and not headings.parse(f"u [{unit}]").k
    return replace(
        headings.parse(text, symbol and headings.is_symbol(headings.parse(text).argument)), role=heading.role
    )


def _with_words(heading: Heading, cell: str, wanted: str, is_alone: bool) -> Heading:
    """Under a wider heading such as "Expanded uncertainty (k = 2)". `is_alone`: there is no U beside this u."""
    other = headings.parse(f"u ({cell.strip('()[]')})" if headings.only_qualifies(cell) else cell)
    about_u = other.role in UNCERTAINTIES or re.search("uncert|incert|unsicher", cell, re.IGNORECASE)
    found = heading
    if heading.role in UNCERTAINTIES and about_u:
        expanded = other.expanded or (other.role == "U" and not heading.standard)
        if (is_alone or heading.role == "U") and not (heading.standard or heading.k):
            found = replace(
                found, k=other.k, expanded=heading.expanded or expanded, standard=other.standard and heading.role != "U"
            )
        found = replace(found, relative=heading.relative or (other.relative and not is_si(heading.unit)))
    fits = not wanted or about_u or other.role == "value" or power_between(other.unit, wanted) is not None
    if not heading.unit and not heading.factor and (about_u or heading.role == "value" or not other.role):
        if (
            is_unit(other.unit)
            and fits
            and not (
                about_u
                and heading.role == "value"
                and other.role in UNCERTAINTIES
                and not headings.only_qualifies(cell)
            )
        ):
            found = replace(found, unit=other.unit)
        found = replace(found, factor=other.factor if about_u or other.role == "value" else "")
    return found if found == heading else replace(found, text=f"{cell}: {heading.text}")


def _over(cells: Sequence[str], index: int) -> str:
    """The cell above a column, which may be merged from further left."""
    return next((c for i, c in enumerate(cells[: index + 1]) if c and i + getattr(c, "span", 1) > index), "")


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
        elif lab.of(cells).casefold() in unnamed if grid.origin(lab.index) >= 0 else _is_unit(value) and value != "1":
            rows.append([column.of(cells) for column in numeric])
        else:
            break
        body = body[1:]
    return rows, body


def _with_symbol(heading: Heading, value: Heading, wanted: str) -> Heading:
    """Whether the V of `u(V)` is a symbol or the volt."""
    letter, own = heading.argument, value.unit or wanted
    if not headings.is_symbol(letter) or (heading.unit not in (letter, own) and not is_unit(heading.unit)):
        return heading
    attached, power = f" ({letter})" not in heading.text, power_between(letter, own) if own else None
    alike = f"{'' if attached else ' '}({value.unit})" in value.text
    if heading.unit == letter and power and not alike and (power > 0 or (attached and letter == "V")):
        raise ContentError(
            f"in {quoted(heading.text)}, {letter} may be a symbol or a unit; "
            f'head the column "u / {own}" or "u / {letter}", whichever its numbers are in'
        )
    is_own_unit = heading.unit == letter and (
        power is not None or not attached or letter == "K" or (not own and letter in "gs")
    )
    return (
        heading if is_own_unit else replace(heading, unit="" if heading.unit == letter else heading.unit, argument="")
    )


def understood(grid: Grid, columns: Mapping[str, Column], wanted: str) -> tuple[Grid, dict[str, Column], list[str]]:
    """The table without its rows of units, the columns with whole headings, and the cells that went into these."""
    roles = [role for role in (*FIGURES, *FURTHER * (grid.delimiter != " ")) if role in columns]
    roles.sort(key=lambda role: columns[role].index)
    numeric, found = [columns[role] for role in roles], {role: columns[role].heading for role in roles}
    below, body = _rows_below(grid, columns, numeric)
    near = [cells for number, cells in reversed(grid.above) if number >= grid.header[0] - _ROWS]
    beside = [(cell, role) for cells in below for cell, role in zip(cells, roles, strict=True)]
    unnamed = {*BLANK, "unit", "units", columns["lab"].heading.text.casefold()}
    for cells in near if grid.delimiter != " " else near[:1]:
        over = [_over(cells, column.index) for column in numeric]
        others = {cell.casefold() for cell in cells if cell not in over}
        # A row of units holds nothing else. A title starts above the laboratories, and "Temperature, 20" has a number.
        only_units = others <= unnamed and all(map(_is_unit, filter(None, over)))
        is_title = _over(cells, columns["lab"].index) in filter(None, over) or any(map(looks_numeric, over))
        for cell, role in zip(over, roles, strict=True):
            if only_units or (
                not is_title
                and len(cell.split()) < 10
                and (not _is_unit(cell) or len(cell) > 3 or cell in ("%", "k=2", "ppm"))
            ):
                beside.append((cell, role))
    used, words = [], []
    for cell, role in (entry for entry in beside if entry[0]):
        is_below = any(cell in cells for cells in below)
        if (_is_unit(cell) and cell[:3] != "in ") or (is_below and not headings.parse(cell).role and " " not in cell):
            if is_below or not (found[role].unit and is_unit(cell.strip("/()[] ")) and not found[role].argument):
                found[role] = _with_unit(found[role], cell)
            used.append(cell)
        else:
            words.append((cell, role))
    for cell, role in words:
        heading = _with_words(found[role], cell, wanted, is_alone=not {"u", "U"} <= found.keys())
        used += [cell] * (heading != found[role] or bool(headings.parse(cell).role))
        found[role] = heading
    for role in (role for role in roles if role in UNCERTAINTIES):
        try:
            found[role] = _with_symbol(found[role], found["value"], wanted)
        except ContentError as error:
            raise ContentError(str(error), grid.place(grid.header[0])) from None
    whole = {role: replace(columns[role], heading=heading) for role, heading in found.items()}
    return replace(grid, body=body), {**columns, **whole}, used
