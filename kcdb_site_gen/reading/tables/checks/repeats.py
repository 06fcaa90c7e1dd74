"""Checks for an unread column that tells the rows of one laboratory apart, which then should not be merged."""

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from statistics import fmean, median, pstdev
from typing import Literal

from kcdb_site_gen.model.problems import listing, quoted
from kcdb_site_gen.model.units import is_unit, power_between
from kcdb_site_gen.reading.numbers import approximate
from kcdb_site_gen.reading.tables.checks.reading import Doubt, TableReading, UnreadColumn, notice, warning
from kcdb_site_gen.reading.tables.rows.table import SourceResult
from kcdb_site_gen.reading.tables.vocabulary import WORDS

_ADDRESS_OR_DATE = re.compile(r"\S+@\S+|https?://\S+|\d{4}-\d\d-\d\d.*")
_SENTENCE = re.compile(r"(\S+ ){4,}\S+")
_MEASURED = re.compile(r"[-−+]?\d+([.,]\d+)?([eE][-+]?\d+)?( ?\(\d+\))?( \S+)?")
_FAR = 10
"""Rows that are more than this many u apart cannot be the same quantity."""

_Series = list[SourceResult]
"""The rows of one laboratory that would be averaged, or of which the latest would be taken."""
_Level = Literal["warning", "notice", None]


def _repeated_rows(reading: TableReading) -> list[_Series]:
    every_series = []
    for results in reading.by_point:
        flagged = {result.row.lab for result in results if result.row.in_reference}
        by_key = defaultdict(list)
        for result in results:
            row = result.row
            is_passed_over = row.in_reference is False and (row.in_equivalence is False or row.lab in flagged)
            if row.in_equivalence or not is_passed_over:
                by_key[row.lab, row.artefact, row.in_reference, row.in_equivalence, row.linked_comparison].append(
                    result
                )
        every_series += [series for series in by_key.values() if len(series) > 1]
    return every_series


def _is_far_apart(series: _Series) -> bool:
    values = [result.row.value for result in series]
    return max(values) - min(values) > _FAR * max(result.row.u for result in series)


@dataclass
class _Parting:
    """An unread column, with the series in which its cells differ."""

    column: UnreadColumn
    series: list[_Series]
    reading: TableReading

    @cached_property
    def _entries(self) -> list[frozenset[str]]:
        return [frozenset(map(self.column.of, series)) for series in self.series]

    @cached_property
    def _cells(self) -> list[str]:
        return [self.column.of(result) for result in self.reading.results]

    @cached_property
    def _filled(self) -> set[str]:
        return set(self._cells) - {""}

    def _mentions(self, topic: str) -> bool:
        return WORDS[topic].occur_in(self.column.heading.text)

    @property
    def is_shared(self) -> bool:
        """Whether the same entries come again with the next laboratory, as levels and elements do."""
        by_lab = {(series[0].row.lab, entries) for series, entries in zip(self.series, self._entries, strict=True)}
        return 2 * len(set(self._entries)) <= len(by_lab)

    @cached_property
    def can_name_points(self) -> bool:
        """Whether most of the entries belong to several laboratories. If not, each row would be a point."""
        labs = defaultdict(set)
        for result, cell in zip(self.reading.results, self._cells, strict=True):
            labs[cell].add(result.row.lab)
        is_one_lab = len(set().union(*labs.values())) == 1
        return is_one_lab or 2 * sum(len(names) > 1 for names in labs.values()) > len(labs)

    @cached_property
    def are_measurements(self) -> bool:
        may_be_codes = "".join(self._filled).isdigit() and not is_unit(self.column.heading.unit)
        return all(map(_MEASURED.fullmatch, self._filled)) and not may_be_codes

    @property
    def _says_nothing_of_the_measurand(self) -> bool:
        heading = self.column.heading
        if heading.role or heading.part or WORDS["score"].has(heading.name):
            return True
        if self._mentions("submission") or self._mentions("comment"):
            return True
        if all(map(_ADDRESS_OR_DATE.fullmatch, self._filled)):
            return True
        counts_rows = len(self._filled) == len(self._cells) and all(map(str.isdigit, self._filled))
        return counts_rows and (not heading.text or WORDS["row_number"].has(heading.text))

    @cached_property
    def _differs_widely(self) -> bool:
        """Whether measured conditions differ within a laboratory by far more than they do between laboratories."""
        figures = [[approximate(cell) for cell in entries] for entries in self._entries]
        numbers = [[x for x in row if x is not None] for row in figures]
        if not any(numbers):
            return False
        lows, highs = [min(row) for row in numbers if row], [max(row) for row in numbers if row]
        gap, size = fmean(highs) - fmean(lows), max(map(abs, lows + highs))
        if len(lows) > 1 and gap > 10 * max(pstdev(lows), pstdev(highs)) and gap > size / 50:
            return True
        # Around zero, as for a correction, any difference is wide. So the other rows must show what is usual.
        every = [x for x in map(approximate, self._cells) if x is not None]
        usual = median(every)
        scatter = 0.0 if self._is_a_condition else median(abs(x - usual) for x in every)
        return any(high - low > max(size / 2, 20 * scatter) for low, high in zip(lows, highs, strict=True))

    @cached_property
    def _is_a_condition(self) -> bool:
        """Whether the heading names a condition, or has a unit that the results cannot be in."""
        unit = self.column.heading.unit
        return self._mentions("condition") or (is_unit(unit) and power_between(unit, self.series[0][0].unit) is None)

    @cached_property
    def level(self) -> _Level:
        far = [_is_far_apart(series) for series in self.series]
        is_free_text = self.column.is_text or self._mentions("comment")
        if is_free_text and self.is_shared and all(far):
            return "warning"
        if self._says_nothing_of_the_measurand:
            return None
        if any(far):
            # A laboratory's latest result may well be far from one that it made years before, with other means.
            are_averaged = any(len({r.row.date for r in series}) < len(series) for series in self.series)
            return "warning" if self.is_shared or are_averaged or self._mentions("measurand") else "notice"
        recurs = 2 * len(set(self._entries)) <= len(self.series)
        if self._is_a_condition and self.are_measurements and self._differs_widely:
            # The very same figures at every laboratory are settings, such as frequencies.
            return "warning" if recurs and not self._mentions("repeat") else "notice"
        if self._mentions("equipment"):
            return "notice" if self.is_shared else None
        if self._mentions("measurand"):
            may_name_bottles = self._mentions("repeat") or self._mentions("item")
            return "warning" if self.can_name_points and not may_name_bottles else "notice"
        if self._mentions("repeat"):
            return None
        if self.are_measurements:
            return "notice" if self._differs_widely else None
        return None if not recurs and all(map(_SENTENCE.fullmatch, self._filled)) else "notice"


def _without_readings(partings: Sequence[_Parting], every_series: Sequence[_Series]) -> list[_Parting]:
    """The columns without those of measured figures that part the rows no further than the others do."""

    def parts(chosen: Sequence[_Parting]) -> int:
        return sum(len({tuple(p.column.of(r) for p in chosen) for r in series}) for series in every_series)

    chosen: list[_Parting] = []
    for parting in sorted(partings, key=lambda parting: (parting.are_measurements, parts([parting]))):
        if not parting.are_measurements or parts([*chosen, parting]) > parts(chosen):
            chosen.append(parting)
    return [parting for parting in partings if parting in chosen]


def _advice_on_points(columns: Sequence[UnreadColumn], result: SourceResult) -> str:
    if not all(column.heading.text for column in columns):
        return 'head it "point"'
    names = [quoted(column.heading.text) for column in result.table.point if column.heading.text]
    names += [column.name for column in columns]
    return f"set columns.point = {names[0] if len(names) == 1 else '[' + ', '.join(names) + ']'}"


def _message(columns: Sequence[UnreadColumn], series: _Series) -> str:
    cells = dict.fromkeys(", ".join(column.of(result) for column in columns) for result in series)
    lab = series[0].row.lab
    if len(columns) > 1:
        subject = f"the columns {listing(column.name for column in columns)} are ignored, but tell"
    else:
        subject = f"column {columns[0].name} is {'only text' if columns[0].is_text else 'ignored'}, but tells"
    return f"{subject} the rows of {lab} apart ({listing(map(quoted, cells), 4)})"


def column_that_tells_rows_apart(reading: TableReading) -> Iterator[Doubt]:
    every_series = _repeated_rows(reading) if reading.unread_columns else []
    partings = []
    for column in reading.unread_columns:
        parted = [series for series in every_series if len(set(map(column.of, series))) > 1]
        if parted:
            partings.append(_Parting(column, parted, reading))
    doubted = [parting for parting in partings if parting.level]
    if not doubted:
        return
    level = warning if any(parting.level == "warning" for parting in doubted) else notice
    of_points = _without_readings([parting for parting in doubted if parting.can_name_points], every_series)
    named = of_points or doubted[:1]
    columns, series = [parting.column for parting in named], named[0].series[0]
    if of_points:
        remedy = f"{_advice_on_points(columns, series[1])}, and if travelling standards, columns.artefact"
    else:
        remedy = 'add a column "point" that has the same names for all the laboratories'
    message = f"{_message(columns, series)}, which are averaged or replace each other"
    yield level(series[1].row.place, message, columns[0].code, f"if they are different measurands, {remedy}")


def _parts_readings(column: UnreadColumn, readings: Sequence[SourceResult]) -> bool:
    by_cell = defaultdict(list)
    for reading in readings:
        by_cell[column.of(reading)].append(float(reading.row.value))
    if len(by_cell) < 2:
        return False
    means = [fmean(values) for values in by_cell.values()]
    scatters = [max(values) - min(values) for values in by_cell.values() if len(values) > 1]
    is_far = 2 * len(scatters) > len(by_cell) and max(means) - min(means) > _FAR / 2 * max(scatters)
    return is_far or WORDS["measurand"].occur_in(column.heading.text)


def column_that_tells_readings_apart(reading: TableReading) -> Iterator[Doubt]:
    """Readings that are made one result, although a column sorts them into groups that lie far apart."""
    means = [result for result in reading.results if result.readings]
    for column in reading.unread_columns if means else ():
        parted = [result for result in means if _parts_readings(column, result.readings)]
        if 2 * len(parted) > len(means):
            first = parted[0]
            message = f"{_message([column], list(first.readings))}, which are made one mean"
            remedy = _advice_on_points([column], first)
            yield warning(first.row.place, message, column.code, f"if they are different measurands, {remedy}")
