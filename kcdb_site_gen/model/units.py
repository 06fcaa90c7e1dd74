"""Units that differ by an SI prefix."""

import re
import unicodedata
from decimal import Decimal
from functools import lru_cache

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
FRACTIONS = {"%": -2, "‰": -3, "ppm": -6, "ppb": -9}
_FRACTIONS_OR_WORDS = FRACTIONS | {"percent": -2, "per cent": -2, "per mille": -3}
_TEN = re.compile(r"(?:10\^\(?([-+]?\d\d?)\)?\^?|10(-\d\d?)|1[eE]([-+]?\d\d?))(?![\d.])[ ·⋅*]*")
_TOKEN = re.compile(r"(?:([/(])|([^\W\d_]+|\))\^?(-?\d)?\^?)[\s·⋅*.]*")


def _plain(unit: str) -> str:
    unit = re.sub("(?<=10)(?=[⁻⁺⁰¹²³⁴-⁹])", "^", unit)
    return " ".join(unicodedata.normalize("NFKC", unit).replace("−", "-").split())


def _split(symbol: str) -> tuple[str, int]:
    if symbol not in _SYMBOLS:
        for prefix, power in _PREFIXES.items():
            if symbol.startswith(prefix) and symbol[len(prefix) :] in _SYMBOLS:
                return symbol[len(prefix) :], power
    return symbol, 0


def _parse(unit: str) -> tuple[list[tuple[str, int]], int] | None:
    """The unprefixed symbols with their exponents, and the power of ten of the whole."""
    unit = re.sub(r"^1 ?(?=/)", "", unit)
    if _TOKEN.sub("", unit):
        return None
    factors: list[tuple[str, int]] = []
    sign, outer = 1, []  # each open bracket with the sign before it and its first factor
    for mark, symbol, digits in _TOKEN.findall(unit):
        if mark == "/":  # all that follows divides, as far as the end of its bracket
            sign = -1
        elif mark == "(":
            outer.append((sign, len(factors)))
            sign = 1
        elif symbol != ")":
            factors.append((symbol, sign * int(digits or 1)))
        elif outer:
            sign, first = outer.pop()
            factors[first:] = [(name, exponent * sign * int(digits or 1)) for name, exponent in factors[first:]]
        else:
            return None
    parts = [(*_split(symbol), exponent) for symbol, exponent in factors]
    return None if outer else ([(base, e) for base, _, e in parts], sum(power * e for _, power, e in parts))


def raised(exponent: int | str) -> str:
    return str(exponent).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))


def unit_symbol(word: str) -> str:
    """mg for "milligrams". Any other word stays as it is."""
    match = re.fullmatch(f"({'|'.join(PREFIX_NAMES)})?({'|'.join(_NAMES)})s?", word.lower())
    return PREFIX_NAMES.get(match[1], "") + _NAMES[match[2]] if match else word


def is_si(unit: str) -> bool:
    parsed = _parse(_plain(unit))
    return bool(parsed and parsed[0] and all(base in _SYMBOLS for base, _ in parsed[0]))


def _scale(unit: str) -> tuple[int, str]:
    """The power of ten with which a unit such as 10^-6 V starts, and the rest."""
    match = _TEN.match(unit)
    return (int(match[1] or match[2] or match[3]), unit[match.end() :]) if match else (0, unit)


def is_unit(unit: str) -> bool:
    """An SI unit, another that is in common use, or a power of ten."""
    power, rest = _scale(_plain(unit))
    factors = (_parse(rest) or ([], 0))[0]
    known = factors and all(base in _SYMBOLS or base in _UNPREFIXED for base, _ in factors)
    return bool(known or rest in _UNPREFIXED or rest in _FRACTIONS_OR_WORDS or (power and not rest))


def fraction_power(unit: str) -> int | None:
    """The power of ten of %, ppm, 10^-6 and the like; None for any other unit."""
    power, rest = _scale(_plain(unit))
    return power if power < 0 and not rest else _FRACTIONS_OR_WORDS.get(unit.lower())


def ratio_power(unit: str) -> int | None:
    """The power of ten of a unit such as µV/V, whose symbols cancel; None for any other."""
    factors, power = _parse(_plain(unit)) or ([], 0)
    return power if len(factors) == 2 and factors[0] == (factors[1][0], -factors[1][1]) else None


@lru_cache(maxsize=256)
def power_between(source: str, target: str) -> int | None:
    """p such that 1 source = 10^p target, or None if they differ by more than prefixes."""
    source, target = _plain(source), _plain(target)
    (p, source), (q, target) = _scale(source), _scale(target)
    if source == target and (source or bool(p) == bool(q)):
        return p - q
    a, b = (_parse(source), _parse(target)) if source and target else (None, None)
    return a[1] + p - b[1] - q if a and b and sorted(a[0]) == sorted(b[0]) else None


def exact(number: float) -> Decimal:
    """The shortest decimal that gives this float: for an input, the digits that were typed."""
    return Decimal(repr(float(number)))
