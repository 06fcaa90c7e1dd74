"""Numbers as people write them. The decimal mark is decided for a whole table."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from decimal import Decimal
from typing import NamedTuple

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.reading.cells import Native, described, require_sound


class WrittenNumber(NamedTuple):
    """A number in a cell, with the uncertainty and the unit that stand in the same cell."""

    value: Decimal
    u: Decimal | None = None
    unit: str = ""
    """Whatever follows the number after a space, or `%`."""


class SettingNeeded(ContentError):
    """A cell cannot be read until a setting or a heading says how. One change mends all such cells."""


_DIGITS = r"[0-9.,](?:[0-9.,']| (?=[0-9]))*"
_POWER = r"(?:[eEdD](?P<e>[-+]?[0-9]{1,3})| ?[×x*·⋅] ?10\^?(?P<ten>[-+]?[0-9]{1,3}))?"
_CONCISE = re.compile(
    rf"(?P<sign>[-+]?) ?(?P<value>{_DIGITS})(?: ?\( ?(?P<u>{_DIGITS}) ?\))?{_POWER}"
    r"(?: ?(?P<percent>%)| (?P<unit>[^\d\s].*))?"
)
_BRACKETED = re.compile(rf"\((?P<inner>.+)\){_POWER}(?: ?(?P<unit>.+))?")
_WITH_POWER = re.compile(rf" ?[-+]?({_DIGITS})(?:[eEdD]| ?[×x*·⋅] ?10)[-+^0-9]")
_PLAIN = re.compile(r"-?[0-9]{1,30}(?:\.(?:[0-9]{1,2}|[0-9]{4,30}))?")
_WITH_POINT = re.compile(r"-?[0-9]{1,30}\.[0-9]{3}")
_AMBIGUOUS = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
"""A number such as 5,076, whose mark may part decimals or thousands."""
_SPLIT_OFF = re.compile("0[0-9]{2}")
_START_OF_NUMBER = re.compile(r"[-+(±<>~ ]*[.,]?[0-9]")
_RUN_OF_DIGITS = re.compile(_DIGITS)
_SUPERSCRIPT = re.compile("10(?=[⁻⁺⁰¹²³⁴-⁹])")
_DASHES = str.maketrans("−–—‐‑‒’", "------'")
_LONGEST = 200
WITH_UNCERTAINTY = re.compile(r"\d ?(?:\( ?\d|±|\+/-)")
"""Found in a cell such as 10.1(2) or 10.1 ± 0.2."""


def _normal(cell: str) -> str:
    if not cell.isascii():
        # Raised digits are an exponent after 10, and otherwise a footnote: never more digits.
        cell = re.sub(r"(?<=[0-9)])(?=[⁰¹²³⁴-⁹])", "^", _SUPERSCRIPT.sub("10^", cell))
        cell = unicodedata.normalize("NFKC", cell).translate(_DASHES)
    return cell.replace("+/-", "±").replace("+-", "±")


def looks_numeric(cell: str) -> bool:
    """Whether a cell starts as a number does."""
    return "0" <= cell[:1] <= "9" or bool(_START_OF_NUMBER.match(_normal(cell)))


def is_figure(cell: str) -> bool:
    """Whether a cell is a number without any word. A heading such as "10 V" or "2u" is not."""
    return looks_numeric(cell) and not re.search(r"[^\W\deE]", cell)


def _mark_shown(digits: str) -> str | None:
    """The decimal mark, if these digits alone prove it."""
    marks = [character for character in digits if character in ".,"]
    if not marks or _AMBIGUOUS.fullmatch(digits):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return marks[-1]


def _runs_of_digits(cells: Iterable[str]) -> set[str]:
    texts = {cell for cell in cells if not isinstance(cell, Native) and len(cell) < _LONGEST}
    runs = _RUN_OF_DIGITS.findall("\n".join(map(_normal, texts)))
    return {run.strip(".,") if run[-1] in ".," else run for run in runs}


def _mark_of_column(runs: set[str], proven: set[str], delimiter: str) -> str | None:
    """The mark for a column's ambiguous numbers, given the marks that the table's other numbers prove."""
    used = {run[-4] for run in runs if _AMBIGUOUS.fullmatch(run)}
    if not proven:
        # A point is taken at its word, except among semicolons, where decimal commas are the custom.
        return "." if used == {"."} and delimiter != ";" else None
    if len(proven) > 1:
        return None
    (mark,) = proven
    if used <= proven:
        return mark
    # The other mark parts thousands only where a cell such as 1,234.5 shows it.
    grouped = any(re.match(r"[1-9][0-9]{0,2}[.,][0-9]{3}[.,]", run) for run in runs)
    ungrouped = any(re.match(r"[0-9]{4}", run) for run in runs)
    return mark if grouped and not ungrouped else None


def decimal_marks(columns: Sequence[Sequence[str]], delimiter: str, setting: str | None) -> list[str | None]:
    """For each column, the decimal mark by which to read a number such as 5,076; None if nothing tells."""
    if setting:
        return [setting] * len(columns)
    runs_by_column = [_runs_of_digits(column) for column in columns]
    proven = {mark for runs in runs_by_column for mark in map(_mark_shown, runs) if mark}
    return [_mark_of_column(runs, proven, delimiter) for runs in runs_by_column]


def _decimal(digits: str, mark: str | None, strict: bool) -> Decimal | None:
    if _AMBIGUOUS.fullmatch(digits) and mark is None:
        raise SettingNeeded(
            f'{quoted(digits)} may have a decimal mark or a thousands separator; set decimal = "." or ","'
        )
    if not strict:
        mark = _mark_shown(digits) or mark
    whole, _, fraction = digits.partition(mark or ".")
    separator = r"[ '.]" if mark == "," else r"[ ',]"
    if (
        re.fullmatch(rf"[0-9]*|[1-9][0-9]{{0,2}}({separator})[0-9]{{3}}(\1[0-9]{{3}})*", whole)
        and re.fullmatch(r"[0-9]*|([0-9]{3} )+[0-9]{1,4}", fraction)
        and (whole or fraction)
    ):
        return Decimal(re.sub(separator, "", whole) + "." + fraction.replace(" ", ""))
    return None


def _power(match: re.Match[str]) -> int:
    return int(match["e"] or match["ten"] or 0)


def _concise(text: str, mark: str | None, strict: bool) -> WrittenNumber | None:
    """A number such as 1.2e-3 or 1.20(5) mg."""
    match = _CONCISE.fullmatch(text)
    value = _decimal(match["value"], mark, strict) if match else None
    if match is None or value is None:
        return None
    u = None
    if match["u"]:
        u = _decimal(match["u"], mark, strict)
        if u is None:
            return None
        if u.as_tuple().exponent == 0:  # in units of the value's last digit
            u = u.scaleb(int(value.as_tuple().exponent))
        u = u.scaleb(_power(match))
    if match["sign"] == "-":
        value = -value
    return WrittenNumber(value.scaleb(_power(match)), u, match["percent"] or match["unit"] or "")


def _plus_minus(text: str, mark: str | None, strict: bool) -> WrittenNumber | None:
    """A number such as 1.20 ± 0.05 mg."""
    left, _, right = text.partition("±")
    if "±" in right:
        return None
    x, u = _concise(left.strip(), mark, strict), _concise(right.strip(), mark, strict)
    if not x or not u or x.u is not None or u.u is not None or x.unit not in ("", u.unit):
        return None
    if u.unit == "%" and not x.unit:
        raise ContentError(f"{quoted(text)} may have a relative or an absolute uncertainty; give it a column")
    # In 1.20 ± 0.05e-3 the power may be meant for both; in 0.0012 ± 5e-5 it cannot.
    u_with_power = _WITH_POWER.match(right)
    if u_with_power and not _WITH_POWER.match(left):
        decimals_of_u = len(re.split("[.,]", u_with_power[1] + ".")[1])
        if decimals_of_u == -int(x.value.as_tuple().exponent):
            raise ContentError(f"put brackets around the two numbers of {quoted(text)} if they share the power")
    return WrittenNumber(x.value, u.value, u.unit)


def _any_form(text: str, mark: str | None, strict: bool) -> WrittenNumber | None:
    bracketed = _BRACKETED.fullmatch(text)
    if bracketed and "±" in bracketed["inner"]:
        inner = _any_form(bracketed["inner"], mark, strict)
        if inner is None or inner.u is None or inner.unit:
            return None
        power = _power(bracketed)
        return WrittenNumber(inner.value.scaleb(power), inner.u.scaleb(power), bracketed["unit"] or "")
    if "±" in text:
        return _plus_minus(text, mark, strict)
    return _concise(text, mark, strict)


def parse(cell: str, mark: str | None, strict: bool = False, wanted: str = "a number") -> WrittenNumber:
    """The number in a cell. `strict` says that a setting gave the mark, so that the other is never a decimal mark."""
    if isinstance(cell, Native):
        mark, strict = ".", True
    if _SPLIT_OFF.fullmatch(cell):
        raise ContentError(f"{quoted(cell)} looks like the end of a number that was split at a comma or a space")
    if (_PLAIN.fullmatch(cell) and not (strict and mark == ",")) or (mark == "." and _WITH_POINT.fullmatch(cell)):
        return WrittenNumber(Decimal(cell))
    number = _any_form(_normal(require_sound(cell)), mark, strict) if len(cell) < _LONGEST else None
    if number is None:
        raise ContentError(f"expected {wanted}, found {described(cell)}")
    return number


def approximate(cell: str) -> float | None:
    """The number in a cell that no figure depends on, with a comma taken as a decimal mark. None if there is none."""
    try:
        return float(cell) if _PLAIN.fullmatch(cell) else float(parse(cell, "," if "," in cell else ".").value)
    except ContentError:
        return None


def require_in_range(number: Decimal) -> Decimal:
    if number and abs(number.adjusted()) >= limits.EXPONENT:
        raise ContentError(f"{number:.3g} is outside the range from 1e-{limits.EXPONENT} to 1e{limits.EXPONENT}")
    return number


def plain(cell: str, mark: str | None, strict: bool = False, wanted: str = "a number") -> Decimal:
    """The number in a cell that may hold neither an uncertainty nor a unit."""
    number = parse(cell, mark, strict, wanted)
    if number.u is not None or number.unit:
        raise ContentError(f"expected {wanted}, found {quoted(cell)}")
    return require_in_range(number.value)
