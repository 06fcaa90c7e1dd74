"""The columns that plugins and estimators declare, as columns of a table."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from numbers import Real
from typing import Any

from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.magnitude import readable
from kcdb_site_gen.model.results import Result
from kcdb_site_gen.model.rounding import Display, text, to_digits
from kcdb_site_gen.model.units import exact
from kcdb_site_gen.render.tables.table import EMPTY, Cell, Series, number, yes_no
from kcdb_site_gen.render.text import per
from kcdb_site_gen.render.view import PointView

_MOST_TYPED_DIGITS, _COMPUTED_DIGITS = 12, 6


def _is_number(cell: Any) -> bool:
    return isinstance(cell, Real | Decimal) and not isinstance(cell, bool)


def _cell(cell: Any, display: Display) -> Cell:
    if cell is None or (_is_number(cell) and not math.isfinite(cell)):
        return EMPTY
    if not _is_number(cell):
        return Cell(yes_no(cell) if isinstance(cell, bool) else str(cell))
    figure = cell if isinstance(cell, Decimal) else exact(cell).normalize()
    if len(figure.as_tuple().digits) > _MOST_TYPED_DIGITS:
        figure = to_digits(figure, _COMPUTED_DIGITS)
    return number(text(figure.scaleb(display.power)), display.number(float(cell)))


def _series(view: PointView, column: Column, cells: Sequence[Any]) -> Series:
    if column.in_point_unit:
        display = view.typed_display
    else:
        largest = max((abs(float(cell)) for cell in cells if _is_number(cell) and math.isfinite(cell)), default=0)
        rows = (row for result in view.results for row in result.rows)
        display = Display(next((row.extra_units[column.name] for row in rows if column.name in row.extra_units), ""))
        if largest < 1:
            display = readable(display, largest)
    title = column.title
    if column.kind == "uncertainty" and not title.startswith("u"):
        # A heading such as "U(correction)" would be untrue of figures that have become standard uncertainties.
        title += " (standard)"
    return Series(title + per(display.unit), [_cell(cell, display) for cell in cells])


def extra_series(view: PointView, extras: Sequence[Mapping[str, Any]]) -> list[Series]:
    """A column for each that is declared. `extras` has the `extra` of each row or result."""
    columns = view.point.evaluation.inputs.columns
    return [_series(view, column, [extra.get(column.name) for extra in extras]) for column in columns]


def as_typed(result: Result) -> dict[str, Any]:
    """The result's `extra`, with the digits that were typed for each number that is still that of its one row."""
    typed = result.rows[0].extra if len(result.rows) == 1 else {}
    unchanged = {
        name: cell
        for name, cell in typed.items()
        if isinstance(cell, Decimal) and float(cell) == result.extra.get(name)
    }
    return {**result.extra, **unchanged}
