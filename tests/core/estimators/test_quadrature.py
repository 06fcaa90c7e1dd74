"""The grid's sums and its checks, on densities whose integrals are known."""

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy import integrate, stats

from kcdb_site_gen.core.estimators import quadrature
from kcdb_site_gen.core.estimators.hierarchical_model import Model
from kcdb_site_gen.core.estimators.quadrature import Axis, Marginal, on_grid, refined


def marginal(axis, distribution):
    mass = distribution.pdf(axis.nodes) * axis.widths
    return Marginal(axis, mass / mass.sum())


def model_of(x, u, dof=np.inf, laplace=False):
    x, u, dof = np.broadcast_arrays(np.array(x, dtype=float), np.array(u, dtype=float), np.array(dof, dtype=float))
    return Model(x=x, u=u, dof=dof, laplace=laplace, tau_scale=0.7, sigma_scale=1.3, mu_prior=None)


@pytest.mark.parametrize(
    ("axis", "distribution"),
    [
        (Axis(2, 3, -3, 3.5, 60), stats.norm(4, 3)),
        (Axis(0, 2, 0, 3, 30, positive=True), stats.halfnorm(0, 3)),
        (Axis(0, 0.1, 2, 8, 40, positive=True), stats.lognorm(0.4, 0, 7)),
    ],
)
def test_moments_quantiles_and_density(axis, distribution):
    found = marginal(axis, distribution)
    assert (found.mean, found.sd) == pytest.approx((distribution.mean(), distribution.std()), rel=2e-6)
    assert_allclose(
        [found.fine.quantile(p) for p in (0.001, 0.5, 0.975)], distribution.ppf([0.001, 0.5, 0.975]), rtol=1e-4
    )
    assert_allclose(found.fine.density, distribution.pdf(found.fine.axis.nodes), rtol=1e-5, atol=1e-7)
    assert found.spread == pytest.approx(np.ptp(distribution.ppf([0.16, 0.84])) / 2, rel=0.03)
    assert found.error < 1e-4


def test_interpolation_passes_through_the_nodes():
    mass = np.random.default_rng(1).random((9, 2))
    assert_allclose(4 * refined(mass, 4)[::4], mass)


def test_the_error_is_that_of_every_second_node():
    axis = Axis(0, 1e6, -4e-6, 4e-6, 8)  # the whole numbers from -4 to 4
    for mass, error in (
        ([0, 0, 0.15, 0.2, 0.3, 0.2, 0.15, 0, 0], 0.2),  # the total
        ([0, 0, 0, 0, 0.5, 0.5, 0, 0, 0], 1),  # the mean
        ([0, 0, 0.25, 0, 0, 0.5, 0.25, 0, 0], 0.5 / 1.5),
        ([0, 0, 0.25, 0.25, 0, 0.25, 0.25, 0, 0], 2 / 2.5**0.5 - 1),  # the standard deviation
    ):
        assert Marginal(axis, np.array(mass)).error == pytest.approx(error)


def test_a_grid_that_is_cut_short_or_coarse_has_not_converged():
    model = model_of(stats.norm.ppf((np.arange(9) + 0.5) / 9, 0, 30), 1)
    mu, tau = quadrature.integrate(model).axes
    assert on_grid(model, mu, tau).converged(1e-4)
    for low, high in ((1, 0), (0, 1)):
        assert not on_grid(model, mu.between(mu.low + low, mu.high - high, mu.step), tau).enclosed
        assert not on_grid(model, mu, tau.between(tau.low + low / 2, tau.high - high, tau.step)).converged(1)
    for coarse in ((mu.between(mu.low, mu.high, 0.8), tau), (mu, tau.between(tau.low, tau.high, 0.4))):
        assert on_grid(model, *coarse).converged(1) and not on_grid(model, *coarse).converged(1e-3)


@pytest.mark.parametrize("laplace", [False, True])
@pytest.mark.parametrize("dof", [1, 8, 300])
def test_the_likelihood_against_a_plain_double_integral(dof, laplace):
    """For results near μ and far from it, whose σ must then be large."""
    model, tau = model_of([0, 40, 80], 2, dof, laplace), 1.5
    effects, mu = np.linspace(-90, 90, 3001), np.array([0, 3, 12 if dof > 8 else 70])
    of_effect = (stats.laplace(0, tau / 2**0.5) if laplace else stats.norm(0, tau)).pdf(effects)
    sigma = 2 * np.exp(np.linspace(-2.5, 0.8 if dof > 8 else 9, 150))[:, None]
    of_sigma = stats.chi2.pdf(dof * 4 / sigma**2, dof) / sigma / (1 + (sigma / 1.3) ** 2)  # for each step in ln σ
    errors = (np.exp(-(((m - effects) / sigma) ** 2) / 2) / sigma for m in mu)
    expected = [integrate.simpson((of_sigma * error).sum(axis=0) * of_effect) for error in errors]
    found = model.log_likelihood(0, mu.astype(float), np.array([tau]))[:, 0]
    assert_allclose(np.diff(found), np.diff(np.log(expected)), atol=5e-5)


def test_leaving_out_one_of_many_takes_no_new_grid_unless_it_is_distant(monkeypatch):
    x = np.append(stats.norm.ppf((np.arange(29) + 0.5) / 29, 0, 2), 9)
    calls, whole = [], quadrature.integrate
    monkeypatch.setattr(quadrature, "integrate", lambda model: calls.append(model.x.max()) or whole(model))
    models = [model_of(np.delete(x, j), 1) for j in range(30)]
    found = list(quadrature.integrate_without_each(model_of(x, 1), models))
    assert calls == [9, x[-2]]
    assert_allclose([found[j].mu.mean for j in (0, 20)], [whole(models[j]).mu.mean for j in (0, 20)], rtol=1e-6)
