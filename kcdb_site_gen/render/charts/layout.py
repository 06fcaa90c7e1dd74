"""A graph as data, and drawing it: as SVG now, and as input for Vega in the browser."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from itertools import pairwise
from typing import Any

from markupsafe import Markup, escape
from pydantic_core import to_json

from kcdb_site_gen.model.rounding import text
from kcdb_site_gen.model.units import exact, raised
from kcdb_site_gen.render.charts import svg
from kcdb_site_gen.render.charts.vega import BAND, FONT, GRID, INK
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.typography import minus

LONGEST = 26
"""A label with more letters is cut."""
_LETTER, _LINE, _WIDTH = 7.6, 19, 880


@dataclass(frozen=True)
class Style:
    colour: str
    shape: str


@dataclass(frozen=True)
class Mark:
    x: int
    y: float
    bar: float
    """Half its length."""
    style: Style
    tip: dict[str, str]


def _ticks(low: float, high: float) -> list[Decimal]:
    """Round numbers in the range. They are decimal, so that their labels are exact."""
    rough = exact(high - low) / 7
    power = Decimal(1).scaleb(rough.adjusted())
    step = next(s for s in (power, 2 * power, 5 * power, power.scaleb(1)) if s >= rough)
    return [i * step for i in range(math.ceil(exact(low) / step), math.floor(exact(high) / step) + 1)]


def _width(labels: Sequence[str]) -> int:
    return math.ceil(_LETTER * max(map(len, labels), default=0))


class _Drawing:
    """The rows of the specification's three data sets."""

    def __init__(self, columns: int, low: float, high: float, height: int) -> None:
        self._columns, self._high, self._scale = columns, high, height / (high - low)
        self.data: dict[str, list[dict[str, Any]]] = {"rules": [], "markers": [], "texts": []}

    def x(self, column: float) -> float:
        return round((column + 0.6) / (self._columns + 0.2), 5)

    def y(self, value: float) -> float:
        return round((self._high - value) * self._scale, 2)

    def rule(self, x: float, y: float, x2: float, y2: float, colour: str = INK, width: float = 1, dx: int = 0) -> None:
        self.data["rules"].append({"x": x, "dx": dx, "y": y, "x2": x2, "y2": y2, "colour": colour, "width": width})

    def marker(self, x: float, y: float, style: Style, size: int, dx: int = 0, tip: object = None) -> None:
        size = size if style.shape in ("circle", "square") else size * 3 // 2  # so that all look equally large
        self.data["markers"].append({"x": x, "dx": dx, "y": y, **vars(style), "size": size, "tip": tip})

    def text(self, words: str, x: float, y: float, dx: int = 0, align: str = "left", angle: int = 0) -> None:
        self.data["texts"].append({"text": words, "x": x, "dx": dx, "y": y, "align": align, "angle": angle})


@dataclass(frozen=True, kw_only=True)
class Chart:
    title: str
    labels: Sequence[str]
    marks: Sequence[Mark]
    y_title: str
    labs: Sequence[str] = ()
    """The laboratory that each label names, if they do."""
    level: float | None = 0.0
    band: tuple[float, float] | None = None
    dividers: Sequence[int] = ()
    legend: Sequence[tuple[Style, str]] = ()
    relative_to: float | None = None
    """The value of which the right-hand axis shows fractions."""
    span: tuple[float, float] | None = None
    """A range to include, so that several charts share a scale."""
    joined: bool = False
    crowded: bool = False
    """Where the labels do not fit, leave some out instead of widening the chart."""
    height: int = 300
    width: int = _WIDTH

    def _domain(self) -> tuple[float, float]:
        ends = [end for m in self.marks for end in (m.y - m.bar, m.y + m.bar)]
        ends += [*(self.band or ()), *(self.span or ()), *([] if self.level is None else [self.level])]
        low, high = min(ends), max(ends)
        margin = max(0.06 * (high - low), 1e-14 * abs(high)) or 1.0
        return low - margin, high + margin

    def _right_axis(self, low: float, high: float) -> tuple[list[float], list[str], str]:
        if not self.relative_to:
            return [], [], ""
        scale = abs(self.relative_to)
        extent = max(abs(low), abs(high)) / scale
        power = -2 if extent > 1e-3 else 3 * math.floor(math.log10(extent) / 3)
        unit = "%" if power == -2 else "10" + raised(power)
        scale *= 10.0**power
        ticks = _ticks(low / scale, high / scale)
        return (
            [float(t) * scale for t in ticks],
            [minus(text(t)) for t in ticks],
            f"Approximate relative value / {unit}",
        )

    def _draw_data(self, drawing: _Drawing, size: int) -> None:
        x, y = drawing.x, drawing.y
        if self.level is not None:
            drawing.rule(0, y(self.level), 1, y(self.level))
        for divider in self.dividers:
            drawing.rule(x(divider - 0.5), 0, x(divider - 0.5), self.height, width=0.4)
        for a, b in pairwise(self.marks if self.joined else ()):
            drawing.rule(x(a.x), y(a.y), x(b.x), y(b.y), a.style.colour, 0.4)
        for m in self.marks:
            if m.bar:
                drawing.rule(x(m.x), y(m.y - m.bar), x(m.x), y(m.y + m.bar), m.style.colour, 1.5)
            drawing.marker(x(m.x), y(m.y), m.style, size, tip=m.tip)

    @cached_property
    def feed(self) -> dict[str, Any]:
        """What is filled into the specification, here and by assets/site.js.

        Nothing is placed by measuring text, so the result does not depend on the machine's fonts.
        """
        n, height, (low, high) = len(self.labels), self.height, self._domain()
        drawing = _Drawing(n, low, high, height)
        if self.band:
            top, bottom = drawing.y(self.band[1]), drawing.y(self.band[0])
            drawing.rule(0, (top + bottom) / 2, 1, (top + bottom) / 2, BAND, round(bottom - top, 2))

        ticks = {drawing.y(float(tick)): minus(text(tick)) for tick in _ticks(low, high)}
        for y, label in ticks.items():
            drawing.rule(0, y, 1, y, GRID)
            drawing.text(label, 0, y + 4, dx=-7, align="right")
        r_ticks, r_labels, r_title = self._right_axis(low, high)
        for y, label in zip(map(drawing.y, r_ticks), r_labels, strict=True):
            drawing.rule(1, y, 1, y, dx=5)
            drawing.text(label, 1, y + 4, dx=9)
        for x, y, x2, y2 in ((0, 0, 1, 0), (1, 0, 1, height), (0, height, 1, height), (0, 0, 0, height)):
            drawing.rule(x, y, x2, y2, width=0.6)

        every = math.ceil(n / (self.width // 22)) if self.crowded else 1
        labels = [s if len(s) <= LONGEST else s[: LONGEST - 1] + "…" for s in self.labels[::every]]
        level_width = len(labels) * (_width(labels) + 8)
        upright = level_width <= 280
        first_label = len(drawing.data["texts"])
        for i, label in enumerate(labels):
            if upright:
                drawing.text(label, drawing.x(i * every), height + 18, align="center")
            else:
                drawing.text(label, drawing.x(i * every), height + 9, dx=5, align="right", angle=-60)
        below = 30 if upright else 20 + round(0.87 * _width(labels))
        left = max(_width(list(ticks.values())) + 30, 0 if upright else _width(labels[:1]) // 2)
        right = _width(r_labels) + 32 if r_title else 10
        drawing.text(self.y_title, 0, height / 2, dx=13 - left, align="center", angle=-90)
        if r_title:
            drawing.text(r_title, 1, height / 2, dx=right - 13, align="center", angle=90)

        self._draw_data(drawing, 80 if every == 1 else 24)
        for i, (style, words) in enumerate(self.legend):
            drawing.marker(0, height + below + _LINE * i + 8, style, 80, dx=32 - left)
            drawing.text(words, 0, height + below + _LINE * i + 12, dx=44 - left)
        least = max(level_width if upright else 14 * len(labels), 180, _width([t for _, t in self.legend]) - 80)
        return {
            "width": max(least, min(self.width - left - right, 200 + 110 * n)),
            "least": least,
            "height": height,
            "padding": {"top": 8, "left": left, "right": right, "bottom": below + _LINE * len(self.legend)},
            "data": drawing.data,
            "labs": dict(enumerate(self.labs[::every], first_label)),  # by their rows among the texts
        }

    @property
    def size(self) -> tuple[int, int]:
        padding = self.feed["padding"]
        return self.feed["width"] + padding["left"] + padding["right"], self.height + padding["top"] + padding["bottom"]

    @cached_property
    def _elements(self) -> list[str]:
        return list(svg.elements(self.feed))

    def _svg(self, links: Mapping[int, str]) -> str:
        """`links` has addresses for rows of the texts, which are the last of the elements."""
        (width, height), padding = self.size, self.feed["padding"]
        elements, texts = list(self._elements), len(self.feed["data"]["texts"])
        for row, address in links.items():  # the keyboard finds the same links in the table beside it
            elements[row - texts] = f'<a href="{address}" tabindex="-1">{elements[row - texts]}</a>'
        return (
            f'<svg xmlns="http://www.w3.org/2000/svg" role="{"group" if links else "img"}" '
            f'aria-label="{escape(self.title)}" width="{width}" height="{height}" viewBox="0 0 {width} {height}" '
            f'font-family="{FONT}" font-size="12">'
            f'<g transform="translate({padding["left"]},{padding["top"]})">{"".join(elements)}</g></svg>'
        )

    def standalone(self, heading: str = "") -> str:
        """On white, to be put in a report."""
        start, rest = self._svg({}).split(">", 1)
        mark = f'<text x="50%" y="26" text-anchor="middle" fill="#b2182b">{heading}</text>' if heading else ""
        paper = '<rect width="100%" height="100%" fill="#fff"/>'
        return f"{start}><title>{escape(self.title)}</title>{paper}{rest.removesuffix('</svg>')}{mark}</svg>\n"

    def html(self, caption: Markup | str, linker: Linker | None = None) -> Markup:
        """With a linker, the labels lead to the pages of their laboratories."""
        own = dict(self.feed)
        labs, data = own.pop("labs"), own["data"]
        links = {row: linker.addresses[lab] for row, lab in labs.items()} if linker else {}
        texts = [words | {"href": links[row]} if row in links else words for row, words in enumerate(data["texts"])]
        own["data"] = data | {"texts": texts}
        feed = to_json(own).decode().replace("<", "\\u003c")
        return Markup(
            f'<figure class="chart"><div class="scroll" role="group" aria-label="Graph" tabindex="0" '
            f'style="--least:{round(0.8 * self.size[0])}px">{self._svg(links)}</div>'
            f'<script type="application/json">{feed}</script>'
            f"<figcaption>{escape(caption)}</figcaption></figure>"
        )
