"""The hierarchical model against NIST's programs, a sampler of our own, and finer grids."""

import json
from dataclasses import replace

import helpers
import numpy as np
import pytest
from helpers import column, fitted
from numpy.testing import assert_allclose
from scipy import stats

from kcdb_site_gen.core.estimators import hierarchical_bayes, quadrature
from kcdb_site_gen.core.estimators.hierarchical_model import Model
from kcdb_site_gen.model.problems import ContentError

NAME = "hierarchical-bayes"
# CCQM-K25, PCB 28, in ng/g, as the Consensus Builder's manual gives it.
X = np.array([34.30, 32.90, 34.53, 32.42, 31.90, 35.80])
U = np.array([1.03, 0.69, 0.83, 0.29, 0.40, 0.38])
DOF = [60, 4, 18, 2, 13, 60]


def figures(evaluation):
    r = evaluation.reference
    return np.array([r.value, *r.interval]), np.array([r.u, r.tau, r.tau_interval[1], *column(evaluation, "U")])


def printed(numbers, decimals=3):
    return " ".join(f"{number:.{decimals}f}" for number in numbers)


@pytest.mark.parametrize(
    ("effects", "prior", "value", "interval_and_tau", "with_tau", "without"),
    [
        ("gauss", "flat", "33.6117 0.7936", "32.041 35.207 1.684",
         "4.440 4.302 4.303 4.135 4.065 4.046", "2.575 2.301 2.319 1.937 1.797 1.747"),
        ("laplace", "flat", "33.4398 0.8123", "31.982 35.163 1.911",
         "4.989 4.889 4.884 4.769 4.704 4.690", "2.595 2.307 2.342 1.944 1.815 1.766"),
        ("gauss", "decision-tree", "33.6205 0.5488", "32.533 34.718 1.479",
         "4.118 3.962 3.968 3.778 3.704 3.683", "2.313 1.986 2.022 1.540 1.392 1.327"),
        ("laplace", "decision-tree", "33.4980 0.5917", "32.373 34.709 1.641",
         "4.715 4.586 4.591 4.445 4.376 4.360", "2.352 2.021 2.070 1.602 1.455 1.392"),
    ],
)  # fmt: skip
def test_pcb_28_against_an_independent_quadrature(effects, prior, value, interval_and_tau, with_tau, without):
    """That gave 4.988 and 4.703 in the second case, where a third one, with Laplace's closed form, agrees with ours."""
    for own, expected in ((True, with_tau), (False, without)):
        evaluation = fitted(NAME, X, U, dof=DOF, effects=effects, prior=prior, tau_in_own_term=own)
        r = evaluation.reference
        assert (printed([r.value, r.u], 4), printed([*r.interval, r.tau])) == (value, interval_and_tau)
        assert printed(column(evaluation, "U")) == expected
        assert ("31 % smaller" in evaluation.statement) == (effects == "gauss" and prior != "flat")
        assert ("this effect is Gaussian" in evaluation.statement) == (own and effects == "laplace" and prior != "flat")


@pytest.mark.slow
def test_five_data_sets_within_four_standard_errors_of_nist(reference, monkeypatch):
    """The Decision Tree rounds its prior to four digits, which alone moves one value by four standard errors."""

    def rounded(mu_prior, **others):
        return Model(mu_prior=mu_prior and tuple(float(f"{part:.4g}") for part in mu_prior), **others)

    monkeypatch.setattr(hierarchical_bayes, "Model", rounded)
    monkeypatch.setattr(helpers, "ESTIMATORS", [replace(hierarchical_bayes.ESTIMATOR, centred=False)])
    checked = 0
    for name, data in json.loads((reference / "bayes.json").read_text(encoding="utf-8")).items():
        given = {"inside": data["include"], "dof": data["dof"]}
        for key in (key for key in data if key.startswith(("nicob_", "decision_tree_"))):
            prior, tau = ("flat", "tau_mean") if key.startswith("nicob") else ("decision-tree", "tau_median")
            settings = given | {"effects": key.split("_")[-1], "prior": prior}
            evaluation = fitted(NAME, data["x"], data["u"], **settings)
            r = evaluation.reference
            found = {"value": r.value, "sd": r.u, "q025": r.interval[0], "q975": r.interval[1], tau: r.tau}
            found["U95_dark"] = column(evaluation, "U")
            if prior == "flat":
                found["U95_pairs_with_first"] = evaluation.pairs()[1][0, 1:]
            else:
                found["U95_nodark"] = column(fitted(NAME, data["x"], data["u"], tau_in_own_term=False, **settings), "U")
            for figure, ours in found.items():
                error = abs(ours - np.array(data[key]["result"][figure])).max()
                assert error < 4 * data[key]["mcse"][figure], (name, key, figure)
                checked += 1
    assert checked == 17 * 7


@pytest.mark.parametrize("effects", ["gauss", "laplace"])
def test_against_importance_sampling(effects):
    """The last two results are outside. Under sir, they are correlated with each other and one with a contributor."""
    x, u, dof = np.array([0.0, 1.1, -0.9, 2.2, 3, 1]), np.array([1, 0.6, 0.8, 0.9, 0.7, 1.2]), [3, 9, np.inf, 20, 2, 2]
    R = np.eye(6)
    R[4, 5] = R[5, 4] = 0.8
    R[0, 4] = R[4, 0] = 0.5
    rng, size = np.random.default_rng(1), 400_000

    def effect(tau):
        return tau * (rng.standard_normal(size) if effects == "gauss" else rng.laplace(0, 0.5**0.5, size))

    # τ is drawn from its prior, and μ so that the first result is met. The weights hold the rest.
    tau = abs(rng.standard_cauchy(size)) * 1.4826 * np.median(abs(x[:4] - np.median(x[:4])))
    sigma, weight = np.tile(u[:, None], size), np.ones(size)
    for j in (0, 1, 3):
        sigma[j] *= np.sqrt(dof[j] / rng.chisquare(dof[j], size))
        weight *= sigma[j] / (1 + (sigma[j] / np.median(u[:4])) ** 2)
    mu = x[0] - effect(tau) - sigma[0] * rng.standard_normal(size)
    for j in (1, 2, 3):
        sd = np.hypot(sigma[j], tau * np.sqrt(1 if effects == "gauss" else rng.exponential(size=size)))
        weight *= np.exp(-0.5 * ((x[j] - mu) / sd) ** 2) / sd
    weight /= weight.sum()
    errors = sigma * (np.linalg.cholesky(R) @ rng.standard_normal((6, size)))

    for own in (True, False):
        settings = {"effects": effects, "tau_in_own_term": own, "propagation": "sir"}
        evaluation = fitted(NAME, x, u, np.arange(6) < 4, V=R * np.outer(u, u), dof=dof, **settings)
        r, e = evaluation.reference, [error + own * effect(tau) for error in errors]
        assert abs(r.value - weight @ mu) < 0.01 * r.u
        assert r.tau == pytest.approx(weight @ tau, rel=0.01)
        beyond = [mu < r.interval[0], mu > r.interval[1], tau < r.tau_interval[0], tau > r.tau_interval[1]]
        assert_allclose(np.array(beyond) @ weight, 0.025, rtol=0.06)
        beyond = [abs(r.value - mu + e[i]) > d.U for i, d in enumerate(evaluation.degrees)]
        beyond += [abs(e[i] - e[j]) > evaluation.pairs()[1][i, j] for i, j in ((0, 1), (1, 2), (0, 4), (4, 5))]
        assert_allclose(np.array(beyond) @ weight, 0.05, rtol=0.04)
        assert_allclose(column(evaluation, "u_D") ** 2, (r.value - mu + np.array(e)) ** 2 @ weight, rtol=0.06)


AWKWARD = {
    "three results": ([0, 1, 5], [1, 1, 2]),
    "a wild outlier": ([*X[:5], 3.58e5], U),
    "two very precise results that agree": ([0, 1e-5, 1, -2, 0.5], [1e-5, 1e-5, 1, 1, 1]),
    "one very precise result": ([0.9, 0, 1, -1, 0.5], [1e-5, 1, 1, 1, 1]),
    "far less scatter than uncertainty": ([0, 0.001, -0.002, 0.004], [1, 2, 1, 1]),
    "far more scatter than uncertainty": ([0, 100, -250, 420, 30], [1, 2, 1, 1, 0.1]),
}


@pytest.mark.parametrize("effects", ["gauss", pytest.param("laplace", marks=pytest.mark.slow)])
@pytest.mark.parametrize("case", AWKWARD)
def test_a_grid_twice_as_fine_changes_nothing(case, effects, monkeypatch):
    x, u = AWKWARD[case]
    # A very precise result outside the reference value, whose U without τ is that of μ alone.
    given = {"inside": [*[1] * len(x), 0], "effects": effects, "tau_in_own_term": "less" in case}
    first = figures(fitted(NAME, [*x, 0], [*u, 1e-6], **given))
    monkeypatch.setattr(quadrature, "STEP", quadrature.STEP / 2)
    second = figures(fitted(NAME, [*x, 0], [*u, 1e-6], **given))
    assert_allclose(first[0], second[0], rtol=0, atol=5e-4 * second[1][0])
    assert_allclose(first[1], second[1], rtol=3e-4)


@pytest.mark.parametrize("scale", [1e-6, 1, 1e6])
def test_laplace_effects_far_smaller_than_u_add_their_variance(scale):
    x, u = scale * stats.norm.ppf((np.arange(12) + 0.5) / 12, 0, 0.3), np.full(12, scale)
    evaluation = fitted(NAME, x, u, effects="laplace", tau_scale=0.1 * scale)
    first = evaluation.degrees[0]
    assert pytest.approx(1.96 * first.u_D, rel=3e-4) == first.U
    variance = 2 * (first.u_D**2 - evaluation.reference.u**2)
    assert evaluation.pairs()[1][0, 1] == pytest.approx(1.96 * variance**0.5, rel=3e-4)


def test_a_grid_that_does_not_converge_is_an_error(monkeypatch):
    monkeypatch.setattr(quadrature, "STEP", 40.0)
    with pytest.raises(ContentError, match="does not converge"):
        fitted(NAME, X, U)


def test_200_laboratories_approach_the_random_effects_mean():
    rng = np.random.default_rng(2)
    u = rng.uniform(0.5, 2, 200)
    x = rng.normal(50, np.hypot(u, 3))
    ours, reml = fitted(NAME, x, u), fitted("reml", x, u)
    assert abs(ours.reference.value - reml.reference.value) < 0.01 * reml.reference.u
    assert (ours.reference.u, ours.reference.tau) == pytest.approx((reml.reference.u, reml.reference.tau), rel=0.01)
    assert_allclose(column(ours, "U"), 1.96 * np.sqrt(u**2 + reml.reference.tau**2 + reml.reference.u**2), rtol=0.01)


def test_a_wild_outlier_with_few_degrees_of_freedom_is_put_down_to_its_own_sigma():
    """Among 60 results that agree, a σ a million times its u is likelier than a τ as large."""
    x = stats.norm.ppf((np.arange(60) + 0.5) / 60)
    without, wild = fitted(NAME, x, np.ones(60)), fitted(NAME, [*x, 1e6], np.ones(61), dof=[*[np.inf] * 60, 3])
    assert abs(wild.reference.value) < 1e-3
    assert (wild.reference.u, wild.reference.tau) == pytest.approx(
        (without.reference.u, without.reference.tau), rel=0.01
    )
    # Given the residual r, r²/σ² is then chi-squared with ν + 2 degrees of freedom.
    assert pytest.approx(stats.t.ppf(0.975, 5) / 5**0.5, rel=1e-3) == wild.degrees[-1].U / 1e6


@pytest.mark.parametrize("settings", [{}, {"effects": "laplace", "prior": "decision-tree"}])
def test_leaving_one_of_many_out_is_a_fit_without_it(settings):
    rng = np.random.default_rng(5)
    u, dof = rng.uniform(0.5, 2, 14), [5, 9, *[np.inf] * 12]
    x = rng.normal(0, 1.5 * u) + 12 * (np.arange(14) == 1)
    together = fitted(NAME, x, u, dof=dof, leave_one_out=True, **settings)
    for i in (0, 1, 2, 13):
        alone = fitted(NAME, x, u, np.arange(14) != i, dof=dof, **settings).degrees[i]
        assert pytest.approx((alone.D, alone.U), abs=1e-4) == (together.degrees[i].D, together.degrees[i].U)


def test_values_without_spread_need_a_scale():
    x, u = [5, 5, 5, 6, 4], [1] * 5
    with pytest.raises(ContentError, match=r'more than half are equal.*"tau_scale"'):
        fitted(NAME, x, u)
    with pytest.raises(ContentError, match=r"with L002 left out, .*more than half are equal"):
        fitted(NAME, [5, 5, 4, 6], u[:4], leave_one_out=True)
    with pytest.raises(ContentError, match="all are equal"):
        fitted(NAME, [5] * 5, u, prior="decision-tree", tau_scale=1.0)
    r = fitted(NAME, x, u, tau_scale=1e-6).reference  # with no room for τ, it is the weighted mean
    assert (r.value, r.u) == pytest.approx((5, 5**-0.5), rel=1e-4)


def test_the_posteriors_are_densities_in_the_comparisons_unit():
    evaluation = fitted(NAME, X, U, dof=DOF)
    (mu, of_mu), (tau, of_tau) = evaluation.posteriors["x_R"], evaluation.posteriors["tau"]
    assert (np.trapezoid(of_mu, mu), np.trapezoid(of_tau, tau)) == pytest.approx((0.99, 0.995), rel=2e-4)
    assert np.trapezoid(mu * of_mu, mu) / 0.99 == pytest.approx(evaluation.reference.value, abs=0.005)
