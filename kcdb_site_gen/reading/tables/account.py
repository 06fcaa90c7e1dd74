"""How a file of tables was read, in a few sentences."""

from collections.abc import Collection, Iterable, Sequence
from itertools import groupby

from kcdb_site_gen.model.extensions import Private
from kcdb_site_gen.model.problems import count, listing, quoted
from kcdb_site_gen.reading.cells import letters
from kcdb_site_gen.reading.tables.columns import ON_DEMAND, UNCERTAINTIES, with_roles
from kcdb_site_gen.reading.tables.figures import Taken
from kcdb_site_gen.reading.tables.layouts import Layout
from kcdb_site_gen.reading.tables.sheets import Choice
from kcdb_site_gen.reading.tables.tables import Table

_WORDS = {
    "lab": "the laboratory",
    "k": "the coverage factor",
    "dof": "the degrees of freedom",
    "linked_comparison": "the linked comparison",
    "reference_value": "the reference value",
    **dict.fromkeys(UNCERTAINTIES, "the uncertainty"),
    **{role: f"the flag {role}" for role in ("in_reference", "in_equivalence", "monitor")},
    **{role: role for role in ("u_shared", "reference_u")},
}
_SHEETS_IN_FULL = 4
_Found = Sequence[tuple[Layout, list[Table]]]


def _lines(numbers: Iterable[int], transposed: bool = False) -> str:
    """As in `rows 2 to 5 and 7`."""
    found, parts = sorted(set(numbers)), []
    for _, run in groupby(enumerate(found), lambda entry: entry[1] - entry[0]):
        own = [letters(number - 1) if transposed else str(number) for _, number in run]
        parts += [f"{own[0]} to {own[-1]}"] if len(own) > 2 else own
    return f"{'column' if transposed else 'row'}{'s' * (len(found) > 1)} {listing(parts, 6)}"


def _extent(layout: Layout, tables: Sequence[Table]) -> str:
    results, sheet = sum(len(table.lines) for table in tables), layout.sheet
    if not results:
        return f"No results in the sheet {quoted(sheet.title)}."
    lines = _lines((number for table in tables for number, _ in table.lines), layout.grids[0].transposed)
    where = f" of the {'hidden ' * sheet.hidden}sheet {quoted(sheet.title)}" * bool(sheet.title)
    how = f" ({layout.description})" * bool(layout.description)
    return f"{count(results, 'result')} from {lines}{where}{how}."


def _columns(tables: Sequence[Table], needs: Collection[str]) -> str:
    names: dict[str, dict[str, None]] = {}
    for table in tables:
        for column in sorted((*table.columns.values(), *table.point), key=lambda column: column.index):
            role = str(column.heading.role)
            if role in needs or role not in ON_DEMAND:
                name = "the label above" if table.grid.origin(column.index) < 0 else table.name_of(column)
                name = name.replace("above", "to the left") if table.grid.transposed and name[0] != '"' else name
                names.setdefault(_WORDS.get(role, f"the {role}"), {})[name] = None
        if table.sheet_point:
            names.setdefault("the point", {})["the sheet's name"] = None
    return "Read " + "; ".join(f"{listing(own, 4)} as {role}" for role, own in names.items()) + "."


def _figures(taken: Taken) -> str:
    def unit(was: str, to: str) -> str:
        if not was:
            return f"taken to be in {to}" if to else "without a unit"
        return f"in {was}" + f" (converted to {to})" * (was != to)

    def kind(relative: bool, own: str) -> str:
        if relative:
            return "relative, " + ("as fractions" if own == "1" else f"in {own}")
        return f"in {own}" if own else "in the unit of the values"

    factors = [f"{k.normalize():f}" for k in taken.factors if k != 1]
    expanded = [f"expanded (divided by k = {listing(factors, 4)})"] * bool(factors)
    coverage = ["standard"] * (1 in taken.factors) + expanded
    values = listing((unit(*entry) for entry in taken.values), 5)
    kinds = listing((kind(*entry) for entry in taken.uncertainties), 5)
    return f"Values are {values}. Uncertainties are {' or '.join(coverage)}, and {kinds}."


def _passed_over(layout: Layout, tables: Sequence[Table]) -> list[int]:
    """The rows of titles, notes and sums."""
    if not tables or tables[0].grid.transposed:
        used = {origin + 1 for table in tables for origin in table.grid.origins}
        return [number for number, _ in layout.sheet.lines if number not in used]
    grid, understood = tables[0].grid, {cell for table in tables for cell in table.heading_cells}
    used = {number for table in tables for number, _ in table.lines}
    titles = {number for number, cells in grid.above if not understood & set(cells)}
    first = min(used)
    skipped = {number for table in tables for number, _ in table.grid.body}
    return [n for n, _ in layout.sheet.lines if n in titles or (n not in used and (n > first or n in skipped))]


def write(found: _Found, taken: Taken, choice: Choice, needs: Collection[str]) -> list[str]:
    tables = [table for _, own in found for table in own]
    lines = [_extent(layout, own) for layout, own in found]
    if len(found) > _SHEETS_IN_FULL:
        titles = listing((quoted(layout.sheet.title) for layout, _ in found), 8)
        lines = [f"{count(sum(len(table.lines) for table in tables), 'result')} from the sheets {titles}."]
    lines += [_columns(tables, needs), *[_figures(taken)] * bool(taken.values)]

    unneeded = [role for role in ON_DEMAND if role not in needs]
    unused = ((c, table) for table in tables for c in (*table.ignored, *with_roles(table.columns, unneeded)))
    names = dict.fromkeys(table.name_of(column) for column, table in unused if table.grid.origin(column.index) >= 0)
    noun = "row" if tables[0].grid.transposed else "column"
    parts = [f"{noun}{'s' * (len(names) > 1)} {listing(names)}"] * bool(names)
    for layout, own in found[:_SHEETS_IN_FULL]:
        if rows := _passed_over(layout, own):
            parts.append(_lines(rows) + f" of {quoted(layout.sheet.title)}" * (len(found) > 1))
    if not choice.unread:
        return [*lines, f"Ignored: {'; '.join(parts) or 'nothing'}."]
    # The other sheets may be those of drafts, so only the terminal has their names.
    public = "; ".join([*parts, count(len(choice.unread), "other sheet")])
    named = "; ".join([*parts, f"sheet{'s' * (len(choice.unread) > 1)} {listing(map(quoted, choice.unread))}"])
    last = Private(f"Ignored: {public}.")
    last.in_full = f"Ignored: {named}."
    return [*lines, last]
