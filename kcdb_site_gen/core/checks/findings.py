"""Warnings about an evaluated comparison, and the content's acknowledgements of all warnings."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from kcdb_site_gen.core.measurements.parameters import named
from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.model.evaluation import AuditedFigure, Evaluation
from kcdb_site_gen.model.fits import Link
from kcdb_site_gen.model.problems import Log, Problem, listing, quoted
from kcdb_site_gen.model.report import BudgetSum, Comparison
from kcdb_site_gen.model.results import Inputs
from kcdb_site_gen.model.rounding import Display


def of_figures(evaluation: Evaluation, comparison: Comparison, log: Log) -> None:
    """Uncertainties that a page would show as zero."""
    config = comparison.config.at(evaluation.inputs.point)
    display = config.display.relative_to(evaluation.reference.value, config.unit) or config.shown
    if evaluation.reference.n and not evaluation.reference.u:
        message = 'the contributors are all equal, so u_R is zero; "mean" can have uncertainty = "propagated"'
        log.warn(comparison.place, message, "scatter")
    for d in evaluation.degrees if display.decimals is not None else ():
        if d.U and not float(display.degree(d.D, d.U)[1]):
            log.warn(comparison.place, f'key "display.decimals": U of {d.result.lab} shows as zero', "decimals")


def _at(point: str | None) -> str:
    return f" at {point}" if point else ""


def of_links(links: Sequence[Link], point: str | None, comparison: Comparison, log: Log) -> None:
    for link in (link for link in links if link.agreement.failed):
        found = listing("{}: {} with u = {}".format(one.lab, *Display().measure(one.value, one.u)) for one in link.labs)
        log.warn(
            comparison.place,
            f"the linking laboratories of {link.group}{_at(point)} disagree on its {link.noun} ({found}); "
            f'{link.agreement.text}. Look for a fault, or allow for it with "u_stability"',
            f"linking:{link.group}",
        )


def _scattered(inputs: Inputs) -> bool:
    """Whether some result is far beyond its uncertainty from another."""
    return max(r.value - 5 * r.u for r in inputs.results) > min(r.value + 5 * r.u for r in inputs.results)


def _of_artefact_names(inputs: Inputs, comparison: Comparison, log: Log) -> None:
    """A name too many hides a disagreement in an offset, and a column of names that was not known makes one."""
    for circulation in inputs.circulations:
        first: dict[str, str] = {}
        for name in (artefact.name for artefact in circulation.artefacts):
            if (other := first.setdefault(re.sub(r"(?<!\d)[\W_]+|[\W_]+(?!\d)", "", name.casefold()), name)) != name:
                message = f"{quoted(other)} and {quoted(name)} count as two artefacts; are they two spellings of one?"
                log.warn(comparison.place, message, f"spelling:{name}")
        only, own = circulation.artefacts[0], circulation.group == inputs.comparison
        if own and not (circulation.corrects or only.name or circulation.stability.dof) and _scattered(inputs):
            log.warn(
                comparison.place,
                f"the results{_at(inputs.point)} lie far apart, and [artefacts] finds neither repeats nor a column "
                '"artefact"; if another column names the artefacts, set columns.artefact = "its heading" under [table]',
                "artefacts",
            )


def of_artefacts(inputs: Inputs, comparison: Comparison, log: Log) -> None:
    _of_artefact_names(inputs, comparison, log)
    for circulation in (c for c in inputs.circulations if c.stability.failed):
        runs = [(run, artefact.name) for artefact in circulation.artefacts for run in artefact.runs]
        worst = max(run.misfit for run, _ in runs)
        suspects = [(run, name) for run, name in runs if run.misfit > 0.999 * worst]
        which = (run.lab + f" on {run.date}" * bool(run.date) for run, _ in suspects)
        log.warn(
            comparison.place,
            f"in {circulation.group}{_at(inputs.point)}, {' or '.join(dict.fromkeys(named(n) for _, n in suspects))} "
            f"is not stable within the uncertainties: for the repeats, {circulation.stability.text}, and the worst fit "
            f'is of {listing(dict.fromkeys(which), 4)}. Look for a fault, or allow for it with "drift", "steps" or '
            '"u_transfer"',
            f"stability:{circulation.group}",
        )
    for own in (c for c in inputs.circulations if c.corrects and c.group == inputs.comparison):
        base, raw = own.artefacts[0], {inputs.comparison, *(c.group for c in inputs.conversions)}
        for group in dict.fromkeys(r.group for r in inputs.results if r.counts and r.group not in raw):
            log.warn(
                comparison.place,
                f"the results of {group}{_at(inputs.point)} are taken as converted to {named(base.name)}"
                + f" on {base.date}" * bool(base.date)
                + ", without the uncertainty of its corrections; raw results would need no such assumption",
                f"converted:{group}",
            )


def of_budgets(budgets: Sequence[BudgetSum], comparison: Comparison, log: Log) -> None:
    for number, total in enumerate(budgets, 1):
        for name, stated in total.disagree.items():
            log.warn(
                comparison.place,
                f'key "budgets[{number}].stated.{name}": {total.budget.lab} states '
                f"{stated}, but its components give {total.totals[name]:.4g}",
                f"budget:{total.budget.submission}",
            )


def _reason(code: str, config: ComparisonConfig) -> str:
    """The content's reason for a warning, given for its code or for its whole kind."""
    return config.acknowledged.get(code) or config.acknowledged.get(code.partition(":")[0], "")


def of_audit(
    figures: Sequence[AuditedFigure], point: str | None, comparison: Comparison, log: Log
) -> tuple[AuditedFigure, ...]:
    """Warn of each difference, and give the figures with the reasons that the content has for them."""

    def code(figure: AuditedFigure) -> str:
        return f"audit:{figure.subject}" + _at(point)

    differences = defaultdict(list)
    for f in figures:
        if f.verdict == "different":
            found = f"{f.key[0]} is published as {f.published}, computed {f.computed} {f.unit}".strip()
            differences[code(f)].append(found if f.computed else f.remark)
    for key, texts in differences.items():
        subject = key.removeprefix("audit:").replace("reference", "the reference value", 1)
        log.warn(comparison.place, f"{subject} differs from the publication: {'; '.join(dict.fromkeys(texts))}", key)
    return tuple(
        replace(f, acknowledged=_reason(code(f), comparison.config)) if f.verdict == "different" else f for f in figures
    )


def acknowledge(comparison: Comparison, log: Log) -> tuple[tuple[Problem, str], ...]:
    """Take the warnings that the content has acknowledged out of the log, and give them with their reasons."""
    config = comparison.config
    acknowledged = tuple((p, reason) for p in log.problems if p.code and (reason := _reason(p.code, config)))
    log.withdraw(problem for problem, _ in acknowledged)
    codes = {part for p, _ in acknowledged for part in (p.code, p.code.partition(":")[0])}
    for code in config.acknowledged:
        # Content may acknowledge the order of a link and a correlation, which makes no difference.
        if code not in codes and code.partition(":")[0] != "order" and not log.errors:
            log.warn(comparison.place, f'key "acknowledged": there is no warning {quoted(code)}; remove it')
    return acknowledged
