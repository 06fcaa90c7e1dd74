"""From the rows of a table to one result for each submission, and which of them count."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

from kcdb_site_gen.core.measurements import extra
from kcdb_site_gen.model import limits
from kcdb_site_gen.model.config import Exclusion
from kcdb_site_gen.model.dates import compare
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, Log, listing
from kcdb_site_gen.model.results import Inputs, Result, Row
from kcdb_site_gen.model.rounding import printed_places
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.units import exact

Ampoules = list[Row]
"""The rows of one submission."""


class Choice(NamedTuple):
    """Which of a laboratory's submissions count."""

    reference: Ampoules | None
    """The one that enters the reference value."""
    shown: Ampoules | None
    """The one that gets a degree of equivalence."""


def by_point(rows: Iterable[Row]) -> dict[object, list[Row]]:
    points: dict[object, list[Row]] = defaultdict(list)
    for row in rows:
        points[point_key(row.point)].append(row)
    return dict(points)


def _mean(numbers: Sequence[Decimal]) -> float:
    return float(sum(numbers, Decimal(0)) / len(numbers))


def require_representable(row: Row) -> None:
    """Refuse figures that floating-point arithmetic would not keep."""
    if not (row.value.is_finite() and row.u.is_finite() and row.u > 0):
        raise ContentError(f"{row.lab} needs a finite value and a positive u, and has {row.value} and {row.u}")
    if max(abs(row.u.adjusted()), row.value.adjusted()) >= limits.EXPONENT:
        raise ContentError(f"the figures of {row.lab} are beyond 1e±{limits.EXPONENT}")
    if row.u < abs(row.value) * limits.RELATIVE_U or 10_000 * abs(exact(float(row.value)) - row.value) > row.u:
        raise ContentError(
            f"the result of {row.lab} needs more than the 15 digits that the arithmetic keeps; "
            "give differences from a nominal value"
        )


def _joined(texts: Iterable[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))


class Slack(NamedTuple):
    """How far the rounding of printed inputs may have moved a value and its u."""

    value: float
    u: float


def slack(value: Decimal, u: Decimal) -> Slack:
    """Half of the last typed place of each. u may have lost a final zero too, as in 10.25 with 1."""
    of_value, of_u = printed_places(value, u)
    return Slack(10.0**of_value / 2, 10.0 ** min(of_u, max(of_value, u.adjusted() - 1)) / 2)


def _latest(candidates: Sequence[Ampoules], preferred: Ampoules | None) -> Ampoules | None:
    """The latest of one laboratory's submissions. If the dates tie, it is `preferred`, or else an error."""
    if len(candidates) < 2:
        return next(iter(candidates), None)
    first = candidates[0][0]
    dates = [s[0].date for s in candidates if s[0].date]
    if len(dates) < len(candidates):
        undated = next(s[0] for s in candidates if not s[0].date)
        raise ContentError(
            f"{first.lab} has several results and this one has no date, so the latest is unknown; "
            "date it, or choose with the columns in_reference and in_equivalence",
            undated.place,
        )
    latest_by_order = []  # for each order of day and month in which the dates can be read
    for order in range(max(len(date.readings) for date in dates)):
        days = [date.reading(order) for date in dates]
        top = max(days)
        latest_by_order.append([s for s, day in zip(candidates, days, strict=True) if compare(day, top) == 0])
    tied = latest_by_order[0]
    if any(latest != tied for latest in latest_by_order):
        raise ContentError(
            f"which result of {first.lab} is the latest depends on the order of day and month in "
            f'{listing(d.text for d in dates)}; set date_order = "dmy", "mdy" or "ymd"',
            first.place,
        )
    if len(tied) == 1:
        return tied[0]
    if any(s is preferred for s in tied):
        return preferred
    raise ContentError(
        f"the dates do not show whether this result of {first.lab} or that at {tied[0][0].place} is the "
        "later; complete them, or choose with the columns in_reference and in_equivalence",
        tied[1][0].place,
    )


def _flagged(submissions: Sequence[Ampoules], flag: str) -> Ampoules | None:
    chosen = [s for s in submissions if getattr(s[0], flag)]
    if len(chosen) > 1:
        raise ContentError(
            f'column "{flag}": {chosen[0][0].lab} may have one submission flagged, '
            f"and has another at {chosen[0][0].place}",
            chosen[1][0].place,
        )
    return next(iter(chosen), None)


def _require_dates(submissions: Sequence[Ampoules]) -> None:
    undated = [row for s in submissions for row in s if row.date is None]
    if len(undated) > 1:
        raise ContentError(
            f"{undated[1].lab} has another row without a date, at {undated[0].place}; give both a date "
            "(the same one for ampoules of one submission), or a point if they are different measurands",
            undated[1].place,
        )


def _choose(submissions: Sequence[Ampoules], linked: bool) -> Choice:
    """By the flags of one laboratory's submissions. Where the table has no such column, the latest is taken."""
    reference, shown = _flagged(submissions, "in_reference"), _flagged(submissions, "in_equivalence")
    first_row = submissions[0][0]
    if first_row.in_reference is None and not linked:
        reference = _latest([s for s in submissions if not s[0].linked_comparison], shown)
    if first_row.in_equivalence is None:
        shown = _latest(submissions, reference)
    return Choice(reference, shown)


def _reason(submission: Ampoules, choice: Choice) -> str:
    """Says which other submissions of the laboratory count in place of this one."""

    def other(chosen: Ampoules) -> str:
        return f"that of {chosen[0].date.text}" if chosen[0].date else "another"

    reference, shown = choice
    if reference is not None and reference is shown and shown is not submission:
        if not reference[0].date:
            return "Another result of this laboratory counts."
        return f"One result counts for each laboratory: {other(reference)}."
    parts = []
    if reference is not None and reference is not submission:
        parts.append(f"The result in the reference value is {other(reference)}.")
    if shown is not None and shown is not submission:
        parts.append(f"The result with a degree of equivalence is {other(shown)}.")
    return " ".join(parts)


def _date_key(row: Row) -> object:
    """Something that is equal for rows of the same date, however an ambiguous one is written."""
    if row.date is None:
        return None
    return row.date.text if len(row.date.readings) == 1 else row.date.readings


def _submissions(rows: Sequence[Row], laboratories: Laboratories, repeats: bool) -> list[Ampoules]:
    """The rows, grouped by laboratory, date and flags. Repeats are one submission, with the latest row first."""
    submissions: dict[object, Ampoules] = defaultdict(list)
    for row in rows:
        date = None if repeats and not row.linked_comparison else _date_key(row)
        lab = laboratories.current(row.lab)
        submissions[lab, date, row.in_reference, row.in_equivalence, row.linked_comparison].append(row)
    if repeats:
        for submission in submissions.values():
            submission.sort(key=lambda row: row.date.readings if row.date else (), reverse=True)
    return list(submissions.values())


def _result(blank: Inputs, ampoules: Ampoules, choice: Choice, serial: int) -> Result:
    first = ampoules[0]
    return Result(
        lab=first.lab,
        value=_mean([row.value for row in ampoules]),
        u=_mean([row.u for row in ampoules]),
        group=first.linked_comparison or blank.comparison,
        in_reference=ampoules is choice.reference,
        in_equivalence=ampoules is choice.shown,
        date=first.date,
        dof=min(row.dof for row in ampoules),
        method=_joined(row.method for row in ampoules),
        note=_joined(row.note for row in ampoules),
        reason=_reason(ampoules, choice),
        serial=serial,
        rows=tuple(ampoules),
        slack=slack(first.value, first.u),
        extra=extra.merged(blank.columns, ampoules),
    )


def select(blank: Inputs, rows: Sequence[Row], log: Log, linked: bool = False, repeats: bool = False) -> list[Result]:
    """The results of one point, in the order of the file, with linked comparisons last.

    `blank` names the table's comparison, and has no results yet. The results of a `linked` table enter the reference
    value only if they are flagged to. With `repeats`, a laboratory's rows are one submission whatever their dates.
    """
    for row in rows:
        with log.catch(row.place):
            require_representable(row)
    current = blank.laboratories.current
    submissions = _submissions(rows, blank.laboratories, repeats)
    by_lab: dict[str, list[Ampoules]] = defaultdict(list)
    for submission in submissions:
        by_lab[current(submission[0].lab)].append(submission)
    if len(by_lab) > limits.LABORATORIES:
        message = f"{len(by_lab)} laboratories at one point; the limit is {limits.LABORATORIES}"
        raise ContentError(message, rows[0].place)

    choices = {}
    for lab, of_lab in by_lab.items():
        choices[lab] = Choice(None if linked else of_lab[-1], of_lab[-1])  # which stands in after an error
        with log.catch():
            if not repeats:
                _require_dates(of_lab)
            choices[lab] = _choose(of_lab, linked)

    results = [_result(blank, s, choices[current(s[0].lab)], serial) for serial, s in enumerate(submissions)]
    groups = list(dict.fromkeys([blank.comparison, *(r.group for r in results)]))
    return sorted(results, key=lambda r: groups.index(r.group))


def _excluded(inputs: Inputs, exclusion: Exclusion) -> list[Result]:
    """The results that an exclusion names, taken out of the reference value."""
    named = inputs.of(exclusion.lab)
    if not named:
        return []
    chosen = [r for r in named if r.in_reference] or [r for r in named if r.counts] or named
    others = [r for r in inputs.of(named[0].lab) if r.in_reference and r not in chosen]
    if others:
        raise ContentError(f'key "exclusions": {exclusion.lab} is not in the reference value, but {others[0].label} is')
    reason = f"Excluded from the reference value: {exclusion.reason}"
    return [replace(r, in_reference=False, reason=reason, exclusion=exclusion.reason) for r in chosen]


def exclude(inputs: Inputs, exclusions: Iterable[Exclusion]) -> Inputs:
    """Take the committee's exclusions out of the reference value. No older result takes their place."""
    for exclusion in exclusions:
        if exclusion.holds_at(inputs.point):
            inputs = inputs.with_results(_excluded(inputs, exclusion))
    return inputs


def older_than(inputs: Inputs, before: str | None) -> frozenset[str]:
    """The laboratories whose shown result is from before a year or an ISO date."""
    if before is None:
        return frozenset()
    year, month, day = [*map(int, before.split("-")), 0, 0][:3]
    limit, old = (year, month, day), set()
    for result in (r for r in inputs.results if r.in_equivalence):
        earlier = {compare(reading, limit) < 0 for reading in result.date.readings} if result.date else set()
        if len(earlier) > 1:
            raise ContentError(
                f"whether {result.label} is older than {before} depends on the order of day and month; "
                'set date_order = "dmy", "mdy" or "ymd"'
            )
        if any(earlier):
            old.add(result.lab)
    return frozenset(old)
