"""tables.xlsx: two views of unrounded data, and three of tables to paste into a report."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, NamedTuple

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.cell.rich_text import CellRichText, TextBlock
from openpyxl.cell.text import InlineFont
from openpyxl.styles import Alignment, Border, Font, Side
from openpyxl.utils import get_column_letter

from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.exports.formats import Digits, degree_rows, marked, pair_rows
from kcdb_site_gen.render.sentences.evaluation import interval_texts, reference_remarks
from kcdb_site_gen.render.sentences.fits import origin_phrase
from kcdb_site_gen.render.tables.results import figures, own_figures, yes_no
from kcdb_site_gen.render.typography import over, with_unit
from kcdb_site_gen.render.view import DRAFT, MATRIX_LIMIT, PointView, meaning_of_U

_SHEET_ROWS, _DIGITS = 1_048_576, 15
_RULE, _BOLD = Side("thin"), Font(name="Calibri", size=11, bold=True)
_RIGHT = Alignment(horizontal="right")


class _Outside(Digits):
    """A D that exceeds its U."""


class _Table(NamedTuple):
    heads: Sequence[Sequence[object]]
    rows: Sequence[Sequence[object]]
    note: str


def _symbol(letter: str, index: str, unit: str = "") -> CellRichText:
    def part(text: str, **style: Any) -> TextBlock:
        return TextBlock(InlineFont(rFont="Calibri", sz=11, b=True, **style), text)

    parts = [part(letter, i=True), part(index, i=index.startswith("i"), vertAlign="subscript")]
    return CellRichText([*parts, *[part(per := ILLEGAL_CHARACTERS_RE.sub("", over("", unit)))] * bool(per)])


def _cell(worksheet: Any, value: object) -> Any:
    """A figure is a number in the format of its printed place, unless a spreadsheet would lose digits of it."""
    if isinstance(value, Digits) and len(value.replace(".", "").strip("-0")) <= _DIGITS:
        cell = WriteOnlyCell(worksheet, float(value))
        cell.number_format = ("0." + "0" * len(value.partition(".")[2])).rstrip(".")
        return cell
    cell = WriteOnlyCell(worksheet, ILLEGAL_CHARACTERS_RE.sub("", value) if isinstance(value, str) else value)  # type: ignore[arg-type]
    if isinstance(value, str):
        cell.data_type = "s"  # never a formula
    return cell


def _degree(texts: Sequence[str], outside: bool) -> list[Digits]:
    return [(_Outside if outside else Digits)(texts[0]), Digits(texts[1])]


def _meaning(view: PointView) -> str:
    fractions = f" D and U are {view.fractions}." if view.relative else ""
    return f"U is {meaning_of_U([view])}.{fractions} D is in bold where |D| > U."


def _linked(view: PointView, group: str) -> str:
    return "" if group == view.config.id else group


def _results(view: PointView) -> _Table:
    evaluation, unit = view.point.evaluation, view.config.unit
    contributing = {d.result.key for d in evaluation.counted if d.in_reference}
    rows = [
        [
            *(r.lab, r.date and r.date.text, *(text and Digits(text) for text in (*figures(r), *own_figures(r)))),
            *("" if view.per_result else yes_no(r.key in contributing), _linked(view, r.group)),
        ]
        for r in evaluation.inputs.results
    ]
    symbols = [_symbol(letter, index, unit) for index in ("i", "R,i") for letter in "xu"]
    corrected = f" The results are those{origin}." if (origin := origin_phrase(view.point)) else ""
    heads = ["Laboratory", "Date", *symbols, "In reference value", "Linked from"]
    return _Table([heads], rows, f"u is the standard uncertainty.{corrected}")


def _reference(view: PointView) -> str:
    if view.per_result:
        return "Each laboratory has its own reference value."
    texts = [with_unit(text, view.display.unit) for text in (*view.reference, *interval_texts(view).get("x_R", ()))]
    interval = " and a 95\xa0% interval of " + " to ".join(texts[2:]) if texts[2:] else ""
    value = f"The reference value{origin_phrase(view.point)} is {texts[0]}"
    return f"{value}, with a standard uncertainty of {texts[1]}{interval}."


def _degrees(view: PointView) -> _Table:
    rows = [
        [d.result.lab, *_degree(texts, d.outside), En, _linked(view, d.result.group)]
        for d, texts in zip(view.degrees, view.texts, strict=True)
        for En in [None if d.En is None else Digits(fixed(d.En, 2))]
    ]
    unit = view.degree_display.unit
    heads = ["Laboratory", _symbol("D", "i", unit), _symbol("U", "i", unit), _symbol("E", "n"), "Linked from"]
    return _Table([heads], rows, f"{_reference(view)}{reference_remarks(view)} {_meaning(view)}")


def _matrix(view: PointView) -> _Table:
    labs, unit = view.labs, view.degree_display.unit
    if len(labs) > MATRIX_LIMIT:
        return _Table([], [], f'With {len(labs)} laboratories the matrix is too large; see the view "Pairs".')
    cells = {key: _degree([p.D_text, p.U_text], p.outside) for key, p in view.matrix().items()}
    names = ["Laboratory j →", *(name for lab in labs for name in (lab, None))]
    heads = ["Laboratory i ↓", *[_symbol("D", "ij", unit), _symbol("U", "ij", unit)] * len(labs)]
    rows = [[lab, *(c for j in range(len(labs)) for c in cells.get((i, j), [None] * 2))] for i, lab in enumerate(labs)]
    return _Table([names, heads], rows, f"D is laboratory i minus laboratory j. {_meaning(view)}")


def _set(worksheet: Any, table: _Table) -> Iterator[list[Any]]:
    """With rules above and below the heads and at the end. A column of text that is empty throughout is left out."""
    lines, first = [*table.heads, *table.rows], len(table.heads)
    columns = [i for i in range(len(lines[0]) if lines else 0) if first > 1 or any(row[i] for row in table.rows)]
    numeric = {i for i in columns if any(isinstance(row[i], Digits) for row in table.rows)}
    for number, line in enumerate(lines):
        cells = {i: _cell(worksheet, line[i]) for i in columns}
        border = Border(top=None if number else _RULE, bottom=_RULE if number in (first - 1, len(lines) - 1) else None)
        for i, cell in cells.items():
            cell.border = border
            if number < first or isinstance(line[i], _Outside):
                cell.font = _BOLD
            if i in numeric:
                cell.alignment = Alignment(horizontal="centerContinuous") if number < first - 1 else _RIGHT
            elif i:
                cell.alignment = Alignment(horizontal="center")
        yield list(cells.values())


def _add(book: Workbook, title: str, width: int, columns: int) -> Any:
    worksheet = book.create_sheet(title)
    for number in range(1, columns + 1):
        worksheet.column_dimensions[get_column_letter(number)].width = width if number > 1 else max(width, 18)
    return worksheet


def _add_tables(
    book: Workbook, title: str, caption: str, width: int, tables: Iterable[tuple[PointView, _Table]]
) -> None:
    worksheet = _add(book, title, width, 2 * MATRIX_LIMIT + 1)
    worksheet.sheet_view.showGridLines = False
    for view, table in tables:
        heading = _cell(worksheet, f"{caption} in {view.title}" + f" [{DRAFT}]" * view.config.draft)
        heading.font = _BOLD
        for cells in ([heading], *_set(worksheet, table), [_cell(worksheet, table.note)], []):
            worksheet.append(cells)


def files(document: Document) -> Mapping[str, Content]:
    if sum(len(s.labs) * (len(s.labs) - 1) // 2 for s in document.views) >= _SHEET_ROWS:
        raise ContentError(f"{document.id} has more pairs than a worksheet has rows; export it as csv")
    book = Workbook(write_only=True)
    for title, rows in (("Degrees of equivalence", degree_rows(document)), ("Pairs", pair_rows(document))):
        worksheet = _add(book, title, 15, 20)
        worksheet.freeze_panes = "A2"
        for row in marked(rows, document):
            worksheet.append([_cell(worksheet, value) for value in row])
    for title, caption, width, make in (
        ("Results table", "Results", 18, _results),
        ("Degrees table", "Degrees of equivalence", 15, _degrees),
        ("Matrix table", "Matrix of equivalence", 13, _matrix),
    ):
        _add_tables(book, title, caption, width, ((view, make(view)) for view in document.points.views))
    file = io.BytesIO()
    book.save(file)
    return {"tables.xlsx": file.getvalue()}
