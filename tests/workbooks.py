"""Workbooks in three formats, written by other libraries than those that read them where there is a choice."""

import datetime
import io

import openpyxl
import xlwt
from odf import opendocument, table, text


class Percent(float):
    """A cell that shows 0.005 as 0.5 %."""


def _saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def xlsx(sheets, merge=None):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for i, row in enumerate(rows, 1):
            for j, value in enumerate(row, 1):
                cell = sheet.cell(i, j, value)
                cell.number_format = "0.0%" if isinstance(value, Percent) else cell.number_format
        if merge:
            sheet.merge_cells(start_row=merge[0] + 1, end_row=merge[1] + 1, start_column=1, end_column=1)
    return _saved(book)


def xls(sheets, merge=None):
    book = xlwt.Workbook()
    styles = {Percent: xlwt.easyxf(num_format_str="0.0%"), datetime.date: xlwt.easyxf(num_format_str="DD/MM/YY")}
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        for i, row in enumerate(rows):
            for j, value in enumerate(row):
                sheet.write(i, j, value, styles.get(type(value), xlwt.Style.default_style))
        if merge:
            sheet.merge(*merge, 0, 0)
    return _saved(book)


def _ods_cell(value):
    if isinstance(value, bool):
        return table.TableCell(valuetype="boolean", booleanvalue=str(value).lower())
    if isinstance(value, int | float):
        return table.TableCell(valuetype="percentage" if isinstance(value, Percent) else "float", value=value)
    if isinstance(value, datetime.date):
        return table.TableCell(valuetype="date", datevalue=value.isoformat())
    cell = table.TableCell()
    cell.addElement(text.P(text=value or ""))
    return cell


def ods(sheets, merge=None, repeat=1):
    book = opendocument.OpenDocumentSpreadsheet()
    for name, rows in sheets.items():
        sheet = table.Table(name=name)
        for i, row in enumerate(rows):
            line = table.TableRow(numberrowsrepeated=repeat if i else 1)
            for j, cell in enumerate(map(_ods_cell, row)):
                if merge and (i, j) == (merge[0], 0):
                    cell.setAttribute("numberrowsspanned", merge[1] - merge[0] + 1)
                line.addElement(cell)
            line.addElement(table.TableCell(numbercolumnsrepeated=16000))  # as LibreOffice pads its rows
            sheet.addElement(line)
        sheet.addElement(table.TableRow(numberrowsrepeated=1_000_000))
        book.spreadsheet.addElement(sheet)
    return _saved(book)


FORMATS = {"xlsx": xlsx, "xls": xls, "ods": ods}
