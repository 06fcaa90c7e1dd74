"""Dates as people write them. The order of day and month is decided for a whole column."""

import datetime
import re
from collections.abc import Iterable

from kcdb_site_gen.model.dates import Date, Day
from kcdb_site_gen.model.problems import quoted

ORDERS = ("dmy", "mdy", "ymd")
_MONTHS = {
    name: number
    for names in (
        "january february march april may june july august september october november december",
        "januar februar märz april mai juni juli august september oktober november dezember",
        "janvier février mars avril mai juin juillet août septembre octobre novembre décembre",
    )
    for number, name in enumerate(names.split(), 1)
}
_TIME = re.compile(
    r"(?:T|,? |_)(?:\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?|\d\d? ?h(?: ?\d\d)?)(?: ?[ap]m)?"
    r"(?: ?(?:Z|UTC?|GMT|CES?T))?(?: ?[-+]\d\d(?::?\d\d)?)?",
    re.IGNORECASE,
)
_SEVERAL = re.compile(r" (?:and|to|&|-) |; | ?– ?|(?<=^\d{4})[-/](?=\d{4}$)")
_UNKNOWN = re.compile(r"\?+|x+")
_SPREADSHEET_EPOCH = datetime.date(1899, 12, 30)


def _day(year: str, month: str = "?", day: str = "?") -> Day | None:
    if not re.fullmatch(r"[0-9]{2}|[12][0-9]{3}", year) or len(month) > 4 or len(day) > 4:
        return None
    y = int(year) + (0 if len(year) == 4 else 1900 if int(year) >= 50 else 2000)
    try:
        m, d = (0 if _UNKNOWN.fullmatch(part) else int(part) for part in (month, day))
        datetime.date(y, m or 1, d or 1)
    except ValueError:
        return None
    return (y, m, d if m else 0) if 1800 <= y <= 2200 else None


def _readings(text: str, forced: bool) -> dict[str, Day | None]:
    """What one date means under each order."""
    parts = re.findall(r"[0-9]+|\?+|[^\W\d]+", re.sub(r"(?<=\d)(st|nd|rd|th)\b", "", text.lower()))
    named = [i for i, p in enumerate(parts) if len(p) > 2 and p != "jui" and any(m.startswith(p) for m in _MONTHS)]
    day = None
    if named:
        name = parts.pop(named[0])
        month = str(next(number for m, number in _MONTHS.items() if m.startswith(name)))
        if len(parts) == 1 and parts[0].isdigit() and (len(parts[0]) == 4 or int(parts[0]) > 31):
            day = _day(parts[0], month)
        elif len(parts) == 2 and len(parts[0]) == 4:
            day = _day(parts[0], month, parts[1])
        elif len(parts) in (2, 3):  # of 10-12 March, the last day
            day = _day(parts[-1], month, parts[-2])
    elif re.fullmatch(r"[1-9][0-9]{4}([.,][0-9]+)?", text):
        date = _SPREADSHEET_EPOCH + datetime.timedelta(int(parts[0]))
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
        a, b, c = parts
        readings = {"dmy": _day(c, b, a), "mdy": _day(c, a, b), "ymd": _day(a, b, c)}
        # By custom, points put the day first, and only hyphens put a short year first.
        if not forced and "." in text and readings["dmy"]:
            readings["mdy"] = None
        if not forced and "-" not in text and (readings["dmy"] or readings["mdy"]):
            readings["ymd"] = None
        return readings
    return dict.fromkeys(ORDERS, day)


def _iso(day: Day) -> str:
    return "-".join(f"{part:02}" for part in day if part)


def read_column(cells: Iterable[str], order: str | None) -> dict[str, Date | str]:
    """The date of each distinct cell, or else what is wrong with it. Of several dates, the last counts."""
    orders = [order] if order else list(ORDERS)
    decisive = ""
    parsed: dict[str, list[dict[str, Day | None]]] = {}
    dates: dict[str, Date | str] = {}
    for cell in dict.fromkeys(cells):
        pieces = _SEVERAL.split(_TIME.sub("", cell[:200]).replace("−", "-"))
        if len(pieces) == 1 and re.fullmatch(r"([0-9]{2,4}-[0-9]{2}-[0-9]{2},? ?){2,}", pieces[0]):
            pieces = pieces[0].replace(",", " ").split()
        readings = [_readings(piece.strip(), bool(order)) for piece in pieces]
        possible = [o for o in ORDERS if all(r[o] for r in readings)]
        if remaining := [o for o in orders if o in possible]:
            decisive = cell if remaining != orders else decisive
            orders, parsed[cell] = remaining, readings
        elif possible and order:
            dates[cell] = f'{quoted(cell)} is no date under date_order = "{order}"'
        elif possible:
            dates[cell] = (
                f"{quoted(cell)} and {quoted(decisive)} put day, month and year in different orders; "
                "write the column in one way, best as 1998-04-27"
            )
        else:
            dates[cell] = f"expected a date such as 1998-04-27, 27/04/1998 or 1998, found {quoted(cell)}"
    for cell, readings in parsed.items():
        days = [[day for r in readings if (day := r[o])] for o in orders]
        if all(d == days[0] for d in days):
            dates[cell] = Date(" and ".join(map(_iso, days[0])), (max(days[0]),))
        else:
            dates[cell] = Date(cell, tuple(map(max, days)))
    return dates
