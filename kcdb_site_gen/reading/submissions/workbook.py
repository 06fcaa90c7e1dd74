"""Looking into a participant's workbook. Opening one is slow, so that is done as seldom as possible."""

import io
import zipfile
from collections.abc import Collection, Iterator
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.reading.cells import Line, clean
from kcdb_site_gen.reading.workbooks.sheets import read_worksheets

_START_OF_A_PART = 200_000  # bytes


class FilledSheet(NamedTuple):
    name: str
    hidden: bool
    lines: list[Line]
    """The rows that are not empty."""


def starts_of_parts(data: bytes, names: Collection[str]) -> Iterator[bytes]:
    """The first bytes of those of these files that a workbook has inside it. A damaged workbook has none."""
    with suppress(Exception), zipfile.ZipFile(io.BytesIO(data)) as archive:
        for name in set(names) & set(archive.namelist()):
            with archive.open(name) as part:
                yield part.read(_START_OF_A_PART)


@lru_cache(maxsize=1)
def filled_sheets(name: str, data: bytes) -> list[FilledSheet]:
    """Every sheet. The last workbook is remembered, since its budget is read just after its results."""
    sheets = []
    for sheet in read_worksheets(Source(name, data)):
        lines = [(number, [clean(cell) for cell in cells]) for number, cells in sheet.lines if any(cells)]
        sheets.append(FilledSheet(sheet.name, sheet.hidden, lines))
    return sheets
