"""The tables of a point's diagnostics page."""

from collections.abc import Iterable
from urllib.parse import quote

from kcdb_site_gen.model.evaluation import AuditedFigure, Degree, Evaluation
from kcdb_site_gen.model.guidance import Guidance
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.render.sentences.degrees import half_width_note
from kcdb_site_gen.render.sentences.evaluation import VERDICTS, p_value
from kcdb_site_gen.render.sentences.fits import origin_phrase
from kcdb_site_gen.render.tables.of_degrees import degree_cells
from kcdb_site_gen.render.tables.of_results import groups_of
from kcdb_site_gen.render.tables.table import (
    EMPTY,
    Cell,
    Line,
    Series,
    Table,
    measured,
    number,
    rounded,
    side_by_side,
    tabulate,
    uncertainty,
)
from kcdb_site_gen.render.text import Text, bold, filled, joined, lab_name, link, mentioning_labs, per, symbol
from kcdb_site_gen.render.typography import minus
from kcdb_site_gen.render.view import PointView

_TESTS = {
    "homogeneity": ("Cochran", "Q", 2),
    "symmetry": ("Miao, Gel and Gastwirth", "T", 2),
    "normality": ("Shapiro and Wilk", "W", 3),
}
"""The authors of each test, the letter of its statistic, and how many decimals that gets."""


def doi_link(doi: str) -> Text:
    address = quote(doi, safe="/%:;()")  # One that was copied from an address bar is quoted already.
    return link(f"doi:{doi}", f"https://doi.org/{address}") if doi else Text()


def _origin_note(view: PointView) -> str:
    origin = origin_phrase(view.point)
    return f"The figures are those{origin}." if origin else ""


def _remarks(degree: Degree) -> Text:
    hidden = "" if degree.result.in_equivalence else "Contributes, but is not shown."
    return mentioning_labs(f"{hidden} {degree.result.reason}".strip())


def _shifts(view: PointView) -> list[Cell]:
    """How far the reference value moves without each result, to the place of u_R."""
    evaluation, alternatives = view.point.evaluation, view.point.alternatives
    if isinstance(alternatives.shifts, str):
        return [EMPTY for _ in evaluation.counted]
    cells = {r.key: measured(shift, evaluation.reference.u, view.display)[0] for r, shift in alternatives.shifts}
    return [cells.get(degree.result.key, EMPTY) for degree in evaluation.counted]


def weights(view: PointView) -> Table:
    display, counted = view.display, view.point.evaluation.counted
    if view.per_result:
        u_of_D = filled("{}({}){}", symbol("u"), symbol("D_i"), per(display.unit))
        x_heading, u_heading = symbol("D_i", display.unit), u_of_D
        figures = [measured(d.D, d.u_D, display) for d in counted]
    else:
        x_heading, u_heading = symbol("x_i", display.unit), symbol("u_i", display.unit)
        figures = [measured(d.result.value, d.result.u, display) for d in counted]
    weight_cells = [rounded(d.weight, 3) if view.lists_contributors else EMPTY for d in counted]
    columns = [
        Series("Laboratory", [lab_name(d.result.lab) for d in counted]),
        Series(x_heading, [x for x, _ in figures]),
        Series(u_heading, [u for _, u in figures]),
        Series("Weight " + symbol("w_i"), weight_cells),
        Series(symbol("E_n"), [rounded(d.En, 2, d.outside) for d in counted]),
        Series("Normalized error", [rounded(d.normalized_error, 1) for d in counted]),
        Series("Change without it" + per(display.unit), _shifts(view)),
        Series("Remarks", [_remarks(d) for d in counted]),
    ]
    D = symbol("D_i")
    notes = [
        filled("{} = {}/{}.", symbol("E_n"), D, symbol("U_i")),
        filled("The normalized error is |{}|/{}({}).", D, symbol("u"), D),
        half_width_note(view),
        _origin_note(view),
    ]
    has_weights = any(cell.text for cell in weight_cells)
    caption = "Weights and normalized errors" if has_weights else "Normalized errors"
    return side_by_side(caption, columns, notes, groups_of((d.result for d in counted), view))


def estimators(view: PointView) -> Table:
    """What each estimator gives for the same results."""
    alternatives, used = view.point.alternatives, view.point.evaluation.reference
    rows: list[Line] = []
    for title, reference in alternatives.estimators.items():
        if isinstance(reference, str):
            rows.append([title, "", "", "", f"Not possible: {reference}."])
        elif not reference.per_result:
            figures = [*measured(reference.value, reference.u, view.display), uncertainty(reference.tau, view.display)]
            rows.append([title, *figures, "used here" if reference is used else ""])
    names = ("D", "u", "τ") if view.per_result else ("x_R", "u_R", "τ")
    headings = ["Estimator", *(symbol(name, view.display.unit) for name in names), "Remarks"]
    note = "The hierarchical model is fitted only where it is the comparison’s own."
    return tabulate("Estimators", headings, rows, [_origin_note(view), note])


def posteriors(view: PointView) -> Table:
    """The estimates of a Bayesian model with their 95 % intervals; no rows for another estimator."""
    display, reference = view.display, view.point.evaluation.reference
    rows: list[Line] = []
    if view.point.evaluation.posteriors and reference.interval:
        figures = [measured(x, reference.u, display)[0] for x in (reference.value, *reference.interval)]
        rows.append([symbol("x_R", display.unit), *figures])
    if view.point.evaluation.posteriors and reference.tau_interval:
        tau = reference.tau or 0
        ends = [measured(end, tau, display)[0] for end in reference.tau_interval]
        rows.append([symbol("τ", display.unit), uncertainty(tau, display), *ends])
    return tabulate("Posteriors", ["Quantity", "Estimate", "95\xa0% from", "to"], rows)


def estimator_tests(view: PointView) -> Table:
    """The tests of the NIST Decision Tree; no rows where they cannot be made."""
    guidance = view.point.guidance
    rows: list[Line] = []
    for name, test in guidance.tests.items() if isinstance(guidance, Guidance) else ():
        authors, letter, decimals = _TESTS[name]
        if test.rejects:
            verdict = "rejected"
        elif test.can_reject:
            verdict = "not rejected"
        else:
            verdict = "too few results"
        p = number(p_value(test.p), test.p)
        statistic = symbol(letter) + f"\xa0=\xa0{minus(fixed(test.statistic, decimals))}"
        rows.append([name.capitalize(), verdict, p, rounded(test.level, 2), statistic, authors])
    headings = ["Test of", "Verdict", symbol("p"), "Rejects below", "Statistic", "After"]
    return tabulate("Tests for the choice of an estimator", headings, rows)


def full_propagation(view: PointView) -> Table:
    """The degrees of equivalence whose digits would change if covariances entered every figure."""
    full = view.point.alternatives.full
    rows: list[Line] = []
    for index, degree in enumerate(full.degrees if isinstance(full, Evaluation) else ()):
        display = view.degree_displays[index]
        D, U = display.degree(degree.D, degree.U)
        if view.texts[index] != (D, U):
            now = [cell._replace(outside=False, inferred=False) for cell in degree_cells(view, index)]
            then = [number(D, display.number(degree.D)), number(U, display.number(degree.U))]
            rows.append([lab_name(degree.result.lab), *now, *then])
    unit = view.degree_display.unit
    headings = [symbol(name, unit) + f", {way}" for way in ("SIR", "full") for name in ("D_i", "U_i")]
    return tabulate("Changes under full propagation", ["Laboratory", *headings], rows)


def _audited(view: PointView, figure: AuditedFigure) -> Line:
    quantity, *names = figure.key
    labs = [lab_name(name) for name in names if name]
    subscript = ("", "_i", "_ij")[len(labs)]
    acknowledged = f"acknowledged: {figure.acknowledged}" if figure.acknowledged else ""
    published, unit = view.published(figure.published, figure.unit)
    computed = view.published(figure.computed, figure.unit)[0] if figure.computed else ""
    return [
        joined(labs, " – ") or "Reference value",
        symbol(quantity + subscript, unit),
        number(published),
        number(computed, inferred=figure.inferred) if computed else EMPTY,
        bold("different") if figure.verdict == "different" else VERDICTS[figure.verdict],
        joined([figure.remark, acknowledged], "; "),
    ]


def audit(view: PointView, figures: Iterable[AuditedFigure]) -> Table:
    headings = ["Of", "Figure", "Published", "Computed", "Verdict", "Remarks"]
    return tabulate("Published and computed figures", headings, [_audited(view, figure) for figure in figures])


def releases(view: PointView) -> Table:
    config, point = view.config, view.point
    audited = config.current_release(point.name) if point.audit else None
    rows: list[Line] = []
    for release in config.releases_at(point.name):
        figures: list[Cell | str] = ["", "", ""]
        if release.reference:
            typed_unit = config.display_in(release.unit).unit
            (value, unit), (u, _) = (view.published(digits, typed_unit) for digits in release.reference)
            figures = [number(value), number(u), unit]
        rows.append([release.label, *figures, doi_link(release.doi), "audited" if release is audited else ""])
    headings = ["Release", "Published " + symbol("x_R"), "Published " + symbol("u_R"), "Unit", "Report", "Remarks"]
    return tabulate("Published releases", headings, rows)
