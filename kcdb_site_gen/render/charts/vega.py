"""The one Altair chart from which every graph is drawn: rules, markers and texts, fed with data later.

It has no scales or axes of its own. Vega spends most of its time on them, and its labels
would be binary floats; charts.py gives ticks as data, with exact decimal labels.
"""

import json
from typing import Any

INK, GRID, BAND = "#24292f", "#e1e4e8", "#d6e4f0"
FONT = "Helvetica, Arial, Liberation Sans, sans-serif"


_compiled: list[str] = []


def adopt(spec: str) -> None:
    """Take the specification that another process has compiled, if there is one."""
    if spec and not _compiled:
        _compiled.append(spec)


def vega_spec() -> str:
    """Compiled once, which spares each graph Altair's and Vega-Lite's work."""
    if not _compiled:
        _compiled.append(_compile())
    return _compiled[0]


def _compile() -> str:
    """y is in pixels. x is a fraction of the width, which a browser fits to the screen, plus dx pixels."""
    import altair as alt
    import vl_convert

    def expr(text: str) -> Any:
        return alt.ExprRef(text)

    x, y = expr("datum.x * width + datum.dx"), alt.Y("y:Q", scale=None, axis=None)
    rules = (
        alt.Chart(alt.NamedData("rules"))
        .mark_rule()
        .encode(x=alt.value(x), x2=alt.value(expr("datum.x2 * width")))
        .encode(y, alt.Y2("y2:Q"), alt.Stroke("colour:N", scale=None), alt.StrokeWidth("width:Q", scale=None))
    )
    markers = (
        alt.Chart(alt.NamedData("markers"))
        .mark_point(x=x, filled=True, opacity=1, tooltip=expr("datum.tip"))
        .encode(y, alt.Fill("colour:N", scale=None), alt.Shape("shape:N", scale=None), alt.Size("size:Q", scale=None))
    )
    texts = (
        alt.Chart(alt.NamedData("texts"))
        .mark_text(
            x=x,
            color=INK,
            fontSize=expr("font"),
            baseline="alphabetic",
            align=expr("datum.align"),
            href=expr("datum.href"),
            cursor=expr("datum.href ? 'pointer' : null"),
        )
        .encode(y, alt.Text("text:N"), alt.Angle("angle:Q", scale=None))
    )
    chart = (
        alt.layer(rules, markers, texts)
        .add_params(alt.param(name="font", value=12))
        .properties(width=600, height=300, autosize="none", background="transparent")
        .configure(font=FONT, aria=False)
        .configure_mark(invalid=None)
        .configure_view(stroke=None)
    )
    return json.dumps(vl_convert.vegalite_to_vega(chart.to_dict()), sort_keys=True)
