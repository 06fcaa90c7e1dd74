"""One comparison from its files to its report: read, run the plugins, evaluate, audit."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from pydantic import BaseModel

from kcdb_site_gen.core.checks import audit, crosschecks, diagnostics, findings, inference, slips
from kcdb_site_gen.core.equivalence import Method, evaluate
from kcdb_site_gen.core.estimators.base import NO_CONTRIBUTOR
from kcdb_site_gen.core.measurements import selection
from kcdb_site_gen.hooks import running
from kcdb_site_gen.hooks.context import Host
from kcdb_site_gen.hooks.registry import Registry
from kcdb_site_gen.model.config import ReferenceConfig
from kcdb_site_gen.model.evaluation import Evaluation, FigureKey
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, Log, quoted
from kcdb_site_gen.model.report import Comparison, Point, Report
from kcdb_site_gen.model.results import Inputs
from kcdb_site_gen.model.settings import Settings, validate
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.pipeline import builtin
from kcdb_site_gen.reading.files import Files


@dataclass(frozen=True)
class Workspace:
    """Where a comparison is evaluated."""

    folder: Path
    files: Files
    registry: Registry
    laboratories: Laboratories


def load_plugins(root: Path | None, log: Log) -> Registry:
    return Registry(builtin, root, log)


def _method(comparison: Comparison, point: str | None, registry: Registry) -> Method:
    config = comparison.config.reference
    try:
        estimator = registry.estimator(config.estimator)
    except ContentError as error:
        raise ContentError(f'key "reference.estimator": {error}') from None
    given, under = dict(config.model_extra or {}), ["reference"]
    for name, own in config.points.items():
        if point_key(name) == point_key(point):
            given, under = given | own, ["reference", "points", name]
    beside = tuple(ReferenceConfig.model_fields)
    settings = validate(estimator.settings, given, comparison.place, *under, beside=beside)
    running.require_given(config.inferred, list(given), "reference")
    return Method(estimator, settings, config)


def _inferred(
    evaluation: Evaluation, method: Method, selected: Inputs, uses: Sequence[running.Use], host: Host
) -> frozenset[FigureKey]:
    def with_reference(settings: Settings | None) -> Evaluation | None:
        return evaluate(evaluation.inputs, replace(method, settings=settings)) if settings else None

    def with_plugin(index: int, settings: BaseModel | None) -> Evaluation:
        other = [replace(uses[index], settings=settings)] if settings else []
        aside = replace(host, log=Log())
        inputs, _ = running.run(selected, [*uses[:index], *other, *uses[index + 1 :]], aside)
        aside.log.raise_errors()
        return evaluate(selection.exclude(inputs, host.config.exclusions), method)

    found: set[FigureKey] = set()
    for name in method.config.inferred:
        found |= inference.resting_on(evaluation, method.settings, name, with_reference)
    for index, use in enumerate(uses):
        for name in use.entry.inferred:
            found |= inference.resting_on(evaluation, use.settings, name, partial(with_plugin, index))
    return frozenset(found)


def _methods(comparison: Comparison, points: Sequence[Point], registry: Registry) -> dict[str, str]:
    texts = [r.method for p in points for r in p.evaluation.inputs.results]
    texts += [cell for table in comparison.details for _, cells in table.rows for cell in cells]
    words = {word.rstrip(".") for text in set(texts) for word in re.findall(r"[^\s;,()]+", text)}
    return registry.explain(sorted(words))


def _point(
    comparison: Comparison, selected: Inputs, method: Method | None, uses: Sequence[running.Use], host: Host
) -> tuple[Inputs, Point | None]:
    """Runs the plugins in any case, for their errors; evaluates only if there is a method and they have none."""
    config, errors = comparison.config, host.log.errors
    inputs, steps = running.run(selected, uses, host)
    if method is None or host.log.errors > errors:
        return inputs, None
    evaluation = evaluate(selection.exclude(inputs, config.exclusions), method)
    inferred = _inferred(evaluation, method, selected, uses, host)
    findings.of_figures(evaluation, comparison, host.log)
    return inputs, Point(
        evaluation=evaluation,
        settings=method.settings.model_dump(mode="json", exclude_none=True),
        consistency=diagnostics.consistency(evaluation.inputs, method),
        proposal=diagnostics.propose(evaluation, method),
        steps=tuple(steps),
        inferred=inferred,
        old=selection.older_than(inputs, config.display.old_before),
        audit=findings.of_audit(audit.audit(evaluation, method, config, inferred), inputs.point, comparison, host.log),
    )


def _points(comparison: Comparison, space: Workspace, log: Log, compare: bool) -> list[Point]:
    """Goes on after an error as far as it can, so that one run reports them all."""
    config, place, registry = comparison.config, comparison.place, space.registry
    tables = selection.by_point(comparison.rows)
    names = {key: rows[0].point for key, rows in tables.items()}
    host = Host(config, place, space.folder, space.files, registry.read, log, names, [*comparison.rows])
    uses = running.prepare(config, place, registry, log)
    sound = not log.errors  # or else rows may hold stand-ins, and plugins be missing
    if not tables:
        with log.catch(place):
            _method(comparison, next(iter(config.reference.points), None), registry)
            if sound:
                raise ContentError("there are no results")

    points, adjusted = [], []
    for key, rows in tables.items():
        name, errors, method = names[key], log.errors, None
        with log.catch(place):
            method = _method(comparison, name, registry)
        with log.catch(place, f"point {quoted(name)}: " if name else ""):
            results = tuple(selection.select(rows, config.id, space.laboratories, log))
            selected = Inputs(
                comparison=config.id, unit=config.unit, point=name, results=results, laboratories=space.laboratories
            )
            if sound:
                slips.decimal_points(rows, log)
                slips.ampoules(results, log)
            inputs, point = _point(comparison, selected, method if sound and log.errors == errors else None, uses, host)
            adjusted.append(inputs)
            if method and point and compare:
                others = diagnostics.alternatives(point.evaluation, method, registry.estimators.values())
                point = replace(point, alternatives=others)
            points += [point] if point else []
            if method and method.estimator.minimum and not any(r.in_reference for r in inputs.results):
                raise ContentError(NO_CONTRIBUTOR)
    slips.spellings(host.rows, space.laboratories, log)
    if tables and len(adjusted) == len(tables) and len(uses) == len(config.plugins):
        # After an error, a laboratory may be in a table whose link has failed.
        crosschecks.check(comparison, adjusted, log, {row.lab for row in host.rows} if log.errors else set())
    return points


def assess(comparison: Comparison, space: Workspace, own: Log, log: Log, compare: bool = False) -> Report | None:
    """The report, or None after an error. `own` holds what reading has found, and `compare` adds
    the other estimators. What is left once the content's acknowledgements are applied goes to `log`.
    """
    points = _points(comparison, space, own, compare)
    budgets = tuple(map(audit.sum_budget, comparison.config.budgets))
    findings.of_budgets(budgets, comparison, own)
    methods = {}
    with own.catch(comparison.place, f"{comparison.config.id}: "):
        methods = _methods(comparison, points, space.registry)
    acknowledged = findings.acknowledge(comparison, own, log)
    return None if own.errors else Report(comparison, tuple(points), budgets, tuple(acknowledged), methods)
