"""One evaluated point with what its pages and exports share, each made once."""

from collections.abc import Callable, Iterable, Iterator, Mapping
from decimal import Decimal
from functools import cached_property
from typing import Any, NamedTuple

from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.model.evaluation import exceeds
from kcdb_site_gen.model.fits import Link
from kcdb_site_gen.model.magnitude import readable
from kcdb_site_gen.model.names import distinct_slugs, point_key
from kcdb_site_gen.model.report import Point, Report
from kcdb_site_gen.model.rounding import Display, negated, text, to_digits
from kcdb_site_gen.model.units import exact, power_between
from kcdb_site_gen.render.displays import Displays, displays_of
from kcdb_site_gen.render.typography import with_unit

DRAFT = "DRAFT: confidential"
HALF_WIDTH = "the half-width of a 95\xa0% interval"
MATRIX_LIMIT = 100
"""With more laboratories, the pairs are a download only."""
_MOST_PAIRS_KEPT = 200_000

GraphsOf = Callable[["PointView"], Mapping[str, Any]]


class Pair(NamedTuple):
    """The degree of equivalence between the laboratories with the indices i and j."""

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
        """The pair of j and i."""
        return Pair(self.j, self.i, -self.D, self.U, negated(self.D_text), self.U_text)


def _label(point: Point) -> str:
    """The point's name, with the unit that the heading of the points gave."""
    rows = (row for result in point.evaluation.inputs.results for row in result.rows)
    unit = next((row.point_unit for row in rows if row.point_unit), "")
    name = point.name or ""
    return with_unit(name, unit).replace("\xa0", " ") if name and unit else name


class PointView:
    """One point as it is shown. `folder` is where its pages and files are, within the comparison's."""

    def __init__(self, report: Report, point: Point, folder: str, graphs_of: GraphsOf, displays: Displays) -> None:
        self.report, self.point, self.folder, self._graphs_of = report, point, folder, graphs_of
        self.config = point.config
        self.label = _label(point)
        """The point as a reader sees it. Its address and the data keep its bare name."""
        self.title = f"{report.config.id} at {self.label}" if point.name else report.config.id
        reference = point.evaluation.reference
        self.results = point.evaluation.inputs.results
        self.degrees = point.evaluation.degrees
        self.labs = [degree.result.lab for degree in self.degrees]
        self.revisions = self.config.revisions_at(point.name)
        self.per_result = reference.per_result
        """Each result has its own reference value, so `reference` is not to be shown."""
        self.lists_contributors = reference.lists_contributors
        self.half_widths = point.evaluation.k is None

        self.nominal = self.config.display.nominal(self.config.unit)
        self.display, self.data_display, self.typed_display = displays.values, displays.data, displays.typed
        self.degree_displays, self.pair_display = displays.degrees, displays.pairs
        self.degree_display = displays.degrees[0] if displays.degrees else displays.pairs
        """Has the unit of every D and U. To print one, take its own from `degree_displays`."""
        self.relative = self.degree_display if self.config.display.relative else None
        """The same, or None if D and U are absolute."""

        self.texts = [display.degree(d.D, d.U) for d, display in zip(self.degrees, self.degree_displays, strict=True)]
        """The rounded D and U of each of `degrees`."""
        self.reference = self.display.measure(reference.value, reference.u)
        self.keeps_pairs = len(self.labs) ** 2 * len(report.points) < _MOST_PAIRS_KEPT
        """Whether the comparison is small enough for its pairs to stay in memory."""

    def link_display(self, link: Link) -> Display:
        """Prints a link's factor or offset. A factor is in our unit over that of the raw results, which is unknown."""
        return readable(Display(), link.mean.u) if link.ratio else self.display

    def raw_display(self, group: str, u: float) -> Display | None:
        """Prints the rows of a comparison that is linked by a ratio, which are in a unit of their own; else None."""
        is_raw = any(link.ratio and link.group == group for link in self.point.links)
        return readable(Display(), u) if is_raw else None

    def published(self, digits: str, unit: str) -> tuple[str, str]:
        """A printed figure and its unit, with the prefix that tiny or huge figures have been given here."""
        power = power_between(unit, self.display.unit)
        if self.display is self.data_display or power is None:
            return digits, unit
        return text(Decimal(digits).scaleb(power)), self.display.unit

    @property
    def range(self) -> tuple[float, float] | None:
        """The setting `display.range`, with the prefix that tiny or huge figures have been given here."""
        if not self.config.display.range:
            return None
        power = 0 if self.relative else self.display.power - self.data_display.power
        low, high = (float(exact(end).scaleb(power)) for end in self.config.display.range)
        return low, high

    @property
    def cutoff_digits(self) -> str:
        """The cut-off of the weights in the unit of `display`; empty if there is none."""
        cutoff = self.point.evaluation.reference.cutoff
        return "" if cutoff is None else text(to_digits(self.display.scaled(cutoff), 3).normalize())

    @property
    def fractions(self) -> str:
        """What relative figures are, in words; empty if the figures are absolute."""
        if not self.relative:
            return ""
        evaluation = self.point.evaluation
        wholes = [evaluation.reference.value, *(reference.value for reference in evaluation.own_references.values())]
        start = "fractions of the size of" if (self.nominal or min(wholes)) < 0 else "fractions of"
        if self.nominal is None:
            return f"{start} {'each laboratory’s own' if self.per_result else 'the'} reference value"
        typed = self.config.display.relative_axis
        value = typed if isinstance(typed, str) else with_unit(text(exact(self.nominal).normalize()), self.config.unit)
        return f"{start} the nominal value, {value}"

    @property
    def pairs_stay_absolute(self) -> bool:
        """Whether the pairs are absolute although each laboratory's D and U are relative."""
        return bool(self.relative) and not self.pair_display.per

    def _each_pair(self) -> Iterator[Pair]:
        all_D, all_U = self.point.evaluation.pairs()
        rounded = self.pair_display.degree
        for i in range(len(self.labs)):
            row = zip(all_D[i, i + 1 :].tolist(), all_U[i, i + 1 :].tolist(), strict=True)
            yield from (Pair(i, j, D, U, *rounded(D, U)) for j, (D, U) in enumerate(row, i + 1))

    @cached_property
    def _kept_pairs(self) -> list[Pair]:
        return list(self._each_pair())

    def pairs(self) -> Iterator[Pair]:
        """Each pair once."""
        return iter(self._kept_pairs) if self.keeps_pairs else self._each_pair()

    def matrix(self) -> dict[tuple[int, int], Pair]:
        """Each pair in both orders."""
        return {(one.i, one.j): one for pair in self.pairs() for one in (pair, pair.reverse())}

    @cached_property
    def graphs(self) -> Mapping[str, Any]:
        """Each `Graph` by name."""
        return self._graphs_of(self)


def both_texts(D: float, U: float, texts: tuple[str, str], shown: Display, absolute: Display) -> tuple[str, ...]:
    """D and U as `absolute` prints them. Their `texts`, which `shown` has printed, follow if those are relative."""
    if shown.per:
        return *absolute.degree(D, U), *texts
    return texts if shown is absolute else absolute.degree(D, U)


def views_of(report: Report, graphs_of: GraphsOf) -> list[PointView]:
    slugs = distinct_slugs(point.name or "" for point in report.points)
    return [
        PointView(report, point, f"points/{slug}/" if point.name else "", graphs_of, displays)
        for point, slug, displays in zip(report.points, slugs, displays_of(report), strict=True)
    ]


def view_named(views: Iterable[PointView], point: str | None) -> PointView | None:
    """The view of a point, which may be named with or without the unit of its heading."""
    wanted = point_key(point)
    return next((view for view in views if wanted in (point_key(view.point.name), point_key(view.label))), None)


def meaning_of_U(views: Iterable[PointView]) -> str:
    """What follows "U is"."""
    meanings = (HALF_WIDTH if view.half_widths else f"for {view.point.evaluation.coverage}" for view in views)
    return " or ".join(dict.fromkeys(meanings))


def edition(config: ComparisonConfig) -> str:
    """The stage and its date, as in "Draft B, issued 2026-03-02"; empty if neither is set."""
    if config.issued is None:
        return config.stage
    return f"{config.stage}, issued {config.issued}" if config.stage else f"Issued {config.issued}"


def status(config: ComparisonConfig) -> str:
    """What every download and printed sheet says of itself: whether it is confidential, and its edition."""
    return ". ".join(filter(None, [DRAFT if config.draft else "", edition(config)]))
