"""The settings that say how to read a table. docs/tables.md explains each."""

import codecs
from typing import Literal

from pydantic import Field, field_validator

from kcdb_site_gen.model.problems import quoted
from kcdb_site_gen.model.settings import Label, Positive, Settings

Role = Literal[
    "lab", "value", "u", "U", "k", "date", "in_reference", "in_equivalence", "dof", "point", "unit",
    "linked_comparison", "method", "note", "artefact", "monitor", "u_shared", "reference_value", "reference_u",
]  # fmt: skip


class TableOptions(Settings):
    """What a table file does not say about itself."""

    sheet: Label | None = None
    encoding: str | None = None
    delimiter: Literal[",", ";", "\t", "|", " "] | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    uncertainty: Literal["standard", "expanded"] | None = None
    k: Positive | None = None
    relative: Literal["%", "ppm", "1"] | None = None
    columns: dict[Role, str] = Field(default_factory=dict)

    @field_validator("encoding")
    @classmethod
    def _known(cls, name: str) -> str:
        try:
            "a".encode(codecs.lookup(name).name)
        except (LookupError, ValueError):
            raise ValueError(f'unknown encoding {quoted(name)}; try "cp1252" or "utf-8"') from None
        return name
