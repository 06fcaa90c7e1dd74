"""Which rows below the header are results, and which are units, notes or sums."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from kcdb_site_gen.model.config import TableOptions
from kcdb_site_gen.model.problems import Log, quoted
from kcdb_site_gen.model.units import is_si
from kcdb_site_gen.reading.tables import headings
from kcdb_site_gen.reading.tables.columns import UNCERTAINTIES, Column, score
from kcdb_site_gen.reading.tables.grid import Grid, Line
from kcdb_site_gen.reading.tables.numbers import looks_numeric

BLANK = {"", "-", "–", "—", "n/a", "na", "n.a."}
_SUMMARY = re.compile(
    r"(arithmetic|weighted|unweighted|powermoderated)?(mean|average|avg)(value)?|median|pmm|mittelwert|moyenne|k?crv|"
    r"((keycomparison)?reference|ref|assigned|nominal|consensus)(value)?|(grand|sub)?total|sum|min(imum)?|max(imum)?|"
    r"st(andar)?d?dev(iation)?|sd|birgeratio|chisquared?|x_?r(ef)?"
)
_ADVICE = {
    ",": "put quotes around text and numbers that have commas, or use semicolons",
    " ": "part the columns with tabs or with two spaces, and put - in empty cells",
}
_SMALL_WORDS = {"of", "and", "for", "the", "de", "des", "du", "et", "la", "di", "y", "für", "und"}
_MISDELIMITED = re.compile(r"[^\s;,|]+(?: \w+)?(?:[\s;,|]+[-−]?[0-9][0-9./-]*){2,}(?:[;,|].*)?")


def with_unit_row(grid: Grid, columns: Mapping[str, Column]) -> Grid:
    """Move a row of units above or below the headings into them."""
    header, body = list(grid.header[1]), grid.body
    numeric = [columns[role] for role in ("value", *UNCERTAINTIES) if role in columns]
    units = [unit if is_si(unit.strip("/()[] ")) or unit == "%" else "" for unit in (c.of(grid.above) for c in numeric)]
    if body:
        lab, value = columns["lab"].of(body[0][1]), columns["value"].of(body[0][1])
        unnamed = lab.casefold() in {*BLANK, "unit", "units"} or lab == header[columns["lab"].index]
        if unnamed and (value == "1" or not looks_numeric(value)):
            units, body = [c.of(body[0][1]) for c in numeric], body[1:]
    for column, unit in zip(numeric, units, strict=True):
        if unit not in (*BLANK, column.heading.text):
            header[column.index] += f" {unit}" if unit[0] in "/([" else f" / {unit}"
    return replace(grid, header=(grid.header[0], header), body=body)


def _is_note(text: str) -> bool:
    """A sentence, or marked as a note. A name in capitals, however long, is not."""
    words = text.split()
    sentence = len(words) > 2 and any(word.islower() and word not in _SMALL_WORDS for word in words)
    return sentence or ":" in text or not text[0].isalnum() or headings.key(text) in ("note", "notes")


def _split_wrongly(grid: Grid, columns: Mapping[str, Column], cells: list[str]) -> bool:
    """Commas and spaces also occur inside numbers, where they shift all cells after them."""
    width = len(grid.header[1])
    optional = {columns[role].index for role in ("note", "method") if role in columns}
    short = grid.delimiter == " " and set(range(len(cells), width)) - optional
    return bool(short or (grid.delimiter in (",", " ") and any(cells[width:])))


def result_lines(grid: Grid, columns: Mapping[str, Column], options: TableOptions, log: Log) -> Iterator[Line]:
    """Nothing that might be a result is passed over in silence."""
    header = grid.header[1]
    numeric = [columns[role] for role in ("value", *UNCERTAINTIES) if role in columns]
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
            if re.match(r"# ?[^\d\s]", lab) or _SUMMARY.fullmatch(re.sub(r"\(.*\)|[ .:/-]", "", lab.lower())):
                skipped = "is not a laboratory"
            elif apart or (below and _is_note(first)):
                skipped = "has no whole result"
            elif _split_wrongly(grid, columns, cells):
                advice = _ADVICE[grid.delimiter]
                log.error(place, f"{len(cells)} cells under {len(header)} headings; {advice}")
            else:
                if after and grid.delimiter in _ADVICE and "".join([*figures, after.of(cells) or "-"]).isdigit():
                    shifted = f'column "{after.heading.text}" holds a number: was one before it split in two?'
                    log.warn(place, f"{shifted} If so, {_ADVICE[grid.delimiter]}", "split")
                yield line, cells
        elif score(cells, options) >= 2:
            if [c for c in cells if c] != [c for c in header if c]:
                log.error(place, "a second table starts here, with other headings; give it a file of its own")
                return
            log.warn(place, "the headings are repeated here; the rows below count as one table", "headings")
        elif _MISDELIMITED.fullmatch(first):
            log.error(place, f"{quoted(first)} looks like a result, but its cells are not parted like the others")
        elif first[0] == "#" or (below and _is_note(" ".join(cells).strip() if apart or first.isdigit() else first)):
            continue
        elif all(f.casefold() in BLANK for f in figures) or _is_note(first) or (below and not all(figures)):
            skipped = "has no result"
        else:
            yield line, cells  # to be refused, cell by cell
        if skipped:
            log.warn(place, f"the row {quoted(lab or first)} {skipped}, and is skipped", f"row:{(lab or first)[:40]}")
