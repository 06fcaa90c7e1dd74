"""What the core computes for one point. All numbers are unrounded, in the comparison's unit."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from statistics import median
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from kcdb_site_gen.model.fits import ChiSquared, Measured
from kcdb_site_gen.model.linear import Key
from kcdb_site_gen.model.results import Inputs, Result

Array = NDArray[np.float64]
FigureKey = tuple[Literal["x_R", "u_R", "D", "U"], str, str]
"""A quantity with its laboratories: none, one, or the two of a pair."""
PosteriorOf = Literal["x_R", "tau"]
Posteriors = Mapping[PosteriorOf, tuple[Array, Array]]
"""Abscissae and densities, for charts."""


def exceeds(D: Any, U: Any) -> Any:
    """|D| > U, for numbers or arrays, beyond binary noise."""
    return abs(D) > U * (1 + 1e-12)


@dataclass(frozen=True, kw_only=True)
class FitParameter:
    """A figure of an estimator's fit, such as the slope of a line, for the page's headline and its table "fit"."""

    name: str
    symbol: str
    """An underscore starts the subscript, as in "b_1"."""
    value: float
    u: float | None = None
    """A parameter without an uncertainty is left out of the headline."""
    unit: str = ""


@dataclass(frozen=True)
class Reference:
    """The reference value, and the estimator that gave it."""

    estimator: str
    title: str
    value: float
    u: float
    tau: float | None
    n: int
    """How many of the results formed it."""
    plugin: str = ""
    interval: tuple[float, float] | None = None
    """The 2.5 % and 97.5 % points of the value, where the estimator gives them."""
    tau_interval: tuple[float, float] | None = None
    per_result: bool = False
    """Each result has its own reference value. `value` and `u` are then zero, and are not to be shown."""
    parameters: tuple[FitParameter, ...] = ()
    data: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """The estimator's further keys for `reference` in data.json."""
    stated: bool = False
    """The value is a setting, and was not computed."""
    allows_for_scatter: bool = True
    """False where u comes from the laboratories' stated uncertainties alone."""
    cutoff: float | None = None
    """The cut-off of the uncertainties in the weights, as it was used."""

    @property
    def lists_contributors(self) -> bool:
        """Whether tables should say which results contribute. None can where each one's reference value is given."""
        return self.n > 0 or not self.per_result


@dataclass(frozen=True)
class Degree:
    """A result's degree of equivalence."""

    result: Result
    D: float
    U: float
    u_D: float
    weight: float | None
    in_reference: bool
    own_u: float
    """The standard uncertainty of the laboratory's own measurement, without that of a link or a correction."""
    U_without_tau: float
    """U with τ left out of the laboratory's own term. It is U where τ is not in that term."""
    k: float
    """The coverage factor of `u_min`. It is 2 where U is the half-width of a 95 % interval."""

    @property
    def u_min(self) -> float:
        """`own_u`, enlarged if need be until the result agrees without τ. The reference value is held fixed."""
        missing_variance = max(0.0, self.D**2 - self.U_without_tau**2) / self.k**2
        return math.sqrt(self.own_u**2 + missing_variance) if missing_variance else self.own_u

    @property
    def outside_without_tau(self) -> bool:
        return bool(exceeds(self.D, self.U_without_tau))

    @property
    def En(self) -> float | None:
        return self.D / self.U if self.U else None

    @property
    def normalized_error(self) -> float | None:
        return abs(self.D) / self.u_D if self.u_D else None

    @property
    def outside(self) -> bool:
        return bool(exceeds(self.D, self.U))


@dataclass(frozen=True)
class FitTest:
    """An estimator's chi-squared test of its own fit."""

    about: str
    """What was fitted, such as "the line"."""
    chi_squared: ChiSquared


@dataclass(frozen=True)
class Evaluation:
    """The reference value and the degrees of equivalence of one point."""

    inputs: Inputs
    reference: Reference
    counted: tuple[Degree, ...]
    """Every result that counts, including contributors that are not shown."""
    pairs: Callable[[], tuple[Array, Array]]
    """Computes D_ij and U_ij, in the order of `degrees`. They are large, so most are not kept."""
    statement: str
    """The method, in Markdown."""
    k: float | None
    """The coverage factor of every U, or None where U is the half-width of a 95 % interval."""
    posteriors: Posteriors | None = None
    own_references: Mapping[Key, Measured] = field(default_factory=dict)
    fit_test: FitTest | None = None
    """The estimator's own test, where it fits a reference value for each result."""
    excess: float = 0.0
    """The variance that the estimator added to that of every result, as τ² may be."""

    @property
    def degrees(self) -> list[Degree]:
        """The degrees of equivalence that are shown."""
        return [d for d in self.counted if d.result.in_equivalence]

    @property
    def coverage(self) -> str:
        """What every U is, as data.json says it."""
        return "95 % coverage" if self.k is None else f"k = {self.k:g}"

    @property
    def median_u(self) -> float:
        """The median of the contributors' standard uncertainties; zero if there is no contributor."""
        return median([d.result.u for d in self.counted if d.in_reference] or [0.0])

    def own_reference(self, result: Result) -> Measured | None:
        """The result's own reference value. None under a common one, and for a result that was linked or withdrawn."""
        return self.own_references.get(result.key)


@dataclass(frozen=True)
class Consistency:
    """The chi-squared test of the contributors: about their weighted mean, unless the estimator tests its own fit."""

    dof: int
    chi2: float | None = None
    p: float | None = None
    birge: float | None = None
    tau: float | None = None
    passed: bool | None = None
    outside: tuple[str, ...] | None = None
    """The laboratories outside the largest consistent subset."""
    remark: str = ""
    n: int = 0
    """How many results were tested."""
    about: str = ""
    """What the estimator has fitted, such as "the line". Empty for a test about the weighted mean."""


@dataclass(frozen=True)
class Proposal:
    """What the outlier rule would exclude, each with its normalized error, and what would follow."""

    limit: float
    outliers: tuple[tuple[str, float], ...] = ()
    reference: Reference | None = None


@dataclass(frozen=True)
class Alternatives:
    """What other choices would give. A text stands for one that is not possible, and says why."""

    estimators: Mapping[str, Reference | str]
    shifts: tuple[tuple[Result, float], ...] | str
    """How far the reference value moves without each contributor."""
    full: Evaluation | str | None
    full_pairs_differ: bool = False


@dataclass(frozen=True)
class AuditedFigure:
    """One published figure beside the computed one."""

    key: FigureKey
    unit: str
    published: str
    computed: str | None
    verdict: Literal["exact", "rounding", "different"]
    remark: str = ""
    inferred: bool = False
    acknowledged: str = ""

    @property
    def subject(self) -> str:
        return " | ".join(filter(None, self.key[1:])) or "reference"


@dataclass(frozen=True)
class Step:
    """What one plugin was given and what it changed, as the host saw it."""

    plugin: str
    settings: Mapping[str, Any]
    inferred: tuple[str, ...] = ()
    added: tuple[Result, ...] = ()
    removed: tuple[Result, ...] = ()
    changed: tuple[tuple[Result, Result], ...] = ()
    covariances: tuple[tuple[Result, Result, float], ...] = ()
    notes: tuple[str, ...] = ()
    statements: tuple[str, ...] = ()
