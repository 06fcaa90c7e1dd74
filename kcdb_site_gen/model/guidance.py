"""The tests of the NIST Decision Tree, and the model that its rules lead to."""

from dataclasses import dataclass
from typing import Literal

Recommended = Literal["dersimonian-laird", "weighted-median", "gauss", "laplace", "skew-student"]


@dataclass(frozen=True)
class Test:
    statistic: float
    p: float
    level: float
    least_p: float = 0.0
    """The smallest p that so many results can give."""

    @property
    def rejects(self) -> bool:
        return self.p < self.level

    @property
    def can_reject(self) -> bool:
        return self.least_p < self.level


@dataclass(frozen=True)
class Guidance:
    n: int
    homogeneity: Test
    symmetry: Test
    normality: Test
    recommended: Recommended
    linked: bool
    """Whether some other result is correlated with a contributor, which most of these models cannot take."""

    @property
    def tests(self) -> dict[str, Test]:
        return {"homogeneity": self.homogeneity, "symmetry": self.symmetry, "normality": self.normality}
