"""From the rows of a table to one result for each submission, and which of them count."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.config import Exclusion
from kcdb_site_gen.model.dates import compare
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, Log, listing
from kcdb_site_gen.model.results import Inputs, Result, Row
from kcdb_site_gen.model.rounding import printed_places
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.units import exact

Submission = list[Row]
"""The ampoules of one submission."""


def by_point(rows: Iterable[Row]) -> dict[object, list[Row]]:
    points: dict[object, list[Row]] = defaultdict(list)
    for row in rows:
        points[point_key(row.point)].append(row)
    return dict(points)


def _mean(numbers: Iterable[Decimal], n: int) -> float:
    return float(sum(numbers, Decimal(0)) / n)


def require_representable(row: Row) -> None:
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


def slack(value: Decimal, u: Decimal) -> tuple[float, float]:
    """Half of the last typed place of each. u may have lost a final zero too, as in 10.25 with 1."""
    of_value, of_u = printed_places(value, u)
    return 10.0**of_value / 2, 10.0 ** min(of_u, max(of_value, u.adjusted() - 1)) / 2


def _latest(candidates: Sequence[Submission], preferred: Submission | None) -> Submission | None:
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
    choices = []
    for order in range(max(len(date.readings) for date in dates)):
        days = [date.reading(order) for date in dates]
        top = max(days)
        choices.append([s for s, day in zip(candidates, days, strict=True) if compare(day, top) == 0])
    if any(choice != choices[0] for choice in choices):
        raise ContentError(
            f"which result of {first.lab} is the latest depends on the order of day and month in "
            f'{listing(d.text for d in dates)}; set date_order = "dmy", "mdy" or "ymd"',
            first.place,
        )
    tied = choices[0]
    if len(tied) == 1:
        return tied[0]
    if any(s is preferred for s in tied):
        return preferred
    raise ContentError(
        f"the dates do not show whether this result of {first.lab} or that at {tied[0][0].place} is the "
        "later; complete them, or choose with the columns in_reference and in_equivalence",
        tied[1][0].place,
    )


def _flagged(submissions: Sequence[Submission], flag: str) -> Submission | None:
    chosen = [s for s in submissions if getattr(s[0], flag)]
    if len(chosen) > 1:
        raise ContentError(
            f'column "{flag}": {chosen[0][0].lab} may have one submission flagged, '
            f"and has another at {chosen[0][0].place}",
            chosen[1][0].place,
        )
    return next(iter(chosen), None)


def _require_dates(submissions: Sequence[Submission]) -> None:
    undated = [row for s in submissions for row in s if row.date is None]
    if len(undated) > 1:
        raise ContentError(
            f"{undated[1].lab} has another row without a date, at {undated[0].place}; give both a date "
            "(the same one for ampoules of one submission), or a point if they are different measurands",
            undated[1].place,
        )


def _choose(submissions: Sequence[Submission], linked: bool) -> tuple[Submission | None, Submission | None]:
    """One laboratory's submission for the reference value, and that for the degree of equivalence."""
    reference, shown = _flagged(submissions, "in_reference"), _flagged(submissions, "in_equivalence")
    if submissions[0][0].in_reference is None and not linked:
        reference = _latest([s for s in submissions if not s[0].linked_comparison], shown)
    if submissions[0][0].in_equivalence is None:
        shown = _latest(submissions, reference)
    return reference, shown


def _reason(submission: Submission, reference: Submission | None, shown: Submission | None) -> str:
    def other(chosen: Submission) -> str:
        return f"that of {chosen[0].date.text}" if chosen[0].date else "another"

    if reference is not None and reference is shown and shown is not submission:
        return f"One result counts for each laboratory: {other(reference)}."
    parts = []
    if reference is not None and reference is not submission:
        parts.append(f"The result in the reference value is {other(reference)}.")
    if shown is not None and shown is not submission:
        parts.append(f"The result with a degree of equivalence is {other(shown)}.")
    return " ".join(parts)


def select(
    rows: Sequence[Row], group: str, laboratories: Laboratories, log: Log, linked: bool = False, repeats: bool = False
) -> list[Result]:
    """The results of one point, in the order of the file, with linked comparisons last.

    With `repeats`, a laboratory's rows are one submission whatever their dates, and it has the last of them.
    """
    submissions: dict[object, Submission] = {}
    labs: dict[str, list[Submission]] = defaultdict(list)
    for row in rows:
        with log.catch(row.place):
            require_representable(row)
        lab = laboratories.current(row.lab)
        date = row.date and (row.date.text if len(row.date.readings) == 1 else row.date.readings)
        date = None if repeats and not row.linked_comparison else date
        key = (lab, date, row.in_reference, row.in_equivalence, row.linked_comparison)
        if key not in submissions:
            labs[lab].append(submissions.setdefault(key, []))
        submissions[key].append(row)
    if len(labs) > limits.LABORATORIES:
        raise ContentError(f"{len(labs)} laboratories at one point; the limit is {limits.LABORATORIES}", rows[0].place)

    for submission in submissions.values() if repeats else ():
        submission.sort(key=lambda row: row.date.readings if row.date else (), reverse=True)
    choices: dict[str, tuple[Submission | None, Submission | None]] = {}
    for lab, own in labs.items():
        choices[lab] = None if linked else own[-1], own[-1]  # stands in after an error
        with log.catch():
            if not repeats:
                _require_dates(own)
            choices[lab] = _choose(own, linked)

    results = []
    for serial, ampoules in enumerate(submissions.values()):
        first, n = ampoules[0], len(ampoules)
        reference, shown = choices[laboratories.current(first.lab)]
        results.append(
            Result(
                lab=first.lab,
                value=_mean((a.value for a in ampoules), n),
                u=_mean((a.u for a in ampoules), n),
                group=first.linked_comparison or group,
                in_reference=ampoules is reference,
                in_equivalence=ampoules is shown,
                date=first.date,
                dof=min(a.dof for a in ampoules),
                method=_joined(a.method for a in ampoules),
                note=_joined(a.note for a in ampoules),
                reason=_reason(ampoules, reference, shown),
                serial=serial,
                rows=tuple(ampoules),
                slack=slack(first.value, first.u),
            )
        )
    groups = {name: rank for rank, name in enumerate(dict.fromkeys([group, *(r.group for r in results)]))}
    return sorted(results, key=lambda r: groups[r.group])


def exclude(inputs: Inputs, exclusions: Iterable[Exclusion]) -> Inputs:
    """Take the committee's exclusions out of the reference value. No older result takes their place."""
    for exclusion in exclusions:
        if exclusion.holds_at(inputs.point):
            results = inputs.of(exclusion.lab)
            chosen = [r for r in results if r.in_reference] or [r for r in results if r.counts] or results
            others = [r for r in inputs.of(results[0].lab) if r.in_reference and r not in chosen] if results else []
            if others:
                raise ContentError(
                    f'key "exclusions": {exclusion.lab} is not in the reference value, but {others[0].label} is'
                )
            reason = f"Excluded from the reference value: {exclusion.reason}"
            inputs = inputs.with_results(replace(r, in_reference=False, reason=reason) for r in chosen)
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
