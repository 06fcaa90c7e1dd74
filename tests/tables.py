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


def imported(data, unit="", needs=(), **options):
    """What was read, and the warnings. An error is raised."""
    data = data if isinstance(data, bytes) else data.encode()
    source = Source("t", data, unit, TableOptions(**options), needs=frozenset(needs))
    found = results.read(source)
    source.log.raise_errors()
    return found, "\n".join(map(str, source.log.problems))


def figures(data, **options):
    """Each result's point, laboratory, value and u, from a table that gets no warning."""
    found, warnings = imported(data, **options)
    assert warnings == ""
    return [(*[row.point] * bool(row.point), row.lab, float(row.value), float(row.u)) for row in found.rows]
