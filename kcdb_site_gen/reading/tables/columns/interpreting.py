"""The columns of a grid, from the roles of its headings to all that the headings say."""

from kcdb_site_gen.model.problems import ContentError, Log
from kcdb_site_gen.reading.tables.columns.asides import without_asides
from kcdb_site_gen.reading.tables.columns.assignment import Assignment, assign
from kcdb_site_gen.reading.tables.columns.missing import lacks_headings, missing_columns
from kcdb_site_gen.reading.tables.columns.qualifiers import with_whole_headings
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.layout.grid import Grid


def interpret(grid: Grid, file: TableFile, sheets_are_points: bool) -> Assignment:
    """Raises ContentError unless the grid has each column that is needed, and has it once."""
    log = Log()
    table = assign(grid, file, log)
    if lacks_headings(table):
        raise ContentError(
            "the table has no headings; add a row above the results that names the columns, such as lab, value, u, "
            'or give the columns by their letters, as in columns = { lab = "A:A", value = "B:B", u = "C:C" }',
            grid.header_place,
        )
    for message in missing_columns(table, file, sheets_are_points):
        log.error(grid.header_place, message)
    log.raise_errors()
    return without_asides(with_whole_headings(table, file), file)
