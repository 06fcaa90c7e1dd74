"""What a column's heading says, and the roles that a column may have."""

from dataclasses import dataclass
from decimal import Decimal
from enum import IntEnum

UNCERTAINTIES = ("u", "U", "uncertainty")
"""A standard uncertainty, an expanded one, and one whose heading does not say which it is."""
FIGURES = ("value", *UNCERTAINTIES)


class Rank(IntEnum):
    """How strong a heading's claim to its role is. Of several columns, one with the lowest rank gets the role."""

    FIRST_WORD = 0
    FURTHER_WORD = 1
    DEVIATION = 2
    ERROR = 3


@dataclass(frozen=True)
class Heading:
    text: str
    role: str | None = None
    """The name of a declared column, or "uncertainty"."""
    unit: str = ""
    k: Decimal | None = None
    relative: bool = False
    expanded: bool = False
    """Whether the heading says, in words or by a probability, that the uncertainty is expanded."""
    standard: bool = False
    part: str = ""
    """A or B, if the column may hold the part of an uncertainty that is of that type."""
    name: str = ""
    """The heading without its unit and all that qualifies it."""
    argument: str = ""
    """The V of `u(V)`, which may be a symbol or a unit."""
    factor: str = ""
    """A power of ten beside the name, as in `u × 10^6`, which people write in both senses."""
    bracketed: str = ""
    """A quantity such as `(10 V)`, which is taken as a nominal value."""
    weak: bool = False
    """Whether the column has its role only if no plainer heading has that role."""
    rank: Rank = Rank.FIRST_WORD
    doubtful_unit: str = ""
    """Words in the place of the unit that were not taken as one, although they might be."""
