"""The degrees of equivalence of all pairs of results."""

from collections.abc import Callable, Sequence
from functools import cache, partial

import numpy as np

from kcdb_site_gen.core import covariance
from kcdb_site_gen.core.estimators.base import Estimate, FittedReferences
from kcdb_site_gen.core.sampling import Sampled, less_origin, middle_value
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.results import Inputs, Result


def _shown(inputs: Inputs) -> list[Result]:
    return [r for r in inputs.results if r.in_equivalence]


def _places_of_shown(inputs: Inputs, sampled: Sequence[Result]) -> list[int]:
    """Where each result that is shown stands in the sample."""
    index = {r.key: i for i, r in enumerate(sampled)}
    return [index[r.key] for r in _shown(inputs)]


def _differences(results: Sequence[Result]) -> Array:
    x = less_origin(results, middle_value(results))
    return np.subtract.outer(x, x)


def _u_of_differences(V: Array) -> Array:
    """√(V_ii + V_jj - 2V_ij), with rounding error around zero removed."""
    total = np.add.outer(np.diag(V), np.diag(V))
    variance = total - 2 * V
    return np.sqrt(np.where(variance > 1e-14 * total, variance, 0.0))


def _of_results(inputs: Inputs, excess: float, k: float) -> tuple[Array, Array]:
    shown = _shown(inputs)
    V = covariance.matrix(inputs, shown) + excess * np.eye(len(shown))
    return _differences(shown), k * _u_of_differences(V)


def _with_half_widths(inputs: Inputs, sampled: Sampled, half_widths: Callable[[Array], Array]) -> tuple[Array, Array]:
    shown = _places_of_shown(inputs, sampled.results)
    U = half_widths(covariance.matrix(inputs, sampled.results))
    return _differences(_shown(inputs)), U[np.ix_(shown, shown)]


def _of_fitted(inputs: Inputs, sampled: Sampled, references: FittedReferences, k: float) -> tuple[Array, Array]:
    shown = _places_of_shown(inputs, sampled.results)
    D = (sampled.sample.x - references.values)[shown]
    return np.subtract.outer(D, D), k * _u_of_differences(references.covariance[np.ix_(shown, shown)])


def on_demand(inputs: Inputs, sampled: Sampled, estimate: Estimate, k: float) -> Callable[[], tuple[Array, Array]]:
    """A function that computes D_ij and U_ij. Only half-widths of intervals are slow enough to be worth keeping."""
    if estimate.references is not None:
        return partial(_of_fitted, inputs, sampled, estimate.references, k)
    if estimate.pairs_U95:
        return cache(partial(_with_half_widths, inputs, sampled, estimate.pairs_U95))
    return partial(_of_results, inputs, estimate.excess, k)
