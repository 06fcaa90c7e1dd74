"""Steps 1 to 3: finding a file's tables and the roles of their columns."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import ContentError, Problem
from kcdb_site_gen.reading.tables.cells.opening import OpenFile
from kcdb_site_gen.reading.tables.cells.preview import likely_range, preview
from kcdb_site_gen.reading.tables.cells.sheet import InputSheet, best_header
from kcdb_site_gen.reading.tables.columns.assignment import Assignment
from kcdb_site_gen.reading.tables.columns.interpreting import interpret
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.layout import rules, sheets
from kcdb_site_gen.reading.tables.layout.grid import Layout
from kcdb_site_gen.reading.tables.layout.sheets import ChosenSheets


@dataclass
class FoundTables:
    file: TableFile
    chosen: ChosenSheets
    by_layout: list[tuple[Layout, list[Assignment]]] = field(default_factory=list)


class _NotFound(ContentError):
    """No usable table was found in a sheet."""

    def __init__(self, problems: Sequence[Problem], sheet: InputSheet) -> None:
        super().__init__(problems=problems)
        self.sheet = sheet


def _attempt(opened: OpenFile, file: TableFile) -> FoundTables:
    found = FoundTables(file, sheets.choose(opened, file))
    for sheet in found.chosen.sheets:
        try:
            layout = rules.arrange(sheet, file)
            found.by_layout.append((layout, [interpret(grid, file, found.chosen.as_points) for grid in layout.grids]))
        except ContentError as error:
            raise _NotFound(error.problems, sheet) from None
    return found


def _how_to_point(sheet: InputSheet, file: TableFile) -> str:
    """The settings that would read a sheet in which no heading is known."""
    if file.options.range or file.options.columns or best_header(sheet.top, file.recognizer.score).score > 0:
        return ""
    area = likely_range(sheet)
    if not area:
        return ""
    return (
        f'\n  To point at the table, set range = "{area}", and give the letters of the columns lab, value and u '
        '(or U with its k), such as columns.lab = "A:A".'
    )


def _with_preview(problems: Sequence[Problem], sheet: InputSheet, opened: OpenFile, advice: str = "") -> ContentError:
    """The error with the first rows of its sheet after the last message."""
    whole = opened.whole_sheet(sheet.title) if opened.is_workbook else opened.as_seen
    if whole is None or not whole.top:
        return ContentError(problems=problems)
    message = f"{problems[-1].message}\n  The rows, as they are seen:\n{preview(whole)}{advice}"
    return ContentError(problems=[*problems[:-1], replace(problems[-1], message=message)])


def find(source: Source, opened: OpenFile) -> FoundTables:
    """The file is tried with the first words of the vocabulary, and only if that fails with all of them.

    So a word that is added to the vocabulary cannot change how a file is read that could be read without it.
    """
    first = TableFile(source)
    first.require_known_settings()
    try:
        return _attempt(opened, first)
    except ContentError:
        pass
    file = TableFile(source, all_words=True)
    try:
        return _attempt(opened, file)
    except _NotFound as error:
        raise _with_preview(error.problems, error.sheet, opened, _how_to_point(error.sheet, file)) from None
