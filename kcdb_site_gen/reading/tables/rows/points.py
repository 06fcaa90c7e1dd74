"""The name of a row's point, which may be made of several cells and of the sheet's name."""

import re
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.units import is_unit
from kcdb_site_gen.reading.cells import Native, laboratory_name
from kcdb_site_gen.reading.tables.rows.table import SourceTable

_BARE_NUMBER = re.compile(r"[-−+\d.]+")


class PointName(NamedTuple):
    name: str
    unit: str = ""
    """The unit in the column's heading, where the name is a bare number."""


def _part(cell: str, decimal: str | None) -> str:
    """A cell as part of a name, with a decimal point in place of a decimal comma."""
    text = laboratory_name(cell)
    may_part_thousands = re.match(r"[-−+]?[1-9]\d{0,2},\d{3}(?!\d)", text) and decimal != ","
    if isinstance(cell, Native) or may_part_thousands:
        return text
    return re.sub(r"^([-−+]?\d+),(?=\d+(\s*[^\d\s,]|$))", r"\1.", text)


def point_of(table: SourceTable, cells: Sequence[str], decimal: str | None) -> PointName:
    """The parts of the name are joined by commas. Of several, one may be empty."""
    has_several = len(table.point) > 1 and any(column.of(cells) for column in table.point)
    parts, unit_of_name = [], ""
    for column in table.point:
        if not column.of(cells) and (has_several or table.sheet_point):
            continue
        with column.blame:
            part = _part(column.of(cells), decimal)
        unit = column.heading.unit if _BARE_NUMBER.fullmatch(part) and is_unit(column.heading.unit) else ""
        if unit and (has_several or column.index in table.grid.roles):
            part = f"{part} {unit}"
        else:
            unit_of_name = unit
        parts.append(part)
    if table.sheet_point and table.sheet_point not in parts:
        parts.insert(0, _part(table.sheet_point, decimal))
    if not parts:
        raise ContentError("this block has no point, as the others have")
    return PointName(parts[0], unit_of_name) if len(parts) == 1 else PointName(laboratory_name(", ".join(parts)))


def require_whole_points(table: SourceTable) -> None:
    """A part of a point may be left out, but not where the empty cell could mean "as above"."""
    if len(table.point) < (1 if table.sheet_point else 2):
        return
    columns = sorted(table.point, key=lambda column: column.index)
    for (_, above), (line, cells) in pairwise(table.lines):
        changed = next((column for column in columns if column.of(cells) != column.of(above)), None)
        if changed and not changed.of(cells):
            raise ContentError(
                f"{changed.title}: an empty cell may stand for {quoted(changed.of(above))} above it; "
                "repeat that in each of its rows, or give this part of the point a name of its own",
                table.grid.place(line),
            )
