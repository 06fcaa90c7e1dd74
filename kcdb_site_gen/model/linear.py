"""Results as linear functions of measurements: x = Ly, where y has the covariance matrix V."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Literal, NamedTuple

Key = tuple[str, str, int]
"""Identifies a result: its group, its laboratory and its serial number."""


class Element(NamedTuple):
    """Identifies an element of y."""

    kind: Literal["laboratory", "artefact", "other"]
    """A laboratory's own measurement; an artefact's offset, drift or step; or a term such as a link's stability."""
    group: str
    lab: str
    serial: int

    @property
    def key(self) -> Key:
        """The key of the result that this element belongs to, if there is one."""
        return self.group, self.lab, self.serial


Coefficients = Mapping[Element, float]


def measurement_of(key: Key) -> Element:
    """The element of y that is the laboratory's own measurement behind a result."""
    return Element("laboratory", *key)


def pair(a: Element, b: Element) -> tuple[Element, Element]:
    """Two elements in the order in which V has them as a key."""
    return (a, b) if a < b else (b, a)


@dataclass(frozen=True)
class LinearForm:
    """A value with its coefficients on y, to first order. In decimal, it has the digits that it would have on paper."""

    value: Decimal = Decimal(0)
    coefficients: Coefficients = field(default_factory=dict)

    def _combined(self, value: Decimal, a: Decimal | int, other: "LinearForm", b: Decimal | int) -> "LinearForm":
        """A function of this form and another, with its value and its partial derivatives a and b."""
        total = {element: float(a) * c for element, c in self.coefficients.items()}
        for element, c in other.coefficients.items():
            total[element] = total.get(element, 0.0) + float(b) * c
        return LinearForm(value, total)

    def __add__(self, other: "LinearForm") -> "LinearForm":
        return self._combined(self.value + other.value, 1, other, 1)

    def __sub__(self, other: "LinearForm") -> "LinearForm":
        return self._combined(self.value - other.value, 1, other, -1)

    def __mul__(self, other: "LinearForm") -> "LinearForm":
        return self._combined(self.value * other.value, other.value, other, self.value)

    def __truediv__(self, other: "LinearForm") -> "LinearForm":
        return self._combined(self.value / other.value, 1 / other.value, other, -self.value / other.value**2)


class Follows(NamedTuple):
    """How a linking laboratory's raw measurement is tied to its measurement in the comparison that is linked to."""

    partner: Element
    r: float


@dataclass(frozen=True)
class Measurement:
    """What is known of an element of y."""

    label: str
    variance: float
    u: float = 0.0
    """For a laboratory's measurement, the u to which a correlation coefficient refers: the smallest of repeats."""
    scale: float = 1.0
    """The size of its unit in the comparison's unit, after a link by ratio."""
    slack: float = 0.0
    """How far the rounding of the printed inputs may have moved it."""
    follows: Follows | None = None
    transfer_variance: float = 0.0
    """The part of `variance` that is due to `u_transfer`."""
    carries: Coefficients = field(default_factory=dict)
    """The artefacts' parameters that get, through its monitor rows, these multiples of its covariances with others."""


@dataclass(frozen=True)
class Derivation:
    """How the results follow from the measurements. A result that has no row in L is its own measurement."""

    y: Mapping[Element, Measurement] = field(default_factory=dict)
    V: Mapping[tuple[Element, Element], float] = field(default_factory=dict)
    """The covariances of the elements of y. Their variances are in `y`."""
    L: Mapping[Key, Coefficients] = field(default_factory=dict)
    u: Mapping[Key, float] = field(default_factory=dict)
    """The uncertainties that LVLᵀ last gave the results. Any difference from these is a plugin's doing."""
    covariances: Mapping[tuple[Key, Key], float] = field(default_factory=dict)
    """The covariances that LVLᵀ last gave the results."""
