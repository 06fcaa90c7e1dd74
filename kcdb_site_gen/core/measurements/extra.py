"""The cells of plugins' and estimators' columns, from a result's rows to the result."""

from collections.abc import Mapping, Sequence
from decimal import Decimal
from typing import Any

from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.units import exact


def _merged(column: Column, rows: Sequence[Row], weights: Sequence[float]) -> Any:
    cells = [row.extra.get(column.name) for row in rows]
    filled = [(cell, weight) for cell, weight in zip(cells, weights, strict=True) if cell is not None]
    if not filled:
        return None
    if column.kind == "flag":
        return any(cell for cell, _ in filled)
    if column.kind == "text":
        return "; ".join(dict.fromkeys(cell for cell, _ in filled))
    if column.kind == "date":
        return max((cell for cell, _ in filled), key=lambda date: date.readings)
    # In decimal and from the first cell, so that equal cells give that very number.
    first, total = Decimal(filled[0][0]), sum(exact(weight) for _, weight in filled)
    if not total:
        return float(first)
    return float(first + sum((Decimal(cell) - first) * exact(weight) for cell, weight in filled) / total)


def merged(columns: Sequence[Column], rows: Sequence[Row], weights: Sequence[float] | None = None) -> dict[str, Any]:
    """The `extra` of the result that these rows make. Empty cells are passed over.

    Numbers are averaged with the weights that the rows have in the result, which are equal by default. Texts are
    joined, a flag is set if any row sets it, and the latest date is taken.
    """
    return {column.name: _merged(column, rows, weights or [1.0] * len(rows)) for column in columns}


def scaled(columns: Sequence[Column], extra: Mapping[str, Any], factor: float) -> dict[str, Any]:
    """After a link by ratio, with the figures that are in the unit of the results converted as those are."""
    converted = dict(extra)
    for column in columns:
        if column.in_point_unit and extra.get(column.name) is not None:
            converted[column.name] *= abs(factor) if column.kind == "uncertainty" else factor
    return converted
