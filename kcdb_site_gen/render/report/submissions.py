"""The table of what the laboratories reported. A figure that the program has changed stands beside it, as such."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

from kcdb_site_gen.model.results import Result, Row
from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.render.report.acronyms import with_meanings
from kcdb_site_gen.render.sentences.degrees import degree_notes
from kcdb_site_gen.render.sentences.fits import base_phrase
from kcdb_site_gen.render.tables.extra import extra_series
from kcdb_site_gen.render.tables.of_degrees import degree_columns
from kcdb_site_gen.render.tables.of_results import dof_cell
from kcdb_site_gen.render.tables.table import EMPTY, Cell, Series, Table, side_by_side, stacked, yes_no
from kcdb_site_gen.render.tables.typed import is_as_typed, result_cells, typed
from kcdb_site_gen.render.text import Text, filled, joined, lab_name, listed, mentioning_labs, symbol
from kcdb_site_gen.render.view import PointView

CAPTION = "Results as reported"
_Pair = tuple[Cell, Cell]


@dataclass(frozen=True)
class _SubmissionLine:
    """One line: a row as it was reported, the result that was made of several rows, or both at once."""

    result: Result
    row: Row | None
    has_result: bool
    removed_by: str = ""
    """The plugin that took the result out, if one did."""

    @property
    def counts(self) -> bool:
        return self.has_result and not self.removed_by

    @property
    def is_changed(self) -> bool:
        """Whether the evaluation uses other figures than those that were reported on this line."""
        return self.counts and not is_as_typed(self.result)


def _entries(view: PointView) -> Iterator[_SubmissionLine]:
    removed = [(result, step.plugin) for step in view.point.steps for result in step.removed if result.rows]
    for result, removed_by in [*((result, "") for result in view.results), *removed]:
        for row in sorted(result.rows, key=lambda row: row.date.readings if row.date else ()):
            yield _SubmissionLine(result, row, len(result.rows) == 1, removed_by)
        if len(result.rows) != 1:
            yield _SubmissionLine(result, None, True, removed_by)


def groups_at(view: PointView) -> list[str]:
    """The comparisons that have results at a point."""
    return list(dict.fromkeys(entry.result.group for entry in _entries(view)))


class _Submissions:
    """The results of one comparison at one point."""

    def __init__(self, view: PointView, group: str) -> None:
        self._view, point = view, view.point
        self._entries = [entry for entry in _entries(view) if entry.result.group == group]
        self._is_linked = group != view.config.id
        self._link = next((link for link in point.links if link.group == group), None)
        self._circulation = next((one for one in point.evaluation.inputs.circulations if one.group == group), None)
        self._has_own_unit = bool(self._link and self._link.ratio)
        """A table that is linked by a ratio may have any unit."""
        self._changed_by: dict[object, list[str]] = {}
        for step in point.steps:
            for old, new in step.changed:
                if new.reported != old.reported:
                    self._changed_by.setdefault(new.key, []).append(f"changed by the plugin {step.plugin}")
            for added in step.added:
                if not added.rows:
                    self._changed_by.setdefault(added.key, []).append(f"added by the plugin {step.plugin}")
                elif len(added.rows) == 1 and not (self._link or self._circulation or is_as_typed(added)):
                    self._changed_by.setdefault(added.key, []).append(f"converted by the plugin {step.plugin}")

    def _of_all(self) -> list[str]:
        """What was done to every result, other than taking a mean."""
        circulation, phrases = self._circulation, []
        if circulation and circulation.corrects:
            phrases.append(f"corrected to {base_phrase(circulation.artefacts[0])}")
        if circulation and circulation.settings.u_transfer:
            phrases.append("given the further uncertainty of the transfer")
        if self._link:
            phrases.append(f"converted by the link’s {self._link.noun}")
        return phrases

    def _remarks(self, entry: _SubmissionLine) -> Text:
        if not entry.has_result:
            return Text()
        result = entry.result
        phrases = [f"mean of the {len(result.rows)} above"] if len(result.rows) > 1 else []
        phrases += self._changed_by.get(result.key, [])
        if entry.removed_by:
            phrases.append(f"removed by the plugin {entry.removed_by}")
        sentences = [f"{phrase[0].upper()}{phrase[1:]}." for phrase in phrases]
        return mentioning_labs(joined([*sentences, result.reason, result.note]))

    def _of_rows(self, heading: str, cell: Callable[[Row], Cell | str]) -> Series:
        return Series(heading, [cell(entry.row) if entry.row else EMPTY for entry in self._entries])

    def _reported(self) -> list[Series]:
        view, rows = self._view, [entry.row for entry in self._entries if entry.row]
        display = Display() if self._has_own_unit else view.typed_display

        def figures(row: Row) -> _Pair:
            return typed(row.value, row.u, display)

        def own_reference(row: Row) -> _Pair:
            if not view.per_result or row.reference_value is None or row.reference_u is None:
                return EMPTY, EMPTY
            return typed(row.reference_value, row.reference_u, display)

        with_dof = any(math.isfinite(row.dof) for row in rows)
        extras = extra_series(view, [entry.row.extra if entry.row else {} for entry in self._entries])
        if self._has_own_unit:
            columns = view.point.evaluation.inputs.columns
            extras = [series.headed(column.title) for series, column in zip(extras, columns, strict=True)]
        return [
            self._of_rows("Artefact", lambda row: row.artefact if self._circulation else ""),
            self._of_rows("Date", lambda row: row.date.text if row.date else ""),
            self._of_rows("Reported " + symbol("x", display.unit), lambda row: figures(row)[0]),
            self._of_rows("Reported " + symbol("u", display.unit), lambda row: figures(row)[1]),
            self._of_rows(symbol("ν"), lambda row: dof_cell(row.dof) if with_dof else EMPTY),
            self._of_rows(symbol("x_R,i", display.unit), lambda row: own_reference(row)[0]),
            self._of_rows(symbol("u_R,i", display.unit), lambda row: own_reference(row)[1]),
            *extras,
        ]

    def _kind_of_change(self) -> str:
        if self._link:
            return "Converted"
        changed = [entry.result for entry in self._entries if entry.is_changed]
        only_means = all(len(result.rows) > 1 and result.key not in self._changed_by for result in changed)
        return "Mean" if only_means and not self._of_all() else "Corrected"

    def _changed(self) -> list[Series]:
        display, word = self._view.typed_display, self._kind_of_change()
        all_changed = bool(self._of_all())
        pairs = [
            result_cells(entry.result, display)
            if entry.is_changed or (entry.counts and all_changed)
            else (EMPTY, EMPTY)
            for entry in self._entries
        ]
        return [
            Series(f"{word} " + symbol("x_i", display.unit), [x for x, _ in pairs]),
            Series(f"{word} " + symbol("u_i", display.unit), [u for _, u in pairs]),
        ]

    def _degrees(self) -> list[Series]:
        columns = degree_columns(self._view)
        places = {degree.result.key: i for i, degree in enumerate(self._view.degrees)}
        rows = [places.get(entry.result.key) if entry.counts else None for entry in self._entries]
        wanted = (columns.D, columns.U, columns.En)
        return [Series(one.heading, [EMPTY if i is None else one.cells[i] for i in rows]) for one in wanted]

    def _roles(self, with_degrees: bool) -> list[Series]:
        """Whether each result is in the reference value, and, unless all have one, whether it has a D."""
        evaluation, results = self._view.point.evaluation, [entry for entry in self._entries if entry.has_result]
        contributors = {degree.result.key for degree in evaluation.counted if degree.in_reference}
        shown = {degree.result.key for degree in evaluation.degrees}

        def flags(heading: str, members: set[object]) -> Series:
            cells = [yes_no(one.result.key in members) if one.has_result else "" for one in self._entries]
            return Series(heading, cells)

        columns = [flags("In\xa0" + symbol("x_R"), {*contributors})] if self._view.lists_contributors else []
        if not with_degrees and any(entry.result.key not in shown for entry in results):
            columns.append(flags("Has\xa0" + symbol("D_i"), {*shown}))
        return columns

    def _notes(self) -> Iterator[str]:
        yield filled("{} is the standard uncertainty.", symbol("u"))
        if any(math.isfinite(entry.row.dof) for entry in self._entries if entry.row):
            yield filled("{} is its number of degrees of freedom.", symbol("ν"))
        if self._has_own_unit:
            yield "The reported figures are in the unit of the linked comparison’s own table."
        if self._is_linked and not self._link and not any(entry.is_changed for entry in self._entries):
            yield f"These results were supplied already converted to {self._view.config.id}."
        if self._of_all():
            yield filled("For the evaluation, the results are {}.", listed(self._of_all()))
        artefacts = self._circulation.artefacts if self._circulation else ()
        if any(run.monitor for artefact in artefacts for run in artefact.runs):
            yield "Measurements that only monitor a travelling standard are in the table of measurements."

    def table(self, with_degrees: bool) -> Table:
        methods = self._view.report.methods
        columns = [
            Series("Laboratory", [lab_name((entry.row or entry.result).lab) for entry in self._entries]),
            *self._reported(),
            *self._changed(),
            *(self._degrees() if with_degrees else ()),
            *self._roles(with_degrees),
            self._of_rows("Method", lambda row: with_meanings(row.method, methods)),
            Series("Remarks", [self._remarks(entry) for entry in self._entries]),
        ]
        return side_by_side(CAPTION, columns, [*self._notes(), *(degree_notes(self._view) if with_degrees else ())])


def submissions(view: PointView, group: str, with_degrees: bool = False) -> Table:
    """What the laboratories of one comparison reported at a point, perhaps with their degrees of equivalence."""
    return _Submissions(view, group).table(with_degrees)


def all_submissions(views: Sequence[PointView]) -> Table:
    """In one table, under the name of each point and of each linked comparison."""
    parts = {}
    for view in views:
        groups = groups_at(view)
        for group in groups:
            title = joined([view.label if len(views) > 1 else "", group if len(groups) > 1 else ""], ", ")
            parts[str(title)] = submissions(view, group)
    return stacked(CAPTION, parts)
