"""The settings that say how figures are shown. docs/content.md explains each."""

from typing import Annotated

from pydantic import Field

from kcdb_site_gen.model.settings import Label, Settings


class DisplayConfig(Settings):
    unit: str | None = None
    decimals: Annotated[int, Field(ge=-30, le=60)] | None = None
    old_before: Annotated[Label, Field(pattern=r"^\d{4}(-\d\d-\d\d)?$")] | None = None

    def without_unit(self) -> "DisplayConfig":
        """The settings that hold in any unit."""
        return DisplayConfig(**self.model_dump(exclude_unset=True, exclude={"unit", "decimals"}))
