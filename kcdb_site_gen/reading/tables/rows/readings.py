"""Results from repeated readings: their mean, with u = s/√n and n − 1 degrees of freedom (JCGM 100, 4.2)."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal

from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, count, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.units import exact
from kcdb_site_gen.reading.tables.file import TableFile
from kcdb_site_gen.reading.tables.rows.faults import Faults
from kcdb_site_gen.reading.tables.rows.table import SourceResult


def _to_float_precision(number: Decimal) -> Decimal:
    """A computed figure without the digits that no float holds."""
    return number if len(number.as_tuple().digits) <= 15 else exact(float(number))


def u_of_mean(s: Decimal, n: Decimal) -> Decimal:
    if n < 2 or n != int(n):
        raise ContentError(f'expected a whole number of readings, 2 or more, found "{n}"')
    return _to_float_precision(s / n.sqrt())


def _joined(texts: Sequence[str]) -> str:
    return "; ".join(dict.fromkeys(filter(None, texts)))


def _common(rows: Sequence[Row], name: str) -> object:
    """What the readings have in a further column. Those that have anything there must agree."""
    cells = list(dict.fromkeys(cell for cell in (row.cell(name) for row in rows) if cell is not None))
    if len(cells) > 1:
        raise ContentError(
            f'the readings of {rows[0].lab} make one result, but differ in the column "{name}": '
            f"{quoted(cells[0])} and {quoted(cells[1])}"
        )
    return cells[0] if cells else None


def _mean_row(rows: Sequence[Row], file: TableFile) -> Row:
    first, n = rows[0], len(rows)
    if n < 2:
        raise ContentError(f"{first.lab} has only one reading here, and their scatter needs two or more")
    mean = sum((row.value for row in rows), Decimal(0)) / n
    s = (sum(((row.value - mean) ** 2 for row in rows), Decimal(0)) / (n - 1)).sqrt()
    if not s:
        raise ContentError(f"the {count(n, 'reading')} of {first.lab} are all the same, so they give no uncertainty")
    dates = [row.date for row in rows if row.date]
    names = [name for name in ("u_shared", "reference_value", "reference_u") if file.uses(name)]
    return replace(
        first,
        value=_to_float_precision(mean),
        u=u_of_mean(s, Decimal(n)),
        dof=float(n - 1),
        date=max(dates, key=lambda date: date.readings, default=None),
        method=_joined([row.method for row in rows]),
        note=_joined([row.note for row in rows]),
        as_written=tuple(entry for row in rows for entry in row.as_written),
        extra={name: _common(rows, name) for name in first.extra},
        **{name: _common(rows, name) for name in names},  # type: ignore[arg-type]
    )


def _visits(readings: list[SourceResult]) -> list[list[SourceResult]]:
    """A travelling standard may come back to a laboratory. Each date with several readings is then a visit."""
    by_date = defaultdict(list)
    for reading in readings:
        by_date[reading.row.date].append(reading)
    return list(by_date.values()) if all(len(visit) > 1 for visit in by_date.values()) else [readings]


def combined(readings: Sequence[SourceResult], file: TableFile, faults: Faults) -> list[SourceResult]:
    """One result for each laboratory at each point. Readings of other artefacts, or with other flags, stay apart."""
    series = defaultdict(list)
    for reading in readings:
        row = reading.row
        flags = row.in_reference, row.in_equivalence, row.monitor
        series[row.lab, point_key(row.point), row.artefact, row.linked_comparison, flags].append(reading)
    results = []
    for of_laboratory in series.values():
        for visit in _visits(of_laboratory) if file.uses("artefact") else [of_laboratory]:
            try:
                results.append(visit[0]._replace(row=_mean_row([r.row for r in visit], file), readings=visit))
            except ContentError as error:
                faults.add_message(visit[0].row.place, str(error))
    return results
