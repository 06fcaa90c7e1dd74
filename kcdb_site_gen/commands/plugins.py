import json
from collections.abc import Iterator

from pydantic import BaseModel

from kcdb_site_gen.commands.console import reporting
from kcdb_site_gen.commands.options import HERE, Root
from kcdb_site_gen.hooks.registry import Registry
from kcdb_site_gen.model.problems import UsageError
from kcdb_site_gen.pipeline.project import Project


def _settings(model: type[BaseModel]) -> Iterator[str]:
    for name, field in model.model_fields.items():
        plain = isinstance(field.default, str | int | float)
        state = "required" if field.is_required() else f"default {json.dumps(field.default)}" if plain else "optional"
        yield f"    {field.alias or name} ({state})" + f": {field.description}" * bool(field.description)


def _describe(registry: Registry) -> Iterator[str]:
    for plugin in registry.plugins.values():
        yield plugin.name + "".join(f", also {alias}" for alias in plugin.aliases) + f" ({plugin.origin})"
        yield from [f"  {plugin.summary}"] if plugin.summary else []
        yield f"  Hooks: {', '.join(sorted(plugin.hooks)) or 'none'}"
        yield from _settings(plugin.settings)
        yield ""
    if folders := [why for name, why in registry.passed_over.items() if name != "__pycache__"]:
        yield from [*folders, ""]
    yield "Estimators, with their settings under [reference]:"
    for estimator in registry.estimators.values():
        yield f"  {estimator.name}" + f" (plugin {estimator.plugin})" * bool(estimator.plugin)
        yield from _settings(estimator.settings)


def plugins(project: Root = HERE) -> None:
    """List the plugins with their settings, and the estimators."""
    with reporting() as log:
        if not project.is_dir():
            raise UsageError(f"{project} is not a folder")
        print("\n".join(_describe(Project(project if (project / "content").is_dir() else None, log).registry)))
        log.raise_errors()
