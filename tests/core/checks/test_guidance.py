"""The guided choice against the NIST Decision Tree's figures, and against its definition."""

import json
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy import stats

from kcdb_site_gen.core.checks.guidance import guide
from kcdb_site_gen.core.estimators.base import Sample


def guided(x, u=1.0, inside=True, V=None):
    x, u, inside = np.broadcast_arrays(np.array(x, dtype=float), np.array(u, dtype=float), inside)
    return guide(Sample(tuple(map(str, range(len(x)))), x, u, np.full(len(x), np.inf), inside, V))


def skew(x):
    median = np.median(x, axis=-1, keepdims=True)
    return abs(x.mean(axis=-1) - median[..., 0]) / np.maximum(abs(x - median).mean(axis=-1), 1e-300)


def by_definition(x, signs):
    return np.mean(skew(signs * (x - x.mean())) >= skew(x) * (1 - 1e-9) - 1e-12)


@pytest.mark.parametrize("scale", [1, 1e-40])
def test_pcb_28(scale):
    x, u = scale * np.array([[34.30, 32.90, 34.53, 32.42, 31.90, 35.80], [1.03, 0.69, 0.83, 0.29, 0.40, 0.38]])
    found = guided(x, u)
    assert round(found.homogeneity.statistic, 3) == 68.215
    assert (round(found.symmetry.statistic, 4), found.symmetry.p) == (0.0873, 15 / 16)
    assert (round(found.normality.statistic, 5), round(found.normality.p, 4)) == (0.92339, 0.5301)
    assert found.homogeneity.p == pytest.approx(stats.chi2.sf(found.homogeneity.statistic, 5), rel=1e-9, abs=0)
    assert [test.level for test in found.tests.values()] == [0.10, 0.01, 0.05]
    assert found.recommended == "gauss"


def test_five_data_sets_as_the_decision_tree_has_them(reference):
    for name, data in json.loads((reference / "bayes.json").read_text(encoding="utf-8")).items():
        found, expected = guided(data["x"], data["u"], data["include"]), data["tests"]
        assert found.homogeneity.p == pytest.approx(expected["homogeneity_p"], rel=1e-6, abs=0), name
        assert found.normality.p == pytest.approx(expected["normality_p"], rel=1e-5), name
        assert found.symmetry.p == pytest.approx(expected["symmetry_p"], rel=1e-9 if found.n <= 14 else 0.2), name
        assert found.recommended == expected["recommended"]


@pytest.mark.parametrize("n", range(3, 13))
def test_symmetry_against_every_choice_of_signs(n):
    rng, signs = np.random.default_rng(n), np.array(list(product([-1, 1], repeat=n)))
    for x in (rng.exponential(size=n), np.append(rng.integers(4, size=n - 1), 4) / 10, np.arange(n) / 10):
        assert guided(x).symmetry.p == by_definition(x, signs)


def test_symmetry_takes_more_signs_only_near_its_level():
    x = stats.expon.ppf((np.arange(16) + 0.5) / 16)
    signs = np.array(list(product([-1, 1], repeat=16)))
    for power, drawn in ((1, 10_000), (1.3, 200_000), (1.4, 200_000), (2, 10_000)):
        p, exact = guided(x**power).symmetry.p, by_definition(x**power, signs)
        assert abs(p - exact) < 3 * (exact / drawn) ** 0.5
        assert min(n for n in (10_000, 200_000) if round(p * n, 6) % 1 == 0) == drawn


NORMAL = stats.norm.ppf((np.arange(20) + 0.5) / 20)


@pytest.mark.parametrize(
    ("x", "recommended"),
    [
        (NORMAL, "dersimonian-laird"),
        (NORMAL**5 / 10, "weighted-median"),
        (3 * NORMAL, "gauss"),
        (NORMAL**5, "laplace"),
        (np.exp(2 * NORMAL), "skew-student"),
    ],
)
def test_each_branch_of_the_tree(x, recommended):
    assert guided(x).recommended == guided(x[::-1]).recommended == recommended


def test_symmetry_cannot_be_rejected_with_seven_results():
    seven, eight = (guided(10.0 ** np.arange(n)).symmetry for n in (7, 8))
    assert (seven.can_reject, eight.can_reject) == (False, True)
    assert seven.p >= seven.least_p == 1 / 64


def test_it_says_why_the_tests_cannot_be_made():
    assert "there are 2" in guided([1, 2, 3], inside=[True, True, False])
    assert "the same value" in guided([4, 4, 4])
    V = np.eye(4)
    V[0, 3] = V[3, 0] = 0.5
    assert "correlated" in guided([1, 2, 3, 5], V=V)
    assert guided([1, 2, 4, 5], inside=[True, True, True, False], V=V) == replace(guided([1, 2, 4]), linked=True)
