"""The one Altair chart from which every graph is drawn. Its data and parameters are filled in later."""

import json
from functools import cache
from typing import Any

INK, GRID, BAND = "#24292f", "#e1e4e8", "#d6e4f0"
FONT = "Helvetica, Arial, Liberation Sans, sans-serif"


@cache
def vega_spec() -> str:
    """Compiled once, which spares each graph both Altair's and Vega-Lite's work."""
    import altair as alt
    import vl_convert

    def expr(text: str) -> Any:
        return alt.ExprRef(text)

    def axis(name: str, **options: Any) -> Any:
        # Nothing is placed by measuring text, so the result does not depend on the machine's fonts.
        return alt.Axis(
            values=expr(f"{name}Ticks"),
            labelExpr=f"{name}Labels[indexof({name}Ticks, datum.value)]",
            title="",
            labelFontSize=expr("font"),
            labelBaseline="alphabetic",
            labelLimit=0,
            labelOverlap=False,
            labelFlush=False,
            labelColor=INK,
            tickColor=INK,
            gridColor=GRID,
            domain=False,
            **options,
        )

    def layer(name: str) -> Any:
        return alt.Chart(alt.NamedData(name))

    def on(channel: Any, name: str, field: str, guide: Any = None) -> Any:
        scale = alt.Scale(domain=expr(f"{name}Domain"), nice=False, zero=False, padding=0)
        return channel(f"{field}:Q", scale=scale, axis=guide)

    below = axis(
        "x",
        grid=False,
        labelAngle=expr("angle"),
        labelAlign=expr("angle ? 'right' : 'center'"),
        labelPadding=expr("angle ? 7 : 15"),
        labelOffset=expr("angle ? 4 : 0"),
    )
    left = axis("y", labelOffset=4, labelPadding=4)
    right = axis("r", orient="right", grid=False, labelOffset=4, labelPadding=4)
    colour, shape = alt.Color("colour:N", scale=None), alt.Shape("shape:N", scale=None)
    x, y = on(alt.X, "x", "x"), on(alt.Y, "y", "y")
    # Legend and titles are placed in pixels, from the left edge or from the right.
    placed: dict[str, Any] = {"x": expr("datum.x + datum.side * width"), "y": expr("datum.y")}
    chart = alt.layer(
        layer("bands").mark_rect(color=BAND).encode(on(alt.Y, "y", "low", left), alt.Y2("high:Q")),
        layer("levels").mark_rule(color=INK).encode(on(alt.Y, "y", "y", right)),
        layer("dividers").mark_rule(color=INK, strokeDash=[2, 4], opacity=0.6).encode(on(alt.X, "x", "x", below)),
        layer("path").mark_line(strokeWidth=1, opacity=0.4).encode(x, y, alt.Stroke("colour:N", scale=None)),
        layer("bars").mark_rule(strokeWidth=1.5).encode(x, on(alt.Y, "y", "low"), alt.Y2("high:Q"), colour),
        layer("marks")
        .mark_point(filled=True, opacity=1, size=expr("size"), tooltip=expr("datum.tip"))
        .encode(x, y, colour, shape),
        layer("keys").mark_point(filled=True, opacity=1, size=80, **placed).encode(colour, shape),
        layer("texts")
        .mark_text(
            color=INK,
            fontSize=expr("font"),
            baseline="alphabetic",
            align=expr("datum.angle ? 'center' : 'left'"),
            angle=expr("datum.angle"),
            **placed,
        )
        .encode(alt.Text("text:N")),
    )
    lists = ["xDomain", "yDomain", *(name + part for name in "xyr" for part in ("Ticks", "Labels"))]
    values: dict[str, Any] = {"font": 12, "angle": 0, "size": 80} | dict.fromkeys(lists, (0, 1))
    chart = (
        chart.add_params(*(alt.param(name=name, value=value) for name, value in values.items()))
        .resolve_axis(x="independent", y="independent")
        .properties(width=600, height=300, autosize="none", background="transparent")
        .configure(font=FONT, aria=False)
        .configure_view(stroke=INK, strokeOpacity=0.5)
    )
    return json.dumps(vl_convert.vegalite_to_vega(chart.to_dict()), sort_keys=True)
