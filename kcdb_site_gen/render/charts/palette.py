"""Colours and markers. assets/style.css has a twin of each colour, for dark screens."""

from typing import NamedTuple

INK, GRID, BAND, STRIPE = "#24292f", "#e1e4e8", "#d6e4f0", "#b35806"
# vl-convert carries the first of these, so labels have the same widths on any machine. The next two match it.
FONT = "Liberation Sans, Arial, Helvetica, sans-serif"
DIVERGING = ("#2f6fb0", "#86b6da", "#dfeaf3", "#f4f4f2", "#f9e4da", "#ec9a7c", "#bf3a3b")

_COLOURS = ("#b2182b", "#2166ac", "#1b7837", "#762a83", "#b35806", "#01808a", "#c51b7d", "#7a6a00")
_SHAPES = ("diamond", "circle", "triangle-up", "triangle-down", "cross", "triangle-left", "triangle-right")


class Style(NamedTuple):
    colour: str
    shape: str


def style(index: int) -> Style:
    """The marker of a group. The first, a red diamond, is that of the comparison's own results and of nothing else."""
    return Style(_COLOURS[index % len(_COLOURS)], _SHAPES[index % len(_SHAPES)])


AGREES, DISAGREES = "Agrees within U", "Does not agree"
AGREEMENT = {AGREES: style(1), DISAGREES: style(4)}
AGREES_WITH_TAU = Style("#762a83", "triangle-up")


def verdict(outside: bool) -> str:
    """The name of a result's series in AGREEMENT."""
    return DISAGREES if outside else AGREES


OLD = Style("#000000", "square")
MAIN, OTHER = style(1), Style("#6e7781", "triangle-up")
"""For a chart that does not show groups: what it is about, and what stands beside that."""
