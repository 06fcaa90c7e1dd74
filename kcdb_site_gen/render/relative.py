"""Whether a figure has a meaning as a fraction of the measured value, and the unit for such fractions."""

import math
import re
from collections.abc import Iterable
from statistics import median_high

from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.model.units import raised
from kcdb_site_gen.render.view import PointView

# Their zero is a convention, so a fraction of a value means nothing.
_NO_TRUE_ZERO = re.compile(r"[mµμ]?(?:[°º]\s*[CF]|[℃℉]|deg(?:rees?)?[ ._]*(?:C|F|Celsius))|Celsius|dB.*", re.IGNORECASE)
_NEAR_ZERO = 5
"""A value that is within so many times its uncertainty, or the results' scatter, of zero is taken for a deviation."""
_LEAST_IN_PER_CENT = 1e-5


def divisors(view: PointView, references: Iterable[tuple[float, float]]) -> list[float | None]:
    """For each reference value with its u, what relative figures are fractions of; None if they would mean nothing."""
    display = view.config.display
    if display.relative or display.relative_axis:
        return [abs(view.nominal or value) or None for value, _ in references]
    several_artefacts = len(view.point.artefacts) > 1  # whose values may be far apart
    if display.relative_axis is False or several_artefacts or _NO_TRUE_ZERO.fullmatch(view.config.unit.strip()):
        return [None for _ in references]
    scatter = median_high([abs(degree.D) + degree.U for degree in view.degrees] or [0.0])
    return [abs(value) if abs(value) > _NEAR_ZERO * max(u, scatter) else None for value, u in references]


def divisor(view: PointView) -> float | None:
    """As `divisors`, for the reference value that is common to all."""
    reference = view.point.evaluation.reference
    return divisors(view, [(reference.value, reference.u)])[0]


def fractions(whole: float, typical: float) -> Display:
    """Prints fractions of `whole` in per cent, or in a power of ten if a `typical` figure is too small for that."""
    size = typical / whole
    if not size or size >= _LEAST_IN_PER_CENT:
        return Display("%", 2, per=whole)
    power = 3 * math.floor(math.log10(size * 10) / 3)
    return Display("10" + raised(power), -power, per=whole)
