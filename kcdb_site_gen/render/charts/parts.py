"""What the kinds of chart share: axes, markers with bars, and the look."""

from dataclasses import dataclass
from typing import Any

import altair as alt

from kcdb_site_gen.render.charts import arrows
from kcdb_site_gen.render.charts.look import CONFIG
from kcdb_site_gen.render.charts.palette import BAND, INK, STRIPE

_ONE_ROW = alt.InlineData(name="one-row", values=[{}])
_ARROW = "M0,0L.5,1.1H.09V2.6H-.09V1.1H-.5Z"  # upwards, with its tip at the origin
_DECADE = "floor(log(datum.value) / LN10 + 0.01)"
_RAISED = "split('⁰¹²³⁴⁵⁶⁷⁸⁹', '')"


def expr(text: str) -> Any:
    return alt.ExprRef(text)


def placeholder(name: str) -> Any:
    """Stands for a value that each graph of the kind supplies, such as the title of an axis."""
    return alt.ExprRef(name)


def number_axis(power: str = "power", **more: Any) -> Any:
    """Labels are in multiples of 10^power, a parameter that the title states, and so stay short."""
    scaled = f"{power} ? format(datum.value / pow(10, {power}), '.13~r') : datum.label"
    return alt.Axis(format="f", labelExpr=scaled, tickCount=6, **more)


def decade_axis() -> Any:
    """A logarithmic axis, with a label at each of the placeholder `log_ticks`."""
    e = f"abs({_DECADE})"
    raised = f"({_DECADE} < 0 ? '⁻' : '') + ({e} > 9 ? {_RAISED}[floor({e} / 10)] : '') + {_RAISED}[{e} % 10]"
    return alt.Axis(
        values=placeholder("log_ticks"),
        labelExpr=f"{e} < 5 ? format(datum.value, '~f') : '10' + {raised}",
        labelOverlap=True,
    )


def name_axis(channel: str, **more: Any) -> Any:
    """Names lie level where they have room, and then turn and shrink as the chart narrows."""
    room = f"bandwidth('{channel}')"
    settings: dict[str, Any] = {
        "labelFontSize": expr(f"clamp({room} / 1.16, 9, 12)"),
        "labelExpr": "truncate(datum.label, 28, 'center')",
    }
    if channel == "x":
        level = f"{room} >= label_width"
        turned_align, level_baseline = ("left", "bottom") if more.get("orient") == "top" else ("right", "top")
        settings["labelAngle"] = expr(f"{level} ? 0 : {room} >= 18 ? -55 : -90")
        settings["labelAlign"] = expr(f"{level} ? 'center' : '{turned_align}'")
        settings["labelBaseline"] = expr(f"{level} ? '{level_baseline}' : 'middle'")
    return alt.Axis(ticks=False, labelPadding=7, **settings | more)


@dataclass(frozen=True)
class Plot:
    """The layers of a chart of values with bars, within the parameter `limits`."""

    value: str
    bar: str | None
    tooltip: dict[str, str]
    """The fields of a tooltip, by their titles."""
    position: str = "label:N"
    turned: bool = False
    """The values run across, and the names down."""
    cut: bool = False
    """Something lies outside the limits."""
    dodged: bool = False
    """The field `offset` moves a marker sideways, by so many pixels."""

    def along(self, **more: Any) -> Any:
        """The encoding of a mark's position among the names, points or dates."""
        order: dict[str, Any] = {"sort": None} if self.position.endswith(":N") else {}
        return (alt.Y if self.turned else alt.X)(self.position, **order, **more)

    def across(self, field: str, **more: Any) -> Any:
        """The encoding of a field on the axis of values."""
        return (alt.X if self.turned else alt.Y)(f"{field}:Q", **more)

    def _to(self, field: str) -> Any:
        return (alt.X2 if self.turned else alt.Y2)(field)

    def _rows(self) -> Any:
        bar = f"datum.{self.bar}" if self.bar else "0"
        ends = {"low": f"datum.{self.value} - {bar}", "high": f"datum.{self.value} + {bar}"}
        return alt.Chart().transform_calculate(**ends).encode(self.along(), alt.Color("series:N"))

    def _tips(self) -> list[alt.Tooltip]:
        return [alt.Tooltip(f"{field}:N", title=title) for title, field in self.tooltip.items()]

    def _offset(self) -> dict[str, Any]:
        return {"xOffset": expr("datum.offset * min(1, width / 600)")} if self.dodged else {}

    @property
    def name_padding(self) -> float:
        return arrows.NAME_PADDING if self.cut else 0.1

    def names(self, **more: Any) -> Any:
        axis = name_axis("y" if self.turned else "x", grid=self.turned, gridDash=[1, 3], zindex=0, **more)
        scale = alt.Scale(type="band", paddingInner=0, paddingOuter=self.name_padding)
        return self.along(axis=axis, title=None, scale=scale)

    def markers(self, position: Any) -> Any:
        """The layer of markers, which sets the axes, scales and legend of the whole plot."""
        series, side = placeholder("series"), "top" if self.turned else "left"
        scale = alt.Scale(domain=placeholder("domain"), nice=False, zero=False)
        axis = number_axis(orient=side, labelOverlap=self.turned)
        # So that all shapes look equally large.
        size = "marker_size * (indexof(['circle', 'square'], scale('shape', datum.series)) < 0 ? 1.5 : 1)"
        chart = alt.Chart().mark_point(filled=True, opacity=1, size=expr(size), **self._offset())
        if self.cut:
            chart = chart.transform_filter(f"inrange(datum.{self.value}, limits)")
        return chart.encode(
            position,
            self.across(self.value, scale=scale, axis=axis, title=placeholder("title")),
            alt.Color("series:N", scale=alt.Scale(domain=series), title=None),
            alt.Shape("series:N", scale=alt.Scale(domain=series), title=None),
            tooltip=self._tips(),
        )

    def bars(self) -> Any:
        ends = {end: f"clamp(datum.{end}, limits[0], limits[1])" for end in ("low", "high")} if self.cut else {}
        chart = self._rows().transform_calculate(**ends).mark_rule(strokeWidth=1.5, **self._offset())
        return chart.encode(self.across("low"), self._to("high"))

    def lines(self) -> Any:
        """Lines that join a laboratory's markers. They break off where a value is outside the limits."""
        inside = f"inrange(datum.{self.value}, limits) ? datum.{self.value} : null"
        chart = alt.Chart().transform_calculate(inside=inside)
        chart = chart.mark_line(strokeWidth=1, opacity=0.45, invalid="break-paths-show-domains", **self._offset())
        return chart.encode(self.along(), self.across("inside"), alt.Color("series:N"), alt.Detail("lab:N"))

    def arrows(self) -> list[Any]:
        """An arrow at the edge for each end of a bar that lies beyond it, and the figure beside one arrow."""
        if not self.cut:
            return []
        ends = (
            self._rows()
            .transform_fold(["low", "high"], as_=["end", "reach"])
            .transform_calculate(up="datum.end == 'high'", edge="limits[datum.end == 'high' ? 1 : 0]")
            .transform_filter("datum.up ? datum.reach > limits[1] : datum.reach < limits[0]")
            .encode(self.across("edge"), tooltip=self._tips())
        )
        angle = expr(f"(datum.up ? 0 : 180) + {90 if self.turned else 0}")
        heads = ends.mark_point(shape=_ARROW, size=330, filled=True, opacity=1, angle=angle, **self._offset())
        return [heads, self._figures(ends)]

    def _figures(self, ends: Any) -> Any:
        """Each arrow's figure, where there is room for it: arrows.py gives the field `needs`."""
        along, across = ("height", "width") if self.turned else ("width", "height")
        bar_in_plot = "datum.low < limits[1] && datum.high > limits[0]"
        return (
            ends.transform_filter("datum.up || datum.high <= limits[1]")
            .transform_filter(f"!(datum.needs > {along}) && 31 + 6 * length(datum.figure) <= {across}")
            .mark_text(
                angle=0 if self.turned else 270,
                align=expr("datum.up ? 'right' : 'left'"),
                baseline="middle",
                dx=expr(f"(datum.up ? -1 : 1) * ({bar_in_plot} ? 13 : 31)"),
                dy=expr(f"{bar_in_plot} ? -{arrows.BESIDE} : 0"),
                fontSize=arrows.FONT_SIZE,
                **self._offset(),
            )
            .encode(text="figure:N")
        )

    def level(self) -> Any:
        """A line at the parameter `level`, unless that is outside the limits."""
        chart = alt.Chart(_ONE_ROW).transform_calculate(level="level").transform_filter("inrange(level, limits)")
        return chart.mark_rule(color=INK).encode(self.across("level"))

    def band(self) -> Any:
        """A shade between the two values of the parameter `band`."""
        ends = {name: f"clamp(band[{i}], limits[0], limits[1])" for i, name in enumerate(("low", "high"))}
        chart = alt.Chart(_ONE_ROW).transform_calculate(**ends).mark_rect(color=BAND, opacity=0.75)
        return chart.encode(self.across("low"), self._to("high"))

    def stripes(self, condition: str) -> Any:
        """A shade across the plot for each row that meets the condition.

        The other rows have an invisible one, since the first layer of a plot sets the order of its names.
        """
        return alt.Chart().mark_rect(color=STRIPE, opacity=expr(f"{condition} ? 0.16 : 0")).encode(self.along())

    def dividers(self) -> Any:
        """A line before each row that starts a group."""
        chart = alt.Chart().transform_filter("datum.starts_group").mark_rule(color=INK, strokeWidth=0.4)
        return chart.encode(self.along(bandPosition=0))

    def second_axis(self) -> Any:
        """An axis with the range of the first, times the parameter `factor`. It follows if a plugin changes that."""
        channel = "x" if self.turned else "y"
        side: Any = "bottom" if self.turned else "right"
        ends = f"(length(domain('{channel}')) ? domain('{channel}') : limits)"
        scale = alt.Scale(domain=expr(f"[{ends}[0] * factor, {ends}[1] * factor]"), nice=False, zero=False)
        axis = alt.Axis(orient=side, format="f", tickCount=5, grid=False, ticks=True, labelOverlap=self.turned)
        empty = alt.Chart(alt.InlineData(name="no-rows", values=[])).mark_rule()
        scaled = empty.encode(self.across("relative", scale=scale, axis=axis, title=placeholder("second_title")))
        return alt.layer(scaled).resolve_scale(**{channel: "independent"})  # type: ignore[arg-type]


def finished(*layers: Any, beside: Any = None, legend: bool = True) -> Any:
    """The whole chart, with the look of the site. Its first layer is the plot, to which a user may add layers."""
    plots = [alt.layer(*layers)] if beside is None else [alt.layer(*layers), beside]
    return (
        alt.layer(*plots, data=alt.NamedData("rows"))
        .configure(**CONFIG, aria=False, padding=4)
        .configure_axisX(tickRound=False, translate=0)
        .configure_axisY(tickRound=False, translate=0)
        .configure_legend(
            **CONFIG["legend"],
            disable=not legend,
            direction="horizontal",
            columns=expr("max(1, floor(width / legend_width))"),
            symbolSize=100,
            symbolLimit=0,
            symbolOpacity=1,
            symbolStrokeWidth=0,
        )
        .configure_range(category=placeholder("colours"), symbol=placeholder("shapes"))
    )
