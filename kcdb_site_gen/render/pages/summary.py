"""What the site-wide pages need of one comparison."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

from markupsafe import Markup

from kcdb_site_gen.model.dates import Date
from kcdb_site_gen.model.evaluation import Degree
from kcdb_site_gen.model.names import distinct_slugs
from kcdb_site_gen.model.report import Report
from kcdb_site_gen.model.results import Inputs, Result
from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.summary import (
    FailedTest,
    PublishedDifference,
    RelativeUncertainty,
    ShownFigures,
    Standing,
    Summary,
    UnshownResult,
    WithoutTau,
)
from kcdb_site_gen.render import relative
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.exports import formats
from kcdb_site_gen.render.prose import markdown
from kcdb_site_gen.render.sentences.fits import origin_phrase
from kcdb_site_gen.render.typography import with_unit
from kcdb_site_gen.render.view import PointView, edition

# The metrology areas, by the codes in the ids of the CIPM MRA's comparisons.
_AREAS = {
    "AUV": "Acoustics, ultrasound and vibration",
    "EM": "Electricity and magnetism",
    "L": "Length",
    "M": "Mass and related quantities",
    "PR": "Photometry and radiometry",
    "QM": "Chemistry and biology",
    "RI": "Ionizing radiation",
    "T": "Thermometry",
    "TF": "Time and frequency",
}
_AREA_CODE = re.compile(rf"(?:CC|[A-Z]+\.)({'|'.join(_AREAS)})\b")
_LINK_OR_PICTURE = re.compile(r"</?(?:a|img)\b[^>]*>")


def _results(report: Report) -> list[Result]:
    return [result for point in report.points for result in point.evaluation.inputs.results]


def labs_of(report: Report) -> list[str]:
    """The laboratories that have a result, and the pilot."""
    labs = [result.lab for result in _results(report)]
    if report.config.pilot:
        labs.append(report.config.pilot)
    return list(dict.fromkeys(labs))


def measurands(report: Report) -> dict[str, Markup]:
    """The measurands of the comparison and of its points as HTML, by their Markdown."""
    sources = dict.fromkeys([report.config.measurand, *(point.config.measurand for point in report.points)])
    return {text: markdown.render_inline(text, markdown.Services(), report.comparison.place) for text in sources}


def _area(report: Report) -> str:
    code = _AREA_CODE.match(report.config.id)
    return report.config.area or (_AREAS[code[1]] if code else "")


def _year(report: Report) -> int | None:
    """The year that is set, or else that of the current release, or else that of the latest result."""
    if report.config.year:
        return report.config.year
    release = report.config.current_release(report.points[0].name)
    if release and release.year:
        return release.year
    return max((result.date.year for result in _results(report) if result.date and result.date.year), default=None)


def _time(date: Date | None, comparison_year: int | None) -> float | None:
    """A year with a fraction: the middle of the month, or of the year if the month is unknown or in doubt."""
    if date is None or date.year is None:
        return None if comparison_year is None else comparison_year + 0.5
    months = {month for _, month, _ in date.readings}
    month = months.pop() if len(months) == 1 else 0
    return round(date.year + ((month - 0.5) / 12 if month else 0.5), 2)


def _figures(degree: Degree, display: Display) -> ShownFigures:
    D, U = display.degree(degree.D, degree.U)
    u = display.measure(0, degree.own_u)[1]
    u_min = u if degree.u_min == degree.own_u else display.measure(0, degree.u_min)[1]
    return ShownFigures(D, U, u, u_min, display.unit)


def _relative_displays(view: PointView) -> Sequence[Display | None]:
    """How each result's relative figures are printed: as the comparison has them, or else in a unit that suits."""
    if view.relative:
        return view.degree_displays
    evaluation = view.point.evaluation
    common = evaluation.reference.value, evaluation.reference.u
    wholes = relative.divisors(view, [evaluation.own_reference(degree.result) or common for degree in view.degrees])
    smallest_U = min((degree.U for degree in view.degrees if degree.U), default=0)
    return [relative.fractions(whole, smallest_U) if whole else None for whole in wholes]


def _without_tau(degree: Degree, display: Display) -> WithoutTau | None:
    U = degree.U_without_tau
    if U == degree.U:
        return None
    return WithoutTau(display.degree(degree.D, U)[1], degree.D / U if U else None, degree.outside_without_tau)


def _why_left_out(view: PointView, degree: Degree) -> str:
    result, reference = degree.result, view.point.evaluation.reference
    if result.exclusion:
        return f"Excluded from the reference value: {result.exclusion}"
    if degree.in_reference or not (reference.n and reference.lists_contributors):
        return ""
    return f"Not in the reference value. {result.note}".rstrip()


def _standings(view: PointView, measurand: str, year: int | None) -> Iterator[Standing]:
    absolute = view.display if view.relative else view.degree_display
    relative_displays, slugs = _relative_displays(view), distinct_slugs(view.labs)
    for i, degree in enumerate(view.degrees):
        result, relative_display = degree.result, relative_displays[i]
        yield Standing(
            lab=result.lab,
            point=view.point.name or "",
            address=view.folder,
            group=result.group,
            date=result.date.text if result.date else "",
            in_reference=degree.in_reference,
            D=view.texts[i][0],
            U=view.texts[i][1],
            En=degree.En,
            unit=view.degree_displays[i].unit,
            measurand=measurand,
            half_width=view.half_widths,
            outside=degree.outside,
            point_label=view.label,
            anchor=f"degree-{slugs[i]}",
            time=_time(result.date, year),
            absolute=_figures(degree, absolute),
            relative=_figures(degree, relative_display) if relative_display else None,
            without_tau=_without_tau(degree, absolute),
            remark=_why_left_out(view, degree),
        )


def _superseded_on(result: Result, inputs: Inputs) -> str:
    """The date of the laboratory's later result that counts, preferring the one with a degree of equivalence."""
    if result.date is None:
        return ""
    for other in sorted(inputs.of(result.lab), key=lambda other: not other.in_equivalence):
        if other.counts and other.date and other.date.against(result.date) == 1:
            return other.date.text
    return ""


def _unshown(view: PointView) -> Iterator[UnshownResult]:
    evaluation = view.point.evaluation
    contributors = {degree.result.key for degree in evaluation.counted if degree.in_reference}
    current = evaluation.inputs.laboratories.current
    linking = {(link.group, current(each.lab)) for link in view.point.links for each in link.labs}
    for result in evaluation.inputs.results:
        if result.in_equivalence:
            continue
        value, u = view.display.measure(*result.reported)
        is_linking = (result.group, current(result.lab)) in linking
        superseded_on = "" if is_linking else _superseded_on(result, evaluation.inputs)
        # Of a superseded result, the reason would only say again which result has taken its place.
        reason = result.reason if result.exclusion or not superseded_on else ""
        yield UnshownResult(
            lab=result.lab,
            point_label=view.label,
            group=result.group,
            date=result.date.text if result.date else "",
            value=value,
            u=u,
            unit=view.display.unit,
            in_reference=result.key in contributors,
            superseded_on=superseded_on,
            remark=f"{reason} {result.note}".strip(),
        )


def _failed_tests(views: Sequence[PointView]) -> Iterator[FailedTest]:
    for view in views:
        test = view.point.consistency
        if test.passed is False:
            yield FailedTest(view.label, view.folder, test.chi2 or 0, test.dof, test.p or 0)


def _differences(views: Sequence[PointView]) -> list[PublishedDifference] | None:
    """Where the computed reference values differ from the published ones; None if none was published."""
    audited = [(view, figure) for view in views for figure in view.point.audit if figure.key[0] in ("x_R", "u_R")]
    if not audited:
        return None
    differences = []
    for view, figure in audited:
        if figure.verdict == "different" and figure.computed is not None:
            published, unit = view.published(figure.published, figure.unit)
            computed, _ = view.published(figure.computed, figure.unit)
            differences.append(PublishedDifference(view.label, view.folder, figure.key[0], published, computed, unit))
    return differences


def _relative_u(view: PointView) -> RelativeUncertainty | None:
    reference = view.point.evaluation.reference
    whole = None if reference.per_result else relative.divisor(view)
    if not whole:
        return None
    display = view.relative or relative.fractions(whole, reference.u)
    return RelativeUncertainty(reference.u / whole, with_unit(display.measure(0, reference.u)[1], display.unit))


def summary(document: Document, laboratories: Laboratories) -> Summary:
    report, config, views = document.report, document.report.config, document.views
    results, year = _results(report), _year(report)
    # A link in a measurand is relative to the comparison's page, and would lead nowhere from another.
    unlinked = {source: _LINK_OR_PICTURE.sub("", str(html)) for source, html in measurands(report).items()}
    reference = report.points[0].evaluation.reference
    regions = {laboratories.describe(result.lab).region for result in results} | {config.region}
    verdicts = [point.consistency.passed for point in report.points if point.consistency.passed is not None]
    differences = _differences(views)
    csv_lines: list[Any] = list(formats.marked(formats.degree_rows(document), document))
    return Summary(
        id=config.id,
        slug=report.slug,
        measurand=unlinked[config.measurand],
        unit=report.display.unit if report.has_points else views[0].display.unit,
        draft=config.draft,
        area=_area(report),
        regions=sorted(regions - {""}),
        year=year,
        points=len(views),
        reference=None if report.has_points or reference.per_result else views[0].reference,
        origin=origin_phrase(report.points[0]),
        individual=reference.per_result,
        stated=not reference.n or reference.stated,
        groups=list(dict.fromkeys(result.group for result in results if result.group != config.id)),
        labs=labs_of(report),
        standings=[each for view in views for each in _standings(view, unlinked[view.config.measurand], year)],
        edition=edition(config),
        region=config.region,
        pilot=config.pilot,
        consistent=all(verdicts) if verdicts else None,
        failed_tests=list(_failed_tests(views)),
        differs_from_published=None if differences is None else bool(differences),
        differences=differences or [],
        relative_u=max(filter(None, map(_relative_u, views)), default=None),
        unshown=[result for view in views for result in _unshown(view)],
        csv_headings=csv_lines[0],
        csv_rows=csv_lines[1:],
    )
