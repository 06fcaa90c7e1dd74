"""The comparisons' summaries regrouped by laboratory, and counts of their results."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, Self

from kcdb_site_gen.model.site import Laboratories, Laboratory
from kcdb_site_gen.model.summary import Standing, Summary, UnshownResult

MANY_POINTS = 4
"""From so many points on, a laboratory's page gives a comparison one row and one mark."""


class Tally(NamedTuple):
    """How many degrees of equivalence there are, and how they fare."""

    results: int
    outside: int
    """Those with |D| > U."""
    need_tau: int
    """Those that agree, but would not without τ."""

    @classmethod
    def of(cls, standings: Iterable[Standing]) -> Self:
        results = outside = need_tau = 0
        for standing in standings:
            results += 1
            if standing.outside:
                outside += 1
            elif standing.needs_tau:
                need_tau += 1
        return cls(results, outside, need_tau)

    @property
    def agreeing(self) -> int:
        return self.results - self.outside


def farthest(standings: Sequence[Standing]) -> Standing:
    """The result that stands for several: of those with the least favourable verdict, that with the largest |D/U|."""
    return max(standings, key=lambda standing: (standing.outside, standing.needs_tau, abs(standing.En or 0)))


def by_laboratory(summary: Summary, laboratories: Laboratories) -> dict[str, list[Standing]]:
    """A comparison's degrees of equivalence, by the address of their laboratory."""
    standings = defaultdict(list)
    for standing in summary.standings:
        standings[laboratories.address(standing.lab)].append(standing)
    return standings


@dataclass(frozen=True)
class Participation:
    """One laboratory in one comparison."""

    summary: Summary
    """Without any results, since it is sent to a worker process for each of its laboratories."""
    standings: Sequence[Standing]
    unshown: Sequence[UnshownResult]
    is_pilot: bool


class Entry(NamedTuple):
    """What a laboratory's page gives one row and one mark: a result, or all of a comparison with many points."""

    summary: Summary
    standings: Sequence[Standing]

    @property
    def time(self) -> float | None:
        """That of its latest result."""
        return max((standing.time for standing in self.standings if standing.time is not None), default=None)


@dataclass
class Participant:
    """A laboratory under all its names, with the comparisons in which it took part."""

    address: str
    laboratory: Laboratory
    participations: list[Participation] = field(default_factory=list)

    @property
    def counted(self) -> list[Participation]:
        """Its part in the comparisons that are not drafts."""
        return [participation for participation in self.participations if not participation.summary.draft]

    @property
    def tally(self) -> Tally:
        return Tally.of(standing for participation in self.counted for standing in participation.standings)

    def entries(self) -> list[Entry]:
        """The latest first, and those without a date last. Drafts are among them."""
        entries = []
        for participation in self.participations:
            if len(participation.standings) >= MANY_POINTS:
                entries.append(Entry(participation.summary, participation.standings))
            else:
                entries += [Entry(participation.summary, [standing]) for standing in participation.standings]
        return sorted(entries, key=lambda entry: -(entry.time or 0))


def participants(summaries: Iterable[Summary], laboratories: Laboratories) -> list[Participant]:
    """In the order of their names. Only those that these comparisons name, so that a hidden draft leaves no trace."""
    by_address: dict[str, Participant] = {}
    for summary in summaries:
        brief = summary.model_copy(update={"standings": [], "labs": [], "unshown": [], "csv_rows": []})
        standings = by_laboratory(summary, laboratories)
        unshown = defaultdict(list)
        for result in summary.unshown:
            unshown[laboratories.address(result.lab)].append(result)
        pilot = summary.pilot and laboratories.address(summary.pilot)
        for address, name in {laboratories.address(lab): lab for lab in summary.labs}.items():
            if address not in by_address:
                by_address[address] = Participant(address, laboratories.describe(name))
            participation = Participation(brief, standings[address], unshown[address], is_pilot=address == pilot)
            by_address[address].participations.append(participation)
    return [by_address[address] for address in sorted(by_address)]
