"""The chi-squared distribution and a root finder.

SciPy has both, but importing it takes longer than all the rest of `evaluate`.
The tests compare these with SciPy's.
"""

import math
from collections.abc import Callable
from functools import cache

import numpy as np

from kcdb_site_gen.model.evaluation import Array


def root(f: Callable[[float], float], low: float, high: float) -> float:
    """The zero of f between two points where its signs differ, by Ridders' method."""
    f_low, f_high = f(low), f(high)
    x = low if abs(f_low) < abs(f_high) else high
    for _ in range(200):
        middle = (low + high) / 2
        f_middle = f(middle)
        scale = math.sqrt(max(f_middle**2 - f_low * f_high, 0.0))
        if not (scale and f_low and f_high):
            break
        previous, x = x, middle + (middle - low) * math.copysign(1, f_low - f_high) * f_middle / scale
        f_x = f(x)
        if f_x == 0 or abs(x - previous) <= 1e-14 * abs(x):
            break
        if (f_middle > 0) != (f_x > 0):
            low, f_low, high, f_high = middle, f_middle, x, f_x
        elif (f_low > 0) != (f_x > 0):
            high, f_high = x, f_x
        else:
            low, f_low = x, f_x
    return x


@cache
def _series(dof: int) -> tuple[Array, Array]:
    powers = np.arange(dof // 2, dtype=np.float64) + (dof % 2) / 2
    return powers, np.array([math.lgamma(p + 1) for p in powers])


def chi2_p(chi2: float, dof: int) -> float:
    """P(χ² > chi2), by the finite sums that hold for whole degrees of freedom."""
    if chi2 <= 0:
        return 1.0
    half = chi2 / 2
    powers, log_factorials = _series(dof)
    total = float(np.exp(powers * math.log(half) - half - log_factorials).sum())
    return min(1.0, total + (math.erfc(math.sqrt(half)) if dof % 2 else 0.0))


@cache
def chi2_limit(dof: int, p: float) -> float:
    """The chi-squared that is exceeded with probability p, for p below 0.3."""
    return root(lambda chi2: chi2_p(chi2, dof) - p, dof, dof + 10 * math.sqrt(dof) + 20)
