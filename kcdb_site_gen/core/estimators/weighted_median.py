"""The weighted median, with the bootstrap of NIST's Decision Tree."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from kcdb_site_gen.core.estimators.base import DrawSettings, Estimate, Estimator, Sample
from kcdb_site_gen.core.estimators.mixtures import Mixture, require_independent
from kcdb_site_gen.model.evaluation import Array

NAME = "weighted-median"
_RESAMPLED = 15
"""The fewest distinct values that are resampled."""
_HALVES = (0.5 - 1e-12, 0.5 + 1e-12)  # binary noise must not decide a tie


def _middle(w: Array) -> NDArray[np.intp]:
    """For each column of weights, the places that reach half of them and that pass it. They differ in a tie."""
    below = w.copy()
    for row in range(1, len(w)):  # several times as quick as cumsum
        below[row] += below[row - 1]
    return np.array([(below < below[-1] * half).sum(axis=0, dtype=np.int16) for half in _HALVES], dtype=np.intp)


def _medians(x: Array, w: Array) -> Array:
    """The weighted median of each row. `w` has the same shape, or one weight for each column."""
    order, rows = np.argsort(x, axis=1), np.arange(len(x))
    ordered = w[order.T] if w.ndim == 1 else w[rows, order.T]
    return np.asarray(x[rows, order[rows, _middle(ordered)]].mean(axis=0))


@lru_cache(maxsize=512)
def _counts(seed: tuple[int, int], draws: int, n: int) -> NDArray[np.uint8]:
    """How often each result is drawn. Kept, since every comparison of the same size asks for the same."""
    drawn = draws * np.random.default_rng(seed).integers(n, size=(n, draws)) + np.arange(draws)
    return np.bincount(drawn.ravel(), minlength=n * draws).reshape(n, draws).astype(np.uint8)


@lru_cache(maxsize=64)
def _laplace(seed: tuple[int, int], draws: int, n: int) -> Array:
    return np.random.default_rng(seed).laplace(size=(draws, n))


def _resampled(x: Array, u: Array, settings: DrawSettings) -> Array:
    order = np.argsort(x, kind="stable")
    w, n = u[order, None] ** -2, len(x)
    places = np.hstack([_middle(_counts(seed, draws, n) * w) for seed, draws in settings.batches(n)])
    return np.asarray(x[order][places].mean(axis=0))


def _drawn(x: Array, u: Array, dof: Array, settings: DrawSettings) -> Array:
    finite, medians = np.isfinite(dof), []
    for seed, draws in settings.batches(len(x)):
        b = u / math.sqrt(2)
        if finite.any():
            b, nu = np.tile(b, (draws, 1)), 2 * dof[finite] + 2
            b[:, finite] *= nu / np.random.default_rng([*seed, 1]).chisquare(nu, (draws, len(nu)))
        medians.append(_medians(x + b * _laplace(seed, draws, len(x)), b**-2))
    return np.concatenate(medians)


def _u(deviations: Array) -> float:
    return float(np.quantile(abs(deviations), 0.6827))


def _bootstrap(sample: Sample, value: float, settings: DrawSettings) -> tuple[Array, str]:
    """The replicates less the value, and how they were made."""
    (x, u), dof = sample.contributors, sample.dof[sample.contributes]
    why = f"There are fewer than {_RESAMPLED} distinct values"
    if len(np.unique(x)) >= _RESAMPLED:
        deviations = _resampled(x, u, settings) - value
        if _u(deviations):
            return deviations, "Each resamples the results, with their uncertainties."
        why = "Resampling the results would nearly always give the same median, and so no uncertainty"
    how = f"{why}, so each replicate draws every contributor from a Laplace distribution about $x_j$, with the "
    if np.isfinite(dof).any():
        how += (
            r"weight $1 / b_j^2$ and the scale $b_j = \sqrt{2} \, (\nu_j + 1) \, u_j / \chi^2$, where $\chi^2$ is "
            r"drawn with $2 \nu_j + 2$ degrees of freedom. Without $\nu_j$, its standard deviation is $u_j$."
        )
    else:
        how += "standard deviation $u_j$."
    return _drawn(x - value, u, dof, settings), how


def fit(sample: Sample, settings: DrawSettings) -> Estimate:
    require_independent(sample, NAME)
    x, u = sample.contributors
    estimate = Estimate(value=float(_medians(x[None, :], u**-2)[0]), u=0.0, u_D=sample.u, statement="")
    if sample.wanted == "value":
        return estimate
    deviations, how = _bootstrap(sample, estimate.value, settings)
    estimate = replace(estimate, u=_u(deviations))
    if sample.wanted == "reference":
        return estimate
    m, counts = np.unique(deviations, return_counts=True)
    u_D, U = np.hypot(sample.u, deviations.std()), np.zeros(len(sample.x))
    for i in sample.asked:
        U[i] = Mixture(counts / settings.draws, m, sample.u[i] ** 2).half_width()
    low, high = (estimate.value + np.quantile(deviations, [0.025, 0.975])).tolist()
    statement = (
        f"The reference value is the weighted median of {sample.n} results, with weights $1 / u_j^2$: in rising order, "
        "the first value that brings the weight past half, or the midpoint of two values that have half on each side."
        f"\n\nUncertainties come from a bootstrap of {settings.draws} replicates (seed {settings.seed}). {how} "
        r"$u_\mathrm{R}$ is the half-width about $x_\mathrm{R}$ that holds 68.27 % of their medians $x_\mathrm{R}^*$, "
        "and the 95 % interval runs between their 2.5 % and 97.5 % points. $U_i$ is the half-width of the interval "
        r"about zero that holds 95 % of $x_\mathrm{R} - x_\mathrm{R}^* + e_i$, where $e_i$ is Gaussian with the "
        r"standard deviation $u_i$, and independent of $x_\mathrm{R}^*$ for a contributor too."
    )
    return replace(estimate, u_D=u_D, U95=U, interval=(low, high), statement=statement)


ESTIMATOR = Estimator(name=NAME, title="Weighted median", fit=fit, settings=DrawSettings, centred=True)
