"""The posterior of μ and τ on a grid.

Both are centre + scale·sinh t, with t on an even grid: fine near the centre, and logarithmic far from it. The density
is smooth, dies out at the ends and is even about τ = 0, so a trapezoid sum's error falls exponentially with the step.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from functools import cache, cached_property

import numpy as np

from kcdb_site_gen.core.estimators.hierarchical_model import Model
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.problems import ContentError

STEP = 0.12
_AIM, _LIMIT = 5e-5, 1e-3
"""The error that is aimed at, and the largest that is accepted, for a grid with twice the step."""
TOLERANCES = (_AIM,) * 2 + (4 * _AIM,) + (_LIMIT,) * 3
"""One for each attempt. Laplace effects far above u put corners in the density, so the error falls slowly."""
_EDGE = 1e-8
"""Where the grid may end: this share of the largest mass, or of the largest part of a variance."""
_MANY = 12
"""With so many results, leave-one-out works on the grid of them all."""


@dataclass(frozen=True)
class Axis:
    """The nodes centre + scale·sinh t, for t from `low` to `high` in so many steps."""

    centre: float
    scale: float
    low: float
    high: float
    steps: int
    positive: bool = False
    """Whether it stops at zero, as τ does."""

    @cached_property
    def t(self) -> Array:
        return np.linspace(self.low, self.high, self.steps + 1)

    @cached_property
    def nodes(self) -> Array:
        # Off zero by too little to matter, since the Laplace density divides by τ.
        return np.asarray(self.centre + self.scale * np.sinh(np.where(self.t == 0, 1e-9, self.t)))

    @property
    def step(self) -> float:
        return (self.high - self.low) / self.steps

    @cached_property
    def widths(self) -> Array:
        """The weights of the trapezoid rule."""
        widths = self.step * self.scale * np.cosh(self.t)
        widths[[0, -1]] /= 2
        return widths

    def between(self, low: float, high: float, step: float) -> "Axis":
        """The axis for this range of t. Its number of steps is even, so that every second node makes a grid too."""
        low = max(low, 0) if self.positive else low
        return replace(self, low=low, high=high, steps=2 * math.ceil((high - low) / step / 2))

    @property
    def finest(self) -> int:
        """How many times as fine it is worth making by interpolation."""
        return min(max(4000 // self.steps, 2), 32)

    def finer(self, times: int) -> "Axis":
        return replace(self, steps=self.steps * times)


def refined(mass: Array, times: int) -> Array:
    """Masses on an axis so many times as fine, by Fourier interpolation along the first index."""
    if times == 1:
        return mass
    mirrored = np.concatenate([2 * mass[:1], mass[1:-1], 2 * mass[-1:], mass[-2:0:-1]])
    spectrum = np.fft.rfft(mirrored, axis=0)
    spectrum[-1] /= 2
    fine = np.fft.irfft(spectrum, len(mirrored) * times, axis=0)[: (len(mass) - 1) * times + 1]
    fine[[0, -1]] /= 2
    return fine


@dataclass(frozen=True)
class Marginal:
    """The posterior of μ or of τ, as a mass at each node."""

    axis: Axis
    mass: Array

    @property
    def _end_term(self) -> float:
        """Euler and Maclaurin's correction to the mean of τ, which unlike the density is not even about zero."""
        axis = self.axis
        return axis.step * axis.scale * float(self.mass[0]) / 6 if axis.positive and not axis.low else 0.0

    @cached_property
    def mean(self) -> float:
        return float(self.mass @ self.axis.nodes) + self._end_term

    @cached_property
    def sd(self) -> float:
        return float(np.sqrt(self.mass @ (self.axis.nodes - self.mean) ** 2 - 2 * self.mean * self._end_term))

    @cached_property
    def fine(self) -> "Marginal":
        """The marginal on a finer grid, for quantiles, which a cumulative sum gives only to second order."""
        return Marginal(self.axis.finer(64), refined(self.mass, 64))

    @property
    def density(self) -> Array:
        return self.mass / self.axis.widths

    def quantile(self, share: float) -> float:
        below = np.cumsum(self.mass) - self.mass / 2
        below[0] = 0
        return float(np.interp(share, np.maximum.accumulate(below), self.axis.nodes))

    @property
    def spread(self) -> float:
        """Like a standard deviation, but blind to the tails."""
        return (self.quantile(0.84) - self.quantile(0.16)) / 2

    @cached_property
    def error(self) -> float:
        """How far every second node moves the total mass, or a moment as a share of the standard deviation."""
        half = 2 * self.mass[::2]
        other = Marginal(replace(self.axis, steps=self.axis.steps // 2), half / half.sum())
        return float(np.max([abs(half.sum() - 1), *np.abs([other.mean - self.mean, other.sd - self.sd]) / self.sd]))

    def importance(self, spread: float) -> Array:
        """How much each node matters to the total mass or to the variance of μ."""
        part = self.mass * (1 + ((self.axis.nodes - self.axis.centre) / spread) ** 2)
        return np.asarray(part / part.max())


@dataclass(frozen=True)
class Posterior:
    model: Model
    axes: tuple[Axis, Axis]
    mass: Array
    """The masses, with a row for each μ and a column for each τ."""

    @cached_property
    def mu(self) -> Marginal:
        return Marginal(self.axes[0], self.mass.sum(axis=1))

    @cached_property
    def tau(self) -> Marginal:
        return Marginal(self.axes[1], self.mass.sum(axis=0))

    @cached_property
    def importance(self) -> tuple[Array, Array]:
        spread = self.mu.spread
        return self.mu.importance(spread), self.tau.importance(spread * math.sqrt(len(self.model.x)))

    @property
    def enclosed(self) -> bool:
        """Whether nothing that matters lies beyond the grid."""
        mu, tau = self.importance
        return bool(max(mu[0], mu[-1], tau[0] if self.axes[1].low else 0, tau[-1]) < 10 * _EDGE)

    def converged(self, tolerance: float) -> bool:
        return self.enclosed and self.mu.error < tolerance and self.tau.error < tolerance


def on_grid(model: Model, mu: Axis, tau: Axis, log_density: Array | None = None) -> Posterior:
    if log_density is None:
        log_density = model.log_density(mu.nodes, tau.nodes)
    mass = np.exp(log_density - log_density.max()) * np.outer(mu.widths / mu.scale, tau.widths / tau.scale)
    return Posterior(model, (mu, tau), mass / mass.sum())


def _survey(model: Model) -> Posterior:
    """A coarse grid over all that is possible, centred where the posterior of μ is narrowest.

    That is its mode at the smallest τ that matters: a very precise result makes a sharp peak there.
    """
    x, u, w = model.x, model.u, (model.u.min() / model.u) ** 2
    scale = min(float(u.min()) / math.sqrt(w.sum()), model.mu_prior[1] if model.mu_prior else math.inf)
    # The posterior falls as a power of τ, and the more slowly the fewer results there are.
    reach = float(np.ptp(x) + u.max() + model.tau_scale) * 10 ** (1 + 7 / (len(x) - 2))
    tau = Axis(0, min(scale, model.tau_scale) / 4, 0, 0, 0, positive=True)
    tau = tau.between(0, math.asinh(reach / tau.scale), 0.7)
    starts = np.array([w @ x / w.sum(), np.median(x), x.mean(), *x[np.argsort(u)[:5]]])
    heights = model.log_density(starts, tau.nodes) + np.log(tau.widths)
    centre = float(starts[heights.max(axis=1).argmax()])
    for _ in range(12):
        end = math.asinh(reach / scale)
        posterior = on_grid(model, Axis(centre, scale, -end, end, 60), tau)
        peak = posterior.mass[:, : np.searchsorted(np.cumsum(posterior.tau.mass), 1e-5) + 1].sum(axis=1)
        density = peak / peak.sum() / posterior.mu.axis.widths
        mode, width = float(posterior.mu.axis.nodes[density.argmax()]), 0.4 / float(density.max())
        if abs(mode - centre) < width and width / 2 < scale < 2 * width:
            break
        centre, scale = mode, width
    return posterior


def _trimmed(axis: Axis, importance: Array, step: float) -> Axis:
    """The axis to one node beyond those that matter, or farther out if its last node matters."""
    first, last = np.flatnonzero(importance > _EDGE)[[0, -1]]
    low = axis.t[first - 1] if first else axis.low - 1
    high = axis.t[last + 1] if last < axis.steps else axis.high + 1
    return axis.between(low, high, step)


def integrate(model: Model) -> Posterior:
    """The posterior, on a grid whose steps are halved until each axis is resolved."""
    steps = np.array([STEP, STEP * min(1.6, 16 / math.sqrt(len(model.x)))])
    with np.errstate(all="ignore"):  # what overflows or vanishes fails the checks
        posterior = _survey(model)
        for tolerance in TOLERANCES:
            if not np.isfinite(np.concatenate(posterior.importance)).all():
                break
            mu, tau = map(_trimmed, posterior.axes, posterior.importance, steps)
            posterior = on_grid(model, mu, tau)
            if posterior.converged(tolerance):
                return posterior
            steps /= [1 if marginal.error < tolerance else 2 for marginal in (posterior.mu, posterior.tau)]
    raise ContentError(
        "the hierarchical model's posterior does not converge on the finest grid, so it gives no figures",
        remedy="; look for a slip in a value or an uncertainty, or choose another estimator",
    )


def integrate_without_each(whole: Model, models: Iterable[Model]) -> Iterator[Posterior]:
    """The posteriors of `models`, which are `whole` without its first result, its second, and so on.

    Among many results, one seldom moves the posterior off the grid of them all, where it only has to be divided out.
    Without a distant one, though, a peak could rise far beyond that grid.
    """
    if len(whole.x) < _MANY:
        yield from map(integrate, models)
        return
    mu, tau = integrate(whole).axes
    mu = mu.between(mu.low - 1, mu.high + 1, mu.step / 1.3)
    tau = tau.between(tau.low - 0.5, tau.high + 0.5, tau.step / 1.3)

    @cache
    def of_all(sigma_scale: float) -> tuple[Model, Array]:
        """The median of the others' u has three values at most."""
        model = replace(whole, sigma_scale=sigma_scale)
        return model, model.log_density(mu.nodes, tau.nodes) - model.log_prior(mu.nodes, tau.nodes)

    distance = abs(whole.x - np.median(whole.x))
    distant = distance > 4 * np.hypot(whole.u, np.median(distance))
    for j, model in enumerate(models):
        alike, total = of_all(model.sigma_scale)
        of_this_result = alike.log_likelihood(j, mu.nodes, tau.nodes)
        with np.errstate(all="ignore"):
            posterior = on_grid(model, mu, tau, total - of_this_result + model.log_prior(mu.nodes, tau.nodes))
            sound = not distant[j] and posterior.converged(4 * _AIM)
        yield posterior if sound else integrate(model)
