"""How a file of tables was read, in a few sentences."""

from collections.abc import Iterable, Mapping, Sequence
from itertools import groupby

from kcdb_site_gen.model.extensions import Private
from kcdb_site_gen.model.problems import count, listing, quoted
from kcdb_site_gen.reading.cells import letters
from kcdb_site_gen.reading.tables.checks.reading import TableReading
from kcdb_site_gen.reading.tables.columns.column import GridColumn
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.headings.heading import UNCERTAINTIES
from kcdb_site_gen.reading.tables.layout.grid import ADDED, Layout
from kcdb_site_gen.reading.tables.rows.figures import Treatment
from kcdb_site_gen.reading.tables.rows.table import SourceTable

_NOUNS = {
    "lab": "the laboratory",
    "k": "the coverage factor",
    "dof": "the degrees of freedom",
    "n": "the number of readings",
    "linked_comparison": "the linked comparison",
    "reference_value": "the reference value",
    **dict.fromkeys(UNCERTAINTIES, "the uncertainty"),
}
_NOUNS_OF_READINGS = {"u": "the standard deviation"}
_SHEETS_IN_FULL = 4

SheetTables = tuple[Layout, list[SourceTable]]
"""A sheet's layout, and those of its tables that hold results."""


def _plural(noun: str, number: int) -> str:
    return f"{noun}s" if number > 1 else noun


def _lines(numbers: Iterable[int], transposed: bool = False) -> str:
    """Words such as `rows 2 to 5 and 7`."""
    ordered, parts = sorted(set(numbers)), []
    for _, run in groupby(enumerate(ordered), lambda entry: entry[1] - entry[0]):
        names = [letters(number - 1) if transposed else str(number) for _, number in run]
        parts += [f"{names[0]} to {names[-1]}"] if len(names) > 2 else names
    return f"{_plural('column' if transposed else 'row', len(ordered))} {listing(parts, 6)}"


def _extent(layout: Layout, tables: Sequence[SourceTable], results: int) -> str:
    sheet = layout.sheet
    if not tables:
        return f"No results in the sheet {quoted(sheet.title)}."
    lines = _lines((number for table in tables for number, _ in table.lines), layout.grids[0].transposed)
    sentence = f"{count(results, 'result')} from {'single cells' if 'value' in sheet.pointed else lines}"
    if sheet.title:
        sentence += f" of the {'hidden sheet' if sheet.hidden else 'sheet'} {quoted(sheet.title)}"
    if layout.description:
        sentence += f" ({layout.description})"
    return sentence + "."


def _noun(role: str, file: TableFile) -> str:
    if file.recognizer.has_readings and role in _NOUNS_OF_READINGS:
        return _NOUNS_OF_READINGS[role]
    if role in _NOUNS:
        return _NOUNS[role]
    if file.declared[role].kind == "flag":
        return f"the flag {role}"
    is_plain_word = not file.is_optional(role) or role == "artefact"
    return f"the {role}" if is_plain_word else role


def _source_of(column: GridColumn, table: SourceTable) -> str:
    if column.is_single_cell:
        return column.title
    if table.grid.origin(column.index) == ADDED:
        return "the label to the left" if table.grid.transposed else "the label above"
    return table.name_of(column)


def _columns(tables: Sequence[SourceTable], file: TableFile) -> str:
    sources: dict[str, dict[str, None]] = {}
    for table in tables:
        for column in sorted((*table.columns.values(), *table.point, *table.more_readings), key=lambda c: c.index):
            role = str(column.heading.role)
            if file.uses(role):
                sources.setdefault(_noun(role, file), {})[_source_of(column, table)] = None
        if table.sheet_point:
            sources.setdefault("the point", {})["the sheet's name"] = None
    return "Read " + "; ".join(f"{listing(names, 4)} as {noun}" for noun, names in sources.items()) + "."


def _unit_of_values(written: str, wanted: str) -> str:
    if not written:
        return f"taken to be in {wanted}" if wanted else "without a unit"
    return f"in {written}" if written == wanted else f"in {written} (converted to {wanted})"


def _unit_of_uncertainties(relative: bool, unit: str) -> str:
    if relative:
        return "relative, as fractions" if unit == "1" else f"relative, in {unit}"
    return f"in {unit}" if unit else "in the unit of the values"


def _figures(treatment: Treatment, file: TableFile) -> str:
    values = listing((_unit_of_values(*units) for units in treatment.values), 5)
    if file.recognizer.has_readings:
        return f"Values are {values}. Each is a mean of n readings, with u = s/√n and n − 1 degrees of freedom."
    coverage = ["standard"] if 1 in treatment.factors else []
    factors = [f"{k.normalize():f}" for k in treatment.factors if k != 1]
    if factors:
        coverage.append(f"expanded (divided by k = {listing(factors, 4)})")
    units = listing((_unit_of_uncertainties(*kind) for kind in treatment.uncertainties), 5)
    return f"Values are {values}. Uncertainties are {' or '.join(coverage)}, and {units}."


def _further_figures(treatment: Treatment, file: TableFile) -> list[str]:
    steps: dict[str, list[str]] = {}
    for name, step in treatment.further:
        if file.is_extra(name):
            steps.setdefault(name, []).append(step)
    return [f"The column {name} is {listing(done, 5)}." for name, done in steps.items()]


def _passed_over(layout: Layout, tables: Sequence[SourceTable]) -> list[int]:
    """The rows of titles, notes and summaries."""
    numbers = [number for number, _ in layout.sheet.lines]
    if not tables or tables[0].grid.transposed:
        used = {origin + 1 for table in tables for origin in table.grid.origins}
        return [number for number in numbers if number not in used]
    if "value" in layout.sheet.pointed:
        return numbers
    understood = {cell for table in tables for cell in table.heading_cells}
    titles = {number for number, cells in tables[0].grid.above if understood.isdisjoint(cells)}
    used = {number for table in tables for number, _ in table.lines}
    in_body, first = {number for table in tables for number, _ in table.grid.body}, min(used)
    return [n for n in numbers if n in titles or (n not in used and (n > first or n in in_body))]


def _ignored(sheets: Sequence[SheetTables], file: TableFile) -> list[str]:
    tables = [table for _, of_sheet in sheets for table in of_sheet]
    names: dict[str, None] = {}
    for table in tables:
        unused = [column for role, column in table.columns.items() if not file.uses(role)]
        in_sheet = (column for column in (*table.unread, *unused) if table.grid.origin(column.index) != ADDED)
        names |= dict.fromkeys(map(table.name_of, in_sheet))
    parts = []
    if names:
        parts.append(f"{_plural('row' if tables[0].grid.transposed else 'column', len(names))} {listing(names)}")
    for layout, of_sheet in sheets[:_SHEETS_IN_FULL]:
        if rows := _passed_over(layout, of_sheet):
            parts.append(f"{_lines(rows)} of {quoted(layout.sheet.title)}" if len(sheets) > 1 else _lines(rows))
    if file.options.range:
        parts.append(f"all outside {file.options.range.upper()}")
    return parts


def _with_other_sheets(parts: Sequence[str], titles: Sequence[str]) -> str:
    if not titles:
        return f"Ignored: {'; '.join(parts) or 'nothing'}."
    # The other sheets may be those of drafts, so only the terminal has their names.
    sentence = Private(f"Ignored: {'; '.join([*parts, count(len(titles), 'other sheet')])}.")
    named = f"{_plural('sheet', len(titles))} {listing(map(quoted, titles))}"
    sentence.in_full = f"Ignored: {'; '.join([*parts, named])}."
    return sentence


def write(sheets: Sequence[SheetTables], reading: TableReading, unread_sheets: Sequence[str]) -> list[str]:
    """The first sentence counts the results, and no sentence names the file or a laboratory."""
    file, tables = reading.file, [table for _, of_sheet in sheets for table in of_sheet]
    results: Mapping[SourceTable, int] = {table: len(reading.by_table.get(table, ())) for table in tables}
    if len(sheets) > _SHEETS_IN_FULL:
        titles = listing((quoted(layout.sheet.title) for layout, _ in sheets), 8)
        sentences = [f"{count(len(reading.results), 'result')} from the sheets {titles}."]
    else:
        sentences = [_extent(layout, read, sum(results[table] for table in read)) for layout, read in sheets]
    sentences.append(_columns(tables, file))
    if reading.treatment.values:
        sentences += [_figures(reading.treatment, file), *_further_figures(reading.treatment, file)]
    return [*sentences, _with_other_sheets(_ignored(sheets, file), unread_sheets)]
