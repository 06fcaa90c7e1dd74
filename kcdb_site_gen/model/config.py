"""comparison.toml. docs/content.md explains each key."""

import datetime
import re
from typing import Annotated, Any, Literal, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    PrivateAttr,
    field_validator,
    model_validator,
)

from kcdb_site_gen.model.artefact_settings import ArtefactsConfig
from kcdb_site_gen.model.display import DisplayConfig, fraction
from kcdb_site_gen.model.names import point_key, spelling_in
from kcdb_site_gen.model.problems import quoted
from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.model.settings import Address, Label, Name, Positive, Settings
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.model.units import power_between

FORMAT = 1


def _printed(value: object) -> object:
    if not isinstance(value, str):
        raise ValueError(f'put a printed figure in quotes, as in "0.10", to keep its digits; found {value}')
    plain = re.sub(r"\s", "", value).replace("−", "-").removeprefix("+")
    if not re.fullmatch(r"-?[0-9]{1,60}(\.[0-9]{1,60})?([eE][-+]?[0-5]?[0-9])?", plain):
        raise ValueError(f"expected a number with a decimal point, found {quoted(value)}")
    return plain


def doi_in(text: str) -> str:
    """The DOI that ends a text such as an address; empty if there is none."""
    match = re.search(r"10\.\d{4,9}/\S+$", text.strip())
    return match[0] if match else ""


def _doi(value: str) -> str:
    doi = doi_in(value)
    if value and not doi:
        raise ValueError(f"expected a DOI such as 10.1088/0026-1394/40/1A/06018, found {quoted(value)}")
    return doi


def _one_line(text: str) -> str:
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def _day(value: object) -> object:
    """A date is accepted in quotation marks too."""
    if type(value) is datetime.date:
        return value
    if isinstance(value, str) and re.fullmatch(r"\d{4}-\d\d-\d\d", value):
        return datetime.date.fromisoformat(value)
    raise ValueError(f"expected a date such as 2026-03-02, found {quoted(value)}")


Printed = Annotated[str, BeforeValidator(_printed)]
PrintedPair = Annotated[list[Printed], Field(min_length=2, max_length=2)]
Doi = Annotated[str, AfterValidator(_doi)]
Reason = Annotated[str, Field(pattern=r"\S")]
Year = Annotated[int, Field(ge=1800, le=2200)]
Day = Annotated[datetime.date, BeforeValidator(_day)]
FileNames = str | Annotated[list[str], Field(min_length=1)]
"""The name of a file, a pattern such as `submissions/*.xlsx`, or a list of names and patterns."""


class ReferenceConfig(Settings):
    """The table [reference]. Its further keys are the estimator's own settings."""

    model_config = ConfigDict(extra="allow")

    estimator: str
    propagation: Literal["full", "sir"] = "full"
    k: Annotated[float, Field(ge=0.1, le=100)] = 2
    leave_one_out: bool = False
    outlier_limit: Positive = 4
    inferred: list[str] = Field(default_factory=list)
    points: dict[str, dict[str, Any]] = Field(default_factory=dict)

    def at(self, point: str | None) -> dict[str, Any]:
        """The estimator's own settings at a point."""
        settings = dict(self.model_extra or {})
        for name, of_point in self.points.items():
            if point_key(name) == point_key(point):
                settings |= of_point
        return settings


class PointConfig(Settings):
    """The settings in which a point may differ from its comparison."""

    unit: str | None = None
    measurand: str | None = None
    display: DisplayConfig = Field(default_factory=DisplayConfig)


class PluginEntry(Settings):
    """An entry of [[plugins]]. Its further keys are the plugin's own settings."""

    model_config = ConfigDict(extra="allow")

    use: str
    inferred: list[str] = Field(default_factory=list)
    points: list[Label] | None = None

    def runs_at(self, point: str | None) -> bool:
        return self.points is None or point_key(point) in map(point_key, self.points)


class Exclusion(Settings):
    lab: Name
    reason: Reason
    point: Label | None = None

    def holds_at(self, point: str | None) -> bool:
        return self.point is None or point_key(self.point) == point_key(point)


class Release(Settings):
    """Published figures, as printed. They never feed the calculation."""

    year: Year | None = None
    title: str = ""
    doi: Doi = ""
    current: bool | None = None
    point: Label | None = None
    unit: str | None = None
    degrees_unit: str | None = None
    reference: PrintedPair | None = None
    degrees: dict[Name, PrintedPair] = Field(default_factory=dict)
    pairs: dict[str, PrintedPair] = Field(default_factory=dict)

    @field_validator("pairs")
    @classmethod
    def _two_names(cls, pairs: dict[str, list[str]]) -> dict[str, list[str]]:
        for names in pairs:
            if names.count("|") != 1:
                raise ValueError(f'expected two laboratories, as in "NPL | PTB", found {quoted(names)}')
        return pairs

    @property
    def label(self) -> str:
        return self.title or str(self.year or "undated")


class Revision(Settings):
    """A result as it was first reported, and why it was changed. It never feeds the calculation."""

    lab: Name
    point: Label | None = None
    artefact: Label | None = None
    first_reported: PrintedPair
    """The value and its standard uncertainty, in the point's unit."""
    date: Day | None = None
    reason: Reason

    @field_validator("first_reported")
    @classmethod
    def _value_and_uncertainty(cls, figures: list[str]) -> list[str]:
        if figures[1].startswith("-"):
            raise ValueError(f"expected the value and then its standard uncertainty, which cannot be {figures[1]}")
        return figures


class DetailTable(Settings):
    """A table about the submissions, shown as text in the report."""

    name: Annotated[str, Field(pattern=r"^[a-z][a-z0-9-]*$")]
    title: str
    file: str
    note: str = ""
    table: TableOptions = Field(default_factory=TableOptions)


class Component(Settings):
    name: str
    A: Annotated[float, Field(ge=0, le=1e60)] | None = None
    B: Annotated[float, Field(ge=0, le=1e60)] | None = None


class Budget(Settings):
    lab: Name
    date: Label | None = None
    point: Label | None = None
    unit: str = ""
    components: Annotated[list[Component], Field(min_length=1)]
    stated: dict[Literal["A", "B", "combined"], Printed] = Field(default_factory=dict)
    _place: str = PrivateAttr("")

    @property
    def submission(self) -> str:
        return f"{self.lab}@{self.date}" if self.date else self.lab

    @property
    def place(self) -> str:
        """The file and sheet that it was read from. Empty for a budget in comparison.toml."""
        return self._place

    def read_from(self, place: str) -> Self:
        budget = self.model_copy()
        budget._place = place
        return budget


class BudgetTable(Settings):
    """Budgets in a table, with a row for each component."""

    file: FileNames
    lab: Name | None = None
    """For a table without a column of laboratories."""
    unit: str = ""
    """For a table that gives none."""
    table: TableOptions = Field(default_factory=TableOptions)


class FormConfig(Settings):
    """What the blank reporting form asks for."""

    points: list[Label] = Field(default_factory=list)
    artefacts: list[Label] = Field(default_factory=list)


class Citation(Settings):
    key: Name
    text: str
    doi: Doi = ""
    url: Address = ""


class ComparisonConfig(Settings):
    model_config = ConfigDict(title="comparison.toml")

    format: Literal[1]
    id: Name
    measurand: str
    unit: str
    draft: bool = False
    stage: Annotated[str, AfterValidator(_one_line)] = ""
    issued: Day | None = None
    area: str = ""
    region: str = ""
    year: Year | None = None
    pilot: Name | None = None
    point_name: Name = "Point"
    results: FileNames | None = None
    table: TableOptions = Field(default_factory=TableOptions)
    reference: ReferenceConfig
    display: DisplayConfig = Field(default_factory=DisplayConfig)
    points: dict[str, PointConfig] = Field(default_factory=dict)
    artefacts: ArtefactsConfig | None = None
    form: FormConfig = Field(default_factory=FormConfig)
    plugins: list[PluginEntry] = Field(default_factory=list)
    exclusions: list[Exclusion] = Field(default_factory=list)
    acknowledged: dict[str, Reason] = Field(default_factory=dict)
    releases: list[Release] = Field(default_factory=list)
    revisions: list[Revision] = Field(default_factory=list)
    details: list[DetailTable] = Field(default_factory=list)
    budgets: list[Budget] = Field(default_factory=list)
    budget_tables: list[BudgetTable] = Field(default_factory=list)
    citations: list[Citation] = Field(default_factory=list)

    @field_validator("format", mode="before")
    @classmethod
    def _not_newer(cls, value: object) -> object:
        if isinstance(value, int) and value > FORMAT:
            raise ValueError(f"format {value} needs a newer kcdb-site; this one reads format {FORMAT}")
        return value

    @model_validator(mode="after")
    def _units_convert(self) -> Self:
        self._require_convertible("display.unit", self.display.unit, None)
        for name, point in self.points.items():
            self._require_convertible(f"points.{name}.display.unit", point.display.unit, name)
        for number, release in enumerate(self.releases, 1):
            self._require_convertible(f"releases[{number}].unit", release.unit, release.point)
            is_relative = release.degrees_unit is not None and fraction(release.degrees_unit) is not None
            if not is_relative:
                self._require_convertible(f"releases[{number}].degrees_unit", release.degrees_unit, release.point)
        return self

    def _require_convertible(self, key: str, unit: str | None, point: str | None) -> None:
        point_unit = self.at(point).unit
        if unit is not None and power_between(point_unit, unit) is None:
            raise ValueError(
                f'key "{key}": expected {quoted(point_unit)} or that with another SI prefix, found {quoted(unit)}'
            )

    def at(self, point: str | None) -> Self:
        """These settings with a point's unit, measurand and display. The display is converted to that unit."""
        name = spelling_in(self.points, point)
        if name is None:
            return self
        of_point = self.points[name]
        unit = self.unit if of_point.unit is None else of_point.unit
        inherited = self.display if unit == self.unit else self.display.for_unit(self.unit, unit)
        changes = {key: getattr(of_point.display, key) for key in of_point.display.model_fields_set}
        measurand = of_point.measurand or self.measurand
        return self.model_copy(
            update={"unit": unit, "measurand": measurand, "display": inherited.model_copy(update=changes)}
        )

    @property
    def point_units(self) -> dict[object, str]:
        """By `point_key`, the units that points have of their own."""
        return {point_key(name): point.unit for name, point in self.points.items() if point.unit is not None}

    def display_in(self, unit: str | None, decimals: int | None = None) -> Display:
        unit = self.unit if unit is None else unit
        return Display(unit, power_between(self.unit, unit) or 0, decimals)

    @property
    def shown(self) -> Display:
        return self.display_in(self.display.unit, self.display.decimals)

    def releases_at(self, point: str | None) -> list[Release]:
        """The releases of a point, oldest first."""
        releases = [release for release in self.releases if point_key(release.point) == point_key(point)]
        return sorted(releases, key=lambda release: release.year or 9999)

    def revisions_at(self, point: str | None) -> list[Revision]:
        return [revision for revision in self.revisions if point_key(revision.point) == point_key(point)]

    def current_release(self, point: str | None) -> Release | None:
        """The release that the inputs belong to: the one marked so, or else the latest."""
        releases = self.releases_at(point)
        for release in releases:
            if release.current:
                return release
        if releases and releases[-1].current is None:
            return releases[-1]
        return None
