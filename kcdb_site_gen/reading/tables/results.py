"""A table of results."""

import re
import unicodedata
from collections.abc import Mapping, Sequence
from decimal import Decimal
from functools import partial
from typing import Any

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, Log, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.reading.tables import dates
from kcdb_site_gen.reading.tables.columns import ON_DEMAND, Column, assign, missing, score
from kcdb_site_gen.reading.tables.figures import FURTHER, Figures, blame
from kcdb_site_gen.reading.tables.grid import read_grid
from kcdb_site_gen.reading.tables.layout import BLANK, result_lines, warn_of_split_numbers, with_unit_row

_YES = {"yes", "y", "true", "t", "1", "1.0", "1,0", "x", "×", "✓", "✔", "oui", "vrai", "ja", "wahr"}
_NO = {"no", "n", "false", "f", "0", "0.0", "0,0", "non", "faux", "nein", "falsch"}
_INFINITE = {*BLANK, "inf", "+inf", "infinity", "infinite", "∞"}
_ACCENTS = {'"': "\u0308", "'": "\u0301", "`": "\u0300", "^": "\u0302", "~": "\u0303"}
_MOST_ERRORS = 200


def laboratory_name(text: str) -> str:
    """A name in its one Unicode form. The BIPM's tables write accents in LaTeX."""
    if not text.isascii() or "\\" in text:
        text = re.sub(r"\\([\"'`^~])(?:\{(\w)\}|(\w))", lambda m: (m[2] or m[3]) + _ACCENTS[m[1]], text)
        text = unicodedata.normalize("NFC", text)
    if not text or len(text) > limits.NAME_LENGTH or not text.isprintable():
        found = quoted(text) if text else "an empty cell"
        raise ContentError(f"expected a name of up to {limits.NAME_LENGTH} characters, found {found}")
    return str(text)


def _point(text: str, decimal: str | None) -> str:
    if re.match(r"[-−+]?[1-9]\d{0,2},\d{3}(?!\d)", text) and decimal != ",":
        return laboratory_name(text)
    return laboratory_name(re.sub(r"^([-−+]?\d+),(?=\d+(\s*[^\d\s,]|$))", r"\1.", text))


def _flag(cell: str, column_has_no: bool) -> bool:
    word = cell.casefold()
    if word not in _YES and word not in _NO and (word not in BLANK or (column_has_no and not word)):
        raise ContentError(f"expected yes or no, found {quoted(cell) if cell else 'an empty cell'}")
    return word in _YES


class _Rows:
    """Reads one row at a time. A bad cell is logged and a stand-in takes its place, so that checks go on."""

    def __init__(self, source: Source, figures: Figures, columns: Mapping[str, Column], rows: list[list[str]]):
        self.source, self.figures = source, figures
        required = {"lab", *source.needs & {"reference_value", "reference_u"}}
        # A column that is empty throughout says nothing.
        self.columns = {role: c for role, c in columns.items() if role in required or any(map(c.of, rows))}
        self.has_no = {
            role: any(self.columns[role].of(cells).casefold() in _NO for cells in rows)
            for role in ("in_reference", "in_equivalence")
            if role in self.columns
        }
        written = (self.text("date", cells) for cells in rows)
        self.dates = dates.read_column((d for d in written if d.casefold() not in BLANK), source.options.date_order)

    def text(self, role: str, cells: Sequence[str]) -> str:
        return str(self.columns[role].of(cells)) if role in self.columns else ""

    def _cell(self, role: str, cells: Sequence[str]) -> object:
        text = self.text(role, cells)
        if role == "lab":
            if not text:
                raise ContentError("expected a name, found an empty cell; repeat the laboratory in each of its rows")
            bold = self.columns["lab"].heading.text.startswith("<b>")  # a table converted from a PDF
            return laboratory_name(text.removeprefix("<b>").removesuffix("</b>") if bold else text)
        if role == "point":
            return _point(text, self.figures.decimal)
        if role == "date":
            if isinstance(date := self.dates.get(text), str):
                raise ContentError(date)
            return date
        if role == "linked_comparison":
            return text and laboratory_name(text)
        return _flag(text, self.has_no[role]) if role in self.has_no else text

    def _on_demand(self, role: str, cells: Sequence[str], fields: Mapping[str, Any]) -> object:
        text = self.text(role, cells)
        if role == "monitor":
            return _flag(text, column_has_no=False)
        if role == "artefact":
            return laboratory_name(text)
        if role == "u_shared" and text.casefold() in BLANK:
            return None
        base = fields.get("reference_value") if role == "reference_u" else None
        return self.figures.further(role, cells, fields["value"] if base is None else base)

    def read(self, place: str, cells: Sequence[str], log: Log) -> Row | None:
        fields: dict[str, object] = {"value": Decimal(1), "u": Decimal(1), "place": place}
        complete = True
        for role in ("lab", "point", "date", *self.has_no, "linked_comparison", "method", "note"):
            if role in self.columns:
                try:
                    fields[role] = self._cell(role, cells)
                except ContentError:
                    complete = False
                    with log.catch(place), blame(self.columns[role]):
                        raise
        errors = log.errors
        with log.catch(place):
            fields["value"], fields["u"] = self.figures.read(cells)
        for role in ON_DEMAND:
            if role in self.columns and not (role in FURTHER and log.errors > errors):
                with (log if role in self.source.needs else Log()).catch(place), blame(self.columns[role]):
                    fields[role] = self._on_demand(role, cells, fields)
        if self.text("dof", cells).casefold() not in _INFINITE:
            with log.catch(place):
                fields["dof"] = float(self.figures.positive(self.columns["dof"], cells))
        return Row(**fields) if complete else None  # type: ignore[arg-type]


def read(source: Source) -> Imported:
    """Errors in single rows go to the source's log; the rows are then not fit to be evaluated."""
    options, log = source.options, source.log
    grid = read_grid(source, partial(score, options=options))
    place, errors = grid.place(grid.header[0]), log.errors
    columns = assign(grid.header[1], options, place, log, source.needs)
    named: set[str] = {role for role, heading in options.columns.items() if heading}
    for role in ("lab", "value", *sorted(source.needs & {"reference_value", "reference_u"}, reverse=True)):
        if role not in columns and role not in named:
            log.error(place, missing(role, grid.header[1]))
    if log.errors > errors:
        return Imported([])
    grid, errors = with_unit_row(grid, columns), log.errors
    for role, column in columns.items():
        if grid.header[1][column.index] != column.heading.text:
            columns[role] = column.headed(grid.header[1][column.index])

    lines = list(result_lines(grid, columns, options, log))
    warn_of_split_numbers(grid, columns, lines, log)
    if len(lines) > limits.ROWS:
        raise ContentError(f"more than {limits.ROWS} rows, which is the limit", grid.name)
    if not lines and log.errors > errors:
        return Imported([])
    if not lines:
        raise ContentError("there are no results below the headings", place)
    table = [cells for _, cells in lines]
    if "point" not in columns and len(set(map(columns["lab"].of, table))) > 2 * limits.LABORATORIES:
        raise ContentError(f"too many laboratories; the limit is {limits.LABORATORIES}", grid.name)
    try:
        figures = Figures(source, grid, columns, table)
    except ContentError as error:
        raise ContentError(str(error), place) from None
    reader, rows = _Rows(source, figures, columns, table), []
    for line, cells in lines:
        if row := reader.read(grid.place(line), cells, log):
            rows.append(row)
        if log.errors - errors >= _MOST_ERRORS:
            raise ContentError(f"after {_MOST_ERRORS} errors, the rest of the file is not read", grid.place(line))
    if len({point_key(name) for name in {row.point for row in rows}}) > limits.POINTS:
        raise ContentError(f"more than {limits.POINTS} points, which is the limit", grid.name)
    return Imported(rows, {"unit": figures.unit})
