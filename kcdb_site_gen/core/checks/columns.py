"""Columns that say more of the measurements than the comparison's settings use."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence

from kcdb_site_gen.model.evaluation import exceeds
from kcdb_site_gen.model.problems import Log, listing
from kcdb_site_gen.model.results import Inputs, Row

_IF_MEASURANDS = 'if they are different measurands, set columns.point = "its heading"'


def _file(rows: Sequence[Row]) -> str:
    """The place of the first row, without its line or column."""
    return re.sub(r"(:\d+|, column [A-Z]+)$", "", rows[0].place)


def _repeats(rows: Sequence[Row]) -> list[tuple[Row, Row]]:
    """Each laboratory's first row with each of its rows of another date. Rows of one date are averaged as ampoules."""
    first_rows: dict[str, Row] = {}
    pairs = [(first_rows.setdefault(row.lab, row), row) for row in rows]
    return [(first, row) for first, row in pairs if row is not first and (row.date != first.date or not row.date)]


def _disagree(first: Row, second: Row) -> bool:
    """Whether two rows differ by more than the expanded uncertainty of their difference, as after a drift."""
    return bool(exceeds(float(first.value - second.value), 2 * math.hypot(first.u, second.u)))


def of_artefacts(rows: Sequence[Row], setting: str, log: Log) -> None:
    """Warn where one point's rows need the model of travelling standards, which `setting` would switch on."""
    names = list(dict.fromkeys(row.artefact for row in rows if row.artefact))
    measured = {(row.lab, row.artefact) for row in rows if row.artefact}
    if len(measured) > len(names) > 1:
        message = (
            'the column "artefact" (or Artefact, Loop, Travelling standard and the like) is ignored, so '
            f"{listing(names, 5)} count as one stable artefact"
        )
        log.warn(_file(rows), message, "artefacts", f"; add {setting} in comparison.toml, or, {_IF_MEASURANDS}")
        return
    # Otherwise there is one artefact, or none travelled and each laboratory names transfer standards of its own.
    if len({lab for lab, _ in measured}) < len(measured):
        message = 'the column "artefact" is ignored, although a laboratory names several'
        log.notice(_file(rows), message, "artefacts", f"; {_IF_MEASURANDS}")
    repeats = _repeats(rows)
    if any(row.monitor for row in rows):
        column, is_sure = "monitor", True
    elif repeats and len(names) == 1:
        column, is_sure = "artefact", any(_disagree(first, second) for first, second in repeats)
    elif repeats and any(row.u_shared is not None for row in rows):
        column, is_sure = "u_shared", True
    else:
        return
    message = f'the column "{column}" is ignored, and of repeats only the latest counts'
    report = log.warn if is_sure else log.notice
    report(_file(rows), message, "artefacts", f"; to use them, add {setting} in comparison.toml")


def of_references(rows: Sequence[Row], log: Log) -> None:
    """Warn of reference values that the estimator ignores. The same one in every row is only a note."""
    if len({row.reference_value for row in rows} - {None}) > 1:
        remedy = '; if each laboratory had its own artefact, set estimator = "individual"'
        log.warn(_file(rows), 'the column "reference_value" is ignored', "individual", remedy)


def of_merged_cells(inputs: Inputs, rows: Sequence[Row], log: Log) -> None:
    """Say where a result cannot keep what its rows have in the columns of plugins and estimators."""
    for column in inputs.columns:
        for result in inputs.results:
            cells = {row.cell(column.name) for row in result.rows}
            if len(cells) < 2 or column.kind in ("text", "date"):
                continue
            if column.kind == "flag":
                merging = "differ; it has the flag if any of them does"
            elif None in cells:
                merging = "are not all filled; it has the mean of those that are"
            else:
                continue
            message = f'column "{column.name}": the rows of {result.lab} make one result, and their cells {merging}'
            log.notice(result.rows[0].place, message, f"{column.name}:{result.lab}")
        if column.kind == "value" and any(circulation.corrects for circulation in inputs.circulations):
            _of_repeats(column.name, rows, log)


def _of_repeats(column: str, rows: Sequence[Row], log: Log) -> None:
    """The artefacts are fitted before any plugin runs, so a correction that differs between repeats misses that fit."""
    cells_by_lab = defaultdict(set)
    for row in rows:
        cells_by_lab[row.lab].add(row.cell(column) or 0)
    labs = [lab for lab, cells in cells_by_lab.items() if len(cells) > 1]
    if labs:
        message = (
            f'column "{column}" differs between the repeats of {listing(labs)}. The artefacts are fitted to the values '
            "as they are typed, before any plugin runs"
        )
        log.notice(_file(rows), message, column, "; if this column corrects them, type the corrected values")
