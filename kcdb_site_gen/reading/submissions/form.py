"""The program's own reporting form, filled in. It says what it holds, so it needs no setting."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from pathlib import Path, PurePath
from xml.sax.saxutils import escape

from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.form import FILE_NAME, LABORATORY, MARK, UNCERTAINTY, VALUE
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.cells import Line, at, is_blank
from kcdb_site_gen.reading.files import Files
from kcdb_site_gen.reading.submissions.workbook import filled_sheets, starts_of_parts
from kcdb_site_gen.reading.tables import results
from kcdb_site_gen.reading.workbooks.worksheet import Worksheet

_PARTS_WITH_TEXT = ("xl/sharedStrings.xml", "xl/worksheets/sheet1.xml", "content.xml")
_XLS = b"\xd0\xcf\x11\xe0"


@dataclass(frozen=True)
class _Parts:
    """The sheet of results."""

    title: str
    lab: str
    lab_line: int
    header: Line
    body: list[Line]

    def cell(self, cells: Sequence[str], heading: str) -> str:
        """A row's cell under this heading. It is empty for a dash too."""
        index = _column(self.header[1], heading)
        cell = "" if index is None else at(cells, index)
        return "" if is_blank(cell) else cell

    @property
    def measured(self) -> list[Line]:
        return [(number, cells) for number, cells in self.body if self.cell(cells, VALUE)]


def _column(headings: Sequence[str], name: str) -> int | None:
    return next((index for index, heading in enumerate(headings) if heading.partition(" / ")[0] == name), None)


def claims(source: Source) -> bool:
    """Whether a workbook has the form's mark. This looks at its bytes only, which is quick."""
    if source.data.startswith(_XLS):
        return MARK.encode() in source.data or MARK.encode("utf-16-le") in source.data
    return any(MARK.encode() in start for start in starts_of_parts(source.data, _PARTS_WITH_TEXT))


def _parts(source: Source) -> _Parts:
    marked = [
        sheet
        for sheet in filled_sheets(source.name, source.data)
        if any(cell.startswith(MARK) for _, cells in sheet.lines for cell in cells)
    ]
    if len(marked) != 1:
        raise ContentError(f"expected one sheet that is a reporting form, found {len(marked)}", source.name)
    title, lines = marked[0].name, marked[0].lines
    header = next((line for line in lines if _column(line[1], VALUE) is not None), None)
    label = next((line for line in lines if LABORATORY in line[1]), None)
    if not header or not label or label[0] >= header[0]:
        raise ContentError(
            f'this form has lost its cell "{LABORATORY}" or its heading "{VALUE}"; put it back, or delete the line '
            f'"{MARK}" to have the sheet read as an ordinary table',
            f"{source.name}[{title}]",
        )
    lab = at(label[1], label[1].index(LABORATORY) + 1)
    return _Parts(title, lab, label[0], header, [line for line in lines if line[0] > header[0]])


def is_blank_original(path: Path, files: Files) -> bool:
    """Whether this is the form as `new form` wrote it. One that came back empty has another name."""
    with suppress(ContentError):
        source = Source(path.name, files.peek(path))
        identifier = f">{escape(path.name)}</dc:identifier>".encode()
        has_its_name = any(identifier in start for start in starts_of_parts(source.data, ["docProps/core.xml"]))
        if (has_its_name or path.name == FILE_NAME) and claims(source):
            return not _parts(source).measured
    return False


def read(source: Source) -> Imported:
    """Hands the rows that have a value to the reader of tables, each with the laboratory's name."""
    parts = _parts(source)
    place = f"{source.name}[{parts.title}]"
    if not parts.measured:
        raise ContentError(f'this form has no result: its column "{VALUE}" is empty', place)
    lab = PurePath(source.name).stem if source.options.cells.get("lab") == "file" else parts.lab
    if not lab:
        raise ContentError(f'the cell beside "{LABORATORY}" is empty; fill in the acronym', f"{place}:{parts.lab_line}")
    for number, cells in parts.body:
        if parts.cell(cells, UNCERTAINTY) and not parts.cell(cells, VALUE):
            message = "this row has an uncertainty but no value, so it is taken as not measured"
            source.log.notice(f"{place}:{number}", message, f"missed:{lab}")

    header_line, headings = parts.header
    width = max(len(cells) for _, cells in (parts.header, *parts.measured))

    def with_last_cell(cells: list[str], last: str) -> list[str]:
        return [*(at(cells, index) for index in range(width)), last]

    lines = [(header_line, with_last_cell(headings, LABORATORY))]
    lines += [(number, with_last_cell(cells, lab)) for number, cells in parts.measured]
    # The other settings of [table] describe the comparison's files of other layouts.
    options = TableOptions(decimal=source.options.decimal, date_order=source.options.date_order)
    return results.read(replace(source, options=options), [Worksheet(parts.title, False, iter(lines))])
