"""What a reader must know beside the reference value, lest its u or the count of agreeing results mislead."""

from statistics import median

from markupsafe import Markup

from kcdb_site_gen.model.problems import count
from kcdb_site_gen.model.report import Point
from kcdb_site_gen.model.rounding import fixed, significant
from kcdb_site_gen.render.sentences.evaluation import p_relation
from kcdb_site_gen.render.typography import symbol


def _inconsistency(point: Point) -> Markup:
    test, reference = point.consistency, point.evaluation.reference
    if test.passed is not False or not reference.n:
        return Markup()
    said = Markup(
        '<b>The results are not consistent.</b> They fail the <a href="diagnostics.html#consistency">chi-squared '
        "test</a>: <i>χ</i>² = {} with {} of freedom, <i>p</i>\xa0{}."
    ).format(fixed(test.chi2 or 0, 1), count(test.dof, "degree"), p_relation(test.p or 0).replace(" ", "\xa0"))
    if reference.estimator == "weighted-mean" or point.settings.get("uncertainty") == "propagated":
        said += " " + symbol("u_R") + " comes from the stated uncertainties alone, and does not allow for this scatter."
    return said


def _dark_uncertainty(point: Point, inconsistent: bool) -> Markup:
    tau = point.evaluation.reference.tau
    typical = median([d.result.u for d in point.evaluation.counted if d.in_reference] or [0])
    if not tau or not typical or not (inconsistent or tau > typical):
        return Markup()
    said = Markup("The dark uncertainty <i>τ</i> is {} times the contributors’ median <i>u</i>.")
    if point.settings.get("tau_in_own_term"):
        said += Markup(" Each <i>U</i> includes it, so to agree within <i>U</i> does not confirm a stated uncertainty.")
    return said.format(significant(tau / typical, 2))


def caution(point: Point) -> Markup:
    first = _inconsistency(point)
    return Markup(" ").join(filter(None, [first, _dark_uncertainty(point, bool(first))]))
