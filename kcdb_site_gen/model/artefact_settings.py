"""The settings of travelling standards. docs/content.md explains each."""

import datetime
from collections.abc import Container
from typing import Annotated, Any, Literal, Self

from pydantic import Field

from kcdb_site_gen.model.names import spelling_in
from kcdb_site_gen.model.settings import Label, Number, Settings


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

    def drifts(self, artefact: str) -> bool:
        return (self.drift.get(artefact) if isinstance(self.drift, dict) else self.drift) == "linear"


class ArtefactsConfig(ArtefactSettings):
    """Travelling standards."""

    points: dict[str, ArtefactSettings] = Field(default_factory=dict)

    def of_point(self, point: str | None) -> ArtefactSettings:
        """The settings that are written for this point alone."""
        name = spelling_in(self.points, point)
        return ArtefactSettings() if name is None else self.points[name]

    def at(self, point: str | None) -> ArtefactSettings:
        """The settings that hold at a point, as they are written."""
        of_point = self.of_point(point)
        return self.model_copy(update={key: getattr(of_point, key) for key in of_point.model_fields_set})

    def without_steps_of(self, artefacts: Container[str]) -> Self:
        """The settings for a link's table, whose artefacts may be other objects with the same names as these."""

        def without_steps(settings: ArtefactSettings) -> dict[str, Any]:
            if not settings.steps:  # which must stay unset, so that a point goes on taking the comparison's
                return {}
            return {"steps": [step for step in settings.steps if step.artefact not in artefacts]}

        points = {name: settings.model_copy(update=without_steps(settings)) for name, settings in self.points.items()}
        return self.model_copy(update={**without_steps(self), "points": points})
