"""Bytes to text."""

import codecs
import re

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, quoted

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_LEGACY = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp949", "cp850"]


def _marked(data: bytes) -> str | None:
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    return "utf-16-be" if head[0::2].count(0) > len(head) / 4 else None


def _decode(data: bytes, encoding: str, place: str, advice: str) -> str:
    try:
        text = data.decode(encoding)
        text.encode()
    except UnicodeError as error:
        line = data.count(b"\n", 0, getattr(error, "start", 0)) + 1
        raise ContentError(f"this is not {encoding.upper()} text; {advice}", f"{place}:{line}") from None
    if "\0" in text:
        raise ContentError("this is not a text file", place)
    return re.sub(r"\r\r?\n|\r", "\n", text.replace("\ufeff", "")).rstrip("\x1a")


def decode_unicode(data: bytes, place: str) -> str:
    """For settings and prose, which have no setting for a code page."""
    return _decode(data, _marked(data) or "utf-8", place, "save the file as UTF-8")


def _code_page(data: bytes) -> str:
    """Windows-1252, unless that gives runs of odd letters, as another script would."""
    western = data.decode("cp1252", errors="replace")
    if not re.search(r"\ufffd|[^\x00-\x7f\xa0±µ°]{3}", western):
        return "cp1252"
    if re.search(r"[À-ÿ]{3}", western) and not re.search(r"[\x81-\x90\x98]", data.decode("latin-1")):
        return "cp1251"
    import charset_normalizer

    best = charset_normalizer.from_bytes(data[:100_000], cp_isolation=_LEGACY).best()
    return best.encoding if best else "cp1252"


def decode(source: Source) -> str:
    """For data files. A code page is not marked in the file, so a guess that matters is a warning."""
    advice = 'save it as UTF-8, or set encoding = "cp1252" or the code page that it has'
    if encoding := _marked(source.data) or source.options.encoding:
        return _decode(source.data, encoding, source.name, advice)
    try:
        source.data.decode("utf-8")
    except UnicodeError:
        encoding = _code_page(source.data)
    text = _decode(source.data, encoding or "utf-8", source.name, advice)
    if encoding and (word := re.search(r"\w{0,20}[^\W\x00-\x7fµ²³]\w{0,20}", text)):
        source.warn(
            f"the file is not Unicode; read as {encoding} it has {quoted(word[0])}. "
            f'Set encoding = "{encoding}" if that is right, and the right code page if not',
            "encoding",
        )
    return text
