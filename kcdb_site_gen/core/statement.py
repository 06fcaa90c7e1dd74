"""A point's statement of method: the estimator's own, with what holds for every estimator around it."""

from kcdb_site_gen.core.estimators.base import Estimate
from kcdb_site_gen.model.config import ReferenceConfig
from kcdb_site_gen.model.results import Inputs


def statement(inputs: Inputs, config: ReferenceConfig, estimate: Estimate, k: float, linked: bool) -> str:
    expanded = "$U_i$" if estimate.U95 is not None else rf"$U_i = {k:g} \, u(D_i)$"
    parts = [
        r"A degree of equivalence is the difference $D_i = x_i - x_\mathrm{R}$ with its expanded "
        f"uncertainty {expanded}.",
        estimate.statement,
    ]
    tau = r" + \tau^2" if estimate.excess else ""
    if config.leave_one_out:
        parts.append(
            "**Leave-one-out.** Each contributing laboratory is instead compared with the reference value of all the "
            "others, as a result outside it. Its $D_i$ therefore differs from its distance to the reference "
            "value of this page."
        )
    if config.propagation == "sir":
        text = "**Propagation as in the SIR.** Covariances enter only the pairs."
        if linked:
            text += (
                " A linked result outside the reference value has instead "
                rf"$$U_i = {k:g} \sqrt{{u_i^2{tau} + u_\mathrm{{R}}^2}}.$$"
            )
        parts.append(text)
    if config.estimator == "individual":
        parts.append(
            r"Between two laboratories, $D_{ij} = D_i - D_j$ and, with $V_{ij}$ the covariance of the two, which holds "
            rf"what their reference values share, $$U_{{ij}} = {k:g} \sqrt{{u^2(D_i) + u^2(D_j) - 2 V_{{ij}}}}.$$"
        )
        return "\n\n".join(parts)
    terms = (r" - 2 V_{ij}" if inputs.covariances else "") + (r" + 2 \tau^2" if estimate.excess else "")
    parts.append(
        "Between two laboratories, $D_{ij} = x_i - x_j$ and"
        + (", with $V_{ij}$ the covariance of their results," if inputs.covariances else "")
        + rf" $$U_{{ij}} = {k:g} \sqrt{{u_i^2 + u_j^2{terms}}}.$$"
    )
    return "\n\n".join(parts)
