"""The weighted mean: generalized least squares where the contributors are correlated."""

from dataclasses import replace
from typing import Annotated, Literal, Self

import numpy as np
from pydantic import model_validator

from kcdb_site_gen.core.covariance import precision
from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample, general_formula, linear
from kcdb_site_gen.core.notation import latex_number
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.rounding import significant
from kcdb_site_gen.model.setting_units import InUnit
from kcdb_site_gen.model.settings import Positive, Settings
from kcdb_site_gen.model.units import exact


class WeightedMeanSettings(Settings):
    cutoff: Annotated[bool | Positive | None, InUnit()] = None
    cutoff_of: Literal["total", "reported"] | None = None
    """Whether the cut-off acts on u with `u_transfer` included, as it does by default, or on u as reported."""

    @model_validator(mode="after")
    def _has_cutoff(self) -> Self:
        if self.cutoff_of and self.cutoff is None:
            raise ValueError('"cutoff_of" needs a "cutoff"')
        return self


def least_squares(x: Array, V: Array) -> tuple[float, float, float]:
    """The mean of correlated results, its weight 1/u², and their chi-squared about it."""
    P = precision(V)
    mean = float((P @ x).sum() / P.sum())
    return mean, float(P.sum()), max(float((x - mean) @ P @ (x - mean)), 0.0)


def difference_formula(sample: Sample) -> str:
    if sample.V is not None:
        return general_formula(r"u_\mathrm{R}^2")
    return (
        r"For a result in the mean $u^2(D_i) = u_i^2 - u_\mathrm{R}^2$, and for any other "
        r"$u^2(D_i) = u_i^2 + u_\mathrm{R}^2$."
    )


def _weight_formula(sample: Sample, settings: WeightedMeanSettings) -> tuple[str, str]:
    """The denominator of a weight, and a sentence on how the transfer uncertainty enters it."""
    if sample.transfer_variance is None:
        return r"\max(u_j, c)^2", ""
    if settings.cutoff_of == "reported":
        return (
            r"\max(u_{\mathrm{rep},j}, c)^2 + u_{\mathrm{transfer},j}^2",
            r"The cut-off acts on each uncertainty as reported, $u_{\mathrm{rep},j}$, before the part "
            r"$u_{\mathrm{transfer},j}$ of $u_j$ that is due to the transfer is added. ",
        )
    return (
        r"\max(u_j, c)^2",
        r"The cut-off acts on the total uncertainty $u_j$, with the transfer uncertainty $u_\mathrm{transfer}$ "
        "included, and not on that which the laboratory reported. ",
    )


def _with_cutoff(sample: Sample, settings: WeightedMeanSettings) -> Estimate:
    u, transfer = sample.contributors[1], np.zeros(sample.n)
    if settings.cutoff_of == "reported" and sample.transfer_variance is not None:
        transfer = sample.transfer_variance[sample.contributes]
        u = np.sqrt(np.maximum(u**2 - transfer, 0))
    if settings.cutoff is True:
        # Uncertainties that were reported as equal stay so, whatever rounding error the subtraction leaves.
        cutoff = float(u[u <= np.median(u) * (1 + 1e-9)].mean())
        digits, origin = significant(cutoff, 3), "the mean of their uncertainties that are at or below the median"
    else:
        cutoff = float(settings.cutoff or 0)
        digits, origin = f"{exact(cutoff):f}", "as set"
    w = 1 / (np.maximum(u, cutoff) ** 2 + transfer)
    denominator, transfer_sentence = _weight_formula(sample, settings)
    source = "those reported" if sample.transfer_variance is None else "the total ones"
    propagated = r"\sum_j w_j^2 u_j^2" if sample.V is None else r"\sum_{j,l} w_j V_{jl} w_l"
    statement = (
        rf"The reference value is the weighted mean of {sample.n} results with a cut-off $c$: "
        rf"$$x_\mathrm{{R}} = \sum_j w_j x_j, \quad w_j \propto \frac{{1}}{{{denominator}}}.$$ "
        f"{transfer_sentence}In the unit of the results, $c = {latex_number(digits)}$, {origin}. "
        rf"Uncertainties are propagated from {source}: $u_\mathrm{{R}}^2 = {propagated}$."
    )
    estimate = linear(sample, w / w.sum(), statement + "\n\n" + general_formula(r"u_\mathrm{R}^2"))
    return replace(estimate, allows_for_scatter=False, cutoff=cutoff)


def fit(sample: Sample, settings: WeightedMeanSettings) -> Estimate:
    if settings.cutoff:
        return _with_cutoff(sample, settings)
    if sample.correlated is None:
        w = sample.contributors[1] ** -2
        statement = (
            rf"The reference value is the weighted mean of {sample.n} results: "
            r"$$x_\mathrm{R} = \sum_j w_j x_j, \quad w_j = \frac{u_\mathrm{R}^2}{u_j^2}, \quad "
            r"\frac{1}{u_\mathrm{R}^2} = \sum_j \frac{1}{u_j^2}.$$"
        )
    else:
        w = precision(sample.correlated).sum(axis=1)
        statement = (
            rf"The reference value is the generalized least-squares mean of {sample.n} correlated results, "
            r"with $P$ the inverse of their covariance matrix: "
            r"$$x_\mathrm{R} = \sum_j w_j x_j, \quad w_j = u_\mathrm{R}^2 \sum_l P_{jl}, \quad "
            r"\frac{1}{u_\mathrm{R}^2} = \sum_{j,l} P_{jl}.$$"
        )
    estimate = linear(sample, w / w.sum(), statement + "\n\n" + difference_formula(sample))
    return replace(estimate, allows_for_scatter=False)


def leave_out(sample: Sample, settings: WeightedMeanSettings) -> tuple[Array, Array] | None:
    """Under correlation, one inverse serves all: leaving out a result is an update of rank one."""
    if sample.correlated is None or settings.cutoff:
        return None
    x, u = sample.contributors
    P = precision(sample.correlated)
    W = P.sum(axis=1) - (P.sum(axis=1) / np.diag(P))[:, None] * P  # row i: the weights without i
    total = W.sum(axis=1)
    shared = (W * sample.correlated).sum(axis=1) / total
    return W @ x / total, np.sqrt(np.maximum(u**2 - 2 * shared + 1 / total, 0))


ESTIMATOR = Estimator(
    name="weighted-mean",
    title="Weighted mean",
    fit=fit,
    settings=WeightedMeanSettings,
    minimum=1,
    correlations=True,
    centred=True,
    leave_out=leave_out,
)
