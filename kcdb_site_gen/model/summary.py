"""What the site-wide pages, and those of plugins, know of each comparison. The cache stores it as JSON."""

from typing import NamedTuple

from pydantic import BaseModel, ConfigDict, Field

CsvValue = str | float | None


class ShownFigures(NamedTuple):
    """A result's figures, rounded as a page shows them, all in one unit."""

    D: str = ""
    U: str = ""
    u: str = ""
    """The laboratory's own standard uncertainty."""
    u_min: str = ""
    unit: str = ""


class WithoutTau(NamedTuple):
    """How a result fares against the U that leaves τ out of the laboratory's own term."""

    U: str
    """Rounded, in the unit of the absolute figures."""
    En: float | None
    outside: bool


class Standing(NamedTuple):
    """One laboratory's degree of equivalence at one point."""

    lab: str
    point: str
    address: str
    """The folder of the point's pages within the comparison's; empty if the comparison has no points."""
    group: str
    date: str
    in_reference: bool
    D: str
    """As on the comparison's page, like U. They are relative if the comparison shows them so."""
    U: str
    En: float | None
    unit: str
    """The unit of D and U."""
    measurand: str
    """The point's measurand, as HTML."""
    half_width: bool
    """U is the half-width of a 95 % interval, and not k·u."""
    outside: bool = False
    """|D| > U, judged before rounding."""
    point_label: str = ""
    """The point as a reader sees it."""
    anchor: str = ""
    """The result's row on the point's page."""
    time: float | None = None
    """When it was measured, as a year with a fraction. An undated result has the middle of the comparison's year."""
    absolute: ShownFigures = ShownFigures()
    relative: ShownFigures | None = None
    """None where a fraction of the measured value has no meaning."""
    without_tau: WithoutTau | None = None
    """None unless U includes τ."""
    remark: str = ""
    """Why the result is not in the reference value, where that is known."""

    @property
    def needs_tau(self) -> bool:
        """Whether the result agrees, but would not without τ."""
        return not self.outside and self.without_tau is not None and self.without_tau.outside


class UnshownResult(NamedTuple):
    """A result that has no degree of equivalence."""

    lab: str
    point_label: str
    group: str
    """The id of the comparison in which it was measured."""
    date: str
    value: str
    """Rounded, like u."""
    u: str
    unit: str
    in_reference: bool
    superseded_on: str
    """The date of the laboratory's later result that counts in its place; empty if there is none."""
    remark: str
    """Why it is not shown or not in the reference value, and the note that came with it."""


class FailedTest(NamedTuple):
    """A point whose results fail the chi-squared test."""

    point_label: str
    address: str
    chi2: float
    dof: int
    p: float


class PublishedDifference(NamedTuple):
    """A reference value or its uncertainty, where the audit finds the computed one different from the published."""

    point_label: str
    address: str
    quantity: str
    """Either "x_R" or "u_R"."""
    published: str
    computed: str
    unit: str


class RelativeUncertainty(NamedTuple):
    fraction: float
    text: str
    """Rounded, with its unit."""


class Summary(BaseModel):
    """One comparison. docs/api.md lists the fields that plugins can rely on."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    id: str
    slug: str
    measurand: str
    """As HTML."""
    unit: str
    """The unit of `reference`."""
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
    """Each result has its own reference value."""
    stated: bool
    """The reference value is not computed from these results."""
    groups: list[str]
    """The ids of the linked comparisons."""
    labs: list[str]
    """The laboratories with any result, and the pilot."""
    standings: list[Standing]
    edition: str = ""
    """The stage and its date, as in "Draft B, issued 2026-03-02"."""
    region: str = ""
    """That of a regional comparison. `regions` has those of its laboratories too."""
    pilot: str | None = None
    consistent: bool | None = None
    """Whether every point that has a chi-squared test passes it; None if none has one."""
    failed_tests: list[FailedTest] = Field(default_factory=list)
    differs_from_published: bool | None = None
    """Whether the audit finds a reference value or its u different; None if none was published."""
    differences: list[PublishedDifference] = Field(default_factory=list)
    relative_u: RelativeUncertainty | None = None
    """u_R as a fraction of the measured value, where that has a meaning. Of several points, it is the largest."""
    unshown: list[UnshownResult] = Field(default_factory=list)
    csv_headings: list[str] = Field(default_factory=list)
    csv_rows: list[list[CsvValue]] = Field(default_factory=list)
    """The comparison's own degrees.csv, with its numbers unrounded."""

    @property
    def degrees(self) -> list[dict[str, CsvValue]]:
        """The comparison's rows of the site's degrees.csv, each by the names of the columns."""
        return [{"comparison": self.id, **dict(zip(self.csv_headings, row, strict=True))} for row in self.csv_rows]
