"""The kinds of chart across comparisons: those of the front page, the dashboard and a laboratory's page.

Each is a chart of the data set "rows". On the dashboard, assets/dashboard.js replaces those rows when a filter
changes, so there the order of an axis comes from the rows and not from a placeholder.
"""

from typing import Any

import altair as alt

from kcdb_site_gen.render.charts.palette import AGREEMENT, AGREES, BAND, DISAGREES, DIVERGING, GRID, INK
from kcdb_site_gen.render.charts.parts import expr, finished, name_axis, placeholder

_ONE_ROW = alt.InlineData(name="one-row", values=[{}])
_NO_ROWS = alt.InlineData(name="no-rows", values=[])
_ARROW = "M0,-1L.8,0H.25V1H-.25V0H-.8Z"  # upwards
_WHOLE_AREA = "truncate(datum.label, 36, 'center')"
"""Labels that have room for the longest name of a metrology area."""
_ON_DARK = "#fefefe"
"""A white that the style sheet leaves as it is on a dark screen."""


def _tooltips(**fields: str) -> list[alt.Tooltip]:
    """The field "title" heads a tooltip. `fields` has the label of each further one."""
    return [alt.Tooltip("title:N"), *(alt.Tooltip(f"{field}:N", title=label) for field, label in fields.items())]


def _year_axis(**more: Any) -> Any:
    """With no more ticks than years, so that none falls within a year."""
    return alt.Axis(format="d", tickCount=expr("min(width / 70, years[1] - years[0])"), labelOverlap=True, **more)


def _years() -> Any:
    return alt.Scale(domain=placeholder("years"), nice=False, zero=False)


def _ratio_layers(position: Any, across: Any, across_to: Any) -> list[Any]:
    """D/U within ±`limit`, over the band of agreement. `across` and `across_to` are the channels of D/U."""
    ends = {"low": "-1", "high": "1", "zero": "0"}
    background = alt.Chart(_ONE_ROW).transform_calculate(**ends)
    band = background.mark_rect(color=BAND, opacity=0.75).encode(across("low:Q"), across_to("high"))
    zero = background.mark_rule(color=INK, strokeWidth=0.6).encode(across("zero:Q"))

    series = alt.Scale(domain=placeholder("series"))
    rows = alt.Chart().encode(position, alt.Color("series:N", scale=series, title=None))
    rows = rows.transform_calculate(shown="clamp(datum.En, -limit, limit)")
    spans = rows.transform_filter("isValid(datum.lowest)").transform_calculate(
        low="clamp(datum.lowest, -limit, limit)", high="clamp(datum.highest, -limit, limit)"
    )
    bars = spans.mark_rule(strokeWidth=1.5).encode(across("low:Q"), across_to("high"))

    scale = alt.Scale(domain=placeholder("domain"), nice=False, zero=False)
    axis = alt.Axis(format="~f", tickMinStep=1, tickCount=7, grid=False, labelOverlap=True)
    marks = rows.encode(
        across("shown:Q", scale=scale, axis=axis, title="D / U"),
        href="link:N",
        tooltip=_tooltips(ratio="D/U", verdict="Agrees"),
    )
    within = marks.transform_filter("abs(datum.En) <= limit").encode(alt.Shape("series:N", scale=series, title=None))
    upwards, downwards = (90, 270) if across is alt.X else (0, 180)
    beyond = marks.transform_filter("abs(datum.En) > limit").mark_point(
        shape=_ARROW, size=170, filled=True, opacity=1, angle=expr(f"datum.En > 0 ? {upwards} : {downwards}")
    )
    markers = within.mark_point(filled=True, opacity=0.85, size=placeholder("marker_size"))
    return [band, zero, bars, markers, beyond]


def _with_notes(layers: list[Any], colour: str) -> Any:
    """The chart with a second axis on its right, which has one of the `notes` for each of the `labels`."""
    words = "notes[indexof(labels, datum.value)]"
    axis = name_axis("y", orient="right", labelExpr=words, labelColor=colour, labelFontSize=11, grid=False)
    beside = alt.Chart(_NO_ROWS).mark_rule().encode(alt.Y("label:N", axis=axis, title=None))
    return finished(*layers, beside=beside).resolve_axis(y="independent")


def ratios_by_name(*, notes: bool) -> Any:
    """D/U on a line for each name."""
    lines = alt.Scale(type="band", domain=placeholder("labels"), paddingInner=0, paddingOuter=0.15)
    names = alt.Y("label:N", scale=lines, axis=name_axis("y", grid=True, gridDash=[1, 3]), title=None)
    layers = _ratio_layers(names, alt.X, alt.X2)
    return _with_notes(layers, AGREEMENT[DISAGREES].colour) if notes else finished(*layers)


def ratios_by_time() -> Any:
    """D/U against the date of each result."""
    years = alt.X("time:Q", scale=_years(), axis=_year_axis(), title=None)
    return finished(*_ratio_layers(years, alt.Y, alt.Y2))


def counts() -> Any:
    """A stacked bar of comparisons for each group, with a few words at its end."""
    names = alt.Y("label:N", axis=name_axis("y", labelExpr=_WHOLE_AREA), title=None)
    names = names.scale(domain=placeholder("labels"), paddingInner=0.3)
    axis = alt.Axis(format="~f", tickMinStep=1, tickCount=expr("width / 70"), labelOverlap=True)
    bars = alt.Chart().mark_bar(stroke="#ffffff", strokeWidth=1)
    bars = bars.encode(
        names,
        alt.X("comparisons:Q", axis=axis, title="Comparisons"),
        alt.Color("series:N", scale=alt.Scale(domain=placeholder("series")), title=None),
        alt.Order("order:Q"),
        href="link:N",
        tooltip=_tooltips(comparisons="Comparisons"),
    )
    return _with_notes([bars], INK)


def _map(fill: Any, is_dark: str, is_bold: str, tooltips: list[alt.Tooltip], letters: int) -> list[Any]:
    """Cells of laboratories against columns. A cell too narrow for its figure, or for `letters`, shows its sign."""
    tight = alt.Scale(paddingInner=0, paddingOuter=0)
    by_position = alt.EncodingSortField("position", op="min")
    # Slanting names would reach beyond the last column, and take room that a phone needs for the cells.
    angle = expr("bandwidth('x') >= label_width ? 0 : width >= 400 && bandwidth('x') >= 18 ? -55 : -90")
    columns = name_axis("x", orient="top", labelExpr=_WHOLE_AREA, labelAngle=angle)
    cells = alt.Chart().encode(
        alt.X(
            "column:N",
            sort=by_position,
            scale=tight,
            axis=columns,
            title=None,
        ),
        alt.Y("lab:N", sort=None, scale=tight, axis=name_axis("y", grid=True, gridDash=[1, 3], zindex=0), title=None),
    )
    colours = cells.mark_rect(stroke="#ffffff", strokeWidth=1.5).encode(fill, href="link:N", tooltip=tooltips)
    figures = cells.mark_text(
        text=expr(f"bandwidth('x') >= 6 * max(length(datum.figure), {letters}) + 2 ? datum.figure : datum.sign"),
        color=expr(f"{is_dark} ? '{_ON_DARK}' : '{INK}'"),
        fontWeight=expr(f"{is_bold} ? 'bold' : 'normal'"),
        fontSize=11,
    )
    return [colours, figures.encode(href="link:N", tooltip=tooltips)]


def _key(**more: Any) -> Any:
    return alt.Legend(orient="top", gradientLength=200, gradientThickness=10, labelOverlap=False, **more)


def result_map() -> Any:
    """D/U of each laboratory in each comparison."""
    steps = alt.Scale(type="threshold", domain=[-2, -1, -0.5, 0.5, 1, 2], range=list(DIVERGING))
    key = _key(format="~f", labelExpr="datum.label ? replace(datum.label, '0.5', '½') : ''")
    fill = alt.Fill("shade:Q", scale=steps, legend=key, title="D / U")
    layers = _map(fill, "abs(datum.shade) >= 2", "datum.outside", _tooltips(ratio="D/U", verdict="Agrees"), letters=6)
    # D/U is rounded, but its colour must be on the side of ±1 on which it was judged.
    size = "datum.outside ? max(abs(datum.En), 1.001) : min(abs(datum.En), 0.999)"
    chart = finished(*layers).transform_calculate(shade=f"(datum.En < 0 ? -1 : 1) * ({size})")
    return chart.configure_view(stroke=None)


def grouped_map() -> Any:
    """The share of each laboratory's results that do not agree, in each group of comparisons."""
    steps = alt.Scale(type="threshold", domain=[0.1, 0.25, 0.5], range=list(DIVERGING[3:]))
    key = _key(labelExpr="datum.value > 0 ? format(100 * datum.value, 'd') + ' %' : ''")
    fill = alt.Fill("share:Q", scale=steps, legend=key, title="Results that do not agree")
    layers = _map(fill, "datum.share >= 0.5", "datum.share >= 0.25", _tooltips(figure="Do not agree"), letters=9)
    return finished(*layers).configure_view(stroke=None)


def ages() -> Any:
    """For each name, a line from its oldest result to its newest, with a disc for the results of each year."""
    lines = alt.Scale(type="band", paddingInner=0, paddingOuter=0.15)
    rows = alt.Chart().encode(
        alt.Y("label:N", sort=None, scale=lines, axis=name_axis("y", labelExpr=_WHOLE_AREA), title=None)
    )
    span = rows.mark_rule(color=GRID, strokeWidth=3).encode(alt.X("min(year):Q"), alt.X2("max(year)"))
    discs = (
        rows.transform_joinaggregate(most="max(results)")
        .mark_circle(color=AGREEMENT[AGREES].colour, opacity=0.85, size=expr("14 + 190 * datum.area"))
        .transform_calculate(area="datum.results / max(datum.most, 5)")
        .encode(
            alt.X("year:Q", scale=_years(), axis=_year_axis(orient="top"), title=None),
            href="link:N",
            tooltip=_tooltips(year="Year", results="Results"),
        )
    )
    return finished(span, discs, legend=False)
