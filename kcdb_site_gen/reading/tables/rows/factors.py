"""A power of ten beside a heading's name, as in `x × 10^6`. People write it in both senses."""

import re

from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.units import is_si, is_unit, power_between, prefix_power
from kcdb_site_gen.reading.tables.columns.column import GridColumn
from kcdb_site_gen.reading.tables.columns.units import relative_power


def times_ten(text: str) -> int | None:
    """The power of a factor, taken as negative. A relative `u × 10^6` and `u (×10^-6)` mean the same."""
    bare = text.strip("×x·⋅* ")
    power = len(bare) - 1 if re.fullmatch("10+", bare) else power_between(f"{bare} m", "m")
    after_digits = bare.lstrip("0123456789^-−⁻⁰¹²³⁴⁵⁶⁷⁸⁹eE ")
    if not power or (after_digits and is_unit(after_digits)):
        return None
    return -abs(power)


def is_borne_out(column: GridColumn, others: list[GridColumn], wanted: str) -> bool:
    """Whether the numbers under a heading with a factor are surely in the wanted unit as they stand.

    `others` are the columns of the value and of its absolute uncertainty. The answer is False if the numbers are
    taken so only because a setting names the column. If not even that holds, this is an error.
    """
    heading = column.heading
    all_have_it = all(other.heading.factor == heading.factor for other in others)
    if not heading.unit:
        power = times_ten(heading.factor)
        # With `x × 10^6` and results wanted in ppm or µV/V, the numbers can only be meant as they stand.
        if power is not None and power == relative_power(wanted) and (all_have_it or column.is_named):
            return True
        has_plain_unit = is_si(wanted) and prefix_power(wanted) == 0
        if column.is_named and (all_have_it or heading.role == "value") and not has_plain_unit:
            return power is not None and power == prefix_power(wanted)
    raise ContentError(
        f"{quoted(heading.factor)} may mean that the numbers have been multiplied so, or that they are to be; "
        'give the unit that the numbers are in after a solidus, as in "x / 10^-6 V"'
    )
