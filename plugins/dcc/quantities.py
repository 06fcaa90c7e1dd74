"""The quantities among a certificate's results, each with its names and its nominal values."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from xml.etree.ElementTree import Element

from . import dsi

_NOMINAL_TYPES = ("basic_nominalValue", "basic_calibrationValue")
_NOMINAL_NAME = re.compile(r"nominal|nennwert|sollwert|set ?point|calibration value|kalibrierwert", re.IGNORECASE)
_BEFORE = re.compile(r"before.?(adjustment|repair)|vor (der )?(justage|justierung)|avant ajustage", re.IGNORECASE)


def texts(name: Element | None) -> list[str]:
    """The text of a name in each of its languages, the English one first."""
    contents = [] if name is None else name.findall("content")
    contents.sort(key=lambda content: content.get("lang") != "en")
    return [" ".join(content.text.split()) for content in contents if content.text and content.text.strip()]


def _types(element: Element) -> list[str]:
    return element.get("refType", "").split()


def names_of(element: Element) -> tuple[str, ...]:
    """All that an element is called: its name in each language, the label of its number, and its refTypes."""
    label = element.findtext("real/label", "").strip()
    return tuple(filter(None, (*texts(element.find("name")), label, *_types(element))))


@dataclass(frozen=True, eq=False)
class Quantity:
    element: Element
    holders: tuple[Element, ...]
    """The measurement result, the result and the lists in which it stands, from the outermost on."""
    siblings: Sequence[Element]
    """The quantities of its table, itself included."""

    @property
    def names(self) -> tuple[str, ...]:
        return names_of(self.element)

    @property
    def result(self) -> Element:
        return self.holders[1]

    @property
    def title(self) -> str:
        """For messages: its name, and that of its result."""
        title = f'"{self.names[0]}"' if self.names else "a quantity with no name"
        if result_names := names_of(self.result):
            title += f' of the result "{result_names[0]}"'
        return title

    @property
    def is_before_adjustment(self) -> bool:
        return any(map(_is_before_adjustment, (*self.holders, self.element)))

    @property
    def nominals(self) -> list[Element]:
        """The quantities that give the nominal value of each row. A table may have several, such as a range too."""
        beside = [other for other in self.siblings if other is not self.element and _is_nominal(other)]
        in_metadata = [
            quantity
            for other in self.siblings
            for metadata in other.iterfind("measurementmetadata/metadata")
            if set(_types(metadata)) & set(_NOMINAL_TYPES)
            for quantity in metadata.iterfind("data//quantity")
        ]
        return [quantity for quantity in beside or in_metadata if dsi.branches(quantity)]


def _is_nominal(quantity: Element) -> bool:
    """A number with an uncertainty was measured, whatever its name, as a "deviation from nominal" is."""
    if set(_types(quantity)) & set(_NOMINAL_TYPES):
        return True
    is_named_so = any(_NOMINAL_NAME.match(name) for name in texts(quantity.find("name")))
    return is_named_so and not dsi.has_uncertainty(quantity)


def _is_before_adjustment(element: Element) -> bool:
    """Whether its name says so, or the status of one of its influence conditions.

    A condition that holds results of its own has the status of those. PTB's examples keep the earlier
    results there, and the element's own are then from after the adjustment.
    """
    if any(_BEFORE.search(name) for name in names_of(element)):
        return True
    conditions = element.findall("influenceconditions/influencecondition")
    statuses = [
        condition.findtext("status", "").strip()
        for condition in conditions
        if condition.find("data/list") is None and not any(map(dsi.has_uncertainty, condition.iter("quantity")))
    ]
    return any(map(_BEFORE.search, statuses)) and not any(status.startswith("after") for status in statuses)


def _within(table: Element, holders: tuple[Element, ...]) -> Iterator[Quantity]:
    siblings = table.findall("quantity")
    for child in table:
        if child.tag == "quantity":
            yield Quantity(child, holders, siblings)
        elif child.tag == "list":
            yield from _within(child, (*holders, child))


def of_results(certificate: Element) -> list[Quantity]:
    """In the order of the file. Influence conditions and metadata are never entered."""
    return [
        quantity
        for measurement in certificate.iterfind("measurementresults/measurementresult")
        for result in measurement.iterfind("results/result")
        for data in result.iterfind("data")
        for quantity in _within(data, (measurement, result))
    ]
