"""What the random-effects estimators share once each has found its τ²."""

import math
from dataclasses import replace

from kcdb_site_gen.core.estimators.base import Estimate, Sample, linear
from kcdb_site_gen.model.settings import Settings


class RandomEffectsSettings(Settings):
    tau_in_own_term: bool = True


def weights_statement(sample: Sample, how: str) -> str:
    return (
        rf"The reference value is a weighted mean of {sample.n} results, each with an added variance "
        r"$\tau^2$ between laboratories: "
        r"$$x_\mathrm{R} = \sum_j w_j x_j, \quad w_j \propto \frac{1}{u_j^2 + \tau^2}.$$ " + how
    )


def _statement(sample: Sample, settings: RandomEffectsSettings, how: str) -> str:
    text = weights_statement(sample, how) + "\n\n" + r"Then $1 / u_\mathrm{R}^2 = \sum_j 1 / (u_j^2 + \tau^2)$. "
    own_term, covariance_term = r"(u_i^2 + \tau^2)", ""
    if not settings.tau_in_own_term:
        text += r"The laboratory's own term leaves out $\tau$. "
        own_term = "u_i^2"
    if sample.V is not None:
        text += "$V_{ij}$ is the covariance of two results. "
        covariance_term = r" - 2 \sum_{j \neq i} V_{ij} w_j"
    return text + (
        "With $w_i = 0$ for a result outside the reference value, "
        rf"$$u^2(D_i) = (1 - 2 w_i) {own_term}{covariance_term} + u_\mathrm{{R}}^2.$$"
    )


def random_effects(sample: Sample, settings: RandomEffectsSettings, tau2: float, how: str) -> Estimate:
    """The weighted mean with this τ². `how` says in Markdown how τ² was found."""
    w = 1 / (sample.contributors[1] ** 2 + tau2)
    statement = _statement(sample, settings, how)
    excess = tau2 if settings.tau_in_own_term else 0.0
    estimate = linear(sample, w / w.sum(), statement, v_R=float(1 / w.sum()), excess=excess)
    return replace(estimate, tau=math.sqrt(tau2))
