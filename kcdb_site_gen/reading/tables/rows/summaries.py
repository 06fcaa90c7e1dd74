"""Names that belong to no laboratory or point, but to a summary of the results. Only a known word makes one."""

import re
from collections.abc import Sequence
from enum import Enum, auto
from functools import lru_cache
from statistics import fmean, median, stdev

from kcdb_site_gen.reading.tables.vocabulary import WORDS, Words, folded

_REMARK = re.compile(r"see |\w+: |# ?[^\d\s]", re.IGNORECASE)
_BRACKETS_AT_END = re.compile(r"\W*(\(.*\))?\W*$")


class Likelihood(Enum):
    """How sure it is that a name is that of a summary."""

    NO = auto()
    PERHAPS = auto()
    """A few capitals, such as N or CV, which may be a laboratory's too."""
    BY_FURTHER_WORD = auto()
    BY_FIRST_WORD = auto()


def _is_whole(name: str, words: Words) -> bool:
    """Whether a name is one of the words, apart from brackets after it. "S-E" and "R V" are not "SE" and "RV"."""
    bare = _BRACKETS_AT_END.sub("", name, count=1).lstrip("% ")
    return words.has(bare) and bare[0].isalnum() and (len(bare) > 4 or words.has_exactly(bare.replace(".", "")))


@lru_cache(maxsize=4096)
def of_laboratory(name: str) -> Likelihood:
    """Whether a name in the column of laboratories is that of a summary."""
    if WORDS["average"].first.occur_in(name) or _is_whole(name, WORDS["statistic"].first) or _REMARK.match(name):
        return Likelihood.BY_FIRST_WORD
    if WORDS["average"].occur_in(name) or _is_whole(name, WORDS["statistic"]) or _is_whole(name, WORDS["pooled"]):
        may_be_acronym = name.isascii() and len(name) <= 3 and (name.isupper() or len(name) == 1)
        return Likelihood.PERHAPS if may_be_acronym else Likelihood.BY_FURTHER_WORD
    return Likelihood.NO


@lru_cache(maxsize=4096)
def of_point(name: str) -> Likelihood:
    """Whether the name of a point is that of a summary. "Mean" is, and "Mean diameter" is not."""
    core = re.sub(r"^(weighted|arithmetic|overall) |( of .*)?\W*$", "", folded(name))
    for words, summary in (
        (WORDS["average"].first, Likelihood.BY_FIRST_WORD),
        (WORDS["average"], Likelihood.BY_FURTHER_WORD),
    ):
        if words.has(core) or words.has(re.sub(" values?$", "", core)):
            return summary
    return Likelihood.BY_FURTHER_WORD if _is_whole(name, WORDS["pooled"]) else Likelihood.NO


def is_statistic(figure: float, values: Sequence[float]) -> bool:
    """Whether a figure is the number, the centre or a measure of the spread of the values, as far as it is rounded."""
    if figure == len(values):
        return True
    if len(values) < 2:
        return False
    mean, s = fmean(values), stdev(values)
    spreads = [s, s / len(values) ** 0.5, max(values) - min(values), median(abs(x - median(values)) for x in values)]
    if mean:
        spreads += [s / abs(mean), 100 * s / abs(mean)]
    # Around zero, a result may be as large as the spread.
    is_apart = abs(figure - mean) > 10 * s
    return is_apart and any(abs(figure - spread) <= spread / 5 for spread in spreads)
