"""Covariance and correlation matrices of results."""

from collections.abc import Sequence

import numpy as np

from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.results import Inputs, Result

TOLERANCE = 1e-9


def matrix(inputs: Inputs, results: Sequence[Result]) -> Array:
    V = np.diag([r.u**2 for r in results])
    index = {r.key: i for i, r in enumerate(results)}
    for (a, b), covariance in inputs.covariances.items():
        if a in index and b in index:
            V[index[a], index[b]] = V[index[b], index[a]] = covariance
    return V


def correlation(V: Array) -> Array:
    u = np.sqrt(np.diag(V))
    return np.asarray(V / np.outer(u, u))


def precision(V: Array) -> Array:
    """The inverse of V, through the correlation matrix so that the scale does not matter."""
    values, vectors = np.linalg.eigh(correlation(V))
    if values[0] < TOLERANCE:
        raise ContentError("some contributors are fully correlated, so their weighted mean is not defined")
    scaled = vectors / np.sqrt(np.diag(V))[:, None]
    return np.asarray(scaled / values @ scaled.T)
