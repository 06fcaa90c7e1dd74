"""Workbooks in three formats, written by other libraries than those that read them where there is a choice."""

import datetime
import io
from dataclasses import dataclass

import xlsxwriter
import xlwt
from odf import number, opendocument, style, table, text


class Percent(float):
    """A cell that shows 0.005 as 0.5 %."""


@dataclass
class Cell:
    """A cell with more than a value. Its number format shows `before`, the number, and `after`."""

    value: object = None
    before: str = ""
    after: str = ""
    digits: int = 1
    thousands: bool = False
    footnote: str = ""
    struck: bool = False
    formula: str = ""
    """One that is never calculated."""
    across: int = 1
    down: int = 1

    @property
    def code(self):
        if isinstance(self.value, Percent | datetime.date):
            return "0.0%" if isinstance(self.value, Percent) else "DD/MM/YY"
        if not (self.before or self.after or self.thousands or self.digits > 1):
            return "General"
        digits = "0" * self.digits if self.digits > 1 else "0.00"
        return f'"{self.before}"{digits}{"," * self.thousands}"{self.after}"'.replace('""', "")


def _cells(rows, merge):
    for i, row in enumerate(rows):
        for j, value in enumerate(row):
            cell = value if isinstance(value, Cell) else Cell(value)
            yield i, j, Cell(value, down=merge[1] - i + 1) if merge and (i, j) == (merge[0], 0) else cell


def _saved(book):
    file = io.BytesIO()
    book.save(file)
    return file.getvalue()


def xlsx(sheets, merge=None, hidden=(), inline=False):
    """`hidden` has names of sheets, numbers of rows from 1, and letters of columns."""
    file = io.BytesIO()
    with xlsxwriter.Workbook(file, {"constant_memory": inline, "strings_to_formulas": False}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            if name in hidden:
                sheet.hide()
            else:
                sheet.activate()
            for i, j, cell in _cells(rows, merge):
                shape = book.add_format({"num_format": cell.code, "font_strikeout": cell.struck})
                sheet.set_row(i, options={"hidden": i + 1 in hidden})
                sheet.set_column(j, j, options={"hidden": chr(65 + j) in hidden})
                if cell.across * cell.down > 1:
                    sheet.merge_range(i, j, i + cell.down - 1, j + cell.across - 1, "")
                if cell.formula:
                    sheet.write_formula(i, j, cell.formula)
                elif cell.footnote:
                    sheet.write_rich_string(i, j, cell.value, book.add_format({"font_script": 1}), cell.footnote)
                elif cell.value is not None:
                    sheet.write(i, j, cell.value, shape)
    return file.getvalue()


def xls(sheets, merge=None, hidden=()):
    book = xlwt.Workbook(style_compression=2)
    for name, rows in sheets.items():
        sheet = book.add_sheet(name, cell_overwrite_ok=True)
        sheet.visibility = int(name in hidden)
        for i, j, cell in _cells(rows, merge):
            shape = xlwt.easyxf("font: struck_out on" * cell.struck, num_format_str=cell.code)
            sheet.row(i).hidden, sheet.col(j).hidden = i + 1 in hidden, chr(65 + j) in hidden
            if cell.across * cell.down > 1:
                sheet.merge(i, i + cell.down - 1, j, j + cell.across - 1)
            if cell.footnote:
                sheet.write_rich_text(i, j, [cell.value, (cell.footnote, xlwt.easyfont("escapement superscript"))])
            elif cell.formula or cell.value is not None:
                sheet.write(i, j, xlwt.Formula(cell.formula) if cell.formula else cell.value, shape)
    return _saved(book)


def _ods_style(book, family, *properties, **attributes):
    found = style.Style(name=f"s{len(book.automaticstyles.childNodes)}", family=family, **attributes)
    for element in properties:
        found.addElement(element)
    book.automaticstyles.addElement(found)
    return found


def _ods_cell(book, cell):
    value = cell.value
    if cell.formula:
        found = table.TableCell(formula=f"of:={cell.formula}")
    elif isinstance(value, bool):
        found = table.TableCell(valuetype="boolean", booleanvalue=str(value).lower())
    elif isinstance(value, int | float):
        found = table.TableCell(valuetype="percentage" if isinstance(value, Percent) else "float", value=value)
    elif isinstance(value, datetime.date):
        found = table.TableCell(valuetype="date", datevalue=value.isoformat())
    else:
        found = table.TableCell()
        found.addElement(paragraph := text.P(text=value or ""))
        if cell.footnote:
            raised = _ods_style(book, "text", style.TextProperties(textposition="super 58%"))
            paragraph.addElement(text.Span(stylename=raised, text=cell.footnote))
    if cell.struck:
        found.setAttribute(
            "stylename", _ods_style(book, "table-cell", style.TextProperties(textlinethroughstyle="solid"))
        )
    elif type(value) in (int, float) and cell.code != "General":
        data = number.NumberStyle(name=f"n{len(book.automaticstyles.childNodes)}")
        places, factor = 2 * (cell.digits == 1), 1000**cell.thousands
        data.addElement(number.Text(text=cell.before))
        data.addElement(number.Number(decimalplaces=places, minintegerdigits=cell.digits, displayfactor=factor))
        data.addElement(number.Text(text=cell.after))
        book.automaticstyles.addElement(data)
        found.setAttribute("stylename", _ods_style(book, "table-cell", datastylename=data.getAttribute("name")))
    if cell.across * cell.down > 1:
        found.setAttribute("numberrowsspanned", cell.down)
        found.setAttribute("numbercolumnsspanned", cell.across)
    return found


def ods(sheets, merge=None, hidden=(), repeat=1):
    book = opendocument.OpenDocumentSpreadsheet()

    def visibility(key):
        return "collapse" if key in hidden else "visible"

    for name, rows in sheets.items():
        shown = style.TableProperties(display=str(name not in hidden).lower())
        sheet = table.Table(name=name, stylename=_ods_style(book, "table", shown))
        for letter in "ABCDEF":
            sheet.addElement(table.TableColumn(visibility=visibility(letter)))
        lines = [
            table.TableRow(numberrowsrepeated=repeat if i else 1, visibility=visibility(i + 1))
            for i in range(len(rows))
        ]
        for i, _, cell in _cells(rows, merge):
            lines[i].addElement(_ods_cell(book, cell))
        for line in lines:
            line.addElement(table.TableCell(numbercolumnsrepeated=16000))  # as LibreOffice pads its rows
            sheet.addElement(line)
        sheet.addElement(table.TableRow(numberrowsrepeated=1_000_000))
        book.spreadsheet.addElement(sheet)
    return _saved(book)


FORMATS = {"xlsx": xlsx, "xls": xls, "ods": ods}
