"""The plugins of one run, and what they register."""

import inspect
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np
import pluggy
from pydantic import BaseModel

from kcdb_site_gen.core.estimators.base import Estimate, Estimator
from kcdb_site_gen.hooks import discovery, specs
from kcdb_site_gen.hooks.guard import guarded, plugin_code, watching
from kcdb_site_gen.model.extensions import Content, Export, Imported, Page, Reader, Source
from kcdb_site_gen.model.names import as_markdown
from kcdb_site_gen.model.problems import ContentError, Log, quoted, suggest
from kcdb_site_gen.model.settings import Settings

_KINDS = {"estimators": Estimator, "readers": Reader, "exports": Export, "pages": Page}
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
    """What it read while it was loaded."""

    @property
    def local(self) -> bool:
        return bool(self.sources)

    def takes(self, hook: str, argument: str) -> bool:
        parameters = inspect.signature(self.hooks[hook].function).parameters.values()
        return any(p.name == argument or p.kind is p.VAR_KEYWORD for p in parameters)

    def call(self, hook: str, **arguments: object) -> Any:
        """Call this plugin's implementation alone: a comparison sets the order, not pluggy.

        Unlike pluggy, this also passes an argument that has a default or is keyword-only.
        """
        function = self.hooks[hook].function
        call = (signature := inspect.signature(function)).bind_partial()
        for name, parameter in signature.parameters.items():
            if parameter.kind is parameter.VAR_KEYWORD:
                call.arguments[name] = arguments
            elif name in arguments:
                call.arguments[name] = arguments.pop(name)
        call.apply_defaults()
        with plugin_code():
            return function(*call.args, **call.kwargs)


def _a(kind: type[Any]) -> Any:
    def check(result: object) -> object:
        if not isinstance(result, kind):
            raise ContentError(f"expected it to return {kind.__name__}, found {type(result).__name__}")
        return result

    return check


def _files(result: Mapping[str, Content]) -> Mapping[str, Content]:
    files = {}
    for name, content in result.items():
        if any(part in ("", ".", "..") for part in name.split("/")) or set(name) & set('\\:*?"<>|#%'):
            raise ContentError(f"{quoted(name)} is not a plain file name")
        files[name] = content if isinstance(content, bytes) else "".join(content)
    return files


def _guard(name: str, item: Any) -> Any:
    texts = item.suffixes if isinstance(item, Reader) else [item.name, getattr(item, "title", "-")]
    if isinstance(texts, str) or not all(isinstance(text, str) and text for text in texts):
        raise ContentError(
            f"the name, title or suffixes of its {type(item).__name__} must be text, found {quoted(texts)}"
        )
    if isinstance(item, Estimator):

        def fit(sample: Any, settings: Any) -> Estimate:
            estimate: Estimate = _a(Estimate)(item.fit(sample, settings))
            arrays = estimate.u_D, estimate.weights, estimate.U95
            if any(array is not None and np.shape(array) != sample.x.shape for array in arrays):
                raise ContentError("u_D, U95 and weights need one entry for each result of the sample")
            return estimate

        return replace(item, fit=guarded(name, fit), leave_out=item.leave_out and guarded(name, item.leave_out))
    if isinstance(item, Reader):
        return replace(item, read=guarded(name, item.read, _a(Imported)))
    return replace(item, write=guarded(name, item.write, _files if isinstance(item, Export) else _a(str)))


def _as_plugins(plugin: str, estimator: Estimator, earlier: Collection[Estimator]) -> Estimator:
    """One that takes the name or the title of another must not pass for it."""
    estimator = replace(estimator, plugin=plugin)
    if not any(e.name == estimator.name or e.title.casefold() == estimator.title.casefold() for e in earlier):
        return estimator
    notice = as_markdown(f'The estimator "{estimator.name}" is that of the plugin {plugin}, not of kcdb-site.')

    def fit(sample: Any, settings: Any) -> Estimate:
        estimate = estimator.fit(sample, settings)
        return replace(estimate, statement=f"{notice}\n\n{estimate.statement}")

    return replace(estimator, title=f"{estimator.title} (plugin {plugin})", fit=fit)


class Registry:
    """A later registration of a name replaces an earlier one, and the built-in ones come first."""

    def __init__(self, builtin: object, root: Path | None, log: Log) -> None:
        self._manager = pluggy.PluginManager(specs.GROUP)
        self._manager.add_hookspecs(specs)
        self.plugins: dict[str, Plugin] = {}
        self.broken: dict[str, str] = {}
        self.estimators: dict[str, Estimator] = {}
        self.readers: dict[str, Reader] = {}
        self.exports: dict[str, Export] = {}
        self.pages: dict[str, Page] = {}
        self._add(discovery.Found("", "built in", lambda: builtin))
        plugins, self.passed_over = discovery.find(root, log)
        for found in plugins:
            try:
                with watching() as opened:
                    plugin = self._add(found)
                self.plugins[found.name] = replace(plugin, opened=opened)
            except ContentError as error:
                self.broken[found.name] = str(error)
                log.error(found.origin, f'plugin "{found.name}": {error}')

    def _hooks(self, module: object, name: str) -> dict[str, pluggy.HookImpl]:
        known = [hook for hook, caller in vars(self._manager.hook).items() if caller.has_spec()]
        try:
            self._manager.register(module, name=name or "built in")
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

    def _add(self, found: discovery.Found) -> Plugin:
        with plugin_code():
            module = found.load()
            hooks = self._hooks(module, found.name)
            summary = (inspect.getdoc(module) or "").partition("\n")[0]
            source_hash = found.source_hash(module) if found.name else ""
            plugin = Plugin(found.name, found.origin, source_hash, found.sources, summary, hooks, Settings)
            if "aliases" in hooks:
                plugin = replace(plugin, aliases=tuple(map(str, plugin.call("aliases"))))
            if "settings_model" in hooks:
                plugin = replace(plugin, settings=plugin.call("settings_model"))
                if not (isinstance(plugin.settings, type) and issubclass(plugin.settings, BaseModel)):
                    raise ContentError("settings_model must return a pydantic model class")
                if taken := set(RESERVED) & plugin.settings.model_fields.keys():
                    raise ContentError(f'the key "{min(taken)}" belongs to the program; rename this setting')
            for kind, wanted in _KINDS.items():
                for item in plugin.call(f"register_{kind}") if f"register_{kind}" in hooks else ():
                    item = _guard(found.name, _a(wanted)(item)) if found.name else item
                    if found.name and isinstance(item, Estimator):
                        item = _as_plugins(found.name, item, self.estimators.values())
                    names = item.suffixes if isinstance(item, Reader) else [item.name]
                    getattr(self, kind).update(dict.fromkeys(names, item))
        return plugin

    def named(self, name: str) -> Plugin:
        """The plugin that a comparison means by `use`."""
        if name in self.broken:
            raise ContentError(f"it could not be loaded: {self.broken[name]}")
        usable = [p for p in self.plugins.values() if "adjust_inputs" in p.hooks]
        names = {alias: p for p in usable for alias in p.aliases} | {p.name: p for p in usable}
        if name not in names and name in self.plugins:
            hint = "; its __init__.py must import the hook" * (len(self.plugins[name].sources) > 1)
            raise ContentError(f'it has no hook "adjust_inputs", so a comparison cannot use it{hint}')
        if name not in names and name in self.passed_over:
            raise ContentError(self.passed_over[name])
        if name not in names:
            raise ContentError(f"there is no such plugin{suggest(name, names)}")
        return names[name]

    def acting(self, used: Iterable[str]) -> list[Plugin]:
        """Those named, and those that act without being named."""
        named, idle = set(used), {"adjust_inputs", "settings_model", "aliases"}
        return [p for p in self.plugins.values() if p.name in named or p.hooks.keys() - idle]

    def estimator(self, name: str) -> Estimator:
        if name not in self.estimators:
            raise ContentError(f"there is no estimator {quoted(name)}{suggest(name, self.estimators)}")
        return self.estimators[name]

    def read(self, source: Source) -> Imported:
        """The reader with the suffix "" takes every file that no other claims."""
        reader = self.readers.get(Path(source.name).suffix.lower(), self.readers[""])
        return reader.read(source)

    def explain(self, methods: Iterable[str]) -> dict[str, str]:
        explained: dict[str, str] = {}
        for method in methods:
            for plugin in self.plugins.values():
                asked = "explain_method" in plugin.hooks and method not in explained
                if asked and (words := guarded(plugin.name, plugin.call)("explain_method", method=method)):
                    explained[method] = str(words)
        return explained
