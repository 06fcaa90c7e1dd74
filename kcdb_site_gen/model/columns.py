"""The columns of a table of results. Each is declared once, by the program or by a plugin."""

import re
from collections.abc import Iterable
from dataclasses import dataclass
from typing import Literal, get_args

from kcdb_site_gen.model.problems import ContentError, listing, quoted

Kind = Literal["value", "uncertainty", "number", "flag", "date", "text"]


@dataclass(frozen=True, kw_only=True)
class Column:
    """A column of a table of results. How it is read, converted, imported and shown follows from this."""

    name: str
    """The key in `extra` and in the setting `columns`. It is a heading too."""
    kind: Kind
    """A `value` is converted to the point's unit. So is an `uncertainty`, which also becomes a standard one."""
    headings: tuple[str, ...] = ()
    """Further headings. Letter case, spaces and punctuation do not matter, and a unit may follow."""
    unit_of: str | None = None
    """The name of a `number` column, if this value or uncertainty is in that column's unit, not in the point's."""
    required: bool = False
    """Whether a table without this column is refused."""

    def __post_init__(self) -> None:
        if not re.fullmatch(r"[^\W\d]\w*", self.name):
            raise ContentError(f"a column's name needs letters, digits and underscores, found {quoted(self.name)}")
        if self.kind not in get_args(Kind):
            kinds = listing(map(quoted, get_args(Kind)))
            raise ContentError(f'column "{self.name}": the kinds are {kinds}, found {quoted(self.kind)}')
        if self.unit_of and self.kind not in ("value", "uncertainty"):
            raise ContentError(f'column "{self.name}": only a value or an uncertainty can have "unit_of"')
        # A tuple of one heading is easily written without its comma.
        headings = (self.headings,) if isinstance(self.headings, str) else tuple(self.headings)
        object.__setattr__(self, "headings", headings)

    @property
    def title(self) -> str:
        """The heading on a page: the first of `headings`, or else the name."""
        return self.headings[0] if self.headings else self.name

    @property
    def in_point_unit(self) -> bool:
        """Whether its figures are in the unit of the results, and so are converted with them."""
        return self.kind in ("value", "uncertainty") and self.unit_of in (None, "value")


# The built-in columns are fields of `Row`. Their further headings, in all languages, are in the vocabulary.

ARTEFACT = Column(name="artefact", kind="text")
MONITOR = Column(name="monitor", kind="flag")
U_SHARED = Column(name="u_shared", kind="uncertainty")
REFERENCE_VALUE = Column(name="reference_value", kind="value", required=True)
REFERENCE_U = Column(name="reference_u", kind="uncertainty", required=True)

OF_ARTEFACTS = (ARTEFACT, MONITOR, U_SHARED)
"""The columns that `[artefacts]` uses."""
OF_OWN_REFERENCES = (REFERENCE_VALUE, REFERENCE_U)
"""The columns that give the value of each laboratory's own artefact."""
ON_DEMAND = (*OF_ARTEFACTS, *OF_OWN_REFERENCES)
"""Built-in columns that count only where `Source.columns` lists them. Elsewhere nothing in them is an error."""

BUILT_IN = (
    Column(name="point", kind="text"),
    Column(name="lab", kind="text", required=True),
    ARTEFACT,
    Column(name="date", kind="date"),
    Column(name="value", kind="value", required=True),
    Column(name="u", kind="uncertainty"),
    U_SHARED,
    REFERENCE_VALUE,
    REFERENCE_U,
    Column(name="dof", kind="number"),
    Column(name="in_reference", kind="flag"),
    Column(name="in_equivalence", kind="flag"),
    MONITOR,
    Column(name="linked_comparison", kind="text"),
    Column(name="method", kind="text"),
    Column(name="note", kind="text"),
)
"""In the order in which a table of results is written."""

AUXILIARY = (
    Column(name="U", kind="uncertainty"),
    Column(name="k", kind="number"),
    Column(name="unit", kind="text"),
    Column(name="sd", kind="uncertainty"),
    Column(name="n", kind="number"),
)
"""Columns that only go into a row's value and u, and are not kept."""

RESERVED_NAMES = frozenset(column.name for column in (*BUILT_IN, *AUXILIARY))


def extra_columns(columns: Iterable[Column]) -> tuple[Column, ...]:
    """The columns that are not built in, each name once. Their cells go into `Row.extra`."""
    by_name = {column.name: column for column in columns if column.name not in RESERVED_NAMES}
    return tuple(by_name.values())
