"""In which unit each kind of a point's figures is printed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from statistics import median_low

from kcdb_site_gen.model.evaluation import Degree
from kcdb_site_gen.model.magnitude import is_readable, readable
from kcdb_site_gen.model.problems import ContentError, blamed
from kcdb_site_gen.model.report import Point, Report
from kcdb_site_gen.model.rounding import Display


@dataclass(frozen=True)
class Displays:
    data: Display
    """For the texts of data.json, which are always in the unit that the settings give."""
    values: Display
    """For values and their uncertainties. It is `data`, unless they are tiny or huge in that."""
    typed: Display
    """For results as they were typed: in the point's own unit, unless they are tiny or huge in that."""
    degrees: Sequence[Display]
    """For D and U of each degree of equivalence, which may be relative. All have one unit."""
    pairs: Display


def _typical_u(point: Point) -> float:
    """The middle one of the results' uncertainties, which tells how many decimals the point's figures need."""
    return median_low([degree.result.u for degree in point.evaluation.counted if degree.result.u] or [0.0])


def _fitting(display: Display, least_u: float, u: float) -> Display:
    """Points share a prefix wherever that suits them, so that their figures can be compared."""
    shared = readable(display, least_u)
    return shared if is_readable(shared, u) else readable(display, u)


def _no_fraction(reason: str) -> ContentError:
    return ContentError(f'key "display.relative": {reason}; give the nominal value as "display.relative_axis"')


def _own_reference(point: Point, degree: Degree) -> float:
    reference = point.evaluation.own_reference(degree.result)
    if reference is None:
        raise _no_fraction(f"{degree.result.lab} has no reference value of its own, so its D is no fraction of one")
    if not reference.value:
        raise _no_fraction(f"the reference value of {degree.result.lab} is zero, so its D is no fraction of it")
    return reference.value


def _of_degrees(point: Point, absolute: Display) -> tuple[list[Display], Display]:
    """The display of each degree of equivalence, and that of the pairs."""
    settings, unit, evaluation = point.config.display, point.config.unit, point.evaluation
    has_nominal = settings.nominal(unit) is not None
    if settings.relative and not has_nominal:
        if len(point.artefacts) > 1:
            raise _no_fraction("each artefact has its own reference value, so D is a fraction of no one")
        if evaluation.reference.per_result:
            references = [_own_reference(point, degree) for degree in evaluation.degrees]
            # Two laboratories have two reference values, so their difference is a fraction of neither.
            return [settings.relative_to(reference, unit) or absolute for reference in references], absolute
    common = settings.relative_to(evaluation.reference.value, unit) or absolute
    return [common for _ in evaluation.degrees], common


def _of_point(point: Point, least_u: float) -> Displays:
    """`least_u` is the smallest typical uncertainty among the points that have this one's unit."""
    config, u = point.config, _typical_u(point)
    # The setting `decimals` is for D and U, so it goes with them where they are relative.
    data = replace(config.shown, decimals=None) if config.display.relative else config.shown
    values = data if config.display.unit else _fitting(data, least_u, u)
    typed = Display(config.unit)
    if values is not data or not is_readable(typed, u):
        typed = replace(values, decimals=None)
    return Displays(data, values, typed, *_of_degrees(point, values))


def displays_of(report: Report) -> list[Displays]:
    """Those of each of the report's points."""
    least_u: dict[str, float] = {}
    for point in report.points:
        if u := _typical_u(point):
            least_u[point.config.unit] = min(u, least_u.get(point.config.unit, u))
    displays = []
    for point in report.points:
        with blamed(f"at {point.name}: " if point.name else "", report.comparison.place):
            displays.append(_of_point(point, least_u.get(point.config.unit, 0)))
    return displays
