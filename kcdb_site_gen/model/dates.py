"""Dates as measurement records have them: perhaps partial, perhaps readable in two ways."""

import datetime
from dataclasses import dataclass
from typing import Self

Day = tuple[int, int, int]
"""Year, month and day; 0 stands for an unknown month or day."""


def compare(a: Day, b: Day) -> int:
    """-1 if `a` is the earlier day, 1 if it is the later, and 0 if they agree in the parts that both know."""
    for part_of_a, part_of_b in zip(a, b, strict=True):
        if not (part_of_a and part_of_b):
            break
        if part_of_a != part_of_b:
            return 1 if part_of_a > part_of_b else -1
    return 0


@dataclass(frozen=True)
class Date:
    text: str
    """The date in ISO form, or as it was written if the order of day and month is not settled."""
    readings: tuple[Day, ...]
    """The day under each order of day and month that the column allows, or one day if the orders agree."""

    @classmethod
    def of(cls, day: datetime.date) -> Self:
        """The date of a day that is known in full."""
        return cls(day.isoformat()[:10], ((day.year, day.month, day.day),))

    def __str__(self) -> str:
        return self.text

    @property
    def year(self) -> int | None:
        years = {day[0] for day in self.readings}
        return years.pop() if len(years) == 1 else None

    def reading(self, index: int) -> Day:
        return self.readings[index if len(self.readings) > 1 else 0]

    def against(self, other: "Date") -> int | None:
        """The result of `compare`, or None if that depends on how the dates are read."""
        signs = {compare(a, b) for a in self.readings for b in other.readings}
        return signs.pop() if len(signs) == 1 else None
