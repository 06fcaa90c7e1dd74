"""OpenDocument spreadsheets. Rows and columns come with repeat counts, which are never expanded beyond the limits."""

import io
import re
import zipfile
from collections.abc import Iterator

from defusedxml.ElementTree import iterparse

from kcdb_site_gen.model import limits
from kcdb_site_gen.reading.cells import ERROR, UNCALCULATED, clean
from kcdb_site_gen.reading.workbooks.formats import as_cell
from kcdb_site_gen.reading.workbooks.ods_styles import Element, Styles, attributes_of, code_of_text, local
from kcdb_site_gen.reading.workbooks.worksheet import Merge, TextRun, Worksheet, joined, unmerged, with_visibility

_EMPTY_CELLS = re.compile(
    rb'(?:<table:table-cell(?: table:(?:style-name|number-columns-repeated)="[^"]*")*+ ?/>)++(</table:table-row>)?'
)


def _runs(element: Element, styles: Styles, raised: bool, struck: bool) -> Iterator[TextRun]:
    tag = local(element.tag)
    if tag == "span":
        name = attributes_of(element).get("style-name", "")
        raised, struck = raised or styles.is_raised(name), struck or styles.is_struck("text", name)
    yield TextRun(" " * (tag in ("p", "s", "tab", "line-break")), False, False)
    yield TextRun(element.text or "", raised, struck)
    for child in element:
        yield from _runs(child, styles, raised, struck)
        yield TextRun(child.tail or "", raised, struck)


def _cell(element: Element, given: dict[str, str], style: str, styles: Styles) -> str:
    paragraphs = [child for child in element if local(child.tag) == "p"]
    text = clean(joined(run for p in paragraphs for run in _runs(p, styles, False, False)))
    kind = given.get("value-type")
    values = [given[key] for key in ("value", "date-value", "boolean-value", "string-value") if key in given]
    is_placeholder = (values in (["0"], ["0.0"]) and not text and kind != "string") or not (values or paragraphs)
    if "formula" in given and is_placeholder:
        return UNCALCULATED
    if kind == "error" or ERROR.fullmatch(text):  # in the program's language, and with a value of 0
        return text if ERROR.fullmatch(text) else "#VALUE!"
    if "value" in given and kind != "string":
        if "formula" in given and re.fullmatch(r"#\w[^#]*", text):
            return "#VALUE!"
        return as_cell(float(given["value"]), styles.code(style) or code_of_text(text, kind == "percentage"))
    return given.get("date-value", "")[:10] or given.get("boolean-value") or text or given.get("string-value", "")


class _Table:
    """Collects a sheet, row by row."""

    def __init__(self, styles: Styles) -> None:
        self.styles, self.number = styles, 1
        self.columns: list[dict[str, str]] = []
        self.rows: list[tuple[int, int, list[str]]] = []
        self.merges: list[Merge] = []

    def add_column(self, given: dict[str, str]) -> None:
        self.columns += [given] * min(
            int(given.get("number-columns-repeated", 1)), limits.TABLE_WIDTH - len(self.columns)
        )

    def add_row(self, row: Element) -> int:
        own, cells, index = attributes_of(row), list[str](), 0
        for element in (e for e in row if local(e.tag).endswith("table-cell")):
            given = attributes_of(element)
            repeat = min(int(given.get("number-columns-repeated", 1)), limits.TABLE_WIDTH + 1)
            filled = len(element) or given.keys() & {"value-type", "formula"}
            for i in range(index, index + repeat) if filled and len(cells) <= limits.TABLE_WIDTH else ():
                column = self.columns[i] if i < len(self.columns) else {}
                style = given.get("style-name") or (column | own).get("default-cell-style-name", "")
                if not (text := _cell(element, given, style, self.styles)):
                    break
                hidden = [where.get("visibility", "visible") != "visible" for where in (own, column)]
                cells += [""] * (min(i, limits.TABLE_WIDTH) - len(cells))
                cells.append(with_visibility(text, hidden[0], hidden[1], self.styles.is_struck("table-cell", style)))
            down, across = (int(given.get(f"number-{what}-spanned", 1)) - 1 for what in ("rows", "columns"))
            if down or across:
                self.merges.append(Merge(self.number, self.number + down, index, index + across))
            index += repeat
        repeat = int(own.get("number-rows-repeated", 1))
        self.rows += [(self.number, repeat, cells)] if cells else []
        self.number += repeat
        return len(cells)

    def worksheet(self, given: dict[str, str]) -> Worksheet:
        lines = ((first + i, list(row)) for first, repeat, row in self.rows for i in range(repeat))
        hidden = self.styles.get("table", given.get("style-name", ""), "display") == "false"
        return Worksheet(given.get("name", ""), hidden, unmerged(lines, self.merges))


def worksheets(archive: zipfile.ZipFile) -> Iterator[Worksheet]:
    styles, total = Styles(), 0
    table = _Table(styles)
    for part in (name for name in ("styles.xml", "content.xml") if name in archive.namelist()):
        # Empty cells at the end of a row would only take time.
        for _, element in iterparse(io.BytesIO(_EMPTY_CELLS.sub(lambda m: m[1] or m[0], archive.read(part)))):
            tag = local(element.tag)
            if tag.endswith("style"):
                styles.add(element)
            elif tag == "table-column":
                table.add_column(attributes_of(element))
            elif tag == "table-row":
                total += table.add_row(element)
                limits.require_within(limits.CELLS, total, "cells")
                element.clear()
            elif tag == "table":
                yield table.worksheet(attributes_of(element))
                table = _Table(styles)
                element.clear()
