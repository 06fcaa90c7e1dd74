"""The covariance model, against the Ga-67 report's equations, Monte Carlo runs and its own symmetries."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import COMPUTED, column, fitted, inputs_of, method_of
from hypothesis import given
from hypothesis import strategies as st
from numpy.testing import assert_allclose

from kcdb_site_gen.core.equivalence import evaluate
from kcdb_site_gen.model.rounding import Display

X, U = np.array([10.2, 9.7, 10.6, 9.9, 12.0]), np.array([0.2, 0.5, 0.3, 0.15, 0.4])
R = np.array(
    [[1, 0.5, 0, 0.2, 0.4], [0.5, 1, -0.3, 0, 0], [0, -0.3, 1, 0, 0.3], [0.2, 0, 0, 1, 0], [0.4, 0, 0.3, 0, 1]]
)
V = R * np.outer(U, U)


@pytest.mark.parametrize(
    ("inside", "shown"),
    [
        pytest.param([1, 1, 1, 1, 1], [1, 1, 1, 1, 1], id="case 1, A-9"),
        pytest.param([1, 1, 1, 1, 1], [1, 1, 1, 1, 0], id="case 2, A-10"),
        pytest.param([1, 1, 1, 1, 0], [1, 1, 1, 1, 1], id="case 3, A-11 and A-12"),
        pytest.param([1, 1, 1, 1, 0], [1, 1, 1, 0, 1], id="case 4, A-13 and A-14"),
    ],
)
def test_appendix_2_of_the_ga_67_report(inside, shown):
    inside, shown = np.array(inside, dtype=bool), np.array(shown, dtype=bool)
    n = inside.sum()
    expected = 2 * np.sqrt(np.where(inside, 1 - 2 / n, 1) * U**2 + (U[inside] ** 2).sum() / n**2)
    evaluation = fitted("mean", X, U, inside, shown)
    assert_allclose(column(evaluation, "U"), expected[shown], rtol=1e-13)
    assert_allclose(column(evaluation, "D"), (X - X[inside].mean())[shown], rtol=1e-12)


@pytest.mark.parametrize("name", ["mean", "weighted-mean", "median"])
def test_correlated_results_agree_with_monte_carlo(name):
    draws = np.random.default_rng(5).multivariate_normal(X, V, 300_000)
    gls = np.linalg.solve(V[:4, :4], np.ones(4))
    fits = {"mean": draws[:, :4].mean(1), "weighted-mean": draws[:, :4] @ gls / gls.sum()}
    centre = fits[name] if name in fits else np.median(draws[:, :4], axis=1)
    settings = {"mean": {"uncertainty": "propagated"}, "median": {"draws": 300_000}}.get(name, {})
    evaluation = fitted(name, X, U, [1, 1, 1, 1, 0], V=V, **settings)
    assert evaluation.reference.u == pytest.approx(centre.std(), rel=0.007)
    assert_allclose(column(evaluation, "U"), 2 * (draws - centre[:, None]).std(0), rtol=0.007)
    assert_allclose(evaluation.pairs()[1], 2 * (draws[:, :, None] - draws[:, None, :]).std(0), rtol=0.007)


def test_sir_propagation_keeps_covariances_to_the_pairs():
    inputs = inputs_of(X, U, [1, 1, 1, 1, 0])
    a, *_, last = inputs.results
    linked = replace(last, group="R")
    inputs = replace(inputs, results=(*inputs.results[:4], linked)).with_covariances([(a, linked, 0.03)])
    sir = evaluate(inputs, method_of("mean", propagation="sir"))
    assert_allclose(column(sir, "U")[:4], column(fitted("mean", X[:4], U[:4]), "U"), rtol=1e-13)
    assert column(sir, "U")[4] == pytest.approx(2 * np.hypot(0.4, X[:4].std(ddof=1) / 2))
    assert sir.pairs()[1][0, 4] == pytest.approx(2 * np.sqrt(0.2**2 + 0.4**2 - 0.06))


def test_a_stated_value_alone_or_as_a_mean():
    alone = fitted("stated", X, U, value=10.0, u=0.1, k=3)
    assert_allclose(column(alone, "U"), 3 * np.hypot(U, 0.1))
    assert not column(alone, "in_reference").any()
    whole = fitted("mean", X, U, uncertainty="propagated")
    stated = {"value": whole.reference.value, "u": 0.9, "n": 5, "u_propagated": whole.reference.u}
    assert_allclose(column(fitted("stated", X[:2], U[:2], **stated), "U"), column(whole, "U")[:2])


samples = st.lists(st.tuples(st.integers(9000, 11000), st.integers(5, 400)), min_size=3, max_size=9)


@given(samples, st.sampled_from(COMPUTED), st.randoms(use_true_random=False))
def test_the_order_of_rows_changes_no_bit(rows, name, random):
    inputs = inputs_of(*np.array(rows).T / 100)
    shuffled = replace(inputs, results=tuple(random.sample(inputs.results, len(rows))))
    a, b = (evaluate(i, method_of(name)) for i in (inputs, shuffled))
    assert a.reference == b.reference
    assert set(a.degrees) == set(b.degrees)


@given(samples, st.sampled_from(COMPUTED), st.sampled_from([1e-15, 1e-3, 1e12]))
def test_a_change_of_unit_scales_everything(rows, name, scale):
    x, u = np.array(rows).T / 100
    a, b = fitted(name, x, u), fitted(name, x * scale, u * scale)
    assert b.reference.value / scale == pytest.approx(a.reference.value, rel=1e-10)
    assert_allclose(column(b, "U") / scale, column(a, "U"), rtol=1e-6, atol=1e-7 * u.min())


@given(samples, st.sampled_from(COMPUTED))
def test_pairs_are_antisymmetric_differences_of_degrees(rows, name):
    evaluation = fitted(name, *np.array(rows).T / 100)
    (D, U), own = evaluation.pairs(), column(evaluation, "D")
    assert (D == -D.T).all() and (U == U.T).all()
    assert_allclose(D, own[:, None] - own, rtol=1e-9, atol=1e-12)


def test_a_tie_survives_a_large_common_value():
    evaluation = fitted("mean", [10000000.0012, 10000000.0015], [0.002, 0.002])
    assert [Display(decimals=4).degree(d.D, d.U)[0] for d in evaluation.degrees] == ["-0.0002", "0.0002"]


def test_leave_one_out_in_a_bilateral_mean():
    evaluation = fitted("mean", [10, 14], [1, 2], leave_one_out=True)
    assert [(d.D, d.U) for d in evaluation.degrees] == [(-4, pytest.approx(20**0.5)), (4, pytest.approx(20**0.5))]
    assert (evaluation.reference.value, evaluation.reference.u) == pytest.approx((12, 2))
