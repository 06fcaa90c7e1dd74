"""Which sheets of a file hold its results."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import partial

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.reading.cells import Line
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables import layouts
from kcdb_site_gen.reading.tables.columns import score
from kcdb_site_gen.reading.tables.grid import Sheet, best_header, best_sheet, read_sheets

_ARRANGED, _PLAIN = 3, 4
"""The rates of a sheet with results. Below them is the score of its best row of headings."""


@dataclass(frozen=True)
class Choice:
    sheets: list[Sheet]
    as_points: bool
    unread: list[str]


def _rate(source: Source, sheet: Sheet) -> int:
    points = best_header(sheet.top, partial(score, options=source.options))[0]
    return _PLAIN if points >= 3 else _ARRANGED if layouts.is_arranged(sheet, source) else points


def _cells(lines: Iterable[Line], numeric: bool) -> set[str]:
    return {cell for _, cells in lines for cell in cells if cell and looks_numeric(cell) == numeric}


def _may_hold_results(rate: int, sheet: Sheet, chosen: Sequence[Sheet]) -> bool:
    """Its headings say so, or it has figures beside names that the chosen sheets have figures beside."""

    def with_figures(lines: Iterable[Line]) -> list[Line]:
        return [line for line in lines if sum(map(looks_numeric, line[1])) >= 2]

    names = _cells(with_figures(sheet.top), False) & _cells(with_figures(chosen[0].top), False)
    return len(names) > 1 or (rate >= 2 and bool(_cells(sheet.top, True)))


def _every_sheet(source: Source, rated: Sequence[tuple[int, Sheet]]) -> list[Sheet]:
    chosen = [sheet for rate, sheet in rated if rate >= _ARRANGED and not sheet.hidden]
    if not chosen:  # each then gets the error that names what it lacks
        return [sheet for rate, sheet in rated if rate >= 2 and not sheet.hidden] or _one_sheet(source, rated)
    for rate, sheet in rated:
        if sheet not in chosen and _may_hold_results(rate, sheet, chosen):
            cause = "is hidden" if sheet.hidden else "lacks headings for the laboratory, the value or the uncertainty"
            source.warn(
                f"the sheet {quoted(sheet.title)} {cause}, and is not read; "
                f'to say which sheets are points, list them: sheet = ["{chosen[0].title}", …]',
                f"sheet:{sheet.title}",
            )
    return chosen


def _one_sheet(source: Source, rated: Sequence[tuple[int, Sheet]]) -> list[Sheet]:
    chosen = best_sheet(source, rated, ', or sheet = "*" if each is a point')
    code, title = f"sheet:{chosen.title}", quoted(chosen.title)
    if chosen.hidden and source.options.sheet != chosen.title:
        other = next((s for _, s in sorted(rated, key=lambda entry: -entry[0]) if not s.hidden), chosen)
        source.warn(
            f"the results are read from the sheet {title}, which is hidden; "
            f'set sheet = "{other.title}", or whichever holds the right ones',
            code,
        )
        return [chosen]
    for rate, sheet in rated:
        if rate >= _ARRANGED and sheet is not chosen and _cells(sheet.top, True) - _cells(chosen.lines, True):
            source.warn(
                f"the {'hidden ' * sheet.hidden}sheet {quoted(sheet.title)} holds other results, and is not read; "
                f"if those of {title} are the right ones, set sheet = {title}",
                f"sheet:{sheet.title}",
            )
    return [chosen]


def choose(source: Source) -> Choice:
    setting = source.options.sheet
    sheets, titles = read_sheets(source, partial(score, options=source.options), partial(_rate, source))
    as_points = bool(titles) and (setting == "*" or isinstance(setting, list))
    if not (as_points and isinstance(setting, list)):
        rated = [(_rate(source, sheet), sheet) for sheet in sheets]
        sheets = _every_sheet(source, rated) if as_points else _one_sheet(source, rated)
    for sheet in (sheet for sheet in sheets if not sheet.top):
        raise ContentError("the sheet is empty", sheet.name)
    read = {sheet.title for sheet in sheets}
    return Choice(sheets, as_points, [title for title in titles if " ".join(title.split()) not in read])
