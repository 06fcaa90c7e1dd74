"""What a chart's scales cover, and what its axes are called. Vega places the ticks."""

import math
from collections.abc import Iterable, Mapping, Sequence
from statistics import median, median_high
from typing import Any, NamedTuple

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
"""A bar is far if it reaches so many times as far from the median value as the median bar does."""
_LETTER = 7.5  # pixels, on the generous side
BEYOND = "An arrow stands for what lies outside the range, with its figure where there is room."


def whole(bars: Iterable[Bar], *also: float) -> Limits:
    """Limits that hold all the bars and the numbers `also`, with a margin."""
    ends = [*(end for value, bar in bars for end in (value - bar, value + bar)), *also]
    low, high = min(ends, default=0), max(ends, default=0)
    margin = max(0.06 * (high - low), 1e-14 * abs(high)) or 1.0
    return low - margin, high + margin


def bulk(bars: Sequence[Bar], *also: float) -> Limits:
    """As `whole`, but without the far bars if they would leave the others less than a third of the range."""
    everything = whole(bars, *also)
    if len(bars) < 3:
        return everything
    centre = median(value for value, _ in bars)
    farthest = _FAR * median_high(abs(value - centre) + bar for value, bar in bars)
    near: list[Bar] = []
    for value, bar in bars:
        if abs(value - centre) + bar <= farthest:
            near.append((value, bar))
        elif abs(value - centre) <= farthest:
            near.append((value, 0))  # only its bar is too long
    limits = whole(near, *also)
    if not farthest or 3 * _length(limits) > _length(everything):
        return everything
    return _with_room_for_arrows(limits, bars)


def widened(limits: Limits, outliers: Sequence[Bar]) -> Limits:
    """The limits, widened for the nearest outliers for as long as they keep half of the range."""
    wide, middle = limits, sum(limits) / 2
    for value, bar in sorted(outliers, key=lambda outlier: abs(outlier[0] - middle) + outlier[1]):
        margin = 0.06 * _length(limits)
        wider = min(wide[0], value - bar - margin), max(wide[1], value + bar + margin)
        if _length(wider) <= 2 * _length(limits):
            wide = wider
    return _with_room_for_arrows(wide, outliers)


def _length(limits: Limits) -> float:
    return limits[1] - limits[0]


def _with_room_for_arrows(limits: Limits, bars: Sequence[Bar]) -> Limits:
    """The limits, moved out at each end that a bar passes."""
    (low, high), room = limits, 0.3 * _length(limits)
    if any(value - bar < limits[0] for value, bar in bars):
        low -= room
    if any(value + bar > limits[1] for value, bar in bars):
        high += room
    return low, high


def is_cut(bars: Iterable[Bar], limits: Limits) -> bool:
    return any(value - bar < limits[0] or value + bar > limits[1] for value, bar in bars)


def titled(quantity: str, unit: str, limits: Limits) -> tuple[str, int]:
    """An axis's title, and the power of ten that it takes from labels that would be mostly zeros."""
    size = max(map(abs, limits))
    tiny = 0 < size < 1e-3
    huge = size >= 1e6 and _length(limits) >= 1e-3 * size  # in a narrower range, the labels' digits are not zeros
    if not (tiny or huge) or written(unit)[:1].isdigit():  # a unit may have a power of ten already
        return over(quantity, unit), 0
    power = 3 * math.floor(math.log10(size) / 3)
    return over(quantity, f"10{raised(power)} {written(unit)}".strip()), power


def value_axis(quantity: str, unit: str, limits: Limits) -> dict[str, Any]:
    """The placeholders of an axis of numbers."""
    title, power = titled(quantity, unit, limits)
    return {"title": title, "power": power, "domain": list(limits), "limits": list(limits)}


def _width(labels: Iterable[str]) -> int:
    """The pixels that the longest label may need."""
    return math.ceil(_LETTER * max(map(len, labels), default=0))


def styled(series: Mapping[str, Style], labels: Iterable[str] = (), marker_size: int = 80) -> dict[str, Any]:
    """The placeholders for the markers of each series, and for the room that a label and the legend need."""
    return {
        "series": list(series),
        "colours": [style.colour for style in series.values()],
        "shapes": [style.shape for style in series.values()],
        "marker_size": marker_size,
        "label_width": _width(labels) + 10,
        "legend_width": _width(series) + 34,
    }


def marker_size(markers: int) -> int:
    """The area of each, in square pixels."""
    return 60 if markers > 16 else 80


class PlotSize(NamedTuple):
    width: int
    height: int
    least_width: int
    """On a narrower screen, the chart scrolls."""


def size(names: int, height: int, turned: bool) -> PlotSize:
    """The size of a plot with so many names. `height` counts only if they run across."""
    if turned:
        return PlotSize(620, (15 if names > MOST_ACROSS else 22) * names, 120)
    return PlotSize(min(WIDTH, 200 + 110 * names), height, max(160, math.ceil(10.2 * names)))
