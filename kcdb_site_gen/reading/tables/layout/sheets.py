"""Which sheets of a file hold its results."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from kcdb_site_gen.model.problems import ContentError, listing, quoted
from kcdb_site_gen.reading.cells import Line
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables.cells.opening import OpenFile
from kcdb_site_gen.reading.tables.cells.sheet import InputSheet, best_header
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings.roles import COMPLETE
from kcdb_site_gen.reading.tables.layout import rules

# The ratings of a sheet. Below them is the score of its best row of headings.
_NEARLY, _ARRANGED, _PLAIN = COMPLETE - 1, COMPLETE, COMPLETE + 1

Ratings = Mapping[InputSheet, int]


@dataclass(frozen=True)
class ChosenSheets:
    sheets: list[InputSheet]
    as_points: bool
    """Whether each sheet is a point."""
    unread: list[str]
    """The titles of the other sheets."""


def _rating(sheet: InputSheet, file: TableFile) -> int:
    if "value" in sheet.pointed:
        figures = [cell.text for name, cell in sheet.pointed.items() if file.declared[name] in file.of_kind("value")]
        return _PLAIN if all(map(looks_numeric, figures)) else 0
    score = best_header(sheet.top, file.recognizer.score).score
    if score >= COMPLETE:
        return _PLAIN
    return _ARRANGED if rules.is_arranged(sheet, file) else score


def _figures(lines: Iterable[Line]) -> set[str]:
    return {cell for _, cells in lines for cell in cells if looks_numeric(cell)}


def _names_beside_figures(sheet: InputSheet) -> set[str]:
    rows = (cells for _, cells in sheet.top if sum(map(looks_numeric, cells)) >= 2)
    return {cell for cells in rows for cell in cells if cell and not looks_numeric(cell)}


def best_sheet(ratings: Ratings, file: TableFile, advice: str = "") -> InputSheet:
    """The sheet with the highest rating. Of equals, one that is hidden gives way."""
    merits = {sheet: (rating, not sheet.hidden) for sheet, rating in ratings.items()}
    best = [sheet for sheet, merit in merits.items() if merit == max(merits.values())]
    if len(best) > 1 and ratings[best[0]] >= _NEARLY:
        titles = listing(quoted(sheet.title) for sheet in best)
        message = f'the sheets {titles} all hold tables; set sheet = "{best[0].title}" or another{advice}'
        raise ContentError(message, file.source.name)
    if not best[0].top and "value" not in best[0].pointed:
        where = f"the range {file.options.range}" if file.options.range else "the file"
        raise ContentError(f"{where} holds no table", file.source.name)
    return best[0]


def _warn(file: TableFile, sheet: InputSheet, finding: str, advice: str) -> None:
    file.log.warn(file.source.name, finding, f"sheet:{sheet.title}", remedy=f"; {advice}")


def _one_sheet(ratings: Ratings, file: TableFile) -> InputSheet:
    chosen = best_sheet(ratings, file, ', or sheet = "*" if each is a point')
    title = quoted(chosen.title)
    if chosen.hidden and file.options.sheet != chosen.title:
        visible = max((sheet for sheet in ratings if not sheet.hidden), key=ratings.__getitem__, default=chosen)
        advice = f'set sheet = "{visible.title}", or whichever holds the right ones'
        _warn(file, chosen, f"the results are read from the sheet {title}, which is hidden", advice)
        return chosen
    for sheet, rating in ratings.items():
        if rating >= _ARRANGED and sheet is not chosen and _figures(sheet.top) - _figures(chosen.lines):
            noun = "hidden sheet" if sheet.hidden else "sheet"
            advice = f"if those of {title} are the right ones, set sheet = {title}"
            _warn(file, sheet, f"the {noun} {quoted(sheet.title)} holds other results, and is not read", advice)
    return chosen


def _every_sheet(ratings: Ratings, file: TableFile) -> list[InputSheet]:
    """The visible sheets that hold results, under sheet = "*"."""
    chosen = [sheet for sheet, rating in ratings.items() if rating >= _ARRANGED and not sheet.hidden]
    if not chosen:  # each of these then gets the error that names what it lacks
        nearly = [sheet for sheet, rating in ratings.items() if rating >= _NEARLY and not sheet.hidden]
        return nearly or [_one_sheet(ratings, file)]
    for sheet, rating in ratings.items():
        if sheet in chosen:
            continue
        has_same_names = len(_names_beside_figures(sheet) & _names_beside_figures(chosen[0])) > 1
        if has_same_names or (rating >= _NEARLY and _figures(sheet.top)):
            cause = "is hidden" if sheet.hidden else "lacks headings for the laboratory, the value or the uncertainty"
            advice = f'to say which sheets are points, list them: sheet = ["{chosen[0].title}", …]'
            _warn(file, sheet, f"the sheet {quoted(sheet.title)} {cause}, and is not read", advice)
    return chosen


def choose(opened: OpenFile, file: TableFile) -> ChosenSheets:
    setting = file.options.sheet
    sheets: Sequence[InputSheet] = opened.sheets(file, file.recognizer.score, lambda sheet: _rating(sheet, file))
    as_points = opened.is_workbook and (setting == "*" or isinstance(setting, list))
    if not (as_points and isinstance(setting, list)):
        ratings = {sheet: _rating(sheet, file) if len(sheets) > 1 else 0 for sheet in sheets}
        sheets = _every_sheet(ratings, file) if as_points else [_one_sheet(ratings, file)]
    for sheet in sheets:
        if not sheet.top and "value" not in sheet.pointed:
            raise ContentError("the sheet is empty", sheet.name)
    titles = {sheet.title for sheet in sheets}
    return ChosenSheets(list(sheets), as_points, [title for title in opened.titles if title not in titles])
