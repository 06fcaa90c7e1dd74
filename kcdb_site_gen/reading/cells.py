"""A table's cells are text. Those of a workbook may carry what else the spreadsheet shows, or hides."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.problems import ContentError, quoted

Line = tuple[int, list[str]]
"""A row's number, from 1, and its cells."""

BLANK = {"", "-", "–", "—", "n/a", "na", "n.a."}
"""What people put in a cell that has no entry, in lower case."""
ERROR = re.compile(r"#(?:DIV/0!|N/A|NAME\?|NULL!|NUM!|REF!|VALUE!|SPILL!|CALC!|NV|WERT!|BEZUG!|VALEUR!)|Err:\d{3}")
_INVISIBLE = re.compile("[\u200b\u200e\u200f\u2060\xad]")
_LATEX_ACCENT = re.compile(r"\\([\"'`^~])(?:\{(\w)\}|(\w))")
_ACCENTS = {'"': "\u0308", "'": "\u0301", "`": "\u0300", "^": "\u0302", "~": "\u0303"}


class SourceCell(str):
    """The text of a cell, with what else is known about the cell."""

    unseen = ""
    """Why a reader of the sheet would not count the cell, as in "is struck out"."""
    span = 1
    """The number of columns over which the cell is merged."""
    name = ""
    """A number as it is shown, where that differs from its value, as 007 does."""
    remark = ""
    """Words that the number format adds, other than a known unit."""
    scale = 0
    """The power of ten by which the number format multiplies the stored number: 2 for a percentage."""
    date_offset = 0
    """The days to add if the number is a date, in a workbook that does not count its days from 1900."""
    role = ""
    """For a heading, the role that a setting gives to its column by the column's letter."""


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
    """A copy of a cell with further marks, or with another text."""
    kind = type(cell) if isinstance(cell, SourceCell) else SourceCell
    copy = kind(cell if text is None else text)
    vars(copy).update(getattr(cell, "__dict__", {}) | marks)
    return copy


def clean(cell: str) -> str:
    """The cell without invisible characters, runs of spaces, and the apostrophe that marks text as no formula."""
    if isinstance(cell, Native):
        return cell
    text = " ".join(cell.split())
    if not text.isascii():
        text = _INVISIBLE.sub("", text).strip()
    if text.startswith("'") and text.lstrip("'").startswith(("=", "+", "-", "@")):
        text = text[1:]
    return marked(cell, text) if isinstance(cell, SourceCell) else text


def at(cells: Sequence[str], index: int) -> str:
    """The cell of a row in a column. A row may end before its table does."""
    return cells[index] if index < len(cells) else ""


def is_blank(cell: str) -> bool:
    return cell.casefold() in BLANK


def shown(cell: str) -> str:
    """The cell as its sheet shows it, for use as a name."""
    return str(getattr(cell, "name", "") or cell)


def span(cell: str) -> int:
    return getattr(cell, "span", 1)


def is_faulty(cell: str) -> bool:
    """Whether the cell holds an error value, or a formula that was never calculated."""
    return isinstance(cell, Uncalculated) or bool(ERROR.fullmatch(cell))


def require_sound(cell: str) -> str:
    if isinstance(cell, Uncalculated):
        raise ContentError(RECALCULATE)
    if ERROR.fullmatch(cell):
        raise ContentError(f"found the error value {quoted(cell)}; mend its formula")
    return cell


def described(cell: str) -> str:
    """The cell for the end of a message such as "expected a number, found …"."""
    return quoted(cell) if cell else "an empty cell"


def laboratory_name(cell: str) -> str:
    """The name in a cell, in its one Unicode form. The BIPM's tables write accents in LaTeX."""
    name = shown(require_sound(cell))
    if not name.isascii() or "\\" in name:
        name = _LATEX_ACCENT.sub(lambda match: (match[2] or match[3]) + _ACCENTS[match[1]], name)
        name = unicodedata.normalize("NFC", name)
    if not name or len(name) > limits.NAME_LENGTH or not name.isprintable():
        raise ContentError(f"expected a name of up to {limits.NAME_LENGTH} characters, found {described(name)}")
    return name


def letters(index: int) -> str:
    """A column's name in a spreadsheet: A for 0, and AA for 26."""
    before = letters(index // 26 - 1) if index >= 26 else ""
    return before + chr(ord("A") + index % 26)
