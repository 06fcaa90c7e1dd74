"""Which rows below the header are results, and which are units, notes or sums."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from kcdb_site_gen.model.config import TableOptions
from kcdb_site_gen.model.problems import ContentError, Log, quoted
from kcdb_site_gen.model.units import is_si
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables import headings
from kcdb_site_gen.reading.tables.columns import UNCERTAINTIES, Column, score
from kcdb_site_gen.reading.tables.grid import Grid, Line

BLANK = {"", "-", "–", "—", "n/a", "na", "n.a."}
_NO_LABORATORY = re.compile(
    r".*\b(mean|average|avg|median|pmm|mittelwert|moyenne|[ks]?crv|(reference|ref|assigned|consensus)\W+value)\b.*"
    r"|(reference|ref|rv|nominal( value)?|consensus|(grand |sub)?total|sum|min(imum)?|max(imum)?|sd|x_?r(ef)?"
    r"|st(andar)?d?\W*dev(iation)?|birge ratio|chi.squared?)\W*(\(.*\))?"
    r"|(see |\w+: |# ?[^\d\s]).*",
    re.IGNORECASE,
)
_QUALIFIES = re.compile(r"%|‰|ppm|1|°C|10\^?[-−⁻].*|k ?= ?\d.*|(rel|abs|exp|stand)[a-z.]*( ?\(?%\)?)?", re.IGNORECASE)
_ADVICE = {
    ",": "put quotes around text and numbers that have commas, or use semicolons",
    " ": "part the columns with tabs or with two spaces, and put - in empty cells",
}
_SMALL_WORDS = {"of", "and", "for", "the", "de", "des", "du", "et", "la", "di", "y", "für", "und"}
_MISDELIMITED = re.compile(r"[^\s;,|]+(?: \w+)?(?:[\s;,|]+[-−]?[0-9][0-9./-]*){2,}(?:[;,|].*)?")


def _is_unit(cell: str) -> bool:
    bare = re.sub(r"^[(\[](.*)[)\]]$", r"\1", cell.lstrip("/ "))
    return is_si(bare) or bool(_QUALIFIES.fullmatch(bare))


def _numeric(columns: Mapping[str, Column]) -> list[Column]:
    return [columns[role] for role in ("value", *UNCERTAINTIES) if role in columns]


def with_unit_row(grid: Grid, columns: Mapping[str, Column]) -> Grid:
    """Move a row of units above or below the headings into them. One above must hold nothing else."""
    header, body, lab = list(grid.header[1]), grid.body, columns["lab"]
    numeric = sorted(_numeric(columns), key=lambda c: c.index)
    rows, unnamed = [], {*BLANK, "unit", "units", lab.heading.text.casefold()}
    above = [column.of(grid.above) for column in numeric]
    others = {cell.casefold() for cell in grid.above if cell not in above}
    if others <= unnamed and all(map(_is_unit, filter(None, above))):
        rows.append(above)
    line, cells = body[0] if body else (0, [])
    if grid.delimiter == " " and cells and all(_is_unit(cell) and not cell.isdigit() for cell in cells):
        if len(cells) != len(numeric):  # spaces do not show empty cells
            raise ContentError("it is not clear whose units these are; put them in the headings", grid.place(line))
        rows, body = [*rows, cells], body[1:]
    elif cells and lab.of(cells).casefold() in unnamed:
        value = columns["value"].of(cells)
        if _is_unit(value) or not looks_numeric(value):
            rows, body = [*rows, [column.of(cells) for column in numeric]], body[1:]
    for units in rows:
        for column, unit in zip(numeric, units, strict=True):
            if unit not in (*BLANK, column.heading.text) and unit.strip("/()[] ") != column.heading.unit:
                header[column.index] += f" {unit}" if unit[0] in "/([" else f" [{unit}]"
    return replace(grid, header=(grid.header[0], header), body=body)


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
    return bool(short or (grid.delimiter in _ADVICE and any(cells[width:])))


def result_lines(grid: Grid, columns: Mapping[str, Column], options: TableOptions, log: Log) -> Iterator[Line]:
    """Nothing that might be a result is passed over in silence."""
    header, numeric = grid.header[1], _numeric(columns)
    needed = min(len(numeric), 2)
    complete = (n for n, cells in reversed(grid.body) if sum(looks_numeric(c.of(cells)) for c in numeric) >= needed)
    last_result, previous, apart = next(complete, math.inf), grid.header[0], False
    after = next((c for c in map(columns.get, ("note", "method")) if c and c.index == numeric[-1].index + 1), None)
    for line, cells in grid.body:
        place, lab, first = grid.place(line), columns["lab"].of(cells), next(filter(None, cells))
        figures = [column.of(cells) for column in numeric]
        has_number, below = any(map(looks_numeric, figures)), line > last_result
        apart, previous = below and (apart or line > previous + 1), line
        skipped = ""
        if has_number:
            if below and _is_note(lab or first):
                continue
            if _NO_LABORATORY.fullmatch(lab):
                skipped = "is not a laboratory"
            elif apart:
                skipped = "has no whole result"
            elif _split_wrongly(grid, columns, cells):
                advice = _ADVICE[grid.delimiter]
                log.error(place, f"{len(cells)} cells under {len(header)} headings; {advice}")
            else:
                if after and grid.delimiter in _ADVICE and "".join([*figures, after.of(cells) or "-"]).isdigit():
                    shifted = f'column "{after.heading.text}" holds a number: was one before it split in two?'
                    log.warn(place, f"{shifted} If so, {_ADVICE[grid.delimiter]}", "split")
                    after = None  # once is enough
                yield line, cells
        elif score(cells, options) >= 2:
            if [c for c in cells if c] != [c for c in header if c]:
                log.error(place, "a second table starts here, with other headings; give it a file of its own")
                return
            log.warn(place, "the headings are repeated here; the rows below count as one table", "headings")
        elif _MISDELIMITED.fullmatch(first):
            log.error(place, f"{quoted(first)} looks like a result, but its cells are not parted like the others")
        elif first[0] == "#" or not "".join(cells).strip("-=_ ") or (below and _is_note(lab or first)):
            continue
        elif (apart or (below and first.isdigit())) and (not all(figures) or _is_note(" ".join(figures))):
            continue  # a note, or at most a name without a result
        elif all(f.casefold() in BLANK for f in figures) or _is_note(first) or (below and not all(figures)):
            skipped = "has no result"
        else:
            yield line, cells  # to be refused, cell by cell
        if skipped:
            log.warn(place, f"the row {quoted(lab or first)} {skipped}, and is skipped", f"row:{(lab or first)[:40]}")
