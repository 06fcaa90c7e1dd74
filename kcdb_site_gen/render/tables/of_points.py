"""The tables that span the points of a comparison."""

from collections.abc import Callable, Sequence

from kcdb_site_gen.model.fits import Link
from kcdb_site_gen.model.results import Result
from kcdb_site_gen.render.points import Points
from kcdb_site_gen.render.sentences.degrees import degree_notes, what_U_is
from kcdb_site_gen.render.sentences.evaluation import p_value
from kcdb_site_gen.render.sentences.fits import origin_phrase
from kcdb_site_gen.render.tables.of_degrees import degree_cells
from kcdb_site_gen.render.tables.table import (
    EMPTY,
    Cell,
    Line,
    Section,
    Series,
    Table,
    Under,
    measured,
    number,
    rounded,
    side_by_side,
    tabulate,
    uncertainty,
    yes_no,
)
from kcdb_site_gen.render.tables.typed import result_cells
from kcdb_site_gen.render.text import Text, filled, lab_name, per, symbol, unbroken
from kcdb_site_gen.render.typography import written
from kcdb_site_gen.render.view import PointView

Naming = Callable[[PointView], str]
"""Gives the text that stands for a point. A page makes it a link."""


def _label(view: PointView) -> str:
    return unbroken(view.label)


def _shared_unit(units: Sequence[str]) -> tuple[str, Series]:
    """The unit for the headings if all rows have one, and otherwise a column with the unit of each row."""
    shared = len(set(units)) == 1
    return units[0] if shared else "", Series("Unit", ["" if shared else written(unit) for unit in units])


def _p(p: float | None) -> Cell:
    return EMPTY if p is None else number(p_value(p), p)


def _cutoff(view: PointView) -> Cell:
    cutoff = view.point.evaluation.reference.cutoff
    return EMPTY if cutoff is None else number(view.cutoff_digits, view.display.number(cutoff))


def reference_columns(points: Points, from_markdown: Callable[[str], str], name: Naming = _label) -> list[Series]:
    """A row for each point. `from_markdown` gives the measurands their styles."""
    views, config = points.views, points.report.config
    unit, units = _shared_unit([view.display.unit for view in views])
    references = [view.point.evaluation.reference for view in views]
    figures = [
        (EMPTY, EMPTY) if view.per_result else measured(reference.value, reference.u, view.display)
        for view, reference in zip(views, references, strict=True)
    ]
    tests = [view.point.consistency for view in views]
    measurands = [view.config.measurand for view in views]
    origins = ["Each laboratory’s own" if view.per_result else origin_phrase(view.point).strip() for view in views]
    return [
        Series(config.point_name, [name(view) for view in views]),
        Series("Measurand", ["" if source == config.measurand else from_markdown(source) for source in measurands]),
        Series(symbol("x_R", unit), [value for value, _ in figures]),
        Series(symbol("u_R", unit), [u for _, u in figures]),
        Series(symbol("τ", unit), [uncertainty(v.point.evaluation.reference.tau or None, v.display) for v in views]),
        Series("Cut-off" + per(unit), [_cutoff(view) for view in views]),
        units,
        Series("Reference value", origins),
        Series("Laboratories", [number(str(len(view.labs))) for view in views]),
        Series(filled("{} of {}²", symbol("p"), symbol("χ")), [_p(test.p) for test in tests]),
        Series("Consistent", ["" if test.passed is None else yes_no(test.passed) for test in tests]),
    ]


def reference_values(points: Points, from_markdown: Callable[[str], str]) -> Table:
    return side_by_side("Reference values", reference_columns(points, from_markdown))


def normalized_errors(points: Points, name: Naming = _label) -> Table:
    def cell(view: PointView, index: int | None) -> Cell:
        return EMPTY if index is None else rounded(view.degrees[index].En, 2, view.degrees[index].outside)

    rows: list[Line] = [[lab_name(lab), *map(cell, points.views, indices)] for lab, indices in points.labs.items()]
    note = filled("A laboratory has none where it has no result, or where {} is zero.", symbol("U"))
    caption = symbol("E_n") + " of each laboratory at each point"
    return tabulate(caption, ["Laboratory", *map(name, points.views)], rows, [note])


def degrees(points: Points, name: Naming = _label) -> Table:
    """D and U of each laboratory at each point."""
    rows: list[Line] = []
    for lab, indices in points.labs.items():
        row: list[Cell | str] = [lab_name(lab)]
        for view, index in zip(points.views, indices, strict=True):
            row += (EMPTY, EMPTY) if index is None else degree_cells(view, index)
        rows.append(row)
    headings = [
        Under(name(view), [symbol(letter, view.degree_display.unit) for letter in ("D_i", "U_i")])
        for view in points.views
    ]
    notes = dict.fromkeys([what_U_is(points.views), *(note for view in points.views for note in degree_notes(view))])
    return tabulate("Degrees of equivalence at each point", ["Laboratory", *headings], rows, notes)


def degrees_by_lab(points: Points, labs: Sequence[str]) -> Table:
    """The figures of `degrees` for these laboratories, with a row for each point."""
    units = {view.degree_display.unit for view in points.views}
    lines: list[Line] = []
    for lab in labs:
        lines.append(Section(lab_name(lab)))
        for view, index in zip(points.views, points.labs[lab], strict=True):
            if index is not None:
                unit = written(view.degree_display.unit) if len(units) > 1 else ""
                lines.append([view.label, *degree_cells(view, index), unit])
    unit = next(iter(units)) if len(units) == 1 else ""
    headings = [points.report.config.point_name, symbol("D_i", unit), symbol("U_i", unit), "Unit"]
    return tabulate("Degrees of equivalence at each point", headings, lines)


def _results_by_row(points: Points) -> dict[tuple[str, str, int], dict[PointView, Result]]:
    """The results that count, by comparison, laboratory and number: a laboratory may have two at one point."""
    rows: dict[tuple[str, str, int], dict[PointView, Result]] = {}
    for view in sorted(points.views, key=lambda view: -len(view.labs)):
        for degree in view.point.evaluation.counted:
            group, lab, count = degree.result.group, points.name_of(degree), 0
            while view in rows.setdefault((group, lab, count), {}):
                count += 1
            rows[group, lab, count][view] = degree.result
    return rows


def results(points: Points, name: Naming = _label) -> Table:
    """x and u of each laboratory at each point."""
    rows = _results_by_row(points)
    groups = list(dict.fromkeys(group for group, _, _ in rows))
    lines: list[Line] = []
    for group in groups:
        if groups != [points.report.config.id]:
            lines.append(Section(group))
        for (row_group, lab, _), by_point in rows.items():
            if row_group == group:
                pairs = (
                    result_cells(by_point[v], v.typed_display) if v in by_point else ("", "") for v in points.views
                )
                lines.append([lab_name(lab), *(cell for pair in pairs for cell in pair)])
    headings = [
        Under(name(view), [symbol(letter, view.typed_display.unit) for letter in ("x_i", "u_i")])
        for view in points.views
    ]
    notes: list[str] = [filled("{} is the standard uncertainty of the result {}.", symbol("u_i"), symbol("x_i"))]
    if any(c.corrects for view in points.views for c in view.point.evaluation.inputs.circulations):
        notes.append("The results are corrected to the artefact and date of each reference value.")
    if len(groups) > 1:
        notes.append("Those of a linked comparison are given as linked.")
    if any(not result.counts for view in points.views for result in view.results):
        notes.append("A result that neither contributes nor has a degree of equivalence is left out.")
    return tabulate("Results at each point", ["Laboratory", *headings], lines, notes)


def link_factors(points: Points, group: str, name: Naming = _label) -> Table:
    """The factor or offset of one link at each point, and that of each linking laboratory."""
    links: dict[PointView, Link] = {v: link for v in points.views for link in v.point.links if link.group == group}
    labs = list(dict.fromkeys(one.lab for link in links.values() for one in link.labs))
    unit, units = _shared_unit([view.link_display(link).unit for view, link in links.items()])
    rows: list[Line] = []
    for (view, link), row_unit in zip(links.items(), units.cells, strict=True):
        display = view.link_display(link)
        by_lab = {one.lab: measured(one.value, one.u, display) for one in link.labs}
        figures = [*measured(*link.mean, display), *(cell for lab in labs for cell in by_lab.get(lab, ("", "")))]
        test = link.agreement
        agreement = (EMPTY, "") if test.p is None else (_p(test.p), yes_no(not test.failed))
        rows.append([name(view), row_unit, *figures, *agreement])
    noun = " or ".join(dict.fromkeys(link.noun for link in links.values()))
    pair = [Text(noun.capitalize(), per(unit)), symbol("u", unit)]
    headings: list[str | Under] = [points.report.config.point_name, "Unit", Under("Used", pair)]
    headings += [*(Under(lab_name(lab), pair) for lab in labs), filled("{} of {}²", symbol("p"), symbol("χ")), "Agree"]
    note = filled("{} is the standard uncertainty.", symbol("u"))
    return tabulate(f"The {noun} of {group} at each point", headings, rows, [note])
