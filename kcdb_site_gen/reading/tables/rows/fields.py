"""The cells of a row other than its figures and its point: those of the kinds text, flag and date."""

from collections.abc import Sequence

from kcdb_site_gen.model.columns import RESERVED_NAMES
from kcdb_site_gen.model.dates import Date
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading.cells import Uncalculated, described, is_blank, laboratory_name, require_sound, shown
from kcdb_site_gen.reading.tables.columns.column import GridColumn
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.rows import dates
from kcdb_site_gen.reading.tables.rows.table import SourceTable, cells_of
from kcdb_site_gen.reading.tables.vocabulary import WORDS

_CHOOSING_FLAGS = ("in_reference", "in_equivalence")
"""Where one of these columns has a "no", an empty cell in it is no answer."""


class Fields:
    """Reads such cells. What a column says as a whole is decided over all the tables of a file."""

    def __init__(self, tables: Sequence[SourceTable], file: TableFile) -> None:
        self._declared = file.declared
        self._have_no = {
            role for role in _CHOOSING_FLAGS if any(map(WORDS["no"].has_exactly, set(cells_of(tables, role))))
        }
        self._dates = {}
        for column in file.of_kind("date"):
            written = (cell for cell in cells_of(tables, column.name) if not is_blank(cell))
            self._dates[column.name] = dates.read_column(written, file.options.date_order)

    def read(self, role: str, column: GridColumn, cell: str) -> object:
        kind = self._declared[role].kind
        if role not in RESERVED_NAMES and (not cell or (kind != "text" and is_blank(cell))):
            return None
        if kind == "date":
            return self._date(role, cell)
        if kind == "flag":
            return self._flag(role, cell)
        return _text(role, column, cell)

    def _date(self, role: str, cell: str) -> Date | None:
        date = self._dates[role].get(require_sound(cell))
        if isinstance(date, str):
            raise ContentError(date)
        return date

    def _flag(self, role: str, cell: str) -> bool:
        if WORDS["yes"].has_exactly(require_sound(cell)):
            return True
        is_open = not cell and role in self._have_no
        if WORDS["no"].has_exactly(cell) or (is_blank(cell) and not is_open):
            return False
        raise ContentError(f"expected yes or no, found {described(cell)}")


def _text(role: str, column: GridColumn, cell: str) -> str:
    if role == "lab":
        if not cell:
            advice = "" if column.is_single_cell else "; repeat the laboratory in each of its rows"
            raise ContentError(f"expected a name, found an empty cell{advice}")
        if column.heading.text.startswith("<b>"):  # a table that was converted from a PDF
            cell = cell.removeprefix("<b>").removesuffix("</b>")
        return laboratory_name(cell)
    if role == "artefact" or (role == "linked_comparison" and cell):
        return laboratory_name(cell)
    if role in ("note", "method"):  # no figure depends on these
        return "" if isinstance(cell, Uncalculated) else shown(cell)
    return shown(require_sound(cell))
