"""Estimators against metafor, NIST's Consensus Builder, SciPy and their own definitions."""

import json
from dataclasses import replace

import numpy as np
import pytest
from helpers import COMPUTED, by_lab, column, evaluated, fitted, inputs_of, method_of
from numpy.testing import assert_allclose
from scipy import optimize

from kcdb_site_gen.core.equivalence import evaluate
from kcdb_site_gen.model.problems import ContentError

# CCQM-K25, PCB 28, in ng/g, as the Consensus Builder's manual gives it.
X = np.array([34.30, 32.90, 34.53, 32.42, 31.90, 35.80])
U = np.array([1.03, 0.69, 0.83, 0.29, 0.40, 0.38])
DOF = [60, 4, 18, 2, 13, 60]
NIST = ["hierarchical-bayes", "linear-pool", "weighted-median"]
METAFOR = {
    "weighted-mean": (33.2995662133, 0.183926732961, 0.0),
    "dersimonian-laird": (33.6004326242, 0.744997909663, 1.71141540088),
    "mandel-paule": (33.5853408998, 0.627564004655, 1.40518487486),
    "reml": (33.5889775153, 0.651366986691, 1.46769604334),
}


@pytest.mark.parametrize(("origin", "scale"), [(0, 1), (1000.529, 3e-5), (0, 1e-13), (-33.6, 1)])
@pytest.mark.parametrize("name", METAFOR)
def test_pcb_28_as_metafor_has_it_at_any_size(name, origin, scale):
    value, u, tau = METAFOR[name]
    found = fitted(name, origin + scale * X, scale * U).reference
    assert abs(found.value - (origin + scale * value)) < 1e-6 * scale * u
    assert (found.u / scale, (found.tau or 0) / scale) == pytest.approx((u, tau), rel=1e-6)


def test_lu_177_as_the_bipm_published_it():
    """BIPM.RI(II)-K1.Lu-177 of 2024: 559.9(1.8) MBq. JRC and NPL contribute; ANSTO does not."""
    evaluation = fitted("power-moderated-mean", [565.2, 559.5, 559, 555.8], [9.3, 1.8, 2.7, 1.4], [1, 1, 1, 0])
    assert (evaluation.reference.value, evaluation.reference.u) == pytest.approx((559.91387, 1.8256), rel=1e-5)
    assert_allclose(column(evaluation, "U")[[0, 1, 3]], [17, 3.5, 4.7], rtol=0.025)


def test_the_bootstrap_of_pcb_28_as_nist_has_it():
    first, again, other = (fitted("dersimonian-laird", X, U, dof=DOF, bootstrap=True, seed=s) for s in (1, 1, 2))
    assert first.reference.u == pytest.approx(0.77, rel=0.05)
    assert first.reference == again.reference != other.reference


@pytest.mark.parametrize("spread", [0.1, 0.25, 1])
def test_the_bootstrap_against_its_definition_with_the_same_draws(spread):
    x, u, dof, n = spread * X[:5], U[:5], np.array(DOF[:5]), 5

    def fit(x, v):
        w = 1 / v
        Q, c = w @ (x - np.average(x, weights=w)) ** 2, w.sum() - w @ w / w.sum()
        return Q, c, np.average(x, weights=1 / (v + max(Q - n + 1, 0) / c))

    Q, c, _ = fit(x, u**2)
    # Q is a quadratic form of normal variables, whose variance is twice the trace of a square.
    form = (np.diag(u**-2) - np.outer(u**-2, u**-2) / (u**-2).sum()) * (u**2 + (Q - n + 1) / c)
    variance, rng = 2 * np.trace(form @ form), np.random.default_rng(7)
    tau2 = np.maximum(rng.gamma(Q**2 / variance, variance / Q, 1000) - n + 1, 0) / c
    drawn = rng.standard_normal((1000, n)) * np.sqrt(tau2[:, None] + u**2)
    fits = np.array([fit(*each)[2] for each in zip(drawn, u**2 * dof / rng.chisquare(dof, (1000, n)), strict=True)])
    D = drawn - fits[:, None]

    settings = {"bootstrap": True, "draws": 1000, "seed": 7}
    found = fitted("dersimonian-laird", spread * X, U, np.arange(6) < 5, dof=DOF, **settings)
    outside = np.sqrt(U[5] ** 2 + max(Q - n + 1, 0) / c + fits.var(ddof=1))
    assert found.reference.u == pytest.approx(fits.std(ddof=1), rel=1e-9)
    assert_allclose(column(found, "u_D"), [*D.std(axis=0, ddof=1), outside], rtol=1e-9)
    assert_allclose(
        column(found, "U"), [*np.quantile(abs(D - D.mean(axis=0)), 0.95, axis=0), 1.96 * outside], rtol=1e-9
    )


def test_the_bootstrap_refuses_more_draws_than_memory_allows():
    with pytest.raises(ContentError, match="for 25 results the bootstrap takes draws = 800000 at most"):
        fitted("dersimonian-laird", range(25), [1] * 25, bootstrap=True, draws=800_001)


@pytest.mark.parametrize("scale", [1e-4, 1, 1e4])
def test_reml_takes_the_higher_of_two_maxima(scale):
    """Two precise results nearly agree, and a third moves off until a large τ is likelier than a small one."""
    u, grid = np.array([0.01, 0.01, 1]), np.geomspace(1e-3, 1e2, 5000)[:, None]
    w, found = 1 / (u**2 + grid**2), []
    for x in np.array([[0, 0.03, far] for far in np.arange(3, 6, 0.1)]):
        residuals = x - (w @ x / w.sum(axis=1))[:, None]
        deviance = (w * residuals**2 - np.log(w)).sum(axis=1) + np.log(w.sum(axis=1))
        found.append(fitted("reml", scale * x, scale * u).reference.tau / scale)
        assert found[-1] == pytest.approx(grid[deviance.argmin(), 0], rel=3e-3)
    assert found[0] < 0.1 < 1 < found[-1]


@pytest.mark.parametrize("name", NIST)
def test_the_statement_speaks_of_degrees_of_freedom_only_where_there_are_any(name):
    for dof in (np.inf, 2.5, 2):
        statement = fitted(name, X[:3], U[:3], dof=[dof, np.inf, np.inf]).statement
        assert (r"\nu_j" in statement) == (dof < np.inf)
        assert (r"\nu_j \leq 2" in statement) == (dof == 2 and name == "linear-pool")


def test_the_bootstrap_uses_degrees_of_freedom():
    x, u = [1.0, 1.1, 0.9, 1.05, 0.95], [0.2] * 5
    sure, unsure = (fitted("dersimonian-laird", x, u, dof=[dof] * 5, bootstrap=True) for dof in (np.inf, 2))
    assert sure.reference.u == pytest.approx(0.2 / 5**0.5, rel=0.02)
    assert unsure.reference.u > 1.05 * sure.reference.u


@pytest.mark.parametrize("name", ["mandel-paule", "dersimonian-laird", "reml"])
def test_random_effects_degrees_agree_with_monte_carlo(name):
    evaluation = fitted(name, X, U, [1, 1, 1, 1, 1, 0])
    total = U**2 + evaluation.reference.tau**2
    draws = np.random.default_rng(3).normal(0, np.sqrt(total), (200_000, 6))
    centre = np.average(draws[:, :5], axis=1, weights=1 / total[:5])
    assert_allclose(column(evaluation, "U"), 2 * (draws - centre[:, None]).std(0), rtol=0.007)
    assert evaluation.pairs()[1][0, 5] == pytest.approx(2 * (draws[:, 0] - draws[:, 5]).std(), rel=0.007)

    without = fitted(name, X, U, [1, 1, 1, 1, 1, 0], tau_in_own_term=False)
    assert column(without, "U")[5] == pytest.approx(2 * np.hypot(U[5], evaluation.reference.u))
    assert without.pairs()[1][0, 5] == pytest.approx(2 * np.hypot(U[0], U[5]))


@pytest.mark.parametrize("seed", range(25))
def test_tau_against_scipy_for_very_unequal_uncertainties(seed):
    rng = np.random.default_rng(seed)
    u = 10 ** rng.uniform(-2.5, 1, rng.integers(2, 9))
    x = rng.normal(0, u * 10 ** rng.uniform(-0.5, 1.5, len(u)))

    def chi2(tau2):
        return ((x - np.average(x, weights=1 / (u**2 + tau2))) ** 2 / (u**2 + tau2)).sum()

    def deviance(tau2):
        return np.log(u**2 + tau2).sum() + np.log((1 / (u**2 + tau2)).sum()) + chi2(tau2)

    excess = chi2(0) > len(x) - 1 and optimize.brentq(lambda t: chi2(t) - len(x) + 1, 0, 1e8, xtol=1e-20, maxiter=999)
    assert fitted("mandel-paule", x, u).reference.tau ** 2 == pytest.approx(float(excess), rel=1e-8)
    best = min(map(deviance, [0, *np.geomspace(1e-8, 1e6, 1500)]))
    assert deviance(fitted("reml", x, u).reference.tau ** 2) <= best + 1e-9


@pytest.mark.parametrize("n", [5, 6])
@pytest.mark.parametrize(("name", "r"), [*((name, 0) for name in COMPUTED), ("weighted-mean", 0.3), ("median", 0.3)])
def test_leave_one_out_is_a_fit_without_the_laboratory(name, r, n):
    x, u, V = X[:n], U[:n], r * np.outer(U[:n], U[:n])
    together = fitted(name, x, u, V=V, leave_one_out=True)
    for i, degree in enumerate(together.degrees):
        alone = fitted(name, x, u, np.arange(n) != i, V=V).degrees[i]
        assert pytest.approx((alone.D, alone.U), rel=1e-9) == (degree.D, degree.U)
    assert together.reference == fitted(name, x, u, V=V).reference


@pytest.mark.parametrize("name", COMPUTED)
def test_equal_values_are_no_trouble(name):
    settings = {"dersimonian-laird": {"bootstrap": True}, "hierarchical-bayes": {"tau_scale": 0.1}}
    evaluation = fitted(name, [5.5] * 3, [0.1] * 3, **settings.get(name, {}))
    assert evaluation.reference.value == pytest.approx(5.5, rel=1e-9 * (name == "hierarchical-bayes"), abs=0)
    assert (column(evaluation, "U") > 0.1).all()


@pytest.mark.parametrize("name", [name for name in COMPUTED if name != "weighted-mean"])
def test_too_few_results_are_refused(name):
    fewest = 3 if name == "hierarchical-bayes" else 2
    with pytest.raises(ContentError, match=f'"{name}" needs {fewest} contributing results'):
        fitted(name, X[:fewest], U[:fewest], np.arange(fewest) > 0)


@pytest.mark.parametrize("name", ["power-moderated-mean", "mandel-paule", "dersimonian-laird", "reml", *NIST])
def test_correlated_contributors_are_refused_by_name(name):
    V = np.zeros((6, 6))
    V[3, 1] = 0.05
    with pytest.raises(ContentError, match="cannot use the correlations among L001 and L003"):
        fitted(name, X, U, V=V)
    assert fitted(name, X, U, V=V, propagation="sir").reference == fitted(name, X, U).reference


@pytest.mark.parametrize(("origin", "scale"), [(1000.529, 3e-5), (0, 1e-50), (-33.6e50, 1e50)])
@pytest.mark.parametrize(
    ("name", "settings"), [*((name, {}) for name in NIST), (NIST[0], {"effects": "laplace", "prior": "decision-tree"})]
)
def test_nists_estimators_at_any_size(name, settings, origin, scale):
    def figures(origin, scale):
        evaluation = fitted(name, origin + scale * X[:4], scale * U[:4], dof=[9, np.inf, np.inf, np.inf], **settings)
        r = evaluation.reference
        sizes = [r.u, r.tau or 0, *column(evaluation, "D"), *column(evaluation, "U"), *evaluation.pairs()[1][0]]
        return np.append(np.array([r.value, *r.interval]) - origin, sizes) / scale

    assert_allclose(figures(origin, scale), figures(0, 1), rtol=1e-6, atol=1e-6)


@pytest.mark.parametrize("name", NIST)
def test_a_result_correlated_with_a_contributor_is_refused_unless_under_sir(name):
    V, inside = np.zeros((6, 6)), [1, 1, 1, 1, 0, 0]
    V[5, 4] = 0.9 * U[5] * U[4]
    settings = {"tau_in_own_term": False} if name == NIST[0] else {}
    apart, together = fitted(name, X, U, inside, **settings), fitted(name, X, U, inside, V=V, **settings)
    assert column(together, "U").tolist() == column(apart, "U").tolist()
    assert together.pairs()[1][4, 5] == pytest.approx(1.96 * np.sqrt(U[4] ** 2 + U[5] ** 2 - 2 * V[5, 4]), rel=1e-4)
    V[5, 0] = 0.05
    with pytest.raises(ContentError, match=r'cannot give a U to L005: .*propagation = "sir"'):
        fitted(name, X, U, inside, V=V)
    sir = fitted(name, X, U, inside, V=V, propagation="sir", **settings)
    assert sir.pairs()[1][0, 5] == pytest.approx(1.96 * np.sqrt(U[0] ** 2 + U[5] ** 2 - 0.1), rel=1e-4)


@pytest.mark.parametrize("name", NIST)
def test_pairs_follow_the_rows_that_are_shown(name):
    """The sample is sorted by name, and holds contributors that are not shown."""
    whole = fitted(name, X, U, dof=DOF).pairs()
    inputs = inputs_of(X, U, shown=[1, 0, 1, 1, 1, 1], dof=DOF)
    some = evaluate(replace(inputs, results=inputs.results[::-1]), method_of(name)).pairs()
    assert_allclose(some, np.array(whole)[np.ix_([0, 1], [5, 4, 3, 2, 0], [5, 4, 3, 2, 0])], rtol=1e-12)


def test_all_five_data_sets_of_the_reference_data(reference, project):
    for name, data in json.loads((reference / "estimators.json").read_text(encoding="utf-8")).items():
        table = "\n".join(",".join(row) for row in [data["columns"], *data["rows"]])
        for estimator, expected in data.get("estimators", {}).items():
            point = project.point(results=table, estimator=estimator)
            for key in ("value", "u", "tau"):
                assert abs((point["reference"][key] or 0) - expected[key]) < 1e-6 * expected["u"], (name, estimator)
            test = point["consistency"]
            assert (test["chi2"], test["p"]) == pytest.approx((data["chi2"], data["p"]), rel=1e-8, abs=0)
            assert test["outside_largest_consistent_subset"] == data["outside_largest_consistent_subset"]
        if nist := data.get("nist_bootstrap"):
            point = project.point("bootstrap = true", results=table, estimator="dersimonian-laird")
            assert point["reference"]["u"] == pytest.approx(nist.get("u", point["reference"]["u"]), rel=0.05)
            for lab, (D, U95) in nist.get("degrees", {}).items():
                assert by_lab(point)[lab]["U"] == pytest.approx(U95, rel=0.05)
                assert abs(by_lab(point)[lab]["D"] - D) < 0.01 * U95
        if (report := data.get("final_report")) and report["estimator"] == "median":
            assert project.point(results=table, estimator="median")["reference"]["value"] == report["value"]
        elif report:
            found = evaluated(project.add('uncertainty = "propagated"', results=table))["points"][0]["reference"]
            assert (found["value_text"], found["u_text"]) == (str(report["value"]), str(report["u"]))
