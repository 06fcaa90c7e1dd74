"""Chi-squared, the largest consistent subset, the outlier rule and the diagnostics page."""

from itertools import combinations

import numpy as np
import pytest
from helpers import by_lab, fitted, method_of
from scipy import stats

from kcdb_site_gen.core.checks import diagnostics, subset

OUTLIER = "lab,value,u\nAA,100,1\nBB,101,1\nCC,99,1\nDD,100.5,1\nEE,140,1\n"


def enumerated(x, V):
    def chi2(members):
        P, y = np.linalg.inv(V[np.ix_(members, members)]), x[list(members)]
        residuals = y - (P @ y).sum() / P.sum()
        return residuals @ P @ residuals

    for size in range(len(x), 1, -1):
        best = min(combinations(range(len(x)), size), key=chi2)
        if stats.chi2.sf(chi2(best), size - 1) >= 0.05:
            return set(best)
    return set()


@pytest.mark.parametrize(("correlated", "most"), [(0, 12), (3, 12), (9, 12), (9, 0)])
@pytest.mark.parametrize("seed", range(40))
def test_the_largest_subset_against_enumeration(seed, correlated, most, monkeypatch):
    monkeypatch.setattr(subset, "_MOST_CORRELATED", most)
    monkeypatch.setattr(subset, "_LEAF", 2)  # so that small sets go through the pruning too
    rng = np.random.default_rng(seed)
    n = rng.integers(2, 10)
    u = 10 ** rng.uniform(-1, 0.5, n) if seed % 4 else np.ones(n)
    x = rng.normal(0, rng.uniform(0.5, 5), n)
    shared = np.where(np.arange(n) < correlated, 0.7 * u, 0)
    V = np.outer(shared, shared) + np.diag(u**2 - shared**2)
    found = diagnostics.consistency(fitted("mean", x, u, V=V), method_of("mean"))
    assert set(range(n)) - {int(lab[1:]) for lab in found.outside} == enumerated(x, V)


def test_the_order_of_distances_changes_only_at_the_crossings():
    x, u = np.array([1.0, 3, 9]), np.array([1.0, 3, 3])
    # |μ - 1| = |μ - 3|/3 at 0 and 1.5, |μ - 1| = |μ - 9|/3 at -3 and 3, and the last two are level at 6.
    assert subset._crossings(x, u, [-2, 9]).tolist() == [-2, 0, 1.5, 3, 6, 9]


@pytest.mark.parametrize("scale", [0.01, 100])
@pytest.mark.parametrize("seed", range(12))
def test_skipping_ranges_loses_no_better_subset(seed, scale, monkeypatch):
    rng = np.random.default_rng(seed)
    u = scale * rng.uniform(0.5, 2, 14)
    x, shared = rng.normal(0, 4 * u), 0.6 * u * (np.arange(14) < seed % 4)
    V = np.outer(shared, shared) + np.diag(u**2 - shared**2)
    found = []
    for leaf in (1, 10**6):
        monkeypatch.setattr(subset, "_LEAF", leaf)
        found.append(set(subset.largest(x, u, V)))
    assert found[0] == found[1]


@pytest.mark.parametrize("wild", [1e6, 1e9, 1e12])
def test_a_wild_result_does_not_blur_the_subset_of_the_others(wild):
    for seed in range(10):
        x = np.random.default_rng(seed).normal(0, 2, 6)
        assert set(subset.largest(np.append(x, wild), np.ones(7), None)) == enumerated(x, np.eye(6))


def test_the_largest_subset_of_200_is_the_planted_one():
    rng = np.random.default_rng(1)
    u = rng.uniform(0.5, 2, 200)
    x = rng.normal(0, 0.8 * u) + np.where(np.arange(200) < 130, 0, rng.choice([-60, 45], 200))
    assert sorted(subset.largest(x, u, None)) == list(range(130))
    V = np.diag(u**2)
    V[0, 199] = V[199, 0] = V[0, 1] = V[1, 0] = 0.1
    assert sorted(subset.largest(x, u, V)) == list(range(130))


def test_the_outlier_rule_only_proposes(project):
    point = project.point(results=OUTLIER)
    assert point["reference"]["value"] == pytest.approx(108.1)
    # All five are more than 4 u from the mean; only one is to blame.
    assert point["consistency"]["proposed_outliers"] == [
        {"lab": "EE", "normalized_error": pytest.approx(31.9 / 0.8**0.5)}
    ]
    assert point["consistency"]["reference_without_outliers"]["value"] == pytest.approx(100.125)
    assert project.point("outlier_limit = 40", results=OUTLIER)["consistency"]["proposed_outliers"] == []


def test_an_exclusion_needs_a_reason_which_the_pages_show(project):
    assert 'key "exclusions[1].reason": missing' in project.error('[[exclusions]]\nlab = "EE"', results=OUTLIER)
    assert 'did you mean "EE"' in project.error('[[exclusions]]\nlab = "EEE"\nreason = "x"', results=OUTLIER)
    point = project.point('[[exclusions]]\nlab = "EE"\nreason = "A leaking ampoule."', results=OUTLIER)
    assert (point["reference"]["value"], by_lab(point)["EE"]["in_reference"]) == (100.125, False)
    project.build("--strict")
    assert "A leaking ampoule." in project.page().text
    assert "A leaking ampoule." in project.page("diagnostics.html").text


def test_an_exclusion_of_the_wrong_submission_is_refused(project):
    results = "lab,value,u,date,in_reference\nAA,110,1,1998,1\nAA,100,1,1999,0\nBB,100,1,1999,1\n"
    error = project.error('[[exclusions]]\nlab = "AA@1999"\nreason = "x"', results=results)
    assert "AA@1999 is not in the reference value, but AA (1998) is" in error


def test_a_stated_value_has_no_outliers(project):
    point = project.point("value = 100.0\nu = 0.5", results=OUTLIER, estimator="stated")
    assert point["consistency"]["proposed_outliers"] == []


@pytest.mark.slow
def test_the_diagnostics_page(project):
    project.add(results=OUTLIER)
    project.build()
    page = project.page("diagnostics.html")
    assert "are not consistent" in page.text and "The largest consistent subset leaves out EE." in page.text
    assert ["EE", "140.0", "1.0", "0.200", "17.83", "35.7", "−8.0"] in page.rows
    assert ["Median", "100.50"] in [row[:2] for row in page.rows]
    assert len(page.all("figure")) == 3


@pytest.mark.slow
def test_the_page_shows_what_full_propagation_would_change(bipm):
    # NRC: 2√(820² + (220² + 180²)/4) and 2√(820² + 105²) both print 1.7; CIEMAT's 0.81 and 0.79 both 0.8.
    assert (
        "No digit of a degree of equivalence would change" in bipm.page("diagnostics.html", "bipm-ri-ii-k1-np-237").text
    )
    # NPL: 2√(440² - 110000 + Σu²/16) = 1.02 MBq.
    assert ["NPL", "0.2", "1.2", "0.2", "1.0"] in bipm.page("diagnostics.html", "bipm-ri-ii-k1-i-123").rows
