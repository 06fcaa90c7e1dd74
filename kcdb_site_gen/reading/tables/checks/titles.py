"""The check for a title or a note that contradicts the way in which a table's figures were taken."""

import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from kcdb_site_gen.model.problems import quoted
from kcdb_site_gen.model.units import is_unit, power_between, unit_symbol
from kcdb_site_gen.reading.tables.checks.reading import Doubt, TableReading, warning
from kcdb_site_gen.reading.tables.columns import units
from kcdb_site_gen.reading.tables.headings.heading import UNCERTAINTIES, Heading
from kcdb_site_gen.reading.tables.layout.grid import Layout
from kcdb_site_gen.reading.tables.rows.table import SourceResult, SourceTable
from kcdb_site_gen.reading.tables.vocabulary import WORDS, folded

# These patterns are for folded text. They hold the symbols and the English grammar; the words are in the vocabulary.
_COVERAGE = re.compile(r"\b[kк] ?= ?(?:[23]|1[.,]9)|\b9[59](?:[.,]\d+)? ?%|\b[23][ -]?(?:σ|sigma)")
_NO_COVERAGE = re.compile(r"(?:were|been) divided|\bk ?= ?1(?![.,]9)")
_COVERAGE_ALONE = re.compile(
    r"(?:\w+ ){0,2}\W*(?:k ?= ?[23]|coverage factor\W*(?:k\W*)?[23])\W*"
    r"|(?:(?:level|of|confidence|coverage|probability)\W+)+9[59](?:[.,]\d+)? ?%\W*"
    r"|9[59] ?% (?:confidence|coverage)(?: \w+)?"
)
_OF_THE_RESULTS = re.compile(r"(?:from (?:the )?|results and )(?:kcrv|reference value)")
"""As in "deviations from the KCRV", which are the table's figures."""
_OF_ALL = re.compile(r"(?:all|(?:the )?(?:uncertainties|results|values))\b")
_NOMINAL = re.compile(r"(?<!from )(?<!from the )\bnominal[\w ]*$")

_CLAUSE = re.compile(r"; ?|(?<=[^\d\s])\. |, (?=\w+(?: \w+)* in )|[；。]")
_BEFORE_UNIT = re.compile(
    r"(?P<mark>\b(?:in|en|em|в|units?(?: of)?) |[/(\[,:] ?)(?=(?P<unit>[^\s,()\[\]]+?)\.?(?:[\s,)\]]|$)(?P<after>.*))",
    re.IGNORECASE,
)
_LONGEST = 500


class TextAround(NamedTuple):
    """A row of a sheet that is no part of its table."""

    line: int
    words: str
    is_title: bool


def _tables_of(layout: Layout, reading: TableReading) -> list[SourceTable]:
    return [table for table in reading.by_table if table.grid.name == layout.sheet.name]


def texts_around(layout: Layout, reading: TableReading) -> list[TextAround]:
    """The titles and notes of a sheet. A form has none, since nothing but its cells is read."""
    tables = _tables_of(layout, reading)
    if not tables or tables[0].columns["value"].is_single_cell:
        return []
    if tables[0].grid.transposed:
        inside = {origin + 1 for table in tables for origin in table.grid.origins} - {0}
    else:
        inside = {number for table in tables for number, _ in table.lines} | {tables[0].grid.header[0]}
    understood, top = {cell for table in tables for cell in table.heading_cells}, min(inside)
    return [
        TextAround(number, " ".join(cell for cell in cells if cell and cell not in understood), number < top)
        for number, cells in layout.sheet.lines
        if number not in inside
    ]


def _about_results(text: str) -> str:
    """The text without what it says of the reference value or the degrees of equivalence."""
    kept, is_elsewhere = [], False
    for clause in _CLAUSE.split(text):
        if WORDS["derived"].occur_in(_OF_THE_RESULTS.sub("", folded(clause))) or re.search(r"\bE_?[nN]\b", clause):
            is_elsewhere = True
        elif _OF_ALL.match(folded(clause)):
            is_elsewhere = False
        if not is_elsewhere:
            kept.append(clause)
    return "; ".join(kept)


def _ends_with_figures(text: str) -> bool:
    """Whether a text such as "All values are" has just named the table's figures."""
    if text.lower() in ("", "unit", "units"):
        return True
    subjects = f"{WORDS['figures'].pattern}|{WORDS['uncertainty'].pattern}"
    return bool(re.search(rf"(?:{subjects})[\w ]{{0,25}}$", folded(text)))


def _named_units(clause: str, is_title: bool) -> Iterator[str]:
    """A title may name the unit as a heading does. A note must say that it is the unit of the figures."""
    for match in _BEFORE_UNIT.finditer(clause):
        before, mark, unit = clause[: match.start()].strip(), match["mark"].strip(), unit_symbol(match["unit"])
        if not is_unit(unit):
            continue
        is_part = mark == "/" and is_unit(re.split(r"[\s(\[]", before)[-1])  # of mg/kg
        is_name = mark in ",:" and len(match["unit"]) == 1 and not before.lower().startswith("unit")  # "Loop: A"
        is_entry = re.match(r"[\s:=]*[-−+]?\d", match["after"])  # "Length / mm: 100"
        if is_part or is_name or _NOMINAL.search(folded(before)):
            continue
        if (is_title and not is_entry) or _ends_with_figures(before):
            yield unit


def _other_unit(text: TextAround, samples: Sequence[SourceResult], has_other_u: bool) -> str:
    """A unit that the text names, and that numbers without one were not taken to be in."""
    for clause in _CLAUSE.split(text.words):
        is_about_u = WORDS["uncertainty"].occur_in(clause)
        if is_about_u and has_other_u:
            continue
        for unit in _named_units(clause, text.is_title):
            for result in samples:
                stated = units.stated(result.table.columns, result.cells)
                u_is_bare = is_about_u and not any(column.heading.unit for column in result.table.uncertainties)
                if (u_is_bare or not stated) and power_between(unit, stated or result.unit):
                    return unit
    return ""


def _next_to_uncertainty(topic: str, text: str, before: int, after: int) -> bool:
    """Whether a word of a topic has at most so many words between it and a word for uncertainty."""
    if not (WORDS[topic].occur_in(text) and WORDS["uncertainty"].occur_in(text)):
        return False
    word, u = WORDS[topic].pattern, WORDS["uncertainty"].pattern
    in_front = rf"{word}[ -]?(?:\w+ ){{0,{before}}}\w*?{u}"
    behind = rf"{u}[ -](?:\w+ ){{0,{after}}}{word}(?! to| humid)"
    return bool(re.search(f"{in_front}|{behind}", folded(text)))


def _says_relative(text: str) -> bool:
    if not WORDS["uncertainty"].occur_in(text):
        return False
    in_percent = rf"{WORDS['uncertainty'].pattern} (?:\w+ ){{0,3}}(?:[ie]n|em|в) (?:%|per ?cent)"
    return _next_to_uncertainty("relative", text, before=1, after=3) or bool(re.search(in_percent, folded(text)))


def _says_expanded(text: str) -> bool:
    plain = folded(text)
    if _NO_COVERAGE.search(plain) or _says_standard(text):
        return False
    has_coverage = WORDS["expanded"].occur_in(text) or _COVERAGE.search(plain)
    return bool(_COVERAGE_ALONE.fullmatch(plain) or (has_coverage and WORDS["uncertainty"].occur_in(text)))


def _says_standard(text: str) -> bool:
    # "Type A uncertainty" has the French word for standard.
    return "standardunsicher" in folded(text) or _next_to_uncertainty("standard", text, before=0, after=0)


def _is_other_uncertainty(heading: Heading, counts_parts: bool) -> bool:
    """Whether an unread column holds uncertainties, which a title may be about."""
    is_part = heading.part or re.search(r"(?i)\btype[ _-]?[ab]\b", heading.text)
    holds_u = heading.role in UNCERTAINTIES or WORDS["uncertainty"].occur_in(heading.text)
    return holds_u and (counts_parts or not is_part)


class _Contradiction(NamedTuple):
    finding: str
    remedy: str


def _contradiction(text: TextAround, samples: Sequence[SourceResult], reading: TableReading) -> _Contradiction | None:
    """`samples` has one result for each of the sheet's tables and units."""
    tables, treatment = {result.table for result in samples}, reading.treatment
    says_relative = _says_relative(text.words)
    has_other_u = any(_is_other_uncertainty(c.heading, says_relative) for table in tables for c in table.unread)
    if unit := _other_unit(text, samples, has_other_u):
        return _Contradiction(f"numbers without a unit were not taken to be in {unit}", "put their unit in the heading")
    if has_other_u:
        return None
    headings = [column.heading for table in tables for column in table.uncertainties]
    kind_is_stated = reading.file.options.uncertainty or any(h.standard or h.role == "U" for h in headings)
    if not kind_is_stated and set(treatment.factors) == {1} and _says_expanded(text.words):
        return _Contradiction(
            "the uncertainties were taken as standard ones",
            'if they are expanded, set uncertainty = "expanded" and their k, and if not, set uncertainty = "standard"',
        )
    were_relative = any(relative for relative, _ in treatment.uncertainties)
    if says_relative and not were_relative and not any(heading.unit for heading in headings):
        return _Contradiction(
            "the uncertainties were taken as absolute",
            'if they are in per cent, set relative = "%", and if not, put their unit in the heading',
        )
    return None


def contradicting_title(reading: TableReading) -> Iterator[Doubt]:
    for layout in reading.layouts:
        tables, texts = _tables_of(layout, reading), texts_around(layout, reading)
        k_of_values = tables[0].columns["value"].heading.k if tables else None
        if k_of_values and tables[0].uncertainties:
            texts.append(TextAround(tables[0].grid.header[0], f"k = {k_of_values}", is_title=False))
        if not texts:
            continue
        samples = list({(r.table, r.unit): r for t in tables for r in reversed(reading.by_table[t])}.values())
        for text in texts:
            about_results = text._replace(words=_about_results(text.words[:_LONGEST]))
            if contradiction := _contradiction(about_results, samples, reading):
                finding = f"the table says {quoted(text.words)}, but {contradiction.finding}"
                yield warning(f"{layout.sheet.name}:{text.line}", finding, "title", contradiction.remedy)
