"""Numbers as people write them. The decimal mark is decided for a whole table."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from decimal import Decimal

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.reading.cells import Native, require_sound


@dataclass(frozen=True, slots=True)
class WrittenNumber:
    value: Decimal
    u: Decimal | None = None
    unit: str = ""
    """Whatever follows the number after a space, or `%`."""


_DIGITS = r"[0-9.,](?:[0-9.,']| (?=[0-9]))*"
_POWER = r"(?:[eEdD]([-+]?[0-9]{1,3})| ?[×x*·⋅] ?10\^?([-+]?[0-9]{1,3}))?"
_CONCISE = re.compile(rf"([-+]?) ?({_DIGITS})(?: ?\( ?({_DIGITS}) ?\))?{_POWER}(?: ?(%)| ([^\d\s].*))?")
_BRACKETED = re.compile(rf"\((.+)\){_POWER}(?: ?(.+))?")
_PLAIN = re.compile(r"-?[0-9]{1,30}(?:\.(?:[0-9]{1,2}|[0-9]{4,30}))?")
_EITHER = re.compile(r"[1-9][0-9]{0,2}[.,][0-9]{3}")
_SUPERSCRIPT = re.compile("10(?=[⁻⁺⁰¹²³⁴-⁹])")
_DASHES = str.maketrans("−–—‐‑‒’", "------'")


def _normal(cell: str) -> str:
    if not cell.isascii():
        # Raised digits are an exponent after 10, and otherwise a footnote: never more digits.
        cell = re.sub(r"(?<=[0-9)])(?=[⁰¹²³⁴-⁹])", "^", _SUPERSCRIPT.sub("10^", cell))
        cell = unicodedata.normalize("NFKC", cell).translate(_DASHES)
    return cell.replace("+/-", "±").replace("+-", "±")


def looks_numeric(cell: str) -> bool:
    return bool(re.match(r"[-+(±<>~ ]*[.,]?[0-9]", _normal(cell)))


def _mark_shown(digits: str) -> str | None:
    """The decimal mark, if these digits alone prove it."""
    marks = re.findall(r"[.,]", digits)
    if not marks or _EITHER.fullmatch(digits):
        return None
    if len(marks) > 1 and len(set(marks)) == 1:
        return "," if marks[0] == "." else "."
    return str(marks[-1])


def _runs(cells: Iterable[str]) -> list[str]:
    texts = (_normal(c) for c in cells if not isinstance(c, Native) and len(c) < 200)
    return [run.strip(".,") if run[-1] in ".," else run for text in texts for run in re.findall(_DIGITS, text)]


def decimal_marks(columns: Sequence[Sequence[str]], delimiter: str, setting: str | None) -> list[str | None]:
    """For each column, the decimal mark by which to read a number such as 5,076; None if nothing tells."""
    if setting:
        return [setting] * len(columns)
    runs = [_runs(column) for column in columns]
    shown = {mark for column in runs for run in column if (mark := _mark_shown(run))}
    marks: list[str | None] = []
    for column in runs:
        doubtful = [run for run in column if _EITHER.fullmatch(run)]
        used = {run[-4] for run in doubtful}
        if not shown:
            # A point is taken at its word, except among semicolons, where decimal commas are the custom.
            mark = "." if used == {"."} and delimiter != ";" else None
        elif len(shown) > 1:
            mark = None
        elif used <= shown:
            mark = next(iter(shown))
        else:
            # The other mark parts thousands only where a cell such as 1,234.5 shows it.
            grouped = [run for run in column if re.match(r"[1-9][0-9]{0,2}[.,][0-9]{3}[.,]", run)]
            ungrouped = any(re.match(r"[0-9]{4}", run) for run in column)
            mark = next(iter(shown)) if grouped and not ungrouped else None
        marks.append(mark)
    return marks


def _decimal(digits: str, mark: str | None, strict: bool) -> Decimal | None:
    if _EITHER.fullmatch(digits) and mark is None:
        raise ContentError(
            f'{quoted(digits)} may have a decimal mark or a thousands separator; set decimal = "." or ","'
        )
    point = (mark if strict else _mark_shown(digits) or mark) or "."
    whole, _, fraction = digits.partition(point)
    group = r"[ '.]" if point == "," else r"[ ',]"
    if (
        re.fullmatch(rf"[0-9]*|[1-9][0-9]{{0,2}}({group})[0-9]{{3}}(\1[0-9]{{3}})*", whole)
        and re.fullmatch(r"[0-9]*|([0-9]{3} )+[0-9]{1,4}", fraction)
        and (whole or fraction)
    ):
        return Decimal(re.sub(group, "", whole) + "." + fraction.replace(" ", ""))
    return None


def _parse(text: str, mark: str | None, strict: bool) -> WrittenNumber | None:
    if (match := _BRACKETED.fullmatch(text)) and "±" in match[1]:
        inner, power = _parse(match[1], mark, strict), int(match[2] or match[3] or 0)
        if inner is None or inner.u is None or inner.unit:
            return None
        return WrittenNumber(inner.value.scaleb(power), inner.u.scaleb(power), match[4] or "")
    left, sign, right = text.partition("±")
    if sign:
        x, u = (_parse(part.strip(), mark, strict) if "±" not in part else None for part in (left, right))
        if not x or not u or x.u is not None or u.u is not None or x.unit not in ("", u.unit):
            return None
        if u.unit == "%" and not x.unit:
            raise ContentError(f"{quoted(text)} may have a relative or an absolute uncertainty; give it a column")
        # In 1.20 ± 0.05e-3 the power may be meant for both; in 0.0012 ± 5e-5 it cannot.
        powered = [re.match(rf" ?[-+]?({_DIGITS})(?:[eEdD]| ?[×x*·⋅] ?10)[-+^0-9]", part) for part in (left, right)]
        alike = powered[1] and len(re.split("[.,]", powered[1][1] + ".")[1]) == -int(x.value.as_tuple().exponent)
        if alike and not powered[0]:
            raise ContentError(f"put brackets around the two numbers of {quoted(text)} if they share the power")
        return WrittenNumber(x.value, u.value, u.unit)
    match = _CONCISE.fullmatch(text)
    if not match or (value := _decimal(match[2], mark, strict)) is None:
        return None
    power, concise = int(match[4] or match[5] or 0), None
    if match[3]:
        if (concise := _decimal(match[3], mark, strict)) is None:
            return None
        if concise.as_tuple().exponent == 0:  # in units of the value's last digit
            concise = concise.scaleb(int(value.as_tuple().exponent))
        concise = concise.scaleb(power)
    return WrittenNumber((-value if match[1] == "-" else value).scaleb(power), concise, match[6] or match[7] or "")


def parse(cell: str, mark: str | None, strict: bool = False, wanted: str = "a number") -> WrittenNumber:
    """`strict` says that a setting gave the mark, so that the other one is never a decimal mark."""
    if isinstance(cell, Native):
        mark, strict = ".", True
    if re.fullmatch("0[0-9]{2}", cell):
        raise ContentError(f"{quoted(cell)} looks like the end of a number that was split at a comma or a space")
    if _PLAIN.fullmatch(cell) and not (strict and mark == ","):
        return WrittenNumber(Decimal(cell))
    quantity = _parse(_normal(require_sound(cell)), mark, strict) if len(cell) < 200 else None
    if quantity is None:
        raise ContentError(f"expected {wanted}, found {quoted(cell) if cell else 'an empty cell'}")
    return quantity


def require_in_range(number: Decimal) -> Decimal:
    if number and abs(number.adjusted()) >= limits.EXPONENT:
        raise ContentError(f"{number:.3g} is outside the range from 1e-{limits.EXPONENT} to 1e{limits.EXPONENT}")
    return number


def plain(cell: str, mark: str | None, strict: bool = False, wanted: str = "a number") -> Decimal:
    quantity = parse(cell, mark, strict, wanted)
    if quantity.u is not None or quantity.unit:
        raise ContentError(f"expected {wanted}, found {quoted(cell)}")
    return require_in_range(quantity.value)
