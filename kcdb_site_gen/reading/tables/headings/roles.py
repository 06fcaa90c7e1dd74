"""The roles that the headings in a row have beside each other, and under the settings."""

import re
from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import NamedTuple

from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.table import TableOptions, column_indexes
from kcdb_site_gen.model.units import is_si, ratio_power
from kcdb_site_gen.reading.tables.headings import declared, parsing
from kcdb_site_gen.reading.tables.headings.heading import FIGURES, UNCERTAINTIES, Heading, Rank
from kcdb_site_gen.reading.tables.vocabulary import WORDS

COMPLETE = 3
"""The score of a row that has headings for a laboratory, a value and an uncertainty."""
_OF_DEGREES = (("D", "u"), ("D", "U"), ("d", "U"))
"""`U(D)` and the like belong to degrees of equivalence, not to results."""
_NUMBER = re.compile(r"[-−+\d.,]*")
_ACTIVITY = re.compile(r"A(?:[eE]i?)?(?![^\W\d_])")  # A or Ae, but not AMPOULE or Año


class NamedHeading(NamedTuple):
    """A heading to which the setting `columns` gives a role."""

    role: str
    text: str

    def matches(self, cell: str, cells: Collection[str]) -> bool:
        """Letter case matters only if one of the `cells` has the very same case."""
        text = " ".join(self.text.split())
        return cell == text if text in cells else cell.casefold() == text.casefold()


def _family(role: str | None) -> str | None:
    return "uncertainty" if role in UNCERTAINTIES else role


class Recognizer:
    """Recognizes the headings of one file, by the vocabulary, the declared columns and the settings."""

    def __init__(self, options: TableOptions, extra_columns: Sequence[Column] = (), all_words: bool = False) -> None:
        self.options, self.all_words = options, all_words
        self._extra_columns = extra_columns
        self.has_readings = options.uncertainty == "readings"
        self._parsed: dict[str, Heading] = {}
        self._settled = {self.role_of_setting(name) for name in (*options.columns, *options.cells)}
        """The roles that the settings give, and that therefore no heading has by its words."""
        if self._settled & {"u", "U"}:
            self._settled.update(UNCERTAINTIES)

    def role_of_setting(self, name: str) -> str:
        """The standard deviation of readings stands where the uncertainty would, in every layout."""
        return "u" if name == "sd" and self.has_readings else name

    def parse(self, cell: str) -> Heading:
        """What a heading says by itself."""
        if cell not in self._parsed:
            heading = parsing.parse(cell, self.all_words)
            if self.has_readings:
                heading = _among_readings(heading)
            if self._extra_columns:
                heading = declared.recognized(heading, self._extra_columns)
            self._parsed[str(cell)] = heading
        return self._parsed[cell]

    def named(self, cells: Collection[str]) -> list[NamedHeading]:
        """The headings that the setting `columns` names. On the command line, a list may be just "gas,level"."""
        named = []
        for name in self.options.columns:
            role, texts = self.role_of_setting(name), self.options.entries(name)
            if len(texts) == 1 and self.options.may_be_several(name):
                whole, parts = NamedHeading(role, texts[0]), texts[0].split(",")
                is_heading = any(whole.matches(cell, cells) for cell in cells)
                if not is_heading and all(any(NamedHeading(role, p).matches(c, cells) for c in cells) for p in parts):
                    texts = parts
            named += [NamedHeading(role, text) for text in texts if text and not column_indexes(text)]
        return named

    def _chosen(self, cells: Sequence[str]) -> dict[int, str]:
        """The roles that the setting `columns` gives, by heading or by letter."""
        if not self.options.columns:
            return {}
        present = set(cells)
        chosen = {index: role for index, cell in enumerate(cells) if (role := getattr(cell, "role", ""))}
        for named in self.named(present):
            chosen |= {index: named.role for index, cell in enumerate(cells) if named.matches(cell, present)}
        return chosen

    def _resolve_symbols(self, headings: list[Heading], values: Collection[int]) -> None:
        """In `u(m)`, m is a symbol if a column is called so. That column holds the values, unless another does."""
        for index, heading in enumerate(headings):
            if not heading.argument:
                continue
            symbolic = parsing.parse(heading.text, self.all_words, symbol=True)
            if symbolic.role not in UNCERTAINTIES:
                continue
            owners = [
                i for i, h in enumerate(headings) if h.name == heading.argument and h.role in (None, "value", "k")
            ]
            if owners:
                owner = min(owners, key=lambda i: abs(index - i))
                if owner in values or (not values and (heading.argument, symbolic.role) not in _OF_DEGREES):
                    headings[index] = replace(symbolic, part="", weak=False)
                    headings[owner] = replace(headings[owner], role="value")
                else:
                    headings[index] = replace(symbolic, role=None)
            elif not heading.role and parsing.is_symbol(heading.argument):  # with a unit after it
                headings[index] = replace(symbolic, weak=True)

    def headings(self, cells: Sequence[str]) -> list[Heading]:
        """Each heading, with the role that it has beside the others and under the settings."""
        headings = [Heading(cell) if _NUMBER.fullmatch(cell) else self.parse(cell) for cell in cells]
        chosen = self._chosen(cells)
        has_type_b = any(heading.part == "B" for heading in headings)
        has_activity = any(map(_ACTIVITY.match, cells))
        if any(heading.argument for heading in headings) and not self.has_readings:
            values = [index for index, role in chosen.items() if role == "value"]
            self._resolve_symbols(headings, values or _plain_values(headings))
        if self.all_words and not self.has_readings:
            _resolve_joined_symbols(headings)
        best_claims = _best_claims(headings)
        for index, heading in enumerate(headings):
            # u_A is that of an activity A only if there is such a column, and no u_B; else it is the type A part.
            is_of_activity = not has_type_b and (has_activity or "u(A)" in heading.text)
            is_part = heading.part == "B" or (heading.part == "A" and not is_of_activity)
            is_outranked = heading.role and _claim(heading) > best_claims[_family(heading.role)]
            role = None if is_part or is_outranked or heading.role in self._settled else heading.role
            role = chosen.get(index, role)
            if role != heading.role:
                headings[index] = replace(heading, role=role)
        return headings

    def roles(self, cells: Sequence[str]) -> list[str | None]:
        return [heading.role for heading in self.headings(cells)]

    def role(self, cell: str) -> str | None:
        return self.roles([cell])[0]

    def score(self, cells: Sequence[str]) -> int:
        """One each for a laboratory, a value and an uncertainty. With a value, one also for what needs no column."""
        # Most rows that are asked about are long rows of numbers.
        roles = set(self.roles(cells if self.options.columns else [c for c in cells if not _NUMBER.fullmatch(c)]))
        if "value" in roles:
            roles.update(self.options.cells)
            if self.has_readings:
                roles.add("u")
        return ("lab" in roles) + ("value" in roles) + (not roles.isdisjoint(UNCERTAINTIES))

    def evidence(self, cells: Sequence[str]) -> int:
        """The score without single capitals, since laboratories too are called A, U or X."""
        return self.score([cell for cell in cells if not (len(cell) == 1 and cell.isupper())])

    def is_plain(self, cells: Sequence[str]) -> bool:
        """Whether these headings give one laboratory, one value and its uncertainty."""
        claimants = strongest_claimants(self.headings(cells))
        return self.score(cells) == COMPLETE and all(len(claimants.get(role, ())) < 2 for role in ("lab", *FIGURES))


def _among_readings(heading: Heading) -> Heading:
    """Under uncertainty = "readings", the scatter gives the uncertainty, and no column of uncertainties is read."""
    if WORDS["sd"].has(heading.name):
        return replace(heading, role="u", rank=Rank.FIRST_WORD, standard=True)
    if WORDS["n"].has(heading.name):
        return replace(heading, role="n")
    if WORDS["reading"].has(heading.name):
        return replace(heading, role="value", rank=Rank.FURTHER_WORD)
    if heading.role in (*UNCERTAINTIES, "k"):
        return replace(heading, role=None)
    return heading


def _plain_values(headings: Sequence[Heading]) -> list[int]:
    return [i for i, h in enumerate(headings) if h.role == "value" and not h.weak and h.rank < Rank.ERROR]


def _resolve_joined_symbols(headings: list[Heading]) -> None:
    """`w` beside `uw` is a value and its uncertainty, if no other column is either."""
    if any(heading.role in FIGURES for heading in headings):
        return
    symbols = {h.name: index for index, h in enumerate(headings) if not h.role and parsing.is_symbol(h.name)}
    for index, heading in enumerate(headings):
        joined = re.fullmatch(r"([uU])_?(.+)", heading.name)
        if joined and joined[2] in symbols:
            owner = symbols[joined[2]]
            headings[index] = replace(heading, role=joined[1])
            headings[owner] = replace(headings[owner], role="value")


class _Claim(NamedTuple):
    """A heading's claim to its role. The lower claim is the better one."""

    contradicts_itself: bool
    """Whether it is relative and yet has a unit such as mg. `uR / mg` is the uncertainty of a reference value."""
    rank: Rank
    weak: bool


def _claim(heading: Heading) -> _Claim:
    is_relative_u = heading.relative and heading.role in UNCERTAINTIES
    contradicts_itself = is_relative_u and is_si(heading.unit) and ratio_power(heading.unit) is None
    return _Claim(contradicts_itself, heading.rank, heading.weak)


def _best_claims(headings: Sequence[Heading]) -> dict[str | None, _Claim]:
    """For each role, the best claim to it. The kinds of uncertainty count as one role."""
    best: dict[str | None, _Claim] = {}
    for heading in headings:
        if heading.role:
            family, claim = _family(heading.role), _claim(heading)
            best[family] = min(best.get(family, claim), claim)
    return best


def strongest_claimants(headings: Sequence[Heading]) -> dict[str, list[int]]:
    """For each role, the indexes of the columns with the best claim to it."""
    claimants: dict[str, list[int]] = {}
    for index, heading in enumerate(headings):
        if heading.role:
            claimants.setdefault(heading.role, []).append(index)
    for role, indexes in claimants.items():
        if role in UNCERTAINTIES:  # the same thing, given absolutely and relatively
            indexes = [i for i in indexes if not headings[i].relative and headings[i].unit != "%"] or indexes
        claimants[role] = [i for i in indexes if headings[i].text.casefold() == role.casefold()] or indexes
    return claimants
