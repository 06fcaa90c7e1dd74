"""Links a comparison of the CCRI, the Consultative Committee for Ionizing Radiation."""

from kcdb_site_gen.api import Context, Inputs, LinkSettings, hookimpl, link


@hookimpl
def settings_model() -> type[LinkSettings]:
    return LinkSettings


@hookimpl
def adjust_inputs(inputs: Inputs, settings: LinkSettings, context: Context) -> Inputs:
    return link(inputs, settings, context, prefixes=["CCRI"])
