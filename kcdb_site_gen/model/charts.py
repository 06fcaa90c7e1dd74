"""What plugins and the pipeline exchange with the charts. docs/charts.md explains `Subject` and `Picture`."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple


@dataclass(frozen=True, kw_only=True)
class Subject:
    """What some charts are about: a point, all the points of a comparison, a laboratory, or a page of the site."""

    comparison: str | None = None
    point: str | None = None
    lab: str | None = None
    data: Callable[[], dict[str, Any]] = dict
    """Gives the content of the comparison's data.json."""
    estimator: str | None = None
    """The name of the comparison's estimator."""
    page: str | None = None
    """For the charts across all comparisons: "index" or "dashboard"."""


@dataclass(frozen=True, kw_only=True)
class Picture:
    """A chart for a document. It has no title, since the document gives it a caption."""

    png: bytes
    width_mm: float
    height_mm: float
    """At this size the picture has 300 pixels to the inch, and fits the text of an A4 page."""
    alt_text: str


class PluginChart(NamedTuple):
    """A chart that a plugin has changed or added."""

    plugin: str
    """The last plugin that returned the chart."""
    vega_lite: dict[str, Any]


ChartMakers = Mapping[str, Callable[[], Any]]
"""For each name, a function that makes the Altair chart."""
AdjustCharts = Callable[[ChartMakers, Subject], Mapping[str, PluginChart]]
Keep = Callable[[str, Callable[[], str]], str]
"""Given the name of a text and a function that makes it, this returns the text, from a cache if it has one."""


def keep_nothing(name: str, make: Callable[[], str]) -> str:
    return make()


@dataclass(frozen=True)
class ChartTools:
    """What the charts need from the layers above them."""

    adjust: AdjustCharts | None = None
    """Runs the plugins' hook `adjust_charts`. None if no plugin has that hook."""
    keep: Keep = keep_nothing
    """Keeps the compiled kinds of chart from one run to the next."""
