"""The tables of a comparison by name. Each is made when it is first asked for."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property, partial

from kcdb_site_gen.model.names import slug
from kcdb_site_gen.render.points import Points
from kcdb_site_gen.render.tables import (
    of_degrees,
    of_diagnostics,
    of_fits,
    of_plugins,
    of_points,
    of_results,
    of_revisions,
)
from kcdb_site_gen.render.tables.table import Matrix, Table, stacked
from kcdb_site_gen.render.view import MATRIX_LIMIT, PointView

Makers = dict[str, Callable[[], Table]]


class NamedTables(Mapping[str, Table]):
    """A name is absent if its table would have no rows."""

    def __init__(self, makers: Makers, keep_matrix: bool = True) -> None:
        self._makers, self._keep_matrix = makers, keep_matrix
        self._made: dict[str, Table] = {}

    def __getitem__(self, name: str) -> Table:
        table = self._made[name] if name in self._made else self._makers[name]()
        if self._keep_matrix or not isinstance(table, Matrix):
            self._made[name] = table
        if not table:
            raise KeyError(name)
        return table

    def __iter__(self) -> Iterator[str]:
        return (name for name in self._makers if name in self)

    def __len__(self) -> int:
        return len(list(iter(self)))


def name_in(view: PointView, kind: str, group: str) -> str:
    """The name of a table such as "measurements". That of a linked comparison ends in the comparison's slug."""
    return kind if group == view.config.id else f"{kind}-{slug(group)}"


def link_name(group: str) -> str:
    return f"link-{slug(group)}"


def _covariances(view: PointView) -> Table:
    steps = enumerate(view.point.steps, 1)
    parts = {f"Plugin {number}, {step.plugin}": of_plugins.covariances(step, view) for number, step in steps}
    return stacked("Added covariances", parts)


def _of_point(view: PointView) -> Makers:
    makers: Makers = {"results": partial(of_results.results, view), "degrees": partial(of_degrees.degrees, view)}
    if len(view.labs) <= MATRIX_LIMIT:
        makers["matrix"] = partial(of_degrees.matrix, view)
    for circulation in view.point.evaluation.inputs.circulations:
        makers[name_in(view, "artefacts", circulation.group)] = partial(of_fits.artefacts, view, circulation)
        makers[name_in(view, "steps", circulation.group)] = partial(of_fits.steps, view, circulation)
        makers[name_in(view, "measurements", circulation.group)] = partial(of_fits.measurements, view, circulation)
    for link in view.point.links:
        makers[link_name(link.group)] = partial(of_fits.linking_labs, view, link)
    return makers | {
        "u-min": partial(of_degrees.enlarged_uncertainties, view),
        "fit": partial(of_fits.parameters, view),
        "revisions": partial(of_revisions.revisions, [view]),
        "covariances": partial(_covariances, view),
        "weights": partial(of_diagnostics.weights, view),
        "estimators": partial(of_diagnostics.estimators, view),
        "posteriors": partial(of_diagnostics.posteriors, view),
        "tests": partial(of_diagnostics.estimator_tests, view),
        "full-propagation": partial(of_diagnostics.full_propagation, view),
        "audit": partial(of_diagnostics.audit, view, view.point.audit),
        "releases": partial(of_diagnostics.releases, view),
    }


class Tables:
    """Pages, report and exports share one, so that no table is made twice."""

    def __init__(self, points: Points, from_markdown: Callable[[str], str]) -> None:
        """`from_markdown` gives a setting such as a measurand its styles."""
        self.points, self.from_markdown = points, from_markdown
        self._of_points: dict[PointView, NamedTables] = {}

    def of_point(self, view: PointView) -> Mapping[str, Table]:
        if view not in self._of_points:
            self._of_points[view] = NamedTables(_of_point(view), keep_matrix=view.keeps_pairs)
        return self._of_points[view]

    def across(self) -> Mapping[str, Table]:
        """Those that span the points; none if the comparison has no points."""
        return self._across

    def _by_point(self, name: str, caption: str) -> Table:
        tables = {view.label: self.of_point(view).get(name) for view in self.points.views}
        return stacked(caption, {label: table for label, table in tables.items() if table})

    @cached_property
    def _across(self) -> NamedTables:
        points = self.points
        if not points.report.has_points:
            return NamedTables({})
        makers: Makers = {
            "reference-values": partial(of_points.reference_values, points, self.from_markdown),
            "results": partial(of_points.results, points),
            "degrees": partial(of_points.degrees, points),
            "normalized-errors": partial(of_points.normalized_errors, points),
            "u-min": partial(self._by_point, "u-min", "The uncertainties with which the results would agree"),
            "fit": partial(self._by_point, "fit", "The fit at each point"),
            "revisions": partial(of_revisions.revisions, points.views),
        }
        for group in points.linked_by_raw_results:
            makers[link_name(group)] = partial(of_points.link_factors, points, group)
        for view in points.views:
            for circulation in view.point.evaluation.inputs.circulations:
                linked = "" if circulation.group == view.config.id else f" of {circulation.group}"
                for kind in ("artefacts", "steps", "measurements"):
                    name = name_in(view, kind, circulation.group)
                    makers[name] = partial(self._by_point, name, f"{kind.capitalize()}{linked} at each point")
        return NamedTables(makers)
