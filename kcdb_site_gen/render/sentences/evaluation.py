"""What is said of a point's reference value, consistency and audit."""

from collections import Counter
from collections.abc import Sequence

from kcdb_site_gen.model.evaluation import AuditedFigure, Consistency, PosteriorOf
from kcdb_site_gen.model.problems import count, listing
from kcdb_site_gen.model.report import Point
from kcdb_site_gen.model.rounding import fixed, significant
from kcdb_site_gen.render.text import Text, symbol
from kcdb_site_gen.render.typography import with_unit
from kcdb_site_gen.render.view import PointView

LEFT_OUT = "Each contributor is compared with the reference value of the others"
VERDICTS = {"exact": "exact", "rounding": "within rounding", "different": "different"}
_SMALLEST_P = 1e-4
_ALL = 1000
"""A list of laboratories is not cut short."""


def p_value(p: float) -> str:
    return f"< {_SMALLEST_P}" if p < _SMALLEST_P else significant(p, 2)


def p_relation(p: float) -> str:
    """What follows the letter p."""
    return p_value(p) if p < _SMALLEST_P else f"= {p_value(p)}"


def reference_remarks(view: PointView) -> str:
    """What a table of D needs beside its reference value, once it has left the page. A space starts each sentence."""
    reference, test = view.point.evaluation.reference, view.point.consistency
    remarks = ""
    if view.config.reference.leave_one_out:
        remarks += f" {LEFT_OUT}."
    if reference.tau:
        remarks += f" The dark uncertainty is {with_unit(view.display.uncertainty(reference.tau), view.display.unit)}."
    elif test.passed is False and reference.n:
        remarks += " The contributors fail the chi-squared test of consistency."
    return remarks


def _tally(figures: Sequence[AuditedFigure]) -> str:
    verdicts = Counter[str](figure.verdict for figure in figures)
    tally = ", ".join(f"{verdicts[verdict]} {words}" for verdict, words in VERDICTS.items() if verdicts[verdict])
    acknowledged = sum(1 for figure in figures if figure.acknowledged)
    return f"{tally} ({acknowledged} acknowledged)" if acknowledged else tally


def audit_summary(figures: Sequence[AuditedFigure]) -> str:
    sentences = []
    if independent := [figure for figure in figures if not figure.inferred]:
        sentences.append(f"{count(len(independent), 'published figure')}: {_tally(independent)}.")
    if inferred := [figure for figure in figures if figure.inferred]:
        sentences.append(f"Counted apart, {len(inferred)} that rest on an inferred parameter: {_tally(inferred)}.")
    return " ".join(sentences)


def subset_sentence(point: Point) -> str:
    test = point.consistency
    if test.remark or test.outside is None:
        return test.remark
    if not test.outside:
        return "The largest consistent subset holds all the contributors."
    return f"The largest consistent subset leaves out {listing(test.outside, _ALL)}."


def interval_texts(view: PointView) -> dict[PosteriorOf, tuple[str, str]]:
    """The ends of the 95 % intervals of "x_R" and "tau", where there are any, to the place of u_R and of τ."""
    reference = view.point.evaluation.reference

    def texts(ends: tuple[float, float], u: float) -> tuple[str, str]:
        return view.display.measure(ends[0], u)[0], view.display.measure(ends[1], u)[0]

    intervals: dict[PosteriorOf, tuple[str, str]] = {}
    if reference.interval:
        intervals["x_R"] = texts(reference.interval, reference.u)
    if reference.tau_interval:
        intervals["tau"] = texts(reference.tau_interval, reference.tau or 0)
    return intervals


def tested_phrase(point: Point) -> str:
    """What the chi-squared test was made of."""
    reference = point.evaluation.reference
    if reference.n:
        return "contributors"
    if reference.per_result:
        return "differences from each laboratory’s own reference value"
    return "results that could contribute"


def chi_squared_phrase(test: Consistency) -> Text:
    """As in "χ² = 3.1 with 4 degrees of freedom, p = 0.54"."""
    figures = f"²\xa0=\xa0{fixed(test.chi2 or 0, 1)} with {count(test.dof, 'degree')} of freedom, "
    return symbol("χ") + figures + symbol("p") + f" {p_relation(test.p or 0)}".replace(" ", "\xa0")


def fit_test_sentence(point: Point) -> Text:
    """The test of an estimator's own fit; nothing if the test is the usual one about the weighted mean."""
    test = point.consistency
    if not test.about or test.p is None:
        return Text()
    verdict = "are consistent" if test.passed else "are not consistent"
    return f"The contributors {verdict} with {test.about}: " + chi_squared_phrase(test) + "."
