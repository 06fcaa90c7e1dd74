"""The cells of a row other than its figures: names, flags and dates."""

import re
import unicodedata
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager
from itertools import pairwise

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.problems import ContentError, blamed, quoted
from kcdb_site_gen.model.units import is_unit
from kcdb_site_gen.reading.cells import BLANK, Native, Uncalculated, require_sound, shown
from kcdb_site_gen.reading.tables import dates
from kcdb_site_gen.reading.tables.columns import Column
from kcdb_site_gen.reading.tables.tables import Table

FLAGS = ("in_reference", "in_equivalence")
_YES = {"yes", "y", "true", "t", "1", "1.0", "1,0", "x", "×", "✓", "✔", "oui", "vrai", "ja", "wahr"}
_NO = {"no", "n", "false", "f", "0", "0.0", "0,0", "non", "faux", "nein", "falsch"}
_ACCENTS = {'"': "\u0308", "'": "\u0301", "`": "\u0300", "^": "\u0302", "~": "\u0303"}


def blame(column: Column) -> AbstractContextManager[None]:
    return blamed(f"{column.title}: ")


def laboratory_name(text: str) -> str:
    """A name in its one Unicode form. The BIPM's tables write accents in LaTeX."""
    text = shown(require_sound(text))
    if not text.isascii() or "\\" in text:
        text = re.sub(r"\\([\"'`^~])(?:\{(\w)\}|(\w))", lambda m: (m[2] or m[3]) + _ACCENTS[m[1]], text)
        text = unicodedata.normalize("NFC", text)
    if not text or len(text) > limits.NAME_LENGTH or not text.isprintable():
        found = quoted(text) if text else "an empty cell"
        raise ContentError(f"expected a name of up to {limits.NAME_LENGTH} characters, found {found}")
    return text


def _point_part(cell: str, decimal: str | None) -> str:
    text = laboratory_name(cell)
    if isinstance(cell, Native) or (re.match(r"[-−+]?[1-9]\d{0,2},\d{3}(?!\d)", text) and decimal != ","):
        return text
    return re.sub(r"^([-−+]?\d+),(?=\d+(\s*[^\d\s,]|$))", r"\1.", text)


def point_of(table: Table, cells: Sequence[str], decimal: str | None) -> str:
    """Its parts are joined by commas. Of several, one may be empty."""
    parts, several = [], len(table.point) > 1 and any(column.of(cells) for column in table.point)
    for column in table.point:
        if column.of(cells) or not (several or table.sheet_point):
            with blame(column):
                part = _point_part(column.of(cells), decimal)
            takes_unit = (several or column.index in table.grid.roles) and is_unit(column.heading.unit)
            parts.append(f"{part} {column.heading.unit}" if takes_unit and re.fullmatch(r"[-−+\d.]+", part) else part)
    if table.sheet_point and table.sheet_point not in parts:
        parts.insert(0, _point_part(table.sheet_point, decimal))
    if not parts:
        raise ContentError("this block has no point, as the others have")
    return laboratory_name(", ".join(parts)) if len(parts) > 1 else parts[0]


def require_whole_points(table: Table) -> None:
    """A part of a point may be left out, but not where the empty cell could mean "as above"."""
    columns = sorted(table.point, key=lambda column: column.index)
    for (_, above), (line, cells) in pairwise(table.lines if len(columns) + bool(table.sheet_point) > 1 else ()):
        changed = next((column for column in columns if column.of(cells) != column.of(above)), None)
        if changed and not changed.of(cells):
            raise ContentError(
                f"{changed.title}: an empty cell may stand for {quoted(changed.of(above))} above it; "
                "repeat that in each of its rows, or give this part of the point a name of its own",
                table.grid.place(line),
            )


def flag(cell: str, column_has_no: bool) -> bool:
    word = require_sound(cell).casefold()
    if word not in _YES and word not in _NO and (word not in BLANK or (column_has_no and not word)):
        raise ContentError(f"expected yes or no, found {quoted(cell) if cell else 'an empty cell'}")
    return word in _YES


def cells_of(tables: Sequence[Table], role: str) -> Iterator[str]:
    return (table.columns[role].of(cells) for table in tables if role in table.columns for _, cells in table.lines)


class Fields:
    """What a column says as a whole is decided over all the tables of a file."""

    def __init__(self, tables: Sequence[Table], date_order: str | None) -> None:
        roles = {role for table in tables for role in table.columns}
        self.filled = {role for role in roles if role == "lab" or any(cells_of(tables, role))}
        """A column that is empty throughout says nothing."""
        self.has_points = any(c.of(cells) for table in tables for c in table.point for _, cells in table.lines)
        self._has_no = {role: any(cell.casefold() in _NO for cell in cells_of(tables, role)) for role in FLAGS}
        written = (str(cell) for cell in cells_of(tables, "date") if cell.casefold() not in BLANK)
        self._dates = dates.read_column(written, date_order)

    def read(self, role: str, column: Column, cells: Sequence[str]) -> object:
        text = column.of(cells)
        if role == "lab":
            if not text:
                raise ContentError("expected a name, found an empty cell; repeat the laboratory in each of its rows")
            bold = column.heading.text.startswith("<b>")  # a table converted from a PDF
            return laboratory_name(text.removeprefix("<b>").removesuffix("</b>") if bold else text)
        if role == "date":
            if isinstance(date := self._dates.get(require_sound(text)), str):
                raise ContentError(date)
            return date
        if role == "artefact" or (role == "linked_comparison" and text):
            return laboratory_name(text)
        if role in (*FLAGS, "monitor"):
            return flag(text, self._has_no.get(role, False))
        return "" if isinstance(text, Uncalculated) else shown(text)
