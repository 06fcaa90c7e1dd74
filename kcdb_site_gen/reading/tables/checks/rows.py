"""Checks of the rows at the edges of a table: a result that is skipped, and a summary that is not."""

import math
import re
from collections.abc import Iterator, Sequence
from statistics import fmean, median, stdev

from kcdb_site_gen.model.problems import quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables.checks.reading import Doubt, TableReading, notice, warning
from kcdb_site_gen.reading.tables.columns.column import with_roles
from kcdb_site_gen.reading.tables.headings.heading import FIGURES
from kcdb_site_gen.reading.tables.rows.selection import row_code

_NAME_OF_A_LABORATORY = re.compile(r"[^a-z:]+|\S*[A-Z]\S*[A-Z\d]\S*|Lab \S+")


def _digits_before_mark(figure: str) -> int:
    return len(re.split("[.,]", figure)[0])


def result_above_the_headings(reading: TableReading) -> Iterator[Doubt]:
    """A row above the headings that has a name and figures like the results."""
    sizes = {_digits_before_mark(r.table.columns["value"].of(r.cells)) for r in reading.results[:50]}
    first_tables = {table.grid.name: table for table in reversed(reading.by_table)}
    for table in reversed(first_tables.values()):
        for number, cells in table.grid.above:
            figures = [column.of(cells) for column in with_roles(table.columns, FIGURES)]
            name = table.columns["lab"].of(cells)
            is_name = _NAME_OF_A_LABORATORY.fullmatch(name) and not re.search("CRV|REF", name)
            is_result = is_name and len(figures) > 1 and all(map(looks_numeric, figures))
            if is_result and _digits_before_mark(figures[0]) in sizes:
                message = f"the row {quoted(name)} stands above the headings, and is skipped"
                yield warning(table.grid.place(number), message, row_code(name))


def _is_words(name: str) -> bool:
    """Whether a name has a run of small letters or of a script without capitals. "BelGIM" and "Lab 7" have none."""
    runs = re.findall(r"[^\W\d_]+", name)
    if any(run.lower() == run.upper() for run in runs):
        return True
    return any(len(run) > 2 and run[1:].islower() and run.lower() != "lab" for run in runs)


def _form(name: str) -> str:
    """The name without its number or letter, which is the same for "LAB-A" and "LAB-B", or for "P" and "Q"."""
    return re.sub(r"\d+|(?<![^\W\d_])[^\W\d_]$", "#", name)


def _resolution(row: Row) -> float:
    return 10.0 ** int(row.value.as_tuple().exponent)


def _statistic(row: Row, others: Sequence[Row], is_last: bool) -> str:
    """The statistic of the other values that a row's value is, as far as it is rounded. Empty if it is none."""
    values, weights = [float(other.value) for other in others], [float(other.u) ** -2 for other in others]
    n, spread, resolution = len(values), max(values) - min(values), _resolution(row)
    if not spread:
        return ""
    centres = {"mean": fmean(values), "weighted mean": fmean(values, weights), "median": median(values)}
    tolerance = max(0.51 * resolution, spread * 1e-9)
    matches = [name for name, centre in centres.items() if abs(float(row.value) - centre) <= tolerance]
    if not matches:
        return ""

    # A result often lies at the centre by chance. So its uncertainty or its many digits must speak for a summary too.
    u, smallest = float(row.u), min(float(other.u) for other in others)
    of_means = [sum(weights) ** -0.5, stdev(values) / math.sqrt(n), math.sqrt(sum(1 / w for w in weights)) / n]
    has_u_of_a_mean = u < smallest and any(abs(u - other) <= other / 10 for other in of_means)
    forms = {_form(other.lab) for other in others}
    if forms == {_form(row.lab)}:
        is_likely = is_last and has_u_of_a_mean and n > 2 and resolution < spread / 10 and matches[0] != "median"
        return matches[0] if is_likely else ""
    if has_u_of_a_mean or len(forms) == 1:
        return matches[0]
    is_precise = resolution < spread / (20 if is_last else 300) and matches[0] != "median"
    return matches[0] if is_precise and n > 2 else ""


def _sign_of_summary(name: str, is_last: bool, points: Sequence[Sequence[Row]]) -> str:
    """Why a laboratory at an edge of the table looks like a summary. Empty if it does not."""
    other_names = {row.lab for rows in points for row in rows} - {name}
    if len(other_names) < 2:
        return ""
    statistics = []
    for rows in points:
        own_rows, others = [row for row in rows if row.lab == name], [row for row in rows if row.lab != name]
        if own_rows and len(others) > 1:
            statistics.append(_statistic(own_rows[0], others, is_last) if len(own_rows) == 1 else "")
            if not statistics[-1]:
                break
    if statistics and all(statistics):
        return f"its value is the {statistics[0]} of the others"
    if _is_words(name) and not any(map(_is_words, other_names)):
        return "its name is words, and the others are acronyms or numbers"
    return ""


def summary_by_its_shape(reading: TableReading) -> Iterator[Doubt]:
    """A first or last result that looks like a mean or a reference value, under a name that is no known word."""
    points = [[result.row for result in results] for results in reading.by_point]
    edges = {results[0].row.lab: (results[0], False) for results in reading.by_point[:1]}
    edges |= {results[-1].row.lab: (results[-1], True) for results in (reading.by_point[0], reading.by_point[-1])}
    for name, (result, is_last) in edges.items():
        sign = _sign_of_summary(name, is_last, points)
        if sign:
            remedy = "if it is no laboratory, delete it, or set range to leave it out"
            yield notice(result.row.place, f"{quoted(name)} counts as a laboratory, but {sign}", row_code(name), remedy)
