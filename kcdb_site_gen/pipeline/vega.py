"""Vega for the browser, and the compiled charts. Each takes seconds, so it is made once for a user and version."""

from functools import cache
from importlib.metadata import version

from kcdb_site_gen import __version__
from kcdb_site_gen.pipeline.keys import program_key
from kcdb_site_gen.publish import user_cache
from kcdb_site_gen.render.charts.vega import adopt, vega_spec

_EXPORTS = "window.vegaEmbed = vegaEmbed;"
_HEAD = (
    "/*! Vega, Vega-Lite and Vega-Embed, with their dependencies, as bundled by vl-convert.\n"
    "    Copyright University of Washington Interactive Data Lab, and others: see vega-licences.txt. */\n"
)


def _bundle() -> str:
    import vl_convert

    return vl_convert.javascript_bundle(_EXPORTS)


def script() -> str:
    bundle = user_cache.kept(f"vega-{version('vl-convert-python')}", _EXPORTS, _bundle)
    return f"{_HEAD}(function () {{\n{bundle}\n}})();\n"


@cache
def load_charts() -> None:
    adopt(user_cache.kept(f"charts-{__version__}", program_key(), vega_spec))
