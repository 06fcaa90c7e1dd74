"""The settings that say how to read a table. docs/tables.md explains each."""

import codecs
import re
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import Field, field_validator, model_validator

from kcdb_site_gen.model.problems import quoted
from kcdb_site_gen.model.settings import Label, Positive, Settings

FILE_NAME = "file"
"""In the place of a cell's address, this stands for the name of the file."""

_LETTERS, _NUMBER = r"\$?([A-Za-z]{1,3})", r"\$?([1-9][0-9]{0,6})"
_ADDRESS = re.compile(rf"(?:(.+)!)?{_LETTERS}{_NUMBER}")
_RANGE = re.compile(rf"{_LETTERS}(?:{_NUMBER})?:{_LETTERS}(?:{_NUMBER})?")
_COLUMN = re.compile(r"\$?([A-Za-z]{1,3}):\$?\1")


class CellAddress(NamedTuple):
    sheet: str
    """Empty for the sheet of the table."""
    row: int
    """From 1."""
    column: int
    """From 0."""


class CellRange(NamedTuple):
    """Rows count from 1 and columns from 0, and the last of each is included."""

    top: int
    bottom: int | None
    """None if the range runs to the end."""
    left: int
    right: int

    def has_row(self, number: int) -> bool:
        return self.top <= number and (self.bottom is None or number <= self.bottom)


def _index(letters: str) -> int:
    """0 for the column A, and 26 for AA."""
    number = 0
    for letter in letters.upper():
        number = 26 * number + ord(letter) - ord("A") + 1
    return number - 1


def cell_address(text: str) -> CellAddress:
    match = _ADDRESS.fullmatch(text.strip())
    if not match:
        raise ValueError(f'expected a cell such as "B3", or "{FILE_NAME}" for the file\'s name, found {quoted(text)}')
    sheet, letters, row = match.groups(default="")
    return CellAddress(sheet.strip("'"), int(row), _index(letters))


def cell_range(text: str) -> CellRange:
    match = _RANGE.fullmatch(text.replace(" ", ""))
    if not match:
        raise ValueError(f'expected a range such as "A6:F20", or "A6:F" to the last row, found {quoted(text)}')
    left, top, right, bottom = match.groups()
    cells = CellRange(int(top or 1), int(bottom) if bottom else None, _index(left), _index(right))
    if cells.right < cells.left or not cells.has_row(cells.top):
        raise ValueError(f"expected the top left cell first, and then the bottom right one, found {quoted(text)}")
    return cells


def column_indexes(text: str) -> list[int]:
    """The columns of a setting such as "E:E" or "C:C,D:D", from 0. Empty if the text is a heading."""
    matches = [_COLUMN.fullmatch(part.strip()) for part in text.split(",")]
    return [_index(match[1]) for match in matches if match] if all(matches) else []


class TableOptions(Settings):
    """What a table file does not say about itself."""

    sheet: Label | Annotated[list[Label], Field(min_length=1)] | None = None
    transposed: bool | None = None
    across: Literal["point", "lab", "artefact", "nothing"] | None = None
    encoding: str | None = None
    delimiter: Literal[",", ";", "\t", "|", " "] | None = None
    decimal: Literal[".", ","] | None = None
    date_order: Literal["dmy", "mdy", "ymd"] | None = None
    uncertainty: Literal["standard", "expanded", "readings"] | None = None
    k: Positive | None = None
    relative: Literal["%", "ppm", "1"] | None = None
    columns: dict[str, str | list[str]] = Field(default_factory=dict)
    """By the name of a built-in column or of a plugin's, so only the reader can check the names."""
    range: str | None = None
    cells: dict[str, str] = Field(default_factory=dict)
    quantity: str | None = None
    """Which of a certificate's quantities is the result."""

    @field_validator("encoding")
    @classmethod
    def _known(cls, name: str) -> str:
        try:
            "a".encode(codecs.lookup(name).name)
        except (LookupError, ValueError):
            raise ValueError(f'unknown encoding {quoted(name)}; try "cp1252" or "utf-8"') from None
        return name

    @field_validator("range")
    @classmethod
    def _is_range(cls, text: str | None) -> str | None:
        if text is not None:
            cell_range(text)
        return text

    @field_validator("cells")
    @classmethod
    def _are_cells(cls, cells: dict[str, str]) -> dict[str, str]:
        for text in cells.values():
            if text != FILE_NAME:
                cell_address(text)
        return cells

    @model_validator(mode="after")
    def _one_place_for_each_column(self) -> Self:
        for name, headings in self.columns.items():
            is_several = isinstance(headings, list) or len(column_indexes(headings)) > 1
            if is_several and not self.may_be_several(name):
                raise ValueError(
                    'only a point can be made of several columns, or a value under uncertainty = "readings"; '
                    f'give one heading for "{name}"'
                )
            if headings and name in self.cells:
                raise ValueError(f'"{name}" is in both "columns" and "cells"; keep one')
        if self.uncertainty == "readings" and (self.k or {"u", "U", "k"} & {*self.columns, *self.cells}):
            raise ValueError('under uncertainty = "readings" their scatter gives u, so there is no "u", "U" or "k"')
        return self

    def may_be_several(self, name: str) -> bool:
        """Whether `columns` may give several columns for this name."""
        return name == "point" or (name == "value" and self.uncertainty == "readings")

    def entries(self, name: str) -> list[str]:
        """The headings or letters that `columns` gives for a name."""
        headings = self.columns.get(name, [])
        return [headings] if isinstance(headings, str) else headings

    def indexes(self, name: str) -> list[int]:
        """The columns that `columns` gives by their letters for a name, from 0."""
        return [index for entry in self.entries(name) for index in column_indexes(entry)]
