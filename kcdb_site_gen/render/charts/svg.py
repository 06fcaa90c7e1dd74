"""Vega's SVG as a file, and as part of a page."""

import re
import xml.etree.ElementTree as ET
from collections.abc import Mapping

_SVG = "{http://www.w3.org/2000/svg}"
_NOT_XML = dict.fromkeys({*range(32), 0xFFFE, 0xFFFF} - {9, 10, 13}, " ")
_REFERRING = ("clip-path", "fill", "stroke")
_SIZE = re.compile(r'<svg [^>]*?\bwidth="([^"]+)" height="([^"]+)"')
_TEXT = re.compile(r"(<(?:text|tspan)\b[^>]*>)([^<]+)")
_RAISED = "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"
_LOWERED = str.maketrans(_RAISED, "−0123456789")


def size(drawing: str) -> tuple[float, float]:
    """The width and the height, in pixels."""
    match = _SIZE.search(drawing)
    assert match
    return float(match[1]), float(match[2])


def _number_ids(root: ET.Element, prefix: str) -> None:
    """Vega numbers its ids by all that the process has drawn, so they are numbered afresh."""
    addresses = {}
    for number, element in enumerate(root.iterfind(".//*[@id]")):
        addresses[f"url(#{element.get('id')})"] = f"url(#{prefix}{number})"
        element.set("id", f"{prefix}{number}")
    if not addresses:
        return
    for element in root.iter():
        for name in _REFERRING:
            if element.get(name) in addresses:
                element.set(name, addresses[element.attrib[name]])


def _cut_title(root: ET.Element, title_height: int) -> None:
    """Take the title away, and close the gap. That costs far less than drawing the chart again without it."""
    for parent in root.iterfind(".//g[@class='mark-group role-title']/.."):
        parent[:] = [child for child in parent if child.get("class") != "mark-group role-title"]
    height = f"{float(root.attrib['height']) - title_height:g}"
    root.attrib |= {"height": height, "viewBox": f"0 0 {root.attrib['width']} {height}"}
    for child in root:
        if child.tag == "rect":  # the background
            child.set("height", height)
        elif child.tag == "g":
            x, y = child.attrib["transform"].removeprefix("translate(").removesuffix(")").split(",")
            child.set("transform", f"translate({x},{float(y) - title_height:g})")


def _parse(drawing: str, label: str, id_prefix: str, cut: int) -> ET.Element:
    root = ET.fromstring(drawing if drawing.isprintable() else drawing.translate(_NOT_XML))
    _number_ids(root, id_prefix)
    for element in root.iter():
        element.tag = element.tag.removeprefix(_SVG)
        if "aria-roledescription" in element.attrib and "aria-label" not in element.attrib:
            del element.attrib["aria-roledescription"], element.attrib["role"]  # a screen reader has nothing to say
        if element.tag == "a":  # a cell's link means nothing away from its page
            element.tag = "g"
            element.attrib = {name: value for name, value in element.items() if name == "transform"}
    root.attrib |= {"xmlns": _SVG.strip("{}"), "role": "img", "aria-label": label}
    if cut:
        _cut_title(root, cut)
    return root


def as_file(drawing: str, label: str, cut: int = 0) -> str:
    """`label` is for screen readers, and `cut` is the height of a title that is to be left out."""
    root = _parse(drawing, label, "id", cut)
    name = ET.Element("title")
    name.text = label
    root.insert(0, name)
    return ET.tostring(root, "unicode") + "\n"


def with_plain_exponents(drawing: str) -> str:
    """Exponents as small, shifted digits. The font lacks some raised ones, and a PNG would set the line in another."""

    def exponent(match: re.Match[str]) -> str:
        return f'<tspan baseline-shift="35%" font-size="72%">{match[0].translate(_LOWERED)}</tspan>'

    return _TEXT.sub(lambda text: text[1] + re.sub(f"[{_RAISED}]+", exponent, text[2]), drawing)


def _address(label: str, links: Mapping[str, str]) -> str | None:
    """The address for a label, which has lost its middle if it was long."""
    start, ellipsis, end = label.partition("…")
    if label in links or not ellipsis:
        return links.get(label)
    candidates = {address for name, address in links.items() if name.startswith(start) and name.endswith(end)}
    return candidates.pop() if len(candidates) == 1 else None


def _link_labels(root: ET.Element, links: Mapping[str, str]) -> None:
    for labels in root.findall(".//g[@class='mark-text role-axis-label']"):
        addresses = [_address(label.text or "", links) for label in labels]
        if not all(addresses):
            continue
        for i, address in enumerate(addresses):  # the keyboard finds the same links in a table
            link = ET.Element("a", {"href": address or "", "tabindex": "-1", "pointer-events": "auto"})
            link.append(labels[i])
            labels[i] = link
        root.set("role", "group")


def in_page(drawing: str, label: str, id_prefix: str, links: Mapping[str, str], cut: int = 0) -> str:
    """As `as_file`. `links` has an address for each label of an axis."""
    root = _parse(drawing, label, id_prefix, cut)
    if links:
        _link_labels(root, links)
    return ET.tostring(root, "unicode")
