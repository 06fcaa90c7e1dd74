"""Dates as people write them. The order of day and month is decided for a whole column."""

import datetime
import re
from collections.abc import Iterable
from functools import cache

from kcdb_site_gen.model.dates import Date, Day
from kcdb_site_gen.model.problems import quoted
from kcdb_site_gen.reading.tables.vocabulary import WORDS, folded

ORDERS = ("dmy", "mdy", "ymd")
_TIME = re.compile(
    r"(?:T|,? |_)(?:\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?|\d\d? ?h(?: ?\d\d)?)(?: ?[ap]m)?"
    r"(?: ?(?:Z|UTC?|GMT|CES?T))?(?: ?[-+]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_BETWEEN_DATES = re.compile(r" (?:and|to|&|-) |; | ?– ?|(?<=^\d{4})[-/](?=\d{4}$)")
_LIST_OF_ISO_DATES = re.compile(r"([0-9]{2,4}-[0-9]{2}-[0-9]{2},? ?){2,}")
_ISO = re.compile(r"([0-9]{4})-([0-9]{2})-([0-9]{2})")
_FILLING = re.compile(r"(?<=\d)(?:st|nd|rd|th)\b|\bde\b|[年月日]|(?<=\d) ?г\.?$")
"""What stands between the parts of a date in some languages, as in "5 de abril de 1991" or "1991年4月5日"."""
_UNKNOWN = re.compile(r"\?+|x+")
_DAY_NUMBER = re.compile(r"([1-9][0-9]{4})(?:[.,][0-9]+)?")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)

_DaysByOrder = dict[str, Day | None]


def _day(year: str, month: str = "?", day: str = "?") -> Day | None:
    """The day with these parts, or None if there is none."""
    if not re.fullmatch(r"[0-9]{2}|[12][0-9]{3}", year) or len(month) > 4 or len(day) > 4:
        return None
    y = int(year)
    if len(year) == 2:
        y += 1900 if y >= 50 else 2000
    try:
        m, d = (0 if _UNKNOWN.fullmatch(part) else int(part) for part in (month, day))
        datetime.date(y, m or 1, d or 1)
    except ValueError:
        return None
    return (y, m, d if m else 0) if 1800 <= y <= 2200 else None


@cache
def _month(word: str) -> str:
    """The number of the month whose name starts so. Empty if there is none, or several, as for the French "jui"."""
    if len(word) < 3:
        return ""
    numbers = {n % 12 + 1 for n, name in enumerate(WORDS["month"].all) if folded(name).startswith(word)}
    return str(numbers.pop()) if len(numbers) == 1 else ""


def _with_named_month(month: str, numbers: list[str]) -> Day | None:
    if len(numbers) == 1 and numbers[0].isdigit() and (len(numbers[0]) == 4 or int(numbers[0]) > 31):
        return _day(numbers[0], month)
    if len(numbers) == 2 and len(numbers[0]) == 4:
        return _day(numbers[0], month, numbers[1])
    if len(numbers) in (2, 3):  # of 10-12 March, the last day
        return _day(numbers[-1], month, numbers[-2])
    return None


def _in_each_order(text: str, parts: list[str], is_order_set: bool) -> _DaysByOrder:
    a, b, c = parts
    days = {"dmy": _day(c, b, a), "mdy": _day(c, a, b), "ymd": _day(a, b, c)}
    # By custom, points put the day first, and only hyphens put a short year first.
    if not is_order_set and "." in text and days["dmy"]:
        days["mdy"] = None
    if not is_order_set and "-" not in text and (days["dmy"] or days["mdy"]):
        days["ymd"] = None
    return days


def _days(text: str, is_order_set: bool, offset: int) -> _DaysByOrder:
    """What one date means under each order. `offset` is added to a spreadsheet's number of a day."""
    parts = re.findall(r"[0-9]+|\?+|[^\W\d]+", _FILLING.sub(" ", folded(text)))
    months = [part for part in parts if not part.isdigit() and _month(part)]
    day = None
    if months:
        parts.remove(months[0])
        day = _with_named_month(_month(months[0]), parts)
    elif number := _DAY_NUMBER.fullmatch(text):
        date = _SPREADSHEET_EPOCH + datetime.timedelta(int(number[1]) + offset)
        day = date.year, date.month, date.day
    elif re.fullmatch(r"[0-9]{8}", text):
        day = _day(text[:4], text[4:6], text[6:])
    elif re.fullmatch(r"[0-9]{4}([.,]0+)?", text):
        day = _day(parts[0])
    elif 2 <= len(parts) <= 3 and len(parts[0]) == 4:
        day = _day(*parts)
    elif len(parts) == 2 and len(parts[1]) == 4:
        day = _day(parts[1], parts[0])
    elif len(parts) == 3:
        return _in_each_order(text, parts, is_order_set)
    return dict.fromkeys(ORDERS, day)


def _dates_in(cell: str, is_order_set: bool) -> list[_DaysByOrder]:
    if iso := _ISO.fullmatch(cell):
        return [dict.fromkeys(ORDERS, _day(*iso.groups()))]
    pieces = _BETWEEN_DATES.split(_TIME.sub("", cell[:200]).replace("−", "-"))
    if len(pieces) == 1 and _LIST_OF_ISO_DATES.fullmatch(pieces[0]):
        pieces = pieces[0].replace(",", " ").split()
    return [_days(piece.strip(), is_order_set, getattr(cell, "date_offset", 0)) for piece in pieces]


def _iso(day: Day) -> str:
    return "-".join(f"{part:02}" for part in day if part)


def _date(cell: str, dates: list[_DaysByOrder], orders: list[str]) -> Date:
    """Of several dates in a cell, the last counts."""
    days_by_order = [[day for days in dates if (day := days[order])] for order in orders]
    first = days_by_order[0]
    if all(days == first for days in days_by_order):
        return Date(" and ".join(map(_iso, first)), (max(first),))
    return Date(str(cell), tuple(map(max, days_by_order)))


def read_column(cells: Iterable[str], order: str | None) -> dict[str, Date | str]:
    """The date of each distinct cell, or else what is wrong with the cell."""
    orders = [order] if order else list(ORDERS)
    decisive_cell = ""
    parsed: dict[str, list[_DaysByOrder]] = {}
    faults: dict[str, Date | str] = {}
    for cell in dict.fromkeys(cells):
        dates = _dates_in(cell, bool(order))
        possible = [o for o in ORDERS if all(days[o] for days in dates)]
        remaining = [o for o in orders if o in possible]
        if remaining:
            if remaining != orders:
                decisive_cell, orders = cell, remaining
            parsed[cell] = dates
        elif possible and order:
            faults[cell] = f'{quoted(cell)} is no date under date_order = "{order}"'
        elif possible:
            faults[cell] = (
                f"{quoted(cell)} and {quoted(decisive_cell)} put day, month and year in different orders; "
                "write the column in one way, best as 1998-04-27"
            )
        else:
            faults[cell] = f"expected a date such as 1998-04-27, 27/04/1998 or 1998, found {quoted(cell)}"
    return faults | {cell: _date(cell, dates, orders) for cell, dates in parsed.items()}
