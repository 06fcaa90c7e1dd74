"""Text that knows its styles, so that each format can set variables in italics and link what it can."""

from collections.abc import Iterable, Sequence
from functools import lru_cache
from typing import Literal, NamedTuple, Self

from kcdb_site_gen.render.typography import over

_INDICES = ("i", "j", "ij")
"""Subscripts that are variables themselves."""


class Span(NamedTuple):
    """A stretch of text in one style. A format leaves out what it cannot show."""

    text: str
    italic: bool = False
    bold: bool = False
    script: Literal["", "sub", "sup"] = ""
    code: bool = False
    struck: bool = False
    unbroken: bool = False
    """No line may break within it."""
    address: str = ""
    """Where it leads: a whole URL, or an address relative to the comparison's main page."""
    lab: bool = False
    """The text is a laboratory's name, which leads to that laboratory's page."""
    mentions_labs: bool = False
    """The text is a sentence, in which the acronyms of laboratories lead to their pages."""
    meaning: str = ""
    """What the text stands for, if it is an acronym."""
    target: str = ""
    """The anchor in the report that it refers to, as a citation or a cross-reference does."""
    mathml: str = ""
    """The formula that it is. `text` is then the formula's LaTeX."""
    image: str = ""
    """The address of the picture that it is. `text` then describes the picture."""


class Text(str):
    """A plain string, with its styles in `spans`.

    `+` and `joined` keep the styles. An f-string and the methods of `str` give the plain text.
    """

    spans: tuple[Span, ...]

    def __new__(cls, *parts: str | Span) -> Self:
        spans: list[Span] = []
        for part in parts:
            spans += [part] if isinstance(part, Span) else spans_of(part)
        text = super().__new__(cls, "".join([span.text for span in spans]))
        text.spans = tuple(spans)
        return text

    @property
    def text(self) -> str:
        """The plain string, so that a heading can be read as a cell is."""
        return str(self)

    def __add__(self, other: str) -> "Text":
        return Text(self, other)

    def __radd__(self, other: str) -> "Text":
        return Text(other, self)


_NOTHING = Text()


def spans_of(text: str) -> tuple[Span, ...]:
    """The spans of any string. One without styles is a single span."""
    if isinstance(text, Text):
        return text.spans
    return (Span(text),) if text else ()


def joined(parts: Iterable[str], separator: str = " ") -> Text:
    """The parts that are not empty, with the separator between them."""
    pieces: list[str] = []
    for part in filter(None, parts):
        pieces += [separator, part]
    return Text(*pieces[1:])


def listed(parts: Sequence[str]) -> Text:
    """As in "A, B and C"."""
    return joined([joined(parts[:-1], ", "), *parts[-1:]], " and ")


def filled(template: str, *parts: str) -> Text:
    """The template with each {} replaced by the next part, whose styles are kept."""
    first, *rest = template.split("{}")
    return Text(first, *(piece for pair in zip(parts, rest, strict=True) for piece in pair))


def italic(text: str) -> Text:
    return Text(*(span._replace(italic=True) for span in spans_of(text)))


def bold(text: str) -> Text:
    return Text(*(span._replace(bold=True) for span in spans_of(text)))


def code(text: str) -> Text:
    return Text(Span(text, code=True))


def link(text: str, address: str) -> Text:
    return Text(*(span._replace(address=address) for span in spans_of(text)))


@lru_cache(maxsize=4096)
def lab_name(name: str) -> Text:
    return Text(Span(name, lab=True))


def mentioning_labs(sentence: str) -> Text:
    return Text(*(span._replace(mentions_labs=True) for span in spans_of(sentence))) if sentence else _NOTHING


def unbroken(text: str) -> Text:
    return Text(*(span._replace(unbroken=True) for span in spans_of(text)))


def per(unit: str) -> Text:
    """The " / unit" that ends a heading. A line may break before a compound unit, and never within it."""
    stroke_and_unit = over("", unit).replace(" ", "\xa0")
    if "(" in stroke_and_unit:
        return stroke_and_unit[:3] + unbroken(stroke_and_unit[3:])
    return Text(stroke_and_unit)


@lru_cache(maxsize=1024)
def symbol(name: str, unit: str = "") -> Text:
    """A variable such as `D_ij` in italics, over its unit if it has one. A subscript that is a word stays upright."""
    letter, _, subscripts = name.partition("_")
    indices = [Text(Span(index, italic=index in _INDICES, script="sub")) for index in subscripts.split(",")]
    return Text(italic(letter), joined(indices, Text(Span(",", script="sub"))), per(unit))
