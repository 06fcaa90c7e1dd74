"""Restricted maximum likelihood."""

import numpy as np
import scipy

from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample, chi_squared
from kcdb_site_gen.core.estimators.random_effects import RandomEffectsSettings, random_effects
from kcdb_site_gen.model.evaluation import Array


def excess_variance(x: Array, u: Array) -> float:
    v = u**2

    def slope(tau2: Array) -> Array:
        w = 1 / (v + tau2[:, None])
        total = w.sum(axis=1)
        residuals = x - (w @ x / total)[:, None]
        return np.asarray((((w * residuals) ** 2).sum(axis=1) + (w**2).sum(axis=1) / total) / total - 1)

    def deviance(tau2: float) -> float:
        return float(np.log(v + tau2).sum() + np.log((1 / (v + tau2)).sum())) + chi_squared(x, v + tau2)

    # The likelihood can have several maxima, so each one on a grid is refined and the best is kept.
    grid = np.append(0.0, np.geomspace(v.min() / 100, 4 * (np.ptp(x) ** 2 + v.max()), 80))
    rising = slope(grid) > 0
    ranges = (grid[i : i + 2] for i in np.flatnonzero(rising[:-1] & ~rising[1:]))
    peaks = [scipy.optimize.brentq(lambda t: float(slope(np.array([t]))[0]), a, b, xtol=1e-14 * b) for a, b in ranges]
    return min(peaks if rising[0] and peaks else [0.0, *peaks], key=deviance)


def fit(sample: Sample, settings: RandomEffectsSettings) -> Estimate:
    how = (
        r"By restricted maximum likelihood, $\tau$ minimizes "
        r"$$\sum_j \ln (u_j^2 + \tau^2) + \ln \sum_j \frac{1}{u_j^2 + \tau^2} "
        r"+ \sum_j \frac{(x_j - x_\mathrm{R})^2}{u_j^2 + \tau^2}.$$"
    )
    return random_effects(sample, settings, excess_variance(*sample.contributors), how)


ESTIMATOR = Estimator(name="reml", title="REML mean", fit=fit, settings=RandomEffectsSettings, centred=True)
