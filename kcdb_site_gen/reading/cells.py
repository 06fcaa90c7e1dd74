"""A table's cells are text. Those of a workbook may carry what else the spreadsheet shows, or hides."""

import re
from collections.abc import Sequence
from typing import Any

from kcdb_site_gen.model.problems import ContentError, quoted

Line = tuple[int, list[str]]
"""A row's number, from 1, and its cells."""

BLANK = {"", "-", "–", "—", "n/a", "na", "n.a."}
ERROR = re.compile(r"#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|NV|WERT!|BEZUG!|VALEUR!)|Err:\d{3}")


class SourceCell(str):
    unseen = ""
    """Why a reader of the sheet would not count it, as in "is struck out"."""
    span = 1
    """The number of columns over which it is merged."""
    name = ""
    """A number as it is shown, where that differs, as 007 does."""
    remark = ""
    """Words that the number format adds, other than a known unit."""


class Native(SourceCell):
    """A numeric cell, written with a decimal point whatever the table's text cells use."""


class Uncalculated(SourceCell):
    """A formula whose result is not in the file."""


UNCALCULATED = Uncalculated("=…")
RECALCULATE = (
    "a formula was never calculated; open the file in a spreadsheet program, recalculate it "
    "(Ctrl+Alt+F9 in Excel, Ctrl+Shift+F9 in LibreOffice) and save it"
)


def marked(cell: str, text: str | None = None, **marks: Any) -> SourceCell:
    """A copy with further marks, or with another text."""
    copy = (type(cell) if isinstance(cell, SourceCell) else SourceCell)(cell if text is None else text)
    vars(copy).update(getattr(cell, "__dict__", {}) | marks)
    return copy


def clean(cell: str) -> str:
    """Without invisible characters, runs of spaces, and the apostrophe that keeps text from being a formula."""
    if isinstance(cell, Native):
        return cell
    text = " ".join(cell.split())
    if not text.isascii():
        text = re.sub("[\u200b\u200e\u200f\u2060\xad]", "", text).strip()
    text = text[1:] if text.startswith("'") and text.lstrip("'").startswith(("=", "+", "-", "@")) else text
    return marked(cell, text) if isinstance(cell, SourceCell) else text


def at(cells: Sequence[str], index: int) -> str:
    return cells[index] if index < len(cells) else ""


def shown(cell: str) -> str:
    """The cell as a name."""
    return str(getattr(cell, "name", "") or cell)


def span(cell: str) -> int:
    return getattr(cell, "span", 1)


def is_faulty(cell: str) -> bool:
    return isinstance(cell, Uncalculated) or bool(ERROR.fullmatch(cell))


def require_sound(cell: str) -> str:
    if isinstance(cell, Uncalculated):
        raise ContentError(RECALCULATE)
    if ERROR.fullmatch(cell):
        raise ContentError(f"found the error value {quoted(cell)}; mend its formula")
    return cell


def letters(index: int) -> str:
    """A column's name in a spreadsheet: A for 0."""
    return (letters(index // 26 - 1) if index >= 26 else "") + chr(65 + index % 26)
