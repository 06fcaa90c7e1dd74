"""Rows in the units that a comparison wants."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from decimal import Decimal
from functools import cache

from kcdb_site_gen.model.columns import BUILT_IN, Column
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.units import power_between

_FIGURES = [column.name for column in BUILT_IN if column.in_point_unit]


def units_of_points(imported: Imported) -> dict[object, str]:
    """By `point_key`, the units that a file gives to points of its own accord."""
    points = imported.config.get("points", {})
    return {point_key(name): point["unit"] for name, point in points.items() if point.get("unit") is not None}


def power_to(wanted: str, unit: str, place: str) -> int:
    """The power of ten that converts figures from `unit`. Figures without a unit are taken as they are."""
    power = power_between(unit, wanted) if unit and wanted else 0
    if power is None:
        raise ContentError(f"expected results in {quoted(wanted)}, found {quoted(unit)}", place)
    return power


def scaled(row: Row, power: int, columns: Iterable[Column]) -> Row:
    if power == 0:
        return row
    figures = {name: getattr(row, name).scaleb(power) for name in _FIGURES if getattr(row, name) is not None}
    extra = dict(row.extra)
    for column in columns:
        figure = extra.get(column.name)
        if column.in_point_unit and isinstance(figure, Decimal):
            extra[column.name] = figure.scaleb(power)
    return replace(row, extra=extra, **figures)


def rows_in(imported: Imported, source: Source) -> Sequence[Row]:
    """The rows, in the units that the source asks for."""
    point_units = units_of_points(imported)

    @cache
    def power(point: str | None) -> int:
        unit = point_units.get(point_key(point), imported.config.get("unit", ""))
        return power_to(source.point_units.get(point_key(point), source.unit), unit, source.name)

    return [scaled(row, power(row.point), source.columns) for row in imported.rows]
