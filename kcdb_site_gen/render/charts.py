"""A graph as data, and drawing it: as SVG now, and as input for Vega in the browser."""

import json
import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any

from markupsafe import Markup, escape

from kcdb_site_gen.model.rounding import text
from kcdb_site_gen.model.units import exact
from kcdb_site_gen.render.chart_spec import FONT, vega_spec
from kcdb_site_gen.render.tables import minus

_LETTER, _LINE, _WIDTH, _LONGEST = 7.6, 19, 880, 26
_TAG = re.compile(r"<[^>]*>")
_NEEDLESS = re.compile(
    r' (?:class|role|aria-\w+|pointer-events|font-family|opacity(?=="1"))="[^"]*"|(?<=\.\d\d)\d++(?!e)'
)
_EMPTY = re.compile(r'<path d="[^"]*"(?: display="none")?/>|<g(?: transform="[^"]*")?/>')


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


@dataclass(frozen=True, kw_only=True)
class Chart:
    title: str
    labels: Sequence[str]
    marks: Sequence[Mark]
    y_title: str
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
        unit = "%" if power == -2 else "10" + str(power).translate(str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹"))
        scale *= 10.0**power
        ticks = _ticks(low / scale, high / scale)
        return (
            [float(t) * scale for t in ticks],
            [minus(text(t)) for t in ticks],
            f"Approximate relative value / {unit}",
        )

    @cached_property
    def feed(self) -> dict[str, Any]:
        """What is filled into the specification, here and by assets/site.js."""
        n, (low, high) = len(self.labels), self._domain()
        every = math.ceil(n / (self.width // 22)) if self.crowded else 1
        labels = [s if len(s) <= _LONGEST else s[: _LONGEST - 1] + "…" for s in self.labels[::every]]
        level_width = len(labels) * (_width(labels) + 8)
        upright = level_width <= 260
        y_ticks = _ticks(low, high)
        y_labels = [minus(text(tick)) for tick in y_ticks]
        r_ticks, r_labels, r_title = self._right_axis(low, high)
        below = 30 if upright else 22 + round(0.87 * _width(labels))
        padding = {
            "top": 8,
            "left": max(_width(y_labels) + 32, 0 if upright else _width(labels[:1]) // 2),
            "right": _width(r_labels) + 32 if r_title else 10,
            "bottom": below + _LINE * len(self.legend),
        }
        least = max(level_width if upright else 14 * len(labels), 180, _width([t for _, t in self.legend]) - 80)

        def placed(words: str, x: float, y: float, side: int = 0, angle: int = 0) -> dict[str, Any]:
            return {"text": words, "x": x, "y": y, "side": side, "angle": angle}

        def scaled(y: float) -> float:  # Vega gets plain fractions, whatever the magnitude of the data
            return round((y - low) / (high - low), 5)

        keys = [
            placed(words, 32 - padding["left"], self.height + below + _LINE * i + 8) | vars(style)
            for i, (style, words) in enumerate(self.legend)
        ]
        texts = [placed(key["text"], key["x"] + 12, key["y"] + 4) for key in keys]
        texts += [placed(self.y_title, 13 - padding["left"], self.height / 2, angle=270)]
        texts += [placed(r_title, padding["right"] - 13, self.height / 2, 1, 90)] if r_title else []
        marks = [{"x": m.x, "y": scaled(m.y), **vars(m.style), "tip": m.tip} for m in self.marks]
        bars = [
            {"x": m.x, "low": scaled(m.y - m.bar), "high": scaled(m.y + m.bar), "colour": m.style.colour}
            for m in self.marks
            if m.bar
        ]
        return {
            "width": max(least, min(self.width - padding["left"] - padding["right"], 200 + 110 * n)),
            "least": least,
            "height": self.height,
            "padding": padding,
            "signals": {
                "angle": 0 if upright else -60,
                "size": 80 if every == 1 else 24,
                "xDomain": [-0.6, n - 0.4],
                "yDomain": [0, 1],
                "xTicks": list(range(0, n, every)),
                "xLabels": labels,
                "yTicks": [scaled(float(tick)) for tick in y_ticks],
                "yLabels": y_labels,
                "rTicks": list(map(scaled, r_ticks)),
                "rLabels": r_labels,
            },
            "data": {
                "bands": [{"low": scaled(self.band[0]), "high": scaled(self.band[1])}] if self.band else [],
                "levels": [] if self.level is None else [{"y": scaled(self.level)}],
                "dividers": [{"x": x - 0.5} for x in self.dividers],
                "path": [{key: m[key] for key in ("x", "y", "colour")} for m in marks] if self.joined else [],
                "bars": bars,
                "marks": marks,
                "keys": keys,
                "texts": texts,
            },
        }

    @cached_property
    def svg(self) -> str:
        import vl_convert

        feed, spec = self.feed, json.loads(vega_spec())
        spec |= {key: feed[key] for key in ("width", "height", "padding")}
        # Measuring text takes nine tenths of Vega's time, and text of size zero is not measured.
        signals = feed["signals"] | {"font": 0}
        for signal in spec["signals"]:
            signal["value"] = signals[signal["name"]]
        for data in spec["data"]:
            if data["name"] in feed["data"]:
                data["values"] = feed["data"][data["name"]]
        drawn = vl_convert.vega_to_svg(json.dumps(spec))
        slim = _TAG.sub(lambda tag: _NEEDLESS.sub("", tag[0]).replace(' font-size="0px"', ""), drawn)
        root = f'<svg role="img" aria-label="{escape(self.title)}" font-family="{FONT}" font-size="12"'
        return _EMPTY.sub("", slim).replace("<svg", root, 1)

    def standalone(self, heading: str = "") -> str:
        """On white, to be put in a report."""
        start, rest = self.svg.split(">", 1)
        mark = f'<text x="50%" y="26" text-anchor="middle" fill="#b2182b">{heading}</text>' if heading else ""
        paper = '<rect width="100%" height="100%" fill="#fff"/>'
        return f"{start}><title>{escape(self.title)}</title>{paper}{rest.removesuffix('</svg>')}{mark}</svg>\n"

    def html(self, caption: Markup | str) -> Markup:
        feed = json.dumps(self.feed, ensure_ascii=False, separators=(",", ":")).replace("<", "\\u003c")
        full = self.feed["width"] + self.feed["padding"]["left"] + self.feed["padding"]["right"]
        return Markup(
            f'<figure class="chart"><div class="scroll" role="group" aria-label="Graph" tabindex="0" '
            f'style="--least:{round(0.8 * full)}px">{self.svg}</div><script type="application/json">{feed}</script>'
            f"<figcaption>{escape(caption)}</figcaption></figure>"
        )
