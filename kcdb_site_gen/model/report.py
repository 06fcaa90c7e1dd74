"""A comparison as read, and all that is known about it once evaluated."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any

from kcdb_site_gen.model.charts import AdjustCharts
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
from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import Problem
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.rounding import Display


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
    config: ComparisonConfig
    place: str
    """The file that holds the settings, for messages."""
    rows: Sequence[Row]
    folder: Path
    prose: str = ""
    details: Sequence[Details] = ()
    accounts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """How each table of results was read, by its name."""


@dataclass(frozen=True)
class Point:
    config: ComparisonConfig
    """The comparison's, with the point's own unit, measurand and display."""
    evaluation: Evaluation
    settings: Mapping[str, Any]
    """The estimator's own."""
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
    alternatives: Alternatives | None = None

    @property
    def name(self) -> str | None:
        return self.evaluation.inputs.point

    @cached_property
    def guidance(self) -> Guidance | str:
        """A text says why the tests cannot be made."""
        return self.guide()


@dataclass(frozen=True)
class BudgetSum:
    budget: Budget
    totals: Mapping[str, Decimal]
    disagree: Mapping[str, str]
    """The stated totals that the components do not give."""


@dataclass(frozen=True)
class Report:
    comparison: Comparison
    points: tuple[Point, ...]
    budgets: tuple[BudgetSum, ...] = ()
    acknowledged: tuple[tuple[Problem, str], ...] = ()
    methods: Mapping[str, str] = field(default_factory=dict)
    """Method acronyms, spelt out."""
    accounts: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The comparison's, and those of the tables that its plugins read."""
    adjust_charts: AdjustCharts | None = None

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
