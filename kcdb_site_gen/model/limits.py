"""Bounds on input, far above any real comparison. docs/tables.md lists them."""

from decimal import Decimal

from kcdb_site_gen.model.problems import ContentError

LABORATORIES = 1_000
POINTS = 1_000
ROWS = 200_000
TABLE_WIDTH = 1_100
CELLS = 10_000_000
FILE_BYTES = 20_000_000
UNPACKED_BYTES = 200_000_000
NAME_LENGTH = 200
# Numbers lie within 10^±EXPONENT, so that their fourth powers fit in a float.
EXPONENT = 60
# A binary float holds 15 digits; u must reach into them.
RELATIVE_U = Decimal("1e-14")


def require_within(limit: int, number: int, things: str, place: str = "") -> None:
    if number > limit:
        raise ContentError(f"more than {limit} {things}, which is the limit", place)
