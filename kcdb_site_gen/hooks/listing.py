"""The text of `kcdb-site plugins`."""

import json
from collections.abc import Iterator

from pydantic import BaseModel

from kcdb_site_gen.hooks.registry import Registry


def _settings(model: type[BaseModel]) -> Iterator[str]:
    for name, field in model.model_fields.items():
        plain = isinstance(field.default, str | int | float)
        state = "required" if field.is_required() else f"default {json.dumps(field.default)}" if plain else "optional"
        yield f"    {field.alias or name} ({state})" + f": {field.description}" * bool(field.description)


def describe_all(registry: Registry) -> Iterator[str]:
    for plugin in registry.plugins.values():
        yield plugin.name + "".join(f", also {alias}" for alias in plugin.aliases) + f" ({plugin.origin})"
        yield from [f"  {plugin.summary}"] if plugin.summary else []
        yield f"  Hooks: {', '.join(sorted(plugin.hooks)) or 'none'}"
        yield from _settings(plugin.settings)
        yield ""
    yield "Estimators, with their settings under [reference]:"
    for estimator in registry.estimators.values():
        yield f"  {estimator.name}"
        yield from _settings(estimator.settings)
