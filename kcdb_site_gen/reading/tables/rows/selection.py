"""Which rows below the headings are results, and which are notes or summaries."""

import math
import re
from collections.abc import Iterable, Iterator
from typing import Literal, NamedTuple

from kcdb_site_gen.model.problems import quoted
from kcdb_site_gen.reading.cells import Line, Uncalculated, is_blank, is_faulty, letters
from kcdb_site_gen.reading.numbers import WITH_UNCERTAINTY, approximate, looks_numeric
from kcdb_site_gen.reading.tables.columns.assignment import Assignment
from kcdb_site_gen.reading.tables.columns.column import with_roles
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings.heading import FIGURES, UNCERTAINTIES
from kcdb_site_gen.reading.tables.headings.roles import COMPLETE
from kcdb_site_gen.reading.tables.layout.grid import ADDED
from kcdb_site_gen.reading.tables.rows import summaries
from kcdb_site_gen.reading.tables.rows.faults import Faults
from kcdb_site_gen.reading.tables.rows.summaries import Likelihood
from kcdb_site_gen.reading.tables.vocabulary import WORDS

ADVICE_ON_DELIMITER = {
    ",": "put quotes around text and numbers that have commas, or use semicolons",
    " ": "part the columns with tabs or with two spaces, and put - in empty cells",
}
_MISDELIMITED = re.compile(r"[^\s;,|]+(?: \w+)?(?:[\s;,|]+[-−]?[0-9][0-9./-]*){2,}(?:[;,|].*)?")


class _Verdict(NamedTuple):
    kind: Literal["result", "note", "skipped", "error", "second table"]
    """A note is passed over in silence, and a skipped row is reported."""
    cause: str = ""
    is_notice: bool = False


_RESULT, _NOTE = _Verdict("result"), _Verdict("note")


class _Position(NamedTuple):
    is_below: bool
    """Whether the row is below the last whole result."""
    is_apart: bool
    """Whether there is an empty row between that result and this row."""
    follows_gap: bool
    """Whether the row above is empty."""


def is_note(text: str) -> bool:
    """Whether a text is a sentence, or is marked as a note. A name in capitals, however long, is not."""
    words = text.split()
    is_sentence = len(words) > 2 and any(word.islower() and not WORDS["small"].has_exactly(word) for word in words)
    is_marked = not (text[0].isalnum() or re.match(r"\W{0,2}[\d.]|#\w", text))  # not -1, ≈10 or #DIV/0!
    return is_sentence or is_marked or ":" in text or WORDS["comment"].has(text)


def is_no_laboratory(name: str) -> bool:
    return summaries.of_laboratory(name) not in (Likelihood.NO, Likelihood.PERHAPS) or is_note(name)


def row_code(name: str) -> str:
    """The name under which a skipped or doubted row is acknowledged."""
    return f"row:{name[:40]}"


class RowSelector:
    """Sorts the rows of one table. Nothing that might be a result is passed over in silence."""

    def __init__(self, table: Assignment, file: TableFile, faults: Faults) -> None:
        self._table, self._grid, self._file, self._faults = table, table.grid, file, faults
        self._lab = table.columns["lab"]
        self._lab_is_pointed = self._lab.is_single_cell
        figures = [*with_roles(table.columns, FIGURES), *table.more_readings]
        self._figures = [column for column in figures if not column.is_single_cell]
        self._results: list[Line] = []
        self._follows_summary = False

    def _own_cells(self, cells: list[str]) -> list[str]:
        return cells[len(self._grid.pointed) :]

    def _name(self, cells: list[str]) -> str:
        """What a row is called: its laboratory, or else its first cell."""
        lab = "" if self._lab_is_pointed else self._lab.of(cells)
        return lab or next(filter(None, self._own_cells(cells)))

    def _is_whole(self, cells: list[str]) -> bool:
        numbers = [cell for cell in (column.of(cells) for column in self._figures) if looks_numeric(cell)]
        needed = 1 if self._table.more_readings else min(len(self._figures), 2)
        return len(numbers) >= needed

    def _largest_u(self) -> float:
        """The largest absolute uncertainty of the results so far, as it is written. Zero if they have none."""
        columns = [c for c in with_roles(self._table.columns, UNCERTAINTIES) if not c.heading.relative]
        return max((approximate(c.of(row)) or 0.0 for _, row in self._results for c in columns), default=0.0)

    def _is_statistic(self, cells: list[str]) -> bool:
        """Whether a row called N or CV is a summary, by its place and its figures."""
        value = self._table.columns["value"]
        figure = approximate(value.of(cells))
        if self._follows_summary or figure is None:
            return self._follows_summary
        values = [x for _, row in self._results if (x := approximate(value.of(row))) is not None]
        has_u = self._is_whole(cells) and (len(self._figures) > 1 or WITH_UNCERTAINTY.search(value.of(cells)))
        if has_u and values:
            margin = 3 * self._largest_u()
            if min(values) - margin <= figure <= max(values) + margin:
                return False
        return summaries.is_statistic(figure, values)

    def _as_summary(self, cells: list[str]) -> _Verdict | None:
        if self._lab_is_pointed:  # then the row's first cell may be its point
            summary = summaries.of_point(self._name(cells))
        else:
            summary = summaries.of_laboratory(self._lab.of(cells))
        if summary is Likelihood.NO or (summary is Likelihood.PERHAPS and not self._is_statistic(cells)):
            return None
        noun = "result" if self._lab_is_pointed else "laboratory"
        return _Verdict("skipped", f"is not a {noun}", is_notice=summary is not Likelihood.BY_FIRST_WORD)

    def _is_split_wrongly(self, cells: list[str]) -> bool:
        """Commas and spaces also occur inside numbers, where they shift all the cells after them."""
        grid, width = self._grid, len(self._grid.header[1])
        if grid.origins or grid.delimiter not in ADVICE_ON_DELIMITER or len(cells) == width:
            return False
        optional = {column.index for column in with_roles(self._table.columns, ("note", "method"))}
        is_short = grid.delimiter == " " and bool(set(range(len(cells), width)) - optional)
        return is_short or any(cells[width:])

    def _with_number(self, cells: list[str], position: _Position) -> _Verdict:
        if is_faulty(self._lab.of(cells)) and not position.is_apart:
            return _RESULT  # to be refused
        if position.is_below and is_note(self._name(cells)):
            return _NOTE
        if summary := self._as_summary(cells):
            return summary
        if position.is_apart:
            return _Verdict("skipped", "has no whole result")
        if self._is_split_wrongly(cells):
            counts = f"{len(self._own_cells(cells))} cells under {len(self._own_cells(self._grid.header[1]))} headings"
            return _Verdict("error", f"{counts}; {ADVICE_ON_DELIMITER[self._grid.delimiter]}")
        return _RESULT

    def _with_formulas(self, cells: list[str], figures: list[str]) -> _Verdict | None:
        """The verdict on a row with formulas that were never calculated."""
        if all(isinstance(cell, Uncalculated) for cell in cells if cell) and not self._lab.of(cells):
            return _NOTE  # sums
        if any(isinstance(cell, Uncalculated) for cell in figures):
            return self._as_summary(cells) or _RESULT
        return None

    def _without_number(self, cells: list[str], position: _Position) -> _Verdict:
        own_cells, figures = self._own_cells(cells), [column.of(cells) for column in self._figures]
        first = next(filter(None, own_cells))
        if _MISDELIMITED.fullmatch(first):
            return _Verdict(
                "error", f"{quoted(first)} looks like a result, but its cells are not parted like the others"
            )
        if verdict := self._with_formulas(cells, figures):
            return verdict
        is_comment = first[0] == "#" and not is_faulty(first)
        is_rule = not "".join(own_cells).strip("-=_ ")
        is_missed_point = self._lab_is_pointed and all(map(is_blank, figures))
        if is_comment or is_rule or is_missed_point or (position.is_below and is_note(self._name(cells))):
            return _NOTE
        is_footnote = position.is_apart or (position.is_below and first.isdigit())
        if is_footnote and (not all(figures) or is_note(" ".join(figures))):
            return _NOTE
        if all(map(is_blank, figures)) or is_note(first) or (position.is_below and not all(figures)):
            return _Verdict("skipped", "has no result")
        if position.follows_gap and len(set(figures)) > 1 and all(figures) and not any(map(is_faulty, figures)):
            return _Verdict("second table")
        return _RESULT  # to be refused, cell by cell

    def _verdict(self, cells: list[str], position: _Position) -> _Verdict:
        for column in self._figures:
            if looks_numeric(column.of(cells)):
                return self._with_number(cells, position)
        if self._file.recognizer.score(self._own_cells(cells)) >= COMPLETE - 1:
            return _Verdict("second table")
        return self._without_number(cells, position)

    def _positions(self) -> Iterator[tuple[Line, _Position]]:
        body = self._grid.body
        last_result = next((number for number, cells in reversed(body) if self._is_whole(cells)), math.inf)
        previous, is_apart = self._grid.header[0], False
        for line in body:
            follows_gap, is_below = line[0] > previous + 1, line[0] > last_result
            previous, is_apart = line[0], is_below and (is_apart or follows_gap)
            yield line, _Position(is_below, is_apart, follows_gap)

    def _repeats_headings(self, cells: list[str]) -> bool:
        def in_sheet(row: list[str]) -> list[str]:
            return [cell for index, cell in enumerate(row) if cell and self._grid.origin(index) != ADDED]

        return in_sheet(cells) == in_sheet(self._grid.header[1])

    def _advice_on_range(self) -> str:
        """The setting that would read only the results so far."""
        grid = self._grid
        if grid.origins or not self._results:
            return "give it a file of its own, or set range to the table that is wanted"
        left, right = (letters(grid.origin(index)) for index in (len(grid.pointed), len(grid.header[1]) - 1))
        return f'to read only the table above, set range = "{left}{grid.header[0] or 1}:{right}{self._results[-1][0]}"'

    def _report(self, name: str, message: str, place: str, is_notice: bool) -> None:
        report = self._file.log.notice if is_notice else self._file.log.warn
        report(place, message, row_code(name))

    def _label_is_summary(self) -> bool:
        """With laboratories across the top, a group of columns may be headed "Mean"."""
        grid = self._grid
        if not grid.body or self._lab_is_pointed or grid.origin(self._lab.index) != ADDED:
            return False
        name = self._lab.of(grid.body[0][1])
        summary = summaries.of_laboratory(name)
        if summary in (Likelihood.NO, Likelihood.PERHAPS):
            return False
        message = f"{quoted(name)} is not a laboratory, and its columns are skipped"
        self._report(name, message, grid.name, summary is not Likelihood.BY_FIRST_WORD)
        return True

    def _without_summary_points(self, lines: Iterable[Line]) -> Iterator[Line]:
        """With groups of columns, a mean over the points stands where a point would."""
        grid = self._grid
        for number, cells in lines:
            for column in self._table.point:
                name = column.of(cells)
                summary = summaries.of_point(name)
                if summary is not Likelihood.NO:
                    place = grid.name if grid.origin(column.index) == ADDED else grid.place(number)
                    message = f"{quoted(name)} is not a point, and is skipped; if it is one, rename it"
                    self._report(name, message, place, summary is not Likelihood.BY_FIRST_WORD)
                    break
            else:
                yield number, cells

    def result_lines(self) -> list[Line]:
        grid, log = self._grid, self._file.log
        if not self._figures:  # a form, whose one row is made of single cells
            return grid.body
        if self._label_is_summary():
            return []
        for line, position in self._positions():
            number, cells = line
            verdict = self._verdict(cells, position)
            if verdict.kind == "result":
                self._results.append(line)
                self._follows_summary = False
            elif verdict.kind == "error":
                self._faults.add_message(grid.place(number), verdict.cause)
            elif verdict.kind == "skipped":
                name, noun = self._name(cells), "column" if grid.transposed else "row"
                message = f"the {noun} {quoted(name)} {verdict.cause}, and is skipped"
                self._report(name, message, grid.place(number), verdict.is_notice)
                self._follows_summary = summaries.of_laboratory(name) is not Likelihood.NO
            elif verdict.kind == "second table" and self._repeats_headings(cells):
                message = "the headings are repeated here; the rows below count as one table"
                log.warn(grid.place(number), message, "headings", remedy=f"; {self._advice_on_range()}")
            elif verdict.kind == "second table":
                message = f"a second table starts here, with other headings; {self._advice_on_range()}"
                self._faults.add_message(grid.place(number), message)
                break
        return list(self._without_summary_points(self._results)) if grid.label else self._results
