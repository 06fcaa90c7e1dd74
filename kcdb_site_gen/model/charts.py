"""What the hook `adjust_charts` is told. docs/charts.md explains it."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True, kw_only=True)
class Subject:
    """What some charts are about: a point, all the points of a comparison, or a laboratory."""

    comparison: str | None = None
    point: str | None = None
    lab: str | None = None
    data: Callable[[], dict[str, Any]] = dict
    """Gives the content of the comparison's data.json."""


AdjustCharts = Callable[[Mapping[str, Callable[[], Any]], Subject], Mapping[str, tuple[str, dict[str, Any]]]]
"""Given what makes each Altair chart, by name: those that plugins changed or added, as their plugin and Vega-Lite."""
