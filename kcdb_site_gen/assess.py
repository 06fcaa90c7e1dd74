"""One comparison from its files to its report: read, run the plugins, evaluate, audit."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

from pydantic import BaseModel

from kcdb_site_gen import builtin
from kcdb_site_gen.core import audit, crosschecks, diagnostics, inference, selection, slips
from kcdb_site_gen.core.equivalence import Method, evaluate
from kcdb_site_gen.hooks import running
from kcdb_site_gen.hooks.context import Host
from kcdb_site_gen.hooks.registry import Registry
from kcdb_site_gen.model.config import ComparisonConfig, ReferenceConfig, TableOptions
from kcdb_site_gen.model.dates import Date
from kcdb_site_gen.model.evaluation import Evaluation, Figure, FigureKey, Step
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, Log, Problem, UsageError, quoted
from kcdb_site_gen.model.report import Comparison, Point, Report
from kcdb_site_gen.model.results import Inputs
from kcdb_site_gen.model.settings import Settings, validate
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.reading import comparison as reading
from kcdb_site_gen.reading.files import Files, read_bounded
from kcdb_site_gen.reading.project import CONFIG, enclosing_root, read_laboratories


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
        inputs, _ = running.run(
            selected, [*uses[:index], *other, *uses[index + 1 :]], replace(host, log=(log := Log()))
        )
        log.raise_errors()
        return evaluate(selection.exclude(inputs, host.config.exclusions), method)

    found: set[FigureKey] = set()
    for name in method.config.inferred:
        found |= inference.resting_on(evaluation, method.settings, name, with_reference)
    for index, use in enumerate(uses):
        for name in use.entry.inferred:
            found |= inference.resting_on(evaluation, use.settings, name, partial(with_plugin, index))
    return frozenset(found)


def _old(evaluation: Evaluation, before: str | None) -> frozenset[str]:
    if before is None:
        return frozenset()
    year, month, day = [*map(int, before.split("-")), 0, 0][:3]
    limit, old = Date(before, ((year, month, day),)), set()
    for result in (d.result for d in evaluation.degrees):
        earlier = {Date("", (day,)).against(limit) == -1 for day in result.date.readings} if result.date else set()
        if len(earlier) > 1:
            raise ContentError(
                f"whether {result.label} is older than {before} depends on the order of day and month; "
                'set date_order = "dmy", "mdy" or "ymd"'
            )
        old |= {result.lab} if True in earlier else set()
    return frozenset(old)


def _reason(code: str, config: ComparisonConfig) -> str:
    """The content's reason for a warning, given for its code or for its whole kind."""
    return config.acknowledged.get(code) or config.acknowledged.get(code.partition(":")[0], "")


def _audited(figures: Sequence[Figure], point: str | None, host: Host) -> tuple[Figure, ...]:
    def code(figure: Figure) -> str:
        return f"audit:{figure.subject}" + (f" at {point}" if point else "")

    differences = defaultdict(list)
    for f in figures:
        if f.verdict == "different":
            found = f"{f.key[0]} is published as {f.published}, computed {f.computed} {f.unit}".strip()
            differences[code(f)].append(found if f.computed else f.remark)
    for key, texts in differences.items():
        subject = key.removeprefix("audit:").replace("reference", "the reference value", 1)
        host.log.warn(host.place, f"{subject} differs from the publication: {'; '.join(dict.fromkeys(texts))}", key)
    return tuple(
        replace(f, acknowledged=_reason(code(f), host.config)) if f.verdict == "different" else f for f in figures
    )


def _point(
    inputs: Inputs, selected: Inputs, steps: list[Step], method: Method, uses: list[running.Use], host: Host
) -> Point:
    config = host.config
    evaluation = evaluate(selection.exclude(inputs, config.exclusions), method)
    inferred = _inferred(evaluation, method, selected, uses, host)
    display = config.shown
    if method.estimator.minimum and not evaluation.reference.u:
        message = 'the contributors are all equal, so u_R is zero; "mean" can have uncertainty = "propagated"'
        host.log.warn(host.place, message, "scatter")
    for d in evaluation.degrees if display.decimals is not None else ():
        if d.U and not float(display.degree(d.D, d.U)[1]):
            host.log.warn(host.place, f'key "display.decimals": U of {d.result.lab} shows as zero', "decimals")
    return Point(
        evaluation=evaluation,
        settings=method.settings.model_dump(mode="json", exclude_none=True),
        consistency=diagnostics.consistency(evaluation.inputs, method),
        proposal=diagnostics.propose(evaluation, method),
        steps=tuple(steps),
        inferred=inferred,
        old=_old(evaluation, config.display.old_before),
        audit=_audited(audit.audit(evaluation, method, config, inferred), inputs.point, host),
    )


def _acknowledge(comparison: Comparison, own: Log, log: Log) -> list[tuple[Problem, str]]:
    """Pass on the warnings that the content has not acknowledged, and give those that it has."""
    config, acknowledged = comparison.config, []
    for problem in own.problems:
        if problem.code and (reason := _reason(problem.code, config)):
            acknowledged.append((problem, reason))
        else:
            log.extend([problem])
    codes = {part for p, _ in acknowledged for part in (p.code, p.code.partition(":")[0])}
    for code in config.acknowledged:
        if code not in codes and not own.errors:
            log.warn(comparison.place, f'key "acknowledged": there is no warning {quoted(code)}; remove it')
    return acknowledged


def _methods(comparison: Comparison, points: Sequence[Point], registry: Registry) -> dict[str, str]:
    texts = [r.method for p in points for r in p.evaluation.inputs.results]
    texts += [cell for table in comparison.details for _, cells in table.rows for cell in cells]
    words = {word.rstrip(".") for text in set(texts) for word in re.findall(r"[^\s;,()]+", text)}
    return registry.explain(sorted(words))


def _points(comparison: Comparison, space: Workspace, own: Log, compare: bool) -> list[Point]:
    config, registry = comparison.config, space.registry
    tables = selection.by_point(comparison.rows)
    names = {key: rows[0].point for key, rows in tables.items()}
    host = Host(config, comparison.place, space.folder, space.files, registry.read, own, names, [*comparison.rows])
    sound = not own.errors
    uses = running.prepare(config, comparison.place, registry, own)
    if not tables:
        with own.catch(comparison.place):
            _method(comparison, next(iter(config.reference.points), None), registry)
        if not own.errors:
            own.error(comparison.place, "there are no results")

    points, adjusted = [], []
    for key, rows in tables.items():
        name, errors, method = names[key], own.errors, None
        prefix = f"point {quoted(name)}: " if name else ""
        with own.catch(comparison.place):
            method = _method(comparison, name, registry)
        with own.catch(comparison.place, prefix):
            results = selection.select(rows, config.id, space.laboratories, own)
            selected = Inputs(
                comparison=config.id,
                unit=config.unit,
                point=name,
                results=tuple(results),
                laboratories=space.laboratories,
            )
            if sound:
                slips.decimal_points(rows, own)
                slips.ampoules(results, own)
            inputs, steps = running.run(selected, uses, host)
            adjusted.append(inputs)
            if method and sound and own.errors == errors and len(uses) == len(config.plugins):
                point = _point(inputs, selected, steps, method, uses, host)
                if compare:
                    others = diagnostics.alternatives(point.evaluation, method, registry.estimators.values())
                    point = replace(point, alternatives=others)
                points.append(point)
            elif method and method.estimator.minimum and not any(r.in_reference for r in inputs.results):
                raise ContentError('no result contributes to the reference value; see the column "in_reference"')
    slips.spellings(host.rows, space.laboratories, own)
    if tables and len(adjusted) == len(tables) and len(uses) == len(config.plugins):
        # After an error, a laboratory may be in a table whose link has failed.
        crosschecks.check(comparison, adjusted, own, {row.lab for row in host.rows} if own.errors else set())
    return points


def assess(comparison: Comparison, space: Workspace, own: Log, log: Log, compare: bool = False) -> Report | None:
    """The report, or None after an error. `own` holds what reading has found, and `compare` adds
    the other estimators. What is left once the content's acknowledgements are applied goes to `log`.
    """
    points = _points(comparison, space, own, compare)
    budgets = tuple(map(audit.sum_budget, comparison.config.budgets))
    for number, total in enumerate(budgets, 1):
        for name, stated in total.disagree.items():
            own.warn(
                comparison.place,
                f'key "budgets[{number}].stated.{name}": {total.budget.lab} states '
                f"{stated}, but its components give {total.totals[name]:.4g}",
                f"budget:{total.budget.submission}",
            )
    methods = {}
    with own.catch(comparison.place, f"{comparison.config.id}: "):
        methods = _methods(comparison, points, space.registry)
    acknowledged = _acknowledge(comparison, own, log)
    return None if own.errors else Report(comparison, tuple(points), budgets, tuple(acknowledged), methods)


def with_estimator(config: ComparisonConfig, name: str | None, registry: Registry) -> ComparisonConfig:
    """To try another estimator: the settings that it shares are kept, and nothing is audited."""
    if name is None or name == config.reference.estimator:
        return config
    try:
        known = {*registry.estimator(name).settings.model_fields, "propagation", "k", "leave_one_out", "outlier_limit"}
    except ContentError as error:
        raise UsageError(f"--estimator: {error}") from None
    kept = {key: value for key, value in config.reference.model_dump().items() if key in known}
    acknowledged = {code: why for code, why in config.acknowledged.items() if not code.startswith("audit")}
    reference = ReferenceConfig(estimator=name, **kept)
    return config.model_copy(update={"reference": reference, "releases": [], "acknowledged": acknowledged})


def read_file(path: Path, registry: Registry, unit: str, options: TableOptions, log: Log) -> tuple[Source, Imported]:
    source = Source(str(path), read_bounded(path, str(path)), unit, options, log)
    imported = Imported([])
    with log.catch(source.name):
        imported = registry.read(source)
        imported = replace(imported, rows=reading.rows_in(imported, source))
    log.raise_errors()
    return source, replace(imported, config=reading.config_data(imported, source))


def assess_path(
    path: Path, log: Log, estimator: str | None = None, unit: str = "", options: TableOptions | None = None
) -> Report:
    """Evaluate a comparison's folder, or a single file with the plugins of the current folder's project."""
    if not path.exists():
        raise UsageError(f"{path} does not exist")
    path, own = path.parent if path.name == CONFIG else path, Log()
    if path.is_dir():
        if not (path / CONFIG).is_file():
            raise UsageError(f"{path} has no {CONFIG}; name a comparison's folder, or a table of results")
        if unit or options:
            raise UsageError(f"--unit and --set are for single files; a folder has its settings in {CONFIG}")
        folder, files = path.resolve(), Files(enclosing_root(path))
        registry = load_plugins(files.root, log)
        space = Workspace(folder, files, registry, read_laboratories(files, log))
        config = with_estimator(reading.read_config(folder, files, own), estimator, registry)
        comparison = reading.read_comparison(folder, config, files, registry.read, own)
    else:
        registry = load_plugins(Path.cwd() if Path("content").is_dir() else None, log)
        source, imported = read_file(path, registry, unit, options or TableOptions(), own)
        config = with_estimator(validate(ComparisonConfig, imported.config, source.name), estimator, registry)
        folder = path.resolve().parent
        space = Workspace(folder, Files(folder), registry, Laboratories(imported.laboratories))
        comparison = Comparison(config, source.name, imported.rows)
    report = assess(comparison, space, own, log)
    log.raise_errors()
    assert report is not None
    return report
