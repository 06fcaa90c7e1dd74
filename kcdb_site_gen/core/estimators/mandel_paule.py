"""Mandel and Paule: the τ that brings the reduced chi-squared down to 1."""

import numpy as np

from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample, chi_squared
from kcdb_site_gen.core.estimators.random_effects import RandomEffectsSettings, random_effects
from kcdb_site_gen.core.numerics import root
from kcdb_site_gen.model.evaluation import Array


def excess_variance(x: Array, u: Array) -> float:
    v, dof = u**2, len(x) - 1
    if chi_squared(x, v) <= dof * (1 + 1e-13):
        return 0.0
    # The reciprocal is nearly linear in τ², and the root lies below the sample variance.
    return root(lambda tau2: dof / chi_squared(x, v + tau2) - 1, 0.0, 2 * float(np.var(x, ddof=1)))


def fit(sample: Sample, settings: RandomEffectsSettings) -> Estimate:
    how = (
        r"By the method of Mandel and Paule, $\tau$ is the smallest value, zero included, for which "
        r"$$\sum_j \frac{(x_j - x_\mathrm{R})^2}{u_j^2 + \tau^2} \leq n - 1.$$"
    )
    return random_effects(sample, settings, excess_variance(*sample.contributors), how)


ESTIMATOR = Estimator(
    name="mandel-paule", title="Mandel–Paule mean", fit=fit, settings=RandomEffectsSettings, centred=True
)
