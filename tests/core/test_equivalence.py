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
from kcdb_site_gen.model.units import power_between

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


@pytest.mark.parametrize(
    ("value", "u", "texts"),
    [
        (74.845, 0.105, ("74.85", "0.11")),
        (74.84499999999998, 0.10499999999999998, ("74.85", "0.11")),
        (74.844999, 0.104999, ("74.84", "0.10")),
        (-2.5, 37.0, ("-3", "37")),
        (-0.044, 2.4, ("0.0", "2.4")),
        (1.23456, 0.0996, ("1.23", "0.10")),
        (116043.8, 517.0, ("116040", "520")),
        (-4.0, 520.0, ("0", "520")),
        (1.2345e-12, 2.55e-14, ("0.000000000001235", "0.000000000000026")),
        (10000000.001249, 0.0012, ("10000000.0012", "0.0012")),
        (1000.5301884996668, 0.000021, ("1000.530188", "0.000021")),
        (5.25, 0.0, ("5.25", "0")),
    ],
)
def test_rounding(value, u, texts):
    assert Display().measure(value, u) == texts


def test_a_tie_survives_a_large_common_value():
    evaluation = fitted("mean", [10000000.0012, 10000000.0015], [0.002, 0.002])
    assert [Display(decimals=4).degree(d.D, d.U)[0] for d in evaluation.degrees] == ["-0.0002", "0.0002"]


@pytest.mark.parametrize(
    ("source", "target", "power"),
    [
        ("MBq", "kBq", 3),
        ("µg", "kg", -9),
        ("um", "nm", 3),
        ("mg/kg", "μg/g", 0),
        ("mm²", "m^2", -6),
        ("kBq g-1", "Bq/g", 3),
        ("hPa", "Pa", 2),
        ("mBq", "MBq", -9),
        ("min", "in", None),
        ("Pa", "a", None),
        ("Ci", "Bq", None),
        ("ppm", "pm", None),
    ],
)
def test_prefixes(source, target, power):
    assert power_between(source, target) == power
