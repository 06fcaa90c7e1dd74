"""Prints the seconds for 10 000 bootstrap replicates of 19 made-up results, all with degrees of freedom."""

import timeit

import numpy as np

from kcdb_site_gen.core.estimators.base import Sample
from kcdb_site_gen.core.estimators.dersimonian_laird import DerSimonianLairdSettings, fit

if __name__ == "__main__":
    rng, n = np.random.default_rng(1), 19
    u = rng.uniform(4, 46, n)
    sample = Sample(tuple(map(str, range(n))), rng.normal(0, 1.5 * u), u, np.full(n, 12.0), np.ones(n, dtype=bool))
    settings = DerSimonianLairdSettings(bootstrap=True, draws=10_000)
    print(sorted(timeit.repeat(lambda: fit(sample, settings), number=1, repeat=5))[2])
