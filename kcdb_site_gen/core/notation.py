"""Numbers in the formulas of a statement of method."""

from decimal import Decimal

_SMALLEST_IN_FULL = Decimal("1e-6")


def latex_number(digits: str) -> str:
    """The number with these digits, and with a power of ten if it would start with a long run of zeros."""
    number = Decimal(digits)
    if not number or abs(number) >= _SMALLEST_IN_FULL:
        return f"{number:f}"
    exponent = number.adjusted()
    return rf"{number.scaleb(-exponent):f} \times 10^{{{exponent}}}"
