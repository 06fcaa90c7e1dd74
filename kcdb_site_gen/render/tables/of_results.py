"""The table of a point's results."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from kcdb_site_gen.model.hashes import digest
from kcdb_site_gen.model.results import Result, Row
from kcdb_site_gen.model.rounding import Display, text
from kcdb_site_gen.model.units import exact
from kcdb_site_gen.render.tables.extra import as_typed, extra_series
from kcdb_site_gen.render.tables.table import Cell, Series, Table, number, side_by_side, yes_no
from kcdb_site_gen.render.tables.typed import concise, is_as_typed, own_reference_cells, result_cells, typed
from kcdb_site_gen.render.text import Text, joined, lab_name, link, mentioning_labs, symbol
from kcdb_site_gen.render.view import PointView

_MOST_LISTED = 10
"""A mean of more measurements than this does not list them."""


class ResultColumns(NamedTuple):
    """All that a table can say of each result. The page and the workbook choose from these."""

    lab: Series
    date: Series
    x: Series
    u: Series
    dof: Series
    x_R: Series
    u_R: Series
    in_reference: Series
    in_equivalence: Series
    linked_from: Series
    extra: Sequence[Series]
    file: Series
    remarks: Series


def groups_of(results: Iterable[Result], view: PointView) -> Sequence[str]:
    """The comparison of each result, as a table's sections; empty if none comes from a linked one."""
    groups = [result.group for result in results]
    return groups if set(groups) != {view.config.id} else ()


def linked_from(results: Iterable[Result], view: PointView) -> Series:
    return Series("Linked from", ["" if result.group == view.config.id else result.group for result in results])


def has_dof(view: PointView) -> bool:
    """Whether any result states its degrees of freedom."""
    return any(math.isfinite(result.dof) for result in view.results)


def dof_cell(dof: float) -> Cell:
    return number(text(exact(round(dof, 2)).normalize()), dof) if math.isfinite(dof) else number("∞", dof)


def _as_reported(row: Row, display: Display) -> str:
    sentence = f"Reported as {concise(typed(row.value, row.u, display))}"
    if row.reference_value is None or row.reference_u is None:
        return f"{sentence}."
    return f"{sentence} against {concise(typed(row.reference_value, row.reference_u, display))}."


def _origin(view: PointView, result: Result) -> str:
    """How a result came from what was typed, where the two differ."""
    rows, evaluation = result.rows, view.point.evaluation
    if any(circulation.group == result.group for circulation in evaluation.inputs.circulations):
        return ""  # Its measurements have a table of their own.
    if view.per_result and result.counts and not evaluation.own_reference(result):
        reported = (_as_reported(row, view.typed_display) for row in rows)
        return " ".join(["A difference from the reference value.", *reported])
    if len(rows) > _MOST_LISTED:
        return f"Mean of {len(rows)} measurements."
    if not rows or is_as_typed(result):
        return ""
    raw = view.raw_display(result.group, float(rows[0].u))
    listed = " and ".join(concise(typed(row.value, row.u, raw or view.typed_display)) for row in rows)
    if raw and raw.unit:
        listed += f", in units of {raw.unit}"
    return f"Mean of {len(rows)} measurements, x (u) = {listed}." if len(rows) > 1 else f"Reported as {listed}."


def _remarks(view: PointView, result: Result) -> Text:
    current = view.report.laboratories.current
    revised = any(current(revision.lab) == current(result.lab) for revision in view.revisions)
    sentences = mentioning_labs(joined([_origin(view, result), result.reason, result.note]))
    return joined([link("Revised.", "index.html#revisions_") if revised and result.counts else "", sentences])


def file_anchor(name: str) -> str:
    """The address of a participant's file in the list of what a page was made from."""
    return f"file-{digest(name.encode())[:8]}"


def _files(result: Result) -> Text:
    """The files that gave a result, where each participant has sent one."""
    names = dict.fromkeys(row.file for row in result.rows if row.file)
    return joined((link(name.rpartition("/")[2], f"index.html#{file_anchor(name)}") for name in names), ", ")


def result_columns(view: PointView) -> ResultColumns:
    results, display, with_dof = view.results, view.typed_display, has_dof(view)
    evaluation = view.point.evaluation
    figures = [result_cells(result, display) for result in results]
    references = [own_reference_cells(result, evaluation.own_reference(result), display) for result in results]
    contributors = {d.result.key for d in evaluation.counted if d.in_reference}
    return ResultColumns(
        lab=Series("Laboratory", [lab_name(r.lab) for r in results]),
        date=Series("Date", [r.date.text if r.date else "" for r in results]),
        x=Series(symbol("x_i", display.unit), [x for x, _ in figures]),
        u=Series(symbol("u_i", display.unit), [u for _, u in figures]),
        dof=Series(symbol("ν_i"), [dof_cell(r.dof) if with_dof else "" for r in results]),
        x_R=Series(symbol("x_R,i", display.unit), [x for x, _ in references]),
        u_R=Series(symbol("u_R,i", display.unit), [u for _, u in references]),
        in_reference=Series(
            "In\xa0" + symbol("x_R"),
            [yes_no(r.key in contributors) if view.lists_contributors else "" for r in results],
        ),
        in_equivalence=Series("Has\xa0" + symbol("D_i"), [yes_no(r.in_equivalence) for r in results]),
        linked_from=linked_from(results, view),
        extra=extra_series(view, [as_typed(r) for r in results]),
        file=Series("File", [_files(r) for r in results]),
        remarks=Series("Remarks", [_remarks(view, r) for r in results]),
    )


def results(view: PointView) -> Table:
    """Every result, whether or not it counts."""
    columns = result_columns(view)
    shown = [columns.lab, columns.date, columns.x, columns.u, columns.dof, *columns.extra, columns.x_R, columns.u_R]
    shown += [columns.in_reference, columns.in_equivalence, columns.file, columns.remarks]
    return side_by_side("Results", shown, groups=groups_of(view.results, view))
