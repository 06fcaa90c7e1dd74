"""Reference values from a fitted line."""

import json
import random
import shutil

import numpy as np
import pytest
import scipy
from drawings import faults
from helpers import ROOT, by_lab, evaluated, ok, refused
from numpy.testing import assert_allclose

HEADINGS = ("lab", "value", "u", "response", "response_u", "in_reference")
LINK = '[[plugins]]\nuse = "euramet_link"\ncomparison = "EURAMET.K1"\nresults = "r.csv"\nlinking_labs = ["L0"]\n'


def made_up(seed, n=7, intercept=5.0):
    """Rows about the line x = intercept + 40r. The last is outside the fit."""
    rng = random.Random(seed)
    rows = []
    for i in range(n):
        r, u, u_r = rng.uniform(1, 3), rng.uniform(0.05, 0.4), rng.uniform(0.001, 0.01)
        figures = (rng.gauss(intercept + 40 * r, u), u, rng.gauss(r, u_r), u_r)
        rows.append(dict(zip(HEADINGS, (f"L{i}", *(round(x, 5) for x in figures), i < n - 1), strict=True)))
    return rows


def csv(rows):
    return "".join(",".join(map(str, line)) + "\n" for line in [rows[0], *(row.values() for row in rows)])


@pytest.fixture
def fitted(project):
    return lambda rows, more="": project.point(more, csv(rows), estimator="regression")


def arrays(rows):
    return (np.array([row[name] for row in rows]) for name in HEADINGS[1:])


def degrees(point):
    found = {(d["lab"], key): d[key] for d in point["degrees"] for key in ("D", "U", "reference_value", "reference_u")}
    return found | {frozenset((p["i"], p["j"])): p["U"] for p in point["pairs"]}


def correlated(a, b):
    return f'[[plugins]]\nuse = "custom_correlations"\npairs = [{{ labs = ["{a}", "{b}"], r = 0.5 }}]\n'


def test_the_first_example_of_iso_6143(fitted, reference):
    example = json.loads((reference / "regression.json").read_text(encoding="utf-8"))["iso_6143"]
    rows = [{"lab": f"C{i}", **row, "in_reference": True} for i, row in enumerate(example["contributors"])]
    for i, other in enumerate(example["others"]):
        figures = (f"S{i}", other["reference_value"], 1, other["response"], other["response_u"], False)
        rows.append(dict(zip(HEADINGS, figures, strict=True)))
    point = fitted(rows)
    line = point["reference"]["line"]
    assert (round(line["intercept"], 5), round(line["slope"], 3), round(line["chi2"], 4)) == (-0.35747, 24.612, 0.6743)
    assert line == pytest.approx(example["line"] | {"dof": 1}, rel=5e-4)
    for i, other in enumerate(example["others"]):
        for key in ("reference_value", "reference_u"):
            assert by_lab(point)[f"S{i}"][key] == pytest.approx(other[key], rel=5e-4)


@pytest.mark.parametrize("name", ["line", "through_zero"])
def test_the_comparisons_that_were_checked_with_odrpack(fitted, reference, name):
    case = json.loads((reference / "regression.json").read_text(encoding="utf-8"))[name]
    settings = f"intercept = {str(case['intercept']).lower()}\n"
    point, independent = fitted(case["rows"], settings), fitted(case["rows"], settings + "independent = true")
    assert point["reference"]["line"] == pytest.approx(case["line"], rel=1e-5)
    for lab, figures in case["degrees"].items():
        found = by_lab(point)[lab] | {"U_independent": by_lab(independent)[lab]["U"]}
        assert {key: found[key] for key in figures} == pytest.approx(figures, rel=1e-5)
    pairs = {p["j"]: [p["D"], p["U"]] for p in point["pairs"] if p["i"] == case["rows"][0]["lab"]}
    assert_allclose(
        [pairs[lab] for lab in case["pairs_with_first"]], list(case["pairs_with_first"].values()), rtol=1e-5
    )


@pytest.mark.parametrize("intercept", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_against_a_fit_of_all_unknowns_and_dense_matrices(fitted, seed, intercept):
    rows = made_up(seed, intercept=5.0 if intercept else 0.0)
    x, u, r, u_r, inside = arrays(rows)

    def residuals(p):
        b0, b1, rho = p[0] if intercept else 0, p[1], p[2:]
        return np.concatenate([(x[inside] - b0 - b1 * rho) / u[inside], (r[inside] - rho) / u_r[inside]])

    best = scipy.optimize.least_squares(residuals, [0, 40, *r[inside]], xtol=1e-15, ftol=1e-15, gtol=1e-15)
    b0, b1 = best.x[0] if intercept else 0, best.x[1]
    s2, X = u**2 + b1**2 * u_r**2, np.column_stack([r**0, r] if intercept else [r])
    C = np.linalg.inv(X.T * (inside / s2) @ X)
    A = np.eye(len(x)) - X @ C @ X.T * (inside / s2)
    V = A * s2 @ A.T

    point = fitted(rows, f"intercept = {str(intercept).lower()}")
    u_b0 = C[0, 0] ** 0.5 if intercept else 0
    line = {"intercept": b0, "slope": b1, "u_intercept": u_b0, "u_slope": C[-1, -1] ** 0.5, "chi2": 2 * best.cost}
    assert point["reference"]["line"] == pytest.approx(line | {"dof": 6 - len(C)}, rel=1e-6)
    assert_allclose([d["reference_value"] for d in point["degrees"]], b0 + b1 * r, rtol=1e-8)
    assert_allclose([d["reference_u"] ** 2 for d in point["degrees"]], np.diag(X @ C @ X.T) + s2 - u**2, rtol=1e-6)
    assert_allclose([d["U"] for d in point["degrees"]], 2 * np.diag(V) ** 0.5, rtol=1e-6)
    assert_allclose([p["U"] for p in point["pairs"][:6]], 2 * (V[0, 0] + np.diag(V) - 2 * V[0])[1:] ** 0.5, rtol=1e-6)
    assert (point["reference"]["value"], point["consistency"]["chi2"]) == (None, pytest.approx(line["chi2"]))


def test_the_uncertainties_are_those_of_repeating_the_comparison(fitted):
    """With a correlation between a contributor and the result outside the fit."""
    rows = made_up(1)
    _, u, r, u_r, inside = arrays(rows)
    V = np.diag(u**2)
    V[0, 6] = V[6, 0] = 0.5 * u[0] * u[6]
    rng = np.random.default_rng(1)
    xs, rs = rng.multivariate_normal(5 + 40 * r, V, 40_000), rng.normal(r, u_r, (40_000, 7))
    w = inside / (u**2 + 40**2 * u_r**2)
    xs, rs = (values - (values @ w / w.sum())[:, None] for values in (xs, rs))
    D = xs - ((xs * rs) @ w / (rs**2 @ w))[:, None] * rs
    point = fitted(rows, correlated("L0", "L6"))
    assert_allclose([d["U"] for d in point["degrees"]], 2 * D.std(axis=0), rtol=0.02)
    assert_allclose([p["U"] for p in point["pairs"][:6]], 2 * (D[:, :1] - D[:, 1:]).std(axis=0), rtol=0.02)


def test_of_several_minima_the_lowest_is_taken(fitted):
    """Two points have sharp values and two sharp responses, so S has one minimum for each sign of the slope."""
    figures = [(0, 0.1, 0, 3), (1, 3, 4, 0.1), (5, 0.1, 1, 3), (-4, 3, 3, 0.1), (2, 1, 2.5, 0.05)]
    rows = [dict(zip(HEADINGS, (f"L{i}", *row, True), strict=True)) for i, row in enumerate(figures)]
    x, u, r, u_r, _ = arrays(rows)
    b = np.tan(np.linspace(-1.57, 1.57, 200_001))[:, None]
    w = 1 / (u**2 + b**2 * u_r**2)
    e = x - b * r
    S = (w * (e - ((w * e).sum(axis=1) / w.sum(axis=1))[:, None]) ** 2).sum(axis=1)
    assert np.count_nonzero((S[1:-1] < S[:-2]) & (S[1:-1] < S[2:])) > 1
    assert fitted(rows)["reference"]["line"]["chi2"] == pytest.approx(S.min(), rel=1e-6)


@pytest.mark.parametrize("seed", range(5))
@pytest.mark.parametrize("more", ["", "intercept = false", "independent = true", "leave_one_out = true"])
def test_no_degree_depends_on_the_unit_or_origin_of_the_responses_or_the_order_of_rows(fitted, seed, more):
    rng, through_origin = random.Random(seed), "intercept" in more
    rows = made_up(seed, intercept=0.0 if through_origin else 5.0)
    scale = rng.choice([-1, 1]) * 10 ** rng.uniform(-12, 12)
    origin = 0 if through_origin else rng.uniform(-1e4, 1e4)
    changed = [
        row | {"response": scale * (row["response"] + origin), "response_u": abs(scale) * row["response_u"]}
        for row in rng.sample(rows, len(rows))
    ]
    assert degrees(fitted(changed, more)) == pytest.approx(degrees(fitted(rows, more)), rel=1e-6)


def test_an_exclusion_is_the_same_as_a_flag(fitted):
    rows = made_up(2)
    excluded = fitted(rows, '[[exclusions]]\nlab = "L0"\nreason = "Made up."')
    assert degrees(excluded) == pytest.approx(degrees(fitted([rows[0] | {"in_reference": False}, *rows[1:]])))
    assert [d["in_reference"] for d in excluded["degrees"]] == [False, *[True] * 5, False]


def test_leave_one_out_is_a_fit_without_each(fitted):
    rows = made_up(3, n=5)
    whole, left_out = fitted(rows), fitted(rows, "leave_one_out = true")
    assert (left_out["reference"], left_out["pairs"]) == (whole["reference"], whole["pairs"])
    for i in range(5):
        without = fitted([row | {"in_reference": row["in_reference"] and j != i} for j, row in enumerate(rows)])
        for key in ("D", "U", "reference_value", "reference_u"):
            assert left_out["degrees"][i][key] == pytest.approx(without["degrees"][i][key])


def test_each_point_has_its_own_line(project, fitted):
    first, second = made_up(4), made_up(5, intercept=0.0)
    rows = [{"point": name, **row} for name, some in (("CO", first), ("CH4", second)) for row in some]
    points = evaluated(project.add("points.CH4.intercept = false", csv(rows), estimator="regression"))["points"]
    assert degrees(points[0]) == pytest.approx(degrees(fitted(first)))
    assert degrees(points[1]) == pytest.approx(degrees(fitted(second, "intercept = false")))


def test_a_withdrawn_result_needs_no_response(fitted):
    rows = [row | {"in_equivalence": True} for row in made_up(6)]
    rows[-1] |= {"in_equivalence": False, "response": "", "response_u": ""}
    point = fitted(rows)
    assert len(point["degrees"]) == 6
    assert "reference_value" not in point["results"][-1]


def test_samples_of_very_different_values_are_no_typing_slips(project):
    values = [100, 101, 99, 102, 10]
    rows = [dict(zip(HEADINGS, (f"L{i}", x, 0.5, x / 50, 0.01, True), strict=True)) for i, x in enumerate(values)]
    project.add(results=csv(rows), estimator="regression")
    assert "warning" not in ok("check", project.root, "--strict").err


def test_the_outlier_rule_uses_the_test_of_the_line(fitted):
    rows = made_up(7, n=9)
    rows[2]["value"] += 6
    assert [outlier["lab"] for outlier in fitted(rows)["consistency"]["proposed_outliers"]] == ["L2"]


def with_cells(**cells):
    """The made-up rows, with these cells in the first of them."""
    rows = made_up(0)
    for column, values in cells.items():
        for row, value in zip(rows, values, strict=False):
            row[column] = value
    return rows


@pytest.mark.parametrize(
    ("rows", "more", "message"),
    [
        (with_cells(response=[2, ""]), "", 'results.csv:3: column "response"'),
        (with_cells(response_u=[""]), "", 'results.csv:2: column "response_u"'),
        (with_cells(response_u=[-0.01]), "", 'results.csv:2: column "response_u"'),
        ([{key: row[key] for key in HEADINGS[:3]} for row in made_up(0)], "", 'no column "response"'),
        (made_up(0, n=3), "", "needs 3 contributing results to fit and test a line with an intercept, and has 2"),
        (made_up(0, n=2), "intercept = false", "needs 2 contributing results"),
        (with_cells(response=[2] * 6), "", "the responses of the contributors are all equal"),
        (with_cells(response=[2] * 5, value=[85] * 5), "", "L5 alone fixes the slope"),
        (with_cells(response=[0] * 6), "intercept = false", "the responses of the contributors are all equal"),
        (
            with_cells(value=[1, 2, 3] * 2, u=[0.01] * 6, response=[1, 2, 1] * 2, response_u=[1] * 6),
            "",
            "does not converge",
        ),
        (made_up(0), correlated("L0", "L1"), "cannot use the correlations among L0 and L1; its fit takes"),
        (made_up(0), 'propagation = "sir"\n' + correlated("L0", "L1"), "takes its pairs from its fit"),
        (made_up(0), LINK, "EURAMET.K1 cannot be linked"),
        ([row | {"linked_comparison": "" if row["in_reference"] else "R1"} for row in made_up(0)], "", "R1 cannot be"),
        (made_up(0), '[artefacts]\ndrift = "linear"', "this is for standards that travel and may drift"),
    ],
)
def test_what_is_refused(project, rows, more, message):
    assert message in project.error(more, csv(rows), estimator="regression", r_csv="lab,value,u\nL0,1,1\nE,2,1\n")


def test_the_audit_allows_for_the_rounding_of_the_responses(project, fitted):
    rows = made_up(8)
    exact = by_lab(fitted(rows))["L6"]
    release = f'[[releases]]\nyear = 2020\ndegrees = {{ L6 = ["{exact["D"]:.3f}", "{exact["U"]:.2f}"] }}'
    rounded = [row | {"response": f"{row['response']:.3f}"} for row in rows]
    assert fitted(rounded, release)["audit"][0]["verdict"] == "rounding"


@pytest.mark.slow
def test_the_page(project):
    rows = made_up(9)
    rows[1]["value"] += 3
    point = project.point(results=csv(rows), estimator="regression")
    project.build("--strict")
    page = project.page()
    assert "The results are not consistent." in page.text
    assert "As in ISO 6143" in page.text
    assert "the band is twice that of the line" in page.text
    slope = next(row for row in page.rows if row[0].startswith("Slope"))
    assert float(slope[2]) == pytest.approx(point["reference"]["line"]["slope"], abs=0.01)
    assert faults(page.source) == []


@pytest.mark.slow
@pytest.mark.parametrize("n", [5, 18, 60])
def test_the_chart_with_awkward_data(project, n):
    rows = [row | {"lab": f"A long name {row['lab']}"} for row in made_up(10, n)]
    rows[-1]["value"] += 1000
    rows[1] |= {key: rows[0][key] for key in ("value", "response")}
    project.add(results=csv(rows), estimator="regression")
    project.build()
    page = project.page()
    assert f"lies beyond the scale: A long name L{n - 1}" in page.text
    assert faults(page.source) == []


def test_it_works_as_a_file_outside_the_package(project, fitted):
    bundled = fitted(made_up(11))
    project.write("plugins/my_line.py", "")
    shutil.copy(ROOT / "plugins/regression.py", project.root / "plugins/my_line.py")
    own = fitted(made_up(11))
    assert (own["reference"]["plugin"], degrees(own)) == ("my_line", degrees(bundled))


def test_no_other_comparison_hears_of_it(project):
    project.add(results="lab,value,u,response\nA,1,1,not a number\nB,2,1,\n")
    assert evaluated(project.root / "content/comparisons/k1")["points"][0]["results"][0]["extra"] == {}
    assert "no column" in refused("evaluate", project.root / "content/comparisons/k1", "--estimator", "regression")
