"""The finished document as bytes that depend on nothing but its content."""

import io
import zipfile
from typing import Any

from kcdb_site_gen.api import blocks

from .markup import printable

_LONGEST_PROPERTY = 255


def _describe(word: Any, content: blocks.ReportContent) -> None:
    """The file's properties keep no time, and nothing of the template's author."""
    properties = word.core_properties
    properties._element[:] = []
    described = {
        "title": content.title,
        "subject": content.subtitle,
        "author": content.pilot,
        "content_status": content.status,
    }
    for name, text in described.items():
        if text:
            setattr(properties, name, printable(text)[:_LONGEST_PROPERTY])


def as_bytes(word: Any, content: blocks.ReportContent) -> bytes:
    """python-docx stamps each member of the zip file with the present time, so they are packed again without."""
    _describe(word, content)
    stamped, plain = io.BytesIO(), io.BytesIO()
    word.save(stamped)
    with zipfile.ZipFile(stamped) as source, zipfile.ZipFile(plain, "w") as target:
        for name in source.namelist():
            member = zipfile.ZipInfo(name)  # whose date is 1980-01-01
            member.create_system = 0
            target.writestr(member, source.read(name), zipfile.ZIP_DEFLATED)
    return plain.getvalue()
