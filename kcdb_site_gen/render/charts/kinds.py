"""The graphs of a comparison and of a laboratory."""

from collections import Counter
from collections.abc import Iterable, Sequence
from decimal import Decimal

from kcdb_site_gen.model.evaluation import Degree, Reference
from kcdb_site_gen.model.report import Point, Report
from kcdb_site_gen.model.rounding import Display, fixed
from kcdb_site_gen.model.summary import Standing, Summary
from kcdb_site_gen.model.units import power_between
from kcdb_site_gen.render.charts import svg
from kcdb_site_gen.render.charts.layout import LONGEST, Chart, Mark, Style
from kcdb_site_gen.render.typography import minus, over, with_unit

# assets/style.css has a lighter twin of each colour, for dark screens.
_COLOURS = ("#b2182b", "#2166ac", "#1b7837", "#762a83", "#b35806")
_SHAPES = ("diamond", "circle", "triangle-up", "triangle-down", "cross", "triangle-left", "triangle-right")
_OLD, _OTHER = Style("#000000", "square"), Style("#6e7781", "circle")


def _style(index: int) -> Style:
    return Style(_COLOURS[index % len(_COLOURS)], _SHAPES[index % len(_SHAPES)])


def _groups(report: Report, degrees: Iterable[Degree | None]) -> list[str]:
    return list(dict.fromkeys([report.config.id, *(d.result.group for d in degrees if d)]))


def _of(report: Report, point: Point) -> str:
    return f"{report.config.id} at {point.name}" if point.name else report.config.id


def _in(display: Display, number: float) -> float:
    return float(display.scaled(number))


def _tip(title: str, names: Sequence[str], texts: Sequence[str], unit: str) -> dict[str, str]:
    return {"title": title} | {name: with_unit(text, unit) for name, text in zip(names, texts, strict=True)}


def _degree_mark(x: int, d: Degree, style: Style, title: str, display: Display) -> Mark:
    tip = _tip(title, "DU", display.degree(d.D, d.U), display.unit)
    return Mark(x, _in(display, d.D), _in(display, d.U), style, tip)


def _equivalence(report: Report, point: Point) -> Chart:
    display, evaluation = point.config.shown, point.evaluation
    groups = _groups(report, evaluation.degrees)
    degrees = sorted(evaluation.degrees, key=lambda d: groups.index(d.result.group))
    styles = [_OLD if d.result.lab in point.old else _style(groups.index(d.result.group)) for d in degrees]
    before = f"before {point.config.display.old_before}"

    def side(index: int) -> str:
        """A black square does not show its group, so the legend says where that stands."""
        if len(groups) < 2:
            return ""
        return {0: " (left)", len(groups) - 1: " (right)"}.get(index, " (middle)")

    present = {(d.result.group, style) for d, style in zip(degrees, styles, strict=True)}
    legend = [
        (style, f"{group}{side(i)}, {before}" if style is _OLD else group)
        for i, group in enumerate(groups)
        for style in (_style(i), _OLD)
        if (group, style) in present
    ]
    # A fraction of the reference value means nothing where the results come near zero.
    value = evaluation.reference.value
    reach = max(evaluation.reference.u, sorted(abs(d.D) + d.U for d in degrees)[len(degrees) // 2])
    return Chart(
        title=f"Degrees of equivalence in {_of(report, point)}",
        labels=[d.result.lab for d in degrees],
        labs=[d.result.lab for d in degrees],
        marks=[_degree_mark(x, d, styles[x], d.result.label, display) for x, d in enumerate(degrees)],
        y_title=over("Degree of equivalence", display.unit),
        dividers=[x for x in range(1, len(degrees)) if degrees[x].result.group != degrees[x - 1].result.group],
        legend=legend if len(legend) > 1 or point.old else [],
        relative_to=_in(display, value) if abs(value) > 5 * reach else None,
    )


def _results(report: Report, point: Point) -> Chart:
    display, reference, counted = point.config.shown, point.evaluation.reference, point.evaluation.counted
    marks = [
        Mark(
            x,
            _in(display, d.result.value),
            _in(display, d.result.u),
            _style(0) if d.in_reference else _OTHER,
            _tip(d.result.label, "xu", display.measure(d.result.value, d.result.u), display.unit),
        )
        for x, d in enumerate(counted)
    ]
    times = Counter(d.result.lab for d in counted)
    legend = [(_style(0), "In the reference value"), (_OTHER, "Not in the reference value")]
    return Chart(
        title=f"Results and reference value of {_of(report, point)}",
        labels=[d.result.label if times[d.result.lab] > 1 else d.result.lab for d in counted],
        labs=[d.result.lab for d in counted],
        marks=marks,
        y_title=over("Result", display.unit),
        level=_in(display, reference.value),
        band=(_in(display, reference.value - reference.u), _in(display, reference.value + reference.u)),
        legend=legend if len({m.style for m in marks}) > 1 else [],
        height=240,
    )


def _estimators(report: Report, point: Point, references: Sequence[Reference]) -> Chart:
    display, used = point.config.shown, point.evaluation.reference
    return Chart(
        title=f"The reference value of {_of(report, point)} by each estimator",
        labels=[r.title for r in references],
        marks=[
            Mark(
                x,
                _in(display, r.value),
                _in(display, r.u),
                _style(0) if r is used else _OTHER,
                _tip(r.title, ["value", "u"], display.measure(r.value, r.u), display.unit),
            )
            for x, r in enumerate(references)
        ],
        y_title=over("Reference value", display.unit),
        level=_in(display, used.value),
        height=200,
    )


def _shifts(report: Report, point: Point, moves: Sequence[tuple[str, float]]) -> Chart:
    display, u = point.config.shown, point.evaluation.reference.u
    return Chart(
        title=f"Change of the reference value of {_of(report, point)} without each laboratory",
        labels=[lab for lab, _ in moves],
        labs=[lab for lab, _ in moves],
        marks=[
            Mark(
                x,
                _in(display, shift),
                0,
                _style(0),
                _tip(f"Without {lab}", ["change"], display.measure(shift, u)[:1], display.unit),
            )
            for x, (lab, shift) in enumerate(moves)
        ],
        y_title=over("Change", display.unit),
        band=(-_in(display, u), _in(display, u)),
        height=200,
    )


def _history(report: Report, point: Point) -> Chart | None:
    display, reference = point.config.shown, point.evaluation.reference
    releases = [(r, r.reference) for r in report.config.releases_at(point.name) if r.reference]
    if len(releases) < 2:
        return None
    marks = []
    for x, (release, printed) in enumerate(releases):
        unit = point.config.display_in(release.unit).unit
        value, u = (float(Decimal(p).scaleb(power_between(unit, display.unit) or 0)) for p in printed)
        marks.append(Mark(x, value, u, _style(1), _tip(f"Published: {release.label}", ["value", "u"], printed, unit)))
    tip = _tip("Computed", ["value", "u"], display.measure(reference.value, reference.u), display.unit)
    marks.append(Mark(len(marks), _in(display, reference.value), _in(display, reference.u), _style(0), tip))
    return Chart(
        title=f"History of the reference value of {_of(report, point)}",
        labels=[*(release.label for release, _ in releases), "Computed"],
        marks=marks,
        y_title=over("Reference value", display.unit),
        level=None,
        dividers=[len(releases)],
        legend=[(_style(1), "As published"), (_style(0), "Computed from the inputs")],
        height=220,
    )


def of_point(report: Report, point: Point) -> dict[str, Chart]:
    """By name: the degrees of equivalence and, where they were computed, the diagnostics."""
    charts = {"equivalence": _equivalence(report, point)}
    if others := point.alternatives:
        charts["results"] = _results(report, point)
        references = [r for r in others.estimators.values() if isinstance(r, Reference)]
        charts["estimators"] = _estimators(report, point, references)
        if not isinstance(others.shifts, str):
            charts["shifts"] = _shifts(report, point, [(r.lab, shift) for r, shift in others.shifts])
        if history := _history(report, point):
            charts["history"] = history
    svg.prepare(chart.feed for chart in charts.values())
    return charts


def profile(
    report: Report,
    display: Display,
    lab: str,
    names: Sequence[str],
    degrees: Sequence[Degree | None],
    span: tuple[float, float],
) -> Chart:
    groups = _groups(report, degrees)
    return Chart(
        legend=[(_style(i), group) for i, group in enumerate(groups) if i],
        title=f"Degrees of equivalence of {lab} at each point",
        labels=names,
        marks=[
            _degree_mark(x, d, _style(groups.index(d.result.group)), f"{lab} at {names[x]}", display)
            for x, d in enumerate(degrees)
            if d
        ],
        y_title=over("D", display.unit),
        span=(_in(display, span[0]), _in(display, span[1])),
        joined=True,
        crowded=True,
        height=150,
        width=420,
    )


def laboratory(acronym: str, standings: Sequence[tuple[Summary, Standing]]) -> Chart | None:
    shown = [(c, s, s.En) for c, s in standings if s.En is not None]
    labels = [f"{c.id}, {s.point}" if s.point else c.id for c, s, _ in shown]
    marks = [
        Mark(
            x,
            En,
            0,
            _style(0) if abs(En) > 1 else _style(1),
            _tip(labels[x], "DU", (s.D, s.U), s.unit) | {"D/U": minus(fixed(En, 2))},
        )
        for x, (c, s, En) in enumerate(shown)
    ]
    if not marks:
        return None
    return Chart(
        title=f"D/U of {acronym} in each comparison",
        labels=[label if len(label) <= LONGEST else "…" + label[1 - LONGEST :] for label in labels],
        marks=marks,
        y_title="D / U",
        band=(-1, 1),
        crowded=True,
        height=220,
    )
