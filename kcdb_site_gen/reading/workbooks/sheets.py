"""xlsx, xls and ods as rows of text. The bytes decide the format, not the file's name."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from typing import TypeVar

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.reading.workbooks.worksheet import Worksheet

T = TypeVar("T")
_MANIFEST = "META-INF/manifest.xml"
_NOT_READ = {
    "xl/workbook.bin": "a binary workbook (xlsb) is not read; save it as xlsx",
    "word/document.xml": "this is a Word document; copy its table into a workbook",
    "Index/Document.iwa": "this is a file of Apple's Numbers; export it as xlsx",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _worksheets(data: bytes) -> Iterator[Worksheet]:
    """The sheets of a workbook in any format. Each format's library is imported only when it is needed."""
    if not data.startswith(b"PK"):
        from kcdb_site_gen.reading.workbooks import xls

        yield from xls.worksheets(data)
        return
    archive = zipfile.ZipFile(io.BytesIO(data))
    names = archive.namelist()
    # zipfile never gives more than the size that an entry declares.
    if sum(entry.file_size for entry in archive.infolist()) > limits.UNPACKED_BYTES:
        raise ContentError(f"unpacked, the workbook is over the limit of {limits.UNPACKED_BYTES // 10**6} MB")
    for name, cause in _NOT_READ.items():
        if name in names:
            raise ContentError(cause)
    if "content.xml" in names:
        from kcdb_site_gen.reading.workbooks import ods

        if _MANIFEST in names and b"encryption-data" in archive.read(_MANIFEST):
            raise ContentError("the workbook has a password; save a copy without one")
        yield from ods.worksheets(archive)
    elif "[Content_Types].xml" in names:
        from kcdb_site_gen.reading.workbooks import xlsx

        yield from xlsx.worksheets(archive)
    else:
        raise ContentError("this is a zip archive, but no workbook; unpack it, or remove its password")


def _guarded(items: Iterator[T], name: str) -> Iterator[T]:
    """The items, with any failure as a ContentError. The libraries raise whatever a damaged file leads them to."""
    while True:
        try:
            with warnings.catch_warnings(action="ignore"):
                item = next(items, None)
        except ContentError as error:
            raise ContentError(error.problems[0].message, name) from None
        except Exception as error:
            raise ContentError(
                f"not a readable workbook ({quoted(error.__cause__ or error)}); "
                "open it in a spreadsheet program and save it as an ordinary xlsx workbook",
                name,
            ) from None
        if item is None:
            return
        yield item


def read_worksheets(source: Source) -> Iterator[Worksheet]:
    for sheet in _guarded(_worksheets(source.data), source.name):
        yield sheet._replace(lines=_guarded(sheet.lines, source.name))
