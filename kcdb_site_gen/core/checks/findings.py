"""Warnings about an evaluated comparison, and the content's acknowledgements of all warnings."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from kcdb_site_gen.core.measurements.parameters import named
from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.model.evaluation import AuditedFigure, Degree, Evaluation
from kcdb_site_gen.model.fits import Circulation, Link
from kcdb_site_gen.model.problems import Log, Problem, listing, quoted
from kcdb_site_gen.model.report import BudgetSum, Comparison
from kcdb_site_gen.model.results import Inputs
from kcdb_site_gen.model.rounding import Display


def of_included_rows(evaluation: Evaluation, log: Log) -> None:
    """The reader's doubts about rows whose results have turned out to be in the reference value."""
    included = [d.result for d in evaluation.counted if d.in_reference]
    log.extend(problem for result in included for row in result.rows for problem in row.if_included)


def _display_of(degree: Degree, evaluation: Evaluation, config: ComparisonConfig) -> Display:
    """How a page prints this D and U."""
    own_reference = evaluation.own_reference(degree.result)
    reference = own_reference.value if own_reference else evaluation.reference.value
    return config.display.relative_to(reference, config.unit) or config.shown


def of_figures(evaluation: Evaluation, comparison: Comparison, log: Log) -> None:
    """Uncertainties that a page would show as zero."""
    config, reference = comparison.config.at(evaluation.inputs.point), evaluation.reference
    if reference.n and not reference.u and not reference.per_result:
        remedy = '; "mean" can have uncertainty = "propagated"'
        log.warn(comparison.place, "the contributors are all equal, so u_R is zero", "scatter", remedy)
    if config.display.decimals is None and not config.display.relative:
        return
    for d in evaluation.degrees:
        display = _display_of(d, evaluation, config)
        if d.U and not float(display.degree(d.D, d.U)[1]):
            log.warn(comparison.place, f'key "display.decimals": U of {d.result.lab} shows as zero', "decimals")


def _at(point: str | None) -> str:
    return f" at {point}" if point else ""


def of_links(links: Sequence[Link], point: str | None, comparison: Comparison, log: Log) -> None:
    """Links whose linking laboratories disagree."""
    for link in links:
        if link.agreement.failed:
            parts = listing("{}: {} with u = {}".format(p.lab, *Display().measure(p.value, p.u)) for p in link.labs)
            log.warn(
                comparison.place,
                f"the linking laboratories of {link.group}{_at(point)} disagree on its {link.noun} ({parts}); "
                f"{link.agreement.text}",
                f"linking:{link.group}",
                remedy='. Look for a fault, or allow for it with "u_stability"',
            )


def _on(date: object) -> str:
    return f" on {date}" if date else ""


def _of_spellings(circulation: Circulation, place: str, log: Log) -> None:
    """A second spelling of an artefact's name would hide a disagreement in an offset."""
    first_spellings: dict[str, str] = {}
    for name in (artefact.name for artefact in circulation.artefacts):
        without_punctuation = re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", name.casefold())
        first = first_spellings.setdefault(without_punctuation, name)
        if first != name:
            message = f"{quoted(first)} and {quoted(name)} count as two artefacts; are they two spellings of one?"
            log.warn(place, message, f"spelling:{name}")


def _of_unnamed_artefacts(circulation: Circulation, inputs: Inputs, place: str, log: Log) -> None:
    """Results far apart, where [artefacts] has nothing to fit, suggest a column of artefacts that was not known."""
    has_nothing_to_fit = not (circulation.corrects or circulation.artefacts[0].name or circulation.stability.dof)
    far_apart = max(r.value - 5 * r.u for r in inputs.results) > min(r.value + 5 * r.u for r in inputs.results)
    if has_nothing_to_fit and far_apart:
        log.warn(
            place,
            f"the results{_at(inputs.point)} lie far apart, and [artefacts] finds neither repeats nor a column "
            '"artefact"',
            "artefacts",
            remedy='; if another column names the artefacts, set columns.artefact = "its heading" under [table]',
        )


def _of_instability(circulation: Circulation, point: str | None, place: str, log: Log) -> None:
    runs = [(run, artefact.name) for artefact in circulation.artefacts for run in artefact.runs]
    worst = max(run.misfit for run, _ in runs)
    suspects = [(run, name) for run, name in runs if run.misfit > 0.999 * worst]
    artefacts = " or ".join(dict.fromkeys(named(name) for _, name in suspects))
    worst_runs = listing(dict.fromkeys(run.lab + _on(run.date) for run, _ in suspects), 4)
    log.warn(
        place,
        f"in {circulation.group}{_at(point)}, {artefacts} is not stable within the uncertainties: for the repeats, "
        f"{circulation.stability.text}, and the worst fit is of {worst_runs}",
        f"stability:{circulation.group}",
        remedy='. Look for a fault, or allow for it with "drift", "steps" or "u_transfer"',
    )


def _of_converted_results(circulation: Circulation, inputs: Inputs, place: str, log: Log) -> None:
    """Results that were converted beforehand are of no artefact or date that the program knows."""
    base = circulation.artefacts[0]
    raw_groups = {inputs.comparison, *(conversion.group for conversion in inputs.conversions)}
    for group in dict.fromkeys(r.group for r in inputs.results if r.counts and r.group not in raw_groups):
        log.warn(
            place,
            f"the results of {group}{_at(inputs.point)} are taken as converted to {named(base.name)}{_on(base.date)}, "
            "without the uncertainty of its corrections; raw results would need no such assumption",
            f"converted:{group}",
        )


def of_artefacts(inputs: Inputs, comparison: Comparison, log: Log) -> None:
    """Doubts about the travelling standards of the comparison and of its links."""
    for circulation in inputs.circulations:
        _of_spellings(circulation, comparison.place, log)
        if circulation.stability.failed:
            _of_instability(circulation, inputs.point, comparison.place, log)
        if circulation.group == inputs.comparison:
            _of_unnamed_artefacts(circulation, inputs, comparison.place, log)
            if circulation.corrects:
                _of_converted_results(circulation, inputs, comparison.place, log)


def of_budgets(budgets: Sequence[BudgetSum], comparison: Comparison, log: Log) -> None:
    """Stated totals that a budget's components do not give."""
    for number, total in enumerate(budgets, 1):
        budget = total.budget
        for name, stated in total.disagree.items():
            key = f"the total {quoted(name)}" if budget.place else f'key "budgets[{number}].stated.{name}"'
            log.warn(
                budget.place or comparison.place,
                f"{key}: {budget.lab} states {stated}, but its components give {total.totals[name]:.4g}",
                f"budget:{budget.submission}",
            )


def _kind(code: str) -> str:
    return code.partition(":")[0]


def _difference(figure: AuditedFigure) -> str:
    if not figure.computed:
        return figure.remark
    computed = f"{Decimal(figure.computed):e}" if "e" in figure.published.lower() else figure.computed
    return f"{figure.key[0]} is published as {figure.published}, computed {computed} {figure.unit}".strip()


def _reason(code: str, config: ComparisonConfig) -> str:
    """The content's reason for a warning, given for its code or for its whole kind."""
    return config.acknowledged.get(code) or config.acknowledged.get(_kind(code), "")


def of_audit(
    figures: Sequence[AuditedFigure], point: str | None, comparison: Comparison, log: Log
) -> tuple[AuditedFigure, ...]:
    """Warn of each difference, and give the figures with the reasons that the content has for them."""

    def code(figure: AuditedFigure) -> str:
        return f"audit:{figure.subject}" + _at(point)

    differences = defaultdict(list)
    for figure in figures:
        if figure.verdict == "different":
            differences[figure.subject].append(figure)
    for subject, differing in differences.items():
        name = "the reference value" if subject == "reference" else subject
        texts = "; ".join(dict.fromkeys(map(_difference, differing)))
        log.warn(comparison.place, f"{name}{_at(point)} differs from the publication: {texts}", code(differing[0]))
    return tuple(
        replace(f, acknowledged=_reason(code(f), comparison.config)) if f.verdict == "different" else f for f in figures
    )


def acknowledge(comparison: Comparison, log: Log) -> tuple[tuple[Problem, str], ...]:
    """Take the warnings and notices that the content acknowledges out of the log, and give them with their reasons."""
    config = comparison.config
    reasons = {problem: _reason(problem.code, config) for problem in log.problems if problem.code}
    acknowledged = {problem: reason for problem, reason in reasons.items() if reason}
    log.withdraw(acknowledged)
    used_codes = {code for problem in acknowledged for code in (problem.code, _kind(problem.code))}
    for code in config.acknowledged:
        # Content may acknowledge the order of a link and a correlation, which makes no difference.
        if code not in used_codes and _kind(code) != "order" and not log.errors:
            log.notice(comparison.place, f'key "acknowledged": there is no warning {quoted(code)}; remove it')
    return tuple(acknowledged.items())
