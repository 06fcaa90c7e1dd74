"""Results as they were first reported, beside what they are now."""

from collections.abc import Sequence
from decimal import Decimal

from kcdb_site_gen.model.config import Revision
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.render.tables.table import EMPTY, Cell, Line, Table, Under, tabulate
from kcdb_site_gen.render.tables.typed import result_cells, typed
from kcdb_site_gen.render.text import filled, lab_name, mentioning_labs, symbol
from kcdb_site_gen.render.typography import written
from kcdb_site_gen.render.view import PointView


def _now(view: PointView, revision: Revision) -> Sequence[Cell]:
    """The revised value and its u. The cells are empty if the laboratory has several that could be meant."""
    current = view.report.laboratories.current
    rows = [
        submission.row
        for submission in view.report.submissions
        if submission.lab == current(revision.lab)
        and point_key(submission.row.point) == point_key(view.point.name)
        and revision.artefact in (None, submission.row.artefact)
        and submission.unit == view.config.unit
        and not submission.row.monitor
    ]
    if len(rows) == 1:
        return typed(rows[0].value, rows[0].u, view.typed_display)
    results = [result for result in view.point.evaluation.inputs.of(revision.lab) if result.counts]
    if len(results) == 1 and results[0].group == view.config.id and not view.point.artefacts:
        return result_cells(results[0], view.typed_display)
    return EMPTY, EMPTY


def revisions(views: Sequence[PointView]) -> Table:
    """The revisions at these points. A column names the point unless there is only one."""
    units = {view.typed_display.unit for view in views if view.revisions}
    rows: list[Line] = []
    for view in views:
        for revision in view.revisions:
            value, u = map(Decimal, revision.first_reported)
            rows.append(
                [
                    lab_name(revision.lab),
                    view.label if len(views) > 1 else "",
                    revision.artefact or "",
                    *typed(value, u, view.typed_display),
                    *_now(view, revision),
                    written(view.typed_display.unit) if len(units) > 1 else "",
                    str(revision.date or ""),
                    mentioning_labs(revision.reason),
                ]
            )
    unit = next(iter(units)) if len(units) == 1 else ""
    figures = [symbol("x", unit), symbol("u", unit)]
    headings: list[str | Under] = ["Laboratory", views[0].config.point_name, "Artefact"]
    headings += [Under("First reported", figures), Under("Now", figures), "Unit", "Date", "Reason"]
    note = filled("{} is the standard uncertainty. What was first reported enters no calculation.", symbol("u"))
    return tabulate("Revised results", headings, rows, [note])
