"""The SVG of a graph, the same as Vega would draw from the chart specification and the graph's data.

Graphs differ far more in where things stand than in how they look. So Vega draws each marker and text
once, at the origin, and copies are moved into place. A rule is nothing but its place, and needs no drawing.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from operator import itemgetter
from typing import Any

from kcdb_site_gen.render.charts.vega import vega_spec

Feed = Mapping[str, Any]
Look = tuple[Any, ...]

_FIELDS = {"markers": ("colour", "shape", "size"), "texts": ("text", "align", "angle")}
_ELEMENT = re.compile(r'(<(?:path|text)[^>]* transform="translate\()0,0(\)[^>]*)(/>|>[^<]*</text>)')
_FONT = re.compile(r' font-(?:family|size)="[^"]*"')

_drawn: dict[tuple[str, Look], tuple[str, str]] = {}
"""By data set and look: the element, cut where its position goes."""


def _looks(feed: Feed) -> Iterator[tuple[tuple[str, Look], Mapping[str, Any]]]:
    for name, fields in _FIELDS.items():
        look = itemgetter(*fields)
        yield from (((name, look(row)), row) for row in feed["data"][name])


def _draw(keys: set[tuple[str, Look]]) -> None:
    import vl_convert

    # Text of size zero is not measured, which would take half a millisecond for each label.
    spec = json.loads(vega_spec()) | {"signals": [{"name": "font", "value": 0}]}
    order = []
    for data in spec["data"]:
        own = [key for key in keys if key[0] == data["name"]]
        data["values"] = [dict(zip(_FIELDS[name], look, strict=True), x=0, dx=0, y=0) for name, look in own]
        order += own
    found = _ELEMENT.findall(vl_convert.vega_to_svg(json.dumps(spec)))
    for key, (start, attributes, end) in zip(order, found, strict=True):
        _drawn[key] = start, _FONT.sub("", attributes) + end


def prepare(feeds: Iterable[Feed]) -> None:
    """Draw the looks that are new. One run of Vega serves all the feeds, since its start is most of its cost."""
    if new := {key for feed in feeds for key, _ in _looks(feed) if key not in _drawn}:
        _draw(new)


def elements(feed: Feed) -> Iterator[str]:
    """Its rules, markers and texts, in that order."""
    prepare([feed])

    def x(row: Mapping[str, Any]) -> float:
        return float(row["x"] * feed["width"] + row["dx"])

    for r in feed["data"]["rules"]:
        reach = f'x2="{r["x2"] * feed["width"] - x(r):g}" y2="{r["y2"] - r["y"]:g}"'
        stroke = f'stroke="{r["colour"]}" stroke-width="{r["width"]:g}"'
        yield f'<line transform="translate({x(r):g},{r["y"]:g})" {reach} {stroke}/>'
    for key, row in _looks(feed):
        yield f"{x(row):g},{row['y']:g}".join(_drawn[key])
