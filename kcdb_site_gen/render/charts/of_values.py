"""A chart of values with bars of ±u, against a line with a band. Several pages have one."""

from collections.abc import Mapping, Sequence

from kcdb_site_gen.model.fits import Measured
from kcdb_site_gen.model.names import distinct
from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.render.charts import arrows, scales
from kcdb_site_gen.render.charts.graph import Graph
from kcdb_site_gen.render.charts.palette import Style
from kcdb_site_gen.render.charts.placeholders import Datum, Filling
from kcdb_site_gen.render.charts.vega import kind
from kcdb_site_gen.render.typography import minus, with_unit


def texts(value: str, u: str, unit: str) -> Datum:
    """What a row's tooltip and arrow print."""
    return {"value_text": with_unit(value, unit), "u_text": with_unit(u, unit), "figure": f"{minus(value)} ± {u}"}


def row(label: str, series: str, measured: Measured, display: Display, title: str = "") -> Datum:
    """`label` stands on the axis. `title` heads the tooltip, if that is to say more."""
    numbers = {"value": display.number(measured.value), "u": display.number(measured.u)}
    printed = texts(*display.measure(measured.value, measured.u), display.unit)
    return {"label": label, "title": title or label, "series": series} | numbers | printed


def graph(
    title: str,
    rows: Sequence[Datum],
    series: Mapping[str, Style],
    *,
    quantity: str,
    display: Display,
    line: Measured,
    height: int = 220,
    bulk: bool = False,
    turned: bool = False,
) -> Graph:
    """The band is ±u of `line`. With `bulk`, far values are left out of the range. A row may name its "lab"."""
    level, u = (display.number(number) for number in line)
    labels = distinct(row["label"] for row in rows)
    rows = [row | {"label": label} for row, label in zip(rows, labels, strict=True)]
    present = {row["series"] for row in rows}
    series = {name: marker for name, marker in series.items() if name in present}

    bars, band = [(row["value"], row["u"]) for row in rows], [level - u, level + u]
    limits = scales.bulk(bars, *band) if bulk else scales.whole(bars, *band)
    cut = scales.is_cut(bars, limits)
    arrows.note_room(rows, bars, arrows.places_of_names(len(rows)), limits)
    values = scales.value_axis(quantity, display.unit, limits) | {"level": level, "band": band}
    values |= scales.styled(series, labels, scales.marker_size(len(rows)))
    turned = turned or len(rows) > scales.MOST_ACROSS
    size = scales.size(len(rows), height, turned)
    of = kind("values", legend=len(series) > 1, cut=cut, turned=turned)
    return Graph(
        title,
        (of, Filling({"rows": rows}, values, size.width, size.height)),
        labs={row["label"]: row["lab"] for row in rows if "lab" in row},
        least=size.least_width,
        remark=scales.BEYOND if cut else "",
    )
