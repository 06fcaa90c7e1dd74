"""A comparison as read, and all that is known about it once evaluated."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

from kcdb_site_gen.model.charts import ChartTools
from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.config import Budget, ComparisonConfig, DetailTable
from kcdb_site_gen.model.evaluation import (
    Alternatives,
    AuditedFigure,
    Consistency,
    Evaluation,
    FigureKey,
    Proposal,
    Step,
)
from kcdb_site_gen.model.fits import ArtefactValue, Link
from kcdb_site_gen.model.guidance import Guidance
from kcdb_site_gen.model.names import each_point_once, slug
from kcdb_site_gen.model.problems import Problem
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.model.setting_units import UnitChange, unit_change
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.submissions import ResultsTable, Submission, submissions


@dataclass(frozen=True)
class Details:
    """The text of a detail table. Each row has the place where it was read."""

    config: DetailTable
    headings: Sequence[str]
    rows: Sequence[tuple[str, Sequence[str]]]
    lab_column: int
    date_column: int | None


@dataclass(frozen=True)
class Comparison:
    """A comparison as it was read from its files."""

    config: ComparisonConfig
    place: str
    """The file that holds the settings, for messages."""
    rows: Sequence[Row]
    folder: Path
    prose: str = ""
    details: Sequence[Details] = ()
    accounts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """How each table of results was read, by its name."""
    columns: Sequence[Column] = ()
    """The optional columns that the comparison's settings, estimator and plugins use."""

    @cached_property
    def point_names(self) -> list[str | None]:
        """Each point once, by its first spelling. A comparison without points has None alone."""
        return each_point_once(row.point for row in self.rows)

    def unit_change(self, point: str | None, only: Sequence[str] | None = None) -> UnitChange:
        """What converts settings for use at `point`. They hold for the whole comparison, or `only` for some points."""
        return unit_change(self.config, self.point_names, point, only)


@dataclass(frozen=True)
class Point:
    """All that is known about one point. A comparison without points has one, without a name."""

    config: ComparisonConfig
    """The comparison's settings, with the point's own unit, measurand and display."""
    evaluation: Evaluation
    settings: Mapping[str, Any]
    """The estimator's settings, in the point's unit."""
    consistency: Consistency
    guide: Callable[[], Guidance | str]
    """Makes the tests, which takes a slow import that `check` can do without."""
    proposal: Proposal | None
    """None for a value that is not computed from the results."""
    steps: tuple[Step, ...]
    inferred: frozenset[FigureKey]
    """The figures that rest on an inferred parameter."""
    old: frozenset[str]
    """The laboratories whose shown result is older than `display.old_before`."""
    artefacts: tuple[ArtefactValue, ...] = ()
    links: tuple[Link, ...] = ()
    audit: tuple[AuditedFigure, ...] = ()
    compare: Callable[[], Alternatives] = field(kw_only=True)
    """Fits the other estimators, which only some pages and exports need."""

    @property
    def name(self) -> str | None:
        return self.evaluation.inputs.point

    @cached_property
    def guidance(self) -> Guidance | str:
        """The tests that help to choose an estimator, or the reason why they cannot be made."""
        return self.guide()

    @cached_property
    def alternatives(self) -> Alternatives:
        return self.compare()


@dataclass(frozen=True)
class BudgetSum:
    """A budget, with the totals that its components give."""

    budget: Budget
    totals: Mapping[str, Decimal]
    disagree: Mapping[str, str]
    """The stated totals that the components do not give."""


@dataclass(frozen=True)
class Report:
    """An evaluated comparison, from which all its pages and exports are made."""

    comparison: Comparison
    points: tuple[Point, ...]
    budgets: tuple[BudgetSum, ...] = ()
    acknowledged: tuple[tuple[Problem, str], ...] = ()
    methods: Mapping[str, str] = field(default_factory=dict)
    """Method acronyms, spelt out."""
    accounts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """How each table was read, the tables of its plugins included."""
    chart_tools: ChartTools = field(default_factory=ChartTools)
    linked_tables: Sequence[ResultsTable] = ()
    """The tables of results that its links have read."""
    laboratories: Laboratories = field(default_factory=Laboratories)

    @cached_property
    def submissions(self) -> list[Submission]:
        """Every row as it was sent: the comparison's own, and then those of its links."""
        config, rows = self.config, self.comparison.rows
        table = ResultsTable(name="", rows=rows, unit=config.unit, point_units=config.point_units, comparison=config.id)
        return submissions([table, *self.linked_tables], self.laboratories)

    @property
    def config(self) -> ComparisonConfig:
        return self.comparison.config

    @cached_property
    def slug(self) -> str:
        return slug(self.config.id)

    @cached_property
    def display(self) -> Display:
        return self.config.shown

    @property
    def has_points(self) -> bool:
        return self.points[0].name is not None
