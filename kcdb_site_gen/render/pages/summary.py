"""What the site-wide pages need of one comparison."""

import re

from markupsafe import Markup

from kcdb_site_gen.model.report import Report
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.summary import Standing, Summary
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.prose import markdown
from kcdb_site_gen.render.sentences.fits import origin_phrase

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


def labs_of(report: Report) -> list[str]:
    labs = [r.lab for point in report.points for r in point.evaluation.inputs.results]
    return list(dict.fromkeys([*labs, *filter(None, [report.config.pilot])]))


def measurands(report: Report) -> dict[str, Markup]:
    """The comparison's and those of its points, by their Markdown."""
    sources = dict.fromkeys([report.config.measurand, *(point.config.measurand for point in report.points)])
    return {text: markdown.render_inline(text, markdown.Services(), report.comparison.place) for text in sources}


def summary(document: Document, laboratories: Laboratories) -> Summary:
    report, config, views = document.report, document.report.config, document.views
    unlinked = {source: re.sub(r"</?(?:a|img)\b[^>]*>", "", html) for source, html in measurands(report).items()}
    standings = [
        Standing(
            *(r.lab, s.point.name or "", s.folder, r.group, r.date.text if r.date else "", d.in_reference),
            *(D, U, d.En, s.degree_display.unit, str(unlinked[s.config.measurand]), s.half_widths),
        )
        for s in views
        for d, (D, U) in zip(s.degrees, s.texts, strict=True)
        for r in [d.result]
    ]
    results = [r for point in report.points for r in point.evaluation.inputs.results]
    release = config.current_release(report.points[0].name)
    used = report.points[0].evaluation.reference
    years = [year for r in results if r.date and (year := r.date.year)]
    code = re.match(r"(?:CC|[A-Z]+\.)(AUV|EM|L|M|PR|QM|RI|TF|T)\b", config.id)
    regions = {laboratories.describe(r.lab).region for r in results} | {config.region}
    return Summary(
        id=config.id,
        slug=report.slug,
        measurand=str(unlinked[config.measurand]),
        unit=report.display.unit,
        draft=config.draft,
        area=config.area or (_AREAS[code[1]] if code else ""),
        regions=sorted(regions - {""}),
        year=config.year or (release and release.year) or max(years, default=None),
        points=len(views),
        reference=None if report.has_points or views[0].per_result else views[0].reference,
        origin=origin_phrase(report.points[0]),
        individual=views[0].per_result,
        stated=not used.n or (used.estimator == "stated" and not used.plugin),
        groups=list(dict.fromkeys(r.group for r in results if r.group != config.id)),
        labs=labs_of(report),
        standings=standings,
    )
