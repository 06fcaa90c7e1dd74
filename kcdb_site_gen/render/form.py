"""The blank workbook on which a participant reports. reading/submissions/form.py reads it back."""

import io
from collections.abc import Iterator, Sequence
from typing import Literal, NamedTuple

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE, Cell
from openpyxl.styles import Alignment, Border, Font, PatternFill, Side
from openpyxl.worksheet.datavalidation import DataValidation
from openpyxl.worksheet.worksheet import Worksheet

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.form import LABORATORY, MARK, UNCERTAINTY, VALUE, Form
from kcdb_site_gen.render.prose import markdown

Entry = Literal["text", "name", "number", "positive", "not negative", "date", "flag", "type"]
"""What may be typed into a cell."""

_HEADINGS_ROW = 7
_COMPONENTS = 25
_LARGEST = f"1E+{limits.EXPONENT}"
_TITLE = Font(name="Calibri", size=14, bold=True)
_BOLD = Font(name="Calibri", size=11, bold=True)
_SMALL = Font(name="Calibri", size=9, color="666666")
_TO_FILL_IN = PatternFill("solid", fgColor="FFF9DB")
_HEADING = PatternFill("solid", fgColor="E7E9EC")
_LINE = Side("thin", color="B0B4BA")
_BOX = Border(left=_LINE, right=_LINE, top=_LINE, bottom=_LINE)
_ENTRY_OF_KIND: dict[str, Entry] = {
    "value": "number",
    "uncertainty": "not negative",
    "number": "number",
    "flag": "flag",
    "date": "date",
    "text": "text",
}


class _Field(NamedTuple):
    """A column of the form."""

    heading: str
    entry: Entry = "text"
    fixed: Sequence[str] = ()
    """The text of each row, where the pilot gives it."""
    width: int = 16


def _validation(entry: Entry) -> DataValidation | None:
    match entry:
        case "name":
            rule = DataValidation("textLength", "1", str(limits.NAME_LENGTH), operator="between")
            rule.error = "Give your laboratory's acronym."
        case "number":
            rule = DataValidation("decimal", f"-{_LARGEST}", _LARGEST, operator="between")
            rule.error = "Give a number, without its unit."
        case "positive":
            rule = DataValidation("decimal", "0", operator="greaterThan")
            rule.error = "Give a number above zero, without its unit."
        case "not negative":
            rule = DataValidation("decimal", "0", operator="greaterThanOrEqual")
            rule.error = "Give a number that is not negative, without its unit."
        case "date":
            rule = DataValidation("date", "18264", operator="greaterThan")  # 1950-01-01, so that no year passes
            rule.error = "Give a whole date, such as 2026-03-02."
        case "flag":
            rule = DataValidation("list", '"yes,no"')
            rule.error = "Choose yes or no."
        case "type":
            rule = DataValidation("list", '"A,B"')
            rule.error = "Choose A or B."
        case "text":
            return None
    rule.allow_blank = rule.showErrorMessage = True
    return rule


def _write(sheet: Worksheet, row: int, column: int, text: str, font: Font | None = None) -> Cell:
    """Text stays text, even if it starts with = or looks like a number."""
    cell = sheet.cell(row, column)
    assert isinstance(cell, Cell)
    cell.value = ILLEGAL_CHARACTERS_RE.sub("", text)
    cell.data_type = "s"
    if font:
        cell.font = font
    return cell


def _to_fill_in(sheet: Worksheet, rows: range, column: int, entry: Entry) -> None:
    cells = [sheet.cell(row, column) for row in rows]
    for cell in cells:
        cell.fill, cell.border = _TO_FILL_IN, _BOX
        cell.number_format = {"date": "yyyy-mm-dd", "name": "@"}.get(entry, "General")
    if rule := _validation(entry):
        rule.add(f"{cells[0].coordinate}:{cells[-1].coordinate}")
        sheet.add_data_validation(rule)


def _table(sheet: Worksheet, fields: Sequence[_Field], row_count: int) -> None:
    rows = range(_HEADINGS_ROW + 1, _HEADINGS_ROW + 1 + row_count)
    for column, field in enumerate(fields, 1):
        heading = _write(sheet, _HEADINGS_ROW, column, field.heading, _BOLD)
        heading.fill, heading.border = _HEADING, _BOX
        heading.alignment = Alignment(wrap_text=True, vertical="center")
        sheet.column_dimensions[heading.column_letter].width = max([field.width, *(len(t) + 2 for t in field.fixed)])
        for row, text in zip(rows, field.fixed, strict=False):
            _write(sheet, row, column, text).border = _BOX
        if not field.fixed:
            _to_fill_in(sheet, rows, column, field.entry)
    sheet.row_dimensions[_HEADINGS_ROW].height = 32
    sheet.freeze_panes = f"A{rows[0]}"
    sheet.sheet_view.showGridLines = False
    sheet.page_setup.orientation = "landscape"
    sheet.page_setup.fitToHeight = 0
    sheet.page_setup.fitToPage = True


def _with_unit(heading: str, unit: str) -> str:
    return heading if unit in ("", "1") else f"{heading} / {unit}"


def _further_field(column: Column, unit: str) -> _Field:
    heading = column.title.replace("_", " ")
    return _Field(_with_unit(heading, unit if column.in_point_unit else ""), _ENTRY_OF_KIND[column.kind])


def _fields_of_results(form: Form) -> Iterator[_Field]:
    """There is a row for each artefact at each point."""
    points = [point for _ in form.artefacts or [""] for point in form.points]
    units = [form.config.at(point).unit for point in points] or [form.config.unit]
    common_unit = units[0] if len(set(units)) == 1 else ""
    if form.artefacts:
        yield _Field("Artefact", fixed=[artefact for artefact in form.artefacts for _ in form.points or [""]])
    if form.points:
        yield _Field("Point", fixed=points)
    yield _Field(_with_unit(VALUE, common_unit), "number")
    yield _Field(_with_unit(UNCERTAINTY, common_unit), "positive", width=20)
    if len(set(units)) > 1:
        yield _Field("Unit", fixed=units, width=8)
    yield _Field("Date", "date", width=12)
    yield _Field("Degrees of freedom", "positive", width=12)
    yield from (_further_field(column, common_unit) for column in form.columns)
    yield _Field("Method", width=20)
    yield _Field("Note", width=30)


def _results(sheet: Worksheet, form: Form) -> None:
    config = form.config
    measurand = markdown.render(config.measurand, markdown.Services(), "measurand", inline=True).striptags()
    _write(sheet, 1, 1, f"Reporting form for {config.id}", _TITLE)
    _write(sheet, 2, 1, measurand)
    _write(sheet, 3, 1, LABORATORY, _BOLD)
    _to_fill_in(sheet, range(3, 4), 2, "name")
    _write(sheet, 4, 1, "Fill in the yellow cells, with standard uncertainties (k = 1). Leave unmeasured rows empty.")
    _write(sheet, 5, 1, "Give the date of the measurement. A method or note is optional, and may be published.")
    _write(sheet, 6, 1, f"{MARK}. Please keep this line and the headings as they are.", _SMALL)
    _table(sheet, list(_fields_of_results(form)), max(len(form.points), 1) * max(len(form.artefacts), 1))


def _budget(sheet: Worksheet, form: Form) -> None:
    _write(sheet, 1, 1, f"Uncertainty budget for {form.config.id}", _TITLE)
    _write(sheet, 3, 1, "Give each component's contribution to the result, as a standard uncertainty.")
    _write(sheet, 4, 1, "The components are summed in quadrature. If you give a combined uncertainty, it is checked.")
    _write(sheet, 5, 1, "Insert further rows if you need them.")
    headings = [_with_unit(f"u at {point}", form.config.at(point).unit) for point in form.points]
    fields = [_Field("Component", width=40), _Field("Type", "type", width=8)]
    fields += [_Field(heading, "not negative") for heading in headings or [_with_unit("u", form.config.unit)]]
    _table(sheet, fields, _COMPONENTS)
    last = _HEADINGS_ROW + _COMPONENTS + 1
    _write(sheet, last, 1, "Combined standard uncertainty", _BOLD)
    for column in range(3, len(fields) + 1):
        _to_fill_in(sheet, range(last, last + 1), column, "positive")


def workbook(form: Form, file_name: str) -> bytes:
    """The form records `file_name`, by which a pattern tells the blank original from one that came back empty."""
    book = Workbook()
    book.properties.creator = "kcdb-site"
    book.properties.identifier = file_name
    book.worksheets[0].title = "Results"
    _results(book.worksheets[0], form)
    _budget(book.create_sheet("Budget"), form)
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()
