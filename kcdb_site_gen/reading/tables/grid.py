"""A table file as sheets of text, whatever its format, and a table within a sheet."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from itertools import islice

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, listing, quoted, suggest
from kcdb_site_gen.reading.cells import Line, clean, letters
from kcdb_site_gen.reading.encodings import decode
from kcdb_site_gen.reading.tables import text
from kcdb_site_gen.reading.tables.text import Score
from kcdb_site_gen.reading.workbooks.sheets import is_workbook, read_worksheets

TITLE_ROWS = 100
WITH_UNCERTAINTY = re.compile(r"\d ?(?:\( ?\d|±|\+/-)")
_NO_TABLE = {
    r"(?is)<(.*<)?(html|table|workbook)\b": "this is HTML or XML, whatever its name; open it and save it as xlsx",
    r'\[?\s*\{\s*"|\[\s*\[\s*["\d]': "this is JSON, which is not read; give the results as CSV or a workbook",
}


@dataclass(frozen=True)
class Grid:
    """Headings, and the rows that they head."""

    name: str
    header: Line
    body: list[Line]
    """The rows below the header that are not empty."""
    delimiter: str = ""
    """Empty for a workbook."""
    above: Sequence[Line] = ()
    transposed: bool = False
    """Its rows are the sheet's columns."""
    origins: Sequence[int] = ()
    """Where in the sheet each column comes from, if it was moved; -1 for one that holds a label."""
    roles: Mapping[int, str] = field(default_factory=dict)
    """The columns whose role follows from the layout."""
    label: str = ""
    """What tells it from the other tables of its sheet."""

    def place(self, line: int) -> str:
        return f"{self.name}, column {letters(line - 1)}" if self.transposed else f"{self.name}:{line}"

    def origin(self, index: int) -> int:
        return self.origins[index] if index < len(self.origins) else index


@dataclass
class Sheet:
    """A worksheet or a text file. Only its top is read until more is asked for."""

    name: str
    top: list[Line]
    rest: Iterator[Line]
    delimiter: str = ""
    title: str = ""
    hidden: bool = False

    @cached_property
    def lines(self) -> list[Line]:
        return [*self.top, *self.rest]


def _filled(lines: Iterable[Line], name: str) -> Iterator[Line]:
    rows = cells = 0
    for number, raw in lines:
        if len(raw) > limits.TABLE_WIDTH and any(raw[limits.TABLE_WIDTH :]):
            raise ContentError(f"more than {limits.TABLE_WIDTH} columns, which is the limit", f"{name}:{number}")
        if any(raw) and any(row := [clean(cell) for cell in raw[: limits.TABLE_WIDTH]]):
            rows, cells = rows + 1, cells + len(row)
            if rows > limits.ROWS + TITLE_ROWS:
                raise ContentError(f"more than {limits.ROWS} rows, which is the limit", name)
            limits.require_within(limits.CELLS, cells, "cells", name)
            yield number, row


def best_header(lines: Iterable[Line], score: Score) -> tuple[int, Line]:
    """The first row that is good enough, or else the best of the top rows; with its score."""
    best: tuple[int, Line] = (-1, (1, []))
    for line in islice(lines, TITLE_ROWS):
        if best[0] == 2 and any(WITH_UNCERTAINTY.search(cell) for cell in line[1]):
            return 3, best[1]  # that header needs no column of uncertainties
        if (points := score(line[1])) > best[0]:
            best = points, line
        if points >= 3:
            break
    return best


def _text_sheet(source: Source, score: Score, rate: Callable[[Sheet], int]) -> Sheet:
    if source.data.startswith(b"%PDF"):
        raise ContentError("this is a PDF, which is not read; copy its table into a text file", source.name)
    content = decode(source)
    for pattern, cause in _NO_TABLE.items():
        if re.match(pattern, content[:1000].lstrip()):
            raise ContentError(cause, source.name)

    def lines(delimiter: str) -> Iterator[Line]:
        return _filled(text.lines(content, delimiter, source.name, score), source.name)

    candidates = [source.options.delimiter] if source.options.delimiter else ["\t", ";", ",", "|", " "]
    rates: dict[str, int] = {}
    for candidate in [d for d in candidates if d in content] or candidates[:1]:
        top: list[Line] = []
        with suppress(ContentError):
            top.extend(islice(lines(candidate), TITLE_ROWS))
        rates[candidate] = rate(Sheet(source.name, top, iter(()), candidate))
        if rates[candidate] >= 3:
            break
    rows = lines(delimiter := max(rates, key=rates.__getitem__))
    return Sheet(source.name, list(islice(rows, TITLE_ROWS)), rows, delimiter)


def read_sheets(source: Source, score: Score, rate: Callable[[Sheet], int]) -> tuple[list[Sheet], list[str]]:
    """The sheets that the setting `sheet` allows, and the titles of all. `rate` decides the delimiter of text."""
    if not is_workbook(source.data):
        return [_text_sheet(source, score, rate)], []
    setting = source.options.sheet
    wanted = [] if setting in (None, "*") else [setting] if isinstance(setting, str) else setting or []
    titles, sheets = [], []
    for title, hidden, lines in read_worksheets(source):
        titles.append(title)
        if not wanted or " ".join(title.split()) in wanted:
            rows = _filled(lines, name := f"{source.name}[{title}]")
            try:
                sheets.append(Sheet(name, list(islice(rows, TITLE_ROWS)), rows, "", " ".join(title.split()), hidden))
            except ContentError as error:
                advice = "" if wanted else '; if the results are elsewhere, set sheet = "its name"'
                raise ContentError(error.problems[0].message + advice, error.problems[0].place) from None
    for name in set(wanted) - {sheet.title for sheet in sheets}:
        raise ContentError(f"there is no sheet {quoted(name)}{suggest(name, titles)}", source.name)
    if not sheets:
        raise ContentError("the file holds no table", source.name)
    return sorted(sheets, key=lambda sheet: wanted.index(sheet.title) if wanted else 0), titles


def best_sheet(source: Source, rated: Sequence[tuple[int, Sheet]], advice: str = "") -> Sheet:
    """The one with the highest rate. Of equals, one that is hidden gives way."""
    best = max((rate, not sheet.hidden) for rate, sheet in rated)
    found = [sheet for rate, sheet in rated if (rate, not sheet.hidden) == best]
    if best[0] >= 2 and len(found) > 1:
        titles = listing(quoted(sheet.title) for sheet in found)
        raise ContentError(
            f'the sheets {titles} all hold tables; set sheet = "{found[0].title}" or another{advice}', source.name
        )
    if not found[0].top:
        raise ContentError("the file holds no table", source.name)
    return found[0]


def shifted_row(sheet: Sheet, line: int, cells: int, width: int) -> ContentError:
    """In text, a decimal comma or an empty cell would move figures to another laboratory or point."""
    advice = "part the columns with tabs" if sheet.delimiter == " " else "put quotes around cells that have commas"
    return ContentError(f"{cells} cells under {width} headings; {advice}", f"{sheet.name}:{line}")


def under(header: Line, lines: Sequence[Line], name: str, delimiter: str) -> Grid:
    above = [line for line in lines[:TITLE_ROWS] if line[0] < header[0]]
    return Grid(name, header, [line for line in lines if line[0] > header[0]], delimiter, above)


def read_grid(source: Source, score: Score) -> Grid:
    """A file's one table, under one row of headings."""

    def rate(sheet: Sheet) -> int:
        return best_header(sheet.top, score)[0]

    sheet = best_sheet(source, [(rate(sheet), sheet) for sheet in read_sheets(source, score, rate)[0]])
    return under(best_header(sheet.top, score)[1], sheet.lines, sheet.name, sheet.delimiter)
