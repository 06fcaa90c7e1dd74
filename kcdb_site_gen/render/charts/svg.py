"""Vega's SVG as a file, and as part of a page."""

import xml.etree.ElementTree as ET
from collections.abc import Mapping

_SVG = "{http://www.w3.org/2000/svg}"
_NOT_XML = dict.fromkeys({*range(32), 0xFFFE, 0xFFFF} - {9, 10, 13}, " ")
_REFERRING = ("clip-path", "fill", "stroke")


def _parse(drawn: str, title: str, prefix: str) -> ET.Element:
    """Vega numbers its ids by all that the process has drawn, so they are numbered afresh."""
    root = ET.fromstring(drawn if drawn.isprintable() else drawn.translate(_NOT_XML))
    addresses = {}
    for number, element in enumerate(root.iterfind(".//*[@id]")):
        addresses[f"url(#{element.get('id')})"] = f"url(#{prefix}{number})"
        element.set("id", f"{prefix}{number}")
    for element in root.iter():
        element.tag = element.tag.removeprefix(_SVG)
        if "aria-roledescription" in element.attrib and "aria-label" not in element.attrib:
            del element.attrib["aria-roledescription"], element.attrib["role"]  # a reader has nothing to say of it
        if element.tag == "a":  # a cell's link means nothing away from its page
            element.tag, element.attrib = "g", {k: v for k, v in element.items() if k == "transform"}
        for name in _REFERRING if addresses else ():
            if element.get(name) in addresses:
                element.set(name, addresses[element.attrib[name]])
    root.attrib |= {"xmlns": _SVG.strip("{}"), "role": "img", "aria-label": title}
    return root


def as_file(drawn: str, title: str) -> str:
    root, named = _parse(drawn, title, "id"), ET.Element("title")
    named.text = title
    root.insert(0, named)
    return ET.tostring(root, "unicode") + "\n"


def _address(label: str, links: Mapping[str, str]) -> str | None:
    """A long label has lost its middle."""
    start, cut, end = label.partition("…")
    if label in links or not cut:
        return links.get(label)
    found = {address for name, address in links.items() if name.startswith(start) and name.endswith(end)}
    return found.pop() if len(found) == 1 else None


def in_page(drawn: str, title: str, prefix: str, links: Mapping[str, str]) -> tuple[str, float]:
    """With its width. `links` has an address for each label of one axis, and `prefix` starts its ids."""
    root = _parse(drawn, title, prefix)
    for labels in root.findall(".//g[@class='mark-text role-axis-label']") if links else ():
        addresses = [_address(label.text or "", links) for label in labels]
        if all(addresses):
            for i, address in enumerate(addresses):  # the keyboard finds the same links in a table
                link = ET.Element("a", {"href": address or "", "tabindex": "-1", "pointer-events": "auto"})
                link.append(labels[i])
                labels[i] = link
            root.set("role", "group")
    return ET.tostring(root, "unicode"), float(root.attrib["width"])
