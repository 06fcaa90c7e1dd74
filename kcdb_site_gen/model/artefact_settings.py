"""The settings of travelling standards. docs/content.md explains each."""

import datetime
from collections.abc import Container
from typing import Annotated, Any, Literal, Self

from pydantic import Field

from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.settings import Label, Number, Settings

COLUMNS = frozenset({"artefact", "monitor", "u_shared"})


class ArtefactStep(Settings):
    artefact: Label = ""
    date: Annotated[datetime.date, Field(strict=False)]


Drift = Literal["none", "linear"]
Share = Annotated[float, Field(ge=0, le=1)]
NotNegative = Annotated[Number, Field(ge=0)]


class ArtefactSettings(Settings):
    correlation: Share | dict[str, Share] | None = None
    drift: Drift | dict[str, Drift] = "none"
    u_transfer: NotNegative | dict[str, NotNegative] = 0.0
    steps: list[ArtefactStep] = Field(default_factory=list)


class ArtefactsConfig(ArtefactSettings):
    """Travelling standards."""

    points: dict[str, ArtefactSettings] = Field(default_factory=dict)

    def at(self, point: str | None) -> ArtefactSettings:
        own = next((s for name, s in self.points.items() if point_key(name) == point_key(point)), ArtefactSettings())
        return self.model_copy(update={key: getattr(own, key) for key in own.model_fields_set})

    def without_steps_of(self, artefacts: Container[str]) -> Self:
        """For another comparison's table: what happened to one object did not to another of its name."""

        def others(settings: ArtefactSettings) -> dict[str, Any]:
            steps = [step for step in settings.steps if step.artefact not in artefacts]
            return {"steps": steps} if settings.steps else {}

        points = {name: own.model_copy(update=others(own)) for name, own in self.points.items()}
        return self.model_copy(update={**others(self), "points": points})
