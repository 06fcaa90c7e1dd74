"""The CSV and JSON files. Numbers are unrounded, and columns named _text are as shown."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.model.names import spreadsheet_text
from kcdb_site_gen.model.results import Result
from kcdb_site_gen.render.data.evaluation import as_json
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.tables.table import yes_no
from kcdb_site_gen.render.view import DRAFT, PointView, both_texts

Rows = Iterator[Sequence[object]]

_DEGREE_FIGURES = ("point", "lab", "group", "date", "value", "u", "in_reference", "x_R", "u_R", "D", "U", "En", "unit")
_TEXTS = ("D_text", "U_text", "display_unit")
DEGREE_HEADINGS = (*_DEGREE_FIGURES, *_TEXTS)
"""The columns that every degrees.csv has."""


class Digits(str):
    """A rounded number. It is text, to keep its last zeros, but its minus sign needs no guard against formulas."""


def _text_headings(document: Document) -> list[str]:
    headings = list(_TEXTS)
    if any(view.relative for view in document.views):
        headings += ["D_relative_text", "U_relative_text", "relative_unit"]
    if any(view.half_widths for view in document.views):
        headings.append("coverage")
    return headings


def _text_cells(view: PointView, texts: Sequence[str], headings: Sequence[str]) -> list[object]:
    """The cells under `_text_headings`. `texts` are D and U, and then the relative ones if there are any."""
    D, U, *relative = map(Digits, texts)
    cells: list[object] = [D, U, view.display.unit]
    if relative:
        cells += [*relative, view.degree_display.unit]
    elif "relative_unit" in headings:
        cells += [None, None, None]
    if "coverage" in headings:
        cells.append(view.point.evaluation.coverage)
    return cells


def _reference_of(view: PointView, result: Result) -> Sequence[float | None]:
    """The reference value that the result is compared with, and its u."""
    evaluation = view.point.evaluation
    if view.per_result:
        return evaluation.own_reference(result) or (None, None)
    return evaluation.reference.value, evaluation.reference.u


def degree_rows(document: Document) -> Rows:
    """The headings, and then a row for each degree of equivalence."""
    headings = _text_headings(document)
    yield [*_DEGREE_FIGURES, *headings]
    for view in document.views:
        for degree, texts, shown in zip(view.degrees, view.texts, view.degree_displays, strict=True):
            result = degree.result
            yield [
                view.point.name,
                result.lab,
                result.group,
                result.date.text if result.date else None,
                *result.reported,
                yes_no(degree.in_reference),
                *_reference_of(view, result),
                degree.D,
                degree.U,
                degree.En,
                view.config.unit,
                *_text_cells(view, both_texts(degree.D, degree.U, texts, shown, view.display), headings),
            ]


def pair_rows(document: Document) -> Rows:
    """The headings, and then a row for each pair of laboratories."""
    headings = _text_headings(document)
    yield ["point", "i", "j", "D", "U", "unit", *headings]
    for view in document.views:
        name, labs, unit = view.point.name, view.labs, view.config.unit
        for pair in view.pairs():
            texts = both_texts(pair.D, pair.U, (pair.D_text, pair.U_text), view.pair_display, view.display)
            yield [name, labs[pair.i], labs[pair.j], pair.D, pair.U, unit, *_text_cells(view, texts, headings)]


def marked(rows: Rows, document: Document) -> Rows:
    """With the columns `status`, `stage` and `issued`, as far as the comparison is a draft or has those settings."""
    marks = {"status": DRAFT if document.draft else "", "stage": document.stage, "issued": str(document.issued or "")}
    marks = {heading: text for heading, text in marks.items() if text}
    if not marks:
        return rows
    return ([*row, *(marks.values() if number else marks)] for number, row in enumerate(rows))


def as_csv(rows: Iterable[Sequence[object]]) -> Iterator[str]:
    """In pieces of 5000 rows. Text is guarded against being taken for a formula, and `Digits` are not."""
    remaining = iter(rows)
    while batch := list(islice(remaining, 5000)):
        text = io.StringIO()
        guarded = ([spreadsheet_text(cell) if type(cell) is str else cell for cell in row] for row in batch)
        csv.writer(text, lineterminator="\n").writerows(guarded)
        yield text.getvalue()


def csv_files(document: Document) -> Mapping[str, Content]:
    """With a byte-order mark, without which Excel takes UTF-8 for its own code page."""
    tables = {"degrees.csv": degree_rows(document), "pairs.csv": pair_rows(document)}
    return {name: chain(["\ufeff"], as_csv(marked(rows, document))) for name, rows in tables.items()}


def json_files(document: Document) -> Mapping[str, Content]:
    return {"data.json": as_json(document.views)}
