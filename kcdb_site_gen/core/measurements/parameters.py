"""The unknowns of travelling standards, which are the columns of B, and whether the repeats can fix them."""

import datetime
import math
import re
from collections.abc import Mapping, Sequence
from typing import Literal, NamedTuple

import numpy as np

from kcdb_site_gen.model.artefact_settings import ArtefactSettings
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.problems import ContentError, Log, listing, quoted
from kcdb_site_gen.model.results import Row

YEAR = 365.25


class Parameter(NamedTuple):
    kind: Literal["offset", "drift", "step"]
    artefact: str
    date: datetime.date = datetime.date.min
    """Of a step."""

    def term(self, artefact: str, t: float, origin: float) -> float:
        """Its coefficient on the day t, given the day on which the artefact has its reference value."""
        if artefact != self.artefact or self.kind == "offset":
            return float(artefact == self.artefact)
        start = self.date.toordinal()
        return (t - origin) / YEAR if self.kind == "drift" else float(t >= start) - float(origin >= start)


def named(artefact: str) -> str:
    return f"the artefact {quoted(artefact)}" if artefact else "the artefact"


def artefacts_in(rows: Sequence[Row]) -> list[str]:
    """Sorted, with S2 before S10. The first is the base."""
    return sorted(
        {row.artefact for row in rows}, key=lambda name: (re.sub(r"\d+", lambda m: m[0].zfill(20), name), name)
    )


def day_of(row: Row) -> datetime.date | None:
    whole = row.date and len(row.date.readings) == 1 and all(row.date.readings[0])
    return datetime.date(*row.date.readings[0]) if row.date and whole else None


def time_of(row: Row) -> float:
    return day.toordinal() if (day := day_of(row)) else math.nan


def parameters_of(rows: Sequence[Row], settings: ArtefactSettings) -> list[Parameter]:
    names, drift = artefacts_in(rows), settings.drift
    if len(names) > 1 and not all(step.artefact for step in settings.steps):
        raise ContentError(f'key "artefacts.steps": a step needs its "artefact", one of {listing(names)}')
    steps = sorted({(step.artefact or names[0], step.date) for step in settings.steps})
    found = [Parameter("offset", name) for name in names[1:]]
    found += [Parameter("drift", n) for n in names if (drift.get(n) if isinstance(drift, dict) else drift) == "linear"]
    found += [Parameter("step", name, date) for name, date in steps if name in names]
    dated, log = {p.artefact: p.kind for p in found if p.kind != "offset"}, Log()
    for row in (row for row in rows if row.artefact in dated and not day_of(row)):
        advice = '; set date_order = "dmy" or "mdy"' if row.date and len(row.date.readings) > 1 else ""
        log.error(
            row.place,
            f"{named(row.artefact)} has a {dated[row.artefact]}, so {row.lab} needs a date with day, month and year, "
            f"and has {quoted(row.date.text) if row.date else 'none'}{advice}",
        )
    log.raise_errors()
    return found


def design(parameters: Sequence[Parameter], rows: Sequence[Row], origins: Mapping[str, float]) -> Array:
    terms = [[p.term(row.artefact, time_of(row), origins[row.artefact]) for p in parameters] for row in rows]
    return np.array(terms).reshape(len(rows), len(parameters))


def _unfixed(parameter: Parameter, base: str) -> str:
    name = named(parameter.artefact)
    if parameter.kind == "offset":
        return (
            f"no laboratory joins {name} to {quoted(base)}: one must have measured both, or one of each along a chain"
        )
    if parameter.kind == "drift":
        return (
            f"no repeat fixes the drift of {name}: one laboratory must have measured it on two dates; "
            'or set its drift to "none"'
        )
    return (
        f"no repeat fixes the step of {name} on {parameter.date}: one laboratory must have measured it before "
        "and after, beyond what its drift needs"
    )


def require_fixed(parameters: Sequence[Parameter], blocks: Sequence[Array], base: str) -> None:
    """`blocks` has each laboratory's rows of B. A column is fixed if their differences tell it from those before."""
    differences = np.vstack([B[1:] - B[0] for B in blocks])
    fixed, log = list[int](), Log()
    for k, parameter in enumerate(parameters):
        if len(differences) and np.linalg.matrix_rank(differences[:, [*fixed, k]], tol=1e-9) > len(fixed):
            fixed.append(k)
        else:
            log.error("", _unfixed(parameter, base))
    log.raise_errors()
