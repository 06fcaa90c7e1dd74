"""The numbers of a quantity in D-SI (https://ptb.de/si): a single value, a list, or a hybrid of these.

`read_xml` has put the tags in lower case. The numbers stay text here, since a placeholder is an error only
in the quantity that is read.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from kcdb_site_gen.api import ContentError, dsi_unit

_SINGLE = ("real", "constant")
_LISTS = ("list", "reallist")

# D-SI 2.2 renamed the uncertainties, so each has the older name and the newer one.
_EXPANDED = ("uncertainty", "valueexpandedmu")
_STANDARD = ("standardunc", "valuestandardmu")
_UNCERTAINTIES_OF_A_LIST = ("listunivariateunc", "listmeasurementuncertaintyunivariate")


@dataclass(frozen=True)
class DsiNumber:
    """One number as it is written, with its unit's symbol."""

    value: str
    unit: str
    uncertainty: str = ""
    k: str = ""
    """The coverage factor, which is 1 for a standard uncertainty."""


def _first(element: Element, tags: Sequence[str], suffix: str = "") -> str | None:
    """The text of the first of these tags that stands anywhere in the element."""
    for tag in tags:
        if (text := element.findtext(f".//{tag}{suffix}")) is not None:
            return text.strip()
    return None


def _uncertainty(element: Element, suffix: str = "") -> tuple[str, str]:
    """The uncertainty and its coverage factor. Both are empty if the element states none."""
    if (standard := _first(element, _STANDARD, suffix)) is not None:
        return standard, "1"
    expanded = _first(element, _EXPANDED, suffix) or ""
    if element.tag == "constant":  # its `uncertainty` is a standard one
        return expanded, "1"
    return expanded, _first(element, ["coveragefactor"], suffix) or ""


def _symbol(unit: str) -> str:
    if not unit.strip():
        return ""
    return dsi_unit(unit.strip()) or "1"


def _single(element: Element) -> DsiNumber:
    value, unit = element.findtext("value", "").strip(), element.findtext("unit", "")
    return DsiNumber(value, _symbol(unit), *_uncertainty(element))


def _list(element: Element) -> list[DsiNumber]:
    """A list may give the unit and the uncertainty once, for all its members."""
    unit = _symbol(element.findtext("listunit", ""))
    uncertainty, k = "", ""
    for child in element:
        if child.tag in _UNCERTAINTIES_OF_A_LIST:
            uncertainty, k = _uncertainty(child)
    entries = []
    for child in element:
        for entry in _entries(child):
            if not entry.uncertainty:
                entry = replace(entry, uncertainty=uncertainty, k=k)
            entries.append(replace(entry, unit=entry.unit or unit))
    return entries


def _for_each(text: str, values: Sequence[str], things: str) -> list[str]:
    """The words of an XML list, in which one word may stand for all the values."""
    words = text.split() or [""]
    if len(words) == 1:
        return words * len(values)
    if len(words) != len(values):
        raise ContentError(f"there are {len(values)} values, but {len(words)} {things}")
    return words


def _xml_list(element: Element) -> list[DsiNumber]:
    values = element.findtext("valuexmllist", "").split()
    uncertainty, k = _uncertainty(element, "xmllist")
    units = map(_symbol, _for_each(element.findtext("unitxmllist", ""), values, "units"))
    uncertainties, factors = _for_each(uncertainty, values, "uncertainties"), _for_each(k, values, "coverage factors")
    return list(map(DsiNumber, values, units, uncertainties, factors))


def _entries(element: Element) -> list[DsiNumber]:
    if element.tag in _SINGLE:
        return [_single(element)]
    if element.tag in _LISTS:
        return _list(element)
    if element.tag == "reallistxmllist":
        return _xml_list(element)
    return []


def _numbers(quantity: Element) -> list[Element]:
    """The quantity's own D-SI elements: one, or one for each unit of a hybrid."""
    hybrid = quantity.find("hybrid")
    holder = quantity if hybrid is None else hybrid
    return [child for child in holder if child.tag in (*_SINGLE, *_LISTS, "reallistxmllist")]


def branches(quantity: Element) -> list[list[DsiNumber]]:
    """The quantity's numbers, once for each unit in which it gives them."""
    return [entries for element in _numbers(quantity) if (entries := _entries(element))]


def has_uncertainty(quantity: Element) -> bool:
    return any(
        _first(element, (*_EXPANDED, *_STANDARD), suffix)
        for element in _numbers(quantity)
        for suffix in ("", "xmllist")
    )
