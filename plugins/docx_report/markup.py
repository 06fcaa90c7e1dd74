"""The smallest pieces of WordprocessingML, as text.

A report may have 20 000 cells, and to parse their XML once is many times quicker than to make each through
python-docx. Word insists on the schema's order of properties, which `paragraph` and its callers keep.
"""

import html
import re
from typing import Any

from docx.oxml import parse_xml
from docx.oxml.ns import nsdecls

NAMESPACES = nsdecls("w", "m", "r", "wp", "a", "pic")
TWIPS_PER_POINT = 20
TWIPS_PER_MM = 1440 / 25.4
_NOT_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")


def printable(text: str) -> str:
    """The text with a space for each character that XML cannot hold."""
    return _NOT_XML.sub(" ", text)


def escaped(text: str) -> str:
    return html.escape(printable(text))


def elements(xml: str) -> list[Any]:
    return list(parse_xml(f"<w:body {NAMESPACES}>{xml}</w:body>"))


def run(text: str, properties: str = "") -> str:
    start = '<w:t xml:space="preserve">'
    content = escaped(text).replace("\n", f"</w:t><w:br/>{start}").replace("\t", f"</w:t><w:tab/>{start}")
    return bare_run(f"{start}{content}</w:t>", properties)


def bare_run(content: str, properties: str = "") -> str:
    """A run that holds something else than text, such as a tab or a drawing."""
    return f"<w:r><w:rPr>{properties}</w:rPr>{content}</w:r>" if properties else f"<w:r>{content}</w:r>"


def paragraph(runs: str, style: str, properties: str = "") -> str:
    """`style` is an id. Other properties go in the order keepNext, pageBreakBefore, numPr, spacing, ind, jc, sectPr."""
    return f'<w:p><w:pPr><w:pStyle w:val="{style}"/>{properties}</w:pPr>{runs}</w:p>'


def field_start(instruction: str, properties: str = "") -> str:
    """No instruction holds a user's text, so no such text can become a command to Word."""
    parts = [
        '<w:fldChar w:fldCharType="begin"/>',
        f'<w:instrText xml:space="preserve"> {instruction} </w:instrText>',
        '<w:fldChar w:fldCharType="separate"/>',
    ]
    return "".join(bare_run(part, properties) for part in parts)


def field_end(properties: str = "") -> str:
    return bare_run('<w:fldChar w:fldCharType="end"/>', properties)


def field(instruction: str, result: str, properties: str = "") -> str:
    """A field with the text that it shows until Word updates it."""
    return field_start(instruction, properties) + run(result, properties) + field_end(properties)


class Bookmarks:
    """Word's names for the report's anchors. They are serial numbers, since an anchor may be a user's text."""

    def __init__(self) -> None:
        self._serials: dict[tuple[str, str], int] = {}

    def _serial(self, prefix: str, anchor: str) -> int:
        return self._serials.setdefault((prefix, anchor), 900_000_001 + len(self._serials))

    def name(self, prefix: str, anchor: str) -> str:
        """The prefix is `_Ref` for a label such as "Table 3", and `_Toc` for a whole heading."""
        return f"{prefix}{self._serial(prefix, anchor)}"

    def around(self, runs: str, prefix: str, anchor: str) -> str:
        serial, name = self._serial(prefix, anchor), self.name(prefix, anchor)
        return f'<w:bookmarkStart w:id="{serial}" w:name="{name}"/>{runs}<w:bookmarkEnd w:id="{serial}"/>'
