"""The errors in a file's rows, gathered so that one cause gives one message."""

import re
from dataclasses import dataclass, field

from kcdb_site_gen.model.problems import ContentError, Log, Problem, count
from kcdb_site_gen.reading.numbers import SettingNeeded
from kcdb_site_gen.reading.tables.columns.column import CellError

_LISTED = 3
"""Up to this many cells with one kind of fault are each named, since each must be mended by itself."""
_PARTICULARS = re.compile(r'"[^"]*"|\d+')


@dataclass
class _Cause:
    has_one_remedy: bool
    """Whether one setting or heading mends all the places."""
    first_problems: list[Problem] = field(default_factory=list)
    times: int = 0


class Faults:
    def __init__(self) -> None:
        self._causes: dict[tuple[str, str], _Cause] = {}
        self.total = 0

    def _add(self, problem: Problem, role: str, cause_text: str, has_one_remedy: bool) -> None:
        cause = self._causes.setdefault((role, _PARTICULARS.sub("", cause_text)), _Cause(has_one_remedy))
        if problem in cause.first_problems and not has_one_remedy:
            return  # a cell beside several groups of columns
        if cause.times < _LISTED:
            cause.first_problems.append(problem)
        cause.times += 1

    def add_message(self, place: str, message: str) -> None:
        self.total += 1
        self._add(Problem(place, message), "", message, has_one_remedy=False)

    def add(self, place: str, error: ContentError, in_heading: bool = False) -> None:
        """`in_heading` says that the error is one of the headings, which is met again with each result."""
        self.total += 1
        cause = error.cause if isinstance(error, CellError) else error
        has_one_remedy = in_heading or isinstance(cause, SettingNeeded)
        role = str(error.column.heading.role) if isinstance(error, CellError) and not has_one_remedy else ""
        self._add(Problem(place, str(error)), role, str(cause), has_one_remedy)

    def report(self, log: Log) -> None:
        for cause in self._causes.values():
            first = cause.first_problems[0]
            if cause.times > 1 and cause.has_one_remedy:
                log.error(first.place, f"{first.message} (this concerns {count(cause.times, 'result')})")
            elif cause.times > _LISTED:
                others = ", ".join(problem.place for problem in cause.first_problems[1:])
                log.error(first.place, f"{first.message} (the first of {cause.times} such faults; next: {others})")
            else:
                log.extend(cause.first_problems)
