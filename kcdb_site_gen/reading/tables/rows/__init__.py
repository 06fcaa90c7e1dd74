"""Which rows below the header are results, and which are notes or sums."""

import math
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Literal, NamedTuple

from kcdb_site_gen.model.problems import Log, quoted
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.cells import BLANK, Line, Uncalculated, is_faulty
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables import headings
from kcdb_site_gen.reading.tables.columns import FIGURES, Column, score, with_roles
from kcdb_site_gen.reading.tables.grid import Grid

_SUMMARY = (
    r"mean|average|avg|m[eé]dian[ae]?|pmm|mittelwert|moyenne|promedio|[ks]?crv|(referenz|bezugs)wert"
    r"|(reference|ref|assigned|consensus)\W+value|val(eur|ore?) d[ei] (r[eé]f[eé]r|rifer|consen)\w+"
)
_NO_POINT = re.compile(rf"((weighted|arithmetic|overall) )?({_SUMMARY})( values?| of .*)?\W*", re.IGNORECASE)
_NO_LABORATORY = re.compile(
    rf".*\b({_SUMMARY})\b.*"
    r"|m[eé]dia( ponder\w+| aritm\w+)?"
    r"|(reference|ref|rv|nominal( value)?|consensus|(grand |sub)?total|sum|min(imum)?|max(imum)?|sd|x_?r(ef)?"
    r"|st(andar)?d?\W*dev(iation)?|birge ratio|chi.squared?)\W*(\(.*\))?"
    r"|(see |\w+: |# ?[^\d\s]).*",
    re.IGNORECASE,
)
_ADVICE = {
    ",": "put quotes around text and numbers that have commas, or use semicolons",
    " ": "part the columns with tabs or with two spaces, and put - in empty cells",
}
_SMALL_WORDS = {"of", "and", "for", "the", "de", "des", "du", "et", "la", "di", "y", "für", "und"}
_MISDELIMITED = re.compile(r"[^\s;,|]+(?: \w+)?(?:[\s;,|]+[-−]?[0-9][0-9./-]*){2,}(?:[;,|].*)?")
_Verdict = tuple[Literal["result", "note", "skipped", "error"], str]


class _Where(NamedTuple):
    below: bool
    """Below the last whole result."""
    apart: bool
    """And after an empty row."""


def _is_note(text: str) -> bool:
    """A sentence, or marked as a note. A name in capitals, however long, is not."""
    words = text.split()
    sentence = len(words) > 2 and any(word.islower() and word not in _SMALL_WORDS for word in words)
    marked = not (text[0].isalnum() or re.match(r"\W{0,2}[\d.]|#\w", text))  # not -1, ≈10 or #DIV/0!
    return sentence or marked or ":" in text or headings.key(text) in ("note", "notes")


def _split_wrongly(grid: Grid, columns: Mapping[str, Column], cells: list[str]) -> bool:
    """Commas and spaces also occur inside numbers, where they shift all cells after them."""
    width = len(grid.header[1])
    optional = {columns[role].index for role in ("note", "method") if role in columns}
    short = grid.delimiter == " " and set(range(len(cells), width)) - optional
    return not grid.origins and bool(short or (grid.delimiter in _ADVICE and any(cells[width:])))


def _with_number(grid: Grid, columns: Mapping[str, Column], cells: list[str], where: _Where) -> _Verdict:
    lab = columns["lab"].of(cells)
    if is_faulty(lab) and not where.apart:
        return "result", ""  # to be refused
    if where.below and _is_note(lab or next(filter(None, cells))):
        return "note", ""
    if _NO_LABORATORY.fullmatch(lab):
        return "skipped", "is not a laboratory"
    if where.apart:
        return "skipped", "has no whole result"
    if _split_wrongly(grid, columns, cells):
        return "error", f"{len(cells)} cells under {len(grid.header[1])} headings; {_ADVICE[grid.delimiter]}"
    return "result", ""


def _without_number(columns: Mapping[str, Column], cells: list[str], where: _Where) -> _Verdict:
    first, figures = next(filter(None, cells)), [column.of(cells) for column in with_roles(columns, FIGURES)]
    if _MISDELIMITED.fullmatch(first):
        return "error", f"{quoted(first)} looks like a result, but its cells are not parted like the others"
    name = columns["lab"].of(cells) or first
    if any(isinstance(cell, Uncalculated) for cell in cells):
        if all(isinstance(cell, Uncalculated) for cell in cells if cell) and not columns["lab"].of(cells):
            return "note", ""  # sums
        if any(isinstance(cell, Uncalculated) for cell in figures):
            return ("skipped", "is not a laboratory") if _NO_LABORATORY.fullmatch(name) else ("result", "")
    is_comment, is_rule = first[0] == "#" and not is_faulty(first), not "".join(cells).strip("-=_ ")
    if is_comment or is_rule or (where.below and _is_note(name)):
        return "note", ""
    if (where.apart or (where.below and first.isdigit())) and (not all(figures) or _is_note(" ".join(figures))):
        return "note", ""  # or at most a name without a result
    if all(f.casefold() in BLANK for f in figures) or _is_note(first) or (where.below and not all(figures)):
        return "skipped", "has no result"
    return "result", ""  # to be refused, cell by cell


def _placed(grid: Grid, numeric: list[Column]) -> Iterator[tuple[int, list[str], _Where]]:
    needed = min(len(numeric), 2)
    complete = (n for n, cells in reversed(grid.body) if sum(looks_numeric(c.of(cells)) for c in numeric) >= needed)
    last_result, previous, apart = next(complete, math.inf), grid.header[0], False
    for line, cells in grid.body:
        apart, previous = line > last_result and (apart or line > previous + 1), line
        yield line, cells, _Where(line > last_result, apart)


def warn_of_row(name: str, message: str, place: str, log: Log) -> None:
    """The name takes the place of {} in the message."""
    log.warn(place, message.format(quoted(name)), f"row:{name[:40]}")


def warn_of_split_numbers(grid: Grid, columns: Mapping[str, Column], lines: list[Line], log: Log) -> None:
    """A decimal comma or a space in a number pushes its end into the column after."""
    numeric = with_roles(columns, FIGURES)
    after = next((c for c in map(columns.get, ("note", "method")) if c and c.index == numeric[-1].index + 1), None)
    for line, cells in lines:
        if after and grid.delimiter in _ADVICE and "".join(c.of(cells) or "-" for c in (*numeric, after)).isdigit():
            shifted = f'column "{after.heading.text}" holds a number: was one before it split in two?'
            return log.warn(grid.place(line), f"{shifted} If so, {_ADVICE[grid.delimiter]}", "split")
    return None


def without_summaries(grid: Grid, point: Sequence[Column], lines: Iterable[Line], log: Log) -> Iterator[Line]:
    """With groups of columns, a mean over the points stands where a point would."""
    for line, cells in lines:
        column = next((c for c in point if grid.label and _NO_POINT.fullmatch(c.of(cells))), None)
        if column:
            name, place = column.of(cells), grid.place(line) if grid.origin(column.index) >= 0 else grid.name
            warn_of_row(name, "{} is not a point, and is skipped; if it is one, rename it", place, log)
        else:
            yield line, cells


def is_no_laboratory(name: str) -> bool:
    return bool(_NO_LABORATORY.fullmatch(name)) or _is_note(name)


def result_lines(grid: Grid, columns: Mapping[str, Column], options: TableOptions, log: Log) -> Iterator[Line]:
    """Nothing that might be a result is passed over in silence."""
    numeric = with_roles(columns, FIGURES)
    is_label = grid.body and grid.origin(columns["lab"].index) < 0
    if is_label and _NO_LABORATORY.fullmatch(name := columns["lab"].of(grid.body[0][1])):
        warn_of_row(name, "{} is not a laboratory, and its columns are skipped", grid.name, log)
        return
    for line, cells, where in _placed(grid, numeric):
        place, name = grid.place(line), columns["lab"].of(cells) or next(filter(None, cells))
        if any(looks_numeric(column.of(cells)) for column in numeric):
            kind, cause = _with_number(grid, columns, cells, where)
        elif score(cells, options) < 2:
            kind, cause = _without_number(columns, cells, where)
        elif [c for i, c in enumerate(cells) if c and grid.origin(i) >= 0] == [c for c in grid.header[1] if c]:
            log.warn(place, "the headings are repeated here; the rows below count as one table", "headings")
            continue
        else:
            log.error(place, "a second table starts here, with other headings; give it a file of its own")
            return
        if kind == "result":
            yield line, cells
        elif kind == "error":
            log.error(place, cause)
        elif kind == "skipped":
            warn_of_row(name, f"the {'column' if grid.transposed else 'row'} {{}} {cause}, and is skipped", place, log)
