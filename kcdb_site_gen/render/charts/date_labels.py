"""The names above a chart against date. They are spread out, and a thin line leads from each to its bar."""

from typing import Any

import altair as alt

from kcdb_site_gen.render.charts.palette import INK, OTHER
from kcdb_site_gen.render.charts.parts import expr

_PITCH = 11  # pixels for each name


def _spread() -> Any:
    """Gives each row `bar_x` and `name_x`, in pixels. The rows are in order of date, and `place` runs from 0 to 1.

    A name is pushed to the right by the names before it, and to the left by those after it. The mean of those
    two positions still keeps the names apart. Vega does this, because the browser fits the width to the screen.
    """
    return (
        alt.Chart()
        .transform_window(rank="row_number()")
        .transform_joinaggregate(names="count()")
        .transform_filter(f"datum.names * {_PITCH} <= width")
        .transform_calculate(bar_x="datum.place * width", slack=f"datum.bar_x - (datum.rank - 0.5) * {_PITCH}")
        .transform_window(pushed_right="max(slack)", frame=[None, 0])
        .transform_window(pushed_left="min(slack)", frame=[0, None])
        .transform_calculate(
            name_x=f"clamp((datum.pushed_right + datum.pushed_left) / 2, 0, width - datum.names * {_PITCH})"
            f" + (datum.rank - 0.5) * {_PITCH}",
            high="clamp(datum.value + datum.u, limits[0], limits[1])",
        )
    )


def _pixels(**positions: str) -> dict[str, Any]:
    return {channel: alt.value(expr(position)) for channel, position in positions.items()}


def layers() -> list[Any]:
    """The names fill the top of the plot, down to the parameter `names_height` in pixels."""
    rows, knee = _spread(), "names_height + 16"
    line = rows.mark_rule(color=OTHER.colour, strokeWidth=0.5, opacity=0.7)
    names = rows.mark_text(angle=270, align="left", fontSize=10, color=INK)
    return [
        line.encode(**_pixels(x="datum.name_x", y="names_height + 2", x2="datum.bar_x", y2=knee)),
        line.encode(**_pixels(x="datum.bar_x", y=knee, y2="scale('y', datum.high) - 3")),
        names.encode(text="name:N", **_pixels(x="datum.name_x", y="names_height - 1")),
    ]
