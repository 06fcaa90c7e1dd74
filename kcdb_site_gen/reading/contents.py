"""All the words and numbers in a file, whatever its layout: every sheet, comment and packed file."""

import html
import io
import re
import unicodedata
import zipfile
from contextlib import suppress
from decimal import Decimal
from functools import cached_property

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.names import words
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.reading.encodings import decode
from kcdb_site_gen.reading.workbooks.sheets import read_worksheets

_XLS = b"\xd0\xcf\x11\xe0"
_NUMBER = r"\d+(?:{}\d+)?(?:[eE][-+]?\d{{1,2}})?"
_DEEPEST = 2  # a workbook in a zip file


def _without_tags(xml: str) -> str:
    """A sheet's name, and a cell's value in an ods file or a pivot table, are attributes."""
    xml = re.sub(r'(?<= t="s">)<v>\d+</v>', "", xml)  # in an xlsx file, the number of a text
    xml = re.sub(r"\d{4}-\d\d-\d\dT[\d:.]+", "", xml)  # when it was saved, whose parts would pass for numbers
    return html.unescape(
        re.sub(r"<[^<>]*>", lambda tag: " ".join(["", *re.findall(r'\b(?:name|value|v)="([^"]*)"', tag[0]), ""]), xml)
    )


def _unpacked(data: bytes, depth: int) -> str:
    texts, room = [], limits.UNPACKED_BYTES // 10**depth
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as archive:  # each kind of damage has its own error
        for entry in archive.infolist():
            if entry.file_size <= room:
                room -= entry.file_size
                text = _text(archive.read(entry), depth + 1)
                texts.append(_without_tags(text) if entry.filename.endswith(".xml") else text)
    return "\n".join(texts)


def _text(data: bytes, depth: int = 0) -> str:
    """Empty for a picture, or anything else that cannot be looked into."""
    if data.startswith(b"PK\x03\x04"):
        return _unpacked(data, depth) if depth < _DEEPEST else ""
    with suppress(ContentError):
        if data.startswith(_XLS):
            sheets = read_worksheets(Source("", data))
            return "\n".join(f"{name} {' '.join(cells)}" for name, _, lines in sheets for _, cells in lines)
        return "" if data.startswith((b"%PDF", b"\x89PNG", b"\xff\xd8")) else decode(Source("", data))
    return ""


def digits(number: Decimal | str) -> str:
    """A number without its sign, and without what binary arithmetic adds at its end."""
    return f"{abs(float(number)):.12g}"


class Contents:
    def __init__(self, data: bytes) -> None:
        self.text = unicodedata.normalize("NFKC", _text(data))

    @cached_property
    def numbers(self) -> set[str]:
        """As `digits` gives them. A comma, a point or a space is taken in each of its meanings."""
        found = set[str]()
        for mark, groups in ((r"\.", ", '"), (",", ". '")):
            joined = re.sub(rf"(?<=\d)[{groups}](?=\d{{3}}(?!\d))", "", self.text)
            found.update(re.findall(_NUMBER.format(mark), f"{self.text}\n{joined}"))
        return {digits(number.replace(",", ".")) for number in found}

    @cached_property
    def words(self) -> str:
        return words(self.text)

    def mentions(self, name: str) -> bool:
        """Whatever its case and punctuation."""
        return words(unicodedata.normalize("NFKC", name)) in self.words
