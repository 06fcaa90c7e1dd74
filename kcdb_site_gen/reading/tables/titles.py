"""Warnings about a title or a note that contradicts the way in which a table's figures were taken."""

import re
from collections.abc import Iterator, Sequence

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.problems import quoted
from kcdb_site_gen.model.units import is_unit, power_between, unit_symbol
from kcdb_site_gen.reading.tables import units
from kcdb_site_gen.reading.tables.columns import UNCERTAINTIES
from kcdb_site_gen.reading.tables.figures import Taken
from kcdb_site_gen.reading.tables.layouts import Layout
from kcdb_site_gen.reading.tables.tables import Read

_UNCERTAINTY = r"(?:uncertaint|incert|unsicherheit|\bunc\b)"
_EXPANDED = re.compile(
    r"expand(?:ed|id)|[ée]largi|erweitert|\bk ?= ?(?:[23]|1[.,]9)|\b9[59](?:[.,]\d+)? ?%|\b[23][ -]?(?:σ|sigma)",
    re.IGNORECASE,
)
_STANDARD = re.compile(r"standard unc|(?:were|been) divided|\bk ?= ?1(?![.,]9)", re.IGNORECASE)
_COVERAGE_ALONE = re.compile(
    r"(?:\w+ ){0,2}\W*(?:k ?= ?[23]|coverage factor\W*(?:k\W*)?[23])\W*"
    r"|(?:(?:level|of|confidence|coverage|probability)\W+)+9[59](?:[.,]\d+)? ?%\W*"
    r"|9[59] ?% (?:confidence|coverage)(?: \w+)?",
    re.IGNORECASE,
)
_RELATIVE = re.compile(
    rf"relative (?:\w+ )?\w*{_UNCERTAINTY}"
    rf"|{_UNCERTAINTY}\w* (?:\w+ ){{0,3}}(?:relativ\w*\b(?! to| humid)|[ie]n (?:%|per ?cent))",
    re.IGNORECASE,
)
_ELSEWHERE = re.compile(
    r"degrees? of equivalence|\bDoE|(?<!from )(?<!from the )(?<!results and )(?:KCRV|reference value)"
    r"|(?-i:\bE_?[nN]\b)",
    re.IGNORECASE,
)
_OF_ALL = re.compile(r"(?:all|(?:the )?(?:uncertainties|results|values))\b", re.IGNORECASE)
_CLAUSE = re.compile(r"; ?|(?<=[^\d\s])\. |, (?=\w+(?: \w+)* in )")
_BEFORE_UNIT = re.compile(
    r"(\b(?:in|en|units?(?: of)?) |[/(\[,:] ?)(?=([^\s,()\[\]]+?)\.?(?:[\s,)\]]|$)(.*))", re.IGNORECASE
)
_FIGURES = re.compile(
    r"(?:\b(?:val(?:ue|eur|ore?)s?|r[eé]sult\w*|\w*werte|ergebnisse|figures|data|uncertaint\w+|all)"
    r"\b[\w ]{0,25}|^(?:units?)?)$",
    re.IGNORECASE,
)
_NOMINAL = re.compile(r"(?<!from )(?<!from the )\bnominal[\w ]*$", re.IGNORECASE)


def _about_results(text: str) -> str:
    """Without what is said of the reference value or the degrees of equivalence, until the subject changes."""
    kept, is_elsewhere = [], False
    for clause in _CLAUSE.split(text):
        is_elsewhere = bool(_ELSEWHERE.search(clause)) or (is_elsewhere and not _OF_ALL.match(clause))
        kept += [clause] * (not is_elsewhere)
    return "; ".join(kept)


def _named_units(clause: str, is_title: bool) -> Iterator[str]:
    """A title may name the unit as a heading does. A note must say that it is that of the figures."""
    for match in _BEFORE_UNIT.finditer(clause):
        before, mark, unit, after = clause[: match.start()].strip(), match[1].strip(), match[2], match[3]
        is_part = mark == "/" and is_unit(re.split(r"[\s(\[]", before)[-1])  # of mg/kg
        is_name = mark in ",:" and len(unit) == 1 and not before.lower().startswith("unit")  # "Loop: A"
        is_entry = re.match(r"[\s:=]*[-−+]?\d", after)  # "Length / mm: 100"
        is_said = _FIGURES.search(before) or (is_title and not is_entry)
        if is_said and not (is_part or is_name or _NOMINAL.search(before)):
            yield unit_symbol(unit)


def _other_unit(text: str, is_title: bool, results: Sequence[Read], other_u: bool) -> str:
    """A unit that the text names, and that numbers without one were not taken to be in."""
    for clause in _CLAUSE.split(text):
        about_u = re.search(_UNCERTAINTY, clause, re.IGNORECASE)
        for unit in _named_units(clause, is_title) if not (about_u and other_u) else ():
            for _, table, _, cells, wanted in results:
                own = units.stated(table.columns, cells)
                bare_u = about_u and not any(heading.unit for heading in table.uncertainties)
                if (bare_u or not own) and power_between(unit, own or wanted):
                    return unit
    return ""


def _contradiction(text: str, is_title: bool, results: Sequence[Read], taken: Taken, source: Source) -> str:
    tables = [result.table for result in results]
    options, is_about_u = source.options, re.search(_UNCERTAINTY, text, re.IGNORECASE)
    given = [heading for table in tables for heading in table.uncertainties]
    other_u = any(
        c.heading.role in UNCERTAINTIES or re.search(_UNCERTAINTY, c.heading.text, re.IGNORECASE)
        for t in tables
        for c in t.ignored
        if not (c.heading.part or re.search(r"(?i)\btype[ _-]?[ab]\b", c.heading.text)) or _RELATIVE.search(text)
    )
    if unit := _other_unit(text, is_title, results, other_u):
        return f"numbers without a unit were not taken to be in {unit}; put their unit in the heading"
    if other_u:
        return ""
    says_expanded = _COVERAGE_ALONE.fullmatch(text) or (is_about_u and _EXPANDED.search(text))
    is_settled = _STANDARD.search(text) or options.uncertainty or any(h.standard or h.role == "U" for h in given)
    if says_expanded and not is_settled and set(taken.factors) == {1}:
        return 'the uncertainties were taken as standard ones; set uncertainty = "standard", or "expanded" with k'
    is_settled = any(relative for relative, _ in taken.uncertainties) or any(h.unit for h in given)
    if _RELATIVE.search(text) and not is_settled:
        return 'the uncertainties were taken as absolute; set relative = "%" if so, or put their unit in the heading'
    return ""


def warn(layout: Layout, results: Sequence[Read], taken: Taken, source: Source) -> None:
    """`results` has one for each of the sheet's tables and units."""
    tables = [result.table for result in results]
    first = tables[0].grid
    inside = (
        {t.grid.origins[i] + 1 for t in tables for i in range(len(t.grid.origins))}
        if first.transposed
        else {n for t in tables for n, _ in t.lines} | {first.header[0]}
    )
    understood = {cell for table in tables for cell in table.heading_cells}
    outside = (line for line in layout.sheet.lines if line[0] not in inside)
    texts = [(n, " ".join(c for c in cells if c and c not in understood)) for n, cells in outside]
    value = tables[0].columns["value"].heading
    if value.k and tables[0].uncertainties:
        texts.append((first.header[0], f"k = {value.k}"))
    top = min(number for number in inside if number)
    for number, text in texts:
        if found := _contradiction(_about_results(text[:500]), number < top, results, taken, source):
            source.log.warn(f"{first.name}:{number}", f"the table says {quoted(text)}, but {found}", "title")
