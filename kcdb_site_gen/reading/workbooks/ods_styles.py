"""The styles of an OpenDocument spreadsheet, as far as they change what a cell says."""

import math
import re
from typing import Any

Element = Any


def local(name: str) -> str:
    return name.rpartition("}")[2]


def attributes_of(element: Element) -> dict[str, str]:
    return {local(name): value for name, value in element.attrib.items()}


def _literal(text: str, scales: bool) -> str:
    return "".join(c if c == "%" and scales else f"\\{c}" for c in text)


def code_of_text(text: str, percentage: bool) -> str:
    """The number format that a cell's text shows, for a file that has no style for it."""
    match = re.fullmatch(r"[-−]?(\D*?)[-−]?([.,]?\d(?:[\d.,']|\s(?=\d))*)(?:[eE][-+]?\d+)?(.*)", text)
    if not match or (percentage and "%" not in text):
        return "0%" if percentage else ""
    digits = "0" * len(match[2]) if re.fullmatch(r"0\d+", match[2]) else "0" if match[2].isdigit() else "0.0"
    return _literal(match[1], percentage) + digits + _literal(match[3], percentage)


class Styles:
    def __init__(self) -> None:
        self._properties: dict[tuple[str, str], dict[str, str]] = {}
        self._sections: dict[str, str] = {}
        self._conditions: dict[str, list[tuple[str, str]]] = {}

    def add(self, element: Element) -> None:
        """Take note of an element, if it is a style."""
        tag, own = local(element.tag), attributes_of(element)
        if tag == "style":
            for child in element:
                own = attributes_of(child) | own
            self._properties[own.get("family", ""), own.get("name", "")] = own
        elif tag in ("number-style", "percentage-style", "currency-style"):
            code, conditions = "", []
            for child in element:
                kind, given = local(child.tag), attributes_of(child)
                if kind in ("text", "currency-symbol"):
                    code += _literal(child.text or "", tag == "percentage-style")
                elif kind in ("number", "scientific-number", "fraction"):
                    code += "0" * min(max(int(given.get("min-integer-digits", 1)), 1), 30)
                    code += ".0" * (kind != "number" or given.get("decimal-places", "0") != "0")
                    code += "," * round(math.log(float(given.get("display-factor", 1)), 1000))
                elif kind == "map":
                    condition = given["condition"].removeprefix("value()").replace("!=", "<>")
                    conditions.append((condition, given["apply-style-name"]))
            self._sections[own["name"]], self._conditions[own["name"]] = code, conditions
        elif tag == "text-style":  # which may pass numbers on to other styles
            maps = [attributes_of(child) for child in element if local(child.tag) == "map"]
            self._conditions[own["name"]] = [
                (m["condition"].removeprefix("value()"), m["apply-style-name"]) for m in maps
            ]

    def get(self, family: str, name: str, key: str) -> str:
        """A property, perhaps inherited."""
        for _ in range(20):
            own = self._properties.get((family, name), {})
            if key in own or not own:
                return own.get(key, "")
            name = own.get("parent-style-name", "")
        return ""

    def is_struck(self, family: str, name: str) -> bool:
        found = {self.get(family, name, f"text-line-through-{key}") for key in ("style", "type")}
        return "none" not in found and any(found)

    def is_raised(self, name: str) -> bool:
        return bool(re.match(r"super|0*[1-9]", self.get("text", name, "text-position")))

    def code(self, cell_style: str) -> str:
        """A cell's number format in the notation of xlsx; empty if it has none."""
        name = self.get("table-cell", cell_style, "data-style-name")
        sections = [
            f"[{condition}]{self._sections.get(other, '0')}" for condition, other in self._conditions.get(name, ())
        ]
        return ";".join([*sections, *([self._sections[name] or '""'] if name in self._sections else [])])
