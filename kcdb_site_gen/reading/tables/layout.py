"""Which rows below the header are results, and which are units, notes or sums."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import replace

from kcdb_site_gen.model.config import TableOptions
from kcdb_site_gen.model.problems import Log, quoted
from kcdb_site_gen.reading.tables import headings
from kcdb_site_gen.reading.tables.columns import UNCERTAINTIES, Column, score
from kcdb_site_gen.reading.tables.grid import Grid, Line
from kcdb_site_gen.reading.tables.numbers import looks_numeric

BLANK = {"", "-", "–", "—", "n/a", "na", "n.a."}
_SUMMARY = re.compile(
    r"(arithmetic|weighted|unweighted|powermoderated)?(mean|average)(value)?|median|kcrv|crv|xr|xref|"
    r"(keycomparison)?referencevalue|consensus(value)?|(grand|sub)?total|sum|st(andar)?ddev(iation)?|stdev"
)
_MISDELIMITED = re.compile(r"[^\s;,|]+(?: \w+)?(?:[\s;,|]+[-−]?[0-9][0-9./-]*){2,}(?:[;,|].*)?")


def with_unit_row(grid: Grid, columns: Mapping[str, Column]) -> Grid:
    """Move a row of units under the headings into them."""
    if not grid.body or "lab" not in columns or "value" not in columns:
        return grid
    cells, header = grid.body[0][1], list(grid.header[1])
    lab, value = columns["lab"].of(cells), columns["value"].of(cells)
    if (lab.casefold() not in {*BLANK, "unit", "units"} and lab != header[columns["lab"].index]) or (
        looks_numeric(value) and value != "1"
    ):
        return grid
    for role in {"value", *UNCERTAINTIES} & columns.keys():
        column = columns[role]
        if (unit := column.of(cells)) not in (*BLANK, column.heading.text):
            header[column.index] += f" {unit}" if unit[0] in "/([" else f" / {unit}"
    return replace(grid, header=(grid.header[0], header), body=grid.body[1:])


def _is_prose(text: str) -> bool:
    return len(text.split()) > 2 or ":" in text or not text[0].isalnum() or headings.key(text) in ("note", "notes")


def result_lines(grid: Grid, columns: Mapping[str, Column], options: TableOptions, log: Log) -> Iterator[Line]:
    """Nothing that might be a result is passed over in silence."""
    header = grid.header[1]
    numeric = [columns[role] for role in ("value", *UNCERTAINTIES) if role in columns]
    last_result = max((n for n, cells in grid.body if looks_numeric(columns["value"].of(cells))), default=0)
    optional = {columns[role].index for role in ("note", "method") if role in columns}
    for line, cells in grid.body:
        place, lab = grid.place(line), columns["lab"].of(cells)
        figures = [column.of(cells) for column in numeric]
        first = next(filter(None, cells))
        if any(map(looks_numeric, figures)) and not (first[0] == "#" and " " in first):
            short = grid.delimiter == " " and set(range(len(cells), len(header))) - optional
            if line > last_result and len(first.split()) > 3:
                continue
            if _SUMMARY.fullmatch(headings.key(lab)):
                log.warn(place, f"the row {quoted(lab)} is not a laboratory, and is skipped", f"row:{lab}")
            elif short or (grid.delimiter in (",", " ") and any(cells[len(header) :])):
                advice = "put quotes around text with commas and around decimal commas, or use semicolons"
                if grid.delimiter == " ":
                    advice = "part the columns with tabs or with two spaces, and put - in empty cells"
                log.error(place, f"{len(cells)} cells under {len(header)} headings; {advice}")
            else:
                yield line, cells
        elif score(cells, options) >= 2:
            if [c for c in cells if c] != [c for c in header if c]:
                log.error(place, "a second table starts here, with other headings; give it a file of its own")
                return
            log.warn(place, "the headings are repeated here; the rows below count as one table", "headings")
        elif _MISDELIMITED.fullmatch(first):
            log.error(place, f"{quoted(first)} looks like a result, but its cells are not parted like the others")
        elif first[0] == "#" or (line > last_result and _is_prose(first)):
            continue
        elif all(figure.casefold() in BLANK for figure in figures) or _is_prose(first):
            name = lab or first
            log.warn(place, f"the row {quoted(name)} has no result, and is skipped", f"row:{name[:40]}")
        else:
            yield line, cells
