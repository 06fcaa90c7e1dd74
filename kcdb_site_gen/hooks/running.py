"""Running a comparison's plugins in the order written, and recording what each changed."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from pydantic import BaseModel

from kcdb_site_gen.core.checks.validity import require_valid
from kcdb_site_gen.core.measurements.propagation import propagate
from kcdb_site_gen.hooks.context import Context
from kcdb_site_gen.hooks.guard import plugin_code
from kcdb_site_gen.hooks.registry import RESERVED, Plugin, Registry
from kcdb_site_gen.model import limits
from kcdb_site_gen.model.config import ComparisonConfig, PluginEntry
from kcdb_site_gen.model.evaluation import Step
from kcdb_site_gen.model.problems import ContentError, Log, listing, quoted, suggest
from kcdb_site_gen.model.report import Comparison
from kcdb_site_gen.model.results import Inputs, Result
from kcdb_site_gen.model.settings import key_path, validate


@dataclass(frozen=True)
class PreparedEntry:
    """One entry of a comparison's plugins, with its settings validated."""

    entry: PluginEntry
    plugin: Plugin
    settings: BaseModel
    prefix: str
    postponed: bool = False


def require_given(inferred: Sequence[str], given: Sequence[str], place: str, *under: str | int) -> None:
    for name in inferred:
        if name not in given:
            raise ContentError(
                f'key "{key_path(*under, "inferred")}": {quoted(name)} is not set here{suggest(name, given)}', place
            )


def prepare(comparison: Comparison, registry: Registry, context: Context, log: Log) -> "Plugins":
    config, place, uses = comparison.config, comparison.place, []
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
                settings = validate(
                    plugin.settings, given, place, "plugins", index, beside=RESERVED, root=ComparisonConfig
                )
            require_given(entry.inferred, list(given), place, "plugins", index)
            if given and not plugin.takes("adjust_inputs", "settings"):
                log.warn(place, f'{prefix}its adjust_inputs has no argument "settings", so it ignores {listing(given)}')
            uses.append(PreparedEntry(entry, plugin, settings, prefix))
    return Plugins(uses, context, place)


def _checked(after: object, before: Inputs) -> Inputs:
    if not isinstance(after, Inputs):
        raise ContentError(f"adjust_inputs must return Inputs, and returned {type(after).__name__}")
    results = tuple(after.results)
    for r in results:
        if not (isinstance(r, Result) and all(isinstance(t, str) and t for t in (r.lab, r.group))):
            raise ContentError(f"expected a Result with a laboratory and a group, found {quoted(r)}")
        in_range = abs(r.value) < 10.0**limits.EXPONENT and 10.0**-limits.EXPONENT < r.u < 10.0**limits.EXPONENT
        if not in_range and (r.counts or r.u != 0):
            raise ContentError(f"{r.label} needs a finite value and a positive u, and has {r.value} and {r.u}")
    keys = {r.key for r in results}
    if len(keys) < len(results):
        raise ContentError("two results have the same group, laboratory and serial")
    limits.require_within(limits.LABORATORIES, sum(r.in_equivalence for r in results), "laboratories at one point")
    if not all(map(math.isfinite, after.covariances.values())):
        raise ContentError("a covariance is not a finite number")
    kept = {pair: c for pair, c in after.covariances.items() if c and pair[0] in keys and pair[1] in keys}
    # Inputs that a plugin has made anew know nothing of how the results were derived.
    derived = after if after.derivation.L else before
    before = replace(
        before, derivation=derived.derivation, conversions=derived.conversions, circulations=derived.circulations
    )
    return replace(before, results=results, covariances=kept)


def _call(use: PreparedEntry, inputs: Inputs, context: Context) -> Inputs:
    own = replace(inputs, covariances=dict(inputs.covariances))
    with plugin_code():
        return _checked(use.plugin.call("adjust_inputs", inputs=own, settings=use.settings, context=context), inputs)


def _step(use: PreparedEntry, before: Inputs, after: Inputs, context: Context) -> Step:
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
        notes=tuple(context.notes),
        statements=tuple(context.statements),
    )


def _warn_of_order(use: PreparedEntry, before: Inputs, returned: Inputs, context: Context) -> None:
    anchors = {key for conversion in before.conversions for key in conversion.anchors}
    used = {r.key: (r.value, returned.derivation.u.get(r.key)) for r in before.results}
    if stale := [r.lab for r in returned.results if r.key in anchors and (r.value, r.u) != used.get(r.key)]:
        context.warn(
            f"it changes the figures of {listing(stale)}, which an earlier link has used to "
            "convert its results. The change does not reach those; move it to an entry before the link",
            f"order:{use.entry.use}",
        )


class Adjusted(NamedTuple):
    inputs: Inputs
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Plugins:
    """Those of one comparison that could be prepared."""

    uses: Sequence[PreparedEntry]
    context: Context
    place: str

    def changed(self, use: PreparedEntry, settings: BaseModel | None) -> "Plugins":
        """With other settings for one of them, or for None without it."""
        other = replace(use, settings=settings) if settings else None
        return replace(self, uses=list(filter(None, (other if u is use else u for u in self.uses))))

    def run(self, inputs: Inputs, log: Log) -> Adjusted:
        """A link's weights depend on correlations that later entries may add, so then all run a second time."""
        errors, first = log.errors, self._once(inputs, log)
        if log.errors > errors or len(first.steps) < 2 or not any(c.weighted for c in first.inputs.conversions):
            return first
        return self._once(replace(inputs, foreseen=first.inputs.derivation.V), log)

    def _once(self, inputs: Inputs, log: Log) -> Adjusted:
        """Errors go to the log. The plugins after a failed one still run, to report their own."""
        steps, impossible, errors = [], Log(), log.errors
        due = [use for use in self.uses if use.entry.runs_at(inputs.point)]
        while due:
            use = due.pop(0)
            links = [n for n, later in enumerate(due, 1) if "linking_labs" in (later.entry.model_extra or {})]
            context = self.context.at(inputs, use.prefix, log, bool(links) and not use.postponed)
            with log.catch(self.place, use.prefix, inputs.point):
                returned = _call(use, inputs, context)
                if context.postponed:
                    due.insert(links[-1] + sum(later.postponed for later in due), replace(use, postponed=True))
                    continue
                _warn_of_order(use, inputs, returned, context)
                before, inputs = inputs, propagate(returned)
                steps.append(_step(use, before, inputs, context))
                # Correlations that are impossible alone may be completed by a later entry, so only the end counts.
                with (now := Log()).catch(self.place, use.prefix, inputs.point):
                    require_valid(inputs)
                impossible = impossible if impossible.errors and now.errors else now
        log.extend(impossible.problems if log.errors == errors else ())
        return Adjusted(inputs, tuple(steps))
