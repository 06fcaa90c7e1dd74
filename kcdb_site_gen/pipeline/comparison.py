"""One comparison from its files to its report. `assess` lists the steps."""

import re
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from pydantic import BaseModel

from kcdb_site_gen.core.checks import agreement, audit, crosschecks, diagnostics, findings, inference, slips
from kcdb_site_gen.core.checks.budgets import sum_budget
from kcdb_site_gen.core.equivalence import artefact_values, evaluate
from kcdb_site_gen.core.estimators.base import NO_CONTRIBUTOR
from kcdb_site_gen.core.measurements import selection
from kcdb_site_gen.core.sampling import Method
from kcdb_site_gen.hooks import running, tables
from kcdb_site_gen.hooks.charts import adjuster
from kcdb_site_gen.hooks.context import Context
from kcdb_site_gen.hooks.registry import Registry
from kcdb_site_gen.model.charts import ChartTools
from kcdb_site_gen.model.columns import OF_ARTEFACTS, Column
from kcdb_site_gen.model.config import ComparisonConfig, ReferenceConfig
from kcdb_site_gen.model.evaluation import Evaluation, FigureKey
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, Log, blamed
from kcdb_site_gen.model.report import Comparison, Point, Report
from kcdb_site_gen.model.results import Inputs, Row
from kcdb_site_gen.model.settings import Settings, validate
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.pipeline.steps import Steps
from kcdb_site_gen.reading.comparison import read_comparison
from kcdb_site_gen.reading.project import CONFIG


def read(project: Project, folder: Path, config: ComparisonConfig, log: Log) -> Comparison:
    """The comparison's files, with the columns that its estimator, its plugins and [artefacts] use."""
    registry = project.registry
    columns: tuple[Column, ...] = OF_ARTEFACTS if config.artefacts else ()
    with log.catch(project.files.name(folder / CONFIG)):
        columns += registry.columns_for(config.reference.estimator, [entry.use for entry in config.plugins])
    return read_comparison(folder, config, project.files, registry.read, log, columns, project.laboratories)


def assess(project: Project, comparison: Comparison, log: Log, compare: bool = False) -> Report | None:
    """The report, or None after an error. `log` is the comparison's own, and `compare` adds the other estimators."""
    registry, step = project.registry, Steps(log, comparison.place)
    context = Context(comparison, project.laboratories, project.files, registry.read)
    plugins = step(running.prepare, comparison, registry, context, log)
    step(_require_results, comparison, registry, log)

    points, everything = [], []
    for rows in selection.by_point(comparison.rows).values():
        at = step.at(rows[0].point)
        method = at(_method, comparison, rows[0].point, registry)
        selected = at(_select, comparison, rows, project.laboratories, log)
        at.if_sound(tables.find_slips, rows, selected, log)
        adjusted = at(plugins.run, selected, log)
        at(_require_contributor, adjusted, method)
        evaluation = at.if_sound(_evaluate, comparison, adjusted, method)
        inferred = at(_inferred, comparison, evaluation, method, selected, plugins)
        point = at(_check, comparison, evaluation, method, adjusted, inferred, log)
        points.append(at(_compare, comparison, point, method, selected, plugins, registry) if compare else point)
        everything.append(adjusted)

    step(slips.spellings, context.rows, project.laboratories, log)
    step(_check_names, comparison, plugins, project.laboratories, log, *everything)
    budgets = tuple(map(sum_budget, comparison.config.budgets))
    step(findings.of_budgets, budgets, comparison, log)
    methods = step(_explain_methods, comparison, registry, *points)
    acknowledged = findings.acknowledge(comparison, log)
    report = Report(
        comparison, tuple(points), budgets, acknowledged, methods, context.accounts, ChartTools(adjuster(registry))
    )
    return None if log.errors else report


def _require_results(comparison: Comparison, registry: Registry, log: Log) -> None:
    if not comparison.rows:
        _method(comparison, next(iter(comparison.config.reference.points), None), registry)  # for its errors
        if not log.errors:
            raise ContentError("there are no results")


def _method(comparison: Comparison, point: str | None, registry: Registry) -> Method:
    config = comparison.config.reference
    with blamed('key "reference.estimator": ', comparison.place):
        estimator = registry.estimator(config.estimator)
    given = config.at(point)
    own = next((name for name in config.points if point_key(name) == point_key(point)), None)
    under = ("reference",) if own is None else ("reference", "points", own)
    beside = tuple(ReferenceConfig.model_fields)
    settings = validate(estimator.settings, given, comparison.place, *under, beside=beside, root=ComparisonConfig)
    running.require_given(config.inferred, list(given), comparison.place, "reference")
    return Method(estimator, settings, config)


def _select(comparison: Comparison, rows: Sequence[Row], laboratories: Laboratories, log: Log) -> Inputs:
    config, point = comparison.config, rows[0].point
    blank = Inputs(comparison=config.id, results=(), point=point, laboratories=laboratories)
    blank = replace(blank, unit=config.at(point).unit, propagation=config.reference.propagation)
    return tables.results(blank, rows, config, config.artefacts, log)


def _require_contributor(adjusted: running.Adjusted, method: Method) -> None:
    if method.estimator.minimum and not any(r.in_reference for r in adjusted.inputs.results):
        raise ContentError(NO_CONTRIBUTOR)


def _evaluate(comparison: Comparison, adjusted: running.Adjusted, method: Method) -> Evaluation:
    return evaluate(selection.exclude(adjusted.inputs, comparison.config.exclusions), method)


def _again(comparison: Comparison, selected: Inputs, plugins: running.Plugins, method: Method) -> Evaluation:
    """With some other choice. Its warnings are of no concern."""
    adjusted = plugins.run(selected, aside := Log())
    if aside.errors:
        raise ContentError("; ".join(problem.message for problem in aside.problems if problem.error))
    return _evaluate(comparison, adjusted, method)


def _inferred(
    comparison: Comparison, evaluation: Evaluation, method: Method, selected: Inputs, plugins: running.Plugins
) -> frozenset[FigureKey]:
    def with_reference(settings: Settings | None) -> Evaluation | None:
        return evaluate(evaluation.inputs, replace(method, settings=settings)) if settings else None

    def with_plugin(use: running.PreparedEntry, settings: BaseModel | None) -> Evaluation:
        return _again(comparison, selected, plugins.changed(use, settings), method)

    found: set[FigureKey] = set()
    for name in method.config.inferred:
        found |= inference.resting_on(evaluation, method.settings, name, with_reference)
    for use in plugins.uses:
        for name in use.entry.inferred:
            found |= inference.resting_on(evaluation, use.settings, name, partial(with_plugin, use))
    return frozenset(found)


def _check(
    comparison: Comparison,
    evaluation: Evaluation,
    method: Method,
    adjusted: running.Adjusted,
    inferred: frozenset[FigureKey],
    log: Log,
) -> Point:
    config, inputs = comparison.config.at(evaluation.inputs.point), evaluation.inputs
    findings.of_figures(evaluation, comparison, log)
    links = agreement.links(inputs)
    findings.of_links(links, inputs.point, comparison, log)
    findings.of_artefacts(inputs, comparison, log)
    return Point(
        config=config,
        evaluation=evaluation,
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
    )


def _compare(
    comparison: Comparison, point: Point, method: Method, selected: Inputs, plugins: running.Plugins, registry: Registry
) -> Point:
    def in_full() -> Evaluation:
        full = replace(method, config=method.config.model_copy(update={"propagation": "full"}))
        return _again(comparison, replace(selected, propagation="full"), plugins, full)

    others = diagnostics.alternatives(point.evaluation, method, registry.estimators.values(), in_full)
    return replace(point, alternatives=others)


def _check_names(
    comparison: Comparison, plugins: running.Plugins, laboratories: Laboratories, log: Log, *points: running.Adjusted
) -> None:
    if (settings := comparison.config.artefacts) and comparison.rows:
        names = list(dict.fromkeys(row.point for row in comparison.rows))
        for message in crosschecks.unknown_names(settings, plugins.context.rows, names, laboratories):
            log.error(comparison.place, message)
    if points and len(plugins.uses) == len(comparison.config.plugins):
        # After an error, a laboratory may be in a table whose link has failed.
        perhaps = {row.lab for row in plugins.context.rows} if log.errors else set()
        crosschecks.check(comparison, [point.inputs for point in points], log, perhaps)


def _explain_methods(comparison: Comparison, registry: Registry, *points: Point) -> dict[str, str]:
    texts = [r.method for p in points for r in p.evaluation.inputs.results]
    texts += [cell for table in comparison.details for _, cells in table.rows for cell in cells]
    words = {word.rstrip(".") for text in set(texts) for word in re.findall(r"[^\s;,()]+", text)}
    with blamed(f"{comparison.config.id}: "):
        return registry.explain(sorted(words))
