"""How far the rounding of printed inputs can explain a difference, at the edge of each rule."""

from decimal import Decimal

import pytest

from kcdb_site_gen.core.checks.budgets import sum_budget
from kcdb_site_gen.core.measurements.selection import slack
from kcdb_site_gen.model.config import Budget


@pytest.mark.parametrize(
    ("value", "u", "expected"),
    [
        ("10.25", "0.15", (0.005, 0.005)),
        ("5", "0.010", (0.0005, 0.0005)),
        ("10.125", "1", (0.0005, 0.05)),
        ("10.1", "0.020202", (0.0005, 0.0000005)),
        ("116000", "1400", (50, 50)),
    ],
)
def test_half_of_the_last_place(value, u, expected):
    assert slack(Decimal(value), Decimal(u)) == pytest.approx(expected)


def verdicts(project, settings, results, estimator="mean"):
    return [f["verdict"] for f in project.point(settings, results=results, estimator=estimator)["audit"]]


@pytest.mark.parametrize(("n", "inside", "outside"), [(2, "10.050", "10.051"), (12, "10.025", "10.026")])
def test_effects_add_up_to_three_standard_deviations(project, n, inside, outside):
    """Each value moves the mean by 0.05/n. Two effects add up; twelve give √3 times their root sum of squares."""
    results = "lab,value,u\n" + "".join(f"L{i},10.0,1.0\n" for i in range(n))
    found = [
        verdicts(project, f'uncertainty = "propagated"\n[[releases]]\nreference = ["{x}", "0.001"]', results)[0]
        for x in (inside, outside)
    ]
    assert found == ["rounding", "different"]


@pytest.mark.parametrize(("D", "verdict"), [("0.110", "rounding"), ("0.111", "different")])
def test_a_stated_value_has_the_places_of_two_digits_of_its_u(project, D, verdict):
    settings = f'value = 100.0\nu = 0.1\n[[releases]]\ndegrees = {{ AA = ["{D}", "0.001"] }}'
    assert verdicts(project, settings, "lab,value,u\nAA,100.10,0.10\n", "stated")[0] == verdict


def test_a_stated_value_must_match_as_it_is(project):
    settings = 'value = 100.0\nu = 0.1\n[[releases]]\nreference = ["100.004", "0.100"]'
    assert verdicts(project, settings, "lab,value,u\nAA,100.10,0.10\n", "stated") == ["different", "exact"]


def test_the_rounding_of_a_raw_result_grows_with_the_factor(project):
    link = '[[plugins]]\nuse = "ccri_link"\ncomparison = "CCRI.K"\nresults = "r.csv"\n'
    link += 'linking_labs = ["AA"]\nconversion = "ratio"\n'
    files = {
        "results": "lab,value,u\nAA,100.000,0.001\nBB,100.000,0.001\n",
        "r_csv": "lab,value,u\nAA,10.0000,0.0001\nEE,10.0,1.0\n",
    }
    point = project.point(link + '[[releases]]\ndegrees = { EE = ["0.45", "19.05"] }', **files)
    assert [f["verdict"] for f in point["audit"]] == ["rounding"] * 2
    point = project.point(link + '[[releases]]\ndegrees = { EE = ["0.55", "18.95"] }', **files)
    assert [f["verdict"] for f in point["audit"]] == ["different"] * 2


@pytest.mark.parametrize(
    ("display", "published", "computed"),
    [
        ("", '["1200", "2800"]', ["1200", "2800"]),
        ("decimals = 2", '["1230", "2830"]', ["1230", "2830"]),
        ("decimals = 2", '["1200", "2800"]', ["1234", "2828"]),
        ('unit = "kg"\ndecimals = 4', '["1200", "2800"]', ["1200", "2800"]),
        ("decimals = 0", '["1234", "2828.4"]', ["1234", "2828.4"]),
        ("decimals = 0", '["1200", "2800"]', ["1200", "2800"]),
        ('decimals = 2\nrelative = "%"', '["1200", "2800"]', ["1200", "2800"]),
    ],
)
def test_fixed_decimals_say_which_final_zeros_are_digits(project, display, published, computed):
    settings = f'[display]\n{display}\n[[releases]]\ndegrees_unit = "mg"\npairs = {{ "AA | BB" = {published} }}'
    point = project.point(settings, results="lab,value,u\nAA,11.234,1.000\nBB,10.000,1.000\n")
    assert [f["computed"] for f in point["audit"]] == computed


def test_a_pair_with_one_unknown_laboratory_is_different(project):
    settings = '[[releases]]\npairs = { "AA | ZZ" = ["1", "2"] }'
    assert verdicts(project, settings, "lab,value,u\nAA,1,1\nBB,2,1\n") == ["different"] * 2


@pytest.mark.parametrize(("stated", "agrees"), [("12.9", False), ("13.0", True), ("13.1", True), ("13.2", False)])
def test_a_budget_adds_in_quadrature_and_may_be_rounded_up(stated, agrees):
    components = [{"name": "a", "A": 3}, {"name": "b", "A": 4, "B": 0.9}, {"name": "c", "B": 12}]
    total = sum_budget(Budget(lab="AA", components=components, stated={"combined": stated}))
    assert [float(part) for part in total.totals.values()] == pytest.approx([5, 144.81**0.5, 169.81**0.5])
    assert total.disagree == ({} if agrees else {"combined": stated})


def test_a_budget_may_be_rounded_down_by_half_a_place():
    def agrees(u):
        return not sum_budget(Budget(lab="AA", components=[{"name": "a", "A": u}], stated={"A": "1.0"})).disagree

    assert (agrees(1.05), agrees(1.051)) == (True, False)
