"""The charts of a point's degrees of equivalence: against the reference value, and in pairs."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

from kcdb_site_gen.model.evaluation import Degree
from kcdb_site_gen.model.names import distinct_slugs
from kcdb_site_gen.model.problems import listing
from kcdb_site_gen.model.rounding import fixed, text
from kcdb_site_gen.model.units import exact, raised
from kcdb_site_gen.render import relative
from kcdb_site_gen.render.charts import arrows, scales
from kcdb_site_gen.render.charts.graph import Graph
from kcdb_site_gen.render.charts.palette import OLD, Style, style
from kcdb_site_gen.render.charts.placeholders import Datum, Filling
from kcdb_site_gen.render.charts.scales import Bar, Limits
from kcdb_site_gen.render.charts.vega import kind
from kcdb_site_gen.render.typography import after_number, minus, with_unit
from kcdb_site_gen.render.view import Pair, PointView

_MANY = 30
"""From so many laboratories on, the graph marks those that do not agree, and can be sorted."""
_MARKED = "A laboratory that does not agree has a stripe and a bold name"
_LONGEST_SIZE = 12  # characters
_MOST_WITH_FIGURES = 12  # laboratories in a heat map whose cells have room for a number


def groups_of(comparison: str, degrees: Iterable[Degree]) -> list[str]:
    """The comparison's own group comes first, and the linked ones follow."""
    return list(dict.fromkeys([comparison, *(degree.result.group for degree in degrees)]))


def quantity(view: PointView) -> str:
    return "Relative degree of equivalence" if view.relative else "Degree of equivalence"


def rows_of(view: PointView) -> list[Datum]:
    """Each degree of equivalence, in the unit in which it is shown."""
    return [
        {
            "lab": degree.result.lab,
            "group": degree.result.group,
            "D": display.number(degree.D),
            "U": display.number(degree.U),
            "title": degree.result.label,
            "D_text": with_unit(D, display.unit),
            "U_text": with_unit(U, display.unit),
            "figure": f"{minus(D)} ± {U}",
        }
        for degree, display, (D, U) in zip(view.degrees, view.degree_displays, view.texts, strict=True)
    ]


def limits_of(view: PointView, bars: Sequence[Bar]) -> Limits:
    return view.range or scales.bulk(bars, 0)


def _whole_in_words(view: PointView) -> str:
    """What the second axis shows fractions of, with its size where the title has room for that."""
    nominal = view.config.display.relative_axis
    if view.nominal is None:
        name, size = "the reference value", with_unit(view.reference[0], view.display.unit)
    elif isinstance(nominal, str):
        name, size = "the nominal value", nominal
    else:
        name, size = "the nominal value", with_unit(text(exact(view.nominal).normalize()), view.config.unit)
    return f"{name} ({size})" if len(size) <= _LONGEST_SIZE else name


def _second_axis(view: PointView, limits: Limits) -> dict[str, Any]:
    """The placeholders of the axis of relative values. Empty where there is none."""
    divisor = None if view.relative else relative.divisor(view)
    if not divisor:
        return {}
    whole = view.degree_display.number(divisor)
    extent = max(map(abs, limits)) / whole
    power = -2 if extent > 1e-3 else 3 * math.floor(math.log10(extent) / 3)
    unit = "%" if power == -2 else "10" + raised(power)
    return {"factor": 10.0**-power / whole, "second_title": f"D relative to {_whole_in_words(view)} / {unit}"}


class _Series(NamedTuple):
    name: str
    style: Style


def _series(view: PointView, groups: list[str], turned: bool) -> dict[tuple[str, bool], _Series]:
    """By group, and by whether a result is old. All old results are black, so their name says where they stand."""
    present = {(degree.result.group, degree.result.lab in view.point.old) for degree in view.degrees}
    shown = [group for group in groups if {(group, False), (group, True)} & present]
    first, last = ("top", "bottom") if turned else ("left", "right")
    sides = {0: first, len(shown) - 1: last}
    series = {}
    for place, group in enumerate(shown):
        side = f" ({sides.get(place, 'middle')})" if len(shown) > 1 else ""
        series[group, False] = _Series(group, style(groups.index(group)))
        series[group, True] = _Series(f"{group}{side}, before {view.config.display.old_before}", OLD)
    return {key: entry for key, entry in series.items() if key in present}


def _summary(view: PointView) -> str:
    disagreeing = [degree.result.lab for degree in view.degrees if degree.outside]
    sentence = f"The bar of ±U reaches zero for {len(view.labs) - len(disagreeing)} of {len(view.labs)} laboratories."
    return f"{sentence} It does not for {listing(disagreeing)}." if disagreeing else sentence


def equivalence(view: PointView) -> Graph:
    groups = groups_of(view.config.id, view.degrees)
    turned = len(view.labs) > scales.MOST_ACROSS
    series = _series(view, groups, turned)
    rows = sorted(rows_of(view), key=lambda row: groups.index(row["group"]))
    for i, row in enumerate(rows):
        row["series"] = series[row["group"], row["lab"] in view.point.old].name
        row["starts_group"] = i > 0 and row["group"] != rows[i - 1]["group"]

    bars = [(row["D"], row["U"]) for row in rows]
    limits = limits_of(view, bars)
    cut = scales.is_cut(bars, limits)
    arrows.note_room(rows, bars, arrows.places_of_names(len(rows)), limits)
    second_axis = _second_axis(view, limits)
    values = scales.value_axis(quantity(view), view.degree_display.unit, limits) | second_axis | {"level": 0}
    values |= scales.styled(dict(series.values()), view.labs, scales.marker_size(len(rows)))
    size = scales.size(len(rows), 300, turned)
    legend = len(series) > 1 or bool(view.point.old)
    values["disagreeing"] = [degree.result.lab for degree in view.degrees if degree.outside]
    marked = len(rows) >= _MANY and bool(values["disagreeing"])
    remarks = [f"{_MARKED}." if marked else "", scales.BEYOND if cut else ""]
    of = kind("degrees", legend=legend, relative_axis=bool(second_axis), cut=cut, turned=turned, marked=marked)
    return Graph(
        f"Degrees of equivalence in {view.title}",
        (of, Filling({"rows": rows}, values, size.width, size.height)),
        drawn=True,
        labs={lab: lab for lab in view.labs},
        expanded=True,
        least=size.least_width,
        remark=" ".join(filter(None, remarks)),
        heading=_MARKED if marked else "",
        summary=_summary(view),
        sort_by="D" if len(rows) >= _MANY else "",
    )


def _ratio(pair: Pair) -> float:
    """D/U to three decimals, but on the side of ±1 on which the pair was judged."""
    size = round(abs(pair.D) / pair.U, 3)
    return math.copysign(max(size, 1.001) if pair.outside else min(size, 0.999), pair.D)


def _figure(pair: Pair) -> str:
    """D/U as it stands in a cell, which has room for four characters."""
    ratio = pair.D / pair.U
    if abs(ratio) >= 99.5:
        return ">99" if ratio > 0 else "<−99"
    return minus(fixed(ratio, 1 if abs(ratio) < 9.9 else 0))


@dataclass(frozen=True)
class _Cells:
    """The rows of a heat map. They are many, so they are made each time and not kept."""

    view: PointView
    figures: bool
    """Whether a cell has room for its D/U. If not, a pair that disagrees has an asterisk."""

    def __iter__(self) -> Iterator[Datum]:
        labs, unit = self.view.labs, after_number(self.view.pair_display.unit)
        slugs = distinct_slugs(labs)
        for pair in self.view.matrix().values():
            if not pair.U:
                continue
            ratio = _ratio(pair)
            row = {"i": labs[pair.i], "j": labs[pair.j], "ratio": ratio}
            row |= {"D": minus(pair.D_text) + unit, "U": pair.U_text + unit}
            if self.figures:
                row["figure"] = _figure(pair)
            elif abs(ratio) > 1:
                row["figure"] = "∗"
            row["link"] = f"#{slugs[pair.i]}--{slugs[pair.j]}"
            yield row


def pairs(view: PointView) -> Graph:
    labs, n = view.labs, len(view.labs)
    figures = n <= _MOST_WITH_FIGURES
    if figures:
        width, height, least_width = 46 * n, 30 * n, 22 * n
    else:
        width = height = max(11, min(24, 520 // n)) * n
        least_width = 11 * n
    values = {"labs": labs, "letters": 2.5 if figures else 1, **scales.styled({}, labs)}
    return Graph(
        f"D/U of each pair in {view.title}",
        (kind("pairs"), Filling({"rows": _Cells(view, figures)}, values, width, height)),
        labs={lab: lab for lab in labs},
        expanded=True,
        least=least_width,
    )
