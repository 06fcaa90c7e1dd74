"""The settings that say how to read a table. docs/tables.md explains each."""

import codecs
from typing import Annotated, Literal

from pydantic import Field, field_validator

from kcdb_site_gen.model.problems import quoted
from kcdb_site_gen.model.settings import Label, Positive, Settings

Role = Literal[
    "lab", "value", "u", "U", "k", "date", "in_reference", "in_equivalence", "dof", "point", "unit",
    "linked_comparison", "method", "note", "artefact", "monitor", "u_shared", "reference_value", "reference_u",
]  # fmt: skip


class TableOptions(Settings):
    """What a table file does not say about itself."""

    sheet: Label | Annotated[list[Label], Field(min_length=1)] | None = None
    transposed: bool | None = None
    across: Literal["point", "lab", "artefact", "nothing"] | None = None
    encoding: str | None = None
    delimiter: Literal[",", ";", "\t", "|", " "] | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    uncertainty: Literal["standard", "expanded"] | None = None
    k: Positive | None = None
    relative: Literal["%", "ppm", "1"] | None = None
    columns: dict[Role, str | list[str]] = Field(default_factory=dict)

    @field_validator("encoding")
    @classmethod
    def _known(cls, name: str) -> str:
        try:
            "a".encode(codecs.lookup(name).name)
        except (LookupError, ValueError):
            raise ValueError(f'unknown encoding {quoted(name)}; try "cp1252" or "utf-8"') from None
        return name

    @field_validator("columns")
    @classmethod
    def _one_heading(cls, columns: dict[Role, str | list[str]]) -> dict[Role, str | list[str]]:
        for role in (role for role, names in columns.items() if role != "point" and isinstance(names, list)):
            raise ValueError(f'only a point can be made of several columns; give one heading for "{role}"')
        return columns
