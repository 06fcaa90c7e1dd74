"""Vega for the browser, and the compiled charts. Each takes seconds, so it is made once for a user and version."""

from collections.abc import Callable
from importlib.metadata import version

from kcdb_site_gen import __version__
from kcdb_site_gen.hooks.charts import adjuster
from kcdb_site_gen.hooks.registry import Registry
from kcdb_site_gen.model.charts import ChartTools
from kcdb_site_gen.model.hashes import digest
from kcdb_site_gen.pipeline.keys import program_key
from kcdb_site_gen.publish import user_cache

_EXPORTS = "window.vegaEmbed = vegaEmbed;"
_HEAD = (
    "/*! Vega, Vega-Lite and Vega-Embed, with their dependencies, as bundled by vl-convert.\n"
    "    Copyright University of Washington Interactive Data Lab, and others: see vega-licences.txt. */\n"
)


def _bundle() -> str:
    import vl_convert

    return vl_convert.javascript_bundle(_EXPORTS)


def script() -> str:
    """The content of assets/vega.js."""
    bundle = user_cache.kept(f"vega-{version('vl-convert-python')}", _EXPORTS, _bundle)
    return f"{_HEAD}(function () {{\n{bundle}\n}})();\n"


def _keep_kind(name: str, make: Callable[[], str]) -> str:
    return user_cache.kept(f"chart-{__version__}-{digest(name.encode())[:16]}", program_key(), make)


def chart_tools(registry: Registry) -> ChartTools:
    """The plugins that change charts, and the user's cache for the compiled kinds."""
    return ChartTools(adjuster(registry), _keep_kind)
