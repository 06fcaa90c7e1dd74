"""The files that a reader can take away. Numbers are unrounded; columns named _text are as shown."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.model.names import spreadsheet_text
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.render.data import as_json
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.sheet import Sheet

Rows = Iterator[Sequence[object]]
_DRAFT = "DRAFT: confidential"
_SHEET_ROWS = 1_048_576


class Figure(str):
    """A rounded number. It is kept as text for its digits, but is no name to be guarded."""


def _text_heads(document: Document) -> list[str]:
    relative = ["D_relative_text", "U_relative_text", "relative_unit"] * any(s.relative for s in document.sheets)
    return ["D_text", "U_text", "display_unit", *relative]


def _texts(sheet: Sheet, D: float, U: float, shown: tuple[str, str], columns: int) -> list[object]:
    figures = [*map(Figure, sheet.all_texts(D, U, shown))]
    relative = [*figures[2:], sheet.relative.unit] if sheet.relative else [None] * (columns - 3)
    return [*figures[:2], sheet.display.unit, *relative]


def degree_rows(document: Document) -> Rows:
    heads = _text_heads(document)
    yield [*"point lab group date value u in_reference x_R u_R D U En unit".split(), *heads]  # noqa: SIM905
    for sheet in document.sheets:
        reference, unit = sheet.point.evaluation.reference, sheet.config.unit
        for d, texts in zip(sheet.degrees, sheet.texts, strict=True):
            r = d.result
            yield [
                *(sheet.point.name, r.lab, r.group, r.date and r.date.text, float(r.value), float(r.u)),
                *("yes" if d.in_reference else "no", reference.value, reference.u, d.D, d.U, d.En, unit),
                *_texts(sheet, d.D, d.U, texts, len(heads)),
            ]


def pair_rows(document: Document) -> Rows:
    heads = _text_heads(document)
    yield ["point", "i", "j", "D", "U", "unit", *heads]
    for sheet in document.sheets:
        name, labs, unit = sheet.point.name, sheet.labs, sheet.config.unit
        for p in sheet.pairs():
            texts = _texts(sheet, p.D, p.U, (p.D_text, p.U_text), len(heads))
            yield [name, labs[p.i], labs[p.j], p.D, p.U, unit, *texts]


def _marked(rows: Rows, document: Document) -> Rows:
    if not document.draft:
        return rows
    return ([*row, _DRAFT if number else "status"] for number, row in enumerate(rows))


def as_csv(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    remaining = iter(rows)
    while batch := list(islice(remaining, 5000)):
        text = io.StringIO()
        safe = ([spreadsheet_text(c) if type(c) is str else c for c in row] for row in batch)
        csv.writer(text, lineterminator="\n").writerows(safe)
        yield text.getvalue()


def csv_files(document: Document) -> Mapping[str, Content]:
    """With a byte-order mark, without which Excel takes UTF-8 for its own code page."""
    tables = {"degrees.csv": degree_rows(document), "pairs.csv": pair_rows(document)}
    return {name: chain(["\ufeff"], as_csv(_marked(rows, document))) for name, rows in tables.items()}


def json_files(document: Document) -> Mapping[str, Content]:
    return {"data.json": as_json(document.sheets)}


def latex_files(document: Document) -> Mapping[str, Content]:
    from kcdb_site_gen.render.exports.latex import tables

    return {"tables.tex": tables(document)}


def svg_files(document: Document) -> Mapping[str, str]:
    return {
        f"{s.folder}graph.svg": s.graphs["equivalence"].standalone(_DRAFT * document.draft) for s in document.sheets
    }


def png_files(document: Document) -> Mapping[str, Content]:
    from vl_convert import svg_to_png

    return {name[:-3] + "png": svg_to_png(svg, ppi=300) for name, svg in svg_files(document).items()}


def pdf_files(document: Document) -> Mapping[str, Content]:
    from vl_convert import svg_to_pdf

    return {name[:-3] + "pdf": svg_to_pdf(svg) for name, svg in svg_files(document).items()}


def xlsx_files(document: Document) -> Mapping[str, Content]:
    from openpyxl import Workbook
    from openpyxl.cell import WriteOnlyCell

    if sum(len(s.labs) * (len(s.labs) - 1) // 2 for s in document.sheets) >= _SHEET_ROWS:
        raise ContentError(f"{document.id} has more pairs than a worksheet has rows; export it as csv")
    book = Workbook(write_only=True)
    for title, rows in (("Degrees of equivalence", degree_rows(document)), ("Pairs", pair_rows(document))):
        sheet = book.create_sheet(title)
        sheet.freeze_panes = "A2"
        for letter in "ABCDEFGHIJKLMNOP":
            sheet.column_dimensions[letter].width = 15
        for row in _marked(rows, document):
            cells = [WriteOnlyCell(sheet, float(v) if isinstance(v, Figure) else v) for v in row]  # type: ignore[arg-type]
            for cell, value in zip(cells, row, strict=True):
                if isinstance(value, Figure):
                    cell.number_format = ("0." + "0" * len(value.partition(".")[2])).rstrip(".")
                elif isinstance(value, str):
                    cell.data_type = "s"  # never a formula
            sheet.append(cells)
    file = io.BytesIO()
    book.save(file)
    return {"tables.xlsx": file.getvalue()}
