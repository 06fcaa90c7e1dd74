"""The plugins of one run, and what they register."""

import inspect
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import pluggy
from pydantic import BaseModel

from kcdb_site_gen.core.estimators.base import Estimator
from kcdb_site_gen.hooks import discovery, items, specs
from kcdb_site_gen.hooks.guard import guarded, plugin_code, watching
from kcdb_site_gen.model.columns import Column, extra_columns
from kcdb_site_gen.model.extensions import Export, Imported, Page, Reader, Source
from kcdb_site_gen.model.problems import ContentError, Log, quoted, suggest
from kcdb_site_gen.model.settings import Settings

T = TypeVar("T")
_HOOKS_OF_A_NAMED_PLUGIN = frozenset({"adjust_inputs", "register_columns", "settings_model", "aliases"})
"""These act only in a comparison that names the plugin."""
RESERVED = ("use", "inferred", "points")


@dataclass(frozen=True)
class Plugin:
    name: str
    origin: str
    source_hash: str
    sources: Mapping[str, str]
    """The hashes of its modules in the project. An installed plugin has none."""
    summary: str
    hooks: Mapping[str, pluggy.HookImpl]
    settings: type[BaseModel]
    aliases: tuple[str, ...] = ()
    opened: Collection[Path] = ()
    """The files that it read while it was loaded."""
    columns: tuple[Column, ...] = ()
    bundled: bool = False
    """Whether it comes with the program."""

    @property
    def local(self) -> bool:
        return bool(self.sources)

    @property
    def usable(self) -> bool:
        """Whether a comparison can name it in `use`."""
        return "adjust_inputs" in self.hooks or bool(self.columns)

    def takes(self, hook: str, argument: str) -> bool:
        if hook not in self.hooks:
            return False
        parameters = inspect.signature(self.hooks[hook].function).parameters.values()
        return any(p.name == argument or p.kind is p.VAR_KEYWORD for p in parameters)

    def call(self, hook: str, **arguments: object) -> Any:
        """Call this plugin's implementation alone: a comparison sets the order, not pluggy.

        Unlike pluggy, this also passes an argument that has a default or is keyword-only.
        """
        function = self.hooks[hook].function
        signature = inspect.signature(function)
        call = signature.bind_partial()
        for name, parameter in signature.parameters.items():
            if parameter.kind is parameter.VAR_KEYWORD:
                call.arguments[name] = arguments
            elif name in arguments:
                call.arguments[name] = arguments.pop(name)
        call.apply_defaults()
        with plugin_code():
            return function(*call.args, **call.kwargs)

    def registered(self, hook: str, kind: type[T]) -> Iterator[T]:
        """What it returns from a hook such as `register_readers`, if it has that hook."""
        if hook in self.hooks:
            yield from map(items.instance_of(kind), self.call(hook))


def _settings_model(plugin: Plugin) -> type[BaseModel]:
    model = plugin.call("settings_model")
    if not (isinstance(model, type) and issubclass(model, BaseModel)):
        raise ContentError("settings_model must return a pydantic model class")
    if taken := set(RESERVED) & model.model_fields.keys():
        raise ContentError(f'the key "{min(taken)}" belongs to the program; rename this setting')
    return model


class Registry:
    """A later registration of a name replaces an earlier one.

    The built-in items come first, and then those of the bundled plugins. So a plugin that a later release
    bundles never displaces a user's.
    """

    def __init__(self, builtin: object, root: Path | None, log: Log) -> None:
        self._manager = pluggy.PluginManager(specs.GROUP)
        self._manager.add_hookspecs(specs)
        self.broken: dict[str, str] = {}
        """The plugins that could not be loaded, each with the cause."""
        self.estimators: dict[str, Estimator] = {}
        self.readers: list[Reader] = []
        self.exports: dict[str, Export] = {}
        self.pages: dict[str, Page] = {}
        self._register_builtin(builtin)
        candidates, self.passed_over = discovery.find(root, log)
        loaded = {}
        for candidate in sorted(candidates, key=lambda candidate: not candidate.bundled):
            try:
                with watching() as opened, plugin_code():
                    plugin = self._load(candidate)
                    self._register(plugin)
                loaded[plugin.name] = replace(plugin, opened=opened)
            except ContentError as error:
                self.broken[candidate.name] = str(error)
                log.error(candidate.origin, f'plugin "{candidate.name}": {error}')
        self.plugins: dict[str, Plugin] = dict(sorted(loaded.items()))

    def _hooks(self, module: object, name: str) -> dict[str, pluggy.HookImpl]:
        known = [hook for hook, caller in vars(self._manager.hook).items() if caller.has_spec()]
        try:
            self._manager.register(module, name=name)
        except pluggy.PluginValidationError as error:
            raise ContentError(" ".join(str(error).split())) from None
        hooks = {}
        for caller in self._manager.get_hookcallers(module) or ():
            hook = next(h for h in caller.get_hookimpls() if h.plugin is module)
            if not caller.has_spec() and not hook.optionalhook:
                raise ContentError(f'there is no hook "{caller.name}"{suggest(caller.name, known)}')
            if hook.wrapper or hook.hookwrapper:
                raise ContentError(f'"{caller.name}" is a wrapper, but each plugin is called on its own')
            hooks[caller.name] = hook
        for hook_name in known:
            if hook_name not in hooks and inspect.isfunction(getattr(module, hook_name, None)):
                raise ContentError(f'"{hook_name}" needs the decorator @hookimpl')
        return hooks

    def _load(self, candidate: discovery.Candidate) -> Plugin:
        module = candidate.load()
        plugin = Plugin(
            name=candidate.name,
            origin=candidate.origin,
            source_hash=candidate.source_hash(module),
            sources=candidate.sources,
            summary=(inspect.getdoc(module) or "").partition("\n")[0],
            hooks=self._hooks(module, candidate.name),
            settings=Settings,
            bundled=candidate.bundled,
        )
        if "aliases" in plugin.hooks:
            plugin = replace(plugin, aliases=tuple(map(str, plugin.call("aliases"))))
        if "settings_model" in plugin.hooks:
            plugin = replace(plugin, settings=_settings_model(plugin))
        return replace(plugin, columns=items.columns(plugin.registered("register_columns", Column)))

    def _register_builtin(self, module: object) -> None:
        """The program's own items come through the same hooks, but an exception in them is not a plugin's."""
        hooks = self._hooks(module, "built in")
        program = Plugin("", "built in", "", {}, "", hooks, Settings)
        self.estimators |= {e.name: e for e in program.registered("register_estimators", Estimator)}
        self.readers += program.registered("register_readers", Reader)
        self.exports |= {e.name: e for e in program.registered("register_exports", Export)}

    def _register(self, plugin: Plugin) -> None:
        for estimator in plugin.registered("register_estimators", Estimator):
            checked = items.estimator(plugin.name, estimator)
            self.estimators[checked.name] = items.told_apart(checked, self.estimators.values())
        for reader in plugin.registered("register_readers", Reader):
            self.readers.append(items.reader(plugin.name, reader))
        for export in plugin.registered("register_exports", Export):
            self.exports[export.name] = items.export(plugin.name, export)
        for page in plugin.registered("register_pages", Page):
            self.pages[page.name] = items.page(plugin.name, page)

    def _usable(self) -> dict[str, Plugin]:
        """The plugins that a comparison can name, by their names and their aliases."""
        usable = [plugin for plugin in self.plugins.values() if plugin.usable]
        by_alias = {alias: plugin for plugin in usable for alias in plugin.aliases}
        return by_alias | {plugin.name: plugin for plugin in usable}

    def named(self, name: str) -> Plugin:
        """The plugin that a comparison means by `use`."""
        if name in self.broken:
            raise ContentError(f"it could not be loaded: {self.broken[name]}")
        usable = self._usable()
        if name in usable:
            return usable[name]
        if name in self.plugins:
            cause = 'it has no hook "adjust_inputs", so a comparison cannot use it'
            if len(self.plugins[name].sources) > 1:
                cause += "; its __init__.py must import the hook"
            raise ContentError(cause)
        if name in self.passed_over:
            raise ContentError(self.passed_over[name])
        raise ContentError(f"there is no such plugin{suggest(name, usable)}")

    def acting(self, used: Iterable[str]) -> list[Plugin]:
        """The plugins that are named, and those that act without being named.

        The estimators, readers and exports of a bundled plugin count as the program's own.
        """

        def acts_unnamed(plugin: Plugin) -> bool:
            if plugin.bundled:
                return "explain_method" in plugin.hooks
            return bool(plugin.hooks.keys() - _HOOKS_OF_A_NAMED_PLUGIN)

        named = set(used)
        return [plugin for plugin in self.plugins.values() if plugin.name in named or acts_unnamed(plugin)]

    def columns_for(self, estimator_name: str | None, plugin_names: Iterable[str]) -> tuple[Column, ...]:
        """The declared columns of a comparison. Those of its estimator are required.

        An unknown name adds no column. It is reported where the estimator or the plugin is asked for.
        """
        usable = self._usable()
        plugins = [usable[name] for name in plugin_names if name in usable]
        needed: tuple[Column, ...] = ()
        if estimator := self.estimators.get(estimator_name or ""):
            needed = tuple(replace(column, required=True) for column in estimator.columns)
            if estimator.plugin in self.plugins:
                plugins.append(self.plugins[estimator.plugin])
        by_name: dict[str, Column] = {}
        for column in (*needed, *(column for plugin in plugins for column in plugin.columns)):
            earlier = by_name.setdefault(column.name, column)
            if (earlier.kind, earlier.unit_of) != (column.kind, column.unit_of):
                raise ContentError(f'two plugins declare the column "{column.name}", with different kinds or units')
            headings = tuple(dict.fromkeys(earlier.headings + column.headings))
            by_name[column.name] = replace(earlier, headings=headings, required=earlier.required or column.required)
        return tuple(by_name.values())

    def columns_to_import(self, estimator_name: str | None) -> tuple[Column, ...]:
        """The estimator's columns, and as optional ones those of every plugin that the comparison may come to use."""
        needed = self.columns_for(estimator_name, ())
        declared = [column for plugin in self.plugins.values() for column in plugin.columns]
        declared += [column for e in self.estimators.values() if e.plugin for column in e.columns]
        names = {column.name for column in needed}
        optional = (replace(column, required=False) for column in extra_columns(declared) if column.name not in names)
        return (*needed, *optional)

    def estimator(self, name: str) -> Estimator:
        if name not in self.estimators:
            raise ContentError(f"there is no estimator {quoted(name)}{suggest(name, self.estimators)}")
        return self.estimators[name]

    def read(self, source: Source) -> Imported:
        """The latest reader that claims the file reads it. The reader of tables, with the suffix "", takes the rest."""
        for suffix in (Path(source.name).suffix.lower(), ""):
            for reader in reversed(self.readers):
                if suffix in reader.suffixes and (reader.claims is None or reader.claims(source)):
                    return reader.read(source)
        raise AssertionError("the reader of tables claims every file")

    def explain(self, methods: Iterable[str]) -> dict[str, str]:
        """Each method in words, as the first plugin that knows it gives them."""
        explainers = [plugin for plugin in self.plugins.values() if "explain_method" in plugin.hooks]
        explained: dict[str, str] = {}
        for method in methods:
            for plugin in explainers:
                if words := guarded(plugin.name, plugin.call)("explain_method", method=method):
                    explained[method] = str(words)
                    break
        return explained
