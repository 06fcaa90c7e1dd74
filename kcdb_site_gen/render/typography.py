"""How numbers, units and sentences are set in plain text."""

import re

_POWER_OF_TEN = re.compile("10[⁻¹²³⁴-⁹]")


def written(unit: str) -> str:
    """The unit as it is written: the unit one is left out."""
    return "" if unit == "1" else unit


def minus(digits: str) -> str:
    """The number with a true minus sign."""
    return digits.replace("-", "−")


def over(quantity: str, unit: str) -> str:
    """A heading of the form "quantity / unit". A compound unit gets brackets."""
    if not written(unit):
        return quantity
    return f"{quantity} / ({unit})" if set(unit) & set("/ ·") else f"{quantity} / {unit}"


def after_number(unit: str) -> str:
    """The unit as it follows a number. A power of ten gets its multiplication sign."""
    if not written(unit):
        return ""
    return f"\xa0×\xa0{unit}" if _POWER_OF_TEN.match(unit) else f"\xa0{unit}"


def with_unit(digits: str, unit: str) -> str:
    return minus(digits) + after_number(unit)


def in_plain_text(digits: str, unit: str) -> str:
    """A number with its unit, with the hyphen and the spaces that any terminal has."""
    return digits + after_number(unit).replace("\xa0", " ")


def as_sentence(words: str) -> str:
    """A user's words, with a full stop if they end in none."""
    words = words.strip()
    return words if words.endswith((".", "!", "?", "。")) else f"{words}."
