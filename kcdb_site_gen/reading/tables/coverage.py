"""Whether a column's uncertainties are standard or expanded."""

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.tables.columns import UNCERTAINTIES, Column
from kcdb_site_gen.reading.tables.tables import Table


def is_expanded(column: Column, table: Table, options: TableOptions) -> bool:
    heading, k_column = column.heading, table.columns.get("k")
    factors = {k_column.of(cells) for _, cells in table.lines} - {""} if k_column else set()
    has_k = bool(heading.k or options.k or factors)
    if options.uncertainty and len(table.columns.keys() & UNCERTAINTIES) < 2:
        expanded = options.uncertainty == "expanded"
    elif heading.k or heading.expanded or heading.role == "U":
        expanded = True
    elif heading.standard or (heading.role == "u" and "U" in table.columns):
        expanded = False
    elif heading.role == "u":
        ones = not options.k and factors <= {"1", "1.0", "1,0"}
        if has_k and not ones:
            raise ContentError(
                'a small u is a standard uncertainty, but there is a k; set uncertainty = "standard" or "expanded"'
            )
        expanded = False
    elif heading.role == "uncertainty" and not has_k:
        raise ContentError(
            'the heading does not say which uncertainty this is; set uncertainty = "standard", '
            "or k = 2 if it is expanded with that factor"
        )
    else:
        expanded = has_k
    if expanded and not has_k:
        raise ContentError(
            'an expanded uncertainty needs its coverage factor: add a column "k", or set k = 2; '
            'if it is a standard one, call it "u" or set uncertainty = "standard"'
        )
    return expanded
