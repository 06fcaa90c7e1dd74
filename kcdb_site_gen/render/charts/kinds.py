"""Each kind of chart, as an Altair chart of the data set "rows".

A kind is built once for each combination of its arguments, and graph.py then fills in its placeholders, of which
placeholders.py explains the three sorts.
"""

from typing import Any, Literal

import altair as alt

from kcdb_site_gen.render.charts import date_labels
from kcdb_site_gen.render.charts.palette import BAND, DIVERGING, INK, MAIN
from kcdb_site_gen.render.charts.parts import Plot, decade_axis, expr, finished, name_axis, number_axis, placeholder
from kcdb_site_gen.render.charts.point_axis import AxisKind

_DEGREE = {"title": "title", "D": "D_text", "U": "U_text"}
_MEASURED = {"title": "title", "value": "value_text", "u": "u_text"}


def degrees(*, legend: bool, relative_axis: bool, cut: bool, turned: bool, marked: bool) -> Any:
    """D ± U of each laboratory, in groups. If `marked`, one that does not agree has a stripe and a bold name."""
    plot = Plot("D", "U", _DEGREE, "lab:N", turned, cut)
    names = plot.names()
    if marked:
        names = plot.names(labelFontWeight=expr("indexof(disagreeing, datum.value) < 0 ? 'normal' : 'bold'"))
    layers = [plot.level(), plot.bars(), plot.markers(names), *plot.arrows()]
    if marked:
        layers.insert(0, plot.stripes("indexof(disagreeing, datum.lab) >= 0"))
    if legend:
        layers.append(plot.dividers())
    return finished(*layers, beside=plot.second_axis() if relative_axis else None, legend=legend)


def values(*, legend: bool, cut: bool, turned: bool) -> Any:
    """Values ± u, against a line with a band."""
    plot = Plot("value", "u", _MEASURED, turned=turned, cut=cut)
    layers = [plot.band(), plot.level(), plot.bars(), plot.markers(plot.names()), *plot.arrows(), plot.dividers()]
    return finished(*layers, legend=legend)


def shifts(*, turned: bool) -> Any:
    """How far the reference value moves without each laboratory."""
    plot = Plot("change", None, {"title": "title", "change": "change_text"}, turned=turned)
    return finished(plot.band(), plot.level(), plot.markers(plot.names()), legend=False)


def over_points(*, axis: AxisKind, value: Literal["D", "En"], bars: bool, lines: bool, legend: bool, cut: bool) -> Any:
    """D or D/U of one or more laboratories, against the point."""
    position = "point:N" if axis == "names" else "at:Q"
    plot = Plot(value, "U" if bars else None, _DEGREE | {"D/U": "En_text"}, position, cut=cut, dodged=True)
    if axis == "names":
        points = plot.names(labelOverlap=expr("bandwidth('x') < 10 ? 'greedy' : false"))
        points = points.scale(type="band", domain=placeholder("points"), paddingInner=0, paddingOuter=plot.name_padding)
    else:
        ticks = (
            decade_axis()
            if axis == "log"
            else number_axis("at_power", labelOverlap=True, tickMinStep=placeholder("step"))
        )
        scale = alt.Scale(type=axis, domain=placeholder("span"), nice=False, padding=placeholder("margin"))
        scale.zero = alt.Undefined if axis == "log" else False
        points = plot.along(scale=scale, axis=ticks, title=placeholder("at_title"))
    layers = [plot.band(), plot.level()] if value == "En" else [plot.level()]
    if lines:
        layers.append(plot.lines())
    if bars:
        layers.append(plot.bars())
    return finished(*layers, plot.markers(points), *plot.arrows(), legend=legend)


def pairs() -> Any:
    """D_ij/U_ij as a heat map. A cell may have a figure, which is bold if the pair disagrees."""
    order = alt.Scale(domain=placeholder("labs"), paddingInner=0, paddingOuter=0)
    cells = alt.Chart().encode(
        alt.X("j:N", scale=order, axis=name_axis("x", orient="top"), title=None),
        alt.Y("i:N", scale=order, axis=name_axis("y"), title=None),
        href="link:N",
        tooltip=[alt.Tooltip(f"{name}:N") for name in ("i", "j", "D", "U")],
    )
    steps = alt.Scale(type="threshold", domain=[-2, -1, -0.5, 0.5, 1, 2], range=list(DIVERGING))
    key = alt.Legend(
        format="~f",
        labelExpr="datum.label ? replace(datum.label, '0.5', '½') : ''",
        gradientLength=250,
        gradientThickness=10,
        labelOverlap=False,
        titleOrient="left",
    )
    colours = cells.mark_rect(stroke="#ffffff", strokeWidth=0.5).encode(
        alt.Fill("ratio:Q", scale=steps, legend=key, title="D / U")
    )
    marks = cells.transform_filter("isValid(datum.figure)").mark_text(
        color=expr(f"abs(datum.ratio) >= 2 ? '#fefefe' : '{INK}'"),
        fontWeight=expr("abs(datum.ratio) > 1 ? 'bold' : 'normal'"),
        fontSize=expr("min(12, bandwidth('x') / letters)"),
    )
    return finished(colours, marks.encode(text="figure:N")).configure_view(stroke=None)


def artefact(*, legend: bool, labels: bool, cut: bool) -> Any:
    """The measurements of a travelling standard against date, with its fitted line and band."""
    plot = Plot("value", "u", _MEASURED, "date:T", cut=cut)
    iso = {"year": "%Y", "quarter": "%Y-%m", "month": "%Y-%m", "week": "%Y-%m-%d", "date": "%Y-%m-%d", "hours": " "}
    axis = alt.Axis(format=iso, labelOverlap=True, labelFlush=False, labelSeparation=8, tickCount=7)
    dates = plot.along(scale=alt.Scale(type="utc", domain=placeholder("dates")), axis=axis, title=None)
    course = alt.Chart(alt.NamedData("course")).encode(plot.along(), alt.Detail("stretch:N"))
    band = course.transform_calculate(low="datum.value - datum.u", high="datum.value + datum.u")
    layers = [
        band.mark_area(color=BAND, opacity=0.75).encode(plot.across("low"), alt.Y2("high")),
        course.mark_line(color=INK, strokeWidth=1).encode(plot.across("value")),
        plot.bars(),
        plot.markers(dates),
        *plot.arrows(),
    ]
    if labels:
        layers += date_labels.layers()
    return finished(*layers, legend=legend)


def density() -> Any:
    """A posterior density, with its 95 % interval shaded and a line at the estimate."""
    scale = alt.Scale(domain=placeholder("domain"), nice=False, zero=False)
    x = alt.X("value:Q", scale=scale, axis=number_axis(labelOverlap=True, grid=False), title=placeholder("title"))
    y = alt.Y("density:Q", axis=alt.Axis(labels=False, ticks=False, grid=False), title="Probability density")
    curve = alt.Chart().encode(x, y)
    estimate = alt.Chart(alt.NamedData("estimate")).mark_rule(color=INK)
    return finished(
        curve.transform_filter("inrange(datum.value, band)").mark_area(color=BAND),
        curve.mark_line(color=MAIN.colour, strokeWidth=1.5),
        estimate.encode(alt.X("value:Q"), tooltip=["title:N", alt.Tooltip("interval:N", title="95 % interval")]),
        legend=False,
    )
