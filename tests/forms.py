"""Fills in the blank form, as a participant would."""

import io

import openpyxl


def _headings(sheet, first):
    """The row of headings, and their columns by their names without units."""
    row = next(row for row in sheet.iter_rows() if any(str(cell.value).startswith(first) for cell in row))
    return row[0].row, {str(cell.value).partition(" / ")[0]: cell.column for cell in row}


def filled_in(blank, lab, *results, budget=()):
    """Each result is a row of the form: a dictionary by heading, or the value and u, or None if it was missed."""
    book = openpyxl.load_workbook(blank)
    sheet = book["Results"]
    sheet["B3"] = lab
    top, columns = _headings(sheet, "Value")
    for row, result in enumerate(results, top + 1):
        cells = result if isinstance(result, dict) else zip(("Value", "Standard uncertainty", "Date"), result or ())  # noqa: B905
        for heading, content in dict(cells).items():
            sheet.cell(row, columns[heading], content)
    top, _ = _headings(book["Budget"], "Component")
    for row, component in enumerate(budget, top + 1):
        for column, content in enumerate(component, 1):
            book["Budget"].cell(row, column, content)
    book.save(file := io.BytesIO())
    return file.getvalue()
