"""Checks for results that the file may mark as excluded in a way that is not read.

Whether a result enters the reference value is known only after the evaluation, so these doubts go with their rows.
"""

import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache
from typing import Literal

from kcdb_site_gen.model.problems import listing, quoted
from kcdb_site_gen.reading.cells import is_blank
from kcdb_site_gen.reading.numbers import looks_numeric
from kcdb_site_gen.reading.tables.checks.reading import Doubt, TableReading, UnreadColumn, notice, warning
from kcdb_site_gen.reading.tables.checks.titles import texts_around
from kcdb_site_gen.reading.tables.rows.table import SourceResult
from kcdb_site_gen.reading.tables.vocabulary import WORDS, folded, is_yes_or_no, key

_MARK = r"[*†‡§#]+|\(\w\)|\[\w\]|\^\(?\w\)?\^?|[¹²³⁴-⁹ᵃᵇᶜᵈᵉ]\)?"
_MARKED_NAME = re.compile(rf"(?:(?P<before>[*†‡]+) ?.+|.+?(?: ?(?P<after>{_MARK})| (?P<open>[a-z\d]\))))")
_RAISED = str.maketrans("¹²³⁴⁵⁶⁷⁸⁹ᵃᵇᶜᵈᵉ", "123456789abcde")
_END_OF_CLAUSE = re.compile(r"[:;,(.，：]| [-–—] | (?:because|due|as|since|after) ")
_REMEDY = 'list it under [[exclusions]], or flag the results that count in a column "in_reference"'
_HARMLESS_TOPICS = ("submission", "repeat", "equipment", "item", "condition")


def _is_only_about_the_reference(words: str) -> bool:
    for topic in ("average", "linking"):
        words = WORDS[topic].removed_from(words)
    return not key(words)


@lru_cache(maxsize=1024)
def _says_excluded(text: str) -> Literal["surely", "perhaps", "no"]:
    """Whether a note says that its result does not count.

    "Excluded from the KCRV: a leak" and "not in the KCRV" surely do, and "one reading was excluded" perhaps does.
    """
    clause = _END_OF_CLAUSE.split(folded(text).lstrip("( "))[0]
    if WORDS["excluded"].occur_in(clause):
        rest = WORDS["excluded"].removed_from(clause)
        if WORDS["negation"].occur_in(rest):
            return "no"
        return "surely" if _is_only_about_the_reference(rest) else "perhaps"
    if WORDS["negation"].occur_in(clause) and WORDS["derived"].occur_in(clause):
        return "surely" if _is_only_about_the_reference(WORDS["negation"].removed_from(clause)) else "perhaps"
    return "perhaps" if WORDS["excluded"].occur_in(text) else "no"


def _labs(results: Sequence[SourceResult]) -> str:
    return listing(dict.fromkeys(result.row.lab for result in results), 4)


def _has_flags(reading: TableReading) -> bool:
    """Whether the file or the settings say in the proper way which results count."""
    return "in_reference" in reading.file.options.columns or any("in_reference" in t.columns for t in reading.by_table)


def heading_for_exclusions(reading: TableReading) -> Iterator[Doubt]:
    """A column headed "Excluded" or "Outlier", or one headed "Valid" whose cells differ."""
    if _has_flags(reading):
        return
    for column in reading.unread_columns:
        text = column.heading.text
        is_negative = WORDS["excluded"].occur_in(text) or re.search("exclu|outlier", key(text))
        if column.heading.role or not (is_negative or WORDS["validity"].has(text)):
            continue
        cells = {result.line: column.of(result) for result in reading.results}
        if is_negative:
            marked = [
                r for r in reading.results if not is_blank(column.of(r)) and not WORDS["no"].has_exactly(column.of(r))
            ]
        elif len(set(cells.values())) > 1:
            marked = [result for result in reading.results if not WORDS["yes"].has_exactly(column.of(result))]
        else:
            continue
        if marked:
            level = warning if all(is_yes_or_no(column.of(r)) or is_blank(column.of(r)) for r in marked) else notice
            message = f"column {column.name} is ignored, but it marks results that still count ({_labs(marked)})"
            yield level(column.place, message, column.code, f"if one should not, {_REMEDY}", marked)


def cell_that_says_excluded(reading: TableReading) -> Iterator[Doubt]:
    for column in reading.unread_columns:
        by_text = defaultdict(list)
        for result in reading.results:
            cell = column.of(result)
            if cell and not looks_numeric(cell) and _says_excluded(cell) != "no":
                by_text[cell].append(result)
        for text, results in by_text.items():
            level = warning if _says_excluded(text) == "surely" else notice
            message = f"column {column.name} says {quoted(text)} of {_labs(results)}, but such results still count"
            yield level(results[0].row.place, message, column.code, f"if one should not, {_REMEDY}", results)


def _odd_ones(column: UnreadColumn, results: Sequence[SourceResult]) -> list[SourceResult]:
    """The results that a column with two values, or with a text in a few rows only, sets apart."""
    cells = ["" if is_blank(cell) else cell.casefold() for cell in map(column.of, results)]
    counts = Counter(cells)
    filled = [cell for cell in counts if cell]
    if len(counts) < 2 or (len(cells) < 3 and not all(map(is_yes_or_no, filled))):
        return []
    if any(map(looks_numeric, filled)) and not all(map(is_yes_or_no, filled)):
        return []
    if len(counts) == 2:
        if any(map(WORDS["no"].has_exactly, filled)):
            return list(results)  # the heading decides whether yes or no is the exclusion
        odd = {cell for cell, times in counts.items() if times <= len(cells) / 2}
    elif counts[""] >= len(cells) / 2:
        odd = set(filled)
    else:
        return []
    return [result for result, cell in zip(results, cells, strict=True) if cell in odd]


def _tells_rows_apart(column: UnreadColumn, reading: TableReading) -> bool:
    """Whether a column only follows the points, or parts the repeats of most laboratories. Then it marks nobody."""
    entries = defaultdict(set)
    for point, results in enumerate(reading.by_point):
        for result in results:
            entries[point, result.row.lab].add(column.of(result))
    follows_points = all(len(set(map(column.of, results))) == 1 for results in reading.by_point)
    return follows_points or 2 * sum(len(cells) > 1 for cells in entries.values()) > len(entries)


def column_like_a_flag(reading: TableReading) -> Iterator[Doubt]:
    if _has_flags(reading):
        return
    for column in reading.unread_columns:
        text = column.heading.text
        if column.is_text or column.heading.role or WORDS["comment"].occur_in(text):
            continue
        odd = _odd_ones(column, reading.results)
        if not odd or _tells_rows_apart(column, reading):
            continue
        cells = Counter(column.of(result) for result in reading.results)
        is_flag = all(is_yes_or_no(cell) or is_blank(cell) for cell in cells)
        is_harmless = any(WORDS[topic].occur_in(text) for topic in _HARMLESS_TOPICS) and key(text) != "status"
        are_quantities = WORDS["measurand"].occur_in(text) and any(map(looks_numeric, cells))
        if (is_harmless and not is_flag) or are_quantities:
            continue
        commonest = cells.most_common(1)[0][0]
        rare = [result for result in odd if column.of(result) != commonest] or odd
        advice = f"if one should not count, {_REMEDY}"
        if text and is_flag and WORDS["yes"].has_exactly(commonest):
            advice = (
                f"if {quoted(commonest)} means that a result enters the reference value, "
                f"set columns.in_reference = {column.name}"
            )
        message = f"column {column.name} is ignored, but it sets {_labs(rare)} apart, as a flag would"
        yield notice(column.place, message, column.code, advice, rare)


def _bare(mark: str) -> str:
    return re.sub(r"[()\[\]^]", "", mark).translate(_RAISED)


def _note_with_mark(mark: str, texts: Sequence[str]) -> str | None:
    """The words after a mark in the notes, as far as the next mark."""
    bare = re.escape(_bare(mark))
    if _bare(mark).isalnum():
        start = rf"(?:^[(\[^]?{bare}(?:[)\]^.:]|(?= ))|[(\[^]{bare}[)\]^]?)"
    else:
        start = rf"(?<![*†‡§#\w]){bare}(?![*†‡§#])\)?"
    for text in texts:
        if match := re.search(rf"{start}[ :=]*([^*†‡]+)", text.translate(_RAISED)):
            return match[1].strip()
    return None


def footnote_on_a_name(reading: TableReading) -> Iterator[Doubt]:
    """A laboratory's name has a mark, such as * or (a), that a note repeats."""
    marks = {}
    for name in {result.row.lab for result in reading.results}:
        if match := _MARKED_NAME.fullmatch(name):
            marks[name] = match["before"] or match["after"] or match["open"]
    if not marks:
        return
    texts = [text.words for layout in reading.layouts for text in texts_around(layout, reading)]
    for name, mark in sorted(marks.items()):
        note = _note_with_mark(mark, texts)
        if note is None:
            continue
        results = [result for result in reading.results if result.row.lab == name]
        level = warning if _says_excluded(note) == "surely" else notice
        message = f"{quoted(name)} has the footnote {quoted(note)}, which is not read"
        remedy = f"if its result should not count, {_REMEDY}"
        yield level(results[0].row.place, message, f"footnote:{name}", remedy, results)
