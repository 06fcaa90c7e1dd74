"""Rounding for display: once, in decimal, halves away from zero."""

from dataclasses import dataclass
from decimal import ROUND_HALF_UP, Context, Decimal
from functools import cache

from kcdb_site_gen.model.units import exact

_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)


@cache
def _unit(place: int) -> Decimal:
    return Decimal(1).scaleb(place)


def round_at(number: Decimal, place: int) -> Decimal:
    """Round to a multiple of 10^place."""
    # Digits far below the place are binary noise, which must not decide a tie.
    noise = min(place - 3, max(place - 9, number.adjusted() - 14))
    return _WIDE.quantize(_WIDE.quantize(number, _unit(noise)), _unit(place))


def text(number: Decimal) -> str:
    """Plain digits: no exponent, and no minus before zero."""
    return format(number if number else number.copy_abs(), "f")


def to_digits(number: Decimal, digits: int) -> Decimal:
    """Round to so many significant digits. To two, 0.0996 is 0.10 and not 0.100."""
    rounded = round_at(number, number.adjusted() - digits + 1)
    return _WIDE.quantize(rounded, _unit(rounded.adjusted() - digits + 1))


def significant(number: float, digits: int) -> str:
    return text(to_digits(exact(number), digits)) if number else "0"


def fixed(number: float, decimals: int) -> str:
    return text(round_at(exact(number), -decimals))


def _zeros(number: Decimal) -> int:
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
    return min(of_value, max(of_u, u.adjusted() - 1)) if u else of_value, of_u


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
        figure = exact(number) / exact(self.per) if self.per else exact(number)
        return figure.scaleb(self.power) if self.power else figure

    def measure(self, value: float, u: float) -> tuple[str, str]:
        """The uncertainty with two significant digits, and the value to the same place."""
        x, s = self.scaled(value), self.scaled(u)
        if not s:
            return text(round_at(x, x.adjusted() - 13).normalize()), "0"
        rounded = to_digits(s, 2)
        return text(round_at(x, rounded.adjusted() - 1)), text(rounded)

    def degree(self, D: float, U: float) -> tuple[str, str]:
        """D and U, with the comparison's fixed decimals if it has any."""
        if self.decimals is None:
            return self.measure(D, U)
        return text(round_at(self.scaled(D), -self.decimals)), text(round_at(self.scaled(U), -self.decimals))
