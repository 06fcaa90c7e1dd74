"""The acronyms of methods, such as 4P-PP-MX-NA-GR-CO, which plugins spell out."""

import re
from collections.abc import Iterator, Mapping

from kcdb_site_gen.render.tables.table import Table, tabulate
from kcdb_site_gen.render.text import Span, Text, spans_of

_WORD = re.compile(r"([^\s;,()]*[^\s;,().])")


def _explained(span: Span, methods: Mapping[str, str]) -> Iterator[Span]:
    pieces = [] if span.mathml or span.image else _WORD.split(span.text)
    if not any(piece in methods for piece in pieces):
        yield span
        return
    for piece in filter(None, pieces):
        yield span._replace(text=piece, meaning=methods.get(piece, ""))


def with_meanings(text: str, methods: Mapping[str, str]) -> str:
    """The text, in which each acronym has its meaning."""
    if not text or not methods:
        return text
    return Text(*(piece for span in spans_of(text) for piece in _explained(span, methods)))


def acronyms(methods: Mapping[str, str]) -> Table:
    return tabulate("Method acronyms", ["Acronym", "Meaning"], [list(entry) for entry in methods.items()])
