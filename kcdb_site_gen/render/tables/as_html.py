"""Styled text and tables as HTML, with numbers aligned on the decimal point."""

from collections.abc import Iterator, Sequence
from functools import lru_cache
from itertools import groupby

from markupsafe import Markup, escape

from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.tables.table import Cell, Matrix, Table
from kcdb_site_gen.render.text import Span, Text

_LONG = 24
"""A cell with more letters than this may wrap."""


def _span(span: Span, linker: Linker | None) -> str:
    """Without its address and its script, which it may share with its neighbours."""
    html: str
    if span.mathml:
        html = span.mathml
    elif span.image:
        html = f'<img src="{escape(span.image)}" alt="{escape(span.text)}" />'
    elif linker and span.lab:
        html = linker.lab(span.text)
    elif linker and span.mentions_labs and not _address(span):
        html = linker.text(span.text)
    else:
        html = escape(span.text)
    if span.meaning:
        html = f'<abbr title="{escape(span.meaning)}">{html}</abbr>'
    for tag, wanted in (("code", span.code), ("i", span.italic), ("b", span.bold), ("s", span.struck)):
        if wanted:
            html = f"<{tag}>{html}</{tag}>"
    return str(html)


def _address(span: Span) -> str:
    return f"report.html#{span.target}" if span.target else span.address


def _scripts(spans: Sequence[Span], linker: Linker | None) -> str:
    parts = []
    for script, neighbours in groupby(spans, lambda span: span.script):
        html = "".join(_span(span, linker) for span in neighbours)
        parts.append(f"<{script}>{html}</{script}>" if script else html)
    return "".join(parts)


@lru_cache(maxsize=4096)  # headings and names recur
def _inline(spans: tuple[Span, ...], linker: Linker | None) -> Markup:
    parts: list[str] = []
    for (address, unbroken), neighbours in groupby(spans, lambda span: (_address(span), span.unbroken)):
        html = _scripts(list(neighbours), linker)
        whole = ' class="whole"' if unbroken else ""
        if address:
            html = f'<a{whole} href="{escape(address)}">{html}</a>'
        elif unbroken:
            # After a no-break space, as before a compound unit, paper may still need a place to break the line.
            chance = "<wbr>" if parts and parts[-1].endswith("\xa0") else ""
            html = f"{chance}<span{whole}>{html}</span>"
        parts.append(html)
    return Markup("".join(parts))


def inline(text: str, linker: Linker | None = None) -> Markup:
    """With a linker, the names of laboratories lead to their pages."""
    if not isinstance(text, Text):
        return escape(text)
    # Without the linker, a heading is the same in every comparison, and so is found in the cache.
    names_labs = any(span.lab or span.mentions_labs for span in text.spans)
    return _inline(text.spans, linker if names_labs else None)


@lru_cache(maxsize=16_384)  # Rounded figures recur, above all in a matrix.
def _tail(digits: str) -> float:
    """A number's width after its units digit, in digits."""
    decimals = digits.partition(".")[2]
    return len(decimals) + 0.5 if decimals else 0


def _longest_tail(column: Sequence[Cell]) -> float:
    return max(map(_tail, {cell.digits for cell in column}))


def _id(cell: Cell) -> str:
    return f' id="{cell.anchor}"' if cell.anchor else ""


def _number(cell: Cell, longest_tail: float, attributes: str = "") -> str:
    """Padded on the right, so that its decimal point stands under that of the number with the longest tail."""
    classes = "n x" if cell.outside else "n"
    if cell.inferred:
        classes += " inferred"
    missing = longest_tail - _tail(cell.digits)
    padding = f' style="--p:{missing:g}"' if missing else ""
    return f'<td class="{classes}"{padding}{attributes}>{cell.text.replace("<", "&lt;")}</td>'


def _letters(heading: str, column: Sequence[Cell]) -> int:
    """A column's least width, by which the style sheet fits a table to paper. Long text and headings wrap."""
    words = heading.replace("/\xa0(", "/ (").split(" ")
    cells = (len(cell.text) if cell.digits or len(cell.text) <= _LONG else 16 for cell in column)
    return max(5, *map(len, words), *cells)


def _head(table: Table, linker: Linker | None) -> Iterator[str]:
    if table.spanning:
        yield '<tr class="spanning">'
        for text, width in table.spanning:
            if text:
                yield f'<th scope="colgroup" colspan="{width}">{inline(text, linker)}</th>'
            else:
                yield f'<td colspan="{width}"></td>'
        yield "</tr>\n"
    yield "<tr>"
    for heading, numeric in zip(table.headings, table.numeric, strict=True):
        alignment = ' class="n"' if numeric else ""
        yield f'<th scope="col"{alignment}>{inline(heading, linker)}</th>'
    yield "</tr>"


def _body(table: Table, linker: Linker | None, anchors: bool, labelled: bool) -> Iterator[str]:
    tails = [_longest_tail(column) for column in zip(*table.rows, strict=True)]
    labels = [f' data-label="{escape(heading)}"' if labelled else "" for heading in table.full_headings]
    for index, row in enumerate(table.rows):
        if index in table.sections:
            if index:
                yield "</tbody><tbody>"
            title = inline(table.sections[index], linker)
            yield f'<tr class="section"><th scope="rowgroup" colspan="{len(row)}">{title}</th></tr>\n'
        yield f'<tr{_id(row[0]) if anchors else ""}><th scope="row">{inline(row[0].text, linker)}</th>'
        for cell, longest_tail, label in zip(row[1:], tails[1:], labels[1:], strict=True):
            if cell.digits:
                yield _number(cell, longest_tail, label)
            elif len(cell.text) > _LONG:
                yield f'<td class="long"{label}>{inline(cell.text, linker)}</td>'
            elif cell.text:
                yield f"<td{label}>{inline(cell.text, linker)}</td>"
            else:
                yield "<td></td>"
        yield "</tr>\n"


def _ordinary(table: Table, linker: Linker | None, anchors: bool, labelled: bool) -> Iterator[str]:
    letters = sum(_letters(heading, column) + 3 for heading, *column in zip(table.headings, *table.rows, strict=True))
    yield f'<div class="scroll" role="group" aria-label="{escape(table.caption)}" tabindex="0">'
    yield f'<table style="--letters:{letters}"><thead>'
    yield from _head(table, linker)
    yield "</thead>\n<tbody>"
    yield from _body(table, linker, anchors, labelled)


def _matrix_parts(matrix: Matrix, linker: Linker | None, anchors: bool) -> Iterator[str]:
    """Its headings stay in view, and each D is aligned as the U beside it."""
    names, *figures = zip(*matrix.rows, strict=True)
    titles = [heading.text for heading in matrix.spanning[1:]]
    tails = [_longest_tail(column) for column in figures[1::2]]
    widths = [2 * max(len(cell.text) for cell in column) + 4.5 for column in figures[::2]]
    letters = sum(max(width, 1.2 * len(title) + 2) for width, title in zip(widths, titles, strict=True))
    starts = [' class="group"' if i in matrix.group_starts else "" for i in range(len(names))]

    yield f'<div class="scroll matrix" role="group" aria-label="{escape(matrix.caption)}" tabindex="0">'
    yield f'<table style="--letters:{round(letters) + max(len(name.text) for name in names) + 5}">'
    yield '<colgroup></colgroup><colgroup span="2" class="own"></colgroup>'
    yield '<colgroup span="2"></colgroup>' * len(names)
    yield f'<thead><tr><th scope="col" rowspan="2">{inline(matrix.headings[0])}</th>'
    for title, start in zip(titles, ["", *starts], strict=True):
        yield f'<th scope="colgroup" colspan="2"{start}>{inline(title, linker)}</th>'
    yield "</tr>\n<tr>"
    yield from (f'<th scope="col">{inline(heading)}</th>' for heading in matrix.headings[1:])
    yield "</tr></thead>\n<tbody>"
    for row, start in zip(matrix.rows, starts, strict=True):
        yield f'<tr{start}><th scope="row">{inline(row[0].text, linker)}</th>'
        for D, U, longest_tail in zip(row[1::2], row[2::2], tails, strict=True):
            if D.digits:
                yield _number(D, longest_tail, _id(D) if anchors else "") + _number(U, longest_tail)
            else:
                yield '<td class="self"></td><td class="self"></td>'
        yield "</tr>\n"


@lru_cache(maxsize=1)  # The report has the matrix of the matrix page again.
def _matrix(matrix: Matrix, linker: Linker | None, anchors: bool) -> str:
    return "".join(_matrix_parts(matrix, linker, anchors))


def table_html(table: Table, linker: Linker | None = None, anchors: bool = False, labelled: bool = False) -> Markup:
    """The table and its note; nothing if it has no rows. The caption is only its name for screen readers.

    With `anchors`, rows and cells get their addresses, which a page may have only once.
    With `labelled`, each cell carries its heading, for a narrow screen that shows the rows as blocks.
    """
    if not table:
        return Markup()
    if isinstance(table, Matrix):
        html = _matrix(table, linker, anchors)
    else:
        html = "".join(_ordinary(table, linker, anchors, labelled))
    note = f'<p class="note">{inline(table.note, linker)}</p>' if table.note else ""
    return Markup(f"{html}</tbody></table></div>{note}")


def shown(value: object, linker: Linker | None) -> object:
    """What a template prints for a value: a table or styled text as HTML, and anything else as it is."""
    if isinstance(value, Table):
        return table_html(value, linker, anchors=True)
    return inline(value, linker) if isinstance(value, Text) else value
