"""A point's statement of method: the estimator's own, with what holds for every estimator around it."""

from kcdb_site_gen.core.estimators.base import Estimate
from kcdb_site_gen.core.sampling import Method
from kcdb_site_gen.model.names import as_markdown
from kcdb_site_gen.model.problems import listing
from kcdb_site_gen.model.results import Inputs


def _definition(estimate: Estimate, k: float) -> str:
    expanded = rf"$U_i = {k:g} \, u(D_i)$"
    if estimate.U95 is not None:
        expanded = "$U_i$, which is the half-width of a 95 % interval and not a fixed multiple of $u(D_i)$"
    reference = r"x_\mathrm{R}" if estimate.references is None else r"x_{\mathrm{R},i}"
    return (
        f"A degree of equivalence is the difference $D_i = x_i - {reference}$ with its expanded uncertainty {expanded}."
    )


def _leave_one_out(estimate: Estimate) -> str:
    if estimate.references is not None:
        return (
            "**Leave-one-out.** The reference value and $D_i$ of each contributing laboratory come instead from a fit "
            "to all the others, as for a result outside the fit. The pairs, and the fit that is given here, are "
            "those of all contributors."
        )
    return (
        "**Leave-one-out.** Each contributing laboratory is instead compared with the reference value of all the "
        "others, as a result outside it. Its $D_i$ therefore differs from its distance to the reference "
        "value of all contributors."
    )


def _sir(estimate: Estimate, k: float, has_outsiders: bool) -> str:
    text = "**Propagation as in the SIR.** Covariances enter only the pairs."
    if not has_outsiders:
        return text
    if estimate.U95 is not None:
        return text + " A linked result outside the reference value is taken as independent of it."
    tau = r" + \tau^2" if estimate.excess else ""
    return (
        f"{text} A linked result outside the reference value has instead "
        rf"$$U_i = {k:g} \sqrt{{u_i^2{tau} + u_\mathrm{{R}}^2}}.$$"
    )


def _dark_effect_of_links(inputs: Inputs) -> str:
    links = listing(as_markdown(conversion.group) for conversion in inputs.conversions)
    return (
        r"**Links and $\tau$.** The dark effect of each linking laboratory, which $\tau$ describes, is taken to "
        f"persist from this comparison to {links}, so that it cancels in the link. If it does not persist, the $U$ of "
        r"the linked results are too small. The link's `u_stability` allows for that: $\sqrt{2} \, \tau$ stands for "
        "an effect that is new each time."
    )


def _pairs(inputs: Inputs, method: Method, estimate: Estimate, k: float) -> str:
    if method.estimator.per_result:
        return (
            r"Between two laboratories, $D_{ij} = D_i - D_j$ and, with $V_{ij}$ the covariance of the two, which holds "
            rf"what their reference values share, $$U_{{ij}} = {k:g} \sqrt{{u^2(D_i) + u^2(D_j) - 2 V_{{ij}}}}.$$"
        )
    if estimate.pairs_U95:
        text = (
            "Between two laboratories, $D_{ij} = x_i - x_j$, and $U_{ij}$ is the half-width of the interval about zero "
            "that holds 95 % of $e_i - e_j$."
        )
        if inputs.covariances:
            text += (
                " Where two results have the covariance $V_{ij}$, their measurement errors are given the correlation "
                "coefficient $V_{ij} / (u_i u_j)$."
            )
        return text
    text, variance = "Between two laboratories, $D_{ij} = x_i - x_j$ and", "u_i^2 + u_j^2"
    if inputs.covariances:
        text += ", with $V_{ij}$ the covariance of their results,"
        variance += " - 2 V_{ij}"
    if estimate.excess:
        variance += r" + 2 \tau^2"
    return rf"{text} $$U_{{ij}} = {k:g} \sqrt{{{variance}}}.$$"


def statement(inputs: Inputs, method: Method, estimate: Estimate, k: float, has_outsiders: bool) -> str:
    """In Markdown. `has_outsiders` tells whether some linked result is outside the reference value."""
    paragraphs = [_definition(estimate, k), estimate.statement]
    if estimate.tau and inputs.conversions:
        paragraphs.append(_dark_effect_of_links(inputs))
    if method.config.leave_one_out:
        paragraphs.append(_leave_one_out(estimate))
    if method.config.propagation == "sir":
        paragraphs.append(_sir(estimate, k, has_outsiders))
    paragraphs.append(_pairs(inputs, method, estimate, k))
    return "\n\n".join(paragraphs)
