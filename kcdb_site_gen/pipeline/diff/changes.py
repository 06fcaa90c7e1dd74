"""The changes between two editions of a comparison, told apart into what was changed and what followed."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest
from typing import Any, NamedTuple

from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.units import exact, power_between
from kcdb_site_gen.pipeline.diff import settings
from kcdb_site_gen.pipeline.diff.editions import Edition
from kcdb_site_gen.pipeline.diff.figures import StoredDegree, StoredPoint, StoredResult

_NOISE = 1e-9
"""Two computations of one figure may differ by this fraction of its uncertainty."""
_FLAGS = ("date", "dof", "in_reference", "in_equivalence")


@dataclass(frozen=True)
class Change:
    """None, as `old` or as `new`, stands for something that is not there."""

    comparison: str
    point: str | None
    lab: str | None
    what: str
    old: Any
    new: Any
    followed: bool = False
    """Whether it follows from other changes."""
    is_setting: bool = False
    label: str = ""
    """The laboratory, with what tells this result from its others."""
    unit: str = ""
    shown: tuple[str, str] | None = None
    """The old and the new figure as the pages round them, with their units."""


class Side(NamedTuple):
    """One edition at one point."""

    edition: Edition
    point: StoredPoint

    @property
    def unit(self) -> str:
        return self.edition.figures.unit_at(self.point)

    def shown(self, text: str) -> str:
        return f"{text} {self.edition.figures.display_unit_at(self.point)}".removesuffix(" 1").strip()

    def rows_of(self, result: StoredResult | None) -> Sequence[Row] | None:
        if result is None:
            return None
        return self.edition.rows_of(result.group, self.point.point, result.lab)


def _differ(old: float | None, new: float | None, uncertainty: float | None) -> bool:
    if old is None or new is None:
        return old != new
    return not math.isclose(old, new, rel_tol=1e-15, abs_tol=_NOISE * (uncertainty or 0))


def _paired(
    old: Sequence[StoredResult], new: Sequence[StoredResult]
) -> list[tuple[StoredResult | None, StoredResult | None]]:
    """One laboratory's submissions in one table: first those of one date, and then the rest in their order."""
    pairs: list[tuple[StoredResult | None, StoredResult | None]] = []
    unmatched_old, unmatched_new = [], list(new)
    for result in old:
        if same_date := next((other for other in unmatched_new if other.date == result.date), None):
            unmatched_new.remove(same_date)
            pairs.append((result, same_date))
        else:
            unmatched_old.append(result)
    return pairs + list(zip_longest(unmatched_old, unmatched_new))


def _verdict(degree: StoredDegree | None) -> str | None:
    if degree is None:
        return None
    return "agrees" if degree.agrees else "does not agree"


def _as_reported(row: Row) -> dict[str, Any]:
    cells = {"artefact": row.artefact, "date": row.date.text if row.date else ""}
    figures = {"value": row.value, "u": row.u, "u_shared": row.u_shared}
    figures |= {"reference_value": row.reference_value, "reference_u": row.reference_u}
    numbers = {name: float(figure) for name, figure in figures.items() if figure is not None}
    return {name: text for name, text in cells.items() if text} | numbers | ({"monitor": True} if row.monitor else {})


class _AtPoint:
    """Compares two editions at one point. Old figures are first converted to the new unit."""

    def __init__(self, old: Side, new: Side) -> None:
        self._old, self._new = old, new
        self._power = power_between(old.unit, new.unit) or 0
        self._blank = Change(new.edition.figures.id, new.point.point, None, "", None, None, unit=new.unit)

    def _converted(self, figure: float | None) -> float | None:
        return None if figure is None else float(exact(figure).scaleb(self._power))

    def _figure(self, about: Change, what: str, old: object, new: object, uncertainty: float | None) -> list[Change]:
        """The change of the attribute `what`, which has the point's unit. `old` or `new` may be None."""
        before, after = self._converted(getattr(old, what, None)), getattr(new, what, None)
        if not _differ(before, after, uncertainty):
            return []
        change = replace(about, what=what, old=before, new=after)
        texts = getattr(old, f"{what}_text", ""), getattr(new, f"{what}_text", "")
        if any(texts):
            shown = self._old.shown(texts[0]) if texts[0] else "", self._new.shown(texts[1]) if texts[1] else ""
            change = replace(change, shown=shown)
        return [change]

    def _reference(self) -> Iterator[Change]:
        old, new = self._old.point, self._new.point
        followed = replace(self._blank, followed=True)
        for what in ("value", "u", "tau"):
            yield from self._figure(followed, what, old.reference, new.reference, new.reference.u)
        for what in ("chi2", "p"):
            before, after = getattr(old.consistency, what), getattr(new.consistency, what)
            if _differ(before, after, 1):
                yield replace(followed, what=what, old=before, new=after, unit="")

    def _is_as_reported(self, what: str, old: StoredResult | None, new: StoredResult | None) -> bool:
        """Whether a figure is the laboratory's own, and not one that a link, a correction or a plugin made."""
        for side, result in ((self._old, old), (self._new, new)):
            rows = side.rows_of(result)
            if result is None or rows is None:
                continue
            reported = [float(figure) for row in rows if (figure := getattr(row, what)) is not None]
            if all(_differ(figure, getattr(result, what), result.u) for figure in reported):
                return False
        return True

    def _result(self, about: Change, old: StoredResult | None, new: StoredResult | None) -> Iterator[Change]:
        u = new.u if new else None
        for what in ("value", "u", "reference_value", "reference_u"):
            followed = bool(old and new) and not self._is_as_reported(what, old, new)
            yield from self._figure(replace(about, followed=followed), what, old, new, u)
        if old and new:
            in_both = old.model_fields_set & new.model_fields_set  # an earlier release wrote fewer keys
            cells = [(what, getattr(old, what), getattr(new, what)) for what in _FLAGS if what in in_both]
            cells += [(name, old.extra[name], cell) for name, cell in new.extra.items() if name in old.extra]
            for what, before, after in cells:
                if before != after:
                    yield replace(about, what=what, old=before, new=after, unit="")
        before, after = self._old.point.degree_of(old), self._new.point.degree_of(new)
        followed_about = replace(about, followed=True)
        for what in ("D", "U"):
            yield from self._figure(followed_about, what, before, after, after.U if after else None)
        if before and after and before.agrees != after.agrees:
            yield replace(followed_about, what="verdict", old=_verdict(before), new=_verdict(after), unit="")

    def _measurements(self, about: Change, group: str, lab: str) -> Iterator[Change]:
        """The rows that differ, for a laboratory whose result does not show them."""
        old_rows, new_rows = (side.edition.rows_of(group, side.point.point, lab) for side in (self._old, self._new))
        if old_rows is None or new_rows is None or self._power:
            return
        old, new = list(map(_as_reported, old_rows)), list(map(_as_reported, new_rows))
        gone, come = [row for row in old if row not in new], [row for row in new if row not in old]
        for before, after in zip_longest(gone, come):
            yield replace(about, what="measurement", old=before, new=after, unit="")

    def _laboratory(self, group: str, lab: str, old: list[StoredResult], new: list[StoredResult]) -> list[Change]:
        label = lab if group == self._blank.comparison else f"{lab} in {group}"
        about, pairs = replace(self._blank, lab=lab, label=label), _paired(old, new)
        changes: list[Change] = []
        for before, after in pairs:
            date = next(result.date for result in (after, before) if result)
            dated = replace(about, label=f"{label} ({date})") if date and len(pairs) > 1 else about
            changes += self._result(dated, before, after)
        shows_its_rows = {"value", "u", "date", "reference_value", "reference_u"}
        is_derived = not pairs or any(change.followed and change.what in ("value", "u") for change in changes)
        if is_derived or not any(change.what in shows_its_rows and not change.followed for change in changes):
            changes[:0] = self._measurements(about, group, lab)
        return changes

    def changes(self) -> Iterator[Change]:
        yield from self._reference()
        results: dict[tuple[str, str], tuple[list[StoredResult], list[StoredResult]]] = defaultdict(lambda: ([], []))
        for index, side in ((1, self._new), (0, self._old)):
            for result in side.point.results:
                results[result.group, result.lab][index].append(result)
            for group, table in side.edition.tables.items():  # a laboratory that only monitors has no result
                for point, lab in table:
                    if point == point_key(side.point.point):
                        results.setdefault((group, lab), ([], []))
        for (group, lab), (old, new) in results.items():
            yield from self._laboratory(group, lab, old, new)


def _of_comparison(old: Edition, new: Edition) -> Iterator[Change]:
    name = new.figures.id
    for key, before, after in settings.differences(old.settings, new.settings):
        what = "estimator" if key == "reference.estimator" else key  # as data.json calls it
        yield Change(name, None, None, what, before, after, is_setting=True)
    old_points = {point_key(point.point): point for point in old.figures.points}
    for point in new.figures.points:
        if earlier := old_points.pop(point_key(point.point), None):
            yield from _AtPoint(Side(old, earlier), Side(new, point)).changes()
        else:
            yield Change(name, point.point, None, "point", None, point.point or name)
    for point in old_points.values():
        yield Change(name, point.point, None, "point", point.point or name, None)


def between(old: Mapping[str, Edition], new: Mapping[str, Edition]) -> list[Change]:
    """For each comparison, first what was changed, and then what followed."""
    changes = []
    for slug in sorted({*old, *new}):
        if slug not in old:
            changes.append(Change(new[slug].figures.id, None, None, "id", None, new[slug].figures.id))
        elif slug not in new:
            changes.append(Change(old[slug].figures.id, None, None, "id", old[slug].figures.id, None))
        else:
            changes += sorted(_of_comparison(old[slug], new[slug]), key=lambda change: change.followed)
    return changes
