"""The tables of travelling standards and of links."""

from collections.abc import Sequence

from kcdb_site_gen.model.evaluation import FitParameter
from kcdb_site_gen.model.fits import Artefact, Circulation, Link, Measured, Run
from kcdb_site_gen.model.magnitude import readable
from kcdb_site_gen.model.rounding import Display, text, to_digits
from kcdb_site_gen.model.units import exact
from kcdb_site_gen.render.sentences.evaluation import fit_test_sentence
from kcdb_site_gen.render.tables.table import EMPTY, Cell, Line, Section, Table, measured, number, rounded, tabulate
from kcdb_site_gen.render.tables.typed import typed
from kcdb_site_gen.render.text import filled, lab_name, per, symbol
from kcdb_site_gen.render.typography import written
from kcdb_site_gen.render.view import PointView


def _cells(figure: Measured | None, display: Display) -> Sequence[Cell]:
    return measured(figure.value, figure.u, display) if figure else (EMPTY, EMPTY)


def _name(artefact: Artefact) -> str:
    return artefact.name or "The artefact"


def _date_of_value(artefact: Artefact) -> str:
    if artefact.date:
        return str(artefact.date)
    return f"before {artefact.steps[0][0]}" if artefact.steps else ""


def _per_year(unit: str) -> str:
    if not written(unit):
        return "year⁻¹"
    return f"{unit}/year" if unit.isalpha() else f"({unit})/year"


def _display(view: PointView, circulation: Circulation, in_our_unit: Display) -> Display:
    return view.raw_display(circulation.group, float(circulation.artefacts[0].runs[0].u)) or in_our_unit


def artefacts(view: PointView, circulation: Circulation) -> Table:
    """The reference value and drift of each artefact. It has no rows if there is neither."""
    display = _display(view, circulation, view.display)
    references: dict[str, Measured] = {}
    if circulation.group == view.config.id:
        references = {value.artefact.name: value.reference for value in view.point.artefacts}
    rows: list[Line] = []
    if references or any(artefact.drift for artefact in circulation.artefacts):
        for artefact in circulation.artefacts:
            date = _date_of_value(artefact) if references else ""
            reference = _cells(references.get(artefact.name), display)
            rows.append([_name(artefact), *reference, date, *_cells(artefact.drift, display)])
    unit, yearly = display.unit, _per_year(display.unit)
    headings = ["Artefact", symbol("x_R", unit), symbol("u_R", unit), "Date", "Drift\xa0" + symbol("b", yearly)]
    headings.append(filled("{}({}){}", symbol("u"), symbol("b"), per(yearly)))
    return tabulate("Artefacts", headings, rows)


def steps(view: PointView, circulation: Circulation) -> Table:
    display = _display(view, circulation, view.display)
    rows: list[Line] = [
        [_name(artefact), str(date), *_cells(size, display)]
        for artefact in circulation.artefacts
        for date, size in artefact.steps
    ]
    return tabulate("Steps", ["Artefact", "From", "Step" + per(display.unit), symbol("u", display.unit)], rows)


def _measurement(run: Run, corrects: bool, display: Display) -> Line:
    """The corrections go as far as the value, or to the second digit of its u."""
    value, u = typed(run.value, run.u, display)
    corrections = [EMPTY, EMPTY, EMPTY]
    if corrects:
        decimals = max(len(value.digits.partition(".")[2]), 1 - run.u.adjusted() - display.power)
        figures = (*run.correction, run.corrected)
        corrections = [rounded(display.number(figure), decimals) for figure in figures]
    return [lab_name(run.lab), run.date, value, u, *corrections, "monitors only" if run.monitor else ""]


def measurements(view: PointView, circulation: Circulation) -> Table:
    """Each measurement as typed, with its correction."""
    display = _display(view, circulation, view.typed_display)
    lines: list[Line] = []
    for artefact in circulation.artefacts:
        if len(circulation.artefacts) > 1:
            lines.append(Section(artefact.name))
        lines += [_measurement(run, circulation.corrects, display) for run in artefact.runs]
    unit = display.unit
    headings = ["Laboratory", "Date", symbol("y", unit), symbol("u", unit), symbol("c", unit)]
    headings.append(filled("{}({}){}", symbol("u"), symbol("c"), per(unit)))
    headings.append(filled("({}\xa0+\xa0{}){}", symbol("y"), symbol("c"), per(unit)))
    return tabulate("Measurements", [*headings, "Remarks"], lines)


def linking_labs(view: PointView, link: Link) -> Table:
    """The factor or offset of each linking laboratory."""
    display = view.link_display(link)
    rows: list[Line] = [
        [lab_name(one.lab), *measured(one.value, one.u, display), rounded(one.weight, 3)] for one in link.labs
    ]
    headings = ["Linking laboratory", link.noun.capitalize() + per(display.unit), symbol("u", display.unit), "Weight"]
    return tabulate(f"The {link.noun}s of {link.group}", headings, rows)


def _parameter(parameter: FitParameter) -> Line:
    if parameter.u is None:
        display = Display(parameter.unit)
        digits = text(to_digits(exact(parameter.value), 6).normalize()) if parameter.value else "0"
        figures = (number(digits, parameter.value), EMPTY)
    else:
        display = readable(Display(parameter.unit), parameter.u)
        figures = measured(parameter.value, parameter.u, display)
    return [parameter.name, symbol(parameter.symbol), *figures, written(display.unit)]


def parameters(view: PointView) -> Table:
    """What an estimator has fitted, with the test of its fit; no rows for most estimators."""
    rows = [_parameter(parameter) for parameter in view.point.evaluation.reference.parameters]
    headings = ["Parameter", "Symbol", "Value", "Standard uncertainty", "Unit"]
    return tabulate("The fit", headings, rows, [fit_test_sentence(view.point)])
