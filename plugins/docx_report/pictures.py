"""Charts and the pilot's pictures, as drawings within a line of text."""

import io
import itertools
import re
from typing import Any

from docx.image.image import Image

from .markup import TWIPS_PER_MM, bare_run, escaped
from .paper import Paper

_EMU_PER_MM = 36_000
_SVG_DOTS_PER_INCH = 300
_MOST_OF_THE_HEIGHT = 0.8
"""A picture leaves the rest of the page to its caption."""
_DRAWING = (
    '<w:drawing><wp:inline distT="0" distB="0" distL="0" distR="0"><wp:extent {size}/>'
    '<wp:docPr id="{serial}" name="Picture {serial}" descr="{description}"/>'
    '<wp:cNvGraphicFramePr><a:graphicFrameLocks noChangeAspect="1"/></wp:cNvGraphicFramePr>'
    '<a:graphic><a:graphicData uri="http://schemas.openxmlformats.org/drawingml/2006/picture"><pic:pic>'
    '<pic:nvPicPr><pic:cNvPr id="{serial}" name="Picture {serial}"/><pic:cNvPicPr/></pic:nvPicPr>'
    '<pic:blipFill><a:blip r:embed="{relation}"/><a:stretch><a:fillRect/></a:stretch></pic:blipFill>'
    '<pic:spPr><a:xfrm><a:off x="0" y="0"/><a:ext {size}/></a:xfrm><a:prstGeom prst="rect"><a:avLst/></a:prstGeom>'
    "</pic:spPr></pic:pic></a:graphicData></a:graphic></wp:inline></w:drawing>"
)


class UnreadablePicture(Exception):
    """The file is in no format that Word shows."""


def _as_bitmap(data: bytes) -> bytes:
    """An SVG as PNG. One that refers to other files is left alone, since drawing it would fetch them."""
    if not re.search(rb"<svg\b", data[:2000]) or re.search(rb"""href\s*=\s*["'](?!#|data:image/(png|jpe?g))""", data):
        return data
    from vl_convert import svg_to_png

    return svg_to_png(data.decode("utf-8-sig"), scale=72 / 96, ppi=_SVG_DOTS_PER_INCH)


class Pictures:
    def __init__(self, paper: Paper) -> None:
        self._most_width = paper.text_width() / TWIPS_PER_MM
        self._most_height = _MOST_OF_THE_HEIGHT * paper.text_height() / TWIPS_PER_MM
        self._serials = itertools.count(100_001)  # above those of the pictures in a template's header

    def drawing(self, part: Any, data: bytes, description: str, width_mm: float | None = None) -> str:
        """A run with the picture at this width, or else at its own size, but no larger than the page allows."""
        try:
            data = _as_bitmap(data)
            image = Image.from_blob(data)
            width = width_mm or image.width.mm
            height = width * image.height / image.width
        except Exception:  # the errors of python-docx's readers have no common base
            raise UnreadablePicture from None
        scale = _EMU_PER_MM * min(1, self._most_width / width, self._most_height / height)
        relation, _ = part.get_or_add_image(io.BytesIO(data))
        size = f'cx="{round(scale * width)}" cy="{round(scale * height)}"'
        serial = next(self._serials)
        return bare_run(_DRAWING.format(size=size, serial=serial, description=escaped(description), relation=relation))
