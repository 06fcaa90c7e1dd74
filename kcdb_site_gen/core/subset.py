"""The largest consistent subset: the most results that pass the chi-squared test, exactly."""

import heapq
import math
from itertools import combinations

import numpy as np
from numpy.typing import NDArray

from kcdb_site_gen.core.numerics import chi2_limit
from kcdb_site_gen.model.evaluation import Array

P_LIMIT = 0.05
_LEAF = 128
_MOST_SUBSETS = 20_000


def _crossings(x: Array, u: Array) -> Array:
    """Every μ at which two results are equally far away, in units of their u."""
    i, j = np.triu_indices(len(x), 1)
    step = (x[j] - x[i]) * u[i]
    unequal = u[i] != u[j]
    beyond = x[i][unequal] + step[unequal] / (u[i] - u[j])[unequal]
    edges = np.concatenate([x[i] + step / (u[i] + u[j]), beyond, [x.min(), x.max()]])
    return np.unique(edges[(edges >= x.min()) & (edges <= x.max())])


def of_independent(x: Array, u: Array) -> NDArray[np.intp]:
    """The indices of the subset; none if no two results agree.

    Cox, Metrologia 44 (2007) 187: the best subset of each size is made of the results nearest to
    some μ, and their order changes only at the crossings. Ranges of μ that cannot beat the best
    subset so far are skipped, which keeps a thousand results quick.
    """
    limits = np.array([-1.0, *(chi2_limit(dof, P_LIMIT) for dof in range(1, len(x)))])
    edges = _crossings(x, u)

    def bound(low: int, high: int) -> tuple[int, float, int, int]:
        gaps = np.maximum(np.maximum(edges[low] - x, x - edges[high]), 0) / u
        chi2 = np.cumsum(np.sort(gaps**2))
        size = int(np.flatnonzero(chi2 <= limits).max(initial=-1)) + 1
        return -size, float(chi2[size - 1]), low, high

    best, members = (-1, -math.inf), np.array([], dtype=np.intp)
    queue = [bound(0, len(edges) - 1)]
    while queue and queue[0][:2] < best:
        _, _, low, high = heapq.heappop(queue)
        if high - low > _LEAF:
            heapq.heappush(queue, bound(low, (low + high) // 2))
            heapq.heappush(queue, bound((low + high) // 2, high))
            continue
        distances = x - (edges[low:high] + edges[low + 1 : high + 1])[:, None] / 2
        order = np.argsort(abs(distances) / u, axis=1, kind="stable")
        d, w = np.take_along_axis(distances, order, axis=1), u[order] ** -2
        chi2 = np.cumsum(w * d**2, axis=1) - np.cumsum(w * d, axis=1) ** 2 / np.cumsum(w, axis=1)
        if size := int(np.flatnonzero((chi2 <= limits).any(axis=0)).max(initial=-1)) + 1:
            row = int(chi2[:, size - 1].argmin())
            if (found := (-size, float(chi2[row, size - 1]))) < best:
                best, members = found, order[row, :size]
    return members


def of_correlated(x: Array, P: Array) -> NDArray[np.intp] | None:
    """The same for results with the precision matrix P, where Cox's ordering does not hold.

    Tries leaving out one result, then two, and so on. None if that would take too long.
    """
    n, row_sums = len(x), P.sum(axis=1)
    M = P - np.outer(row_sums, row_sums) / row_sums.sum()
    Mx = M @ x
    tried = 0
    for size in range(1, n - 1):
        tried += math.comb(n, size)
        if tried > _MOST_SUBSETS:
            return None
        out = np.array(list(combinations(range(n), size)))
        # Leaving results out is the same as fitting a free offset to each of them.
        offsets = np.linalg.solve(M[out[:, :, None], out[:, None, :]], Mx[out][:, :, None])[:, :, 0]
        chi2 = x @ Mx - (offsets * Mx[out]).sum(axis=1)
        if chi2.min() <= chi2_limit(n - size - 1, P_LIMIT):
            return np.setdiff1d(np.arange(n), out[chi2.argmin()])
    return np.array([], dtype=np.intp)
