"""Measurement results: as read, and as the core and the plugins take them."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Literal

from kcdb_site_gen.model.dates import Date
from kcdb_site_gen.model.fits import Circulation, Conversion
from kcdb_site_gen.model.linear import Derivation, Element, Key, measurement_of, pair
from kcdb_site_gen.model.problems import ContentError, listing, quoted, suggest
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
    """The run only watches the artefact."""
    u_shared: Decimal | None = None
    """The part of u that is common to the laboratory's measurements."""
    reference_value: Decimal | None = None
    """Of the laboratory's own artefact, such as a gas cylinder."""
    reference_u: Decimal | None = None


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
    """Why it does not count, where it does not."""
    serial: int = 0
    """Tells apart the submissions of one laboratory in one group."""
    rows: tuple[Row, ...] = ()
    slack: tuple[float, float] = (0.0, 0.0)
    """How far the rounding of the printed inputs may have moved the value and u."""
    own_reference: tuple[float, float] | None = None
    """The reference value of its own artefact, with its uncertainty. `value` and `u` are then of the difference."""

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
    """V as all the plugins will leave it, for a link that takes its weights from it."""

    @cached_property
    def _by_lab(self) -> dict[str, list[Result]]:
        found: dict[str, list[Result]] = {}
        for result in self.results:
            found.setdefault(self.laboratories.current(result.lab), []).append(result)
        return found

    def of(self, name: str) -> list[Result]:
        """All results of a laboratory, under any of its acronyms. `NIST@1998` picks by date."""
        if found := self._by_lab.get(self.laboratories.current(name)):
            return list(found)
        lab, _, date = name.rpartition("@")
        results = self._by_lab.get(self.laboratories.current(lab.strip()), [])
        return [r for r in results if r.date and date.strip() and r.date.text.startswith(date.strip())]

    def find(self, name: str) -> list[Result]:
        """The results of a laboratory that count here. It is an error if there is none."""
        results = self.of(name)
        if not results:
            raise ContentError(f"{quoted(name)} took no part{suggest(name, (r.lab for r in self.results))}")
        if not any(r.counts for r in results):
            raise ContentError(f"no result of {name} counts: {listing(r.label for r in results)}")
        return [r for r in results if r.counts]

    def covariance(self, a: Result, b: Result) -> float:
        return a.u**2 if a.key == b.key else self.covariances.get(pair_key(a, b), 0.0)

    def is_derived(self, key: Key) -> bool:
        """Whether a result is more than its own measurement and what plugins added to it."""
        row = self.derivation.L.get(key, {})
        return bool(row) and (any(name[1:] != key for name in row) or any(c.group == key[0] for c in self.circulations))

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
        y, V, plain = self.derivation.y, dict(self.derivation.V), dict(self.covariances)
        for keys, covariance in replace(self, covariances={}).with_covariances(terms).covariances.items():
            if any(map(self.is_derived, keys)):
                names = pair(*map(measurement_of, keys))
                V[names] = V.get(names, 0.0) + covariance / math.prod(y[name].scale for name in names if name in y)
            else:
                plain[keys] = plain.get(keys, 0.0) + covariance
        return replace(self, covariances=plain, derivation=replace(self.derivation, V=V))
