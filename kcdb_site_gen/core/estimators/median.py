"""The median, with uncertainties by Monte Carlo."""

from collections.abc import Callable
from functools import lru_cache

import numpy as np

from kcdb_site_gen.core.covariance import correlation
from kcdb_site_gen.core.estimators.base import DrawSettings, Estimate, Estimator, Sample
from kcdb_site_gen.model.evaluation import Array


@lru_cache(maxsize=64)
def _normals(seed: tuple[int, int], draws: int, n: int) -> Array:
    """Standard normal draws. They are kept, since every comparison of the same size asks for the same."""
    return np.random.default_rng(seed).standard_normal((draws, n))


def _spread(sample: Sample, settings: DrawSettings, statistic: Callable[[Array], Array]) -> Array:
    """The standard deviation of each column of `statistic`, over draws of all results; zero if it is not wanted."""
    centre = statistic(sample.x[None, :])
    if sample.wanted == "value":
        return np.zeros(centre.shape[1])
    n = len(sample.x)
    mix = None
    if sample.V is not None:
        values, vectors = np.linalg.eigh(correlation(sample.V))
        mix = vectors * np.sqrt(np.maximum(values, 0)) @ vectors.T
    total, squares = np.zeros(centre.shape[1]), np.zeros(centre.shape[1])
    batches = settings.batches(n)
    # As large as a batch: NumPy is slow to spread a short row over a long array.
    x, u = (np.tile(row, (batches[0][1], 1)) for row in (sample.x, sample.u))
    for seed, draws in batches:
        z = _normals(seed, draws, n)
        results = u[:draws] * (z if mix is None else z @ mix)
        results += x[:draws]
        drawn = statistic(results)
        drawn -= centre
        total += np.einsum("ij->j", drawn)
        squares += np.einsum("ij,ij->j", drawn, drawn)
    return np.sqrt(np.maximum(squares - total**2 / settings.draws, 0) / (settings.draws - 1))


def _sorted(x: Array, sample: Sample) -> Array:
    ordered = x.copy() if sample.contributes.all() else x.compress(sample.contributes, axis=1)
    ordered.sort(axis=1)
    return ordered


def fit(sample: Sample, settings: DrawSettings) -> Estimate:
    def statistic(x: Array) -> Array:
        ordered = _sorted(x, sample)
        middle = (ordered[:, [(sample.n - 1) // 2]] + ordered[:, [sample.n // 2]]) / 2
        return np.hstack([middle, x - middle]) if sample.wanted == "all" else np.asarray(middle)

    spread = _spread(sample, settings, statistic)
    statement = (
        f"The reference value is the median of {sample.n} results. Uncertainties come from {settings.draws} "
        f"Monte Carlo draws (seed {settings.seed}) of all results, from normal distributions about their "
        f"values with their uncertainties{'' if sample.V is None else ' and covariances'}. "
        r"$u_\mathrm{R}$ is the standard deviation of the drawn medians, and $u(D_i)$ that of each drawn "
        "result less the median of the same draw."
    )
    value = float(np.median(sample.contributors[0]))
    return Estimate(
        value=value, u=float(spread[0]), u_D=spread[1:] if sample.wanted == "all" else sample.u, statement=statement
    )


def leave_out(sample: Sample, settings: DrawSettings) -> tuple[Array, Array]:
    """The median without each contributor, and its u(D). One sort serves all: those above move down a rank."""

    def medians(x: Array) -> Array:
        contributors, ordered = x[:, sample.contributes], _sorted(x, sample)
        low, high = (
            np.where(contributors > ordered[:, [k]], ordered[:, [k]], ordered[:, [k + 1]])
            for k in ((sample.n - 2) // 2, (sample.n - 1) // 2)
        )
        return np.asarray((low + high) / 2)

    u_D = _spread(sample, settings, lambda x: x[:, sample.contributes] - medians(x))
    return medians(sample.x[None, :])[0], u_D


ESTIMATOR = Estimator(
    name="median", title="Median", fit=fit, settings=DrawSettings, correlations=True, centred=True, leave_out=leave_out
)
