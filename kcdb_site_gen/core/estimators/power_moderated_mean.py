"""The power-moderated mean of Pommé and Keightley, Metrologia 52 (2015) S200."""

import math
from dataclasses import replace

import numpy as np

from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample, general_formula, linear
from kcdb_site_gen.core.estimators.mandel_paule import excess_variance
from kcdb_site_gen.model.settings import Settings


def fit(sample: Sample, settings: Settings) -> Estimate:
    (x, u), N = sample.contributors, sample.n
    alpha = 2 - 3 / N
    s2 = excess_variance(sample)
    S2 = max(float(np.var(x, ddof=1)), N / float((1 / (u**2 + s2)).sum()))
    t = ((u**2 + s2) / S2) ** (-alpha / 2) / S2
    statement = (
        rf"The reference value is the power-moderated mean of $N = {N}$ results, with $\alpha = 2 - 3/N$: "
        r"$$x_\mathrm{R} = \sum_j w_j x_j, \quad w_j = t_j u_\mathrm{R}^2, \quad "
        r"\frac{1}{u_\mathrm{R}^2} = \sum_j t_j,$$ "
        r"$$t_j = (u_j^2 + \tau^2)^{-\alpha/2} S^{\alpha - 2}.$$ "
        r"Here $\tau^2$ is the Mandel–Paule excess variance, zero if the reduced chi-squared is at most 1. "
        r"$S^2$ is the larger of the sample variance and $N / \sum_j (u_j^2 + \tau^2)^{-1}$."
        "\n\n"
    )
    if sample.V is None:
        statement += (
            "With $w_i = 0$ for a result outside the reference value, "
            r"$$u^2(D_i) = (1 - 2 w_i) u_i^2 + u_\mathrm{R}^2.$$"
        )
    else:
        statement += general_formula(r"u_\mathrm{R}^2")
    return replace(linear(sample, t / t.sum(), statement, v_R=float(1 / t.sum())), tau=math.sqrt(s2))


ESTIMATOR = Estimator(name="power-moderated-mean", title="Power-moderated mean", fit=fit, centred=True)
