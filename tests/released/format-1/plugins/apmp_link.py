"""Links a comparison of APMP."""

from kcdb_site_gen.api import Context, Inputs, LinkSettings, hookimpl, link


class Settings(LinkSettings):
    """Add here any setting that only APMP needs."""


@hookimpl
def settings_model() -> type[Settings]:
    return Settings


@hookimpl
def adjust_inputs(inputs: Inputs, settings: Settings, context: Context) -> Inputs:
    return link(inputs, settings, context, prefixes=["APMP"])
