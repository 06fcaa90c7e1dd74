"""The hierarchical models of NIST's Consensus Builder and Decision Tree, by quadrature instead of sampling."""

from dataclasses import replace
from typing import Annotated, Literal

import numpy as np

from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample
from kcdb_site_gen.core.estimators.hierarchical_degrees import Degrees, Effects
from kcdb_site_gen.core.estimators.hierarchical_model import Model
from kcdb_site_gen.core.estimators.mixtures import require_independent
from kcdb_site_gen.core.estimators.quadrature import Marginal, Posterior, integrate, integrate_without_each
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.problems import ContentError, blamed
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.model.setting_units import InUnit
from kcdb_site_gen.model.settings import Positive, Settings

NAME = "hierarchical-bayes"


class HierarchicalSettings(Settings):
    effects: Effects = "gauss"
    prior: Literal["flat", "decision-tree"] = "flat"
    tau_in_own_term: bool = True
    tau_scale: Annotated[Positive | None, InUnit()] = None

    @property
    def own_effects(self) -> Effects | None:
        """The distribution of a laboratory's effect in its U. The Decision Tree's is Gaussian under either model."""
        if not self.tau_in_own_term:
            return None
        return self.effects if self.prior == "flat" else "gauss"


def _model(sample: Sample, settings: HierarchicalSettings) -> Model:
    x, u = sample.contributors
    noise = 1e-9 * u.min()
    mu_prior = (float(x.mean()), float(x.std(ddof=1))) if settings.prior == "decision-tree" else None
    if mu_prior and mu_prior[1] < noise:
        raise ContentError(
            "the Decision Tree's prior takes its width from the spread of the values, and all are equal",
            remedy='; use prior = "flat" with a "tau_scale", or choose "weighted-mean"',
        )
    mad = 1.4826 * float(np.median(abs(x - np.median(x))))
    if not settings.tau_scale and mad < noise:
        raise ContentError(
            f'"{NAME}" takes the prior of τ from the spread of the values, and they have none: more than half '
            "are equal",
            remedy='; give the τ that you would expect as "tau_scale", or choose another estimator',
        )
    return Model(
        x=x,
        u=u,
        dof=sample.dof[sample.contributes],
        laplace=settings.effects == "laplace",
        tau_scale=settings.tau_scale or mad,
        sigma_scale=float(np.median(u)),
        mu_prior=mu_prior,
    )


def _curve(marginal: Marginal, low: float) -> tuple[Array, Array]:
    """The density, from `low` to where 0.5 % is left."""
    fine = marginal.fine
    abscissae = np.linspace(low, fine.quantile(0.995), 161)
    return abscissae, np.maximum(np.interp(abscissae, fine.axis.nodes, fine.density), 0)


def _model_statement(posterior: Posterior, settings: HierarchicalSettings) -> str:
    model = posterior.model
    text = (
        rf"The reference value is the posterior mean of $\mu$ in a hierarchical Bayesian model of {len(model.x)} "
        r"results, $$x_j = \mu + \lambda_j + \varepsilon_j,$$ and $u_\mathrm{R}$ is its posterior standard deviation. "
        rf"The laboratory effects $\lambda_j$ have a {'Laplace' if model.laplace else 'Gaussian'} distribution "
        r"with the standard deviation $\tau$, and each error $\varepsilon_j$ a Gaussian one with $\sigma_j$. "
    )
    if np.isfinite(model.dof).any():
        text += (
            r"Where a contributor has $\nu_j$ degrees of freedom, $\nu_j u_j^2 / \sigma_j^2$ is chi-squared, and the "
            r"prior of $\sigma_j$ is half-Cauchy, with the median of the contributors' $u_j$ as its own. "
            r"For any other result $\sigma_j = u_j$."
        )
    else:
        text += r"No contributor has finite degrees of freedom, so $\sigma_j = u_j$."
    scale = "`tau_scale`" if settings.tau_scale else "1.4826 times the median absolute deviation of the values"
    text += f"\n\nThe prior of $\\tau$ is half-Cauchy, and its median is {scale}. "
    if model.mu_prior:
        ratio = posterior.mu.sd / integrate(replace(model, mu_prior=None)).mu.sd
        text += (
            r"The prior of $\mu$ is the NIST Decision Tree's: Student's $t$ with 3 degrees of freedom, and with the "
            r"mean and standard deviation of these same values. **It uses the data twice**, which tends to make "
            rf"$u_\mathrm{{R}}$ too small. Here $u_\mathrm{{R}}$ is {fixed(100 * abs(1 - ratio), 0)} % "
            f"{'smaller' if ratio < 1 else 'larger'} than with a flat prior. "
        )
    else:
        text += r"The prior of $\mu$ is flat. "
    return text + (
        rf"The $\tau$ shown is its posterior {'median' if model.mu_prior else 'mean'}, and the 95 % intervals of "
        r"$x_\mathrm{R}$ and $\tau$ run between their 2.5 % and 97.5 % points. The posterior is integrated on a grid, "
        "so no figure depends on a random draw."
    )


def _degrees_statement(settings: HierarchicalSettings) -> str:
    if settings.own_effects is None:
        error = r"$e_i = \varepsilon_i$ is a new error of that laboratory. It leaves out $\tau$"
    else:
        error = r"$e_i = \lambda_i + \varepsilon_i$ is a new effect and error of that laboratory, so it includes $\tau$"
        if settings.own_effects != settings.effects:
            error += ". As in the Decision Tree, this effect is Gaussian although the model's are not"
    return (
        r"$U_i$ is the half-width of the interval about zero that holds 95 % of $x_\mathrm{R} - \mu + e_i$ over the "
        rf"posterior, where {error}. In contrast to a weighted mean, no covariance of a contributor with "
        r"$x_\mathrm{R}$ is taken off."
    )


def fit(sample: Sample, settings: HierarchicalSettings) -> Estimate:
    require_independent(sample, NAME)
    posterior = integrate(_model(sample, settings))
    mu, tau = posterior.mu, posterior.tau
    estimate = Estimate(
        value=mu.mean,
        u=mu.sd,
        u_D=sample.u,
        statement="",
        # The Consensus Builder, whose prior is flat, reports the mean. The Decision Tree reports the median.
        tau=tau.mean if settings.prior == "flat" else tau.fine.quantile(0.5),
    )
    if sample.wanted != "all":
        return estimate
    degrees = Degrees(posterior, sample, settings.own_effects)
    u_D, U = np.zeros((2, len(sample.x)))
    for i in sample.asked:
        u_D[i], U[i] = degrees.unilateral(i)
    estimate = replace(estimate, u_D=u_D, U95=U)
    if sample.only is not None:
        return estimate
    return replace(
        estimate,
        pairs_U95=degrees.pairs,
        statement=f"{_model_statement(posterior, settings)}\n\n{_degrees_statement(settings)}",
        interval=(mu.fine.quantile(0.025), mu.fine.quantile(0.975)),
        tau_interval=(tau.fine.quantile(0.025), tau.fine.quantile(0.975)),
        posteriors={"x_R": _curve(mu, mu.fine.quantile(0.005)), "tau": _curve(tau, 0)},
    )


def leave_out(sample: Sample, settings: HierarchicalSettings) -> tuple[Array, Array, Array]:
    """The value, u(D) and U of the whole model without each contributor, whose priors owe nothing to it either."""
    members = np.flatnonzero(sample.contributes).tolist()
    others = [sample.without(i) for i in members]
    posteriors = integrate_without_each(_model(sample, settings), (_model(other, settings) for other in others))
    rows = []
    for i, other in zip(members, others, strict=True):
        with blamed(f"with {sample.labs[i]} left out, "):
            posterior = next(posteriors)
        degree = Degrees(posterior, other, settings.own_effects).unilateral(i) if sample.wanted == "all" else (0, 0)
        rows.append((posterior.mu.mean, *degree))
    values, u_D, U = np.array(rows).T
    return values, u_D, U


ESTIMATOR = Estimator(
    name=NAME,
    title="Hierarchical Bayesian model",
    fit=fit,
    settings=HierarchicalSettings,
    minimum=3,
    centred=True,
    leave_out=leave_out,
    compared=False,
)
