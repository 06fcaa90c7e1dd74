"""The filters of the front page and the dashboard. assets/dashboard.js applies them."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from kcdb_site_gen.model.summary import Summary


class FilterChoice(NamedTuple):
    value: str
    """What the page's address keeps."""
    label: str
    keywords: str = ""
    """Further words by which a search finds the comparisons of this choice."""


@dataclass(frozen=True)
class Filter:
    name: str
    label: str
    choices: Sequence[FilterChoice]
    matches: dict[str, list[int]]
    """For each comparison's slug, the positions of the choices that keep it."""


def filter_of(
    name: str,
    label: str,
    choices: Iterable[FilterChoice],
    summaries: Sequence[Summary],
    values_of: Callable[[Summary], Iterable[str]],
) -> Filter:
    """A filter with those of the choices that some comparison has."""
    values = {summary.slug: set(values_of(summary)) for summary in summaries}
    occurring = set[str]().union(*values.values())
    offered = [choice for choice in choices if choice.value in occurring]
    positions = {choice.value: position for position, choice in enumerate(offered)}
    matches = {slug: sorted(positions[value] for value in some if value in positions) for slug, some in values.items()}
    return Filter(name, label, offered, matches)


def by_area_region_and_year(summaries: Sequence[Summary]) -> list[Filter]:
    def choices(values: Iterable[str]) -> list[FilterChoice]:
        return [FilterChoice(value, value) for value in sorted(set(values) - {""})]

    areas = choices(summary.area for summary in summaries)
    regions = choices(region for summary in summaries for region in summary.regions)
    years = choices(str(summary.year) for summary in summaries if summary.year)
    return [
        filter_of("area", "Area", areas, summaries, lambda summary: [summary.area]),
        filter_of("region", "Region", regions, summaries, lambda summary: summary.regions),
        filter_of("year", "Year", reversed(years), summaries, lambda summary: [str(summary.year)]),
    ]


def worth_showing(filters: Iterable[Filter]) -> list[Filter]:
    """A filter with one choice offers nothing to choose."""
    return [each for each in filters if len(each.choices) > 1]
