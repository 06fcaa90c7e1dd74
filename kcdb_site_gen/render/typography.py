"""How numbers, units and symbols are set."""

from markupsafe import Markup, escape


def written(unit: str) -> str:
    """The unit one is not written."""
    return "" if unit == "1" else unit


def minus(number: str) -> str:
    return number.replace("-", "−")


def over(quantity: str, unit: str) -> str:
    """A heading: quantity / unit."""
    if not written(unit):
        return quantity
    return f"{quantity} / ({unit})" if set(unit) & set("/ ·") else f"{quantity} / {unit}"


def after_number(unit: str) -> str:
    return "\xa0" + "×\xa0" * unit.startswith("10⁻") + unit if written(unit) else ""


def with_unit(number: str, unit: str) -> str:
    return minus(number) + after_number(unit)


def symbol(name: str, unit: str = "") -> Markup:
    """`D_ij` in italics. The subscripts R and n are words, so they are upright."""
    letter, _, index = name.partition("_")
    subscript = f"<sub>{index}</sub>" if index in ("R", "n") else f"<sub><i>{index}</i></sub>" * bool(index)
    return Markup(f"<i>{letter}</i>{subscript}") + over("", unit).replace(" ", "\xa0")


def coverage(text: str) -> Markup:
    return escape(text).replace("k = ", Markup("<i>k</i>\xa0=\xa0"))
