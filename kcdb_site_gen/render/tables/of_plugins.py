"""What a plugin changed at a point."""

from kcdb_site_gen.model.evaluation import Step
from kcdb_site_gen.model.magnitude import readable
from kcdb_site_gen.model.results import Result
from kcdb_site_gen.model.rounding import Display, significant
from kcdb_site_gen.render.tables.table import Line, Table, number, rounded, tabulate
from kcdb_site_gen.render.tables.typed import result_cells
from kcdb_site_gen.render.text import lab_name, symbol
from kcdb_site_gen.render.typography import over, written
from kcdb_site_gen.render.view import PointView

_MOST_COVARIANCES = 200


def _state(result: Result | None, display: Display) -> str:
    if result is None:
        return "none"
    roles = []
    if result.in_reference:
        roles.append("in the reference value")
    if result.in_equivalence:
        roles.append("shown")
    x, u = result_cells(result, display)
    return f"x = {x.text}, u = {u.text}; {' and '.join(roles) or 'does not count'}"


def changes(step: Step, view: PointView) -> Table:
    display = view.typed_display

    def row(result: Result, before: Result | None, after: Result | None) -> Line:
        return [lab_name(result.lab), result.group, _state(before, display), _state(after, display)]

    rows = [row(result, None, result) for result in step.added]
    rows += [row(before, before, after) for before, after in step.changed]
    rows += [row(result, result, None) for result in step.removed]
    note = "" if display.unit == view.config.unit else f"The figures are in {display.unit}."
    return tabulate("Changed results", ["Laboratory", "Comparison", "Before", "After"], rows, [note])


def _squared(unit: str) -> str:
    if not written(unit):
        return ""
    return f"{unit}²" if unit.isalpha() else f"({unit})²"


def _over(squared_unit: str) -> str:
    """A square needs no further brackets, unless a power of ten stands before it."""
    return over("", squared_unit) if squared_unit[:1].isdigit() or not squared_unit else f" / {squared_unit}"


def covariances(step: Step, view: PointView) -> Table:
    shown = step.covariances[:_MOST_COVARIANCES]
    # A square has twice as many zeros as the uncertainties that it comes from.
    squared = Display(_squared(view.typed_display.unit), 2 * view.typed_display.power)
    display = readable(squared, max((abs(covariance) for _, _, covariance in shown), default=0))
    rows: list[Line] = []
    for a, b, covariance in shown:
        if a.u and b.u:
            V = display.number(covariance)
            r = covariance / (a.u * b.u)
            rows.append([lab_name(a.lab), lab_name(b.lab), number(significant(V, 3), V), rounded(r, 3)])
    headings = ["Laboratory " + symbol("i"), "Laboratory " + symbol("j")]
    headings += [symbol("V_ij") + _over(display.unit), symbol("r_ij")]
    note = f"The first {_MOST_COVARIANCES} are listed." if len(step.covariances) > _MOST_COVARIANCES else ""
    return tabulate("Added covariances", headings, rows, [note])
