"""The largest consistent subset: the most results that pass the chi-squared test, exactly."""

import heapq
import math
from collections.abc import Sequence
from itertools import combinations
from typing import NamedTuple

import numpy as np
import scipy
from numpy.typing import NDArray

from kcdb_site_gen.core.covariance import precision
from kcdb_site_gen.core.estimators.weighted_mean import least_squares
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.fits import P_LIMIT

_LEAF = 32
_MOST_CORRELATED = 12
_MOST_SUBSETS = 20_000


class _Block(NamedTuple):
    """Results that a subset must hold, which act as one with the weight w at x, and add their own chi-squared."""

    members: tuple[int, ...] = ()
    x: float = 0.0
    w: float = 0.0
    chi2: float = 0.0


def _block(members: tuple[int, ...], x: Array, V: Array) -> _Block:
    return _Block(members, *least_squares(x[list(members)], V[np.ix_(members, members)]))


def _limits(dof: int) -> Array:
    """The largest chi-squared that passes, for 1 to `dof` degrees of freedom."""
    return np.asarray(scipy.special.chdtri(np.arange(1.0, dof + 1), P_LIMIT))


def _crossings(x: Array, u: Array, ends: Sequence[float]) -> Array:
    """Every μ between the ends at which two results are equally far away, in units of their u."""
    i, j = np.triu_indices(len(x), 1)
    step = (x[j] - x[i]) * u[i]
    unequal = u[i] != u[j]
    beyond = x[i][unequal] + step[unequal] / (u[i] - u[j])[unequal]
    edges = np.concatenate([x[i] + step / (u[i] + u[j]), beyond, ends])
    return np.unique(edges[(edges >= min(ends)) & (edges <= max(ends))])


def _by_ordering(x: Array, u: Array, blocks: Sequence[_Block]) -> tuple[_Block, NDArray[np.intp]]:
    """The best of the blocks, with the independent results that go with it.

    Cox, Metrologia 44 (2007) 187: the best subset of each size is made of the results nearest to
    some μ, and their order changes only at the crossings. Ranges of μ that cannot beat the best
    subset so far are skipped, which keeps a thousand results quick.
    """
    most = len(x) + max(len(block.members) for block in blocks)
    limits = np.array([-1.0, -1.0, *_limits(most - 1)])  # by size
    centres = [*x, *(block.x for block in blocks if block.members)]
    edges = _crossings(x, u, [min(centres), max(centres)])

    def judge(chi2: Array, block: _Block) -> tuple[int, float, int]:
        """The best subset's negated size, chi-squared and row. Column k of `chi2` has k independent results."""
        held = len(block.members)
        passing = np.flatnonzero((chi2 <= limits[held : held + len(x) + 1]).any(axis=0))
        if not len(passing):
            return 0, 0.0, 0
        row = int(chi2[:, passing[-1]].argmin())
        return -held - int(passing[-1]), float(chi2[row, passing[-1]]), row

    def sums(terms: Array, first: Array | float) -> Array:
        """The running sums along each row, starting from `first`."""
        return np.cumsum(np.hstack([np.broadcast_to(first, (len(terms), 1)), terms]), axis=1)

    def bound(low: int, high: int, block: _Block) -> tuple[int, float, int, int, _Block]:
        """An entry of the queue: the best that any μ between two edges could give, and then these arguments."""
        gaps = np.maximum(np.maximum(edges[low] - x, x - edges[high]), 0) / u
        gap = max(edges[low] - block.x, block.x - edges[high], 0)
        return *judge(sums(np.sort(gaps**2)[None], block.chi2 + block.w * gap**2), block)[:2], low, high, block

    best, subset = (0, -math.inf), (_Block(), np.array([], dtype=np.intp))
    queue = sorted(bound(0, len(edges) - 1, block) for block in blocks)
    while queue and queue[0][:2] < best:
        _, _, low, high, block = heapq.heappop(queue)
        if high - low > _LEAF:
            heapq.heappush(queue, bound(low, (low + high) // 2, block))
            heapq.heappush(queue, bound((low + high) // 2, high, block))
            continue
        mu = (edges[low:high] + edges[low + 1 : high + 1])[:, None] / 2
        order = np.argsort(abs(x - mu) / u, axis=1, kind="stable")
        w = u[order] ** -2
        total = np.maximum(sums(w, block.w), np.finfo(float).tiny)
        mean = sums(w * x[order], block.w * block.x) / total
        # What each result adds to those before it. A difference of two sums would cancel where μ is far away.
        chi2 = sums(w / total[:, 1:] * total[:, :-1] * (x[order] - mean[:, :-1]) ** 2, block.chi2)
        size, least, row = judge(chi2, block)
        if (size, least) < best:
            best, subset = (size, least), (block, order[row, : -size - len(block.members)])
    return subset


def largest(x: Array, u: Array, V: Array | None) -> NDArray[np.intp] | None:
    """The subset's indices: none if no two results agree, and None if it would take too long to find.

    Cox's ordering holds for independent results only, so it is run with each choice of the correlated ones.
    """
    correlated = [] if V is None else np.flatnonzero(np.count_nonzero(V, axis=0) > 1).tolist()
    if V is not None and len(correlated) > _MOST_CORRELATED:
        return _by_leaving_out(x, precision(V))
    choices = (some for size in range(len(correlated)) for some in combinations(correlated, size + 1))
    blocks = [_Block(), *(_block(some, x, V) for some in choices if V is not None)]
    free = np.setdiff1d(np.arange(len(x)), correlated)
    block, members = _by_ordering(x[free], u[free], blocks)
    return np.array([*block.members, *free[members]], dtype=np.intp)


def _by_leaving_out(x: Array, P: Array) -> NDArray[np.intp] | None:
    """For many correlated results, with the precision matrix P: tries leaving out one, then two, and so on."""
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
        if chi2.min() <= _limits(n - size - 1)[-1]:
            return np.setdiff1d(np.arange(n), out[chi2.argmin()])
    return np.array([], dtype=np.intp)
