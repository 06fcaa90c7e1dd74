"""OpenDocument spreadsheets. Rows and columns come with repeat counts, which are never expanded beyond the limits."""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from defusedxml.ElementTree import iterparse

from kcdb_site_gen.model import limits
from kcdb_site_gen.reading.cells import ERROR, UNCALCULATED, clean
from kcdb_site_gen.reading.workbooks.formats import as_cell
from kcdb_site_gen.reading.workbooks.ods_styles import Element, Styles, attributes_of, code_of_text, local
from kcdb_site_gen.reading.workbooks.worksheet import (
    DAYS_FROM_1900_TO_1904,
    Merge,
    TextRun,
    Worksheet,
    joined,
    unmerged,
    with_date_offset,
    with_visibility,
)

_EMPTY_CELLS = re.compile(
    rb'(?:<table:table-cell(?: table:(?:style-name|number-columns-repeated)="[^"]*")*+ ?/>)++(</table:table-row>)?'
)
_CELL_WITH_FORMULA = re.compile(rb"<table:table-cell (?=[^<>]*table:formula=)[^<>]*>")
_NOT_ZERO = re.compile(rb'office:value="-?[0.]*+[1-9]')


def _text_runs(element: Element, styles: Styles, raised: bool = False, struck: bool = False) -> Iterator[TextRun]:
    tag = local(element.tag)
    if tag == "span":
        style = attributes_of(element).get("style-name", "")
        raised, struck = raised or styles.is_raised(style), struck or styles.is_struck("text", style)
    if tag in ("p", "s", "tab", "line-break"):
        yield TextRun(" ", raised=False, struck=False)
    yield TextRun(element.text or "", raised, struck)
    for child in element:
        yield from _text_runs(child, styles, raised, struck)
        yield TextRun(child.tail or "", raised, struck)


def _cell(element: Element, attributes: dict[str, str], style: str, styles: Styles, is_calculated: bool) -> str:
    """`is_calculated` says that some formula of the workbook has a result other than 0, so that a 0 is a true one."""
    paragraphs = [child for child in element if local(child.tag) == "p"]
    text = clean(joined(run for paragraph in paragraphs for run in _text_runs(paragraph, styles)))
    kind = attributes.get("value-type")
    values = [attributes[key] for key in ("value", "date-value", "boolean-value", "string-value") if key in attributes]
    is_bare_zero = values in (["0"], ["0.0"]) and not text and kind != "string"
    is_placeholder = (is_bare_zero and not is_calculated) or not (values or paragraphs)
    if "formula" in attributes and is_placeholder:
        return UNCALCULATED
    if ERROR.fullmatch(text):
        return text
    if kind == "error":  # in the program's language, and with a value of 0
        return "#VALUE!"
    if "value" in attributes and kind != "string":
        if "formula" in attributes and re.fullmatch(r"#\w[^#]*", text):
            return "#VALUE!"
        return as_cell(float(attributes["value"]), styles.code(style) or code_of_text(text, kind == "percentage"))
    date = attributes.get("date-value", "")[:10]
    return date or attributes.get("boolean-value") or text or attributes.get("string-value", "")


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("visibility", "visible") != "visible"


class _RepeatedRow(NamedTuple):
    first: int
    times: int
    cells: list[str]


class _SheetCollector:
    """Collects a sheet, row by row."""

    def __init__(self, styles: Styles, date_offset: int, is_calculated: bool) -> None:
        self._styles, self._date_offset, self._is_calculated = styles, date_offset, is_calculated
        self._next_row = 1
        self._columns: list[dict[str, str]] = []
        self._rows: list[_RepeatedRow] = []
        self._merges: list[Merge] = []

    def add_column(self, attributes: dict[str, str]) -> None:
        room = limits.TABLE_WIDTH - len(self._columns)
        self._columns += [attributes] * min(int(attributes.get("number-columns-repeated", 1)), room)

    def _text(self, element: Element, attributes: dict[str, str], row: dict[str, str], index: int) -> str:
        column = self._columns[index] if index < len(self._columns) else {}
        style = attributes.get("style-name") or (column | row).get("default-cell-style-name", "")
        text = _cell(element, attributes, style, self._styles, self._is_calculated)
        text = with_date_offset(text, self._date_offset)
        return with_visibility(text, _is_hidden(row), _is_hidden(column), self._styles.is_struck("table-cell", style))

    def add_row(self, row_element: Element) -> int:
        """Returns the number of the row's cells."""
        row = attributes_of(row_element)
        cells: list[str] = []
        start = 0
        for element in row_element:
            if not local(element.tag).endswith("table-cell"):
                continue
            attributes = attributes_of(element)
            end = start + min(int(attributes.get("number-columns-repeated", 1)), limits.TABLE_WIDTH + 1)
            is_filled = len(element) or attributes.keys() & {"value-type", "formula"}
            if is_filled and len(cells) <= limits.TABLE_WIDTH:
                for index in range(start, end):
                    text = self._text(element, attributes, row, index)
                    if not text:
                        break
                    cells += [""] * (min(index, limits.TABLE_WIDTH) - len(cells))
                    cells.append(text)
            down = int(attributes.get("number-rows-spanned", 1)) - 1
            across = int(attributes.get("number-columns-spanned", 1)) - 1
            if down or across:
                self._merges.append(Merge(self._next_row, self._next_row + down, start, start + across))
            start = end
        times = int(row.get("number-rows-repeated", 1))
        if cells:
            self._rows.append(_RepeatedRow(self._next_row, times, cells))
        self._next_row += times
        return len(cells)

    def worksheet(self, attributes: dict[str, str]) -> Worksheet:
        lines = ((row.first + offset, list(row.cells)) for row in self._rows for offset in range(row.times))
        hidden = self._styles.get("table", attributes.get("style-name", ""), "display") == "false"
        return Worksheet(attributes.get("name", ""), hidden, unmerged(lines, self._merges))


def _elements(parts: Iterable[bytes]) -> Iterator[Element]:
    """The elements of these parts of the file, each as it ends."""
    for part in parts:
        # Empty cells at the end of a row would only take time.
        xml = _EMPTY_CELLS.sub(lambda match: match[1] or match[0], part)
        yield from (element for _, element in iterparse(io.BytesIO(xml)))


def worksheets(archive: zipfile.ZipFile) -> Iterator[Worksheet]:
    styles, cell_count, date_offset = Styles(), 0, 0
    content = archive.read("content.xml")
    parts = [archive.read("styles.xml"), content] if "styles.xml" in archive.namelist() else [content]
    is_calculated = any(map(_NOT_ZERO.search, _CELL_WITH_FORMULA.findall(content)))
    sheet = _SheetCollector(styles, date_offset, is_calculated)
    for element in _elements(parts):
        tag = local(element.tag)
        if tag.endswith("style"):
            styles.add(element)
        elif tag == "null-date" and attributes_of(element).get("date-value", "").startswith("1904"):
            date_offset = DAYS_FROM_1900_TO_1904
            sheet = _SheetCollector(styles, date_offset, is_calculated)
        elif tag == "table-column":
            sheet.add_column(attributes_of(element))
        elif tag == "table-row":
            cell_count += sheet.add_row(element)
            limits.require_within(limits.CELLS, cell_count, "cells")
            element.clear()
        elif tag == "table":
            yield sheet.worksheet(attributes_of(element))
            sheet = _SheetCollector(styles, date_offset, is_calculated)
            element.clear()
