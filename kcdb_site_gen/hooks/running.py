"""Running a comparison's plugins in the order written, and recording what each changed."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import NamedTuple

from pydantic import BaseModel

from kcdb_site_gen.core.checks.validity import require_valid
from kcdb_site_gen.core.measurements.propagation import propagate, with_known_references
from kcdb_site_gen.hooks.context import Call, Context
from kcdb_site_gen.hooks.guard import plugin_code
from kcdb_site_gen.hooks.methods import UNIT_REMEDY, require_set, unconverted
from kcdb_site_gen.hooks.registry import RESERVED, Plugin, Registry
from kcdb_site_gen.hooks.returned import checked
from kcdb_site_gen.model.config import ComparisonConfig, PluginEntry
from kcdb_site_gen.model.evaluation import Step
from kcdb_site_gen.model.problems import Log, blamed, listing, quoted, suggest
from kcdb_site_gen.model.report import Comparison
from kcdb_site_gen.model.results import Inputs
from kcdb_site_gen.model.setting_units import perhaps_in_unit
from kcdb_site_gen.model.settings import key_path, validate


@dataclass(frozen=True)
class PreparedEntry:
    """One entry of a comparison's plugins, with its settings validated."""

    written: PluginEntry
    plugin: Plugin
    settings: BaseModel
    prefix: str
    """Starts each message about the entry."""
    postponed: bool = False

    @property
    def is_link(self) -> bool:
        return "linking_labs" in (self.written.model_extra or {})

    def has_cells_in(self, table: Inputs) -> bool:
        """Whether some result has a cell in one of the plugin's own columns."""
        return any(r.extra.get(column.name) is not None for column in self.plugin.columns for r in table.results)


def _settings(plugin: Plugin, entry: PluginEntry, index: int, place: str, prefix: str, log: Log) -> BaseModel:
    """The settings of the comparison's entry at `index`, validated by the plugin's model."""
    written = entry.model_extra or {}
    # A plugin's own model may ignore unknown keys; a misspelt setting must never be ignored.
    if plugin.settings.model_config.get("extra") not in ("allow", "forbid"):
        known = [field.alias or name for name, field in plugin.settings.model_fields.items()]
        for key in sorted(written.keys() - set(known)):
            log.error(place, f'{prefix}key "{key_path("plugins", index, key)}": unknown key{suggest(key, known)}')
    with plugin_code():
        settings = validate(plugin.settings, written, place, "plugins", index, beside=RESERVED, root=ComparisonConfig)
    require_set(entry.inferred, list(written), place, "plugins", index)
    if written and not plugin.takes("adjust_inputs", "settings"):
        log.warn(place, f'{prefix}its adjust_inputs has no argument "settings", so it ignores {listing(written)}')
    return settings


def prepare(comparison: Comparison, registry: Registry, context: Context, log: Log) -> "Plugins":
    """Find each entry's plugin and validate its settings. An entry that has an error is left out."""
    entries = []
    for index, entry in enumerate(comparison.config.plugins):
        prefix = f"plugin {quoted(entry.use)} in {comparison.config.id}: "
        with log.catch(comparison.place, prefix):
            plugin = registry.named(entry.use)
            settings = _settings(plugin, entry, index, comparison.place, prefix, log)
            entries.append(PreparedEntry(entry, plugin, settings, prefix))
    return Plugins(entries, context, comparison)


def _adjusted_by(entry: PreparedEntry, call: Call, context: Context) -> Inputs:
    """Call the plugin, with its settings in the point's unit, and check what it returns."""
    if "adjust_inputs" not in entry.plugin.hooks:  # it only declares columns
        return call.inputs
    settings = call.units.applied_to(entry.settings)
    if call.units.is_needed and settings != entry.settings:
        context.note(call.units.note)
    copied = replace(call.inputs, covariances=dict(call.inputs.covariances))
    with plugin_code():
        returned = entry.plugin.call("adjust_inputs", inputs=copied, settings=settings, context=context)
        adjusted = checked(returned, call.inputs)
    for table in call.tables_of_results:
        adjusted = with_known_references(adjusted, table)
    return adjusted


def _notice_unconverted(entry: PreparedEntry, call: Call, context: Context) -> None:
    if call.units.is_needed and not call.minds_units and not entry.plugin.bundled:
        keys = perhaps_in_unit(entry.settings)
        if keys:
            context.notice(f"it {unconverted(keys, call.units)}", "unit", UNIT_REMEDY)


def _warn_of_order(entry: PreparedEntry, before: Inputs, returned: Inputs, context: Context) -> None:
    """A link has converted its results by the figures that the linking laboratories had when it ran."""
    anchors = {key for conversion in before.conversions for key in conversion.anchors}
    as_used = {r.key: (r.value, returned.derivation.u.get(r.key)) for r in before.results}
    stale = [r.lab for r in returned.results if r.key in anchors and (r.value, r.u) != as_used.get(r.key)]
    if entry.plugin.columns:  # whose cells may be for a linking laboratory's raw result as well
        values = {r.key: r.value for r in before.results if before.links_its_table(r)}
        stale += [r.lab for r in returned.results if r.value != values.get(r.key, r.value) and r.lab not in stale]
    if stale:
        context.warn(
            f"it changes the figures of {listing(stale)}, which an earlier link has used to "
            "convert its results. The change does not reach those",
            f"order:{entry.written.use}",
            remedy="; move it to an entry before the link",
        )


def _step(entry: PreparedEntry, call: Call, after: Inputs) -> Step:
    """What a call has changed."""
    before = call.inputs
    old, new = {r.key: r for r in before.results}, {r.key: r for r in after.results}
    covariances = []
    for a, b in {**before.covariances, **after.covariances}:
        change = after.covariances.get((a, b), 0.0) - before.covariances.get((a, b), 0.0)
        if change and a in new and b in new:
            covariances.append((new[a], new[b], change))
    return Step(
        plugin=entry.written.use,
        settings=entry.written.model_extra or {},
        inferred=tuple(entry.written.inferred),
        added=tuple(r for key, r in new.items() if key not in old),
        removed=tuple(r for key, r in old.items() if key not in new),
        changed=tuple((r, new[key]) for key, r in old.items() if key in new and new[key] != r),
        covariances=tuple(covariances),
        notes=tuple(call.notes),
        statements=tuple(call.statements),
    )


def _put_after_links(entry: PreparedEntry, due: list[PreparedEntry]) -> None:
    """Put a postponed entry after the last link, and after the entries that were postponed before it."""
    after_links = max(number for number, later in enumerate(due, 1) if later.is_link)
    due.insert(after_links + sum(later.postponed for later in due), replace(entry, postponed=True))


class Adjusted(NamedTuple):
    inputs: Inputs
    steps: tuple[Step, ...]


@dataclass(frozen=True)
class Plugins:
    """The entries of one comparison that could be prepared."""

    entries: Sequence[PreparedEntry]
    context: Context
    comparison: Comparison

    def changed(self, entry: PreparedEntry, settings: BaseModel | None) -> "Plugins":
        """With other settings for one entry, or for None without that entry."""
        if settings is None:
            return replace(self, entries=[e for e in self.entries if e is not entry])
        return replace(self, entries=[replace(e, settings=settings) if e is entry else e for e in self.entries])

    def run(self, inputs: Inputs, log: Log) -> Adjusted:
        """A link's weights depend on correlations that later entries may add, so then all run a second time."""
        errors_before = log.errors
        first = self._run_once(inputs, log)
        has_weights = any(conversion.weighted for conversion in first.inputs.conversions)
        if log.errors > errors_before or len(first.steps) < 2 or not has_weights:
            return first
        return self._run_once(replace(inputs, foreseen=first.inputs.derivation.V), log)

    def _applied_to_table(self, entries: Sequence[PreparedEntry], reading: Call, table: Inputs) -> Inputs:
        """A link's table, adjusted by the entries whose columns it fills, as the comparison's own table was."""
        for entry in entries:
            if "adjust_inputs" in entry.plugin.hooks and entry.has_cells_in(table):
                units = self.comparison.unit_change(table.point, entry.written.points)
                call = Call(table, entry.prefix, reading.log, replace(units, wanted=table.unit or units.wanted))
                with blamed(f"plugin {quoted(entry.written.use)}, applied to {table.comparison}: "):
                    table = propagate(_adjusted_by(entry, call, self.context.at(call)))
                reading.notes.append(f"The plugin {entry.written.use} was first applied to {table.comparison} too.")
        return table

    def _run_once(self, inputs: Inputs, log: Log) -> Adjusted:
        """Errors go to the log. The plugins after a failed one still run, to report their own."""
        place, point, errors_before = self.comparison.place, inputs.point, log.errors
        steps, impossible, done = [], Log(), list[PreparedEntry]()
        due = [entry for entry in self.entries if entry.written.runs_at(point)]
        while due:
            entry = due.pop(0)
            call = Call(inputs, entry.prefix, log, self.comparison.unit_change(point, entry.written.points))
            call.links_to_come = not entry.postponed and any(later.is_link for later in due)
            # A plugin that comes again after this entry will find the link's results then.
            earlier = [e for e in done if e.plugin.columns and all(later.plugin is not e.plugin for later in due)]
            if earlier:
                call.earlier_plugins = partial(self._applied_to_table, earlier, call)
            context = self.context.at(call)
            with log.catch(place, entry.prefix, point):
                returned = _adjusted_by(entry, call, context)
                if call.postponed:
                    _put_after_links(entry, due)
                    continue
                _notice_unconverted(entry, call, context)
                _warn_of_order(entry, inputs, returned, context)
                inputs = propagate(returned)
                steps.append(_step(entry, call, inputs))
                done.append(entry)
                # Correlations that are impossible alone may be completed by a later entry, so only the end counts.
                # The entry after which they became impossible is the one that is named.
                validity = Log()
                with validity.catch(place, entry.prefix, point):
                    require_valid(inputs)
                if not (impossible.errors and validity.errors):
                    impossible = validity
        if log.errors == errors_before:
            log.extend(impossible.problems)
        return Adjusted(inputs, tuple(steps))
