"""A prefix or a power of ten for figures that would otherwise be mostly zeros."""

import re
from dataclasses import replace

from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.model.units import exact, fraction_power, power_between, raised

_SMALLEST, _LARGEST = 1e-6, 1e6
"""Between these, an uncertainty is read well enough as it is."""
_STARTS_INVERTED = re.compile(r"\w+\^?[-−⁻]")
_PREFIXES = ("", *"yzafpnµmkMGTPE")


def _unit_for(unit: str, power: int) -> str:
    """The unit of which 10^power make one `unit`: with another prefix if there is one, else with a power of ten."""
    # A prefix in a denominator, as in fmol⁻¹, is correct but easily misread.
    for prefix in () if _STARTS_INVERTED.match(unit) else _PREFIXES:
        for candidate in (prefix + unit, prefix + unit[1:]):
            if candidate and power_between(unit, candidate) == power:
                return candidate
    if unit in ("", "1"):
        return "10" + raised(-power)
    if (exponent := fraction_power(unit)) is not None:
        return "10" + raised(exponent - power)
    return f"10{raised(-power)} ({unit})" if unit[0].isdigit() else f"10{raised(-power)} {unit}"


def is_readable(display: Display, u: float) -> bool:
    """Whether an uncertainty of this size is printed without a long run of zeros."""
    return not u or _SMALLEST <= abs(display.number(u)) < _LARGEST


def readable(display: Display, u: float) -> Display:
    """The display itself if it suits figures with the uncertainty u, or else one in which u is from 0.1 to 100."""
    if is_readable(display, u):
        return display
    power = -3 * ((exact(display.number(u)).adjusted() + 1) // 3)
    decimals = None if display.decimals is None else display.decimals - power
    return replace(display, unit=_unit_for(display.unit, power), power=display.power + power, decimals=decimals)
