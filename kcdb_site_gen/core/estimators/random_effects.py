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


def random_effects(sample: Sample, settings: RandomEffectsSettings, tau2: float, how: str) -> Estimate:
    w = 1 / (sample.contributors[1] ** 2 + tau2)
    own = r"(u_i^2 + \tau^2)" if settings.tau_in_own_term else "u_i^2"
    shared = "" if sample.V is None else r" - 2 \sum_{j \neq i} V_{ij} w_j"
    statement = (
        weights_statement(sample, how) + "\n\n"
        r"Then $1 / u_\mathrm{R}^2 = \sum_j 1 / (u_j^2 + \tau^2)$. "
        + ("" if settings.tau_in_own_term else r"The laboratory's own term leaves out $\tau$. ")
        + ("" if sample.V is None else "$V_{ij}$ is the covariance of two results. ")
        + "With $w_i = 0$ for a result outside the reference value, "
        rf"$$u^2(D_i) = (1 - 2 w_i) {own}{shared} + u_\mathrm{{R}}^2.$$"
    )
    excess = tau2 if settings.tau_in_own_term else 0.0
    estimate = linear(sample, w / w.sum(), statement, v_R=float(1 / w.sum()), excess=excess)
    return replace(estimate, tau=math.sqrt(tau2))
