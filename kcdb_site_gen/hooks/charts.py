"""Letting plugins change the charts, and add their own."""

import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any

from kcdb_site_gen.hooks.guard import guarded, watching
from kcdb_site_gen.hooks.registry import Plugin, Registry
from kcdb_site_gen.model.charts import AdjustCharts, Subject
from kcdb_site_gen.model.problems import ContentError, quoted

Makers = Mapping[str, Callable[[], Any]]


class _Charts(Mapping[str, Any]):
    """An Altair chart takes a tenth of a second to make, so only those that a plugin asks for are made."""

    def __init__(self, makers: Makers) -> None:
        self._makers = makers

    def __getitem__(self, name: str) -> Any:
        with watching():  # what is opened for it is not the plugin's
            return self._makers[name]()

    def __contains__(self, name: object) -> bool:
        return name in self._makers

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)


def _specification(name: object, chart: object, known: Makers) -> dict[str, Any]:
    import altair as alt

    if name not in known and not (isinstance(name, str) and re.fullmatch(r"[a-z][a-z0-9-]{0,79}", name)):
        raise ContentError(f"a chart's name needs small letters, digits and hyphens, found {quoted(name)}")
    if not isinstance(chart, alt.TopLevelMixin):
        raise ContentError(f"expected an Altair chart as {quoted(name)}, found {type(chart).__name__}")
    with alt.data_transformers.disable_max_rows():
        text = json.dumps(chart.to_dict(), allow_nan=False)

    def inline(node: dict[str, Any]) -> dict[str, Any]:
        if isinstance(node.get("data"), dict) and "url" in node["data"]:
            raise ContentError(f"the chart {quoted(name)} must hold its data, since a site loads nothing")
        return node

    return dict(json.loads(text, object_hook=inline))


def _call(plugin: Plugin, makers: Makers, subject: Subject) -> dict[str, tuple[Any, dict[str, Any]]]:
    charts = plugin.call("adjust_charts", charts=_Charts(makers), subject=subject)
    if not isinstance(charts, Mapping | None):
        raise ContentError(f"expected adjust_charts to return charts by name, or None, found {type(charts).__name__}")
    return {name: (chart, _specification(name, chart, makers)) for name, chart in (charts or {}).items()}


def _run(plugins: Sequence[Plugin], makers: Makers, subject: Subject) -> dict[str, tuple[str, dict[str, Any]]]:
    current, changed = dict(makers), {}
    for plugin in plugins:
        for name, (chart, specification) in guarded(plugin.name, _call)(plugin, current, subject).items():
            current[name], changed[name] = chart.copy, (plugin.name, specification)
    return changed


def adjuster(registry: Registry) -> AdjustCharts | None:
    """Each plugin sees the charts as those before it left them. None if no plugin has the hook."""
    plugins = [plugin for plugin in registry.plugins.values() if "adjust_charts" in plugin.hooks]
    return partial(_run, plugins) if plugins else None
