"""A link's table that names an artefact of which the comparison knows more than the link uses."""

from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from kcdb_site_gen.core.measurements.parameters import artefacts_in, day_of
from kcdb_site_gen.model.artefact_settings import ArtefactSettings
from kcdb_site_gen.model.problems import quoted
from kcdb_site_gen.model.results import Row


class Unused(NamedTuple):
    """A setting of the comparison's [artefacts] that does not reach the rows of an artefact in a link's table."""

    artefact: str
    key: str

    def message(self, table: str) -> str:
        return (
            f'{table} names the artefact {quoted(self.artefact)}, which has "{self.key}" under [artefacts], but that '
            "setting does not reach this table"
        )

    @property
    def remedy(self) -> str:
        needed = {
            "drift": 'a "drift" that its repeats fix, or correct the values',
            "steps": "the step and repeats that fix it, or correct the values",
            "u_transfer": 'a "u_transfer"',
        }
        advice = f'give this entry its own "artefacts" with {needed[self.key]}'
        return f". If it is the same artefact, {advice}; if not, rename it"


def _spans_step(rows: Sequence[Row], known: ArtefactSettings, name: str) -> bool:
    days = [day for day in map(day_of, rows) if day]
    dates = [step.date for step in known.steps if step.artefact in (name, "")]
    return bool(days) and any(min(days) < date <= max(days) for date in dates)


def _bearing_on(name: str, rows: Sequence[Row], known: ArtefactSettings, in_comparison: bool) -> Iterator[str]:
    """The keys of the settings that would change the figures of these rows of one artefact."""
    # One value for all artefacts speaks only of those in the comparison's own table.
    if in_comparison or isinstance(known.drift, dict):
        on_one_day = len(rows) == 1 or (all(map(day_of, rows)) and len(set(map(day_of, rows))) == 1)
        if known.drifts(name) and not on_one_day:
            yield "drift"
    if isinstance(known.u_transfer, dict):
        if known.u_transfer.get(name):
            yield "u_transfer"
    elif in_comparison and known.u_transfer:
        yield "u_transfer"
    if in_comparison and _spans_step(rows, known, name):
        yield "steps"


def unused_settings(
    rows: Sequence[Row], known: ArtefactSettings, artefacts_of_comparison: Container[str], used: Container[str]
) -> Iterator[Unused]:
    """For a link's rows at one point. `known` are the comparison's settings, and `used` the keys that the link has."""
    for name in filter(None, artefacts_in(rows)):
        of_artefact = [row for row in rows if row.artefact == name]
        for key in _bearing_on(name, of_artefact, known, name in artefacts_of_comparison):
            if key not in used:
                yield Unused(name, key)
