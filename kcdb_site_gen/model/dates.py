"""Dates as measurement records have them: perhaps partial, perhaps readable in two ways."""

from dataclasses import dataclass

Day = tuple[int, int, int]
"""Year, month and day; 0 stands for an unknown month or day."""


def compare(a: Day, b: Day) -> int:
    """-1, 0 or 1, by the parts that both know."""
    for p, q in zip(a, b, strict=True):
        if not (p and q):
            break
        if p != q:
            return 1 if p > q else -1
    return 0


@dataclass(frozen=True)
class Date:
    text: str
    """ISO where the reading is settled, and otherwise as written."""
    readings: tuple[Day, ...]
    """One for each order of day and month that the column allows; one alone if they agree."""

    @property
    def year(self) -> int | None:
        years = {day[0] for day in self.readings}
        return years.pop() if len(years) == 1 else None

    def reading(self, index: int) -> Day:
        return self.readings[index if len(self.readings) > 1 else 0]

    def against(self, other: "Date") -> int | None:
        """As `compare`, or None if that depends on how the dates are read."""
        signs = {compare(a, b) for a in self.readings for b in other.readings}
        return signs.pop() if len(signs) == 1 else None
