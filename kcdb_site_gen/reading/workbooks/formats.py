"""What a number format makes of a number, in the notation of ECMA-376, part 1, 18.8.31.

A format may scale a number and name its unit. It also rounds, but all digits are kept.
"""

import datetime
import operator
import re
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache

from kcdb_site_gen.model.units import is_unit
from kcdb_site_gen.reading.cells import Native, marked

_TOKEN = re.compile(r'"[^"]*"|[\\_*].|\[[^\]]*\]|(?i:general)|(?<=[0#?.])[eE][-+]?[0#]+|.', re.DOTALL)
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) *(-?\d+(?:\.\d+)?(?:[eE][-+]?\d+)?)\]")
_COMPARE = {
    "<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq, "<>": operator.ne,
}  # fmt: skip
_POWER = re.compile(r"[eE][-+]?\d+|[×x*·⋅] ?10(?:\^?[-−+]\d+|\^\d+|[⁻⁰¹²³⁴-⁹]+)")
_THOUSANDS = re.compile(r"(?<=[0#?.])(,*)(?:\.[0#?]*(,*))?$")
"""Each comma at the end of the digits, or before their decimal point, divides by 1000."""
_ASIDE = re.compile(r".*=$|\b(?![kK]\b)\w+ ?= ?\S+")
"""Words such as "u =" and "n = 5", which say nothing of the number's size."""
_MULTIPLES = {"k": -3, "M": -6, "G": -9}


@dataclass(frozen=True)
class _FormatSection:
    """One of the parts of a format that semicolons divide."""

    condition: tuple[str, float] | None
    before: str
    digits: str
    after: str
    power: int
    """The power of ten by which the number is multiplied."""

    def applies_to(self, value: float) -> bool:
        if self.condition is None:
            return True
        comparison, bound = self.condition
        return bool(_COMPARE[comparison](value, bound))


def _literal(token: str) -> str | None:
    """The text that a token in brackets, in quotes or after an escape prints. None for any other token."""
    if token[0] == "[":  # a colour, a language, or a currency: [$mg-409]
        return token[2:-1].partition("-")[0] if token[1:2] == "$" else ""
    if token[0] == '"':
        return token[1:].removesuffix('"')
    if token[0] == "\\":
        return token[1:]
    if token[0] in "_*":  # padding
        return " "
    return None


def _section(tokens: list[str]) -> _FormatSection:
    condition, before, digits, after, power = None, "", "", "", 0
    for token in tokens:
        if match := _CONDITION.fullmatch(token):
            condition = match[1], float(match[2])
            continue
        text = _literal(token)
        if text is None:
            if token in "0#?@" or (token in ".," and not after.strip()) or len(token) > 1:
                digits, after = digits + after + token, ""
                continue
            if token == "%":
                power += 2
            text = token
        if digits:
            after += text
        else:
            before += text
    if commas := _THOUSANDS.search(digits):
        power -= 3 * len(commas[1] + (commas[2] or ""))
    return _FormatSection(condition, before, digits, after, power)


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[_FormatSection]:
    """The sections for numbers. One with @ is for text, unless it is the only one."""
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_section(tokens) for tokens in parts[:3] if "@" not in tokens or len(parts) == 1] or [_section(["0"])]


def _section_for(value: float, sections: list[_FormatSection]) -> _FormatSection:
    """Without conditions, the sections are for positive numbers, negative ones and zero."""
    if any(section.condition for section in sections):
        return next((section for section in sections if section.applies_to(value)), sections[-1])
    if value < 0 and len(sections) > 1:
        return sections[1]
    if value == 0 and len(sections) > 2:
        return sections[2]
    return sections[0]


def _words(section: _FormatSection) -> str:
    """What the format prints beside the number, without signs and outer brackets."""
    after = section.after.strip("()[]± ")
    if "(" in after:
        after = section.after.strip()
    return after or section.before.strip("()[]±+-−<>≤≥≈~ ")


def _as_name(number: Decimal, section: _FormatSection) -> str:
    """A whole number as the format shows it, such as 007 or Lab 07."""
    if not section.digits:
        return section.before + section.after
    figures = list(str(int(number)).zfill(section.digits.count("0")))
    padded = re.sub("[0#]", lambda _: figures.pop() if figures else "", section.digits[::-1])[::-1]
    return section.before + "".join(figures) + padded + section.after


def _formatted(number: Decimal, section: _FormatSection) -> str:
    before = section.before.strip()
    if not section.digits and not before:
        cell = Native(f"{number:f}")
        return marked(cell, unseen="is hidden by its number format") if number else cell
    if section.power and section.power == _MULTIPLES.get(section.after.strip()):  # 5.0k
        return Native(f"{number:f}")

    number = number.scaleb(section.power)
    text = "".join(re.findall("[<>≤≥]", before)) + f"{number:f}"
    words = _words(section)
    if power := _POWER.match(words):
        text, words = text + power[0], words[power.end() :].strip()
    names_unit = is_unit(words) and bool(section.digits) and not words[0].isdigit()
    cell = Native(f"{text} {words}" if names_unit else text)
    if section.power:
        cell.scale = section.power
    if not names_unit and any(map(str.isalnum, _ASIDE.sub("", words))):
        cell.remark = words
    if re.fullmatch(r"0[-0 ]*|#*0?", section.digits) and number == int(number) and number >= 0:
        name = _as_name(number, section)
        if (before or len(section.digits) > 1 or not names_unit) and name != cell:
            cell.name = name.strip()
    return cell


def as_cell(value: object, code: str = "") -> str:
    """A cell's value as text, given its number format."""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, int | float):
        # Spreadsheets show 15 digits; the rest is what is left of a formula's binary arithmetic.
        number = Decimal(f"{value:.15g}")
        if code in ("", "General") or not number.is_finite():
            return Native(f"{number:f}")
        return _formatted(number, _section_for(value, _sections(code)))
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return "" if value is None else str(value)
