"""All the published comparisons, with what the front page and the dashboard share."""

import math
from collections.abc import Iterable, Sequence
from functools import cached_property
from os.path import commonprefix
from typing import NamedTuple

from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.summary import Standing, Summary
from kcdb_site_gen.render.participation import Tally, by_laboratory

MOST_NAMED = 40
"""A chart of more comparisons shows groups of them."""

_PERIOD = 5  # years
_SHORTEST_PREFIX = 6  # letters


class Groups(NamedTuple):
    """The groups to which a comparison belongs, from the coarsest. The first that tells some apart is used."""

    area: str
    period: str
    year: str


def groups_of(summary: Summary) -> Groups:
    area = summary.area or "No area"
    if summary.year is None:
        return Groups(area, "No year", "No year")
    start = summary.year - summary.year % _PERIOD
    return Groups(area, f"{start}–{start + _PERIOD - 1}", str(summary.year))


def shared_prefix(ids: Sequence[str]) -> str:
    """What all the ids begin with, such as "BIPM.RI(II)-K1.", which a chart then says only once; or nothing."""
    start, full_stop, _ = commonprefix(list(ids)).rpartition(".")  # noqa: RUF071, since ids are no paths
    prefix = start + full_stop
    return prefix if len(set(ids)) > 1 and len(prefix) >= _SHORTEST_PREFIX and prefix not in ids else ""


def years_of(summaries: Iterable[Summary]) -> list[int]:
    """The year of each result that has one, the oldest first."""
    times = (standing.time for summary in summaries for standing in summary.standings)
    return sorted(math.floor(time) for time in times if time is not None)


class Totals(NamedTuple):
    comparisons: int
    laboratories: int
    """Those that have a degree of equivalence."""
    tally: Tally
    inconsistent: int
    differing: int | None
    """The comparisons whose reference value differs from the published one; None if none has a published one."""


class SiteView:
    """Drafts are left out here, so that they are in no total and no chart, even on a site that shows them."""

    def __init__(self, summaries: Sequence[Summary], laboratories: Laboratories) -> None:
        self.summaries = [summary for summary in summaries if not summary.draft]
        self.drafts = len(summaries) - len(self.summaries)
        self.laboratories = laboratories
        self.is_grouped = len(self.summaries) > MOST_NAMED
        self.prefix = shared_prefix([summary.id for summary in self.summaries])

    @cached_property
    def standings(self) -> dict[str, dict[str, list[Standing]]]:
        """By the comparison's slug, and then by the laboratory's address."""
        return {summary.slug: by_laboratory(summary, self.laboratories) for summary in self.summaries}

    @cached_property
    def acronyms(self) -> dict[str, str]:
        """Today's acronym of each laboratory that has a degree of equivalence, by its address and in that order."""
        names: dict[str, str] = {}
        for of_comparison in self.standings.values():
            for address, standings in of_comparison.items():
                names.setdefault(address, standings[0].lab)
        return {address: self.laboratories.describe(names[address]).acronym for address in sorted(names)}

    @cached_property
    def grouping(self) -> str:
        """The field of `Groups` by which too many comparisons are grouped."""
        groups = [groups_of(summary) for summary in self.summaries]
        telling = (name for name in Groups._fields if len({getattr(group, name) for group in groups}) > 1)
        return next(telling, Groups._fields[0])

    def name_of(self, summary: Summary) -> str:
        """A comparison's name on an axis."""
        return summary.id.removeprefix(self.prefix)

    @cached_property
    def columns(self) -> dict[str, list[Summary]]:
        """The comparisons under each name of an axis: one each, or a group where there are too many."""
        if not self.is_grouped:
            return {self.name_of(summary): [summary] for summary in self.summaries}
        groups: dict[str, list[Summary]] = {}
        for summary in self.summaries:
            groups.setdefault(getattr(groups_of(summary), self.grouping), []).append(summary)
        return dict(sorted(groups.items()))

    @cached_property
    def totals(self) -> Totals:
        audits = [each.differs_from_published for each in self.summaries if each.differs_from_published is not None]
        return Totals(
            comparisons=len(self.summaries),
            laboratories=len(self.acronyms),
            tally=Tally.of(standing for summary in self.summaries for standing in summary.standings),
            inconsistent=sum(summary.consistent is False for summary in self.summaries),
            differing=audits.count(True) if audits else None,
        )
