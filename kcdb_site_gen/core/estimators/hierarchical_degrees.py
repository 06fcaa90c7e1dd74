"""The uncertainties of D and D_ij under the hierarchical model: mixtures of normals over its posterior."""

import math
from dataclasses import dataclass
from functools import cached_property
from typing import Literal

import numpy as np

from kcdb_site_gen.core.estimators.base import Sample
from kcdb_site_gen.core.estimators.mixtures import NEGLIGIBLE, Mixture, difference_variance, pair_half_widths
from kcdb_site_gen.core.estimators.quadrature import Posterior, refined
from kcdb_site_gen.model.evaluation import Array

Effects = Literal["gauss", "laplace"]


@dataclass(frozen=True)
class Degrees:
    posterior: Posterior
    sample: Sample
    effects: Effects | None
    """The distribution of a laboratory's effect in U, or None to leave τ out."""

    def _sigma(self, i: int) -> tuple[Array, Array]:
        """The nodes of result i's σ, and their probabilities given μ and τ."""
        sample, model = self.sample, self.posterior.model
        if not sample.contributes[i] or math.isinf(sample.dof[i]):
            return sample.u[i : i + 1], np.ones((1, 1, 1))
        j = int(sample.contributes[:i].sum())
        return model.sigmas[j][0], model.sigma_given(j, *(axis.nodes for axis in self.posterior.axes))

    def _effects(self, number: int) -> tuple[Array, Array]:
        """The variances that the sum of so many effects may have, and their probabilities with a row for each τ.

        Laplace effects are normal with the variance τ²G, where G has the gamma distribution of that shape.
        """
        axis = self.posterior.tau.axis
        tau2 = axis.nodes**2
        if self.effects is None:
            return np.zeros(1), np.ones((len(tau2), 1))
        if self.effects == "gauss":
            return number * tau2, np.eye(len(tau2))
        step = 0.5
        v = np.exp(np.arange(math.log(1e-5 * max(tau2[0], axis.scale**2)), math.log(40 * tau2[-1]), step))
        G = v / tau2[:, None]
        p = step * np.exp(number * np.log(G) - G) / math.gamma(number)
        p[:, 0] += np.maximum(1 - p.sum(axis=1), 0)
        return v, p / p.sum(axis=1, keepdims=True)

    @cached_property
    def _one_effect(self) -> tuple[Array, Array]:
        return self._effects(1)

    def unilateral(self, i: int) -> tuple[float, float]:
        """u(D) and U of result i."""
        mu, (sigma, p_sigma), (dark, of_tau) = self.posterior.mu, self._sigma(i), self._one_effect
        joint = p_sigma * self.posterior.mass
        tau2 = self.posterior.tau.mass @ self.posterior.tau.axis.nodes**2 if self.effects else 0
        u_D = math.sqrt(mu.sd**2 + tau2 + joint.sum(axis=(1, 2)) @ sigma**2)

        mass = (joint @ of_tau).transpose(1, 0, 2).reshape(len(mu.mass), -1)
        v = np.add.outer(sigma**2, dark).ravel()
        # A component narrower than the gap between nodes of μ, where ±U may fall, needs closer nodes.
        reach = min(2.5 * u_D, float(abs(mu.axis.nodes - mu.mean).max()))
        gap = mu.axis.step * math.hypot(mu.axis.scale, abs(mu.mean - mu.axis.centre) + reach)
        closer = np.clip(2 ** np.ceil(np.log2(0.7 * gap / np.sqrt(v))), 1, mu.axis.finest)
        closer[mass.sum(axis=0) < NEGLIGIBLE] = 0
        parts = []
        for times in map(int, np.unique(closer[closer > 0])):
            axis, chosen = mu.axis.finer(times), closer == times
            least = (0.5 * axis.widths[:, None]) ** 2 if times == mu.axis.finest else 0
            p = refined(mass[:, chosen], times)
            parts.append(Mixture(p, mu.mean - axis.nodes[:, None], np.maximum(v[chosen], least)).flat())
        return u_D, Mixture(*map(np.concatenate, zip(*parts, strict=True))).half_width()

    def pairs(self, V: Array) -> Array:
        """U_ij of all results. Two σ are independent given μ and τ, so their joint mass is a product for each τ."""
        dark, of_tau = self._effects(2)
        root = np.sqrt(self.posterior.mass)
        sigmas, factors = [], []
        for sigma, p_sigma in map(self._sigma, range(len(V))):
            kept = (p_sigma * self.posterior.mass).sum(axis=(1, 2)) > 100 * NEGLIGIBLE
            sigmas.append(sigma[kept])
            factors.append(np.ascontiguousarray((p_sigma[kept] * root).transpose(2, 0, 1)))

        def difference(i: int, j: int, r: float) -> Mixture:
            joint = factors[i] @ factors[j].transpose(0, 2, 1)
            v = np.add.outer(dark, difference_variance(sigmas[i], sigmas[j], r).ravel())
            return Mixture(of_tau.T @ joint.reshape(len(joint), -1), 0.0, v)

        return pair_half_widths(V, difference)
