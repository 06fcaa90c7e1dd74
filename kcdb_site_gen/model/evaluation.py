"""What the core computes for one point. All numbers are unrounded, in the comparison's unit."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from kcdb_site_gen.model.results import Inputs, Result

Array = NDArray[np.float64]
FigureKey = tuple[Literal["x_R", "u_R", "D", "U"], str, str]
"""A quantity with its laboratories: none, one, or the two of a pair."""
Posteriors = Mapping[Literal["x_R", "tau"], tuple[Array, Array]]
"""Abscissae and densities, for charts."""


def exceeds(D: Any, U: Any) -> Any:
    """|D| > U, for numbers or arrays, beyond binary noise."""
    return abs(D) > U * (1 + 1e-12)


@dataclass(frozen=True)
class Reference:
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

    @property
    def per_result(self) -> bool:
        """Each result has its own, and is its difference from that. The common value is then zero, and not shown."""
        return self.estimator == "individual"


@dataclass(frozen=True)
class Degree:
    result: Result
    D: float
    U: float
    u_D: float
    weight: float | None
    in_reference: bool

    @property
    def En(self) -> float | None:
        return self.D / self.U if self.U else None

    @property
    def outside(self) -> bool:
        return bool(exceeds(self.D, self.U))


@dataclass(frozen=True)
class Evaluation:
    inputs: Inputs
    reference: Reference
    counted: tuple[Degree, ...]
    """Every result that counts, including contributors that are not shown."""
    pairs: Callable[[], tuple[Array, Array]]
    """Computes D_ij and U_ij, in the order of `degrees`. They are large, so most are not kept."""
    statement: str
    """The method, in Markdown."""
    coverage: str
    posteriors: Posteriors | None = None

    @property
    def degrees(self) -> list[Degree]:
        return [d for d in self.counted if d.result.in_equivalence]


@dataclass(frozen=True)
class Consistency:
    """About the weighted mean of the contributors, whatever the estimator."""

    dof: int
    chi2: float | None = None
    p: float | None = None
    birge: float | None = None
    tau: float | None = None
    passed: bool | None = None
    outside: tuple[str, ...] | None = None
    """The laboratories outside the largest consistent subset."""
    remark: str = ""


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
