"""The points of a comparison in order, and its laboratories across them."""

from collections.abc import Sequence
from decimal import Decimal

from kcdb_site_gen.model.evaluation import Degree
from kcdb_site_gen.model.names import point_quantity
from kcdb_site_gen.model.units import power_between
from kcdb_site_gen.render.view import PointView


def sizes(names: Sequence[str]) -> tuple[list[Decimal], str] | None:
    """The points as numbers in the unit of the first, and that unit, if they are quantities of one kind."""
    quantities = [quantity for quantity in map(point_quantity, names) if quantity]
    if len(quantities) < len(names):
        return None
    first_unit = quantities[0][1]
    numbers = []
    for number, unit in quantities:
        power = power_between(unit, first_unit)
        if power is None:
            return None
        numbers.append(number.scaleb(power))
    return numbers, first_unit


def _in_order(views: Sequence[PointView]) -> list[PointView]:
    """By size where the points have one, and otherwise as in the file."""
    quantities = sizes([view.label for view in views])
    if quantities is None:
        return list(views)
    size_of = dict(zip(views, quantities[0], strict=True))
    return sorted(views, key=lambda view: size_of[view])


class Points:
    """A comparison without points has one view here too."""

    def __init__(self, views: Sequence[PointView]) -> None:
        self.report = views[0].report
        self.views = _in_order(views)
        self._laboratories = views[0].point.evaluation.inputs.laboratories
        self._names: dict[str, str] = {}
        self.labs: dict[str, list[int | None]] = {}
        """Each laboratory's place among the degrees of each point."""
        # The point with the most laboratories sets their order.
        for position, view in sorted(enumerate(self.views), key=lambda entry: -len(entry[1].labs)):
            for index, degree in enumerate(view.degrees):
                self.labs.setdefault(self.name_of(degree), [None] * len(views))[position] = index
        by_unit: dict[tuple[str, bool], list[PointView]] = {}
        for view in self.views:
            by_unit.setdefault((view.degree_display.unit, bool(view.relative)), []).append(view)
        self.by_unit = [_in_order(same_unit) for same_unit in by_unit.values()]
        """The points whose D may share a scale."""

    def name_of(self, degree: Degree) -> str:
        """The one name under which the degree's laboratory stands at all points: the first that was met."""
        lab = degree.result.lab
        return self._names.setdefault(self._laboratories.current(lab), lab)

    @property
    def linked_by_raw_results(self) -> list[str]:
        """The ids of the linked comparisons that have a factor or an offset."""
        return list(dict.fromkeys(link.group for view in self.views for link in view.point.links))
