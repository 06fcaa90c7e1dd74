"""The weighted mean: generalized least squares where the contributors are correlated."""

import numpy as np

from kcdb_site_gen.core.covariance import TOLERANCE, correlation
from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample, general_formula, linear
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.rounding import significant
from kcdb_site_gen.model.settings import Positive, Settings
from kcdb_site_gen.model.units import exact


class WeightedMeanSettings(Settings):
    cutoff: bool | Positive | None = None


def precision(V: Array) -> Array:
    """The inverse of V, through the correlation matrix so that the scale does not matter."""
    values, vectors = np.linalg.eigh(correlation(V))
    if values[0] < TOLERANCE:
        raise ContentError("some contributors are fully correlated, so their weighted mean is not defined")
    scaled = vectors / np.sqrt(np.diag(V))[:, None]
    return np.asarray(scaled / values @ scaled.T)


def least_squares(x: Array, V: Array) -> tuple[float, float, float]:
    """Of correlated results: their mean, its weight 1/u², and their chi-squared about it."""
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


def _with_cutoff(sample: Sample, given: bool | float) -> Estimate:
    u = sample.contributors[1]
    cutoff = float(u[u <= np.median(u)].mean()) if given is True else given
    w = np.maximum(u, cutoff) ** -2
    shown = significant(cutoff, 3) if given is True else f"{exact(given):f}"
    origin = "the mean of their uncertainties that are at or below the median" if given is True else "as set"
    propagated = r"\sum_j w_j^2 u_j^2" if sample.V is None else r"\sum_{j,l} w_j V_{jl} w_l"
    statement = (
        rf"The reference value is the weighted mean of {sample.n} results with a cut-off $c$: "
        r"$$x_\mathrm{R} = \sum_j w_j x_j, \quad w_j \propto \frac{1}{\max(u_j, c)^2}.$$ "
        f"In the unit of the results, $c = {shown}$, {origin}. "
        rf"Uncertainties are propagated from those reported: $u_\mathrm{{R}}^2 = {propagated}$."
    )
    return linear(sample, w / w.sum(), statement + "\n\n" + general_formula(r"u_\mathrm{R}^2"))


def fit(sample: Sample, settings: WeightedMeanSettings) -> Estimate:
    if settings.cutoff:
        return _with_cutoff(sample, settings.cutoff)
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
    return linear(sample, w / w.sum(), statement + "\n\n" + difference_formula(sample))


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
