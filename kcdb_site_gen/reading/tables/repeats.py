"""Warnings about an ignored column that tells the rows of one laboratory apart."""

import re
from collections import defaultdict
from collections.abc import Sequence

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import listing, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.units import is_unit
from kcdb_site_gen.reading.tables import headings
from kcdb_site_gen.reading.tables.columns import Column
from kcdb_site_gen.reading.tables.tables import Read

_NAMES_A_MEASURAND = re.compile(r"serial|\bs/?n\b|level|nominal|element|material|sample|gas\b", re.IGNORECASE)
_ABOUT_THE_SUBMISSION = re.compile(
    r"\b(e ?-?mails?|contacts?|operators?|analysts?|authors?|persons?|staff|phone|address|country|city|region|rmo|by"
    r"|(comment|remark|note)s?|reports?|certificate|publication|doi|url|file|date|year|received|submitted|submission)\b",
    re.IGNORECASE,
)
_ABOUT_THE_RUN = re.compile(
    r"\b(ampo?ules?|runs?|repeats?|repetitions?|replicates?|n|number of|time|methods?|technique"
    r"|traceability|status|references?|observations?|description)\b",
    re.IGNORECASE,
)
_EQUIPMENT = re.compile(r"\b(instrument|equipment|detector|source)\b", re.IGNORECASE)
_COMMENT = re.compile(r"\b(comment|remark|note|method)s?\b", re.IGNORECASE)
_ADDRESS = re.compile(r"\S+@\S+|https?://\S+|\d{4}-\d\d-\d\d.*")
_DERIVED = re.compile(r"di?|doe|udi?|en|z(eta)?(score)?|residual")
_COUNTER = re.compile(r"|no|nr|n|row|id|index|item|entry|x|unnamed0")
_SENTENCE = re.compile(r"(\S+ ){4,}\S+")
_MEASURED = re.compile(r"[-−+]?\d+([.,]\d+)?([eE][-+]?\d+)?( ?\(\d+\))?( \S+)?")


def _cell(result: Read, name: str) -> str:
    column = result.table.unread_by_name.get(name)
    return column.of(result.cells) if column else ""


def _is_harmless(column: Column, cells: Sequence[str], apart: Sequence[tuple[list[Row], frozenset[str]]]) -> bool:
    """Whether a column cannot be naming what was measured. `apart` has the rows that it parts, with their cells."""
    filled, text = set(filter(None, cells)), column.heading.text.replace("_", " ")
    # Levels and elements give results far apart, and come again with the next laboratory.
    far = [max(r.value for r in rows) - min(r.value for r in rows) > 10 * max(r.u for r in rows) for rows, _ in apart]
    shared = 2 * len({own for _, own in apart}) <= len({(rows[0].lab, own) for rows, own in apart})
    if shared and all(far) and (column.heading.role in ("note", "method") or _COMMENT.search(text)):
        return False
    if column.heading.role or _ABOUT_THE_SUBMISSION.search(text) or all(map(_ADDRESS.fullmatch, filled)):
        return True
    if column.heading.part or _DERIVED.fullmatch(headings.key(column.heading.name)):
        return True
    if _COUNTER.fullmatch(headings.key(text)) and len(filled) == len(cells) and all(map(str.isdigit, filled)):
        return True
    if _NAMES_A_MEASURAND.search(text) or any(far):
        return False
    if _EQUIPMENT.search(text):  # a laboratory's own, unless the others name the same
        return not shared
    recur = 2 * len({own for _, own in apart}) <= len(apart)
    may_be_codes = "".join(filled).isdigit() and not is_unit(column.heading.unit)
    is_figure = all(map(_MEASURED.fullmatch, filled)) and not may_be_codes
    return bool(_ABOUT_THE_RUN.search(text)) or (not recur and (is_figure or all(map(_SENTENCE.fullmatch, filled))))


def _repeats(results: Sequence[Read]) -> list[list[Read]]:
    """The rows of one laboratory that would be averaged, or of which the latest would be taken."""
    flagged = {(r.row.lab, point_key(r.row.point)) for r in results if r.row.in_reference}
    groups: dict[object, list[Read]] = defaultdict(list)
    for result in results:
        row, point = result.row, point_key(result.row.point)
        passed_over = row.in_reference is False and (row.in_equivalence is False or (row.lab, point) in flagged)
        if row.in_equivalence or not passed_over:
            key = row.lab, point, row.artefact, row.in_reference, row.in_equivalence, row.linked_comparison
            groups[key].append(result)
    return [own for own in groups.values() if len(own) > 1]


def warn(results: Sequence[Read], source: Source) -> None:
    tables = {id(result.table): result.table for result in results}.values()
    columns = {name: column for table in tables for name, column in table.unread_by_name.items()}
    repeats = _repeats(results) if columns else []
    telling = {}
    for name, column in columns.items():
        apart = [own for own in repeats if len({_cell(result, name) for result in own}) > 1]
        found = [([r.row for r in own], frozenset(_cell(r, name) for r in own)) for own in apart]
        if apart and not _is_harmless(column, [_cell(result, name) for result in results], found):
            telling[name] = apart[0]
    for name, own in telling.items():
        row, table = own[1].row, own[1].table
        parts = [*(quoted(c.heading.text) for c in table.point if c.heading.text), *telling]
        setting = f"set columns.point = {parts[0] if len(parts) == 1 else '[' + ', '.join(parts) + ']'}"
        setting = setting if columns[name].heading.text else 'head it "point"'
        cells = listing((quoted(cell) for cell in dict.fromkeys(_cell(result, name) for result in own)), 4)
        source.log.warn(
            row.place,
            f"column {name} is {'only text' if name not in table.ignored_by_name else 'ignored'}, but "
            f"tells the rows of {row.lab} apart ({cells}), which are averaged or replace "
            f"each other; if they are different measurands, {setting}, and if travelling standards, columns.artefact",
            f"column:{columns[name].heading.text or name}",
        )
