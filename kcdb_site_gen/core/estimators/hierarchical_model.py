"""The hierarchical model's density of μ and τ, with each laboratory's effect and σ integrated out."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
import scipy

from kcdb_site_gen.model.evaluation import Array

_DEPTH = 20.0
"""How far the logarithm of a node's weight may lie below the largest."""


def _gauss(r: Array, tau: Array, sigma: Array) -> tuple[Array, Array]:
    """The density of r = x - μ, up to a constant, as factor·exp(exponent)."""
    v = tau**2 + sigma**2
    return v**-0.5, r**2 * (-0.5 / v)


def _laplace(r: Array, tau: Array, sigma: Array) -> tuple[Array, Array]:
    """As `_gauss`, for a Laplace effect with the standard deviation τ, in a form that neither overflows nor cancels."""
    s, z = sigma / tau, abs(r) / (math.sqrt(2) * sigma)
    gap = s - z
    near, far, tail = scipy.special.erfcx(abs(gap)), scipy.special.erfcx(s + z), gap < 0
    factor = np.where(tail, 2 + np.exp(-np.minimum(gap**2, 50)) * (far - near), far + near)
    return factor / tau, np.where(tail, s * (s - 2 * z), -(z**2))


@dataclass(frozen=True, kw_only=True)
class Model:
    """The contributors and the priors."""

    x: Array
    u: Array
    dof: Array
    laplace: bool
    tau_scale: float
    """The median of τ's half-Cauchy prior."""
    sigma_scale: float
    """The median of each σ's half-Cauchy prior."""
    mu_prior: tuple[float, float] | None
    """The centre and standard deviation of a Student's t with 3 degrees of freedom, or None for a flat prior."""

    @cached_property
    def sigmas(self) -> list[tuple[Array, Array]]:
        """For each laboratory, nodes of σ and the logarithms of their weights given u and its degrees of freedom."""
        # A τ as large as the range explains any result, and costs the density no more than this.
        cost = float(np.log1p(np.ptp(self.x) / np.append(self.u, self.tau_scale)).sum())
        farthest = np.maximum(self.x - self.x.min(), self.x.max() - self.x)
        return [self._nodes(*lab, cost) for lab in zip(self.u, self.dof, farthest, strict=True)]

    def _nodes(self, u: float, dof: float, farthest: float, cost: float) -> tuple[Array, Array]:
        """Nodes of σ, as far as a large σ could explain the result where a large τ would not do so more cheaply."""
        if math.isinf(dof):
            return np.array([u]), np.zeros(1)
        step = min(0.3, (2 * dof) ** -0.5)
        reach = min(math.log1p(farthest / u) / step, cost / dof / step + math.sqrt(2 * cost))
        t = step * np.arange(-20, 100 + math.ceil(reach))
        sigma = u * np.exp(t)
        weight = t - 2 * np.log(np.hypot(1, sigma / self.sigma_scale)) - dof * (t + np.expm1(-2 * t) / 2)
        weight -= weight.max()
        with_moment = weight + np.maximum(t, 0)
        explaining = with_moment - t - (farthest / sigma) ** 2 / 2
        last = np.flatnonzero(explaining >= explaining.max() - _DEPTH)[-1]
        kept = (with_moment > -_DEPTH) | ((t > 0) & (t <= t[last]) & (with_moment > -_DEPTH - cost))
        return sigma[kept], weight[kept]

    def _terms(self, j: int, mu: Array, tau: Array) -> tuple[Array, Array]:
        """Laboratory j's likelihood by σ, μ and τ, as terms·exp(top)."""
        sigma, weight = (nodes[:, None, None] for nodes in self.sigmas[j])
        factor, exponent = (_laplace if self.laplace else _gauss)(self.x[j] - mu[:, None], tau, sigma)
        exponent += weight
        top = exponent.max(axis=0)
        return factor * np.exp(np.maximum(exponent - top, -300)), top

    def log_likelihood(self, j: int, mu: Array, tau: Array) -> Array:
        terms, top = self._terms(j, mu, tau)
        return np.asarray(top + np.log(terms.sum(axis=0)))

    def sigma_given(self, j: int, mu: Array, tau: Array) -> Array:
        """The probability of each node of σ_j, given μ and τ."""
        terms, _ = self._terms(j, mu, tau)
        return np.asarray(terms / terms.sum(axis=0))

    def log_prior(self, mu: Array, tau: Array) -> Array:
        centre, sd = self.mu_prior or (0.0, math.inf)
        return np.asarray(-2 * np.log1p(((mu[:, None] - centre) / sd) ** 2) - np.log1p((tau / self.tau_scale) ** 2))

    def log_density(self, mu: Array, tau: Array) -> Array:
        """The logarithm of the posterior, up to a constant, with a row for each μ and a column for each τ."""
        return sum((self.log_likelihood(j, mu, tau) for j in range(len(self.x))), self.log_prior(mu, tau))
