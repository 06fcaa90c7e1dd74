"""Reading a chart back from its SVG, as a reader would from the page."""

import json
import re
import xml.etree.ElementTree as ET

import vl_convert
from overprinting import faults_of

_SVG = "{http://www.w3.org/2000/svg}"


def specifications(page):
    """The Vega-Lite of each chart on a page, by its title."""
    scripts = re.findall(r'<script type="application/json">(.*?)</script>', page.source)
    return {spec["description"]: spec for spec in map(json.loads, scripts)}


def specification(page, words):
    (spec,) = (spec for title, spec in specifications(page).items() if words in title)
    return spec


def place(element):
    return [float(n) for n in re.match(r"translate\(([^,]+),([^)]+)\)", element.get("transform")).groups()]


def faults(source):
    """Marks outside the plot and labels that overprint, in words. The source is as for `Drawing`."""
    return faults_of(Drawing(source).root)


class Drawing:
    """Of a page's first drawn chart, of an SVG, or of a Vega-Lite specification."""

    def __init__(self, source):
        source = vl_convert.vegalite_to_svg(source) if isinstance(source, dict) else getattr(source, "source", source)
        self.root = ET.fromstring(re.search(r"<svg.*?</svg>", source, re.DOTALL)[0])
        self.texts = [text.text for text in self.root.iter(f"{_SVG}text")]
        self.markers = self._within(self.root, "mark-symbol role-mark", "path")
        self.rules = self._within(self.root, "mark-rule role-mark", "line")
        self.rectangles = [
            path for path in self._within(self.root, "mark-rect role-mark", "path") if path.get("opacity") != "0"
        ]
        self.legend = [text.text for text in self._within(self.root, "role-legend-label", "text")]

    @staticmethod
    def _within(root, kind, tag):
        groups = (g for g in root.iter(f"{_SVG}g") if kind in g.get("class", ""))
        return [element for g in groups for element in g.iter(f"{_SVG}{tag}")]

    def assert_same(self, other):
        """Every element, to a hundredth of a pixel."""

        def content(drawing):
            elements = drawing.root.find(f"{_SVG}g").iter()
            text = repr([(e.tag, e.text, [a for a in e.items() if "role" not in a[0]]) for e in elements])
            return re.split(r"(\d+(?:\.\d+)?)", text)

        ours, theirs = content(self), content(other)
        assert self.texts and self.texts == other.texts and ours[::2] == theirs[::2]
        assert max(abs(float(a) - float(b)) for a, b in zip(ours[1::2], theirs[1::2], strict=True)) < 0.01

    def labels(self, title):
        """Those of the axis with this title; "" is the axis without one."""
        for axis in (g for g in self.root.iter(f"{_SVG}g") if g.get("class") == "mark-group role-axis"):
            titles = "".join(text.text for text in self._within(axis, "role-axis-title", "text"))
            if titles == title and (labels := self._within(axis, "role-axis-label", "text")):
                return [label for label in labels if label.get("opacity") != "0"]
        raise AssertionError(f"no axis {title} among {self.texts}")

    def ticks(self, title):
        return [label.text for label in self.labels(title)]

    def read(self, title, pixels, direction=1):
        """The value at so many pixels along a linear axis, by its first and last label."""
        labels = self.labels(title)
        (a, at_a), (b, at_b) = ((float(t.text.replace("−", "-")), place(t)[direction]) for t in (labels[0], labels[-1]))
        at_a, at_b = (at - 4 * direction for at in (at_a, at_b))  # the baseline of a text lies below its middle
        return a + (pixels - at_a) * (b - a) / (at_b - at_a)
