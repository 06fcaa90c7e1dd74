"""A point's statement of method: the estimator's own, with what holds for every estimator around it."""

from kcdb_site_gen.core.estimators.base import Estimate
from kcdb_site_gen.model.config import ReferenceConfig
from kcdb_site_gen.model.results import Inputs


def _sir(estimate: Estimate, k: float, linked: bool) -> str:
    text = "**Propagation as in the SIR.** Covariances enter only the pairs."
    if not linked:
        return text
    if estimate.U95 is not None:
        return text + " A linked result outside the reference value is taken as independent of it."
    tau = r" + \tau^2" if estimate.excess else ""
    return (
        f"{text} A linked result outside the reference value has instead "
        rf"$$U_i = {k:g} \sqrt{{u_i^2{tau} + u_\mathrm{{R}}^2}}.$$"
    )


def _pairs(inputs: Inputs, config: ReferenceConfig, estimate: Estimate, k: float) -> str:
    if config.estimator == "individual":
        return (
            r"Between two laboratories, $D_{ij} = D_i - D_j$ and, with $V_{ij}$ the covariance of the two, which holds "
            rf"what their reference values share, $$U_{{ij}} = {k:g} \sqrt{{u^2(D_i) + u^2(D_j) - 2 V_{{ij}}}}.$$"
        )
    if estimate.pairs_U95:
        return (
            "Between two laboratories, $D_{ij} = x_i - x_j$, and $U_{ij}$ is the half-width of the interval about zero "
            "that holds 95 % of $e_i - e_j$."
        ) + (
            " Where two results have the covariance $V_{ij}$, their measurement errors are given the correlation "
            "coefficient $V_{ij} / (u_i u_j)$."
        ) * bool(inputs.covariances)
    terms = (r" - 2 V_{ij}" if inputs.covariances else "") + (r" + 2 \tau^2" if estimate.excess else "")
    return (
        "Between two laboratories, $D_{ij} = x_i - x_j$ and"
        + (", with $V_{ij}$ the covariance of their results," if inputs.covariances else "")
        + rf" $$U_{{ij}} = {k:g} \sqrt{{u_i^2 + u_j^2{terms}}}.$$"
    )


def statement(inputs: Inputs, config: ReferenceConfig, estimate: Estimate, k: float, linked: bool) -> str:
    expanded = rf"$U_i = {k:g} \, u(D_i)$"
    if estimate.U95 is not None:
        expanded = "$U_i$, which is the half-width of a 95 % interval and not a fixed multiple of $u(D_i)$"
    parts = [
        r"A degree of equivalence is the difference $D_i = x_i - x_\mathrm{R}$ with its expanded "
        f"uncertainty {expanded}.",
        estimate.statement,
    ]
    if config.leave_one_out:
        parts.append(
            "**Leave-one-out.** Each contributing laboratory is instead compared with the reference value of all the "
            "others, as a result outside it. Its $D_i$ therefore differs from its distance to the reference "
            "value of this page."
        )
    if config.propagation == "sir":
        parts.append(_sir(estimate, k, linked))
    return "\n\n".join([*parts, _pairs(inputs, config, estimate, k)])
