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
_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1257", "cp932", "gb18030", "cp949", "cp850"]


def _unicode_encoding(data: bytes) -> str | None:
    """The encoding that a byte order mark shows, or the zero bytes of UTF-16. None if neither does."""
    for mark, name in _MARKS:
        if data.startswith(mark):
            return name
    head = data[:400]
    if head[1::2].count(0) > len(head) / 4:
        return "utf-16-le"
    if head[0::2].count(0) > len(head) / 4:
        return "utf-16-be"
    return None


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
    """The text of settings or prose, which must be Unicode, since they have no setting for a code page."""
    return _decode(data, _unicode_encoding(data) or "utf-8", place, "save the file as UTF-8")


def _code_page(data: bytes) -> str:
    """The likeliest code page: Windows-1252, unless that gives runs of odd letters, as another script would."""
    western = data.decode("cp1252", errors="replace")
    if not re.search(r"\ufffd|[^\x00-\x7f\xa0±µ°]{3}", western):
        return "cp1252"
    if re.search(r"[À-ÿ]{3}", western) and not re.search(r"[\x81-\x90\x98]", data.decode("latin-1")):
        return "cp1251"
    import charset_normalizer

    best = charset_normalizer.from_bytes(data[:100_000], cp_isolation=_CODE_PAGES).best()
    return best.encoding if best else "cp1252"


def _is_utf8(data: bytes) -> bool:
    try:
        data.decode("utf-8")
    except UnicodeError:
        return False
    return True


def decode(source: Source) -> str:
    """The text of a data file. A code page is not marked in the file, so a guess that matters is a warning."""
    advice = 'save it as UTF-8, or set encoding = "cp1252" or the code page that it has'
    encoding = _unicode_encoding(source.data) or source.options.encoding
    if encoding or _is_utf8(source.data):
        return _decode(source.data, encoding or "utf-8", source.name, advice)
    encoding = _code_page(source.data)
    text = _decode(source.data, encoding, source.name, advice)
    word = re.search(r"\w{0,20}[^\W\x00-\x7fµ²³]\w{0,20}", text)  # one whose letters depend on the guess
    if word:
        source.warn(
            f"the file is not Unicode; read as {encoding} it has {quoted(word[0])}",
            "encoding",
            remedy=f'. Set encoding = "{encoding}" if that is right, and the right code page if not',
        )
    return text
