"""One comparison from its files to its report. `assess` lists the steps."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from pydantic import BaseModel

from kcdb_site_gen.core.checks import agreement, audit, crosschecks, diagnostics, findings, inference, slips
from kcdb_site_gen.core.checks.budgets import sum_budget
from kcdb_site_gen.core.dark import add_U_without_tau
from kcdb_site_gen.core.equivalence import artefact_values, evaluate
from kcdb_site_gen.core.estimators.base import NO_CONTRIBUTOR, Estimator
from kcdb_site_gen.core.measurements import selection
from kcdb_site_gen.core.sampling import Method
from kcdb_site_gen.hooks import running
from kcdb_site_gen.hooks.context import Context
from kcdb_site_gen.hooks.methods import method_at, notice_unconverted
from kcdb_site_gen.hooks.registry import Registry
from kcdb_site_gen.hooks.tables import Selector, artefacts_at
from kcdb_site_gen.model.columns import OF_ARTEFACTS, Column
from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.model.evaluation import Alternatives, Evaluation, FigureKey
from kcdb_site_gen.model.problems import ContentError, Log, blamed
from kcdb_site_gen.model.report import Comparison, Point, Report
from kcdb_site_gen.model.results import Inputs, Row
from kcdb_site_gen.model.settings import Settings
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.pipeline.steps import Steps
from kcdb_site_gen.pipeline.vega import chart_tools
from kcdb_site_gen.reading.comparison import read_comparison
from kcdb_site_gen.reading.project import CONFIG


def read(project: Project, folder: Path, config: ComparisonConfig, log: Log) -> Comparison:
    """The comparison's files, with the columns that its estimator, its plugins and [artefacts] use."""
    registry = project.registry
    columns: tuple[Column, ...] = OF_ARTEFACTS if config.artefacts else ()
    with log.catch(project.files.name(folder / CONFIG)):
        columns += registry.columns_for(config.reference.estimator, [entry.use for entry in config.plugins])
    return read_comparison(folder, config, project.files, registry.read, log, columns, project.laboratories)


def assess(project: Project, comparison: Comparison, log: Log) -> Report | None:
    """The report, or None after an error. `log` is the comparison's own."""
    config, registry, step = comparison.config, project.registry, Steps(log, comparison.place)
    estimator = registry.estimators.get(config.reference.estimator)
    context = Context(comparison, project.laboratories, project.files, registry.read, estimator)
    plugins = step(running.prepare, comparison, registry, context, log)
    step(_require_travelling_allowed, config, estimator)
    step(_require_results, comparison, registry, log)

    points, adjusted_at_points = [], []
    for rows in selection.by_point(comparison.rows).values():
        at_point = step.at(rows[0].point)
        method = at_point(_method, comparison, rows[0].point, registry)
        selected = at_point(_select, context.selector, rows, log)
        at_point.if_sound(context.selector.find_slips, rows, selected, log)
        adjusted = at_point(plugins.run, selected, log)
        at_point(_require_contributor, adjusted, method)
        evaluation = at_point.if_sound(_evaluate, comparison, adjusted, method)
        variants = at_point(Variants, comparison, evaluation, method, selected, plugins, registry)
        points.append(at_point(_check, comparison, evaluation, method, adjusted, variants, log))
        adjusted_at_points.append(adjusted)

    step(slips.spellings, context.tables.rows, project.laboratories, log)
    step(_check_names, comparison, plugins, project.laboratories, log, *adjusted_at_points)
    linked_tables = tuple(context.tables.linked.values())
    linked_budgets = [budget for table in linked_tables for budget in table.budgets]
    budgets = tuple(map(sum_budget, [*config.budgets, *linked_budgets]))
    step(findings.of_budgets, budgets, comparison, log)
    methods = step(_explain_methods, comparison, registry, *points)
    acknowledged = findings.acknowledge(comparison, log)
    if log.errors:
        return None
    return Report(
        comparison=comparison,
        points=tuple(points),
        budgets=budgets,
        acknowledged=acknowledged,
        methods=methods,
        accounts=context.tables.accounts,
        chart_tools=chart_tools(registry),
        linked_tables=linked_tables,
        laboratories=project.laboratories,
    )


def _require_travelling_allowed(config: ComparisonConfig, estimator: Estimator | None) -> None:
    if config.artefacts and estimator and estimator.per_result:
        raise ContentError(
            f'key "artefacts": this is for standards that travel and may drift, and "{estimator.name}" for those '
            "that do not, since it gives each result its own reference value; choose one"
        )


def _require_results(comparison: Comparison, registry: Registry, log: Log) -> None:
    if not comparison.rows:
        _method(comparison, next(iter(comparison.config.reference.points), None), registry)  # for its errors
        if not log.errors:
            raise ContentError("there are no results")


def _method(comparison: Comparison, point: str | None, registry: Registry) -> Method:
    with blamed('key "reference.estimator": ', comparison.place):
        estimator = registry.estimator(comparison.config.reference.estimator)
    return method_at(comparison, estimator, point)


def _select(selector: Selector, rows: Sequence[Row], log: Log) -> Inputs:
    config, point = selector.comparison.config, rows[0].point
    blank = selector.blank(config.id, point, config.at(point).unit)
    artefacts = config.artefacts and artefacts_at(config.artefacts, point, selector.comparison.unit_change(point))
    return selector.results(blank, rows, artefacts, log)


def _require_contributor(adjusted: running.Adjusted, method: Method) -> None:
    if method.estimator.minimum and not any(r.in_reference for r in adjusted.inputs.results):
        raise ContentError(NO_CONTRIBUTOR)


def _evaluate(comparison: Comparison, adjusted: running.Adjusted, method: Method) -> Evaluation:
    return evaluate(selection.exclude(adjusted.inputs, comparison.config.exclusions), method)


@dataclass(frozen=True)
class Variants:
    """Evaluates a point again with other choices."""

    comparison: Comparison
    evaluation: Evaluation
    method: Method
    selected: Inputs
    """The results before any plugin ran."""
    plugins: running.Plugins
    registry: Registry

    def _from_start(self, selected: Inputs, plugins: running.Plugins, method: Method) -> Evaluation:
        """Run the plugins and evaluate. The warnings of a choice that was not made are of no concern."""
        aside = Log()
        adjusted = plugins.run(selected, aside)
        if aside.errors:
            raise ContentError(problems=[problem for problem in aside.problems if problem.error])
        return _evaluate(self.comparison, adjusted, method)

    def _with_estimator_settings(self, settings: Settings | None) -> Evaluation | None:
        return evaluate(self.evaluation.inputs, replace(self.method, settings=settings)) if settings else None

    def _with_plugin_settings(self, entry: running.PreparedEntry, settings: BaseModel | None) -> Evaluation:
        return self._from_start(self.selected, self.plugins.changed(entry, settings), self.method)

    def _with_full_propagation(self) -> Evaluation:
        method = replace(self.method, config=self.method.config.model_copy(update={"propagation": "full"}))
        return self._from_start(replace(self.selected, propagation="full"), self.plugins, method)

    def inferred_figures(self) -> frozenset[FigureKey]:
        """The figures that rest on a setting which the content marks as inferred."""
        figures: set[FigureKey] = set()
        for name in self.method.config.inferred:
            figures |= inference.resting_on(self.evaluation, self.method.settings, name, self._with_estimator_settings)
        for entry in self.plugins.entries:
            for name in entry.written.inferred:
                again = partial(self._with_plugin_settings, entry)
                figures |= inference.resting_on(self.evaluation, entry.settings, name, again)
        return frozenset(figures)

    def alternatives(self) -> Alternatives:
        estimators = self.registry.estimators.values()
        return diagnostics.alternatives(self.evaluation, self.method, estimators, self._with_full_propagation)


def _check(
    comparison: Comparison,
    evaluation: Evaluation,
    method: Method,
    adjusted: running.Adjusted,
    variants: Variants,
    log: Log,
) -> Point:
    """Test and audit an evaluation, warn of what is found, and gather all that the pages need of the point."""
    inputs = evaluation.inputs
    config, inferred, links = comparison.config.at(inputs.point), variants.inferred_figures(), agreement.links(inputs)
    notice_unconverted(comparison, method, inputs.point, log)
    findings.of_included_rows(evaluation, log)
    findings.of_figures(evaluation, comparison, log)
    findings.of_links(links, inputs.point, comparison, log)
    findings.of_artefacts(inputs, comparison, log)
    return Point(
        config=config,
        evaluation=add_U_without_tau(evaluation, method),
        settings=method.settings.model_dump(mode="json", exclude_none=True),
        consistency=diagnostics.consistency(evaluation, method),
        guide=partial(diagnostics.guidance, evaluation, method),
        proposal=diagnostics.propose(evaluation, method),
        steps=adjusted.steps,
        inferred=inferred,
        old=selection.older_than(inputs, config.display.old_before),
        artefacts=artefact_values(evaluation, method),
        links=links,
        audit=findings.of_audit(audit.audit(evaluation, method, config, inferred), inputs.point, comparison, log),
        compare=variants.alternatives,
    )


def _check_names(
    comparison: Comparison, plugins: running.Plugins, laboratories: Laboratories, log: Log, *points: running.Adjusted
) -> None:
    """Check that the settings name only laboratories, points and artefacts that the comparison has."""
    config, rows = comparison.config, plugins.context.tables.rows
    if config.artefacts and comparison.rows:
        for message in crosschecks.unknown_names(config.artefacts, rows, comparison.point_names, laboratories):
            log.error(comparison.place, message)
    if points and len(plugins.entries) == len(config.plugins):
        # After an error, a laboratory may be in a table whose link has failed.
        perhaps = {row.lab for row in rows} if log.errors else set()
        crosschecks.check(comparison, [point.inputs for point in points], log, perhaps)


def _explain_methods(comparison: Comparison, registry: Registry, *points: Point) -> dict[str, str]:
    """Each word of the methods and detail tables that a plugin can spell out, with its meaning."""
    texts = [r.method for p in points for r in p.evaluation.inputs.results]
    texts += [cell for table in comparison.details for _, cells in table.rows for cell in cells]
    words = {word.rstrip(".") for text in set(texts) for word in re.findall(r"[^\s;,()]+", text)}
    with blamed(f"{comparison.config.id}: "):
        return registry.explain(sorted(words))
