"""Uncertainty budgets from a table, or from a sheet beside a participant's results."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from decimal import Context, Decimal
from typing import NamedTuple

from kcdb_site_gen.model.config import Budget, BudgetTable, Component
from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.names import as_markdown, point_key, words
from kcdb_site_gen.model.problems import ContentError, Log, listing, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.settings import validate
from kcdb_site_gen.reading import numbers
from kcdb_site_gen.reading.cells import Line, at, is_blank, laboratory_name, shown
from kcdb_site_gen.reading.submissions.workbook import FilledSheet, filled_sheets, starts_of_parts
from kcdb_site_gen.reading.tables.headings.roles import COMPLETE
from kcdb_site_gen.reading.tables.others import read_grid
from kcdb_site_gen.reading.workbooks.sheets import is_workbook
from kcdb_site_gen.reading.workbooks.worksheet import Worksheet

_SHEET = re.compile(r"(?i)budget|bilan|presupuesto|bilancio|бюджет")
# Each of these patterns is for the whole of a heading or name, in the form that `words` gives it.
_LABELS = {
    "lab": r"lab|laboratory|participant|institute|nmi",
    "date": r"date",
    "point": r"point",
    "component": r"(uncertainty )?(component|source)s?( of uncertainty)?|(input|influence) quantity|quantity|name",
    "type": r"(evaluation )?type( of evaluation| a b| a or b)?",
    "unit": r"unit",
    "sensitivity": r"sensitivity.*|c|c ?i",
}
_STANDARD_UNCERTAINTY = r"(relative )?(u|u ?i|u x ?i?|(standard )?uncertainty( u)?)"
_CONTRIBUTION = r"(uncertainty )?contribution.*|u ?i y"
_OF_ONE_TYPE = r"(?:u |type )?([ab])"
_TOTAL = (
    r"(?:total|combined|sum|quadratic sum|sum in quadrature|rss|u ?c)"
    r"(?: standard)?(?: uncertainty)?(?: u ?c?)?(?: k 1)?(?:(?: of)?(?: type)? ([ab]))?"
)
_NO_COMPONENT = r"expanded.*|coverage.*|k|(effective )?degrees of freedom.*"
_UNIT_AFTER_HEADING = re.compile(r"(.+?)(?: / (.+)| \[(.+)\]| \((.+)\)| in (.+)|/(\S+))")
_DIGITS_OF_A_TOTAL = 6  # a formula gives 15, of which the last would never agree


class _Figures(NamedTuple):
    """A column of standard uncertainties."""

    column: int
    unit: str
    type: str = ""
    """A or B, if its heading says so."""
    point: str = ""


class _Owner(NamedTuple):
    """Whose budget it is, and for which measurement."""

    lab: str
    date: str
    point: str


@dataclass
class _Entries:
    """One budget, while it is being read."""

    components: dict[int, dict[str, object]] = field(default_factory=dict)
    """By the number of their row."""
    stated: dict[str, str] = field(default_factory=dict)
    units: set[str] = field(default_factory=set)


def _is(pattern: str, text: str) -> re.Match[str] | None:
    return re.fullmatch(pattern, words(text).strip())


def _label_columns(headings: Sequence[str]) -> dict[str, int]:
    """The first column for each label."""
    columns: dict[str, int] = {}
    for index, heading in enumerate(headings):
        for label, pattern in _LABELS.items():
            if _is(pattern, heading):
                columns.setdefault(label, index)
    return columns


def _name_and_unit(heading: str) -> tuple[str, str]:
    match = _UNIT_AFTER_HEADING.fullmatch(heading)
    return (match[1], match[match.lastindex or 1]) if match else (heading, "")


def _figure_columns(headings: Sequence[str]) -> list[_Figures]:
    """The contributions if there are such, and otherwise the standard uncertainties. A capital U is neither."""
    contributions, uncertainties = [], []
    for index, heading in enumerate(headings):
        name, unit = _name_and_unit(heading)
        if of_point := re.fullmatch(r"u at (.+?)(?: / (.+))?", heading):
            contributions.append(_Figures(index, of_point[2] or "", point=of_point[1]))
        elif _is(_CONTRIBUTION, name):
            contributions.append(_Figures(index, unit))
        elif of_type := _is(_OF_ONE_TYPE, name):
            uncertainties.append(_Figures(index, unit, type=of_type[1].upper()))
        elif _is(_STANDARD_UNCERTAINTY, name) and name != "U" and not re.search(r"\bk ?=", unit):
            uncertainties.append(_Figures(index, unit))
    return contributions or ([] if "sensitivity" in _label_columns(headings) else uncertainties)


def _is_header(cells: Sequence[str]) -> bool:
    return "component" in _label_columns(cells) and sum(map(bool, cells)) > 1


def _require_columns(headings: Sequence[str], labels: dict[str, int], figures: Sequence[_Figures]) -> None:
    if not figures:
        raise ContentError(
            'expected a column "u" with the standard uncertainties, or "Contribution" if there are sensitivity '
            f"coefficients; found {listing(quoted(heading) for heading in headings if heading)}"
        )
    if len({(column.type, column.point) for column in figures}) < len(figures):
        candidates = listing(quoted(headings[column.column]) for column in figures)
        raise ContentError(f"each of the columns {candidates} could hold the components; keep one")
    if "type" not in labels and not all(column.type for column in figures):
        raise ContentError('expected a column "Type" that says A or B, or the columns "Type A" and "Type B"')


def _enter(entries: _Entries, line: int, name: str, kind: str, size: Decimal) -> None:
    """Add one figure, as a component or as a stated total. `kind` is the type as written."""
    of_type = _is(_OF_ONE_TYPE, kind)
    if total := _is(_TOTAL, name):
        stated_type = total[1] or (of_type[1] if of_type else "")
        entries.stated[stated_type.upper() or "combined"] = f"{Context(prec=_DIGITS_OF_A_TOTAL).plus(size):f}"
    elif not name:
        raise ContentError("this component has no name")
    elif not of_type:
        raise ContentError(f"expected the type A or B for {quoted(name)}, found {quoted(kind) if kind else 'none'}")
    else:
        entries.components.setdefault(line, {"name": as_markdown(name)})[of_type[1].upper()] = float(size)


def _budgets(lines: Sequence[Line], place: str, lab: str, unit: str, source: Source, delimiter: str) -> list[Budget]:
    """The budgets in the rows of one sheet. `lab` and `unit` hold where the sheet gives none."""
    start = next((index for index, (_, cells) in enumerate(lines) if _is_header(cells)), None)
    if start is None:
        raise ContentError('expected the headings "Component", "Type" and "u"', place)
    (header_line, headings), body, log = lines[start], lines[start + 1 :], Log()
    labels, figures = _label_columns(headings), _figure_columns(headings)
    with log.catch(f"{place}:{header_line}"):
        _require_columns(headings, labels, figures)
        if not lab and "lab" not in labels:
            raise ContentError('expected a column "lab", since it is not known whose budget this is')
    log.raise_errors()

    every_figure = [at(cells, column.column) for _, cells in body for column in figures]
    (mark,) = numbers.decimal_marks([every_figure], delimiter, source.options.decimal)
    by_owner: dict[_Owner, _Entries] = defaultdict(_Entries)
    for line, cells in body:
        texts = defaultdict(str, {label: shown(at(cells, index)) for label, index in labels.items()})
        for column in figures:
            cell = at(cells, column.column)
            if is_blank(cell) or _is(_NO_COMPONENT, texts["component"]):
                continue
            with log.catch(f"{place}:{line}", f"column {quoted(headings[column.column])}: "):
                size = numbers.parse(cell, mark, source.options.decimal is not None)
                if size.u is not None:
                    raise ContentError(f"expected one number, found {quoted(cell)}")
                owner = laboratory_name(texts["lab"]) if texts["lab"] or not lab else lab
                entries = by_owner[_Owner(owner, texts["date"], column.point or texts["point"])]
                entries.units.add(size.unit or column.unit or texts["unit"] or unit)
                # A contribution may have the sign of its sensitivity coefficient.
                _enter(entries, line, texts["component"], column.type or texts["type"], abs(size.value))
    log.raise_errors()
    return [_budget(owner, entries, place) for owner, entries in by_owner.items() if entries.components]


def _budget(owner: _Owner, entries: _Entries, place: str) -> Budget:
    if len(entries.units) > 1:
        raise ContentError(f"a budget needs one unit, found {listing(map(quoted, sorted(entries.units)))}", place)
    settings = {key: text for key, text in owner._asdict().items() if text}
    components = [validate(Component, component, place) for component in entries.components.values()]
    unit = as_markdown(min(entries.units))
    budget = validate(Budget, {**settings, "unit": unit, "components": components, "stated": entries.stated}, place)
    return budget.read_from(place)


def read_table(source: Source, settings: BudgetTable) -> list[Budget]:
    """The budgets of an entry of `[[budget_tables]]`."""
    grid = read_grid(source, lambda cells: COMPLETE if _is_header(cells) else 0)
    budgets = _budgets([grid.header, *grid.body], grid.name, settings.lab or "", settings.unit, source, grid.delimiter)
    if not budgets:
        raise ContentError("there are no components below the headings", grid.name)
    return budgets


def is_budget_sheet(sheet: Worksheet | FilledSheet, rows: Sequence[Row]) -> bool:
    """Whether a sheet is taken for the budget of the results `rows`, which must be those of one laboratory."""
    return bool(_SHEET.search(sheet.name)) and not sheet.hidden and len({row.lab for row in rows}) == 1


def _may_have_budget(data: bytes) -> bool:
    """An xlsx file lists its sheets apart, so one without a budget need not be opened again."""
    lists_of_sheets = [part.decode(errors="replace") for part in starts_of_parts(data, ["xl/workbook.xml"])]
    return is_workbook(data) and all(map(_SHEET.search, lists_of_sheets))


def _sheets_of_budgets(source: Source, rows: Sequence[Row]) -> Iterator[tuple[str, list[Line]]]:
    """The place and the rows of each sheet of a budget that has a figure."""
    if not _may_have_budget(source.data):
        return
    with suppress(ContentError):  # a plugin's own format may be a zip file too
        for sheet in filled_sheets(source.name, source.data):
            has_figure = any(numbers.looks_numeric(cell) for _, cells in sheet.lines for cell in cells)
            if has_figure and is_budget_sheet(sheet, rows):
                yield f"{source.name}[{sheet.name}]", sheet.lines


def read_beside(source: Source, rows: Sequence[Row]) -> list[Budget]:
    """The budgets that a participant's workbook has beside its results, which are `rows`.

    The file stays as it was sent, and no result depends on its budget. So one that cannot be read is a notice.
    """
    points = {None, *(point_key(row.point) for row in rows)}
    budgets, log = [], Log()
    for place, lines in _sheets_of_budgets(source, rows):
        with log.catch(place):
            budgets += _budgets(lines, place, rows[0].lab, "", source, "")
    for problem in log.problems[:1]:
        source.log.notice(problem.place, f"the budget is not read: {problem.finding}", "budget-sheet", problem.remedy)
    for budget in budgets:
        if point_key(budget.point) not in points:
            message = f"the budget for {quoted(budget.point)} is left out, since the file has no result there"
            source.log.notice(budget.place, message, "budget-sheet")
    return [b.model_copy(update={"lab": rows[0].lab}) for b in budgets if point_key(b.point) in points]
