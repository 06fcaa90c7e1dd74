"""The linear pool of NIST's Consensus Builder: the equal mixture of the laboratories' own distributions."""

import math
from dataclasses import replace

import numpy as np

from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample
from kcdb_site_gen.core.estimators.mixtures import (
    Mixture,
    difference_variance,
    gamma_nodes,
    pair_half_widths,
    require_independent,
)
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.problems import ContentError, listing
from kcdb_site_gen.model.settings import Settings

NAME = "linear-pool"
_LEAST_DOF = 0.5
Errors = list[tuple[Array, Array]]
"""Each result's error, as masses and variances of normal distributions about zero."""


def _t_width(dof: float) -> float:
    """The standard deviation of Student's t, or where it has none, the Consensus Builder's stand-in."""
    if dof > 2:
        return math.sqrt(dof / (dof - 2))
    return float(1.5 * (1 - 0.75 * (0.4668994 + 0.5331843 * (dof**-0.75 - 1))) ** (-4 / 3))


def _errors(sample: Sample) -> Errors:
    few = sample.dof < _LEAST_DOF
    if few.any():
        raise ContentError(
            f'"{NAME}" needs at least {_LEAST_DOF} degrees of freedom, and the column "dof" gives fewer to '
            + listing(np.array(sample.labs)[few])
        )
    errors = []
    for u, dof in zip(sample.u, sample.dof, strict=True):
        if math.isinf(dof):
            errors.append((np.ones(1), np.array([u**2])))
        else:
            masses, precisions = gamma_nodes(dof / 2)
            errors.append((masses, (u / _t_width(dof)) ** 2 / precisions))
    return errors


def _pool(sample: Sample, errors: Errors, value: float) -> Mixture:
    """The pool of the contributors, less its mean `value`."""
    members = np.flatnonzero(sample.contributes)
    p, v = (np.concatenate(part) for part in zip(*(errors[j] for j in members), strict=True))
    return Mixture(p / sample.n, np.repeat(sample.x[members] - value, [len(errors[j][0]) for j in members]), v)


def _statement(sample: Sample) -> str:
    shape = "Gaussian, with the standard deviation $u_j$"
    if np.isfinite(sample.dof).any():
        shape += r", or Student's $t$ scaled to it where the result has $\nu_j$ degrees of freedom"
    if (sample.dof <= 2).any():
        shape += (
            r". For $\nu_j \leq 2$ it has no standard deviation, and is scaled as in the NIST Consensus Builder; "
            r"$u_\mathrm{R}$ still follows the formula"
        )
    return (
        rf"The reference value is the mean of the linear pool $Z$ of $n = {sample.n}$ results: the mixture, with equal "
        r"weights, of their distributions $x_j + e_j$. "
        r"$$x_\mathrm{R} = \frac{1}{n} \sum_j x_j, \quad "
        r"u_\mathrm{R}^2 = \frac{1}{n} \sum_j \left(u_j^2 + (x_j - x_\mathrm{R})^2\right).$$ "
        rf"Each error $e_j$ is {shape}. $u_\mathrm{{R}}$ describes one result drawn from the pool, and does not "
        "shrink as results are added. The 95 % interval runs between the pool's 2.5 % and 97.5 % points.\n\n"
        r"$U_i$ is the half-width of the interval about zero that holds 95 % of $e_i - (Z - x_\mathrm{R})$, with $e_i$ "
        "independent of $Z$, for a contributor too. It is integrated, so no figure depends on a random draw."
    )


def fit(sample: Sample, settings: Settings) -> Estimate:
    require_independent(sample, NAME)
    x, u_x = sample.contributors
    value = math.fsum(x.tolist()) / sample.n
    u = math.sqrt(np.mean(u_x**2 + (x - value) ** 2))
    estimate = Estimate(
        value=value, u=u, u_D=np.hypot(sample.u, u), weights=sample.contributes / sample.n, statement=""
    )
    if sample.wanted != "all":
        return estimate
    errors = _errors(sample)
    pool = _pool(sample, errors, value)
    low, high = pool.interval()
    U = np.zeros(len(sample.x))
    for i in sample.asked:
        p, v = errors[i]
        U[i] = Mixture(np.outer(p, pool.p), pool.m, v[:, None] + pool.v).half_width()

    def difference(i: int, j: int, r: float) -> Mixture:
        (p_i, v_i), (p_j, v_j) = errors[i], errors[j]
        return Mixture(np.outer(p_i, p_j), 0.0, difference_variance(np.sqrt(v_i), np.sqrt(v_j), r))

    return replace(
        estimate,
        statement=_statement(sample),
        U95=U,
        pairs_U95=lambda V: pair_half_widths(V, difference),
        interval=(value + low, value + high),
    )


ESTIMATOR = Estimator(name=NAME, title="Linear pool", fit=fit, centred=True)
