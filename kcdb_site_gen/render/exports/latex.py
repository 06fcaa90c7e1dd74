"""tables.tex: the tables that span a comparison's points, and each point's degrees of equivalence and matrix."""

from collections.abc import Iterator, Mapping

from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.sentences.degrees import absolute_pairs_note, half_width_note
from kcdb_site_gen.render.sentences.evaluation import interval_texts, reference_remarks
from kcdb_site_gen.render.sentences.fits import origin_phrase
from kcdb_site_gen.render.tables.as_latex import escaped, inline, table_latex
from kcdb_site_gen.render.tables.catalogue import link_name
from kcdb_site_gen.render.tables.of_degrees import degree_columns, pairs_of
from kcdb_site_gen.render.tables.table import Table, in_parts, side_by_side
from kcdb_site_gen.render.text import joined, symbol
from kcdb_site_gen.render.typography import after_number, written
from kcdb_site_gen.render.view import HALF_WIDTH, PointView

_PAIRS_ACROSS = 4


def _reference(view: PointView) -> str:
    if view.per_result:
        return "each against the laboratory's own reference value"
    value, u = view.reference
    unit = "~" + escaped(after_number(view.display.unit).lstrip()) if written(view.display.unit) else ""
    phrase = rf"with $x_\mathrm{{R}} = {value}${unit}"
    if origin := origin_phrase(view.point):
        phrase += escaped(origin)
    if interval := interval_texts(view).get("x_R"):
        phrase += rf" (95~\% interval: ${interval[0]}$ to ${interval[1]}${unit})"
    return rf"{phrase} and $u_\mathrm{{R}} = {u}${unit}"


def _notes(view: PointView) -> str:
    notes = ""
    if view.relative:
        notes += f" $D$ and $U$ are {escaped(view.fractions)}."
    if view.half_widths:
        notes += f" $U$ is {escaped(HALF_WIDTH)}."
    return notes


def _degrees(view: PointView, name: str) -> str:
    columns = degree_columns(view)
    table = side_by_side("Degrees of equivalence", [columns.lab, columns.D, columns.U], keep_empty=True)
    caption = f"{table.caption} in {name} ({escaped(view.point.evaluation.coverage)}), {_reference(view)}."
    remarks = reference_remarks(view)
    return table_latex(table, caption + _notes(view) + (escaped(remarks) if remarks else ""))


def _matrix(view: PointView, matrix: Table, name: str) -> Iterator[str]:
    """In parts that fit across a page."""
    unit = view.pair_display.unit
    in_unit = f", in~{escaped(unit)}" if written(unit) else ""
    notes = _notes(view)
    if view.pairs_stay_absolute:
        notes = " " + inline(joined([absolute_pairs_note(view), half_width_note(view)]))
    headings = ["Laboratory " + symbol("i"), symbol("D_ij"), symbol("U_ij")]
    for start in range(0, len(view.labs), _PAIRS_ACROSS):
        labs = range(start, min(start + _PAIRS_ACROSS, len(view.labs)))
        caption = f"{matrix.caption} of {name}, laboratories $j$ = {start + 1} to {labs.stop}{in_unit}."
        yield table_latex(pairs_of(matrix, labs, headings), caption + notes)


def _across_points(document: Document, name: str) -> Iterator[str]:
    tables = document.catalogue.across()
    links = map(link_name, document.points.linked_by_raw_results)
    for key in ("reference-values", "results", "degrees", *links):
        if key not in tables:
            continue
        parts = in_parts(tables[key], 2 * _PAIRS_ACROSS)
        for number, part in enumerate(parts, 1):
            which = f", part {number} of {len(parts)}" if len(parts) > 1 else ""
            caption = f"{inline(part.caption)} in {name}{which}. {inline(joined(part.notes))}"
            yield table_latex(part, caption.strip())


def _tables(document: Document) -> Iterator[str]:
    yield "% To \\input in a document that has \\usepackage{booktabs,longtable}.\n"
    yield "% Names in other scripts than Latin need their fonts too.\n\n"
    comparison = f"{document.id} [{document.status}]" if document.status else document.id
    yield from _across_points(document, escaped(comparison))
    for view in document.views:
        name = escaped(f"{comparison} at {view.label}" if view.label else comparison)
        yield _degrees(view, name)
        if matrix := document.catalogue.of_point(view).get("matrix"):
            yield from _matrix(view, matrix, name)
        elif view.labs:
            yield "% The matrix is too large to print; see pairs.csv.\n\n"


def files(document: Document) -> Mapping[str, Iterator[str]]:
    return {"tables.tex": _tables(document)}
