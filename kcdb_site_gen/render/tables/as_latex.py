"""Styled text and tables as LaTeX, for the packages booktabs and longtable."""

import re
from functools import lru_cache
from itertools import groupby

from pylatexenc.latexencode import unicode_to_latex

from kcdb_site_gen.render.tables.table import Cell, Table
from kcdb_site_gen.render.text import Span, spans_of

_GREEK = {"τ": r"\tau", "χ": r"\chi", "ν": r"\nu"}
_EXPONENT = re.compile("([⁻⁰¹²³⁴-⁹]+)")
"""pdfLaTeX knows few of these raised characters."""
_LOWERED = str.maketrans("⁻⁰¹²³⁴⁵⁶⁷⁸⁹", "-0123456789")
_WORDS = re.compile(r"[A-Za-z ]*")


@lru_cache(maxsize=4096)
def escaped(text: str) -> str:
    """In braces, so that a name starting with [ or * is no argument of the line break before it."""
    latex = ""
    for index, piece in enumerate(_EXPONENT.split(text)):
        if index % 2:
            latex += f"$^{{{piece.translate(_LOWERED)}}}$"
        else:
            latex += unicode_to_latex(piece, unknown_char_policy="keep", unknown_char_warning=False)
    return "{" + latex.replace("|", r"\textbar{}").replace("--", "-{}-") + "}"


def _letters(span: Span) -> str:
    if span.text.isascii() and span.text.isalnum():
        return span.text if span.italic else rf"\mathrm{{{span.text}}}"
    return _GREEK.get(span.text) or rf"\mbox{escaped(span.text)}"


def _mathematics(spans: list[Span]) -> str:
    latex = ""
    for script, group in groupby(spans, lambda span: span.script):
        neighbours = list(group)
        letters = "".join(map(_letters, neighbours))
        if not script:
            latex += letters
        elif len(neighbours) == 1 and len(neighbours[0].text) == 1:
            latex += f"_{letters}"
        else:
            latex += f"_{{{letters}}}"
    return f"${latex}$"


def _is_mathematics(span: Span) -> bool:
    """A variable, or its subscript."""
    return span.script == "sub" or (span.italic and len(span.text) == 1)


@lru_cache(maxsize=4096)
def _inline(spans: tuple[Span, ...]) -> str:
    parts = []
    for is_mathematics, group in groupby(spans, _is_mathematics):
        neighbours = list(group)
        text = "".join(span.text for span in neighbours)
        if is_mathematics:
            parts.append(_mathematics(neighbours))
        elif _WORDS.fullmatch(text) and not neighbours[0].lab:
            parts.append(text)
        else:
            parts.append(escaped(text.replace("\xa0/\xa0", " / ")))
    return "".join(parts)


def inline(text: str) -> str:
    """Variables become mathematics, and other styles are left out."""
    return _inline(spans_of(text))


def _cell(cell: Cell) -> str:
    return f"${cell.digits}$" if cell.digits else inline(cell.text)


def table_latex(table: Table, caption: str) -> str:
    """`caption` is LaTeX already. The headings are repeated on each page."""
    alignments = "".join("r" if numeric or (i and table.spanning) else "l" for i, numeric in enumerate(table.numeric))
    lines = [rf"\begin{{longtable}}{{{alignments}}}", rf"\caption{{{caption}}} \\", r"\toprule"]
    if table.spanning:
        titles = (
            rf"\multicolumn{{{width}}}{{c}}{escaped(text)}" if text else " & " * (width - 1)
            for text, width in table.spanning
        )
        lines.append(" & ".join(titles) + r" \\")
    lines += [" & ".join(map(inline, table.headings)) + r" \\", r"\midrule", r"\endhead"]
    for index, row in enumerate(table.rows):
        if index in table.sections:
            lines.append(rf"\multicolumn{{{len(row)}}}{{l}}{{\textbf{escaped(table.sections[index])}}} \\")
        lines.append(" & ".join(map(_cell, row)) + r" \\")
    return "\n".join([*lines, r"\bottomrule", r"\end{longtable}", "", ""])
