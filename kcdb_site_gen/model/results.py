"""Measurement results: as read, and as the core and the plugins take them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from itertools import product
from typing import Any, Literal

from kcdb_site_gen.model.columns import RESERVED_NAMES, Column
from kcdb_site_gen.model.dates import Date
from kcdb_site_gen.model.fits import Circulation, Conversion
from kcdb_site_gen.model.linear import Derivation, Element, Key, measurement_of, pair
from kcdb_site_gen.model.problems import ContentError, Problem, listing, quoted, suggest
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.units import exact


@dataclass(frozen=True, slots=True, kw_only=True)
class Row:
    """One line of a results table. A flag is None where the table has no such column."""

    lab: str
    value: Decimal
    u: Decimal
    date: Date | None = None
    in_reference: bool | None = None
    in_equivalence: bool | None = None
    dof: float = math.inf
    point: str | None = None
    linked_comparison: str = ""
    method: str = ""
    note: str = ""
    place: str = ""
    artefact: str = ""
    monitor: bool = False
    """Whether the measurement only watches the artefact, and is no part of the laboratory's result."""
    u_shared: Decimal | None = None
    """The part of u that is common to the laboratory's measurements."""
    reference_value: Decimal | None = None
    """The value of the laboratory's own artefact, such as a gas cylinder."""
    reference_u: Decimal | None = None
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """The cells of plugins' and estimators' columns, by name: a Decimal, bool, Date or str, or None if empty."""
    file: str = ""
    """The participant's own file, where the results are in several."""
    as_written: tuple[tuple[str, str], ...] = field(default=(), compare=False)
    """The headings and cells that gave its figures, as the file has them."""
    if_included: tuple[Problem, ...] = ()
    """Doubts that hold only if the row's result enters the reference value, as when its note says "excluded"."""
    point_unit: str = ""
    """The unit in the heading of the points, where the point's name is a bare number."""
    extra_units: Mapping[str, str] = field(default_factory=dict, hash=False)
    """By name, the unit of each `number` column that has one, and of the columns that are in its unit."""

    def cell(self, column: str) -> Any:
        """What the row has in a column, whether that is built in or declared by a plugin."""
        return getattr(self, column) if column in RESERVED_NAMES else self.extra.get(column)


@dataclass(frozen=True, slots=True, kw_only=True)
class Result:
    """One submission of one laboratory: the mean of its ampoules, if it has several."""

    lab: str
    value: float
    u: float
    group: str
    """The id of the comparison in which it was measured."""
    in_reference: bool = False
    in_equivalence: bool = True
    date: Date | None = None
    dof: float = math.inf
    method: str = ""
    note: str = ""
    reason: str = ""
    """For the page: why the result does not count, or is not in the reference value."""
    serial: int = 0
    """Tells apart the submissions of one laboratory in one group."""
    rows: tuple[Row, ...] = ()
    slack: tuple[float, float] = (0.0, 0.0)
    """How far the rounding of the printed inputs may have moved the value and u."""
    own_reference: tuple[float, float] | None = None
    """A reference value and its u that the table gives for this result. `value` and `u` are then of the difference."""
    extra: Mapping[str, Any] = field(default_factory=dict, hash=False)
    """The cells of plugins' and estimators' columns, by name: a float, bool, Date or str, or None if empty."""
    exclusion: str = ""
    """The committee's reason, if `[[exclusions]]` takes the result out of the reference value."""

    @property
    def key(self) -> Key:
        return self.group, self.lab, self.serial

    @property
    def counts(self) -> bool:
        return self.in_reference or self.in_equivalence

    @property
    def reported(self) -> tuple[float, float]:
        """The value and u, before any reference value of its own was taken from it."""
        if not self.own_reference:
            return float(self.value), float(self.u)
        value, u = self.own_reference
        return float(exact(self.value) + exact(value)), float(f"{math.sqrt(max(self.u**2 - u**2, 0)):.12g}")

    @property
    def label(self) -> str:
        return f"{self.lab} ({self.date.text})" if self.date else self.lab


@dataclass(frozen=True, kw_only=True)
class KnownReference:
    """A result's own reference value, where the table gives it."""

    value: Decimal
    u: Decimal
    u_shared: float
    """The part of u that the reference values of all results share."""
    slack: float
    """How far the rounding of the printed inputs may have moved the value."""


def pair_key(a: Result, b: Result) -> tuple[Key, Key]:
    return (a.key, b.key) if a.key < b.key else (b.key, a.key)


@dataclass(frozen=True, kw_only=True)
class Inputs:
    """The results at one point of a comparison, with their covariances. Methods return new inputs."""

    comparison: str
    results: tuple[Result, ...]
    unit: str = ""
    point: str | None = None
    covariances: Mapping[tuple[Key, Key], float] = field(default_factory=dict)
    laboratories: Laboratories = field(default_factory=Laboratories)
    propagation: Literal["full", "sir"] = "full"
    derivation: Derivation = field(default_factory=Derivation)
    circulations: tuple[Circulation, ...] = ()
    conversions: tuple[Conversion, ...] = ()
    foreseen: Mapping[tuple[Element, Element], float] | None = None
    """The measurements' covariances as all the plugins will leave them, for the weights of a link."""
    columns: tuple[Column, ...] = ()
    """The columns of plugins and estimators, whose cells each result has in `extra`."""

    @cached_property
    def _by_lab(self) -> dict[str, list[Result]]:
        by_lab: dict[str, list[Result]] = {}
        for result in self.results:
            by_lab.setdefault(self.laboratories.current(result.lab), []).append(result)
        return by_lab

    def of(self, name: str) -> list[Result]:
        """All results of a laboratory, under any of its acronyms. `NIST@1998` picks by date."""
        current = self.laboratories.current
        if current(name) in self._by_lab:
            return list(self._by_lab[current(name)])
        lab, _, date = (part.strip() for part in name.rpartition("@"))
        return [r for r in self._by_lab.get(current(lab), []) if date and r.date and r.date.text.startswith(date)]

    def find(self, name: str) -> list[Result]:
        """The results of a laboratory that count here. It is an error if there is none."""
        results = self.of(name)
        if not results:
            raise ContentError(f"{quoted(name)} took no part{suggest(name, (r.lab for r in self.results))}")
        if not any(r.counts for r in results):
            raise ContentError(f"no result of {name} counts: {listing(r.label for r in results)}")
        return [r for r in results if r.counts]

    def measured_together(self, one: str, other: str) -> list[tuple[Result, Result]]:
        """The pairs of results whose measurements a correlation between two laboratories is about.

        Those are their measurements in the same table, where they have such. Otherwise they are all that count.
        """
        raw_links = {conversion.group for conversion in self.conversions}

        def table(result: Result) -> str:
            return result.group if result.group in raw_links else self.comparison

        def used(name: str) -> list[Result]:
            return [r for r in self.of(name) if r.counts or self.links_its_table(r)] or self.find(name)

        pairs = list(product(used(one), used(other)))
        in_one_table = [(a, b) for a, b in pairs if table(a) == table(b)]
        if not in_one_table:
            return [(a, b) for a, b in pairs if a.counts and b.counts] or pairs
        # What two linking laboratories share in the first table reaches the others through the link.
        return [(a, b) for a, b in in_one_table if a.counts or b.counts] or in_one_table[:1]

    def links_its_table(self, result: Result) -> bool:
        """Whether a result is a linking laboratory's raw one, by which the rest of its table was converted."""
        measurement = self.derivation.y.get(measurement_of(result.key))
        return measurement is not None and measurement.follows is not None

    def covariance(self, a: Result, b: Result) -> float:
        return a.u**2 if a.key == b.key else self.covariances.get(pair_key(a, b), 0.0)

    def is_derived(self, key: Key) -> bool:
        """Whether a result is more than its own measurement and what plugins added to it."""
        row = self.derivation.L.get(key, {})
        if not row:
            return False
        group, _, _ = key
        return any(element.key != key for element in row) or any(c.group == group for c in self.circulations)

    def measured_u(self, result: Result) -> float:
        """The uncertainty of the laboratory's own measurement, without that of a link or a correction."""
        if not self.is_derived(result.key):
            return result.u
        measurement = self.derivation.y[measurement_of(result.key)]
        return measurement.u * measurement.scale

    def with_results(self, results: Iterable[Result]) -> "Inputs":
        """Put each result in the place of the one with its key, or at the end if it is new."""
        changed = {r.key: r for r in results}
        kept = [changed.pop(r.key, r) for r in self.results]
        return replace(self, results=(*kept, *changed.values()))

    def with_covariances(self, terms: Iterable[tuple[Result, Result, float]]) -> "Inputs":
        """Add each term to the covariance of its two results."""
        total = dict(self.covariances)
        for a, b, covariance in terms:
            if a.key == b.key:
                raise ContentError(f"{a.lab} is paired with itself")
            if covariance:
                key = pair_key(a, b)
                total[key] = total.get(key, 0.0) + float(covariance)
        return replace(self, covariances=total)

    def with_measured_covariances(self, terms: Iterable[tuple[Result, Result, float]]) -> "Inputs":
        """Add each term to the covariance of two laboratories' own measurements.

        It reaches all the results that derive from them, once the plugin has returned.
        """
        y, V, covariances = self.derivation.y, dict(self.derivation.V), dict(self.covariances)
        added = replace(self, covariances={}).with_covariances(terms).covariances
        for (a, b), covariance in added.items():
            if self.is_derived(a) or self.is_derived(b):
                elements = pair(measurement_of(a), measurement_of(b))
                scale = math.prod(y[element].scale for element in elements if element in y)
                V[elements] = V.get(elements, 0.0) + covariance / scale
            else:
                covariances[a, b] = covariances.get((a, b), 0.0) + covariance
        return replace(self, covariances=covariances, derivation=replace(self.derivation, V=V))
