"""Reference values beyond the plain estimators, in cases small enough to work out on paper."""

import numpy as np
import pytest
from helpers import by_lab, column, fitted, ok
from numpy.testing import assert_allclose

KEY = "lab,value,u\nA,10,1\nB,12,1\nC,11,1\n"
LINK = '[[plugins]]\nuse = "euramet_link"\ncomparison = "EURAMET.K1"\nresults = "r.csv"\n'


@pytest.mark.parametrize("estimator", ["weighted-mean", "mean", "mandel-paule"])
@pytest.mark.parametrize("later", ["A", "AX"])
def test_leave_one_out_leaves_out_the_laboratory(project, estimator, later):
    project.write("content/laboratories.toml", '[[laboratories]]\nacronym = "AX"\nformer = ["A"]')
    results = f"lab,value,u,date,in_reference\nA,10,1,2001,yes\n{later},11,1,2002,no\nB,4,1,2001,yes\nC,6,1,2001,yes\n"
    found = by_lab(project.point("leave_one_out = true", results=results, estimator=estimator))[later]
    assert (found["D"], found["U"]) == pytest.approx((6, 2 * (3 if estimator == "mandel-paule" else 1.5) ** 0.5))


@pytest.mark.parametrize("propagation", ["full", "sir"])
def test_leave_one_out_of_a_laboratory_with_a_later_linked_result(project, propagation):
    results = "lab,value,u,date\nA,10,1,2001\nB,4,1,2001\nC,6,1,2001\n"
    settings = f'leave_one_out = true\npropagation = "{propagation}"\n{LINK}linking_labs = ["B"]'
    point = project.point(settings, results=results, estimator="weighted-mean", r_csv="lab,value,u,date\nA,11,2,2002\n")
    assert (by_lab(point)["A"]["D"], by_lab(point)["A"]["U"]) == pytest.approx((6, 2 * 4.5**0.5))


def test_a_regional_pilot_needs_only_the_published_weighted_mean(project):
    link = LINK + 'linking_labs = ["A"]\nconversion = "offset"\ncorrelation = 0.9'
    table = "lab,value,u\nA,0,1\nX,1,0.5\n"
    whole = by_lab(project.point(link, results=KEY, estimator="weighted-mean", r_csv=table))
    stated = "value = 11\nu = 0.57735\nweighted = true\n" + link
    known = by_lab(project.point(stated, results="lab,value,u\nA,10,1\n", estimator="stated", r_csv=table))
    assert [known[lab]["U"] for lab in "AX"] == pytest.approx([1.633, 1.693], rel=3e-4)
    for lab in "AX":
        assert (known[lab]["D"], known[lab]["U"]) == pytest.approx((whole[lab]["D"], whole[lab]["U"]), rel=1e-6)


def test_correlated_contributors_of_a_stated_weighted_mean():
    u = np.array([1, 2, 1.5, 3])
    V = np.diag(u**2)
    V[0, 1] = V[1, 0] = 0.8
    whole = fitted("weighted-mean", [1, 2, 3, 4], u, V=V)
    stated = {"value": whole.reference.value, "u": whole.reference.u, "weighted": True}
    known = fitted("stated", [1, 2, 7], [1, 2, 4], inside=[1, 1, 0], V=V[:3, :3], **stated)
    assert_allclose(column(known, "U"), [*column(whole, "U")[:2], 2 * np.hypot(4, whole.reference.u)], rtol=1e-12)


@pytest.mark.parametrize(
    ("settings", "results", "message"),
    [
        (
            "u = 0.66",
            KEY,
            "u = 0.66 is too large for a weighted mean that holds these 3 results, which alone give 0.58",
        ),
        ("u = 1.05", "lab,value,u\nA,10,1\n", "too large for a weighted mean"),
        ("u = 0", KEY, '"weighted" needs a "u" above zero'),
        ("u = 0.5\nn = 4\nu_propagated = 0.5", KEY, 'does not go with "n"'),
    ],
)
def test_a_stated_value_that_cannot_be_a_weighted_mean(project, settings, results, message):
    assert message in project.error(f"value = 11\nweighted = true\n{settings}", results=results, estimator="stated")


def test_a_stated_weighted_mean_may_have_a_rounded_uncertainty(project):
    project.add("value = 11\nu = 0.6\nweighted = true", results=KEY, estimator="stated")
    assert ok("check", project.root).err == ""


@pytest.mark.parametrize(
    ("cutoff", "w"), [(True, [36, 36, 16, 9, 4]), (3.0, [16, 16, 16, 9, 4]), (False, [144, 36, 16, 9, 4])]
)
def test_the_cutoff_limits_the_weights_but_not_the_uncertainties(cutoff, w):
    x, u = np.array([10, 12, 9, 15, 7, 11]), np.array([1, 2, 3, 4, 6, 0.1])  # the mean of 1, 2 and 3 is 2
    found, w = fitted("weighted-mean", x, u, inside=[1, 1, 1, 1, 1, 0], cutoff=cutoff), np.append(w, 0) / sum(w)
    assert (found.reference.value, found.reference.u) == pytest.approx((w @ x, np.linalg.norm(w * u)))
    assert_allclose(column(found, "U"), 2 * np.linalg.norm((np.eye(6) - w) * u, axis=1), rtol=1e-12)


def test_leaving_one_out_finds_the_cutoff_again():
    x, u = np.array([10, 12, 9, 15]), np.array([1, 2, 3, 4])
    V = np.diag(u**2.0)
    V[1, 2] = V[2, 1] = 2
    found = fitted("weighted-mean", x, u, V=V, cutoff=True, leave_one_out=True).degrees[0]
    w = np.array([2.5, 3, 4]) ** -2 / (np.array([2.5, 3, 4]) ** -2).sum()
    assert (found.D, found.u_D**2) == pytest.approx((10 - w @ x[1:], 1 + w @ V[1:, 1:] @ w))


CYLINDERS = "lab,value,u,reference_value,reference_u\nA,100.3,0.3,100.1,0.4\nB,98.0,1.2,98.5,0.5\n"


@pytest.mark.parametrize(("shared", "U"), [(0, 2 * 1.94**0.5), (0.3, 2 * 1.76**0.5)])
def test_each_laboratory_has_its_own_reference_value(project, shared, U):
    point = project.point(f"u_shared = {shared}", results=CYLINDERS, estimator="individual")
    keys = ("value", "u", "reference_value", "reference_u", "D", "U")
    assert_allclose(
        [[d[key] for key in keys] for d in point["degrees"]],
        [[100.3, 0.3, 100.1, 0.4, 0.2, 1], [98, 1.2, 98.5, 0.5, -0.5, 2.6]],
        rtol=1e-12,
    )
    assert (point["pairs"][0]["D"], point["pairs"][0]["U"], point["reference"]["value"]) == (
        0.7,
        pytest.approx(U),
        None,
    )
    assert ok("check", project.root).err == ""


def test_cylinders_are_linked_by_their_differences(project):
    regional = "lab,value,u,reference_value,reference_u\nA,50.1,0.3,50.0,0.1\nE,60.6,0.3,60.0,0.1\n"
    link = LINK + 'linking_labs = ["A"]\nconversion = "offset"\ncorrelation = 0.5'
    found = by_lab(project.point(link, results=CYLINDERS, estimator="individual", r_csv=regional))["E"]
    assert (found["D"], found["U"]) == pytest.approx((0.7, 2 * (0.25 + 0.1 + 0.1 - 0.09) ** 0.5))
    assert "have no ratio" in project.error(link.replace("offset", "ratio"), results=CYLINDERS, estimator="individual")


def test_individual_reference_values_must_be_there_and_be_used(project):
    assert "reference_value" in project.error(results=KEY, estimator="individual")
    assert "exceeds the whole reference_u of A" in project.error(
        "u_shared = 0.45", results=CYLINDERS, estimator="individual"
    )
    project.add(results=CYLINDERS)
    assert 'set estimator = "individual"' in ok("check", project.root).err
    project.add(results=CYLINDERS.replace("98.5", "100.1"))
    assert ok("check", project.root).err == ""


def test_several_cylinders_of_one_laboratory_are_averaged(project):
    results = "lab,date,value,u,reference_value,reference_u\nA,2024,100.3,0.3,100.1,0.3\nA,2024,90.5,0.3,90.1,0.5\n"
    (found,) = project.point(results=results, estimator="individual")["degrees"]
    assert (found["reference_value"], found["D"], found["U"]) == pytest.approx((95.1, 0.3, 1))


def test_converted_results_keep_what_the_reference_values_share(project):
    heading = "lab,value,u,reference_value,reference_u\n"
    key, regional = heading + "A,100.1,0.2,100,1\n", heading + "E,100,0.2,99,1\nF,102,0.2,103,1\n"
    settings = f'u_shared = 0.9\n{LINK}linking_labs = ["A"]\n'
    point = project.point(settings, results=key, estimator="individual", r_csv=regional)
    assert [pair["U"] for pair in point["pairs"]] == pytest.approx([2 * (2 * (1.04 - 0.81)) ** 0.5] * 3)
    assert by_lab(point)["E"]["U"] == pytest.approx(2 * 1.04**0.5)
    point = project.point(settings + "u_link = 0.1", results=key, estimator="individual", r_csv=regional)
    assert [pair["U"] for pair in point["pairs"]] == pytest.approx([2 * (2 * (1.04 - 0.82)) ** 0.5] * 3)


NEIGHBOUR = """
from dataclasses import replace
import numpy as np
from kcdb_site_gen.api import Estimator, FitParameter, hookimpl, own_references

def fit(sample, settings):
    A = np.eye(len(sample.x)) - np.roll(np.eye(len(sample.x)), 1, axis=1)
    estimate = own_references(
        sample, "Each is compared with the next.",
        values=np.roll(sample.x, -1), u=np.roll(sample.u, -1), covariance=A * sample.u**2 @ A.T,
    )
    return {}

@hookimpl
def register_estimators():
    return [Estimator(name="neighbour", title="Next in line", fit=fit, per_result={})]
"""


def test_a_plugins_estimator_gives_each_result_its_own_reference_value(project):
    project.write("plugins/neighbour.py", NEIGHBOUR.format('replace(estimate, data={"ring": 3})', True))
    point = project.point(results=KEY, estimator="neighbour")
    assert [(d["reference_value"], d["D"]) for d in point["degrees"]] == [(12, -2), (11, 1), (10, 1)]
    assert (point["pairs"][0]["D"], point["pairs"][0]["U"]) == pytest.approx((-3, 2 * 6**0.5))
    assert (point["reference"]["value"], point["reference"]["ring"], point["consistency"]["p"]) == (None, 3, None)
    project.build("--strict")
    assert "The estimator has no test of its fit." in project.page("diagnostics.html").text


@pytest.mark.parametrize(
    ("returned", "per_result", "message"),
    [
        ("estimate", False, "must have per_result=True"),
        ('replace(estimate, data={"x": sample.x})', True, "cannot be written as JSON"),
        ('replace(estimate, parameters=[FitParameter(name="a", symbol="a", value=np.nan)])', True, "no finite result"),
        ('own_references(sample, "", values=[1], u=[1], covariance=[[1]])', True, "for each result"),
    ],
)
def test_the_mistakes_of_such_an_estimator_are_named(project, returned, per_result, message):
    project.write("plugins/neighbour.py", NEIGHBOUR.format(returned, per_result))
    assert message in project.error(results=KEY, estimator="neighbour")
