"""The guided choice of the NIST Decision Tree: three tests of the contributors, and the model that they lead to."""

import math
from functools import lru_cache

import numpy as np
import scipy
from numpy.typing import NDArray

from kcdb_site_gen.core.estimators.base import Sample, chi_squared
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.fits import ChiSquared
from kcdb_site_gen.model.guidance import Guidance, Recommended, Test

_ENUMERATED = 14
"""With more results, the symmetry test takes a fixed sample of the signs."""
_BATCH = 10_000
_MORE_BATCHES = 19


def _homogeneity(x: Array, u: Array) -> Test:
    """Cochran's Q."""
    test = ChiSquared.of(chi_squared(x, u**2), len(x) - 1)
    return Test(test.chi2, test.p or 0.0, level=0.10)


def _coefficients(n: int, batch: int) -> tuple[NDArray[np.int8], NDArray[np.int8], NDArray[np.intp]]:
    """For n magnitudes in rising order: rows of signs, and where the signed values then lie.

    That depends on the signs alone. The second array is the sign times the side of the median, so that its product with
    the magnitudes is Σ|x - M|. The third has the places of the two middle values.
    """
    if n <= _ENUMERATED:
        bits = np.arange(2 ** (n - 1))[:, None] >> np.arange(n) & 1
    else:
        bits = np.random.default_rng(batch).integers(2, size=(_BATCH, n), dtype=np.int8)
    signs = (2 * bits - 1).astype(np.int8)
    # Negative values come first, the largest magnitude ahead.
    negatives = np.cumsum(signs < 0, axis=1, dtype=np.int16)
    rank = negatives[:, -1:] - negatives + np.where(signs > 0, np.arange(n, dtype=np.int16), 0)
    middle = np.stack([(rank == k).argmax(axis=1) for k in ((n - 1) // 2, n // 2)], axis=1)
    return signs, signs * np.sign(2 * rank - (n - 1)).astype(np.int8), middle


@lru_cache(maxsize=16)
def _first_coefficients(n: int) -> tuple[NDArray[np.int8], NDArray[np.int8], NDArray[np.intp]]:
    """The first batch of `_coefficients`. It is kept, since every point with n results asks for the same."""
    return _coefficients(n, 0)


def _symmetry(x: Array) -> Test:
    """Miao, Gel and Gastwirth's T, against its values when each deviation from the mean gets a random sign."""
    n, median, level = len(x), np.median(x), 0.01
    skew = float((x.mean() - median) / abs(x - median).mean())
    magnitudes = np.sort(abs(x - x.mean()))

    def share(batch: int) -> float:
        signs, sides, middle = _coefficients(n, batch) if batch else _first_coefficients(n)
        medians = np.einsum("ij,ij->i", np.take_along_axis(signs, middle, 1), magnitudes[middle]) / 2
        totals, distances = (np.einsum("ij,j->i", rows, magnitudes) for rows in (signs, sides))
        # Ties count, whatever binary noise makes of them.
        return float(np.mean(abs(totals - n * medians) >= (abs(skew) * (1 - 1e-9) - 1e-12) * abs(distances)))

    p = share(0)
    if n > _ENUMERATED and abs(p - level) < 4 * math.sqrt(level / _BATCH):
        p = float(np.mean([p, *map(share, range(1, _MORE_BATCHES + 1))]))
    least = 2.0 ** (1 - n)
    return Test(skew * math.sqrt(n / (math.pi / 2) / (math.pi / 2 - 1)), p, level, least)


def _normality(x: Array, u: Array) -> Test:
    """Shapiro and Wilk's W, of the deviations from the median in units of their u."""
    z = (x - np.median(x)) / u
    W, p = scipy.stats.shapiro(z / np.ptp(z))
    return Test(float(W), float(p), level=0.05)


def _recommended(homogeneity: Test, symmetry: Test, normality: Test) -> Recommended:
    if not homogeneity.rejects:
        return "weighted-median" if normality.rejects else "dersimonian-laird"
    if symmetry.rejects:
        return "skew-student"
    return "laplace" if normality.rejects else "gauss"


def guide(sample: Sample) -> Guidance | str:
    """The three tests and the model that they lead to, or the reason why the tests cannot be made."""
    x, u = sample.contributors
    if sample.n < 3:
        return f"they need 3 contributing results, and there {'is' if sample.n == 1 else 'are'} {sample.n}"
    if sample.corrections is not None:
        return "they need independent results, and the corrections for the artefacts correlate them"
    if sample.correlated is not None:
        return "they need independent results, and some contributors are correlated"
    if np.ptp(x) < 1e-9 * u.min():
        return "all the contributors have the same value"
    tests = _homogeneity(x, u), _symmetry(x), _normality(x, u)
    return Guidance(sample.n, *tests, _recommended(*tests), bool(sample.linked.any()))
