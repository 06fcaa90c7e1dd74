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
_COMPARE = {"<": operator.lt, "<=": operator.le, ">": operator.gt, ">=": operator.ge, "=": operator.eq}
_POWER = re.compile(r"[eE][-+]?\d+|[×x*·⋅] ?10(?:\^?[-−+]\d+|\^\d+|[⁻⁰¹²³⁴-⁹]+)")
_ASIDE = re.compile(r".*=$|\b(?![kK]\b)\w+ ?= ?\S+")
"""Words such as "u =" and "n = 5", which say nothing of the number's size."""
_MULTIPLES = {"k": -3, "M": -6, "G": -9}


@dataclass(frozen=True)
class _Section:
    condition: tuple[str, float] | None
    before: str
    digits: str
    after: str
    power: int


def _section(tokens: list[str]) -> _Section:
    condition, before, digits, after, power = None, "", "", "", 0
    for token in tokens:
        text = ""
        if match := _CONDITION.fullmatch(token):
            condition = match[1], float(match[2])
        elif token[0] == "[":  # a colour, a language, or a currency: [$mg-409]
            text = token[2:-1].partition("-")[0] if token[1:2] == "$" else ""
        elif token[0] in '"\\':
            text = token[1:].removesuffix('"') if token[0] == '"' else token[1:]
        elif token[0] in "_*":  # padding
            text = " "
        elif token in "0#?@" or (token in ".," and not after.strip()) or len(token) > 1:
            digits, after = digits + after + token, ""
        else:
            text, power = token, power + 2 * (token == "%")
        before, after = (before, after + text) if digits else (before + text, after)
    thousands = re.search(r"(?<=[0#?.])(,*)(?:\.[0#?]*(,*))?$", digits)
    power -= 3 * len(thousands[1] + (thousands[2] or "")) if thousands else 0
    return _Section(condition, before, digits, after, power)


@lru_cache(maxsize=1024)
def _sections(code: str) -> list[_Section]:
    parts: list[list[str]] = [[]]
    for token in _TOKEN.findall(code):
        if token == ";":
            parts.append([])
        else:
            parts[-1].append(token)
    return [_section(tokens) for tokens in parts[:3] if "@" not in tokens or len(parts) == 1] or [_section(["0"])]


def _chosen(sections: list[_Section], value: float) -> _Section:
    """Without conditions, the sections are for positive numbers, negative ones and zero."""
    if not any(s.condition for s in sections):
        index = 1 if value < 0 else 2 if value == 0 else 0
        return sections[index if index < len(sections) else 0]
    holds = (s for s in sections if not s.condition or _COMPARE.get(s.condition[0], operator.ne)(value, s.condition[1]))
    return next(holds, sections[-1])


def _formatted(value: float, number: Decimal, section: _Section) -> str:
    before, after = section.before.strip(), section.after.strip()
    if not section.digits and not before:
        return marked(Native(f"{number:f}"), unseen="is hidden by its number format" * bool(value))
    if section.power and section.power == _MULTIPLES.get(after):  # 5.0k
        return Native(f"{number:f}")
    number = number.scaleb(section.power)
    words = after.strip("()[]± ") if not after.strip("()[]± ").count("(") else after
    words = words or before.strip("()[]±+-−<>≤≥≈~ ")
    power = _POWER.match(words)
    text = "".join(re.findall("[<>≤≥]", before)) + f"{number:f}" + (power[0] if power else "")
    words = words[power.end() :].strip() if power else words
    known = is_unit(words) and bool(section.digits) and not words[0].isdigit()
    cell = Native(f"{text} {words}" if known else text)
    if not known and any(map(str.isalnum, _ASIDE.sub("", words))):
        cell.remark = words
    if re.fullmatch(r"0[-0 ]*|#*0?", section.digits) and number == int(number) and number >= 0:
        figures = list(str(int(number)).zfill(section.digits.count("0")))
        padded = re.sub("[0#]", lambda _: figures.pop() if figures else "", section.digits[::-1])[::-1]
        whole = "".join(figures) + padded if section.digits else ""
        name = section.before + whole + section.after
        if (before or len(section.digits) > 1 or not known) and name != cell:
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
        return _formatted(value, number, _chosen(_sections(code), value))
    if isinstance(value, datetime.date):
        return value.isoformat()[:10]
    return "" if value is None else str(value)
