"""The title above a chart that is a file of its own."""

import textwrap
from typing import NamedTuple

from kcdb_site_gen.render.charts.placeholders import Spec

_TITLE_SIZE, _NOTE_SIZE, _OFFSET = 13, 12, 8  # pixels
_LEADING = 2  # what Vega leaves between two lines
_LETTER = 6.5
_SHORTEST_LINE = 60  # letters, which fit above the narrowest plot with its axes


class Title(NamedTuple):
    lines: list[str]
    notes: list[str]
    """Further lines, in smaller type."""

    @classmethod
    def wrapped(cls, text: str, notes: str, plot_width: float) -> "Title":
        letters = max(_SHORTEST_LINE, round(plot_width / _LETTER))
        lines, note_lines = (textwrap.wrap(part, letters, break_on_hyphens=False) for part in (text, notes))
        return cls(lines, note_lines)

    def spec(self, plugins_title: Spec | str | list[str] | None = None) -> Spec:
        """The value of the key "title", the same in Vega-Lite and in Vega. A plugin's title gains only the notes."""
        title: Spec = {"text": _one_or_list(self.lines), "frame": "group", "anchor": "middle", "offset": _OFFSET}
        title |= {"fontSize": _TITLE_SIZE, "subtitleFontSize": _NOTE_SIZE}
        if plugins_title:
            title = dict(plugins_title) if isinstance(plugins_title, dict) else {"text": plugins_title}
        subtitle = title.get("subtitle", [])
        notes = [*subtitle, *self.notes] if isinstance(subtitle, list) else [subtitle, *self.notes]
        if notes:
            title["subtitle"] = _one_or_list(notes)
        return title

    @property
    def height(self) -> int:
        """The pixels that the title adds to the top of a drawing."""
        lines = len(self.lines) * (_TITLE_SIZE + _LEADING) + len(self.notes) * (_NOTE_SIZE + _LEADING)
        return lines - _LEADING + _OFFSET


def _one_or_list(lines: list[str]) -> str | list[str]:
    return lines[0] if len(lines) == 1 else lines
