"""A file of any format as sheets of text."""

import re
from collections.abc import Callable, Iterable
from functools import cached_property

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, quoted, suggest
from kcdb_site_gen.model.table import cell_range
from kcdb_site_gen.reading.encodings import decode
from kcdb_site_gen.reading.tables.cells import pointing, text
from kcdb_site_gen.reading.tables.cells.sheet import TITLE_ROWS, InputSheet, LazyLines, Score
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings.roles import COMPLETE
from kcdb_site_gen.reading.workbooks.sheets import is_workbook, read_worksheets
from kcdb_site_gen.reading.workbooks.worksheet import Worksheet

Rate = Callable[[InputSheet], int]
"""How much a sheet looks like the one that is wanted. COMPLETE or more is good enough."""

_DELIMITERS = ("\t", ";", ",", "|", " ")
_NO_TABLE = {
    r"(?is)<(.*<)?(html|table|workbook)\b": "this is HTML or XML, whatever its name; open it and save it as xlsx",
    r'\[?\s*\{\s*"|\[\s*\[\s*["\d]': "this is JSON, which is not read; give the results as CSV or a workbook",
}


def _title(worksheet: Worksheet) -> str:
    return " ".join(worksheet.name.split())


class OpenFile:
    """Decodes or unpacks a file once, however often its sheets are asked for."""

    def __init__(self, source: Source, worksheets: Iterable[Worksheet] | None = None) -> None:
        """`worksheets` are those of the file, if the caller has read them already."""
        self._source, self._loaded = source, worksheets
        self.is_workbook = worksheets is not None or is_workbook(source.data)
        self._sheets: dict[str, InputSheet] = {}
        self.as_seen: InputSheet | None = None
        """The whole of the text as it was last parted into cells, for a preview."""

    @cached_property
    def _worksheets(self) -> list[Worksheet]:
        return list(read_worksheets(self._source) if self._loaded is None else self._loaded)

    @cached_property
    def _text(self) -> str:
        if self._source.data.startswith(b"%PDF"):
            raise ContentError("this is a PDF, which is not read; copy its table into a text file", self._source.name)
        content = decode(self._source)
        for pattern, cause in _NO_TABLE.items():
            if re.match(pattern, content[:1000].lstrip()):
                raise ContentError(cause, self._source.name)
        return content

    @property
    def titles(self) -> list[str]:
        """The titles of all the worksheets."""
        return [_title(worksheet) for worksheet in self._worksheets] if self.is_workbook else []

    def whole_sheet(self, title: str) -> InputSheet:
        """A worksheet, without regard to the settings."""
        if title not in self._sheets:
            if title not in self.titles:
                message = f"there is no sheet {quoted(title)}{suggest(title, self.titles)}"
                raise ContentError(message, self._source.name)
            worksheet = self._worksheets[self.titles.index(title)]
            name = f"{self._source.name}[{worksheet.name}]"
            lines = LazyLines(worksheet.lines, name)
            top = lines.first(TITLE_ROWS)
            self._sheets[title] = InputSheet(name, top, lambda: lines.first(None), "", title, worksheet.hidden)
        return self._sheets[title]

    def _parted(self, delimiter: str, file: TableFile, score: Score, trial: bool = False) -> InputSheet:
        """The text, parted at a delimiter. A trial reads only as far as it must, and passes over errors."""
        name, content = self._source.name, self._text
        area = cell_range(file.options.range) if file.options.range else None
        if area and delimiter == " " and not file.options.cells:  # only what is in the range may decide the columns
            content = "\n".join(line if area.has_row(n) else "" for n, line in enumerate(content.split("\n"), 1))
        lines = LazyLines(text.lines(content, delimiter, name, file.recognizer, score), name)
        if not trial:
            return InputSheet(name, lines.first(TITLE_ROWS), lambda: lines.first(None), delimiter)
        sound = lines.sound(TITLE_ROWS + (area.top if area else 0))
        return InputSheet(name, sound[:TITLE_ROWS], lambda: sound, delimiter)

    def _text_sheet(self, file: TableFile, score: Score, rate: Rate) -> InputSheet:
        """The text, parted at the first delimiter that gives complete headings, or else at the best one."""
        possible = [file.options.delimiter] if file.options.delimiter else list(_DELIMITERS)
        merits: dict[str, tuple[int, int]] = {}
        for delimiter in [d for d in possible if d in self._text] or possible[:1]:
            trial = pointing.pointed(self._parted(delimiter, file, score, trial=True), file, self.whole_sheet)
            rating = rate(trial)
            # Without any known heading, a wrong delimiter would spoil the preview.
            merits[delimiter] = rating, _figures_in(trial) if rating < COMPLETE - 1 else 0
            if rating >= COMPLETE:
                break
        self.as_seen = self._parted(max(merits, key=merits.__getitem__), file, score)
        return self.as_seen

    def sheets(self, file: TableFile, score: Score, rate: Rate) -> list[InputSheet]:
        """The sheets that the setting `sheet` allows, as the settings point at them."""
        if not self.is_workbook:
            return [pointing.pointed(self._text_sheet(file, score, rate), file, self.whole_sheet)]
        setting = file.options.sheet
        if setting is None or setting == "*":
            titles, advice = self.titles, '; if the results are elsewhere, set sheet = "its name"'
        else:
            titles, advice = [setting] if isinstance(setting, str) else setting, ""
        if not titles:
            raise ContentError("the file holds no table", self._source.name)
        try:
            sheets = [self.whole_sheet(title) for title in dict.fromkeys(titles)]
        except ContentError as error:
            raise ContentError(error.problems[0].message + advice, error.problems[0].place) from None
        return [pointing.pointed(sheet, file, self.whole_sheet) for sheet in sheets]


def _figures_in(sheet: InputSheet) -> int:
    """The number of cells that are one figure each, in the rows that have several cells."""
    rows = (cells for _, cells in sheet.top if len(cells) > 1)
    return sum(bool(re.fullmatch(r"[-−+]?\d+([.,]\d+)?", cell)) for cells in rows for cell in cells)
