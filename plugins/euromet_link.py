"""Links a comparison of EURAMET, which was EUROMET until 2007."""

from kcdb_site_gen.api import Context, Inputs, LinkSettings, hookimpl, link


@hookimpl
def aliases() -> list[str]:
    return ["euramet_link"]


@hookimpl
def settings_model() -> type[LinkSettings]:
    return LinkSettings


@hookimpl
def adjust_inputs(inputs: Inputs, settings: LinkSettings, context: Context) -> Inputs:
    return link(inputs, settings, context, prefixes=["EURAMET", "EUROMET"])
