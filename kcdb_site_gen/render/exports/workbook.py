"""tables.xlsx: two sheets of unrounded data, and sheets of tables to paste into a report."""

import io
from collections.abc import Iterable, Mapping
from dataclasses import replace
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.utils import get_column_letter

from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.exports.formats import Digits, Rows, degree_rows, marked, pair_rows
from kcdb_site_gen.render.report.submissions import all_submissions
from kcdb_site_gen.render.sentences.degrees import absolute_pairs_note
from kcdb_site_gen.render.sentences.evaluation import interval_texts, reference_remarks
from kcdb_site_gen.render.sentences.fits import origin_phrase
from kcdb_site_gen.render.tables.as_xlsx import BOLD, figure_cell, text_cell, worksheet_rows
from kcdb_site_gen.render.tables.catalogue import link_name, name_in
from kcdb_site_gen.render.tables.of_degrees import degree_columns, pairs_of
from kcdb_site_gen.render.tables.of_results import result_columns
from kcdb_site_gen.render.tables.table import Table, side_by_side, tabulate
from kcdb_site_gen.render.text import Text, symbol
from kcdb_site_gen.render.typography import with_unit
from kcdb_site_gen.render.view import MATRIX_LIMIT, PointView, meaning_of_U

_MOST_ROWS = 1_048_576
"""Of a worksheet."""


def _meaning(view: PointView, of_pairs: bool = False) -> str:
    sentences = [f"U is {meaning_of_U([view])}."]
    if of_pairs and view.pairs_stay_absolute:
        sentences.append(absolute_pairs_note(view))
    elif view.relative:
        sentences.append(f"D and U are {view.fractions}.")
    return " ".join([*sentences, "D is in bold where |D| > U."])


def _reference(view: PointView) -> str:
    if view.per_result:
        return "Each laboratory has its own reference value."
    unit = view.display.unit
    value, u = (with_unit(text, unit) for text in view.reference)
    sentence = f"The reference value{origin_phrase(view.point)} is {value}, with a standard uncertainty of {u}"
    if interval := interval_texts(view).get("x_R"):
        sentence += f" and a 95\xa0% interval of {with_unit(interval[0], unit)} to {with_unit(interval[1], unit)}"
    return f"{sentence}."


def _results(view: PointView) -> Table:
    columns = result_columns(view)
    shown = [columns.lab, columns.date, columns.x, columns.u, *columns.extra, columns.x_R, columns.u_R]
    shown += [columns.in_reference.headed("In reference value"), columns.linked_from]
    notes = ["u is the standard uncertainty."]
    if origin := origin_phrase(view.point):
        notes.append(f"The results are those{origin}.")
    return side_by_side(f"Results in {view.title}", shown, notes)


def _degrees(view: PointView) -> Table:
    columns = degree_columns(view)
    shown = [columns.lab, columns.D, columns.U, columns.En, columns.linked_from]
    notes = [_reference(view) + reference_remarks(view), _meaning(view)]
    return side_by_side(f"Degrees of equivalence in {view.title}", shown, notes)


def _matrix(view: PointView, whole: Table | None) -> Table:
    caption = Text(f"Matrix of equivalence in {view.title}")
    if whole is None:
        note = f'With {len(view.labs)} laboratories the matrix is too large; see the sheet "Pairs".'
        return tabulate(caption, [], [], [note if view.labs else ""])
    unit = view.pair_display.unit
    headings = ["Laboratory i ↓", symbol("D_ij", unit), symbol("U_ij", unit)]
    pairs = pairs_of(whole, range(len(view.labs)), headings, corner="Laboratory j →")
    return replace(
        pairs,
        caption=caption,
        notes=[Text("D is laboratory i minus laboratory j."), Text(_meaning(view, of_pairs=True))],
    )


def _add_worksheet(book: Workbook, document: Document, title: str, width: int, columns: int) -> Any:
    worksheet = book.create_sheet(title)
    if document.status:
        # It heads every printed page. There, "&" starts a code, and Excel allows 255 characters.
        header = ILLEGAL_CHARACTERS_RE.sub("", f"{document.status}. {document.id}")
        worksheet.oddHeader.center.text = header[:120].replace("&", "&&")
    for number in range(1, columns + 1):
        worksheet.column_dimensions[get_column_letter(number)].width = width if number > 1 else max(width, 18)
    return worksheet


def _data_cell(worksheet: Any, value: Any) -> Any:
    if isinstance(value, Digits):
        return figure_cell(worksheet, value)
    return text_cell(worksheet, value) if isinstance(value, str) else WriteOnlyCell(worksheet, value)


def _add_data(book: Workbook, document: Document, title: str, rows: Rows) -> None:
    worksheet = _add_worksheet(book, document, title, 15, 20)
    worksheet.freeze_panes = "A2"
    for row in marked(rows, document):
        worksheet.append([_data_cell(worksheet, value) for value in row])


def _add_tables(book: Workbook, document: Document, title: str, width: int, tables: Iterable[Table]) -> None:
    """The tables follow each other down one worksheet, each between its caption and its notes."""
    worksheet = _add_worksheet(book, document, title, width, 2 * MATRIX_LIMIT + 1)
    worksheet.sheet_view.showGridLines = False
    for table in tables:
        caption = text_cell(
            worksheet, f"{table.caption} [{document.status}]" if document.status else str(table.caption)
        )
        caption.font = BOLD
        rows = worksheet_rows(worksheet, table) if table else ()
        for cells in ([caption], *rows, [text_cell(worksheet, " ".join(table.notes))], []):
            worksheet.append(cells)


def _titled(table: Table, title: str) -> Table:
    """With the comparison in its caption, and with bold in place of the mark that a page has."""
    notes = list(table.notes)
    if any(cell.outside for row in table.rows for cell in row):
        notes.append(Text("A figure is in bold where |D| > U."))
    return replace(table, caption=Text(f"{table.caption} in {title}"), notes=notes)


def _named(document: Document, names: Iterable[str]) -> list[Table]:
    """Those of the comparison's tables with these names that it has."""
    catalogue = document.catalogue
    tables = catalogue.across() if document.report.has_points else catalogue.of_point(document.views[0])
    return [_titled(tables[name], document.id) for name in names if name in tables]


def _further_sheets(document: Document) -> dict[str, list[Table]]:
    """The tables that follow the matrix, by the title of their worksheet. A comparison may lack some."""
    views = document.points.views
    circulations = (circulation for view in views for circulation in view.point.evaluation.inputs.circulations)
    groups = list(dict.fromkeys(circulation.group for circulation in circulations))
    names: dict[str, list[str]] = {}
    if document.report.has_points:
        names = {
            "Reference values": ["reference-values"],
            "Results by point": ["results"],
            "Degrees by point": ["degrees"],
        }
    names |= {
        "Drift": [name_in(views[0], kind, group) for group in groups for kind in ("artefacts", "steps")],
        "Measurements": [name_in(views[0], "measurements", group) for group in groups],
        "Links": [link_name(group) for group in document.points.linked_by_raw_results],
        "Fit": ["fit"],
        "Revisions": ["revisions"],
    }
    sheets = {title: _named(document, some) for title, some in names.items()}
    return sheets | {"Submissions": [_titled(all_submissions(views), document.id)]}


def files(document: Document) -> Mapping[str, Content]:
    views = document.points.views
    if sum(len(view.labs) * (len(view.labs) - 1) // 2 for view in views) >= _MOST_ROWS:
        raise ContentError(f"{document.id} has more pairs than a worksheet has rows; export it as csv")
    book = Workbook(write_only=True)
    _add_data(book, document, "Degrees of equivalence", degree_rows(document))
    _add_data(book, document, "Pairs", pair_rows(document))
    _add_tables(book, document, "Results table", 18, map(_results, views))
    _add_tables(book, document, "Degrees table", 15, map(_degrees, views))
    matrices = (_matrix(view, document.catalogue.of_point(view).get("matrix")) for view in views)
    _add_tables(book, document, "Matrix table", 13, matrices)
    for title, tables in _further_sheets(document).items():
        if tables:
            _add_tables(book, document, title, 15, tables)
    file = io.BytesIO()
    book.save(file)
    return {"tables.xlsx": file.getvalue()}
