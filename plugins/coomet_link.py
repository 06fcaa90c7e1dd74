"""Links a comparison of COOMET, the Euro-Asian regional metrology organization."""

from kcdb_site_gen.api import Context, Inputs, LinkSettings, hookimpl, link


@hookimpl
def settings_model() -> type[LinkSettings]:
    return LinkSettings


@hookimpl
def adjust_inputs(inputs: Inputs, settings: LinkSettings, context: Context) -> Inputs:
    return link(inputs, settings, context, prefixes=["COOMET"])
