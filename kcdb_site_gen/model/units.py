"""Units that differ by an SI prefix."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

_PREFIXES = {
    "Q": 30, "R": 27, "Y": 24, "Z": 21, "E": 18, "P": 15, "T": 12, "G": 9, "M": 6, "k": 3, "h": 2,
    "da": 1, "": 0, "d": -1, "c": -2, "m": -3, "μ": -6, "u": -6, "n": -9, "p": -12, "f": -15,
    "a": -18, "z": -21, "y": -24, "r": -27, "q": -30,
}  # fmt: skip
# Only these take a prefix, so that "min" is never a milli-inch and "Pa" never a petayear.
_SYMBOLS = {
    "m", "g", "s", "A", "K", "mol", "cd", "rad", "sr", "Hz", "N", "Pa", "J", "W", "C", "V", "F", "Ω",
    "Ohm", "ohm", "S", "Wb", "T", "H", "lm", "lx", "Bq", "Gy", "Sv", "kat", "L", "l", "eV", "bar",
    "Ci", "Da", "VA", "Wh", "var",
}  # fmt: skip
_UNPREFIXED = {
    "%", "‰", "ppm", "ppb", "ppt", "°C", "°F", "°", "′", "′′", "'", '"', "deg", "arcsec", "arcmin", "dB", "dBm", "Np",
    "min", "h", "d", "t", "Å", "Torr", "mmHg", "psi", "atm", "inch", "ft", "lb", "Gal", "mGal", "μGal", "rpm",
    "counts", "cps", "cpm", "dpm", "IU", "pH", "HRC", "HRB", "HV", "HBW", "sccm",
}  # fmt: skip
PREFIX_NAMES = {
    "quetta": "Q", "ronna": "R", "yotta": "Y", "zetta": "Z", "exa": "E", "peta": "P", "tera": "T", "giga": "G",
    "mega": "M", "kilo": "k", "hecto": "h", "deca": "da", "deci": "d", "centi": "c", "milli": "m", "micro": "µ",
    "nano": "n", "pico": "p", "femto": "f", "atto": "a", "zepto": "z", "yocto": "y", "ronto": "r", "quecto": "q",
}  # fmt: skip
_NAMES = {
    "gram": "g", "gramme": "g", "metre": "m", "meter": "m", "second": "s", "ampere": "A", "kelvin": "K", "mole": "mol",
    "hertz": "Hz", "newton": "N", "pascal": "Pa", "joule": "J", "watt": "W", "volt": "V", "farad": "F", "ohm": "Ω",
    "becquerel": "Bq", "gray": "Gy", "sievert": "Sv", "litre": "L", "liter": "L",
}  # fmt: skip
# The Russian symbols are those of GOST 8.417.
_CYRILLIC_PREFIXES = {
    "": "", "Т": "T", "Г": "G", "М": "M", "к": "k", "г": "h", "да": "da", "д": "d", "с": "c", "м": "m", "мк": "µ",
    "н": "n", "п": "p", "ф": "f", "а": "a",
}  # fmt: skip
_CYRILLIC_SYMBOLS = {
    "м": "m", "г": "g", "с": "s", "А": "A", "К": "K", "моль": "mol", "кд": "cd", "рад": "rad", "ср": "sr", "Гц": "Hz",
    "Н": "N", "Па": "Pa", "Дж": "J", "Вт": "W", "Кл": "C", "В": "V", "Ф": "F", "Ом": "Ω", "См": "S", "Вб": "Wb",
    "Тл": "T", "Гн": "H", "лм": "lm", "лк": "lx", "Бк": "Bq", "Гр": "Gy", "Зв": "Sv", "кат": "kat", "л": "L",
    "эВ": "eV", "бар": "bar", "Ки": "Ci",
}  # fmt: skip
_CYRILLIC_UNPREFIXED = {"мин": "min", "ч": "h", "сут": "d", "дБ": "dB"}
FRACTIONS = {"%": -2, "‰": -3, "ppm": -6, "ppb": -9}
_FRACTIONS_OR_WORDS = FRACTIONS | {"percent": -2, "per cent": -2, "per mille": -3}
_TEN = re.compile(r"(?:10\^\(?([-+]?\d\d?)\)?\^?|10(-\d\d?)|1[eE]([-+]?\d\d?))(?![\d.])[ ·⋅*]*")
_TOKEN = re.compile(r"(?:([/(])|([^\W\d_]+|\))\^?(-?\d)?\^?)[\s·⋅*.]*")


class _Factor(NamedTuple):
    symbol: str
    exponent: int


class _ParsedUnit(NamedTuple):
    factors: list[_Factor]
    """The symbols without their prefixes."""
    power: int
    """The power of ten that the prefixes make together."""


def _in_latin(word: re.Match[str]) -> str:
    """The international symbol for a Russian one, such as µg for мкг. Any other word stays as it is."""
    text = word[0]
    if text in _CYRILLIC_UNPREFIXED:
        return _CYRILLIC_UNPREFIXED[text]
    for prefix, latin in _CYRILLIC_PREFIXES.items():
        if text.startswith(prefix) and text[len(prefix) :] in _CYRILLIC_SYMBOLS:
            return latin + _CYRILLIC_SYMBOLS[text[len(prefix) :]]
    return text


@lru_cache(maxsize=1024)
def _plain(unit: str) -> str:
    """The unit in plain characters and Latin letters, with a caret before a raised power of ten."""
    unit = re.sub("(?<=10)(?=[⁻⁺⁰¹²³⁴-⁹])", "^", unit)
    unit = re.sub("[А-я]+", _in_latin, unit.replace("°С", "°C"))
    return " ".join(unicodedata.normalize("NFKC", unit).replace("−", "-").split())


def _without_prefix(symbol: str) -> tuple[str, int]:
    """A symbol such as "kg" as "g" and 3."""
    if symbol not in _SYMBOLS:
        for prefix, power in _PREFIXES.items():
            if symbol.startswith(prefix) and symbol[len(prefix) :] in _SYMBOLS:
                return symbol[len(prefix) :], power
    return symbol, 0


def _factors(unit: str) -> list[_Factor] | None:
    """The symbols of a unit such as "mg/(kg s)" with their exponents. None if the text has another form."""
    if _TOKEN.sub("", unit):
        return None
    factors: list[_Factor] = []
    sign = 1
    open_brackets = []  # each with the sign before it, and the index of its first factor
    for mark, symbol, digits in _TOKEN.findall(unit):
        exponent = int(digits or 1)
        if mark == "/":  # all that follows divides, as far as the end of its bracket
            sign = -1
        elif mark == "(":
            open_brackets.append((sign, len(factors)))
            sign = 1
        elif symbol != ")":
            factors.append(_Factor(symbol, sign * exponent))
        elif open_brackets:
            sign, first = open_brackets.pop()
            factors[first:] = [_Factor(inner.symbol, inner.exponent * sign * exponent) for inner in factors[first:]]
        else:
            return None
    return None if open_brackets else factors


@lru_cache(maxsize=1024)
def _parse(unit: str) -> _ParsedUnit | None:
    factors = _factors(re.sub(r"^1 ?(?=/)", "", unit))
    if factors is None:
        return None
    unprefixed, power = [], 0
    for factor in factors:
        symbol, prefix = _without_prefix(factor.symbol)
        unprefixed.append(_Factor(symbol, factor.exponent))
        power += prefix * factor.exponent
    return _ParsedUnit(unprefixed, power)


def _symbols(unit: str) -> set[str]:
    parsed = _parse(unit)
    return {factor.symbol for factor in parsed.factors} if parsed else set()


def raised(exponent: int | str) -> str:
    return str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def unit_symbol(word: str) -> str:
    """The symbol of a unit that is spelt out: mg for "milligrams". Any other word stays as it is."""
    match = re.fullmatch(f"({'|'.join(PREFIX_NAMES)})?({'|'.join(_NAMES)})s?", word.lower())
    return PREFIX_NAMES.get(match[1], "") + _NAMES[match[2]] if match else word


def is_si(unit: str) -> bool:
    """Whether a text is made of the symbols that take an SI prefix."""
    symbols = _symbols(_plain(unit))
    return bool(symbols) and symbols <= _SYMBOLS


def _without_scale(unit: str) -> tuple[int, str]:
    """The power of ten with which a unit such as 10^-6 V starts, and the rest."""
    match = _TEN.match(unit)
    return (int(match[1] or match[2] or match[3]), unit[match.end() :]) if match else (0, unit)


def is_unit(unit: str) -> bool:
    """Whether a text is an SI unit, another that is in common use, or a power of ten."""
    power, rest = _without_scale(_plain(unit))
    if rest in _UNPREFIXED or rest in _FRACTIONS_OR_WORDS or (power and not rest):
        return True
    symbols = _symbols(rest)
    return bool(symbols) and symbols <= _SYMBOLS | _UNPREFIXED


def fraction_power(unit: str) -> int | None:
    """The power of ten of %, ppm, 10^-6 and the like; None for any other unit."""
    power, rest = _without_scale(_plain(unit))
    return power if power < 0 and not rest else _FRACTIONS_OR_WORDS.get(unit.lower())


def ratio_power(unit: str) -> int | None:
    """The power of ten of a unit such as µV/V, whose symbols cancel; None for any other."""
    parsed = _parse(_plain(unit))
    if parsed is None or len(parsed.factors) != 2:
        return None
    first, second = parsed.factors
    return parsed.power if first == _Factor(second.symbol, -second.exponent) else None


def prefix_power(unit: str) -> int:
    """The power of ten that a unit's prefixes make: -6 for µV and for 10^-6 V, and 0 for V."""
    scale, rest = _without_scale(_plain(unit))
    parsed = _parse(rest)
    return scale + (parsed.power if parsed else 0)


@lru_cache(maxsize=256)
def power_between(source: str, target: str) -> int | None:
    """p such that 1 source = 10^p target, or None if they differ by more than prefixes."""
    source_scale, source = _without_scale(_plain(source))
    target_scale, target = _without_scale(_plain(target))
    if source == target and (source or bool(source_scale) == bool(target_scale)):
        return source_scale - target_scale
    a, b = _parse(source), _parse(target)
    if not (source and target and a and b) or sorted(a.factors) != sorted(b.factors):
        return None
    return a.power + source_scale - b.power - target_scale


def exact(number: float) -> Decimal:
    """The shortest decimal that gives this float: for an input, the digits that were typed."""
    return Decimal(repr(float(number)))
