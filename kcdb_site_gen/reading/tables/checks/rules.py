"""The checks of what was read, in the order of their messages.

To add a check, write a function from a `TableReading` to its doubts, and put it into CHECKS. A new check gives a
notice, unless the figure is surely wrong: content that passed a strict run must go on passing.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from kcdb_site_gen.model.problems import Problem
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.reading.tables.checks import cells, exclusions, headings, repeats, rows, titles, unread_columns
from kcdb_site_gen.reading.tables.checks.reading import Check, Doubt, TableReading

CHECKS: Sequence[Check] = (
    unread_columns.misspelt_heading,
    unread_columns.coverage_factors,
    unread_columns.kinds_of_uncertainty,
    unread_columns.powers_of_ten,
    unread_columns.other_units,
    unread_columns.further_results,
    unread_columns.further_point,
    repeats.column_that_tells_rows_apart,
    repeats.column_that_tells_readings_apart,
    exclusions.heading_for_exclusions,
    exclusions.cell_that_says_excluded,
    exclusions.column_like_a_flag,
    exclusions.footnote_on_a_name,
    unread_columns.second_column_of_values,
    unread_columns.values_under_an_unknown_heading,
    rows.result_above_the_headings,
    rows.summary_by_its_shape,
    cells.number_split_in_two,
    cells.hidden_or_struck_out,
    cells.missing_name,
    cells.words_in_a_number_format,
    cells.format_that_scales,
    cells.empty_cell_among_units,
    cells.bare_number_among_units,
    headings.standard_and_expanded,
    headings.unknown_unit,
    headings.unknown_words,
    headings.unapplied_factor,
    headings.percent_beside_percent,
    titles.contradicting_title,
)


def _doubts(reading: TableReading) -> list[Doubt]:
    """The doubts of all the checks. Of several checks that doubt one column, only the first is heard, or a warning."""
    doubts: list[Doubt] = []
    heard: dict[str, Doubt] = {}
    for check in CHECKS:
        new = list(check(reading))
        for doubt in new:
            earlier = heard.get(doubt.problem.code)
            if earlier is None or (doubt.problem.is_warning and (earlier.problem.notice or earlier.if_included)):
                doubts.append(doubt)
        heard |= {doubt.problem.code: doubt for doubt in new if doubt.problem.code.startswith("column:")}
    return doubts


def checked_rows(reading: TableReading) -> list[Row]:
    """Logs the doubts, and gives the rows. A doubt that depends on whether a result counts goes with its row."""
    conditional: dict[int, list[Problem]] = defaultdict(list)
    for doubt in _doubts(reading):
        if not doubt.if_included:
            reading.file.log.extend([doubt.problem])
        for result in doubt.if_included:
            conditional[id(result)].append(doubt.problem)
    return [
        replace(result.row, if_included=tuple(conditional[id(result)])) if id(result) in conditional else result.row
        for result in reading.results
    ]
