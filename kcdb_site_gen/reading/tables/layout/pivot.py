"""The layout of a pivot table: all the values first and then all the uncertainties, with labels below the headings."""

from collections import defaultdict

from kcdb_site_gen.reading.cells import at
from kcdb_site_gen.reading.numbers import WITH_UNCERTAINTY
from kcdb_site_gen.reading.tables.headings.heading import FIGURES, UNCERTAINTIES
from kcdb_site_gen.reading.tables.layout.candidate import HeadingRow
from kcdb_site_gen.reading.tables.layout.grid import Layout
from kcdb_site_gen.reading.tables.layout.grouping import ColumnGroup, Grouping, is_concise
from kcdb_site_gen.reading.tables.layout.ungrouping import ungrouped


def _columns_by_label(header: list[str], labels: list[str], first: int) -> dict[str, dict[int, str]]:
    """A heading holds for the columns to its right, until the next heading."""
    columns: dict[str, dict[int, str]] = defaultdict(dict)
    heading = ""
    for index in range(first, len(labels)):
        heading = at(header, index) or heading
        if labels[index] and labels[index] != at(header, index):
            columns[labels[index]][index] = heading
    return columns


def _has_figures(row: HeadingRow, headings: dict[int, str]) -> bool:
    """Whether the columns of one label have a value, and an uncertainty in a column or in the value's cell."""
    roles = {row.recognizer.parse(heading).role: index for index, heading in headings.items()}
    if "value" not in roles:
        return False
    is_label_a_result = WITH_UNCERTAINTY.search(row.body[0][1][roles["value"]])
    has_column = any(role in UNCERTAINTIES for role in roles)
    return has_column or (not is_label_a_result and is_concise(row.body[1:], roles["value"]))


def labels_below_headings(row: HeadingRow) -> Layout | None:
    """lab, x, x, u, u, above 1 mm, 10 mm, 1 mm, 10 mm."""
    if row.position + 2 >= len(row.lines) or "value" not in row.roles:
        return None
    header, labels, parse = row.cells, row.lines[row.position + 1][1], row.recognizer.parse
    first = min(index for index, role in enumerate(row.roles) if role in FIGURES)
    columns = _columns_by_label(header, labels, first)
    if any(parse(label).role in FIGURES and not label.isupper() for label in columns):
        return None  # the headings are below, and laboratories called A and U above
    if row.roles.count("value") < 2 and not any(role in UNCERTAINTIES for role in row.roles):
        return None
    if len(columns) < 2 or not all(_has_figures(row, headings) for headings in columns.values()):
        return None

    grouped = {index for headings in columns.values() for index in headings}
    side = {index: header[index] or at(labels, index) for index in range(len(header)) if index not in grouped}
    corner, body = next(filter(None, reversed(labels[:first])), ""), row.body[1:]
    if not any(body[0][1][first:]) and not any(header[:first]):  # pandas gives the side's headings a row of their own
        side |= dict(enumerate(body.pop(0)[1][:first]))
    elif corner and any(header[:first]) and corner not in header and not parse(corner).role:
        return None  # the row below is a result, whose figures happen to repeat
    groups = [ColumnGroup(headings, [label]) for label, headings in columns.items()]
    return ungrouped(row, Grouping(row.number, side, groups, [corner], row.above, body))
