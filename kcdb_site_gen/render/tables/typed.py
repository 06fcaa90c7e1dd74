"""Results with the digits that were typed."""

from decimal import Decimal

from kcdb_site_gen.model.fits import Measured
from kcdb_site_gen.model.results import Result
from kcdb_site_gen.model.rounding import Display, printed_places, round_at, text
from kcdb_site_gen.render.tables.table import EMPTY, Cell, measured, number

_MOST_PLACES = 6
"""Figures that go this far beyond the first digit of u come from a formula."""
_MOST_DIGITS_OF_U = 4
"""An uncertainty with more was computed, as from a relative one."""


def typed(value: Decimal, u: Decimal, display: Display) -> tuple[Cell, Cell]:
    """A value and its u with the digits that were typed, unless they are a formula's endless ones."""
    value_place, u_place = (int(figure.as_tuple().exponent) for figure in (value, u))
    if u.adjusted() - min(value_place, u_place) >= _MOST_PLACES:
        return measured(float(value), float(u), display)
    if len(u.as_tuple().digits) > _MOST_DIGITS_OF_U and u_place < value_place:
        u = round_at(u, min(value_place, u.adjusted() - 1))
    if display.power < 0:
        # The zeros that end a huge figure only fill places, and must not become decimals.
        value_place, u_place = printed_places(value, u)
        value, u = round_at(value, value_place), round_at(u, u_place)
    return number(text(value.scaleb(display.power))), number(text(u.scaleb(display.power)))


def is_as_typed(result: Result) -> bool:
    """Whether the result is one row of its table, unchanged."""
    return [(float(row.value), float(row.u)) for row in result.rows] == [result.reported]


def result_cells(result: Result, display: Display) -> tuple[Cell, Cell]:
    """x and u: as typed, or rounded where they were computed."""
    if is_as_typed(result):
        return typed(result.rows[0].value, result.rows[0].u, display)
    return measured(*result.reported, display)


def own_reference_cells(result: Result, reference: Measured | None, display: Display) -> tuple[Cell, Cell]:
    """The result's own reference value and its u, where it has one: as typed, if its table gave them."""
    if reference is None:
        return EMPTY, EMPTY
    if result.own_reference and len(result.rows) == 1:
        row = result.rows[0]
        if row.reference_value is not None and row.reference_u is not None:
            return typed(row.reference_value, row.reference_u, display)
    return measured(*reference, display)


def concise(cells: tuple[Cell, Cell]) -> str:
    """A value with its u in brackets, for a sentence."""
    value, u = cells
    return f"{value.text} ({u.text})"
