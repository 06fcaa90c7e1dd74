"""The role that the name in a heading gives its column, by the vocabulary."""

import re
from functools import cache
from typing import NamedTuple

from kcdb_site_gen.model.columns import BUILT_IN
from kcdb_site_gen.reading.tables.headings.heading import Rank
from kcdb_site_gen.reading.tables.vocabulary import WORDS, key

_NAMED_ROLES = (*(column.name for column in BUILT_IN if column.name != "u"), "k", "unit")
"""The roles that have a topic in the vocabulary. The name of an uncertainty is made of several words."""
_FOOTNOTE = re.compile(r"(?<=[^\W\d]{3}) ?(?:\^\(?\w\)?\^?|[¹²³⁴-⁹†‡]\)?)$")
_SYMBOL = "u(?:c?(?:x|y|ae?)?i?)"
_KINDS = ("uncertainty", "standard", "expanded", "relative", "combined")


class Name(NamedTuple):
    role: str | None = None
    rank: Rank = Rank.FIRST_WORD
    kinds: frozenset[str] = frozenset()
    """What the name of an uncertainty says of it, such as "expanded" and "relative"."""


@cache
def _in_english_order() -> re.Pattern[str]:
    """The name of an uncertainty in the first words, such as "relative standard uncertainty" or "U_rel"."""
    words = {kind: WORDS[kind].first.key_pattern for kind in _KINDS}
    return re.compile(
        f"(?P<relative>{words['relative']})?(?P<combined>{words['combined']})?(?P<standard>{words['standard']})?"
        f"(?P<expanded>{words['expanded']}|exp)?(?P<uncertainty>{words['uncertainty']})?(?P<symbol>{_SYMBOL})?"
        f"(?P<relative_after>{words['relative']}|r)?(?:total|tot)?(?P<expanded_after>95)?"
    )


@cache
def _in_any_order() -> re.Pattern[str]:
    """The name of an uncertainty in any words, such as "Incertitude élargie relative" or "u_exp"."""
    words = [f"(?P<{kind}>{WORDS[kind].key_pattern})" for kind in (*_KINDS, "neutral")]
    return re.compile(f"(?:{'|'.join(words)}|(?P<expanded_after>exp|95)|(?P<symbol>{_SYMBOL})){{1,8}}")


def _uncertainty(name: str, match: re.Match[str] | None, rank: Rank) -> Name | None:
    if not match or not (match["uncertainty"] or match["symbol"]):
        return None
    kinds = frozenset(group.removesuffix("_after") for group, text in match.groupdict().items() if text)
    if "expanded" in kinds:
        role = "U"
    elif "standard" in kinds:
        role = "u"
    elif "symbol" in kinds:
        symbols = re.findall("[uU]", name)
        if rank is not Rank.FIRST_WORD:  # there the symbol need not come last
            symbols = re.findall(r"(?<![^\W\d_])[uU](?![^\W\d_]{2})", name) or symbols
        role = "U" if symbols[-1:] == ["U"] else "u"
    elif "combined" in kinds:
        role = "u"
    else:
        role = "uncertainty"
    return Name(role, rank, kinds)


def _by_first_words(name: str, letters: str) -> Name | None:
    for role in _NAMED_ROLES:
        if letters in WORDS[role].first.keys:
            return Name(role)
    return _uncertainty(name, _in_english_order().fullmatch(letters), Rank.FIRST_WORD)


def _by_further_words(name: str, letters: str) -> Name | None:
    for role in _NAMED_ROLES:
        if letters in WORDS[role].keys:
            return Name(role, Rank.FURTHER_WORD)
    if letters in WORDS["deviation"].keys:
        return Name("value", Rank.DEVIATION)
    if letters in WORDS["error"].keys:
        return Name("value", Rank.ERROR)
    return _uncertainty(name, _in_any_order().fullmatch(letters), Rank.FURTHER_WORD)


def look_up(name: str, all_words: bool) -> Name:
    """What a name means. Without `all_words`, only the first words of the vocabulary are known."""
    letters = key(_FOOTNOTE.sub("", name))
    meaning = _by_first_words(name, letters)
    if meaning is None and all_words:
        meaning = _by_further_words(name, letters)
    return meaning or Name()
