"""Finite mixtures of normal distributions, which stand in for Monte Carlo draws.

The Laplace distribution is one whose variance has a gamma distribution, and Student's t one whose precision has.
"""

import math
from collections.abc import Callable
from functools import partial
from itertools import combinations
from typing import NamedTuple

import numpy as np
import scipy

from kcdb_site_gen.core.covariance import correlation
from kcdb_site_gen.core.estimators.base import Sample
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.problems import ContentError, listing

NEGLIGIBLE = 1e-10
"""A mass that can be left out."""
_Z95 = 1.959963984540054


class Mixture(NamedTuple):
    """Masses, means and variances, which broadcast to the shape of the masses."""

    p: Array
    m: Array | float
    v: Array | float

    def flat(self) -> tuple[Array, Array, Array]:
        """The components that matter. Interpolation can leave small negative masses, which count."""
        kept = abs(self.p) > NEGLIGIBLE
        return self.p[kept], np.broadcast_to(self.m, kept.shape)[kept], np.broadcast_to(self.v, kept.shape)[kept]

    def half_width(self) -> float:
        """The U for which -U to U holds 95 %."""
        p, m, v = self.flat()
        rms = math.sqrt(abs(p) @ (m**2 + v))
        if not rms:
            return 0.0
        inverse, centred = np.maximum(v / rms**2, 1e-200) ** -0.5, not m.any()
        m = m / rms

        def excess(U: float) -> float:
            """The coverage factor of U less 1.96. It is nearly linear in U, so its root takes few steps."""
            if not U:
                return -_Z95
            above = p @ scipy.special.ndtr((m - U) * inverse)
            tail = above if centred else (above + p @ scipy.special.ndtr((-m - U) * inverse)) / 2
            return -float(scipy.special.ndtri(max(float(tail), 1e-30))) - _Z95

        # By Chebyshev's inequality, U is less than √20 times the root mean square.
        return rms * scipy.optimize.brentq(excess, 0, 4.5, xtol=1e-30, rtol=1e-7, maxiter=500)

    def interval(self) -> tuple[float, float]:
        """The 2.5 % and 97.5 % points."""
        p, m, v = self.flat()
        sd, rms = np.sqrt(v), math.sqrt(p @ (m**2 + v))

        def excess(y: float, share: float) -> float:
            return float(p @ scipy.special.ndtr((y - m) / sd) - share)

        point = partial(scipy.optimize.brentq, excess, -7 * rms, 7 * rms, xtol=1e-10 * sd.min(), maxiter=500)
        return point(args=(0.025,)), point(args=(0.975,))


def gamma_nodes(shape: float) -> tuple[Array, Array]:
    """Masses and values of a gamma variable with the mean 1, on an even grid in its logarithm."""
    step = min(0.5, shape**-0.5)
    y = step * np.arange(-12 - math.ceil(25 / shape / step), 13)
    p = np.exp(shape * (y - np.expm1(y)))
    kept = p > NEGLIGIBLE
    return p[kept] / p[kept].sum(), np.exp(y[kept])


def difference_variance(sd_i: Array, sd_j: Array, r: float) -> Array:
    """The variance of the difference of two variables with the correlation r, for each sd_i with each sd_j."""
    return np.asarray(np.subtract.outer(sd_i, sd_j) ** 2 + 2 * (1 - r) * np.outer(sd_i, sd_j))


def pair_half_widths(V: Array, difference: Callable[[int, int, float], Mixture]) -> Array:
    """The matrix of U_ij, given the mixture for two results and their correlation coefficient."""
    r, U = correlation(V), np.zeros(V.shape)
    for i, j in combinations(range(len(V)), 2):
        U[i, j] = U[j, i] = difference(i, j, 1.0 if r[i, j] > 1 - 1e-14 else r[i, j]).half_width()
    return U


def require_independent(sample: Sample, name: str) -> None:
    """These half-widths take a result as independent of the reference value, which a linked one is not."""
    if sample.wanted == "all" and sample.linked.any():
        raise ContentError(
            f'"{name}" cannot give a U to {listing(np.array(sample.labs)[sample.linked])}: it has no place '
            "for a covariance with a contributor, as a link makes",
            remedy='; choose one that has, such as "dersimonian-laird", '
            'or keep covariances to the pairs with propagation = "sir"',
        )
