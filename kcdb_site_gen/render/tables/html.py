"""HTML tables with numbers aligned on the decimal point."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

from markupsafe import Markup, escape

from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.render.typography import minus


class Number(NamedTuple):
    text: str
    outside: bool = False
    """Marked as |D| > U."""
    inferred: bool = False

    @property
    def tail(self) -> float:
        """Its width after the units digit, in digits."""
        decimals = self.text.partition(".")[2]
        return len(decimals) + 0.5 if decimals else 0

    def html(self, tail: float, attributes: str = "") -> str:
        start, end = _cell(self, tail)
        return start + attributes + end


@lru_cache(maxsize=16_384)  # rounded figures recur, above all in a matrix
def _cell(number: Number, tail: float) -> tuple[str, str]:
    classes = "n" + " x" * number.outside + " inferred" * number.inferred
    padding = f' style="--p:{missing:g}"' if (missing := tail - number.tail) else ""
    return f'<td class="{classes}"{padding}', f">{minus(number.text)}</td>"


@dataclass(frozen=True)
class Section:
    """A heading across the table."""

    title: str


Cell = Number | str
_TAG = re.compile(r"<[^>]*>")
OUTSIDE = Markup("∗ |<i>D</i>| &gt; <i>U</i>, judged before rounding.")
INFERRED = Markup("† Rests on an inferred parameter.")


def optional(number: float | None, decimals: int, outside: bool = False) -> Cell:
    return "" if number is None else Number(fixed(number, decimals), outside)


def marks_note(outside: bool, inferred: bool) -> Markup:
    return Markup(" ").join([OUTSIDE] * outside + [INFERRED] * inferred)


def _visible(cell: str) -> int:
    return len(_TAG.sub("", cell) if isinstance(cell, Markup) else cell)


def _is_long(cell: str) -> bool:
    return len(cell) > 24 and _visible(cell) > 24


def _letters(cell: Cell) -> int:
    """Its least width, by which the style view fits a table to paper. Long text wraps."""
    if isinstance(cell, Number):
        return len(cell.text)
    return length if (length := _visible(cell)) <= 24 else 16


def table(label: str, heads: Sequence[str], rows: Sequence[Sequence[Cell] | Section], note: str = "") -> Markup:
    """The first cell heads its row. A column that is empty throughout is left out, and so is a table without rows."""
    if not rows:
        return Markup()
    body = [row for row in rows if not isinstance(row, Section)]
    columns = [i for i in range(len(heads)) if not i or any(row[i] != "" for row in body)]
    numbers = {i: [cell for row in body if isinstance(cell := row[i], Number)] for i in columns}
    tails = {i: max(cell.tail for cell in cells) for i, cells in numbers.items() if cells}
    letters = sum(max(_letters(cell) for cell in (*(row[i] for row in body), " " * 5)) + 3 for i in columns)
    parts = [f'<div class="scroll" role="group" aria-label="{escape(label)}" tabindex="0">']
    parts += [f'<table style="--letters:{letters}">']
    parts += ["<thead><tr>"]
    parts += ['<th scope="col"' + ' class="n"' * (i in tails) + f">{escape(heads[i])}</th>" for i in columns]
    parts += ["</tr></thead>\n<tbody>"]
    for number, row in enumerate(rows):
        if isinstance(row, Section):
            parts += ["</tbody><tbody>" * bool(number), '<tr class="section">']
            parts += [f'<th scope="rowgroup" colspan="{len(columns)}">{escape(row.title)}</th></tr>\n']
            continue
        parts += [f'<tr><th scope="row">{escape(row[0])}</th>']
        for i in columns[1:]:
            cell = row[i]
            if isinstance(cell, Number):
                parts.append(cell.html(tails[i]))
            else:
                parts.append(f'<td class="long">{escape(cell)}</td>' if _is_long(cell) else f"<td>{escape(cell)}</td>")
        parts += ["</tr>\n"]
    cells = [cell for column in numbers.values() for cell in column]
    marks = marks_note(any(c.outside for c in cells), any(c.inferred for c in cells))
    notes = Markup(" ").join(filter(None, [note, marks]))
    return Markup("".join(parts) + "</tbody></table></div>" + f'<p class="note">{notes}</p>' * bool(notes))
