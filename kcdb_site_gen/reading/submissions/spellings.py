"""Files may write the same thing with different prefixes. The first way in which it was written holds for all."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.names import point_key, point_quantity
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.units import power_between
from kcdb_site_gen.reading.submissions.units import power_to, scaled


def _power_to_earlier(earlier: str, unit: str, what: str) -> int:
    power = power_between(unit, earlier)
    if power is None:
        raise ContentError(f"expected {what} in {quoted(earlier)}, as an earlier file has them, found {quoted(unit)}")
    return power


class Spellings:
    """The points, and the units of the further columns, as the files so far have them."""

    def __init__(self, points: Iterable[str]) -> None:
        self.points: dict[object, str] = {point_key(point): point for point in points}
        self._unit_of_points = ""
        """The unit of points that are bare numbers, from their heading."""
        self._units_of_columns: dict[str, str] = {}

    def applied(self, rows: Sequence[Row], source: Source) -> list[Row]:
        """The rows of one more file, written as those of the earlier files are."""
        rows = [self._with_units_of_columns(self._with_unit_of_points(row)) for row in rows]
        points = {point_key(row.point): row.point for row in rows if row.point}
        others = [point for key, point in self.points.items() if key not in points]
        earlier = {}
        for key, point in points.items():
            if key not in self.points:
                earlier[key] = next((other for other in others if self._is_same_quantity(point, other)), point)
                self.points.setdefault(point_key(earlier[key]), earlier[key])
        return [self._at_point(row, earlier.get(point_key(row.point)), source) for row in rows]

    def _with_unit_of_points(self, row: Row) -> Row:
        quantity = point_quantity(row.point or "")
        if not row.point_unit or not quantity:
            return row
        self._unit_of_points = self._unit_of_points or row.point_unit
        if row.point_unit == self._unit_of_points:
            return row
        number = quantity[0].scaleb(_power_to_earlier(self._unit_of_points, row.point_unit, "the points"))
        return replace(row, point=f"{number.normalize():f}", point_unit=self._unit_of_points)

    def _with_units_of_columns(self, row: Row) -> Row:
        for name, unit in row.extra_units.items():
            earlier = self._units_of_columns.setdefault(name, unit)
            figure = row.extra.get(name)
            if unit != earlier and isinstance(figure, Decimal):
                figure = figure.scaleb(_power_to_earlier(earlier, unit, f"the figures of {quoted(name)}"))
                row = replace(row, extra={**row.extra, name: figure}, extra_units={**row.extra_units, name: earlier})
        return row

    def _is_same_quantity(self, point: str, other: str) -> bool:
        """As 0.1 kg and 100 g are."""
        first, second = point_quantity(point), point_quantity(other)
        if not first or not second:
            return False
        (number, unit), (other_number, other_unit) = first, second
        power = power_between(unit or self._unit_of_points, other_unit or self._unit_of_points)
        return power is not None and number.scaleb(power) == other_number

    def _at_point(self, row: Row, point: str | None, source: Source) -> Row:
        """The row under another spelling of its point, and so in the unit that the settings give to that."""
        if point is None or point_key(point) == point_key(row.point):
            return row
        unit = source.point_units.get(point_key(row.point), source.unit)
        wanted = source.point_units.get(point_key(point), source.unit)
        quantity = point_quantity(point)
        is_bare_number = quantity is not None and not quantity[1]
        converted = scaled(row, power_to(wanted, unit, source.name), source.columns)
        return replace(converted, point=point, point_unit=self._unit_of_points if is_bare_number else "")
