"""Styled text as Word's runs, with its links, cross-references, formulas and footnotes."""

import base64
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from itertools import groupby
from typing import Any
from urllib.parse import unquote

from docx.opc.constants import RELATIONSHIP_TYPE

from kcdb_site_gen.api import Span, Text

from .equations import Unconvertible, omml
from .markup import Bookmarks, field, run
from .pictures import Pictures, UnreadablePicture
from .styles import DocumentStyles

_WEB = ("http://", "https://", "mailto:")
_SCRIPTS = {"sub": "subscript", "sup": "superscript"}


def _embedded(address: str) -> bytes | None:
    """The picture that an address such as data:image/png;base64,… holds."""
    kind, _, content = address.partition(",")
    if not (kind.startswith("data:") and kind.endswith(";base64")):
        return None
    try:
        return base64.b64decode(unquote(content))
    except ValueError:
        return b""


@dataclass(frozen=True)
class RunWriter:
    part: Any
    """The part of the file that the runs go into, which owns their links and pictures."""
    styles: DocumentStyles
    bookmarks: Bookmarks
    pictures: Pictures
    images: Mapping[str, bytes]
    headings: frozenset[str]
    """The anchors that a link such as [see below](#results) can lead to."""
    warn: Callable[[str], None]
    footnote: Callable[[str], str | None]
    """Gives the run that refers to the footnote with this anchor; None if there is no such footnote."""

    def text(self, text: str, bold: bool = False) -> str:
        """`text` is a Text, or a plain string."""
        if not isinstance(text, Text):
            return run(text, "<w:b/>" if bold else "") if text else ""
        spans = [span._replace(bold=True) for span in text.spans] if bold else text.spans
        return "".join(self._link(address, list(same)) for address, same in groupby(spans, lambda span: span.address))

    def _link(self, address: str, spans: list[Span]) -> str:
        """A link to another page of the site is plain text, since the document travels without the site."""
        anchor = unquote(address.removeprefix("report.html").removeprefix("#"))
        if address.lower().startswith(_WEB):
            destination = f'r:id="{self.part.relate_to(address, RELATIONSHIP_TYPE.HYPERLINK, is_external=True)}"'
        elif "#" in address and anchor in self.headings:
            destination = f'w:anchor="{self.bookmarks.name("_Toc", anchor)}"'
        else:
            return "".join(self._span(span) for span in spans)
        return f"<w:hyperlink {destination}>{''.join(self._span(span, 'Hyperlink') for span in spans)}</w:hyperlink>"

    def _span(self, span: Span, style: str = "") -> str:
        if span.mathml:
            return self.equation(span.text, span.mathml) or self._span(Span(span.text, code=True))
        if span.image:
            return self.image(span.image, span.text)
        properties = self._properties(span, "Inline Code" if span.code else style)
        if span.target:
            instruction = rf"REF {self.bookmarks.name('_Ref', span.target)} \h \* MERGEFORMAT"
            return self.footnote(span.target) or field(instruction, span.text, properties)
        # Text fonts lack the asterisk of mathematics, and the font that stands in has other widths.
        return run(span.text.replace("∗", "*"), properties)

    def _properties(self, span: Span, style: str) -> str:
        parts = [f'<w:rStyle w:val="{self.styles[style]}"/>'] if style else []
        parts += [f"<w:{tag}/>" for tag, on in (("b", span.bold), ("i", span.italic), ("strike", span.struck)) if on]
        if span.script:
            parts.append(f'<w:vertAlign w:val="{_SCRIPTS[span.script]}"/>')
        return "".join(parts)

    def equation(self, latex: str, mathml: str) -> str | None:
        """None, with a warning, if the formula cannot be converted."""
        try:
            return omml(mathml)
        except Unconvertible as cause:
            shown = " ".join(latex.split())
            self.warn(f'the formula "{shown}" is kept as its text, since {cause} cannot be written for Word')
            return None

    def image(self, address: str, description: str) -> str:
        """The picture, or else its description in brackets, with a warning."""
        name = "within the text" if address.startswith("data:") else f'"{unquote(address).removeprefix("files/")}"'
        data = _embedded(address) or self.images.get(address)
        if data is None:
            self.warn(f"the picture {name} is left out, since the comparison's folder has no such file")
            return run(f"[{description}]")
        try:
            return self.pictures.drawing(self.part, data, description)
        except UnreadablePicture:
            self.warn(f"the picture {name} is left out, since it cannot be read; save it as PNG or JPEG")
            return run(f"[{description}]")
