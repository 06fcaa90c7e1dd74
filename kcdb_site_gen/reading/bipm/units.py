"""The identifiers of prefixes and units in D-SI (https://ptb.de/si), and their symbols."""

import re

from kcdb_site_gen.model.units import PREFIX_NAMES, raised

_PREFIXES = PREFIX_NAMES | {
    "kibi": "Ki", "mebi": "Mi", "gibi": "Gi", "tebi": "Ti", "pebi": "Pi", "exbi": "Ei", "zebi": "Zi", "yobi": "Yi",
}  # fmt: skip
_UNITS = {
    "metre": "m", "kilogram": "kg", "second": "s", "ampere": "A", "kelvin": "K", "mole": "mol", "candela": "cd",
    "one": "", "gram": "g", "radian": "rad", "steradian": "sr", "hertz": "Hz", "newton": "N", "pascal": "Pa",
    "joule": "J", "watt": "W", "coulomb": "C", "volt": "V", "farad": "F", "ohm": "Ω", "siemens": "S", "weber": "Wb",
    "tesla": "T", "henry": "H", "degreecelsius": "°C", "lumen": "lm", "lux": "lx", "becquerel": "Bq", "gray": "Gy",
    "sievert": "Sv", "katal": "kat", "minute": "min", "hour": "h", "day": "d", "year": "a", "degree": "°",
    "arcminute": "′", "arcsecond": "″", "hectare": "ha", "litre": "L", "tonne": "t", "electronvolt": "eV",
    "dalton": "Da", "astronomicalunit": "au", "neper": "Np", "bel": "B", "decibel": "dB", "percent": "%",
    "ppm": "ppm", "bit": "bit", "byte": "B", "bar": "bar", "mmhg": "mmHg", "angstrom": "Å", "nauticalmile": "M",
    "barn": "b", "knot": "kn", "erg": "erg", "dyne": "dyn", "poise": "P", "stokes": "St", "stilb": "sb",
    "phot": "ph", "gal": "Gal", "maxwell": "Mx", "gauss": "G", "oersted": "Oe", "atomicmassunit": "u",
    "clight": "c₀", "planckbar": "ħ", "electronmass": "mₑ", "elementarycharge": "e", "bohr": "a₀", "hartree": "Eₕ",
    "naturalunittime": "ħ/(mₑ c₀²)", "atomicunittime": "ħ/Eₕ",
}  # fmt: skip
_IDENTIFIER = re.compile(r"\\([^\W\d]+)(?:\{([^}]*)\})?")
_NO_SPACE = "\b"
"""Stands before a part that joins the symbol before it, until the space between them is taken out."""


def unknown(unit: str) -> list[str]:
    """The identifiers that are not D-SI's."""
    known = {*_PREFIXES, *_UNITS, "per", "tothe"}
    return [match[0] for match in _IDENTIFIER.finditer(unit) if match[1].lower() not in known]


def symbol(unit: str) -> str:
    r"""`\kilo\becquerel` as `kBq`, in any letter case. What is unknown stays as a word."""

    def written(match: re.Match[str]) -> str:
        name, exponent = match[1].lower(), (match[2] or "").strip().removeprefix("+")
        if name == "tothe":
            power = raised(exponent) if re.fullmatch(r"-?\d+", exponent) else f"^({exponent})"
            return f"{_NO_SPACE}{power} "
        if name == "per":
            return f"{_NO_SPACE}/"
        return _PREFIXES.get(name) or _UNITS.get(name, match[1]) + " "

    text = re.sub(f" *{_NO_SPACE}", "", _IDENTIFIER.sub(written, re.sub(r"\s+(?=\\)", "", unit)))
    text = re.sub(r"/(\S+(?: \S+)+)", r"/(\1)", " ".join(text.split()))
    return f"1{text}" if text.startswith("/") else text
