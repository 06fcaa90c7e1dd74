"""Names as addresses, and when two names are the same."""

import re
import unicodedata
from collections.abc import Iterable
from decimal import Decimal
from functools import lru_cache

from kcdb_site_gen.model.hashes import digest

_DEVICES = re.compile(r"con|prn|aux|nul|(com|lpt)[\d¹²³]")
_LONGEST_SLUG = 120
_POINT = re.compile(r"([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d{1,2})?)\s*(\D*)")


def words(text: str) -> str:
    """The text's letters and digits in lower case, with one space before and after each run of them."""
    return re.sub(r"[\W_]+", " ", f" {unicodedata.normalize('NFC', text).lower()} ")


def slug(name: str) -> str:
    """The name in lower case, with one hyphen for each run of other characters than letters and digits.

    Where that gives no usable file name (empty, too long, a Windows device), a hash is added.
    """
    text = words(name).strip().replace(" ", "-")
    if text and len(text.encode()) <= _LONGEST_SLUG and not _DEVICES.fullmatch(text):
        return text
    return f"{text[:25].strip('-')}-{digest(name.encode())[:8]}".lstrip("-")


def fits_windows(path: str) -> bool:
    """Whether Windows can have a file of this name. Windows takes even `aux.png` for a device."""
    for part in path.split("/"):
        is_device = _DEVICES.fullmatch(part.partition(".")[0].rstrip().lower())
        if is_device or re.search(r'[<>:"\\|?*]|[. ]$', part):
            return False
    return True


def distinct(names: Iterable[str], numbered: str = "{} ({})") -> list[str]:
    """The names, with a number added to each repeated one, since an axis or a folder would merge equal names."""
    taken: dict[str, None] = {}
    for name in names:
        candidate, number = name, 1
        while candidate in taken:
            number += 1
            candidate = numbered.format(name, number)
        taken[candidate] = None
    return list(taken)


def distinct_slugs(names: Iterable[str]) -> list[str]:
    """A slug for each name. A minus sign becomes a word, so that the points −5 and 5 have different addresses."""
    return distinct((slug(re.sub(r"^[-−](?=\d)", "minus ", name)) for name in names), "{}-{}")


def point_quantity(point: str) -> tuple[Decimal, str] | None:
    """The number and the unit of a point such as `1.5 mm`, if it has that form."""
    match = _POINT.fullmatch(point.replace("−", "-"))
    return (Decimal(match[1]), match[2].replace("μ", "µ")) if match else None


def point_key(point: str | None) -> object:
    """A key that is equal for two spellings of one point, such as `1 mm` and `1.0mm`."""
    if not point:
        return None
    return point_quantity(point) or point


def spelling_in(names: Iterable[str], point: str | None) -> str | None:
    """How these names spell a point; None if it is not among them."""
    return next((name for name in names if point_key(name) == point_key(point)), None)


def each_point_once(names: Iterable[str | None]) -> list[str | None]:
    """Each point by its first spelling."""
    by_key: dict[object, str | None] = {}
    for name in names:
        by_key.setdefault(point_key(name), name)
    return list(by_key.values())


def as_markdown(text: str) -> str:
    """Markdown that shows this text as it is."""
    return re.sub(r"([\\`*_\[\]^~$&|]|<(?=\S+>)|\{(?=\{))", r"\\\1", text)


@lru_cache(maxsize=4096)
def spreadsheet_text(text: str) -> str:
    """Text that a spreadsheet will not run as a formula. The table reader takes the apostrophe off."""
    return f"'{text}" if text.lstrip("'").startswith(("=", "+", "-", "@", "\t", "\r")) else text
