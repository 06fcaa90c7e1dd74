"""Results as linear functions of measurements: x = Ly, where y has the covariance matrix V."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal

Key = tuple[str, str, int]
"""Of a result: its group, its laboratory and its serial number."""

Element = tuple[Literal["own", "artefact", "other"], str, str, int]
"""Of an element of y: a laboratory's own measurement, with its result's key; a fitted offset, drift or step of an
artefact; or another term, such as the stability of a link."""

Coefficients = Mapping[Element, float]


def measurement_of(key: Key) -> Element:
    return "own", *key


def pair(a: Element, b: Element) -> tuple[Element, Element]:
    return (a, b) if a < b else (b, a)


@dataclass(frozen=True)
class LinearForm:
    """A value with its coefficients on y, to first order. In decimal, it has the digits that it would have on paper."""

    value: Decimal = Decimal(0)
    coefficients: Coefficients = field(default_factory=dict)

    def _combined(self, value: Decimal, a: Decimal | int, other: "LinearForm", b: Decimal | int) -> "LinearForm":
        total = {name: float(a) * c for name, c in self.coefficients.items()}
        for name, c in other.coefficients.items():
            total[name] = total.get(name, 0.0) + float(b) * c
        return LinearForm(value, total)

    def __add__(self, other: "LinearForm") -> "LinearForm":
        return self._combined(self.value + other.value, 1, other, 1)

    def __sub__(self, other: "LinearForm") -> "LinearForm":
        return self._combined(self.value - other.value, 1, other, -1)

    def __mul__(self, other: "LinearForm") -> "LinearForm":
        return self._combined(self.value * other.value, other.value, other, self.value)

    def __truediv__(self, other: "LinearForm") -> "LinearForm":
        return self._combined(self.value / other.value, 1 / other.value, other, -self.value / other.value**2)


@dataclass(frozen=True)
class Measurement:
    """An element of y."""

    label: str
    variance: float
    u: float = 0.0
    """Of a laboratory's own: that to which a correlation coefficient refers. Of repeats, it is the smallest."""
    scale: float = 1.0
    """The size of its unit in the comparison's, after a link by ratio."""
    slack: float = 0.0
    """How far the rounding of the printed inputs may have moved it."""
    follows: tuple[Element, float] | None = None
    """The same laboratory's measurement in the comparison that it is linked to, and their correlation coefficient."""


@dataclass(frozen=True)
class Derivation:
    """A result that has no row in L is its own measurement."""

    y: Mapping[Element, Measurement] = field(default_factory=dict)
    V: Mapping[tuple[Element, Element], float] = field(default_factory=dict)
    """Without its diagonal."""
    L: Mapping[Key, Coefficients] = field(default_factory=dict)
    u: Mapping[Key, float] = field(default_factory=dict)
    covariances: Mapping[tuple[Key, Key], float] = field(default_factory=dict)
    """With `u`, what LVLᵀ last gave the results. What they have beyond that is a plugin's doing."""
