"""An evaluation as plain text."""

from collections.abc import Iterator, Sequence

from kcdb_site_gen.model.fits import Measured
from kcdb_site_gen.model.guidance import Guidance
from kcdb_site_gen.model.problems import count
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.sentences.advice import advice
from kcdb_site_gen.render.sentences.evaluation import (
    LEFT_OUT,
    audit_summary,
    interval_texts,
    p_relation,
    proposal_sentence,
    subset_sentence,
)
from kcdb_site_gen.render.sentences.fits import agreement_sentence, origin_phrase, stability_sentence
from kcdb_site_gen.render.typography import over, written
from kcdb_site_gen.render.view import PointView


def aligned(rows: Sequence[Sequence[str]], left: Sequence[int] = (0,)) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        cells = (c.ljust(w) if i in left else c.rjust(w) for i, (c, w) in enumerate(zip(row, widths, strict=True)))
        yield "  ".join(cells).rstrip()


def _artefacts(view: PointView, unit: str) -> Iterator[str]:
    def measured(figure: Measured) -> str:
        return "{}{unit}, u = {}{unit}".format(*view.display.measure(*figure), unit=unit)

    for found in view.point.artefacts if origin_phrase(view.point) else ():
        a = found.artefact
        parts = [f"Artefact {a.name}".strip() + f" on {a.date}" * bool(a.date) + f": {measured(found.reference)}"]
        parts += [f"drift in a year {measured(a.drift)}"] if a.drift else []
        yield "; ".join(parts + [f"step on {date} {measured(size)}" for date, size in a.steps])


def _guidance(guidance: Guidance | str) -> Iterator[str]:
    if isinstance(guidance, Guidance):
        yield "Tests: " + ", ".join(f"{name} p {p_relation(test.p)}" for name, test in guidance.tests.items()) + "."
    yield advice(guidance).replace("`", "")


def _sheet(view: PointView) -> Iterator[str]:
    point, display = view.point, view.display
    reference, test = point.evaluation.reference, point.consistency
    unit = f" {written(display.unit)}".rstrip()
    per, degree_per = (over("", d.unit) for d in (display, view.degree_display))
    yield (view.report.config.id + f" at {point.name}" * bool(point.name) + " (DRAFT)" * view.report.config.draft)
    name = reference.estimator + f" (plugin {reference.plugin})" * bool(reference.plugin)
    yield f"Estimator: {name}" + f", of {count(reference.n, 'result')}" * bool(reference.n)
    tau = "" if reference.tau is None else f", tau = {display.measure(0, reference.tau)[1]}{unit}"
    if reference.per_result:
        yield "Reference value: each laboratory's own"
    else:
        yield f"Reference value{origin_phrase(point)}: {view.reference[0]}{unit}, u = {view.reference[1]}{unit}{tau}"
    for name, (low, high) in interval_texts(view).items():
        yield f"95 % interval of {'tau' if name == 'tau' else 'the reference value'}: {low}{unit} to {high}{unit}"
    yield from _artefacts(view, unit)
    yield ""
    rows = [["Laboratory", f"x{per}", f"u{per}", "weight", f"D{degree_per}", f"U{degree_per}", "En", ""]]
    for d in point.evaluation.counted:
        r, shown = d.result, d.result.in_equivalence
        remarks = ["|D| > U"] * (shown and d.outside) + ["not shown"] * (not shown)
        remarks += [r.group] * (r.group != view.report.config.id)
        weight = "-" if not d.in_reference else "yes" if d.weight is None else fixed(d.weight, 3)
        degree = (
            [*view.degree_display.degree(d.D, d.U), "" if d.En is None else fixed(d.En, 2)] if shown else ["", "", ""]
        )
        rows.append([r.lab, *display.measure(*r.reported), weight, *degree, ", ".join(remarks)])
    yield from aligned(rows, left=(0, 7))
    yield f"\nU is for {point.evaluation.coverage}." + f" D and U are {view.fractions}." * bool(view.relative)
    if test.chi2 is not None and test.p is not None and test.birge is not None:
        tau = "" if test.tau is None else f", Mandel-Paule tau = {display.measure(0, test.tau)[1]}{unit}"
        yield (
            f"Chi-squared = {fixed(test.chi2, 2)} with {count(test.dof, 'degree')} of freedom, "
            f"p {p_relation(test.p)}, Birge ratio = {fixed(test.birge, 2)}{tau}."
        )
    for circulation in point.evaluation.inputs.circulations:
        yield f"Stability in {circulation.group}: {stability_sentence(circulation)}"
    yield from (f"Link of {link.group}: {agreement_sentence(link)}" for link in point.links)
    yield from [f"{LEFT_OUT}."] * view.config.reference.leave_one_out
    yield subset_sentence(point)
    yield proposal_sentence(view)
    yield from _guidance(point.guidance)
    if point.audit:
        yield f"Audit: {audit_summary(point.audit)}"


def as_text(document: Document) -> str:
    return "\n\n".join("\n".join(_sheet(view)) for view in document.views) + "\n"
