"""The styles of an OpenDocument spreadsheet, as far as they change what a cell says."""

import math
import re
from typing import Any

Element = Any


def local(name: str) -> str:
    return name.rpartition("}")[2]


def attributes_of(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}


def _literal(text: str, is_percentage: bool) -> str:
    """Text within a number format. In a percentage, the sign % scales the number, and so is not escaped."""
    return "".join(c if c == "%" and is_percentage else f"\\{c}" for c in text)


def code_of_text(text: str, is_percentage: bool) -> str:
    """The number format that a cell's text shows, for a file that has no style for it."""
    match = re.fullmatch(r"[-−]?(\D*?)[-−]?([.,]?\d(?:[\d.,']|\s(?=\d))*)(?:[eE][-+]?\d+)?(.*)", text)
    if not match or (is_percentage and "%" not in text):
        return "0%" if is_percentage else ""
    before, number, after = match.groups()
    if re.fullmatch(r"0\d+", number):
        digits = "0" * len(number)
    elif number.isdigit():
        digits = "0"
    else:
        digits = "0.0"
    return _literal(before, is_percentage) + digits + _literal(after, is_percentage)


def _code_of_style(style: Element) -> str:
    """A number style in the notation of xlsx, without its conditions."""
    code = ""
    for child in style:
        kind, attributes = local(child.tag), attributes_of(child)
        if kind in ("text", "currency-symbol"):
            code += _literal(child.text or "", local(style.tag) == "percentage-style")
        elif kind in ("number", "scientific-number", "fraction"):
            code += "0" * min(max(int(attributes.get("min-integer-digits", 1)), 1), 30)
            if kind != "number" or attributes.get("decimal-places", "0") != "0":
                code += ".0"
            code += "," * round(math.log(float(attributes.get("display-factor", 1)), 1000))
    return code


def _conditions(style: Element) -> list[tuple[str, str]]:
    """Each condition under which a style passes a number on to another, with the name of that other style."""
    maps = [attributes_of(child) for child in style if local(child.tag) == "map"]
    return [(m["condition"].removeprefix("value()").replace("!=", "<>"), m["apply-style-name"]) for m in maps]


class Styles:
    def __init__(self) -> None:
        self._properties: dict[tuple[str, str], dict[str, str]] = {}
        self._codes: dict[str, str] = {}
        self._conditions: dict[str, list[tuple[str, str]]] = {}

    def add(self, element: Element) -> None:
        """Take note of an element, if it is a style."""
        tag, attributes = local(element.tag), attributes_of(element)
        if tag == "style":
            for child in element:
                attributes = attributes_of(child) | attributes
            self._properties[attributes.get("family", ""), attributes.get("name", "")] = attributes
        elif tag in ("number-style", "percentage-style", "currency-style"):
            self._codes[attributes["name"]] = _code_of_style(element)
            self._conditions[attributes["name"]] = _conditions(element)
        elif tag == "text-style":
            self._conditions[attributes["name"]] = _conditions(element)

    def get(self, family: str, name: str, key: str) -> str:
        """A property of a style, or of the nearest of its parents that has the property."""
        for _ in range(20):  # the parents may form a circle
            properties = self._properties.get((family, name), {})
            if key in properties or not properties:
                return properties.get(key, "")
            name = properties.get("parent-style-name", "")
        return ""

    def is_struck(self, family: str, name: str) -> bool:
        lines = {self.get(family, name, f"text-line-through-{key}") for key in ("style", "type")}
        return "none" not in lines and any(lines)

    def is_raised(self, name: str) -> bool:
        return bool(re.match(r"super|0*[1-9]", self.get("text", name, "text-position")))

    def code(self, cell_style: str) -> str:
        """A cell's number format in the notation of xlsx; empty if it has none."""
        name = self.get("table-cell", cell_style, "data-style-name")
        conditions = self._conditions.get(name, ())
        sections = [f"[{condition}]{self._codes.get(other, '0')}" for condition, other in conditions]
        if name in self._codes:
            sections.append(self._codes[name] or '""')
        return ";".join(sections)
