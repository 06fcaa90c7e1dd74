"""One evaluated point with what its pages and exports share, each made once."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property
from typing import Any, NamedTuple

from kcdb_site_gen.model.evaluation import exceeds
from kcdb_site_gen.model.names import distinct_slugs
from kcdb_site_gen.model.problems import ContentError, blamed
from kcdb_site_gen.model.report import Point, Report
from kcdb_site_gen.model.rounding import text
from kcdb_site_gen.model.units import exact
from kcdb_site_gen.render.typography import with_unit

DRAFT = "DRAFT: confidential"
HALF_WIDTH = "the half-width of a 95\xa0% interval"
MATRIX_LIMIT = 100
"""With more laboratories, the pairs are a download only."""

GraphsOf = Callable[["PointView"], Mapping[str, Any]]


class Pair(NamedTuple):
    i: int
    j: int
    D: float
    U: float
    D_text: str
    U_text: str

    @property
    def outside(self) -> bool:
        return bool(exceeds(self.D, self.U))

    def reverse(self) -> "Pair":
        """Rounding is symmetric, so only the sign of D changes."""
        D_text = self.D_text[1:] if self.D_text[0] == "-" else "-" * bool(self.D_text.strip("0.")) + self.D_text
        return Pair(self.j, self.i, -self.D, self.U, D_text, self.U_text)


class PointView:
    """One point. `folder` is where its pages and files are, within the comparison's.

    `display` prints values, and `degree_display` prints D and U, which may be relative.
    """

    def __init__(self, report: Report, point: Point, folder: str, graphs_of: GraphsOf) -> None:
        self.report, self.point, self.folder, self._graphs_of = report, point, folder, graphs_of
        self.title = f"{report.config.id} at {point.name}" if point.name else report.config.id
        self.config = point.config
        with blamed(f"at {point.name}: " * bool(point.name), report.comparison.place):
            self.nominal = self.config.display.nominal(self.config.unit)
            if self.config.display.relative and len(point.artefacts) > 1 and not self.nominal:
                raise ContentError(
                    'key "display.relative": each artefact has its own reference value, so D is a fraction of no one; '
                    'give the nominal value as "display.relative_axis"'
                )
            self.relative = self.config.display.relative_to(point.evaluation.reference.value, self.config.unit)
        self.display = replace(self.config.shown, decimals=None) if self.relative else self.config.shown
        self.degree_display = self.relative or self.display
        self.degrees = point.evaluation.degrees
        self.labs = [d.result.lab for d in self.degrees]
        self.texts = [self.degree_display.degree(d.D, d.U) for d in self.degrees]
        self.reference = self.display.measure(point.evaluation.reference.value, point.evaluation.reference.u)
        self.per_result = point.evaluation.reference.per_result
        """There is no common reference value, so `reference` is not to be shown."""
        self.half_widths = not point.evaluation.coverage.startswith("k = ")
        self._pairs: list[Pair] | None = None

    @property
    def fractions(self) -> str:
        """What relative figures are, in words; empty if the figures are absolute."""
        if not self.relative:
            return ""
        size = "the size of " * ((self.nominal or self.point.evaluation.reference.value) < 0)
        if self.nominal is None:
            return f"fractions of {size}the reference value"
        typed = self.config.display.relative_axis
        value = typed if isinstance(typed, str) else with_unit(text(exact(self.nominal).normalize()), self.config.unit)
        return f"fractions of {size}the nominal value, {value}"

    def all_texts(self, D: float, U: float, shown: tuple[str, str]) -> tuple[str, ...]:
        """D and U in `display`, followed by the relative ones where the pages show those."""
        return (*self.display.degree(D, U), *shown) if self.relative else shown

    def _each_pair(self) -> Iterator[Pair]:
        (D, U), rounded = self.point.evaluation.pairs(), self.degree_display.degree
        for i in range(len(self.labs)):
            row = zip(D[i, i + 1 :].tolist(), U[i, i + 1 :].tolist(), strict=True)
            yield from (Pair(i, j, d, u, *rounded(d, u)) for j, (d, u) in enumerate(row, i + 1))

    def pairs(self) -> Iterator[Pair]:
        """Each pair once. They are kept only while the whole comparison is small."""
        if self._pairs is None and len(self.labs) ** 2 * len(self.report.points) < 200_000:
            self._pairs = list(self._each_pair())
        return self._each_pair() if self._pairs is None else iter(self._pairs)

    def matrix(self) -> dict[tuple[int, int], Pair]:
        """Each pair in both orders."""
        return {(p.i, p.j): p for pair in self.pairs() for p in (pair, pair.reverse())}

    @cached_property
    def graphs(self) -> Mapping[str, Any]:
        """Each `Graph` by name."""
        return self._graphs_of(self)


def meaning_of_U(views: Iterable[PointView]) -> str:
    """What follows "U is"."""
    return " or ".join(
        dict.fromkeys(HALF_WIDTH if s.half_widths else f"for {s.point.evaluation.coverage}" for s in views)
    )


def views_of(report: Report, graphs_of: GraphsOf) -> list[PointView]:
    names = distinct_slugs(point.name or "" for point in report.points)
    return [
        PointView(report, point, f"points/{name}/" if point.name else "", graphs_of)
        for point, name in zip(report.points, names, strict=True)
    ]
