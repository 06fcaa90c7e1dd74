"""The files that a reader can take away. Numbers are unrounded; columns named _text are as shown."""

import csv
import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import chain, islice

from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.model.names import spreadsheet_text
from kcdb_site_gen.render.data.evaluation import as_json
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.view import DRAFT, PointView

Rows = Iterator[Sequence[object]]


class Digits(str):
    """A rounded number. It is kept as text for its digits, but is no name to be guarded."""


def _text_heads(document: Document) -> list[str]:
    relative = ["D_relative_text", "U_relative_text", "relative_unit"] * any(s.relative for s in document.views)
    return ["D_text", "U_text", "display_unit", *relative, *["coverage"] * any(s.half_widths for s in document.views)]


def _texts(view: PointView, D: float, U: float, shown: tuple[str, str], heads: Sequence[str]) -> list[object]:
    figures = [*map(Digits, view.all_texts(D, U, shown))]
    relative = [*figures[2:], view.relative.unit] if view.relative else [None] * 3 * ("relative_unit" in heads)
    return [*figures[:2], view.display.unit, *relative, *[view.point.evaluation.coverage] * ("coverage" in heads)]


def degree_rows(document: Document) -> Rows:
    heads = _text_heads(document)
    yield [*"point lab group date value u in_reference x_R u_R D U En unit".split(), *heads]  # noqa: SIM905
    for view in document.views:
        reference, unit = view.point.evaluation.reference, view.config.unit
        for d, texts in zip(view.degrees, view.texts, strict=True):
            r = d.result
            x_R = r.own_reference or ((None, None) if view.per_result else (reference.value, reference.u))
            yield [
                *(view.point.name, r.lab, r.group, r.date and r.date.text, *r.reported),
                *("yes" if d.in_reference else "no", *x_R, d.D, d.U, d.En, unit),
                *_texts(view, d.D, d.U, texts, heads),
            ]


def pair_rows(document: Document) -> Rows:
    heads = _text_heads(document)
    yield ["point", "i", "j", "D", "U", "unit", *heads]
    for view in document.views:
        name, labs, unit = view.point.name, view.labs, view.config.unit
        for p in view.pairs():
            texts = _texts(view, p.D, p.U, (p.D_text, p.U_text), heads)
            yield [name, labs[p.i], labs[p.j], p.D, p.U, unit, *texts]


def marked(rows: Rows, document: Document) -> Rows:
    if not document.draft:
        return rows
    return ([*row, DRAFT if number else "status"] for number, row in enumerate(rows))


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
    return {name: chain(["\ufeff"], as_csv(marked(rows, document))) for name, rows in tables.items()}


def json_files(document: Document) -> Mapping[str, Content]:
    return {"data.json": as_json(document.views)}
