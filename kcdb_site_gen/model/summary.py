"""The little that site-wide pages need of each comparison. The cache stores it as JSON."""

from typing import NamedTuple

from pydantic import BaseModel, ConfigDict


class Standing(NamedTuple):
    """One laboratory at one point. D and U are as shown, and empty if it has no degree of equivalence."""

    lab: str
    point: str
    address: str
    group: str
    date: str
    in_reference: bool
    D: str
    U: str
    En: float | None
    unit: str
    """Of D and U."""
    measurand: str
    """As HTML."""
    half_width: bool
    """U is that of a 95 % interval, and not k·u."""


class Summary(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    id: str
    slug: str
    measurand: str
    unit: str
    draft: bool
    area: str
    regions: list[str]
    year: int | None
    points: int
    reference: tuple[str, str] | None
    """Value and standard uncertainty as shown; None if there are several points, or no common value."""
    origin: str
    """Which artefact and date the value is of, as in " of S1 on 2024-05-01", or empty."""
    individual: bool
    stated: bool
    groups: list[str]
    labs: list[str]
    standings: list[Standing]
