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
    """An element of β."""

    kind: Literal["offset", "drift", "step"]
    artefact: str
    date: datetime.date = datetime.date.min
    """The day of a step."""

    def term(self, artefact: str, t: float, origin: float) -> float:
        """The parameter's coefficient for an artefact on the day t. `origin` is the day of its reference value."""
        if artefact != self.artefact:
            return 0.0
        if self.kind == "offset":
            return 1.0
        if self.kind == "drift":
            return (t - origin) / YEAR
        step_day = self.date.toordinal()
        if origin < step_day <= t:
            return 1.0
        return -1.0 if t < step_day <= origin else 0.0


def named(artefact: str) -> str:
    return f"the artefact {quoted(artefact)}" if artefact else "the artefact"


def artefacts_in(rows: Sequence[Row]) -> list[str]:
    """The names of the artefacts, sorted with S2 before S10. Results are given for the first."""

    def with_padded_numbers(name: str) -> tuple[str, str]:
        return re.sub(r"\d+", lambda number: number[0].zfill(20), name), name

    return sorted({row.artefact for row in rows}, key=with_padded_numbers)


def day_of(row: Row) -> datetime.date | None:
    """The row's date, if it has a day, a month and a year, and can be read in one way only."""
    if row.date is None or len(row.date.readings) != 1 or not all(row.date.readings[0]):
        return None
    return datetime.date(*row.date.readings[0])


def time_of(row: Row) -> float:
    """The number of the row's day, or NaN."""
    day = day_of(row)
    return day.toordinal() if day else math.nan


def _require_days(rows: Sequence[Row], parameters: Sequence[Parameter]) -> None:
    """An artefact that drifts or has a step needs the day of each of its measurements."""
    kind_that_needs_days, log = {p.artefact: p.kind for p in parameters if p.kind != "offset"}, Log()
    for row in rows:
        if row.artefact in kind_that_needs_days and not day_of(row):
            advice = '; set date_order = "dmy" or "mdy"' if row.date and len(row.date.readings) > 1 else ""
            log.error(
                row.place,
                f"{named(row.artefact)} has a {kind_that_needs_days[row.artefact]}, so {row.lab} needs a date with "
                f"day, month and year, and has {quoted(row.date.text) if row.date else 'none'}{advice}",
            )
    log.raise_errors()


def parameters_of(rows: Sequence[Row], settings: ArtefactSettings) -> list[Parameter]:
    """An offset for each artefact but the first, and the drifts and steps that the settings ask for."""
    names = artefacts_in(rows)
    if len(names) > 1 and not all(step.artefact for step in settings.steps):
        raise ContentError(f'key "artefacts.steps": a step needs its "artefact", one of {listing(names)}')
    steps = sorted({(step.artefact or names[0], step.date) for step in settings.steps})
    parameters = [Parameter("offset", name) for name in names[1:]]
    parameters += [Parameter("drift", name) for name in names if settings.drifts(name)]
    parameters += [Parameter("step", name, date) for name, date in steps if name in names]
    _require_days(rows, parameters)
    return parameters


def design(parameters: Sequence[Parameter], rows: Sequence[Row], origins: Mapping[str, float]) -> Array:
    """These rows of B."""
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
    """Refuse parameters that the repeats cannot fix. `blocks` has each laboratory's rows of B.

    A parameter is fixed if the differences within laboratories tell its column from those before it.
    """
    differences = np.vstack([B[1:] - B[0] for B in blocks])
    fixed, log = list[int](), Log()
    for k, parameter in enumerate(parameters):
        if len(differences) and np.linalg.matrix_rank(differences[:, [*fixed, k]], tol=1e-9) > len(fixed):
            fixed.append(k)
        else:
            log.error("", _unfixed(parameter, base))
    log.raise_errors()
