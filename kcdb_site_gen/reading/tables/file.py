"""A file of tables, with what is wanted from it. Every step of the reading gets this."""

from collections.abc import Iterable
from functools import cached_property

from kcdb_site_gen.model.columns import (
    AUXILIARY,
    BUILT_IN,
    ON_DEMAND,
    REFERENCE_U,
    REFERENCE_VALUE,
    Column,
    extra_columns,
)
from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, Log, suggest
from kcdb_site_gen.reading.tables.headings.roles import Recognizer

_ON_DEMAND = {column.name for column in ON_DEMAND}


class TableFile:
    def __init__(self, source: Source, all_words: bool = False) -> None:
        """Without `all_words`, headings are recognized by the first words of the vocabulary alone."""
        self.source, self.options = source, source.options
        self.log = Log()
        """The log joins the source's once it is settled with which words the file is read."""
        self.extra_columns = extra_columns(source.columns)
        """The columns that plugins and estimators declare."""
        self.declared = {column.name: column for column in (*BUILT_IN, *AUXILIARY, *self.extra_columns)}
        self.recognizer = Recognizer(source.options, self.extra_columns, all_words)
        self._asked_for = {*source.needs, *(column.name for column in source.columns)}

    def uses(self, role: str) -> bool:
        """Whether the comparison uses a column. In one that it does not use, nothing is an error."""
        return role in self._asked_for or role not in _ON_DEMAND

    def bears_on_figures(self, role: str) -> bool:
        return self.uses(role) and role not in ("note", "method")

    def is_optional(self, role: str | None) -> bool:
        """Whether a role is that of a column that only some comparisons have."""
        return role in _ON_DEMAND or self.is_extra(role)

    def is_extra(self, role: str | None) -> bool:
        """Whether a role is that of a column that a plugin or an estimator declares."""
        return any(role == column.name for column in self.extra_columns)

    @cached_property
    def required(self) -> list[str]:
        """The names of the columns without which a table is refused."""
        return [name for name, column in self.declared.items() if column.required and self.uses(name)]

    def owner_of(self, name: str) -> str:
        """The column whose uncertainties a column holds, if that is not the column of values."""
        if name == REFERENCE_U.name:
            return REFERENCE_VALUE.name
        column = self.declared[name]
        return column.unit_of if column.kind == "uncertainty" and column.unit_of and column.unit_of != "value" else ""

    @cached_property
    def further_figures(self) -> list[Column]:
        """The columns of figures beside the result, each after the column whose unit it has."""
        columns = [c for c in (*ON_DEMAND, *self.extra_columns) if c.kind in ("value", "uncertainty", "number")]
        return sorted(columns, key=lambda column: (bool(column.unit_of), column.kind == "uncertainty"))

    def of_kind(self, *kinds: str) -> list[Column]:
        return [column for column in self.declared.values() if column.kind in kinds]

    def require_known_settings(self) -> None:
        """The settings alone cannot tell a misspelt name from that of a plugin's column."""
        for setting, names in (("columns", self.options.columns), ("cells", self.options.cells)):
            self._require_known(setting, names)
        for column in self.extra_columns:
            owner = self.declared.get(column.unit_of or "value")
            if owner is None or owner.kind not in ("value", "number"):
                raise ContentError(f'column "{column.name}": "unit_of" needs the name of a column of numbers')

    def _require_known(self, setting: str, names: Iterable[str]) -> None:
        for name in names:
            if name not in self.declared:
                message = f'key "{setting}.{name}": no such column is declared{suggest(name, self.declared)}'
                raise ContentError(message, self.source.name)
            if name in ("sd", "n") and not self.recognizer.has_readings:
                raise ContentError(f'key "{setting}.{name}": this needs uncertainty = "readings"', self.source.name)
