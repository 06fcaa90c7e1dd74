"""The part that holds the footnotes, which python-docx does not offer."""

from typing import Any

from docx.opc.constants import CONTENT_TYPE, RELATIONSHIP_TYPE
from docx.opc.packuri import PackURI
from docx.oxml import parse_xml
from docx.oxml.ns import qn
from docx.parts.story import StoryPart

from .markup import NAMESPACES, elements

_SEPARATORS = (
    '<w:footnote w:type="separator" w:id="-1"><w:p><w:r><w:separator/></w:r></w:p></w:footnote>'
    '<w:footnote w:type="continuationSeparator" w:id="0"><w:p><w:r><w:continuationSeparator/></w:r></w:p></w:footnote>'
)


class Footnotes:
    """Takes the place of the template's part. Its separator lines stay, since its settings refer to them."""

    def __init__(self, word: Any) -> None:
        self._root = parse_xml(f"<w:footnotes {NAMESPACES}>{_SEPARATORS}</w:footnotes>")
        for key, relation in list(word.part.rels.items()):
            if relation.reltype == RELATIONSHIP_TYPE.FOOTNOTES:
                self._root = parse_xml(relation.target_part.blob)
                self._root[:] = [note for note in self._root if note.get(qn("w:type"), "normal") != "normal"]
                del word.part.rels[key]
        self.part = StoryPart(PackURI("/word/footnotes.xml"), CONTENT_TYPE.WML_FOOTNOTES, self._root, word.part.package)
        word.part.relate_to(self.part, RELATIONSHIP_TYPE.FOOTNOTES)

    def add(self, paragraphs: str) -> int:
        """Gives the id by which the text refers to the new footnote."""
        serial = 1 + max([0, *(int(note.get(qn("w:id"), 0)) for note in self._root)])
        self._root.extend(elements(f'<w:footnote w:id="{serial}">{paragraphs}</w:footnote>'))
        return serial
