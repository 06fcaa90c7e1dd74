"""What a chart's scales cover, and what its axes are called. Vega places the ticks."""

import math
from collections.abc import Iterable, Mapping, Sequence
from statistics import median, median_high
from typing import Any

from kcdb_site_gen.model.units import raised
from kcdb_site_gen.render.charts.palette import Style
from kcdb_site_gen.render.typography import over, written

Limits = tuple[float, float]
Bar = tuple[float, float]
"""A value, and half the length of its bar."""

MOST_ACROSS = 40
"""With more names, they run down the side."""
WIDTH = 760
_FAR = 8
_LETTER = 7.5  # pixels, on the generous side
BEYOND = "An arrow stands for what lies outside the range, and has its figure beside it."


def whole(bars: Iterable[Bar], *also: float) -> Limits:
    """All the bars and the numbers `also`, with a margin."""
    ends = [*(end for value, bar in bars for end in (value - bar, value + bar)), *also]
    low, high = min(ends, default=0), max(ends, default=0)
    margin = max(0.06 * (high - low), 1e-14 * abs(high)) or 1.0
    return low - margin, high + margin


def bulk(bars: Sequence[Bar], *also: float) -> Limits:
    """As `whole`, but without the far bars if they would leave the others less than a third of the range."""
    if len(bars) < 3:
        return whole(bars, *also)
    centre = median(value for value, _ in bars)
    reaches = [abs(value - centre) + bar for value, bar in bars]
    farthest = _FAR * median_high(reaches)
    near = [(v, bar if reach <= farthest else 0) for (v, bar), reach in zip(bars, reaches, strict=True)]
    near = [(value, bar) for value, bar in near if abs(value - centre) <= farthest]
    (low, high), everything = whole(near, *also), whole(bars, *also)
    if not farthest or 3 * (high - low) > everything[1] - everything[0]:
        return everything
    room = 0.3 * (high - low)  # for the arrows
    below, above = any(v - bar < low for v, bar in bars), any(v + bar > high for v, bar in bars)
    return low - room * below, high + room * above


def is_cut(bars: Iterable[Bar], limits: Limits) -> bool:
    return any(value - bar < limits[0] or value + bar > limits[1] for value, bar in bars)


def titled(quantity: str, unit: str, limits: Limits) -> tuple[str, int]:
    """An axis's title, and the power of ten that it takes from labels that would be mostly zeros."""
    size = max(map(abs, limits))
    if not size or 1e-3 <= size < 1e6 or limits[1] - limits[0] < 1e-3 * size:
        return over(quantity, unit), 0
    power = 3 * math.floor(math.log10(size) / 3)
    return over(quantity, f"10{raised(power)} {written(unit)}".strip()), power


def value_axis(quantity: str, unit: str, limits: Limits) -> dict[str, Any]:
    title, power = titled(quantity, unit, limits)
    return {"title": title, "power": power, "domain": list(limits), "limits": list(limits)}


def _width(labels: Iterable[str]) -> int:
    return math.ceil(_LETTER * max(map(len, labels), default=0))


def styled(series: Mapping[str, Style], labels: Iterable[str] = (), marker_size: int = 80) -> dict[str, Any]:
    """The markers of each series, and the room that a label and an entry of the legend want."""
    return {
        "series": list(series),
        "colours": [style.colour for style in series.values()],
        "shapes": [style.shape for style in series.values()],
        "marker_size": marker_size,
        "label_width": _width(labels) + 10,
        "legend_width": _width(series) + 34,
    }


def size(names: int, height: int, turned: bool) -> tuple[int, int, int]:
    """The width, height and least width of a plot with so many names."""
    if turned:
        return 620, (15 if names > MOST_ACROSS else 22) * names, 120
    return min(WIDTH, 200 + 110 * names), height, max(160, math.ceil(10.2 * names))
