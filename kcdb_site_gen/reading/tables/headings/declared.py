"""Headings of the columns that plugins and estimators declare."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import replace

from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.reading.tables.headings import parsing
from kcdb_site_gen.reading.tables.headings.heading import Heading, Rank
from kcdb_site_gen.reading.tables.vocabulary import key

_BEFORE_QUALIFIER = re.compile(r"(?=\s*[/(\[,%]| in |[ _]\S+$)|$")


def _names_and_qualifiers(text: str) -> Iterator[tuple[str, Heading]]:
    """Each way to take a heading as a name with a unit or k after it, the longest name first."""
    for gap in reversed(list(_BEFORE_QUALIFIER.finditer(text))):
        qualifiers = parsing.parse("uncertainty" + text[gap.start() :])
        if qualifiers.name == "uncertainty" and not qualifiers.weak:
            yield text[: gap.start()].strip(), qualifiers


def _letters_and_signs(name: str) -> str:
    """The key of a name, with the signs that are units. The % of "response_u (%)" is no mere punctuation."""
    return key(name) + "".join(re.findall("[%‰°]", name))


def recognized(heading: Heading, columns: Sequence[Column]) -> Heading:
    """The heading with the role of the declared column that it names, if it names one."""
    for name, qualifiers in _names_and_qualifiers(parsing.normal(heading.text)):
        for column in columns:
            spellings = (column.name, *column.headings)
            # The keys of `u(r)` and of the built-in `u_r` are the same, so only its own spelling takes a known one.
            if heading.role and heading.rank is Rank.FIRST_WORD:
                matches = name in spellings
            else:
                matches = _letters_and_signs(name) in map(_letters_and_signs, spellings)
            if matches and key(name):
                expanded = qualifiers.expanded or (column.kind == "uncertainty" and parsing.has_capital_u(name))
                return replace(qualifiers, text=heading.text, role=column.name, name=name, expanded=expanded)
    return heading
