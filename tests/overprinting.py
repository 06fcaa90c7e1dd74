"""Finding what is wrong with a drawing by Vega: marks outside their plot, and labels that overprint."""

import math
import re
from itertools import combinations, pairwise
from typing import NamedTuple

_NUMBER = r"-?\d*\.?\d+(?:e[-+]?\d+)?"
_SLACK = 1.0  # pixels
_WIDEST_MARGINS = 420  # pixels beside a plot, for its axes and their labels
# The widths of Helvetica's letters, in ems, to within a tenth.
_WIDTHS = {"ijl'|": 0.22, " \xa0!,./:;Ift[]": 0.28, "()-r⁻⁰¹²³⁴⁵⁶⁷⁸⁹°": 0.33, "Jcksvxyz": 0.5, "%MWm…": 0.87}


class Label(NamedTuple):
    text: str
    corners: list[tuple[float, float]]


class Frame(NamedTuple):
    left: float
    top: float
    right: float
    bottom: float

    def holds(self, x, y):
        return self.left - _SLACK <= x <= self.right + _SLACK and self.top - _SLACK <= y <= self.bottom + _SLACK


def _tag(element):
    return element.tag.rpartition("}")[2]


def _numbers(text):
    return [float(number) for number in re.findall(_NUMBER, text)]


def _transformed(element, outer):
    """A function that takes the element's coordinates to the drawing's. `outer` does so for its parent."""
    steps = [(name, _numbers(text)) for name, text in re.findall(r"(\w+)\((.*?)\)", element.get("transform", ""))]

    def to_drawing(x, y):
        for name, numbers in reversed(steps):
            if name == "translate":
                x, y = x + numbers[0], y + numbers[1]
            elif name == "rotate":
                sin, cos = math.sin(math.radians(numbers[0])), math.cos(math.radians(numbers[0]))
                x, y = x * cos - y * sin, x * sin + y * cos
        return outer(x, y)

    return to_drawing


def _letter_width(letter):
    usual = 0.69 if letter.isupper() else 0.556
    return next((width for letters, width in _WIDTHS.items() if letter in letters), usual)


def _labels(element, to_drawing):
    """One for each line of a text. Its box is as high as a capital letter."""
    size, baseline = _numbers(element.get("font-size"))[0], 0.0
    for line in list(element) or [element]:
        baseline += float(line.get("dy", 0))
        text = (line.text or "").strip()
        width = size * sum(map(_letter_width, text))
        left = -width * {"start": 0, "middle": 0.5, "end": 1}[element.get("text-anchor", "start")]
        top = baseline - 0.75 * size
        if text:
            box = [(left, top), (left + width, top), (left + width, baseline), (left, baseline)]
            yield Label(text, [to_drawing(*corner) for corner in box])


def _vertices(path):
    """Those of a line, an area or a rectangle."""
    x = y = 0.0
    for command, text in re.findall(r"([MLhv])([^A-Zhv]+)", path):
        numbers = _numbers(text)
        if command == "h":
            x += numbers[0]
        elif command == "v":
            y += numbers[0]
        else:
            x, y = numbers[:2]
        yield x, y


def _extent(element, mark):
    """The points of a mark that must lie in the plot. Of a symbol, that is its centre."""
    if _tag(element) == "line":
        return [(0, 0), (float(element.get("x2")), float(element.get("y2")))]
    return [(0, 0)] if mark == "symbol" else list(_vertices(element.get("d", "")))


def _overlap(first, second):
    """Two rectangles overlap unless a direction of one of their sides separates them."""
    for corners in (first, second):
        for (x1, y1), (x2, y2) in pairwise(corners[:3]):
            length = math.hypot(x2 - x1, y2 - y1)
            a, b = ([(x * (x2 - x1) + y * (y2 - y1)) / length for x, y in box] for box in (first, second))
            if max(a) <= min(b) or max(b) <= min(a):
                return False
    return True


class _Inspection:
    def __init__(self, root):
        self.faults, self.labels, self.plots = [], [], []
        self.sheet = Frame(0, 0, float(root.get("width")), float(root.get("height")))
        for child in root:
            if _tag(child) == "g":
                self._visit(child, lambda x, y: (x, y), self.sheet, None)

    def _plot_of(self, group, to_drawing):
        """A group of marks that has a size is a plot."""
        background = next((child for child in group if child.get("class") == "background"), None)
        corners = [] if background is None else [to_drawing(*point) for point in _vertices(background.get("d"))]
        if corners and corners[0][0] < corners[2][0] and corners[0][1] < corners[2][1]:
            return Frame(*corners[0], *corners[2])
        return None

    def _visit(self, element, outer, plot, mark):
        if element.get("opacity") == "0" or element.get("display") == "none":
            return
        to_drawing = _transformed(element, outer)
        if _tag(element) == "text":
            for label in _labels(element, to_drawing):
                self.labels.append(label)
                if mark and not all(plot.holds(*corner) for corner in label.corners):
                    self.faults.append(f'"{label.text}" is outside the plot')
        elif _tag(element) in ("path", "line"):
            points = [to_drawing(*point) for point in _extent(element, mark)] if mark else []
            for x, y in [point for point in points if not plot.holds(*point)][:1]:
                self.faults.append(f"a {mark} is outside the plot, at {round(x - plot.left)}, {round(y - plot.top)}")
        else:
            marks = re.match(r"mark-(\w+) role-mark", element.get("class", ""))
            inner_plot = self._plot_of(element, to_drawing)
            if inner_plot:
                self.plots.append(inner_plot)
            for child in element:
                self._visit(child, to_drawing, inner_plot or plot, marks[1] if marks else mark)


def faults_of(root):
    """What is wrong with the drawing whose root element this is, in words."""
    inspection = _Inspection(root)
    faults = inspection.faults
    for first, second in combinations(inspection.labels, 2):
        if _overlap(first.corners, second.corners):
            faults.append(f'"{first.text}" overprints "{second.text}"')
    margins = inspection.sheet.right - max((plot.right - plot.left for plot in inspection.plots), default=math.inf)
    if margins > _WIDEST_MARGINS:
        faults.append(f"the drawing is {margins:.0f} px wider than its plot")
    return faults
