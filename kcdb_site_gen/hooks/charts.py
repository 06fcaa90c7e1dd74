"""Letting plugins change the charts, and add their own."""

import json
import re
from collections.abc import Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

from kcdb_site_gen.hooks.guard import guarded, watching
from kcdb_site_gen.hooks.registry import Plugin, Registry
from kcdb_site_gen.model.charts import AdjustCharts, ChartMakers, PluginChart, Subject
from kcdb_site_gen.model.problems import ContentError, quoted

_NEW_NAME = re.compile(r"[a-z][a-z0-9-]{0,79}")


class _OfferedCharts(Mapping[str, Any]):
    """An Altair chart takes a tenth of a second to make, so only those that a plugin asks for are made."""

    def __init__(self, makers: ChartMakers) -> None:
        self._makers = makers

    def __getitem__(self, name: str) -> Any:
        with watching():  # the files that the program opens to make it are not the plugin's
            return self._makers[name]()

    def __contains__(self, name: object) -> bool:
        return name in self._makers

    def __iter__(self) -> Iterator[str]:
        return iter(self._makers)

    def __len__(self) -> int:
        return len(self._makers)


class _Returned(NamedTuple):
    altair: Any
    vega_lite: dict[str, Any]


def _vega_lite(name: object, chart: object, offered: ChartMakers) -> dict[str, Any]:
    """The specification of a chart that a plugin has returned, once its name, type and data are checked."""
    import altair as alt

    if name not in offered and not (isinstance(name, str) and _NEW_NAME.fullmatch(name)):
        raise ContentError(f"a chart's name needs small letters, digits and hyphens, found {quoted(name)}")
    if not isinstance(chart, alt.TopLevelMixin):
        raise ContentError(f"expected an Altair chart as {quoted(name)}, found {type(chart).__name__}")
    with alt.data_transformers.disable_max_rows():
        text = json.dumps(chart.to_dict(), allow_nan=False)

    def refuse_urls(node: dict[str, Any]) -> dict[str, Any]:
        if isinstance(node.get("data"), dict) and "url" in node["data"]:
            raise ContentError(f"the chart {quoted(name)} must hold its data, since a site loads nothing")
        return node

    return dict(json.loads(text, object_hook=refuse_urls))


def _call(plugin: Plugin, makers: ChartMakers, subject: Subject) -> dict[str, _Returned]:
    charts = plugin.call("adjust_charts", charts=_OfferedCharts(makers), subject=subject)
    if charts is None:
        return {}
    if not isinstance(charts, Mapping):
        raise ContentError(f"expected adjust_charts to return charts by name, or None, found {type(charts).__name__}")
    return {name: _Returned(chart, _vega_lite(name, chart, makers)) for name, chart in charts.items()}


def _run(plugins: Sequence[Plugin], makers: ChartMakers, subject: Subject) -> dict[str, PluginChart]:
    current, changed = dict(makers), {}
    for plugin in plugins:
        for name, chart in guarded(plugin.name, _call)(plugin, current, subject).items():
            current[name] = chart.altair.copy
            changed[name] = PluginChart(plugin.name, chart.vega_lite)
    return changed


def adjuster(registry: Registry) -> AdjustCharts | None:
    """Each plugin sees the charts as those before it left them. The result is None if no plugin has the hook."""
    plugins = [plugin for plugin in registry.plugins.values() if "adjust_charts" in plugin.hooks]
    return partial(_run, plugins) if plugins else None
