"""Rounding for display: once, in decimal, halves away from zero."""

import math
from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache

from kcdb_site_gen.model.units import exact

_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)


@cache
def _power_of_ten(place: int) -> Decimal:
    return Decimal(1).scaleb(place)


def round_at(number: Decimal, place: int) -> Decimal:
    """Round to a multiple of 10^place."""
    # Digits far below the place are binary noise, which must not decide a tie.
    noise = min(place - 3, max(place - 9, number.adjusted() - 14))
    return _WIDE.quantize(_WIDE.quantize(number, _power_of_ten(noise)), _power_of_ten(place))


def text(number: Decimal) -> str:
    """Plain digits: no exponent, and no minus before zero."""
    return format(number if number else number.copy_abs(), "f")


def to_digits(number: Decimal, digits: int) -> Decimal:
    """Round to so many significant digits. To two, 0.0996 is 0.10 and not 0.100."""
    rounded = round_at(number, number.adjusted() - digits + 1)
    return _WIDE.quantize(rounded, _power_of_ten(rounded.adjusted() - digits + 1))


def significant(number: float, digits: int) -> str:
    return text(to_digits(exact(number), digits)) if number else "0"


def _far_from_a_tie(number: float, decimals: int) -> str:
    """The rounded digits, where Python's own formatting is sure to give them; otherwise nothing.

    That formatting is several times quicker than decimal arithmetic, but it rounds the binary value.
    """
    if not 0 <= decimals <= 30:
        return ""
    steps = abs(number) * 10.0**decimals
    if not 0.51 < steps < 1e9 or abs(steps % 1 - 0.5) < 0.001:
        return ""
    return f"{number:.{decimals}f}"


def fixed(number: float, decimals: int) -> str:
    return _far_from_a_tie(number, decimals) or text(round_at(exact(number), -decimals))


def negated(digits: str) -> str:
    """The rounded figure with the other sign. Rounding is symmetric, and zero has no sign."""
    if digits.startswith("-") or not digits.strip("0."):
        return digits.removeprefix("-")
    return f"-{digits}"


def _zeros(number: Decimal) -> int:
    """How many zeros end a whole number. Zero itself has as many as are wanted."""
    return int(number.normalize(_WIDE).as_tuple().exponent) if number else 99


def printed_places(value: Decimal, u: Decimal, digits: int = 2) -> tuple[int, int]:
    """The last significant places of a printed value and its uncertainty.

    The zeros that end `116000 ± 1400` only fill places, as far as u keeps `digits` digits. A spreadsheet
    drops the zeros that end decimals, so a value is no coarser than the first two digits of its uncertainty.
    """
    of_value, of_u = int(value.as_tuple().exponent), int(u.as_tuple().exponent)
    if of_value >= 0 and of_u >= 0:
        filled = min(_zeros(value), _zeros(u), u.adjusted() - digits + 1)
        return max(of_value, filled), max(of_u, filled)
    if u:
        of_value = min(of_value, max(of_u, u.adjusted() - 1))
    return of_value, of_u


@dataclass(frozen=True)
class Display:
    """How a comparison prints its figures."""

    unit: str = ""
    power: int = 0
    """A figure in the comparison's unit, times 10^power, is in `unit`."""
    decimals: int | None = None
    per: float | None = None
    """For relative figures, what they are fractions of."""

    def scaled(self, number: float) -> Decimal:
        """The figure in `unit`, as the decimal that is then rounded."""
        figure = exact(number) / exact(self.per) if self.per else exact(number)
        return figure.scaleb(self.power) if self.power else figure

    def number(self, figure: float) -> float:
        """The figure in `unit`, unrounded."""
        if not self.power and not self.per:
            return float(figure)
        fraction = float(figure / self.per if self.per else figure)
        # Dividing by 1000 is exact more often than multiplying by 0.001.
        return fraction * 10.0**self.power if self.power >= 0 else fraction / 10.0**-self.power

    def measure(self, value: float, u: float) -> tuple[str, str]:
        """The uncertainty with two significant digits, and the value to the same place."""
        return self._measure_quickly(value, u) or self._measure_in_decimal(value, u)

    def _measure_quickly(self, value: float, u: float) -> tuple[str, str] | None:
        """None near a tie, and near a power of ten, where rounding u may move its place."""
        shown_u = self.number(u)
        if not 1e-20 < shown_u < 99:
            return None
        decimals = 1 - math.floor(math.log10(shown_u))
        if shown_u * 10.0**decimals > 99:
            return None
        value_text, u_text = _far_from_a_tie(self.number(value), decimals), _far_from_a_tie(shown_u, decimals)
        return (value_text, u_text) if value_text and u_text else None

    def _measure_in_decimal(self, value: float, u: float) -> tuple[str, str]:
        shown_value, shown_u = self.scaled(value), self.scaled(u)
        if not shown_u:
            return text(round_at(shown_value, shown_value.adjusted() - 13).normalize()), "0"
        rounded_u = to_digits(shown_u, 2)
        return text(round_at(shown_value, rounded_u.adjusted() - 1)), text(rounded_u)

    def uncertainty(self, u: float) -> str:
        """An uncertainty by itself, with two significant digits."""
        return self.measure(0, u)[1]

    def degree(self, D: float, U: float) -> tuple[str, str]:
        """D and U, with the comparison's fixed decimals if it has any."""
        if self.decimals is None:
            return self.measure(D, U)
        return text(round_at(self.scaled(D), -self.decimals)), text(round_at(self.scaled(U), -self.decimals))
