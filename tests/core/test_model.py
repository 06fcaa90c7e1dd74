"""The whole model, x = Ly: against a second implementation, a Monte Carlo run and its own symmetries."""

import copy
import datetime
import random

import numpy as np
import pytest
from dense import Dense
from helpers import evaluated
from numpy.testing import assert_allclose
from random_comparisons import comparison, write


def figures(project, case):
    """The program's, by the names that the second implementation gives them."""
    point = evaluated(write(project, case))["points"][0]
    found = {"x_R": point["reference"]["value"], "u_R": point["reference"]["u"], "chi2": point["consistency"]["chi2"]}
    for d in point["degrees"]:
        found |= {
            (name, d["lab"]): d[key] for name, key in zip("xuwDU", ("value", "u", "weight", "D", "U"), strict=True)
        }
        found |= {(name, d["lab"], d["lab"]): 0 for name in "DU"}
    for p in point["pairs"]:
        found |= {("D", p["i"], p["j"]): p["D"], ("D", p["j"], p["i"]): -p["D"]}
        found |= {("U", p["i"], p["j"]): p["U"], ("U", p["j"], p["i"]): p["U"]}
    for a in point["artefacts"]:
        found |= {
            ("value", a["name"]): a["value"],
            ("u_value", a["name"]): a["u"],
            "stability": point["stability"]["chi2"],
        }
    if case["withdraws"]:
        (found["withdrawn"],) = (r["value"] for r in point["results"] if r["group"] == "K1" and not r["in_equivalence"])
    for n, link in enumerate(point["links"]):
        found |= {("link", n): link["value"], ("u_link", n): link["u"], ("agreement", n): link["agreement"]["chi2"]}
        found[("agreement_dof", n)] = link["agreement"]["dof"]
        for one in link["labs"]:
            found |= {
                (name, n, one["lab"]): one[key]
                for name, key in (("part", "value"), ("u_part", "u"), ("share", "weight"))
            }
    return found


# In the last two, a contributor is linked through a table with artefacts, and neither end of that chain has any.
@pytest.mark.parametrize("seed", [*range(60), 187, 209])
def test_against_the_second_implementation(project, seed):
    case = comparison(seed)
    assert figures(project, case) == pytest.approx(Dense(case).figures(), rel=1e-7, abs=1e-9)


@pytest.mark.parametrize("conversion", ["none", "offset"])
@pytest.mark.parametrize("seed", range(5))
def test_individual_reference_values_with_a_link_against_dense_matrices(project, seed, conversion):
    """The rows are A, B and C, and then A, E and F in the linked table. F is correlated with B."""
    rng = np.random.default_rng(seed)
    x, reference, u, u_reference = *rng.normal(100, 1, (2, 6)).round(3), *rng.uniform(0.6, 1.5, (2, 6)).round(3)
    lines = [",".join(map(str, row)) for row in zip("ABCAEF", x, u, reference, u_reference, strict=True)]
    V = np.diag(u**2 + u_reference**2 - 0.5**2) + 0.5**2
    V[1, 5] = V[5, 1] = V[1, 5] + 0.3 * u[1] * u[5]
    L = np.eye(6)[[0, 1, 2, 4, 5]]
    if conversion == "offset":
        L[3:] += np.eye(6)[0] - np.eye(6)[3]
        V[0, 3] = V[3, 0] = V[0, 3] + 0.6 * u[0] * u[3]
    else:
        for i, j in ((0, 4), (0, 5), (4, 5)):
            V[i, j] = V[j, i] = V[i, j] + 0.2**2
    settings = (
        'u_shared = 0.5\n[[plugins]]\nuse = "euramet_link"\ncomparison = "EURAMET.K1"\nresults = "r.csv"\n'
        f'linking_labs = ["A"]\nconversion = "{conversion}"\n'
        f"{'correlation = 0.6' if conversion == 'offset' else 'u_link = 0.2'}\n"
        '[[plugins]]\nuse = "custom_correlations"\npairs = [{ labs = ["B", "F"], r = 0.3 }]'
    )
    key, regional = ("\n".join(["lab,value,u,reference_value,reference_u", *rows]) for rows in (lines[:3], lines[3:]))
    point = project.point(settings, key, estimator="individual", r_csv=regional)
    V = L @ V @ L.T
    assert_allclose([d["D"] for d in point["degrees"]], L @ (x - reference), rtol=1e-9)
    assert_allclose([d["U"] for d in point["degrees"]], 2 * np.diag(V) ** 0.5, rtol=1e-9)
    variances = (np.add.outer(np.diag(V), np.diag(V)) - 2 * V)[np.triu_indices(5, 1)]
    assert_allclose([p["U"] for p in point["pairs"]], 2 * variances**0.5, rtol=1e-9)


@pytest.mark.slow
@pytest.mark.parametrize("estimator", ["weighted-mean", "median"])
def test_the_uncertainties_are_those_of_repeating_the_whole_comparison(project, estimator):
    """Loops, a drift, a step, monitoring runs, correlations and a chain of links by ratio and by offset."""
    cases = (comparison(seed, True, estimator=estimator, leave_one_out=False, k=2) for seed in range(1000))
    case = next(
        case
        for case in cases
        if {link["conversion"] for link in case["links"]} == {"ratio", "offset"}
        and case["pairs"]
        and case["key"]["artefacts"]["steps"]
        and case["key"]["artefacts"]["drift"].get("S2") == "linear"
    )
    model, found = Dense(case), figures(project, case)
    x = model.results(np.random.default_rng(1).multivariate_normal(model.y, model.V, 100_000).T)[0]
    x_R = np.median(x[model.inside], axis=0) if estimator == "median" else model.fit(model.inside)[0] @ x
    assert found["u_R"] == pytest.approx(x_R.std(), rel=0.02)
    assert_allclose([found["U", lab] for lab in model.labs], 2 * (x - x_R).std(axis=1), rtol=0.02)
    assert_allclose([found["U", lab, model.labs[0]] for lab in model.labs], 2 * (x - x[0]).std(axis=1), rtol=0.01)


def shuffled(table, rng):
    rng.shuffle(table["rows"])


def later(table, rng):
    days = datetime.timedelta(rng.randrange(10_000))
    for entry in [*table["rows"], *(table["artefacts"] or {}).get("steps", [])]:
        entry["date"] += days


def with_another_base(table, rng):
    if settings := table["artefacts"]:
        for entry in [*table["rows"], *settings["steps"]]:
            entry["artefact"] = entry["artefact"].replace("S1", "S4")
        for key in ("drift", "u_transfer"):
            settings[key]["S4"] = settings[key].pop("S1")


@pytest.mark.parametrize("change", [shuffled, later, with_another_base])
@pytest.mark.parametrize("seed", range(10))
def test_no_degree_depends_on_the_order_of_rows_the_origin_of_time_or_the_base(project, seed, change):
    case = comparison(seed, True, **({"estimator": "median", "draws": 1000} if seed < 3 else {}))
    other = copy.deepcopy(case)
    for table in (other["key"], *other["links"]):
        change(table, random.Random(seed))
    before, after = ({key: v for key, v in figures(project, c).items() if key[0] in "DU"} for c in (case, other))
    assert after == pytest.approx(before, rel=1e-7, abs=1e-9)
