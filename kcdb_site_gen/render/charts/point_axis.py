"""Where the points of a comparison stand along a chart."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import Any, Literal

from kcdb_site_gen.render.charts import arrows, scales
from kcdb_site_gen.render.charts.placeholders import Datum
from kcdb_site_gen.render.points import sizes
from kcdb_site_gen.render.typography import over
from kcdb_site_gen.render.view import PointView

AxisKind = Literal["names", "linear", "log"]
_PHONE = 280  # pixels of a plot


@dataclass(frozen=True)
class PointAxis:
    kind: AxisKind
    fields: Sequence[Datum]
    """For each point, the fields that put a row there."""
    fractions: Sequence[float]
    """For each point, its position between the ends of the axis, from 0 to 1."""
    values: dict[str, Any]
    """The placeholders of the axis."""

    @property
    def numeric(self) -> bool:
        return self.kind != "names"

    @property
    def closest(self) -> float:
        """The least distance between two points, as a fraction of the axis."""
        return min((b - a for a, b in pairwise(sorted(self.fractions))), default=1.0)

    def places(self, margin: int) -> dict[str, float]:
        """Each point's position as a fraction of a narrow plot. A numeric axis has `margin` pixels at each end."""
        share = margin / _PHONE if self.numeric else 0
        positions = zip(self.fields, self.fractions, strict=True)
        return {fields["point"]: share + (1 - 2 * share) * fraction for fields, fraction in positions}


def _fractions(positions: Sequence[float]) -> list[float]:
    low, high = min(positions), max(positions)
    return [(position - low) / (high - low) for position in positions]


def _widest_gap(positions: Sequence[float]) -> float:
    return max(b - a for a, b in pairwise(sorted(_fractions(positions))))


def _wants_logarithm(positions: Sequence[float]) -> bool:
    """Whether they span two decades, and lie more evenly on a logarithmic axis."""
    positive = [x for x in positions if x > 0]
    if len(positive) < 2 or min(positions) < 0 or max(positive) < 100 * min(positive):
        return False
    return _widest_gap([math.log(x) for x in positive]) <= _widest_gap(positive)


def _log_ticks(low: float, high: float) -> list[float]:
    """Each decade. Over few decades whose labels are written out, 2 and 5 times each too."""
    exponents = range(math.floor(math.log10(low)), math.ceil(math.log10(high)) + 1)
    few = high < 1000 * low and exponents[0] >= -4 and exponents[-1] <= 4
    return [float(f"{digit}e{exponent}") for exponent in exponents for digit in ((1, 2, 5) if few else (1,))]


def point_axis(views: Sequence[PointView], quantity: str) -> PointAxis:
    """The points stand by their size if they have one. A zero has no place on a logarithmic axis, so names serve."""
    labels = [view.label for view in views]
    by_name = PointAxis(
        "names", [{"point": label} for label in labels], arrows.places_of_names(len(labels)), {"points": labels}
    )
    numbers, unit = sizes(labels) or ([], "")
    positions = [float(number) for number in numbers]
    if len(set(positions)) < max(len(labels), 2):
        return by_name
    fields = [{"point": label, "at": x} for label, x in zip(labels, positions, strict=True)]
    low, high = min(positions), max(positions)
    if not _wants_logarithm(positions):
        title, power = scales.titled(quantity, unit, (low, high))
        step = 1 if all(x.is_integer() for x in positions) else 0
        values = {"span": [low, high], "at_title": title, "at_power": power, "step": step}
        return PointAxis("linear", fields, _fractions(positions), values)
    if low == 0:
        return by_name
    values = {"span": [low, high], "log_ticks": _log_ticks(low, high), "at_title": over(quantity, unit)}
    return PointAxis("log", fields, _fractions([math.log(x) for x in positions]), values)
