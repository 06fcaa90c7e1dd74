"""The linear pool and the weighted median, against NIST's programs and Monte Carlo runs of our own."""

import json

import numpy as np
import pytest
from helpers import column, fitted
from numpy.testing import assert_allclose

from kcdb_site_gen.model.problems import ContentError

# CCQM-K25, PCB 28, in ng/g, as the Consensus Builder's manual gives it.
X = np.array([34.30, 32.90, 34.53, 32.42, 31.90, 35.80])
U = np.array([1.03, 0.69, 0.83, 0.29, 0.40, 0.38])
DOF = [60, 4, 18, 2, 13, 60]


def test_the_pool_of_pcb_28_against_an_independent_quadrature():
    evaluation = fitted("linear-pool", X, U, dof=DOF)
    r = evaluation.reference
    assert (round(r.value, 4), round(r.u, 4), *np.round(r.interval, 3)) == (33.6417, 1.5040, 31.438, 36.281)
    assert column(evaluation, "U").round(3).tolist() == [3.397, 2.921, 3.134, 2.609, 2.680, 2.666]


def test_five_data_sets_as_nist_has_them(reference):
    for name, data in json.loads((reference / "bayes.json").read_text(encoding="utf-8")).items():
        given = (data["x"], data["u"], data["include"])
        assert fitted("weighted-median", *given, draws=1000).reference.value == data["tests"]["weighted_median"]
        evaluation = fitted("linear-pool", *given, dof=data["dof"])
        r, nist = evaluation.reference, data["linear_pool"]
        found = {"value": r.value, "q025": r.interval[0], "q975": r.interval[1], "U95": column(evaluation, "U")}
        if min(data["dof"] or [np.inf]) > 2:  # otherwise the pool has no variance for the draws to approach
            found["sd"] = r.u
        for figure, ours in found.items():
            assert abs(ours - np.array(nist["result"][figure])).max() < 4 * nist["mcse"][figure], (name, figure)


def test_the_pool_against_monte_carlo():
    rng, size, dof = np.random.default_rng(1), 400_000, np.array([3, 4, 18, 2.5, 13, 5])[:, None]
    evaluation = fitted("linear-pool", X, U, [1, 1, 1, 1, 1, 0], dof=dof[:, 0])
    e, again = (U[:, None] * rng.standard_t(dof, (6, size)) * np.sqrt(1 - 2 / dof) for _ in range(2))
    Z = (X[:, None] + again)[rng.integers(5, size=size), np.arange(size)]
    assert_allclose(column(evaluation, "U"), np.quantile(abs(e - Z + X[:5].mean()), 0.95, axis=1), rtol=0.006)
    assert_allclose(column(evaluation, "u_D")[[2, 4]], (e - Z).std(axis=1)[[2, 4]], rtol=0.02)
    assert column(evaluation, "weight").tolist() == [0.2] * 5 + [0]
    assert_allclose(evaluation.pairs()[1][5, :5], np.quantile(abs(e[5] - e[:5]), 0.95, axis=1), rtol=0.006)


def test_pairs_of_the_pool_that_have_a_closed_form():
    """Errors with one degree of freedom are Cauchy's, whose scales add. Fully correlated ones cancel."""
    V = np.zeros((4, 4))
    V[3, 2] = 0.3 * 0.3
    U = fitted("linear-pool", [1, 2, 3, 4], [1, 2, 0.3, 0.3], [1, 1, 0, 0], V=V, dof=[1, 1, np.inf, np.inf]).pairs()[1]
    assert U[0, 1] == pytest.approx(3 * np.tan(0.475 * np.pi) / (1.5 * (1 - 0.75 * 0.4668994) ** (-4 / 3)), rel=1e-4)
    assert U[2, 3] == 0


def test_the_pool_refuses_degrees_of_freedom_that_it_cannot_scale():
    with pytest.raises(ContentError, match=r"at least 0\.5 degrees of freedom.* L001"):
        fitted("linear-pool", X[:3], U[:3], dof=[1, 0.2, 0.5])


@pytest.mark.parametrize(
    ("x", "u", "value"),
    [
        (X, U, 32.42),
        ([1, 2, 3, 4], [0.3] * 4, 2.5),
        ([9, 1, 2, 3, 4], [0.15, 0.3, 0.3, 0.3, 0.3], 6.5),  # half of the weight is on 9
        ([1, 2, 3], [0.1, 1, 1], 1),
        ([1, 2, 3], [1, 1, 0.1], 3),
    ],
)
def test_the_weighted_median_by_its_definition(x, u, value):
    assert fitted("weighted-median", x, u, draws=1000).reference.value == value


def weighted_medians(x, w):
    """The value that minimizes the weighted sum of distances."""
    distances = (abs(x[:, :, None] - x[:, None, :]) * w[:, None, :]).sum(axis=2)
    return x[np.arange(len(x)), distances.argmin(axis=1)]


@pytest.mark.parametrize(("n", "dof"), [(6, np.inf), (6, 2), (15, np.inf)])
def test_the_weighted_median_against_monte_carlo(n, dof):
    rng, size = np.random.default_rng(n), 40_000
    x, u = rng.normal(0, 1, n), rng.uniform(0.5, 1, n)
    if n >= 15:
        drawn = rng.integers(n, size=(size, n))
        medians = weighted_medians(x[drawn], u[drawn] ** -2)
    else:
        b = u / 2**0.5 / (1 if np.isinf(dof) else rng.gamma(dof + 1, 1 / (dof + 1), (size, n))) * np.ones((size, n))
        medians = weighted_medians(rng.laplace(x, b), b**-2)
    evaluation = fitted("weighted-median", x, u, dof=[dof] * n, draws=50_000)
    r = evaluation.reference
    assert r.u == pytest.approx(np.quantile(abs(medians - r.value), 0.6827), rel=0.025)
    assert_allclose(r.interval, np.quantile(medians, [0.025, 0.975]), atol=0.1 * r.u)
    D = r.value - medians + rng.normal(0, u[:, None], (n, size))
    assert_allclose(column(evaluation, "U"), np.quantile(abs(D), 0.95, axis=1), rtol=0.025)
    assert_allclose(column(evaluation, "u_D"), D.std(axis=1), rtol=0.025)
    assert evaluation.pairs()[1][0, 1] == pytest.approx(1.96 * np.hypot(u[0], u[1]))


def test_a_result_that_outweighs_the_rest_gives_the_median_its_own_spread():
    evaluation = fitted("weighted-median", [0, 5, 9], [0.01, 10, 10], draws=100_000)
    # 68.27 % of a Laplace distribution lies within -ln(0.3173)/√2 of its standard deviation.
    assert evaluation.reference.u == pytest.approx(0.01 * -np.log(0.3173) / 2**0.5, rel=0.015)


def test_one_result_with_degrees_of_freedom_among_others():
    rng = np.random.default_rng(3)
    own = rng.laplace(0, 0.01 / 2**0.5 / rng.gamma(2, 1 / 2, 100_000))
    evaluation = fitted("weighted-median", [0, 5, 9], [0.01, 10, 10], dof=[1, np.inf, np.inf], draws=100_000)
    assert evaluation.reference.u == pytest.approx(np.quantile(abs(own), 0.6827), rel=0.02)


def test_resampling_never_gives_an_uncertainty_of_zero():
    evaluation = fitted("weighted-median", [0, 0, *range(1, 16)], [0.01, 0.01, *[5] * 15], draws=1000)
    assert 0.005 < evaluation.reference.u < 0.01
    assert "nearly always give the same median" in evaluation.statement
