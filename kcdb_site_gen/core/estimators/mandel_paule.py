"""Mandel and Paule: the τ that brings the reduced chi-squared down to 1."""

import numpy as np
import scipy

from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample, chi_squared
from kcdb_site_gen.core.estimators.random_effects import RandomEffectsSettings, random_effects
from kcdb_site_gen.core.estimators.weighted_mean import least_squares


def excess_variance(sample: Sample) -> float:
    """τ², with the covariances that corrections for travelling standards bring."""
    (x, u), dof = sample.contributors, sample.n - 1
    V = None if sample.corrections is None else sample.whole.correlated
    v = u**2 if sample.corrections is None else sample.whole.contributors[1] ** 2

    def chi2(tau2: float) -> float:
        return chi_squared(x, v + tau2) if V is None else least_squares(x, V + tau2 * np.eye(len(x)))[2]

    if chi2(0) <= dof * (1 + 1e-13):
        return 0.0
    # The reciprocal is nearly linear in τ², and the root lies below the sample variance.
    most = 2 * np.var(x, ddof=1)
    return scipy.optimize.brentq(lambda tau2: dof / chi2(tau2) - 1, 0.0, most, xtol=1e-15 * v.min(), maxiter=500)


def fit(sample: Sample, settings: RandomEffectsSettings) -> Estimate:
    how = (
        r"By the method of Mandel and Paule, $\tau$ is the smallest value, zero included, for which "
        r"$$\sum_j \frac{(x_j - x_\mathrm{R})^2}{u_j^2 + \tau^2} \leq n - 1.$$"
    )
    if sample.corrections is not None:
        how += " That sum takes the covariances of the corrections into account."
    return random_effects(sample, settings, excess_variance(sample), how)


ESTIMATOR = Estimator(
    name="mandel-paule",
    title="Mandel–Paule mean",
    fit=fit,
    settings=RandomEffectsSettings,
    corrections=True,
    centred=True,
)
