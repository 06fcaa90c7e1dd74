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
    parts = (part if part in ("R", "n") else f"<i>{part}</i>" for part in index.split(","))
    subscript = f"<sub>{','.join(parts)}</sub>" * bool(index)
    per = over("", unit).replace(" ", "\xa0")
    # On paper a line may break before a compound unit, and never within it.
    per = Markup('{}<wbr><span class="whole">{}</span>').format(per[:3], per[3:]) if "(" in per else per
    return Markup(f"<i>{letter}</i>{subscript}") + per


def coverage(text: str) -> Markup:
    return escape(text).replace("k = ", Markup("<i>k</i>\xa0=\xa0"))
