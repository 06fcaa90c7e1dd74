"""Vega for the browser, which vl-convert bundles from its own copy."""

from importlib.metadata import version

from kcdb_site_gen.model.hashes import digest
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
    """Bundling takes seconds, so it is done once for each user and version."""
    name = f"vega-{version('vl-convert-python')}-{digest(_EXPORTS.encode())[:8]}"
    return f"{_HEAD}(function () {{\n{user_cache.kept(name, _bundle)}\n}})();\n"
