"""Which arrows have room for their figure. parts.py draws them."""

from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from kcdb_site_gen.render.charts.placeholders import Datum
from kcdb_site_gen.render.charts.scales import Bar, Limits

FONT_SIZE = 10
BESIDE = 7
"""The pixels by which a figure stands aside, where part of its bar is in the plot. Otherwise it follows its arrow."""
NAME_PADDING = 0.4
"""The room before the first name and after the last, as a fraction of one name's room, in a plot with arrows."""
_NEVER = 1_000_000


class _Label(NamedTuple):
    row: Datum
    place: float
    aside: int


def _length_for(pixels: float, fraction: float) -> int:
    """The length of an axis of which `fraction` measures so many pixels."""
    return min(round(pixels / fraction), _NEVER) if fraction > 0 else _NEVER


def places_of_names(number: int) -> list[float]:
    return [(i + 0.5 + NAME_PADDING) / (number + 2 * NAME_PADDING) for i in range(number)]


def note_room(rows: Sequence[Datum], bars: Sequence[Bar], places: Sequence[float], limits: Limits) -> None:
    """Gives each row that has an arrow the field "needs": the length of axis at which its figure stands clear.

    `places` are the rows' positions, as fractions of that axis. The browser changes its length to fit the screen.
    """
    at_top: list[_Label] = []
    at_bottom: list[_Label] = []
    for row, (value, bar), place in zip(rows, bars, places, strict=True):
        aside = BESIDE if value - bar < limits[1] and value + bar > limits[0] else 0
        if value + bar > limits[1]:
            at_top.append(_Label(row, place, aside))
        elif value - bar < limits[0]:
            at_bottom.append(_Label(row, place, aside))
    for figures in (at_top, at_bottom):
        figures.sort(key=lambda figure: figure.place)
        for figure in figures:
            figure.row["needs"] = _length_for(figure.aside + FONT_SIZE / 2, figure.place)
        for first, second in pairwise(figures):
            needs = _length_for(FONT_SIZE + max(0, second.aside - first.aside), second.place - first.place)
            for figure in (first, second):
                figure.row["needs"] = max(figure.row["needs"], needs)
