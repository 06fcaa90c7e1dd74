"""Running a comparison's plugins in the order written, and recording what each changed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

from pydantic import BaseModel

from kcdb_site_gen.core.covariance import require_valid
from kcdb_site_gen.hooks.context import Context, Host
from kcdb_site_gen.hooks.guard import plugin_code
from kcdb_site_gen.hooks.registry import RESERVED, Plugin, Registry
from kcdb_site_gen.model import limits
from kcdb_site_gen.model.config import ComparisonConfig, PluginEntry
from kcdb_site_gen.model.evaluation import Step
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, Log, quoted, suggest
from kcdb_site_gen.model.results import Inputs, Result
from kcdb_site_gen.model.settings import key_path, validate


@dataclass(frozen=True)
class Use:
    """One entry of a comparison's plugins, with its settings validated."""

    entry: PluginEntry
    plugin: Plugin
    settings: BaseModel
    prefix: str


def require_given(inferred: Sequence[str], given: Sequence[str], *under: str | int) -> None:
    for name in inferred:
        if name not in given:
            raise ContentError(
                f'key "{key_path(*under, "inferred")}": {quoted(name)} is not set here{suggest(name, given)}'
            )


def prepare(config: ComparisonConfig, place: str, registry: Registry, log: Log) -> list[Use]:
    uses = []
    for index, entry in enumerate(config.plugins):
        prefix = f"plugin {quoted(entry.use)} in {config.id}: "
        with log.catch(place, prefix):
            plugin, given = registry.named(entry.use), entry.model_extra or {}
            # A plugin's own model may ignore unknown keys; a misspelt setting must never be ignored.
            if plugin.settings.model_config.get("extra") not in ("allow", "forbid"):
                known = [field.alias or name for name, field in plugin.settings.model_fields.items()]
                for key in sorted(given.keys() - set(known)):
                    path = key_path("plugins", index, key)
                    log.error(place, f'{prefix}key "{path}": unknown key{suggest(key, known)}')
            with plugin_code():
                settings = validate(plugin.settings, given, place, "plugins", index, beside=RESERVED)
            require_given(entry.inferred, list(given), "plugins", index)
            uses.append(Use(entry, plugin, settings, prefix))
    return uses


def _checked(after: object, before: Inputs) -> Inputs:
    if not isinstance(after, Inputs):
        raise ContentError(f"adjust_inputs must return Inputs, and returned {type(after).__name__}")
    results = tuple(after.results)
    for r in results:
        if not (isinstance(r, Result) and all(isinstance(t, str) and t for t in (r.lab, r.group))):
            raise ContentError(f"expected a Result with a laboratory and a group, found {quoted(r)}")
        if not (abs(r.value) < 10.0**limits.EXPONENT and 10.0**-limits.EXPONENT < r.u < 10.0**limits.EXPONENT) and (
            r.counts or r.u != 0
        ):
            raise ContentError(f"{r.label} needs a finite value and a positive u, and has {r.value} and {r.u}")
    keys = {r.key for r in results}
    if len(keys) < len(results):
        raise ContentError("two results have the same group, laboratory and serial")
    if sum(r.in_equivalence for r in results) > limits.LABORATORIES:
        raise ContentError(f"more than {limits.LABORATORIES} laboratories at one point, which is the limit")
    if not all(map(math.isfinite, after.covariances.values())):
        raise ContentError("a covariance is not a finite number")
    kept = {pair: c for pair, c in after.covariances.items() if c and pair[0] in keys and pair[1] in keys}
    return replace(before, results=results, covariances=kept)


def _step(use: Use, before: Inputs, after: Inputs, context: Context) -> Step:
    old, new = ({r.key: r for r in inputs.results} for inputs in (before, after))
    changes = (
        (pair, after.covariances.get(pair, 0.0) - before.covariances.get(pair, 0.0))
        for pair in {**before.covariances, **after.covariances}
    )
    return Step(
        plugin=use.entry.use,
        settings=use.entry.model_extra or {},
        inferred=tuple(use.entry.inferred),
        added=tuple(r for key, r in new.items() if key not in old),
        removed=tuple(r for key, r in old.items() if key not in new),
        changed=tuple((r, new[key]) for key, r in old.items() if key in new and new[key] != r),
        covariances=tuple((new[a], new[b], c) for (a, b), c in changes if c and a in new and b in new),
        notes=tuple(context._notes),
        statements=tuple(context._statements),
    )


def run(inputs: Inputs, uses: Sequence[Use], host: Host) -> tuple[Inputs, list[Step]]:
    """Stops at the first plugin that fails, since the later ones may rest on it."""
    steps, culprit = [], None
    for use in uses:
        if use.entry.points is not None and point_key(inputs.point) not in map(point_key, use.entry.points):
            continue
        context, log = Context(host, inputs, use.prefix), Log()
        with log.catch(host.place, use.prefix), plugin_code():
            own = replace(inputs, covariances=dict(inputs.covariances))
            returned = use.plugin.call("adjust_inputs", inputs=own, settings=use.settings, context=context)
            after = _checked(returned, inputs)
        log.raise_errors()
        steps.append(_step(use, inputs, after, context))
        inputs = after
        # Correlations that are impossible alone may be completed by a later entry, so only the end counts.
        with log.catch(host.place, use.prefix):
            require_valid(inputs)
        culprit = (culprit or use) if log.errors else None
    if culprit and not host.log.errors:
        log = Log()
        with log.catch(host.place, culprit.prefix):
            require_valid(inputs)
        log.raise_errors()
    return inputs, steps
