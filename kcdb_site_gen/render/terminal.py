"""An evaluation as plain text."""

from collections.abc import Iterator, Sequence

from kcdb_site_gen.model.evaluation import Degree
from kcdb_site_gen.model.fits import Measured
from kcdb_site_gen.model.guidance import Guidance
from kcdb_site_gen.model.magnitude import readable
from kcdb_site_gen.model.problems import count
from kcdb_site_gen.model.rounding import Display, fixed
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.sentences.advice import advice
from kcdb_site_gen.render.sentences.evaluation import (
    LEFT_OUT,
    audit_summary,
    interval_texts,
    p_relation,
    subset_sentence,
)
from kcdb_site_gen.render.sentences.fits import agreement_sentence, origin_phrase, stability_sentence
from kcdb_site_gen.render.sentences.outliers import proposal_sentence
from kcdb_site_gen.render.tables.as_plain import plain_lines
from kcdb_site_gen.render.tables.of_degrees import degree_columns
from kcdb_site_gen.render.tables.table import Series, measured, rounded, side_by_side
from kcdb_site_gen.render.typography import in_plain_text, over
from kcdb_site_gen.render.view import PointView, edition


def _with_unit(digits: str, view: PointView) -> str:
    return in_plain_text(digits, view.display.unit)


def _measured(figure: Measured, view: PointView) -> str:
    value, u = view.display.measure(*figure)
    return f"{_with_unit(value, view)}, u = {_with_unit(u, view)}"


def _reference(view: PointView) -> Iterator[str]:
    reference = view.point.evaluation.reference
    line = f"Estimator: {reference.estimator}"
    if reference.plugin:
        line += f" (plugin {reference.plugin})"
    if reference.n:
        line += f", of {count(reference.n, 'result')}"
    yield line
    if view.per_result:
        yield "Reference value: each laboratory's own"
    else:
        line = f"Reference value{origin_phrase(view.point)}: {_measured(Measured(reference.value, reference.u), view)}"
        if reference.tau is not None:
            line += f", tau = {_with_unit(view.display.uncertainty(reference.tau), view)}"
        yield line
    for parameter in reference.parameters:
        if parameter.u is not None:
            display = readable(Display(parameter.unit), parameter.u)
            value, u = (in_plain_text(digits, display.unit) for digits in display.measure(parameter.value, parameter.u))
            yield f"{parameter.name}: {value}, u = {u}"
    for name, (low, high) in interval_texts(view).items():
        subject = "tau" if name == "tau" else "the reference value"
        yield f"95 % interval of {subject}: {_with_unit(low, view)} to {_with_unit(high, view)}"


def _artefacts(view: PointView) -> Iterator[str]:
    """Nothing for a single stable artefact, whose value is the reference value."""
    if not origin_phrase(view.point):
        return
    for value in view.point.artefacts:
        artefact = value.artefact
        name = f"Artefact {artefact.name}".strip()
        if artefact.date:
            name += f" on {artefact.date}"
        parts = [f"{name}: {_measured(value.reference, view)}"]
        if artefact.drift:
            parts.append(f"drift in a year {_measured(artefact.drift, view)}")
        parts += [f"step on {date} {_measured(size, view)}" for date, size in artefact.steps]
        yield "; ".join(parts)


def _contributions(degrees: Sequence[Degree]) -> Series:
    """Each result's weight. An estimator without weights, such as the median, only has it in or out."""
    if all(degree.weight is None for degree in degrees if degree.in_reference):
        return Series("contributes", ["yes" if degree.in_reference else "no" for degree in degrees])
    weights = [degree.weight if degree.in_reference else None for degree in degrees]
    return Series("weight", ["-" if weight is None else rounded(weight, 3) for weight in weights])


def _remarks(degree: Degree, view: PointView) -> str:
    remarks = []
    if not degree.result.in_equivalence:
        remarks.append("not shown")
    elif degree.outside:
        remarks.append("|D| > U")
    if degree.result.group != view.config.id:
        remarks.append(degree.result.group)
    return ", ".join(remarks)


def _degrees(view: PointView) -> Iterator[str]:
    """Every result that counts, with its degree of equivalence if it has one."""
    counted, unit, degree_unit = view.point.evaluation.counted, view.display.unit, view.degree_display.unit
    figures = [measured(*degree.result.reported, view.display) for degree in counted]
    columns = degree_columns(view, counted)
    shown = [
        columns.lab,
        Series(over("x", unit), [x for x, _ in figures]),
        Series(over("u", unit), [u for _, u in figures]),
        _contributions(counted),
        columns.D.headed(over("D", degree_unit)),
        columns.U.headed(over("U", degree_unit)),
        columns.En,
        Series("", [_remarks(degree, view) for degree in counted]),
    ]
    yield from plain_lines(side_by_side("Degrees of equivalence", shown, keep_empty=True), left=(0, len(shown) - 1))
    yield ""
    note = f"U is for {view.point.evaluation.coverage}."
    yield f"{note} D and U are {view.fractions}." if view.relative else note


def _consistency(view: PointView) -> Iterator[str]:
    point, test = view.point, view.point.consistency
    if test.chi2 is not None and test.p is not None and test.birge is not None:
        about = f" about {test.about}" if test.about else ""
        line = (
            f"Chi-squared{about} = {fixed(test.chi2, 2)} with {count(test.dof, 'degree')} of freedom, "
            f"p {p_relation(test.p)}, Birge ratio = {fixed(test.birge, 2)}"
        )
        if test.tau is not None:
            line += f", Mandel-Paule tau = {_with_unit(view.display.uncertainty(test.tau), view)}"
        yield f"{line}."
    for circulation in point.evaluation.inputs.circulations:
        yield f"Stability in {circulation.group}: {stability_sentence(circulation)}"
    for link in point.links:
        yield f"Link of {link.group}: {agreement_sentence(link)}"


def _guidance(guidance: Guidance | str) -> Iterator[str]:
    if isinstance(guidance, Guidance):
        yield "Tests: " + ", ".join(f"{name} p {p_relation(test.p)}" for name, test in guidance.tests.items()) + "."
    yield advice(guidance)


def _lines(view: PointView) -> Iterator[str]:
    yield f"{view.title} (DRAFT)" if view.config.draft else view.title
    if stage := edition(view.config):
        yield stage
    yield from _reference(view)
    yield from _artefacts(view)
    yield ""
    yield from _degrees(view)
    yield from _consistency(view)
    if view.config.reference.leave_one_out:
        yield f"{LEFT_OUT}."
    if subset := subset_sentence(view.point):
        yield subset
    yield proposal_sentence(view)
    yield from _guidance(view.point.guidance)
    if view.point.audit:
        yield f"Audit: {audit_summary(view.point.audit)}"


def as_text(document: Document) -> str:
    return "\n\n".join("\n".join(_lines(view)) for view in document.views) + "\n"
