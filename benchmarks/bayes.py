"""Prints the seconds for a hierarchical fit of 19 made-up results, with all its degrees of equivalence and pairs.

It is the slowest kind: Laplace effects, and degrees of freedom for every result.
"""

import timeit

import numpy as np

from kcdb_site_gen.core.estimators.base import Sample
from kcdb_site_gen.core.estimators.hierarchical_bayes import HierarchicalSettings, fit

if __name__ == "__main__":
    rng, n = np.random.default_rng(1), 19
    u = rng.uniform(4, 46, n)
    sample = Sample(tuple(map(str, range(n))), rng.normal(0, 1.5 * u), u, np.full(n, 12.0), np.ones(n, dtype=bool))

    def evaluate() -> None:
        pairs = fit(sample, HierarchicalSettings(effects="laplace")).pairs_U95
        assert pairs
        pairs(np.diag(u**2))

    print(sorted(timeit.repeat(evaluate, number=1, repeat=5))[2])
