"""One evaluated point with what its pages and exports share, each made once."""

from collections.abc import Iterator
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from kcdb_site_gen.model.evaluation import exceeds
from kcdb_site_gen.model.names import distinct_slugs
from kcdb_site_gen.model.report import Point, Report

if TYPE_CHECKING:
    from kcdb_site_gen.render.charts.layout import Chart

MATRIX_LIMIT = 100
"""With more laboratories, the pairs are a download only."""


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

    @property
    def reverse_text(self) -> str:
        """D_ji. Rounding is symmetric, so only the sign changes."""
        if self.D_text.startswith("-"):
            return self.D_text[1:]
        return "-" + self.D_text if self.D_text.strip("0.") else self.D_text


class Sheet:
    """One point. `folder` is where its pages and files are, within the comparison's."""

    def __init__(self, report: Report, point: Point, folder: str) -> None:
        self.report, self.point, self.folder = report, point, folder
        self.config, self.display = point.config, point.config.shown
        self.degrees = point.evaluation.degrees
        self.labs = [d.result.lab for d in self.degrees]
        self.texts = [self.display.degree(d.D, d.U) for d in self.degrees]
        self.reference = self.display.measure(point.evaluation.reference.value, point.evaluation.reference.u)
        self._pairs: list[Pair] | None = None

    def _each_pair(self) -> Iterator[Pair]:
        (D, U), rounded = self.point.evaluation.pairs(), self.display.degree
        for i in range(len(self.labs)):
            row = zip(D[i, i + 1 :].tolist(), U[i, i + 1 :].tolist(), strict=True)
            yield from (Pair(i, j, d, u, *rounded(d, u)) for j, (d, u) in enumerate(row, i + 1))

    def pairs(self) -> Iterator[Pair]:
        """Each pair once. They are kept only while the whole comparison is small."""
        if self._pairs is None and len(self.labs) ** 2 * len(self.report.points) < 200_000:
            self._pairs = list(self._each_pair())
        return self._each_pair() if self._pairs is None else iter(self._pairs)

    @cached_property
    def graphs(self) -> "dict[str, Chart]":
        from kcdb_site_gen.render.charts.kinds import of_point  # which `evaluate` never needs

        return of_point(self.report, self.point)


def sheets_of(report: Report) -> list[Sheet]:
    names = distinct_slugs(point.name or "" for point in report.points)
    return [
        Sheet(report, point, f"points/{name}/" if point.name else "")
        for point, name in zip(report.points, names, strict=True)
    ]
