"""What can be wrong between the files of one table, although each is sound."""

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import combinations
from pathlib import PurePath
from typing import NamedTuple

from kcdb_site_gen.model.names import point_key, words
from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.site import Laboratories

_MARK_OF_A_COPY = re.compile(
    r"(?i)( ?\(\d+\)|[ _-]+(copy|kopie|copie|copia|cópia|копия|副本|v\d+|rev\d*|revised|corrected|final|new|old))+$"
)
"""What Windows, browsers and people add to the name of a second version of a file."""


class _Delivery(NamedTuple):
    """The results of one laboratory in one file."""

    file: str
    lab: str
    rows: list[Row]

    @property
    def is_named_after_file(self) -> bool:
        return self.lab == PurePath(self.file).stem

    @property
    def is_copy(self) -> bool:
        return self.is_named_after_file and bool(_MARK_OF_A_COPY.search(self.lab))

    @property
    def figures(self) -> set[tuple[object, ...]]:
        return {(point_key(row.point), row.artefact, row.value, row.u) for row in self.rows}

    @property
    def flag_columns(self) -> tuple[bool, bool]:
        return self.rows[0].in_reference is not None, self.rows[0].in_equivalence is not None


def _deliveries(rows_by_file: Mapping[str, Sequence[Row]]) -> list[_Delivery]:
    grouped = defaultdict(list)
    for file, rows in rows_by_file.items():
        for row in rows:
            grouped[file, row.lab].append(row)
    return [_Delivery(file, lab, rows) for (file, lab), rows in grouped.items()]


def _identity(delivery: _Delivery, laboratories: Laboratories) -> str:
    """Equal for the deliveries of one laboratory, also where its name is that of a copied file."""
    name = _MARK_OF_A_COPY.sub("", delivery.lab) if delivery.is_copy else delivery.lab
    return laboratories.address(name or delivery.lab)


def _is_withdrawn(row: Row) -> bool:
    return row.in_reference is False and row.in_equivalence is False


def _repeated_row(first: _Delivery, second: _Delivery) -> Row | None:
    """A row of the second that has the point and artefact of a row of the first, and no other date."""
    earlier = defaultdict(list)
    for row in first.rows:
        if not _is_withdrawn(row):
            earlier[point_key(row.point), row.artefact, row.monitor].append(row.date)
    for row in second.rows:
        if not _is_withdrawn(row):
            for date in earlier[point_key(row.point), row.artefact, row.monitor]:
                if not date or not row.date or date.against(row.date) in (0, None):
                    return row
    return None


def _refuse_twice(first: _Delivery, second: _Delivery, what: str, log: Log) -> None:
    log.error(
        second.file,
        f"{first.file} has {what} too. Keep one of the two files: a correction replaces the earlier file",
    )


def _check_one_laboratory(first: _Delivery, second: _Delivery, log: Log) -> None:
    lab = min(first.lab, second.lab, key=len)
    if row := _repeated_row(first, second):
        _refuse_twice(first, second, f"a result of {lab}" + (f" at {row.point}" if row.point else ""), log)
    elif first.is_copy or second.is_copy:  # with other dates or points, it would pass for another laboratory
        _refuse_twice(first, second, f"results of {lab}", log)
    elif first.flag_columns != second.flag_columns:
        cause = f"only one of this file and {first.file} has the column in_reference or in_equivalence"
        log.error(second.file, f"{cause}, so it is not known which result of {lab} counts; add it to the other")


def _check_equal_figures(first: _Delivery, second: _Delivery, log: Log) -> None:
    """Two files have the same figures under different names. One result alone may be equal by chance."""
    shorter, longer = sorted((first.lab, second.lab), key=len)
    if first.is_named_after_file and second.is_named_after_file and words(longer).startswith(words(shorter)):
        _refuse_twice(first, second, f"the same results of {shorter}", log)
    elif len(first.rows) > 1:
        message = f"{second.lab} has the same figures as {first.lab} in {first.file}; is one file a copy of the other?"
        log.notice(second.file, message, f"copy:{second.lab}")


def check_repeats(rows_by_file: Mapping[str, Sequence[Row]], laboratories: Laboratories, log: Log) -> None:
    """A result that came twice would be averaged with its correction, or count as another laboratory."""
    by_laboratory, by_figures = defaultdict(list), defaultdict(list)
    for delivery in _deliveries(rows_by_file):
        by_laboratory[_identity(delivery, laboratories)].append(delivery)
        by_figures[frozenset(delivery.figures)].append(delivery)
    for deliveries in by_laboratory.values():
        for first, second in combinations(deliveries, 2):
            if first.file != second.file:
                _check_one_laboratory(first, second, log)
    for first, *others in by_figures.values():
        for second in others:
            if first.file != second.file and _identity(first, laboratories) != _identity(second, laboratories):
                _check_equal_figures(first, second, log)


def check_points(rows_by_file: Mapping[str, Sequence[Row]], log: Log) -> None:
    with_points = [file for file, rows in rows_by_file.items() if rows[0].point is not None]
    for file in rows_by_file:
        if with_points and file not in with_points:
            log.error(file, f'its results have no point, unlike those of {with_points[0]}; add a column "point"')
