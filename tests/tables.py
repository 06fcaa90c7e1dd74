"""Reading a made-up table by itself."""

import csv
import io

from workbooks import FORMATS

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.tables import results


def _typed(cell):
    try:
        return float(cell) if cell[-1].isdigit() else cell
    except (ValueError, IndexError):
        return cell or None


def saved(text, suffix, **more):
    """CSV in another format, with numbers as numbers."""
    rows = [list(map(_typed, row)) for row in csv.reader(io.StringIO(text))]
    return text.encode() if suffix == "csv" else FORMATS[suffix]({"S": rows}, **more)


def imported(data, unit="", declared=(), name="t", **options):
    """What was read, and the warnings and notices, as if every result counted. An error is raised."""
    data = data if isinstance(data, bytes) else data.encode()
    source = Source(name, data, unit, TableOptions(**options), columns=tuple(declared))
    table = results.read(source)
    source.log.raise_errors()
    source.log.extend(problem for row in table.rows for problem in row.if_included)
    return table, "\n".join(map(str, source.log.problems))


def figures(data, **options):
    """Each result's point, laboratory, value and u, from a table that gets no warning."""
    table, warnings = imported(data, **options)
    assert warnings == "", warnings
    return [(*filter(None, [row.point]), row.lab, float(row.value), float(row.u)) for row in table.rows]
