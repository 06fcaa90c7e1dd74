"""The degrees of equivalence of a point, and its matrix."""

from collections.abc import Sequence
from typing import NamedTuple

from kcdb_site_gen.model.evaluation import Degree
from kcdb_site_gen.model.names import distinct_slugs
from kcdb_site_gen.model.rounding import negated
from kcdb_site_gen.render.sentences.degrees import degree_notes, matrix_notes, u_min_notes
from kcdb_site_gen.render.tables.of_results import groups_of, linked_from
from kcdb_site_gen.render.tables.table import (
    EMPTY,
    Cell,
    Line,
    Matrix,
    Series,
    SpanningHeading,
    Table,
    number,
    rounded,
    side_by_side,
    tabulate,
    uncertainty,
    yes_no,
)
from kcdb_site_gen.render.text import Text, filled, lab_name, symbol
from kcdb_site_gen.render.typography import minus
from kcdb_site_gen.render.view import PointView


class DegreeColumns(NamedTuple):
    """All that a table can say of each degree of equivalence. Each format chooses from these."""

    lab: Series
    D: Series
    U: Series
    En: Series
    in_reference: Series
    linked_from: Series


def degree_cells(view: PointView, index: int) -> tuple[Cell, Cell]:
    """D and U of one of the view's degrees."""
    degree, display, inferred = view.degrees[index], view.degree_displays[index], view.point.inferred
    lab, (D_digits, U_digits) = degree.result.lab, view.texts[index]
    return (
        number(D_digits, display.number(degree.D), degree.outside, ("D", lab, "") in inferred),
        number(U_digits, display.number(degree.U), inferred=("U", lab, "") in inferred),
    )


def degree_columns(view: PointView, degrees: Sequence[Degree] | None = None) -> DegreeColumns:
    """For the degrees that are shown, unless others are given. One that is not shown has no figures."""
    degrees = view.degrees if degrees is None else degrees
    shown = {degree.result.key: degree_cells(view, i) for i, degree in enumerate(view.degrees)}
    figures = [shown.get(degree.result.key, (EMPTY, EMPTY)) for degree in degrees]
    unit = view.degree_display.unit
    return DegreeColumns(
        lab=Series("Laboratory", [lab_name(d.result.lab) for d in degrees]),
        D=Series(symbol("D_i", unit), [D for D, _ in figures]),
        U=Series(symbol("U_i", unit), [U for _, U in figures]),
        En=Series(symbol("E_n"), [rounded(d.En, 2) if d.result.in_equivalence else EMPTY for d in degrees]),
        in_reference=Series(
            "In\xa0" + symbol("x_R"), [yes_no(d.in_reference) if view.lists_contributors else "" for d in degrees]
        ),
        linked_from=linked_from((d.result for d in degrees), view),
    )


def degrees(view: PointView) -> Table:
    """The row of a laboratory has the address #degree-lab."""
    columns = degree_columns(view)
    slugs = distinct_slugs(view.labs)
    names = [Cell(lab_name(lab), anchor=f"degree-{slug}") for lab, slug in zip(view.labs, slugs, strict=True)]
    return side_by_side(
        "Degrees of equivalence",
        [Series("Laboratory", names), columns.D, columns.U, columns.En, columns.in_reference],
        [*degree_notes(view), filled("{} = {}/{}.", symbol("E_n"), symbol("D_i"), symbol("U_i"))],
        groups_of((d.result for d in view.degrees), view),
    )


def enlarged_uncertainties(view: PointView) -> Table:
    """The results that would need a larger u to agree without τ, with that u_min."""
    with_tau = any(degree.U_without_tau != degree.U for degree in view.degrees)
    rows: list[Line] = []
    for degree, display in zip(view.degrees, view.degree_displays, strict=True):
        if degree.outside_without_tau:
            D, U = degree.D, degree.U_without_tau
            figures = zip(display.degree(D, U), (D, U), strict=True)
            D_cell, U_cell = (number(digits, display.number(figure)) for digits, figure in figures)
            u, u_min = (uncertainty(figure, display) for figure in (degree.own_u, degree.u_min))
            rows.append([lab_name(degree.result.lab), D_cell, U_cell, u, u_min])
    names = ("D_i", "U_0" if with_tau else "U_i", "u", "u_min")
    headings = ["Laboratory", *(symbol(name, view.degree_display.unit) for name in names)]
    notes = [*degree_notes(view), *u_min_notes(with_tau)]
    return tabulate("The uncertainties with which the results would agree", headings, rows, notes)


def _matrix_rows(view: PointView) -> list[list[Cell]]:
    labs, slugs, inferred, display = view.labs, distinct_slugs(view.labs), view.point.inferred, view.pair_display
    rows = []
    for i, lab in enumerate(labs):
        D_i, U_i = degree_cells(view, i)
        rows.append([Cell(lab_name(lab)), D_i._replace(anchor=f"{slugs[i]}--"), U_i, *[EMPTY] * (2 * len(labs))])
    for pair in view.pairs():
        i, j, outside = pair.i, pair.j, pair.outside
        D, D_inferred = display.number(pair.D), ("D", labs[i], labs[j]) in inferred
        U = Cell(pair.U_text, display.number(pair.U), pair.U_text, inferred=("U", labs[i], labs[j]) in inferred)
        for row, column, value, digits in ((i, j, D, pair.D_text), (j, i, -D, negated(pair.D_text))):
            anchor = f"{slugs[row]}--{slugs[column]}"
            rows[row][3 + 2 * column] = Cell(minus(digits), value, digits, outside, D_inferred, anchor)
            rows[row][4 + 2 * column] = U
    return rows


def matrix(view: PointView) -> Matrix:
    """The D of laboratories a and b has the address #a--b, and that of a against the reference value #a--."""
    groups = [degree.result.group for degree in view.degrees]
    # The unit stands in the note, unless there are two.
    unit, pair_unit = (view.degree_display.unit, view.pair_display.unit) if view.pairs_stay_absolute else ("", "")
    of_pair = [symbol("D_ij", pair_unit), symbol("U_ij", pair_unit)]
    corner = filled("Lab {} ↓ {} →", symbol("i"), symbol("j"))
    titles = [Text("Reference"), *map(lab_name, view.labs)]
    return Matrix(
        caption=Text("Matrix of equivalence"),
        headings=[corner, symbol("D_i", unit), symbol("U_i", unit), *of_pair * len(view.labs)],
        rows=_matrix_rows(view),
        notes=matrix_notes(view),
        spanning=[SpanningHeading(Text(), 1), *(SpanningHeading(title, 2) for title in titles)],
        group_starts=frozenset(i for i in range(1, len(groups)) if groups[i] != groups[i - 1]),
    )


def pairs_of(whole: Table, labs: range, headings: Sequence[str], corner: str = "") -> Table:
    """The part of a matrix that compares every laboratory with those in `labs`.

    `headings` are those of the first column, of each D and of each U. `corner` stands above the first.
    """
    first, *D_and_U = map(Text, headings)
    return Table(
        caption=whole.caption,
        headings=[first, *D_and_U * len(labs)],
        rows=[[row[0], *row[3 + 2 * labs.start : 3 + 2 * labs.stop]] for row in whole.rows],
        spanning=[SpanningHeading(Text(corner), 1), *whole.spanning[2 + labs.start : 2 + labs.stop]],
    )
