"""DerSimonian and Laird's moment estimator, with the parametric bootstrap of NIST's Consensus Builder."""

from dataclasses import replace
from typing import Self

import numpy as np
from pydantic import model_validator

from kcdb_site_gen.core.estimators.base import Draws, Estimate, Estimator, Sample, Seed, standard_deviation
from kcdb_site_gen.core.estimators.random_effects import RandomEffectsSettings, random_effects, weights_statement
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.problems import ContentError

_MOST_NUMBERS = 20_000_000
_HOW = (
    r"By the method of DerSimonian and Laird, with $S_r = \sum_j u_j^{-2r}$ and $Q$ the chi-squared about "
    r"the weighted mean, $$\tau^2 = \max \left(0, \frac{Q - n + 1}{S_1 - S_2 / S_1}\right).$$"
)


class DerSimonianLairdSettings(RandomEffectsSettings):
    bootstrap: bool = False
    draws: Draws = 20_000
    seed: Seed = 1

    @model_validator(mode="after")
    def _one_model(self) -> Self:
        if self.bootstrap and not self.tau_in_own_term:
            raise ValueError("the bootstrap draws each result with τ, so it needs tau_in_own_term = true")
        return self


def _moments(x: Array, v: Array) -> tuple[Array, Array]:
    """Q and c = S₁ - S₂/S₁, along the last axis."""
    w = 1 / v
    S1 = w.sum(axis=-1, keepdims=True)
    Q = (w * (x - (w * x).sum(axis=-1, keepdims=True) / S1) ** 2).sum(axis=-1)
    # S₁² - S₂ as a sum of products, which loses no digits when one weight dominates.
    return Q, 2 * (w[..., 1:] * np.cumsum(w, axis=-1)[..., :-1]).sum(axis=-1) / S1[..., 0]


def _bootstrap(u: Array, dof: Array, Q: float, c: float, settings: DerSimonianLairdSettings) -> tuple[Array, Array]:
    """Draws of x_R* and of x* - x_R*, about zero."""
    n, draws, rng = len(u), settings.draws, np.random.default_rng(settings.seed)
    S1, S2, S3 = (float((u ** (-2 * r)).sum()) for r in (1, 2, 3))
    t = (Q - n + 1) / c
    variance = 2 * (n - 1) + 4 * c * t + 2 * (S2 - 2 * S3 / S1 + (S2 / S1) ** 2) * t**2
    drawn = rng.gamma(Q**2 / variance, variance / Q, draws) if Q > 0 and variance > 0 else np.full(draws, Q)
    x = rng.standard_normal((draws, n)) * np.sqrt(np.maximum(drawn - n + 1, 0)[:, None] / c + u**2)
    v = np.tile(u**2, (draws, 1))
    finite = np.isfinite(dof)
    v[:, finite] *= dof[finite] / np.maximum(rng.chisquare(dof[finite], (draws, int(finite.sum()))), 1e-100)
    Qs, cs = _moments(x, v)
    w = 1 / (v + (np.maximum(Qs - n + 1, 0) / cs)[:, None])
    refits = (w * x).sum(axis=1) / w.sum(axis=1)
    return refits, x - refits[:, None]


def fit(sample: Sample, settings: DerSimonianLairdSettings) -> Estimate:
    x, u = sample.contributors
    Q, c = map(float, _moments(x, u**2))
    estimate = random_effects(sample, settings, max(0.0, (Q - sample.n + 1) / c), _HOW)
    if not settings.bootstrap or sample.wanted == "value":
        return estimate
    if settings.draws * sample.n > _MOST_NUMBERS:
        raise ContentError(f"for {sample.n} results the bootstrap takes draws = {_MOST_NUMBERS // sample.n} at most")

    scale, inside = float(np.median(u)), sample.contributes
    refits, differences = _bootstrap(u / scale, sample.dof[inside], Q, c * scale**2, settings)
    u_R = scale * float(refits.std(ddof=1))
    u_D = standard_deviation(np.where(inside, 0, estimate.u_D**2 - estimate.u**2 + u_R**2), sample)
    U = 1.96 * u_D
    u_D[inside] = scale * differences.std(axis=0, ddof=1)
    U[inside] = scale * np.quantile(abs(differences - differences.mean(axis=0)), 0.95, axis=0)
    shared = "" if sample.V is None else r" - 2 \sum_j V_{ij} w_j"
    statement = weights_statement(sample, _HOW) + (
        f"\n\nUncertainties come from a parametric bootstrap of {settings.draws} replicates (seed "
        rf"{settings.seed}), as in the NIST Consensus Builder. Each draws $\tau$, the results and, where they "
        r"have degrees of freedom, their uncertainties, and fits again. $u_\mathrm{R}$ is the standard "
        r"deviation of the fits. For a contributor, $U_i$ is the half-width of the centred interval that "
        r"holds 95 % of the drawn $x_i - x_\mathrm{R}$. For any other result, "
        rf"$$U_i = 1.96 \sqrt{{u_i^2 + \tau^2{shared} + u_\mathrm{{R}}^2}}.$$"
    )
    return replace(estimate, u=u_R, u_D=u_D, U95=U, statement=statement)


ESTIMATOR = Estimator(
    name="dersimonian-laird", title="DerSimonian–Laird mean", fit=fit, settings=DerSimonianLairdSettings, centred=True
)
