import json
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from kcdb_site_gen.commands.console import reporting
from kcdb_site_gen.commands.options import HERE, Root
from kcdb_site_gen.model.problems import UsageError

if TYPE_CHECKING:
    from pydantic import BaseModel

    from kcdb_site_gen.hooks.registry import Plugin, Registry
    from kcdb_site_gen.model.columns import Column


def _settings(model: "type[BaseModel]") -> Iterator[str]:
    for name, field in model.model_fields.items():
        if field.is_required():
            state = "required"
        elif isinstance(field.default, str | int | float):
            state = f"default {json.dumps(field.default)}"
        else:
            state = "optional"
        line = f"    {field.alias or name} ({state})"
        yield f"{line}: {field.description}" if field.description else line


def _columns(columns: "Sequence[Column]") -> Iterator[str]:
    if columns:
        yield f"    Columns: {', '.join(f'{column.name} ({column.kind})' for column in columns)}"


def _plugin(plugin: "Plugin") -> Iterator[str]:
    aliases = "".join(f", also {alias}" for alias in plugin.aliases)
    yield f"{plugin.name}{aliases} ({plugin.origin})"
    if plugin.summary:
        yield f"  {plugin.summary}"
    yield f"  Hooks: {', '.join(sorted(plugin.hooks)) or 'none'}"
    yield from _settings(plugin.settings)
    yield from _columns(plugin.columns)


def _describe(registry: "Registry") -> Iterator[str]:
    for plugin in registry.plugins.values():
        yield from _plugin(plugin)
        yield ""
    if passed_over := [reason for name, reason in registry.passed_over.items() if name != "__pycache__"]:
        yield from passed_over
        yield ""
    yield "Estimators, with their settings under [reference]:"
    for estimator in registry.estimators.values():
        yield f"  {estimator.name} (plugin {estimator.plugin})" if estimator.plugin else f"  {estimator.name}"
        yield from _settings(estimator.settings)
        yield from _columns(estimator.columns)


def plugins(project: Root = HERE) -> None:
    """List the plugins with their settings, and the estimators."""
    from kcdb_site_gen.pipeline.project import Project

    with reporting() as log:
        if not project.is_dir():
            raise UsageError(f"{project} is not a folder")
        root = project if (project / "content").is_dir() else None
        print("\n".join(_describe(Project(root, log).registry)))
        log.raise_errors()
