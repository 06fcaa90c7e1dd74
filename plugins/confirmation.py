"""A workbook for each participant, to confirm that its results were read as it meant them."""

import datetime
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import TYPE_CHECKING

from kcdb_site_gen.api import Document, Export, Submission, hookimpl, slug

if TYPE_CHECKING:
    from openpyxl import Workbook
    from openpyxl.worksheet.worksheet import Worksheet

_HEADINGS_ROW = 7
_DIGITS_OF_A_SPREADSHEET = 15
_NO_TIME = datetime.datetime(1980, 1, 1)


@dataclass(frozen=True)
class _Column:
    heading: str
    cells: Sequence[str | float]


def _figure(number: Decimal) -> str | float:
    """A number, or text if a spreadsheet would lose some of its digits."""
    fits = len(number.normalize().as_tuple().digits) <= _DIGITS_OF_A_SPREADSHEET
    return float(number) if fits else f"{number:f}"


def _as_typed(text: str) -> str | float:
    """A number if that shows the same digits, and otherwise the text."""
    is_plain = re.fullmatch(r"-?(0|[1-9]\d*)(\.\d*[1-9])?", text)
    return _figure(Decimal(text)) if is_plain else text


def _filled(columns: Iterable[_Column]) -> list[_Column]:
    return [column for column in columns if any(cell != "" for cell in column.cells)]


def _as_reported(submissions: Sequence[Submission]) -> list[_Column]:
    """The laboratory's own cells, under the headings of its file."""
    headings = dict.fromkeys(heading for submission in submissions for heading, _ in submission.row.as_written)

    def cell(submission: Submission, heading: str) -> str | float:
        return _as_typed("; ".join(text for name, text in submission.row.as_written if name == heading))

    return _filled(_Column(heading, [cell(submission, heading) for submission in submissions]) for heading in headings)


def _as_understood(submissions: Sequence[Submission], comparison: str) -> list[_Column]:
    """Notes, flags and further columns are left out, since the pilot may have written those, and of others."""
    rows = [submission.row for submission in submissions]
    is_linked = any(submission.comparison != comparison for submission in submissions)
    return _filled(
        [
            _Column("Comparison", [submission.comparison if is_linked else "" for submission in submissions]),
            _Column("Point", [row.point or "" for row in rows]),
            _Column("Artefact", [row.artefact for row in rows]),
            _Column("Date", [row.date.text if row.date else "" for row in rows]),
            _Column("Value", [_figure(row.value) for row in rows]),
            _Column("Standard uncertainty (k = 1)", [float(row.u) for row in rows]),
            _Column("Unit", [submission.unit for submission in submissions]),
            _Column("Degrees of freedom", ["" if row.dof == float("inf") else row.dof for row in rows]),
        ]
    )


def _put(sheet: "Worksheet", row: int, column: int, content: str | float, bold: bool = False) -> None:
    """Text stays text, even if it starts with =."""
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Font

    is_text = isinstance(content, str)
    cell = sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub("", content) if isinstance(content, str) else content)
    cell.data_type = "s" if is_text else "n"
    cell.font = Font(name="Calibri", size=11, bold=bold)


def _put_columns(sheet: "Worksheet", title: str, columns: Sequence[_Column], first: int) -> None:
    from openpyxl.styles import Alignment, Border, Side
    from openpyxl.utils import get_column_letter

    _put(sheet, _HEADINGS_ROW - 1, first, title, bold=True)
    for number, column in enumerate(columns, first):
        for row, content in enumerate([column.heading, *column.cells], _HEADINGS_ROW):
            if content != "":
                _put(sheet, row, number, content)
                sheet.cell(row, number).alignment = Alignment(horizontal="right")
        sheet.cell(_HEADINGS_ROW, number).border = Border(top=Side("thin"), bottom=Side("thin"))
        longest = max(len(str(content)) for content in (column.heading, *column.cells))
        sheet.column_dimensions[get_column_letter(number)].width = max(longest + 3, 10)


def _saved(book: "Workbook") -> bytes:
    """The workbook without the time at which it was made, so that the same results give the same bytes."""
    from openpyxl.writer.excel import ExcelWriter

    book.properties.creator = "kcdb-site"
    book.properties.created = book.properties.modified = _NO_TIME
    dated, undated = io.BytesIO(), io.BytesIO()
    ExcelWriter(book, zipfile.ZipFile(dated, "w")).save()
    with zipfile.ZipFile(dated) as source, zipfile.ZipFile(undated, "w") as target:
        for name in source.namelist():
            entry = zipfile.ZipInfo(name)
            entry.create_system = 0
            target.writestr(entry, source.read(name), zipfile.ZIP_DEFLATED)
    return undated.getvalue()


def _workbook(document: Document, lab: str, submissions: Sequence[Submission]) -> bytes:
    from openpyxl import Workbook

    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = "Confirmation"
    _put(sheet, 1, 1, f"{document.id}: the results of {lab}", bold=True)
    _put(sheet, 2, 1, document.status)
    _put(sheet, 3, 1, "Please check that each result was understood as you meant it, and confirm that to the pilot.")
    _put(sheet, 4, 1, "These are your figures before any correction or link.")
    understood, reported = _as_understood(submissions, document.id), _as_reported(submissions)
    _put_columns(sheet, "As understood", understood, first=1)
    if reported:
        _put_columns(sheet, "As reported", reported, first=len(understood) + 2)
    sheet.sheet_view.showGridLines = False
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.page_setup.fitToPage = True
    if document.status:
        sheet.oddHeader.center.text = document.status.replace("&", "&&")[:200]  # type: ignore[union-attr]
    return _saved(book)


def write(document: Document) -> dict[str, bytes]:
    """Each workbook is made from one laboratory's rows alone, as they were read."""
    by_lab = defaultdict(list)
    for submission in document.submissions():
        by_lab[submission.lab].append(submission)
    files: dict[str, bytes] = {}
    for lab in sorted(by_lab):
        name, number = f"confirmation/{slug(lab)}.xlsx", 1
        while name in files:  # as for LAB-A and LAB A
            number += 1
            name = f"confirmation/{slug(lab)}--{number}.xlsx"
        files[name] = _workbook(document, lab, by_lab[lab])
    return files


@hookimpl
def register_exports() -> Iterable[Export]:
    return [Export("confirmation", write, on_site=False, by_default=False)]
