"""The tables of a point's diagnostics page."""

from collections.abc import Sequence
from typing import Any
from urllib.parse import quote

from markupsafe import Markup

from kcdb_site_gen.model.evaluation import Alternatives, AuditedFigure, Degree, Evaluation
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.sentences.evaluation import VERDICTS, interval_texts, proposal_sentence, subset_sentence
from kcdb_site_gen.render.tables import guidance
from kcdb_site_gen.render.tables.html import Cell, Number, optional, table
from kcdb_site_gen.render.tables.results import grouped
from kcdb_site_gen.render.typography import symbol
from kcdb_site_gen.render.view import HALF_WIDTH, PointView


def doi_link(doi: str) -> Markup:
    address = quote(doi, safe="/%:;()")  # one copied from an address bar is quoted already
    return Markup('<a href="https://doi.org/{}">doi:{}</a>').format(address, doi) if doi else Markup()


def _weights(view: PointView, linker: Linker, shifts: dict[Any, float]) -> Markup:
    display, evaluation = view.display, view.point.evaluation
    measured = ("D_i", "u") if view.per_result else ("x_i", "u_i")

    def row(d: Degree) -> list[Cell]:
        r = d.result
        remarks = ["Contributes, but is not shown."] * (not r.in_equivalence) + [r.reason]
        return [
            linker.lab(r.lab),
            *map(Number, display.measure(r.value, r.u)),
            "" if view.per_result else optional(d.weight, 3),
            optional(d.En, 2, d.outside),
            Number(fixed(abs(d.D) / d.u_D, 1)) if d.u_D else "",
            Number(display.measure(shifts[r.key], evaluation.reference.u)[0]) if r.key in shifts else "",
            linker.text(" ".join(remarks).strip()),
        ]

    rows = grouped((d.result for d in evaluation.counted), map(row, evaluation.counted), view.config.id)
    heads = ["Laboratory", *(symbol(name, display.unit) for name in measured)]
    heads += [Markup("Weight ") + symbol("w_i"), symbol("E_n"), "Normalized error"]
    heads += [Markup("Change without it") + symbol("", display.unit), "Remarks"]
    note = Markup("{} = {D}/{}. The normalized error is |{D}|/<i>u</i>({D}).")
    note = note.format(symbol("E_n"), symbol("U_i"), D=symbol("D_i"))
    note += Markup(" <i>U</i> is {}.").format(HALF_WIDTH) * view.half_widths
    return table("Weights and normalized errors", heads, rows, note)


def _estimators(view: PointView, alternatives: Alternatives) -> Markup:
    display, used = view.display, view.point.evaluation.reference
    rows: list[list[Cell]] = []
    for title, r in alternatives.estimators.items():
        if isinstance(r, str):
            rows.append([title, "", "", "", f"Not possible: {r}."])
        elif not r.per_result:
            tau = "" if r.tau is None else Number(display.measure(0, r.tau)[1])
            rows.append([title, *map(Number, display.measure(r.value, r.u)), tau, "used here" * (r is used)])
    estimate = ("D", "u") if view.per_result else ("x_R", "u_R")
    heads = ["Estimator", *(symbol(name, display.unit) for name in (*estimate, "τ")), "Remarks"]
    note = "The hierarchical model is fitted only where it is the comparison’s own."
    return table("Estimators", heads, rows, note)


def _posteriors(view: PointView) -> Markup:
    display, tau = view.display, view.point.evaluation.reference.tau or 0
    estimates = {"x_R": ("x_R", view.reference[0]), "tau": ("τ", display.measure(0, tau)[1])}
    rows: list[list[Cell]] = [
        [symbol(estimates[name][0], display.unit), *map(Number, (estimates[name][1], *ends))]
        for name, ends in interval_texts(view).items()
    ]
    return table("Posteriors", ["Quantity", "Estimate", "95\xa0% from", "to"], rows)


def _full(view: PointView, full: Evaluation, linker: Linker) -> Markup:
    display = view.degree_display
    rows: list[list[Cell]] = [
        [linker.lab(d.result.lab), *map(Number, (*texts, *other))]
        for d, texts in zip(full.degrees, view.texts, strict=True)
        if (other := display.degree(d.D, d.U)) != texts
    ]
    heads = [symbol(name, display.unit) + f", {way}" for way in ("SIR", "full") for name in ("D_i", "U_i")]
    return table("Changes under full propagation", ["Laboratory", *heads], rows)


def _audit(figures: Sequence[AuditedFigure], linker: Linker) -> Markup:
    rows: list[list[Cell]] = []
    for f in figures:
        quantity, a, b = f.key
        name = symbol(quantity + ("_ij" if b else "_i" if a else ""), f.unit)
        of = Markup(" – ").join(linker.lab(lab) for lab in (a, b) if lab) or "Reference value"
        computed = Number(f.computed, inferred=f.inferred) if f.computed else ""
        verdict = Markup("<b>different</b>") if f.verdict == "different" else VERDICTS[f.verdict]
        remarks = filter(None, [f.remark, f.acknowledged and f"acknowledged: {f.acknowledged}"])
        rows.append([of, name, Number(f.published), computed, verdict, "; ".join(remarks)])
    heads = ["Of", "AuditedFigure", "Published", "Computed", "Verdict", "Remarks"]
    return table("Published and computed figures", heads, rows)


def releases(view: PointView) -> Markup:
    config, name = view.config, view.point.name
    current = config.current_release(name)
    rows: list[list[Cell]] = [
        [
            r.label,
            *(map(Number, r.reference) if r.reference else ["", ""]),
            config.display_in(r.unit).unit if r.reference else "",
            doi_link(r.doi),
            "audited" * (r is current and bool(view.point.audit)),
        ]
        for r in config.releases_at(name)
    ]
    heads = ["Release", *(Markup("Published ") + symbol(s) for s in ("x_R", "u_R")), "Unit", "Report", "Remarks"]
    return table("Published releases", heads, rows)


def context(view: PointView, linker: Linker) -> dict[str, Any]:
    """What templates/diagnostics.html shows."""
    point, alternatives = view.point, view.point.alternatives
    assert alternatives is not None
    shifts = () if isinstance(alternatives.shifts, str) else alternatives.shifts
    full = alternatives.full
    return {
        "subset": linker.text(subset_sentence(point)),
        "proposal": linker.text(proposal_sentence(view)),
        "excluded": [r for r in point.evaluation.inputs.results if r.reason.startswith("Excluded")],
        "weights": _weights(view, linker, {r.key: shift for r, shift in shifts}),
        "estimators": _estimators(view, alternatives),
        "posteriors": _posteriors(view) if point.evaluation.posteriors else "",
        **guidance.context(point.guidance),
        "full": full,
        "full_table": _full(view, full, linker) if isinstance(full, Evaluation) else "",
        "audit_notable": _audit([f for f in point.audit if f.verdict != "exact" or f.inferred], linker),
        "audit_all": _audit(point.audit, linker),
        "releases": releases(view),
    }
