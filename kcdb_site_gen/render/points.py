"""The points of a comparison in order, and its laboratories across them."""

from collections.abc import Sequence
from decimal import Decimal

from kcdb_site_gen.model.evaluation import Degree
from kcdb_site_gen.model.names import point_quantity
from kcdb_site_gen.model.units import power_between
from kcdb_site_gen.render.view import PointView


def sizes(names: Sequence[str]) -> tuple[list[Decimal], str] | None:
    """The points as numbers in the unit of the first, if they are quantities of one kind."""
    found, first = [], point_quantity(names[0])
    for quantity in map(point_quantity, names):
        if not (first and quantity) or (power := power_between(quantity[1], first[1])) is None:
            return None
        found.append(quantity[0].scaleb(power))
    return (found, first[1]) if first else None


def _in_order(views: Sequence[PointView]) -> list[PointView]:
    """By size where the points have one, and otherwise as in the file."""
    found = sizes([view.point.name or "" for view in views])
    return sorted(views, key=dict(zip(views, found[0], strict=True)).__getitem__) if found else list(views)


class Points:
    def __init__(self, views: Sequence[PointView]) -> None:
        self.views = _in_order(views)
        self._current = views[0].point.evaluation.inputs.laboratories.current
        self._names: dict[str, str] = {}
        self.labs: dict[str, list[int | None]] = {}
        """Each laboratory's place among the degrees of each point."""
        fullest_first = sorted(enumerate(self.views), key=lambda entry: -len(entry[1].labs))
        for x, view in fullest_first:  # which sets the order of the laboratories
            for i, d in enumerate(view.degrees):
                if (lab := self._names.setdefault(self._current(d.result.lab), d.result.lab)) not in self.labs:
                    self.labs[lab] = [None] * len(views)
                self.labs[lab][x] = i
        by_unit: dict[str, list[PointView]] = {}
        for view in self.views:
            by_unit.setdefault(view.degree_display.unit + " relative" * bool(view.relative), []).append(view)
        self.by_unit = [_in_order(some) for some in by_unit.values()]
        """The points whose D may share a scale."""

    def name_of(self, degree: Degree) -> str:
        """The one name under which its laboratory stands at all points."""
        return self._names[self._current(degree.result.lab)]
