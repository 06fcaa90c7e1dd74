"""Warnings about likely typing slips. Nothing is ever corrected."""

import math
import re
import unicodedata
from collections.abc import Iterable, Sequence
from statistics import median

from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.model.results import Result, Row
from kcdb_site_gen.model.site import Laboratories

_LOOK_ALIKE = str.maketrans("авекмнорстух", "abekmhopctyx")


def decimal_points(rows: Sequence[Row], log: Log) -> None:
    """A value far from the rest of its point that would agree with them, times a power of ten."""
    if len(rows) < 3:
        return
    values = [float(row.value) for row in rows]
    centre = median(values)
    spread = max(1.5 * median(abs(x - centre) for x in values), median(float(row.u) for row in rows))
    # Around zero, any value can be moved into the crowd; that is no sign of a slip.
    if abs(centre) < 4 * spread:
        return
    for row, x in zip(rows, values, strict=True):
        places = round(math.log10(centre / x)) if x / centre > 0 else 0
        is_far = abs(x - centre) > 4 * math.hypot(spread, float(row.u))
        if not places or not is_far:
            continue
        # The uncertainty may have slipped with the value, or not.
        moved, u = x * 10.0**places, float(row.u) * min(1, 10.0**places)
        if abs(moved - centre) > max(4 * math.hypot(spread, u), abs(centre) / 50):
            continue
        # Results that scatter more than their uncertainties leave room for a value that agrees with none of them.
        others = [other for other in rows if other is not row]
        agrees = any(abs(moved - float(other.value)) <= 3 * math.hypot(other.u, u) for other in others)
        is_among = float(min(other.value for other in others)) <= moved <= float(max(other.value for other in others))
        if agrees or is_among or abs(moved - centre) <= abs(centre) / 10:
            log.warn(
                row.place,
                f"the value of {row.lab}, {row.value:f}, is far from the rest, but {row.value.scaleb(places):f} "
                f"would {'agree with' if agrees else 'be near'} them: is the decimal point or the unit wrong?",
                f"decimal:{row.lab}",
            )


def ampoules(results: Iterable[Result], log: Log) -> None:
    """Rows that are averaged as one submission although they cannot be the same quantity."""
    for result in results:
        values = [row.value for row in result.rows]
        if len(values) > 1 and max(values) - min(values) > 10 * max(row.u for row in result.rows):
            log.warn(
                result.rows[1].place,
                f"the {len(values)} rows of {result.label} are averaged as ampoules of one submission, but "
                "lie more than 10 u apart",
                f"ampoules:{result.lab}",
                remedy='; if they are different measurands, add a column "point"',
            )


def _skeleton(name: str) -> str:
    """What is left of a name without all in which two spellings of it may differ."""
    unmarked = re.sub(r"(?<=\w\w) ?(?:\^\(?\w\)?|[¹²³⁴-⁹])$", "", name)  # a footnote
    text = unicodedata.normalize("NFKD", unmarked).casefold().translate(_LOOK_ALIKE)
    bare = re.sub(r"[^\w#]|_", "", re.sub(r"(?<=\d)\W+(?=\d)", "#", text))
    # A letter doubled inside an acronym, as in VNIIM and VNIM. Codes such as LAB-BA and LAB-A are left alone.
    single = re.sub(r"(?<=.)([^\W\d])\1+(?=.)", r"\1", bare)
    return single if len(single) > 3 and bare.isalpha() and not bare.startswith("lab") else bare or name


def spellings(rows: Iterable[Row], laboratories: Laboratories, log: Log) -> None:
    """Names that differ only in case, accents, punctuation, a footnote mark or a doubled letter."""
    listed = {name for lab in laboratories for name in lab.acronyms}
    first: dict[str, Row] = {}
    for row in {row.lab: row for row in rows}.values():
        other = first.setdefault(_skeleton(row.lab), row)
        if other is not row and not {row.lab, other.lab} <= listed:
            log.warn(
                row.place,
                f'"{row.lab}" and "{other.lab}" ({other.place}) count as two laboratories; '
                "are they two spellings of one?",
                f"spelling:{row.lab}",
            )
