"""What the repeats say of travelling standards, and the linking laboratories of a link."""

import datetime
from dataclasses import dataclass
from decimal import Decimal
from typing import NamedTuple

import scipy

from kcdb_site_gen.model.artefact_settings import ArtefactSettings
from kcdb_site_gen.model.linear import Key, LinearForm
from kcdb_site_gen.model.problems import count
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.model.units import exact

P_LIMIT = 0.05


class Measured(NamedTuple):
    """A value with its standard uncertainty."""

    value: float
    u: float


class ChiSquared(NamedTuple):
    chi2: float
    dof: int
    p: float | None
    """None without a degree of freedom."""

    @classmethod
    def of(cls, chi2: float, dof: int) -> "ChiSquared":
        chi2 = max(chi2, 0.0)
        return cls(chi2, dof, float(scipy.special.chdtrc(dof, chi2))) if dof else cls(0.0, 0, None)

    @property
    def text(self) -> str:
        """The test in words. A huge chi-squared comes of quantities without uncertainty, and its size means nothing."""
        size = f"= {fixed(self.chi2, 2)}" if self.chi2 < 1e6 else "> 1000000"
        return f"chi-squared {size} with {count(self.dof, 'degree')} of freedom"

    @property
    def failed(self) -> bool:
        return self.p is not None and self.p < P_LIMIT


@dataclass(frozen=True)
class Run:
    """One measurement of a travelling standard, as typed."""

    lab: str
    date: str
    day: datetime.date | None
    """None unless the date is whole and can be read in one way only."""
    value: Decimal
    u: Decimal
    monitor: bool
    correction: Measured
    """Added to the value, it gives what the first artefact would have had on its date."""
    misfit: float
    """How far the run lies from the laboratory's others, in standard deviations; zero without others."""

    @property
    def corrected(self) -> float:
        return float(self.value + exact(self.correction.value))


@dataclass(frozen=True)
class Artefact:
    """A travelling standard, as the repeats show it."""

    name: str
    """Empty for a table without such a column."""
    runs: tuple[Run, ...]
    date: datetime.date | None
    """The day of its reference value if it drifts: the weighted mean of its dates."""
    drift: Measured | None
    """The change in a year."""
    steps: tuple[tuple[datetime.date, Measured], ...]
    offset: LinearForm
    """Its value less the first artefact's, each on its date. One that does not drift is taken before its steps."""
    course: tuple[tuple[datetime.date, LinearForm], ...]
    """That offset from its first run to its last, with both sides of each step. Empty without whole dates."""


@dataclass(frozen=True)
class Circulation:
    """The travelling standards of one table at one point."""

    group: str
    artefacts: tuple[Artefact, ...]
    stability: ChiSquared
    settings: ArtefactSettings
    u_shared: bool
    """Whether a column gave some laboratory's covariance."""
    precise_monitors: bool = False
    """Whether some monitor row has a smaller u than the measurements that make its laboratory's result."""

    @property
    def corrects(self) -> bool:
        """Whether there is more to it than the repeats of one stable artefact."""
        return len(self.artefacts) > 1 or bool(self.artefacts[0].drift or self.artefacts[0].steps)


@dataclass(frozen=True)
class ArtefactValue:
    """An artefact's reference value, on its date and along its course."""

    artefact: Artefact
    reference: Measured
    line: tuple[tuple[datetime.date, Measured], ...]


@dataclass(frozen=True)
class Conversion:
    """How raw results were converted: by the weighted mean of the linking laboratories' factors or offsets."""

    group: str
    ratio: bool
    weighted: bool
    anchors: tuple[Key, ...]
    """The linking laboratories' results in the comparison that is linked to."""
    parts: tuple[LinearForm, ...]
    """Each linking laboratory's factor or offset."""
    weights: tuple[float, ...]
    mean: LinearForm


class LinkingLab(NamedTuple):
    """A linking laboratory's factor or offset, and its weight in their mean."""

    lab: str
    value: float
    u: float
    weight: float


@dataclass(frozen=True)
class Link:
    """A conversion's figures, once all correlations are known."""

    group: str
    ratio: bool
    mean: Measured
    labs: tuple[LinkingLab, ...]
    agreement: ChiSquared

    @property
    def noun(self) -> str:
        return "factor" if self.ratio else "offset"
