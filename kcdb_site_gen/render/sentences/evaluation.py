"""Of a point's reference value, consistency and audit."""

from collections import Counter
from collections.abc import Sequence

from kcdb_site_gen.model.evaluation import AuditedFigure
from kcdb_site_gen.model.problems import count, listing
from kcdb_site_gen.model.report import Point
from kcdb_site_gen.model.rounding import fixed, significant
from kcdb_site_gen.render.typography import with_unit, written
from kcdb_site_gen.render.view import PointView

LEFT_OUT = "Each contributor is compared with the reference value of the others"
VERDICTS = {"exact": "exact", "rounding": "within rounding", "different": "different"}


def p_value(p: float) -> str:
    return "< 0.0001" if p < 1e-4 else significant(p, 2)


def p_relation(p: float) -> str:
    """What follows the letter p."""
    return text if "<" in (text := p_value(p)) else f"= {text}"


def reference_remarks(view: PointView) -> str:
    """What a table of D needs beside its reference value, once it has left the page."""
    reference, test = view.point.evaluation.reference, view.point.consistency
    remarks = [f"{LEFT_OUT}."] * view.config.reference.leave_one_out
    if reference.tau:
        tau = with_unit(view.display.measure(0, reference.tau)[1], view.display.unit)
        remarks.append(f"The dark uncertainty is {tau}.")
    elif test.passed is False and reference.n:
        remarks.append("The contributors fail the chi-squared test of consistency.")
    return "".join(f" {remark}" for remark in remarks)


def audit_summary(figures: Sequence[AuditedFigure]) -> str:
    def tally(some: Sequence[AuditedFigure]) -> str:
        verdicts = Counter(f.verdict for f in some)
        known = sum(bool(f.acknowledged) for f in some)
        parts = [f"{verdicts[key]} {words}" for key, words in VERDICTS.items() if verdicts[key]]  # type: ignore[index]
        return ", ".join(parts) + f" ({known} acknowledged)" * bool(known)

    own, resting = [f for f in figures if not f.inferred], [f for f in figures if f.inferred]
    text = f"{count(len(own), 'published figure')}: {tally(own)}." if own else ""
    if resting:
        text += f" Counted apart, {len(resting)} that rest on an inferred parameter: {tally(resting)}."
    return text.strip()


def subset_sentence(point: Point) -> str:
    test = point.consistency
    if test.remark or test.outside is None:
        return test.remark
    if not test.outside:
        return "The largest consistent subset holds all the contributors."
    return f"The largest consistent subset leaves out {listing(test.outside, 1000)}."


def interval_texts(view: PointView) -> dict[str, tuple[str, str]]:
    """The ends of the 95 % intervals of "x_R" and "tau", where there are any, to the place of u_R and of τ."""
    r = view.point.evaluation.reference
    return {
        name: (view.display.measure(ends[0], scale)[0], view.display.measure(ends[1], scale)[0])
        for name, ends, scale in (("x_R", r.interval, r.u), ("tau", r.tau_interval, r.tau or 0))
        if ends
    }


def proposal_sentence(view: PointView) -> str:
    proposal, display = view.point.proposal, view.display
    if proposal is None:
        individual = view.point.evaluation.reference.per_result
        return (
            f"The outlier rule does not apply to {'individual reference values' if individual else 'a stated value'}."
        )
    if not proposal.reference:
        return f"The outlier rule (limit {proposal.limit:g}) proposes no exclusion."
    names = listing((f"{lab} (normalized error {fixed(error, 1)})" for lab, error in proposal.outliers), 1000)
    unit = f" {written(display.unit)}".rstrip()
    value, u = display.measure(proposal.reference.value, proposal.reference.u)
    return (
        f"The outlier rule (limit {proposal.limit:g}) proposes to exclude {names}. "
        f"The reference value would then be {value}{unit}, with a standard uncertainty of {u}{unit}."
    )
