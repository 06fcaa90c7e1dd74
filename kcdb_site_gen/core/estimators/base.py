"""What an estimator takes and gives, and the propagation that all linear ones share."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Annotated, Any, Literal

import numpy as np
from numpy.typing import NDArray
from pydantic import Field

from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.evaluation import Array, FitParameter, FitTest, Posteriors
from kcdb_site_gen.model.fits import ChiSquared
from kcdb_site_gen.model.problems import ContentError, Problem, count, listing, quoted
from kcdb_site_gen.model.results import KnownReference, Result
from kcdb_site_gen.model.settings import Settings

NO_CONTRIBUTOR = 'no result contributes to the reference value; see the column "in_reference"'
_WITH_CORRECTIONS = (
    "\n\nSo far $u_i$ and $V$ are those of the laboratories' means, before the corrections for the artefacts. With $C$ "
    r"what these add to $V$, $u_\mathrm{R}^2$ gains $\sum_{j,l} w_j C_{jl} w_l$, and $u^2(D_i)$ gains "
    r"$$C_{ii} - 2 \sum_j C_{ij} w_j + \sum_{j,l} w_j C_{jl} w_l.$$"
)
Draws = Annotated[int, Field(ge=1_000, le=1_000_000)]
Seed = Annotated[int, Field(ge=0)]
_BATCH = 50_000  # numbers at a time: few enough to stay in the processor's cache


class DrawSettings(Settings):
    """The settings of an estimator that makes random draws."""

    draws: Draws = 20_000
    seed: Seed = 1

    def batches(self, n: int) -> list[tuple[tuple[int, int], int]]:
        """The seed and the number of draws of each batch, for draws of n results."""
        size = max(_BATCH // n, 1)
        return [((self.seed, i), min(size, self.draws - start)) for i, start in enumerate(range(0, self.draws, size))]


@dataclass(frozen=True)
class Sample:
    """All results that count, whether or not they contribute to the reference value."""

    labs: tuple[str, ...]
    x: Array
    u: Array
    dof: Array
    contributes: NDArray[np.bool_]
    V: Array | None = None
    """The covariance matrix, or None if the results are independent."""
    wanted: Literal["value", "reference", "all"] = "all"
    """How much of the estimate will be used: the value alone, that with its u, or u(D) too."""
    corrections: Array | None = None
    """What the corrections for travelling standards add to V. `u` and `V`, which give the weights, are without it."""
    only: int | None = None
    """The one result whose u(D) will be used, if not all are."""
    extra: Mapping[str, NDArray[Any]] = field(default_factory=dict)
    """The cells of plugins' and estimators' columns, by name. An empty cell is NaN, or None among texts and dates."""
    unit: str = ""
    extra_units: Mapping[str, str] = field(default_factory=dict)
    """By name, the units that the table gives to its `number` columns."""
    places: tuple[str, ...] = ()
    """Where each result was read, for messages."""
    transfer_variance: Array | None = None
    """The part of each u² that is due to `u_transfer`, or None without that setting."""

    def filled(self, column: str) -> NDArray[Any]:
        """The array of a column in which no cell may be empty. Each empty one is an error that names its place."""
        cells, places = self.extra[column], self.places or [""] * len(self.labs)
        problems = [
            Problem(place, f"column {quoted(column)}: the cell of {lab} is empty, and the estimator needs it")
            for lab, place, cell in zip(self.labs, places, cells.tolist(), strict=True)
            if cell is None or (isinstance(cell, float) and math.isnan(cell))
        ]
        if problems:
            raise ContentError(problems=problems)
        return cells

    @property
    def asked(self) -> range:
        """The results whose u(D) will be used."""
        return range(len(self.x)) if self.only is None else range(self.only, self.only + 1)

    @property
    def n(self) -> int:
        """The number of contributors."""
        return int(self.contributes.sum())

    @cached_property
    def contributors(self) -> tuple[Array, Array]:
        """x and u of the contributors."""
        return self.x[self.contributes], self.u[self.contributes]

    @cached_property
    def correlated(self) -> Array | None:
        """The contributors' covariance matrix, or None if they are independent of each other."""
        if self.V is None:
            return None
        V = self.V[np.ix_(self.contributes, self.contributes)]
        return V if np.count_nonzero(V) > len(V) else None

    @property
    def linked(self) -> NDArray[np.bool_]:
        """The other results that are correlated with a contributor, as through a link."""
        if self.V is None:
            return np.zeros(len(self.x), dtype=bool)
        return np.asarray(~self.contributes & self.V[:, self.contributes].any(axis=1))

    def with_matrix(self, V: Array) -> "Sample":
        """The sample with this covariance matrix, which is taken to hold any corrections."""
        return replace(self, u=np.sqrt(np.diag(V)), V=V if np.count_nonzero(V) > len(V) else None, corrections=None)

    @property
    def matrix(self) -> Array:
        """The whole covariance matrix, with the corrections."""
        V = np.diag(self.u**2) if self.V is None else self.V
        return V if self.corrections is None else V + self.corrections

    @cached_property
    def whole(self) -> "Sample":
        """The sample with the corrections in `u` and `V`."""
        return self if self.corrections is None else self.with_matrix(self.matrix)

    def without(self, index: int) -> "Sample":
        """The sample in which this result does not contribute."""
        contributes = self.contributes.copy()
        contributes[index] = False
        return replace(self, contributes=contributes)


@dataclass(frozen=True, kw_only=True)
class FittedReferences:
    """A reference value for each result of a sample."""

    values: Array
    u: Array
    covariance: Array
    """The covariance matrix of the differences D."""
    test: FitTest | None


@dataclass(frozen=True, kw_only=True)
class Estimate:
    """What an estimator gives. `linear` and `own_references` make one."""

    value: float
    u: float
    u_D: Array
    """The standard uncertainty of D, for every result of the sample."""
    statement: str
    """How the reference value and u(D) were found, in Markdown."""
    weights: Array | None = None
    tau: float | None = None
    excess: float = 0.0
    """A variance added to that of every result, in the pairs too."""
    U95: Array | None = None
    """Half-widths of 95 % intervals, which replace k·u(D)."""
    pairs_U95: Callable[[Array], Array] | None = None
    """Given the sample's covariance matrix, computes such half-widths for its pairs, in place of k·u(D_ij)."""
    interval: tuple[float, float] | None = None
    """The 95 % interval of the value."""
    tau_interval: tuple[float, float] | None = None
    posteriors: Posteriors | None = None
    references: FittedReferences | None = None
    """Each result's own reference value, in place of `value`."""
    parameters: Sequence[FitParameter] = ()
    data: Mapping[str, Any] = field(default_factory=dict)
    """Further keys for `reference` in data.json."""
    stated: bool = False
    """The value is a setting, and was not computed."""
    allows_for_scatter: bool = True
    """False where u comes from the laboratories' stated uncertainties alone."""
    cutoff: float | None = None

    def value_for(self, index: int) -> float:
        """The reference value that one result of the sample is compared with."""
        return self.value if self.references is None else float(self.references.values[index])


@dataclass(frozen=True, kw_only=True)
class Estimator:
    """A way to find the reference value. `fit` takes a sample and the settings."""

    name: str
    title: str
    fit: Callable[[Sample, Any], Estimate]
    settings: type[Settings] = Settings
    columns: Sequence[Column] = ()
    """The further columns of the table of results that it needs. Their cells are in `Sample.extra`."""
    minimum: int = 2
    """The fewest contributors; 0 for a value that is not computed from the results."""
    correlations: bool = False
    """Whether it can take contributors that are correlated with each other."""
    corrections: bool = False
    """Whether it can take at least the correlations that the corrections for travelling standards bring."""
    centred: bool = False
    """Whether it gets x less a common origin, which keeps every digit of values such as 1000.530188."""
    leave_out: Callable[[Sample, Any], tuple[Array, ...] | None] | None = None
    """A shortcut to the value, u(D) and any U95 with each contributor left out, instead of n fits."""
    compared: bool = True
    """Whether it is quick enough to be fitted for the diagnostics page of a comparison that does not use it."""
    plugin: str = ""
    """The plugin that registered it, which the program fills in."""
    per_result: bool = False
    """Whether each result gets its own reference value: from `known_reference`, or else from `fit`."""
    known_reference: Callable[[Result, Any], KnownReference] | None = None
    """Gives a result's own reference value where that needs no fit.

    It is subtracted as the table is read, so that plugins, links and `fit` get the difference.
    """

    @property
    def fits_references(self) -> bool:
        """Whether each result's own reference value comes from a fit to the contributors."""
        return self.per_result and self.known_reference is None

    def refusal_of_link(self, group: str) -> str:
        """Why an estimator that fits each result's reference value takes no results of another comparison."""
        return (
            f'{group} cannot be linked: "{self.name}" fits each reference value to what was measured in this '
            "comparison, and a link has no common reference value to convert its results to"
        )

    def require(self, sample: Sample, spare: int = 0) -> None:
        """Refuse a sample that the estimator cannot take, or could not with `spare` contributors fewer."""
        if self.minimum and not sample.n:
            raise ContentError(NO_CONTRIBUTOR)
        if sample.n < self.minimum + spare:
            raise ContentError(
                f'"{self.name}" needs {count(self.minimum + spare, "contributing result")}'
                f"{' to leave one out' if spare else ''}, and has {sample.n}"
            )
        if sample.corrections is not None and not (self.correlations or self.corrections):
            raise ContentError(
                f'"{self.name}" takes the results as independent, but the corrections for the artefacts correlate them',
                remedy='; choose "weighted-mean", "mean", "mandel-paule" or "median"',
            )
        if not self.correlations and sample.correlated is not None:
            names = np.array(sample.labs)[sample.contributes][np.count_nonzero(sample.correlated, axis=0) > 1]
            message = f'"{self.name}" cannot use the correlations among {listing(names)}'
            if self.per_result:
                reason = "; its fit takes the contributors as independent"
                raise ContentError(message + reason, remedy=", so let only one of each pair contribute")
            remedy = '; choose "weighted-mean", "mean" or "median", or keep them to the pairs with propagation = "sir"'
            raise ContentError(message, remedy=remedy)

    def estimate(self, sample: Sample, settings: Settings) -> Estimate:
        self.require(sample)
        return self.apply(sample, settings)

    def apply(self, sample: Sample, settings: Settings) -> Estimate:
        """Fit, with the corrections in every uncertainty but in no weight. No D then depends on their origin."""
        estimate, C = self.fit(sample, settings), sample.corrections
        if C is None or sample.wanted == "value":
            return estimate
        w = estimate.weights
        if w is not None:
            u = math.sqrt(max(estimate.u**2 + float(w @ C @ w), 0))
            u_D = standard_deviation(estimate.u_D**2 + np.diag(C) - 2 * C @ w + w @ C @ w, sample)
            return replace(estimate, u=u, u_D=u_D, statement=estimate.statement + _WITH_CORRECTIONS)
        estimate = self.fit(replace(sample.whole, wanted="reference"), settings)
        if sample.wanted == "all":
            # An error that all results share is in no D. A fixed one in its place keeps random draws the same.
            V, centring = sample.matrix, np.eye(len(C)) - 1 / len(C)
            degrees = self.fit(sample.with_matrix(centring @ V @ centring + np.mean(sample.u**2)), settings)
            estimate = replace(estimate, u_D=degrees.u_D, U95=degrees.U95)
        return estimate


def standard_deviation(variance: Array, sample: Sample) -> Array:
    """The root of each u²(D), with rounding error around zero removed."""
    noise = 1e-14 * sample.u**2
    negative = variance < -1e5 * noise
    if negative.any():
        raise ContentError(
            f"the variance of D is negative for {listing(np.array(sample.labs)[negative])}: "
            "the uncertainty of the reference value is too small for the weights and covariances"
        )
    return np.sqrt(np.where(variance > noise, variance, 0.0))


def linear(
    sample: Sample, weights: Array, statement: str, *, v_R: float | None = None, excess: float = 0.0
) -> Estimate:
    """x_R = w·x, given the contributors' weights, and u²(D_i) = V_ii - 2(Vw)_i + v_R.

    v_R is wᵀVw unless given. `excess` is added to the diagonal of V.
    """
    w = np.zeros(len(sample.x))
    w[sample.contributes] = weights
    Vw = (sample.u**2 * w if sample.V is None else sample.V @ w) + excess * w
    v_R = max(float(w @ Vw), 0.0) if v_R is None else v_R
    return Estimate(
        value=math.fsum((w * sample.x).tolist()),
        u=math.sqrt(v_R),
        u_D=standard_deviation(sample.u**2 + excess - 2 * Vw + v_R, sample),
        statement=statement,
        weights=w,
        excess=excess,
    )


def own_references(
    sample: Sample,
    statement: str,
    *,
    values: Array,
    u: Array,
    covariance: Array,
    test: tuple[str, float, int] | None = None,
) -> Estimate:
    """The estimate of an estimator that fits a reference value for each result, so that D = x - `values`.

    `u` has the standard uncertainties of `values`, and `covariance` is the covariance matrix of the D.
    `test` has what was fitted, its chi-squared and the degrees of freedom, as in ("the line", 1.98, 5).
    """
    n = len(sample.x)
    values, u, covariance = (np.asarray(array, dtype=float) for array in (values, u, covariance))
    if (values.shape, u.shape, covariance.shape) != ((n,), (n,), (n, n)):
        raise ContentError("values and u need an entry, and covariance a row and a column, for each result")
    fit_test = None
    if test is not None:
        about, chi2, dof = test
        fit_test = FitTest(about, ChiSquared.of(float(chi2), int(dof)))
    return Estimate(
        value=0.0,
        u=0.0,
        u_D=standard_deviation(np.diag(covariance), sample),
        statement=statement,
        references=FittedReferences(values=values, u=u, covariance=covariance, test=fit_test),
    )


def chi_squared(x: Array, variances: Array) -> float:
    """The chi-squared of independent results about their weighted mean."""
    w = 1 / variances
    return float(w @ (x - w @ x / w.sum()) ** 2)


def general_formula(v_R: str) -> str:
    """The statement of u(D) where covariances enter."""
    return (
        "With $V$ the covariance matrix of the results, and a weight $w_i$ of zero for those outside "
        rf"the reference value, $$u^2(D_i) = V_{{ii}} - 2 \sum_j V_{{ij}} w_j + {v_R}.$$"
    )
