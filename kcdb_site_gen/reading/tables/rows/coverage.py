"""Whether a column's uncertainties are standard or expanded."""

from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.numbers import SettingNeeded
from kcdb_site_gen.reading.tables.columns.column import GridColumn
from kcdb_site_gen.reading.tables.rows.table import SourceTable


def _is_meant_as_expanded(column: GridColumn, table: SourceTable, options: TableOptions, factors: set[str]) -> bool:
    heading = column.heading
    has_k = bool(options.k or factors)
    if options.uncertainty and len(table.uncertainties) < 2:
        return options.uncertainty == "expanded"
    if heading.k or heading.expanded or heading.role == "U":
        return True
    if heading.standard or (heading.role == "u" and "U" in table.columns):
        return False
    if heading.role == "u":
        if options.k or factors - {"1", "1.0", "1,0"}:
            raise SettingNeeded(
                'a small u is a standard uncertainty, but there is a k; set uncertainty = "standard" or "expanded"'
            )
        return False
    if heading.role == "uncertainty" and not has_k:
        raise SettingNeeded(
            'the heading does not say which uncertainty this is; set uncertainty = "standard", '
            "or k = 2 if it is expanded with that factor"
        )
    return has_k


def is_expanded(column: GridColumn, table: SourceTable, options: TableOptions) -> bool:
    """Raises an error if the table and the settings do not say, or if they give no coverage factor."""
    factors = set(table.cells_of(table.columns["k"])) - {""} if "k" in table.columns else set()
    expanded = _is_meant_as_expanded(column, table, options, factors)
    if expanded and not (column.heading.k or options.k or factors):
        message = 'an expanded uncertainty needs its coverage factor: add a column "k", or set k = 2 if that is it'
        if not (column.heading.expanded or options.uncertainty):  # only its capital letter says that it is expanded
            message += '; if it is a standard one, call it "u" or set uncertainty = "standard"'
        raise SettingNeeded(message)
    return expanded
