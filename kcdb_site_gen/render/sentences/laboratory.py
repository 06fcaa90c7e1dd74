"""How a laboratory has done, in words: its verdicts, and the sentence of counts with which its page starts."""

from collections.abc import Sequence

from kcdb_site_gen.model.problems import count
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.model.summary import Standing
from kcdb_site_gen.render.participation import Tally
from kcdb_site_gen.render.text import Text, filled, symbol
from kcdb_site_gen.render.typography import minus


def ratio_text(En: float | None) -> str:
    """D/U as shown. It has no value where U is zero, as for the only contributor to a reference value."""
    return "–" if En is None else minus(fixed(En, 2))


def range_text(standings: Sequence[Standing]) -> str:
    """The lowest and the highest D/U of these results; nothing if none has one."""
    ratios = [standing.En for standing in standings if standing.En is not None]
    return f"{ratio_text(min(ratios))} to {ratio_text(max(ratios))}" if ratios else ""


def verdict_text(tally: Tally) -> str:
    """The answer to "Agrees?", for one result or for a laboratory's results at several points."""
    if tally.results > 1:
        with_tau = f", {tally.need_tau} only with τ" if tally.need_tau else ""
        return f"at {tally.agreeing} of {tally.results} points{with_tau}"
    if tally.outside:
        return "no"
    return "only with τ" if tally.need_tau else "yes"


def _only_result(tally: Tally) -> Text:
    if tally.outside:
        return filled("It does not agree with the reference value within {}.", symbol("U"))
    if tally.need_tau:
        return filled("It agrees with the reference value only because {} includes {}.", symbol("U"), symbol("τ"))
    return filled("It agrees with the reference value within {}.", symbol("U"))


def _several_results(tally: Tally) -> Text:
    if not tally.agreeing:
        return filled("None agrees with the reference value within {}.", symbol("U"))
    agreeing = f"Of these, {count(tally.agreeing, 'agrees', 'agree')}" if tally.outside else "All agree"
    sentence = filled("{} with the reference value within {}", agreeing, symbol("U"))
    if tally.need_tau:
        sentence += filled(" ({} only because {} includes {})", str(tally.need_tau), symbol("U"), symbol("τ"))
    if tally.outside:
        sentence += f", and {count(tally.outside, 'does', 'do')} not"
    return sentence + "."


def counts(acronym: str, tally: Tally, comparisons: int, years: Sequence[int]) -> Text:
    """`years` are the first and the last of its results, or the only one, or none."""
    if not tally.results:
        return Text(f"{acronym} has no published degree of equivalence.")
    when = f", from {' to '.join(map(str, years))}" if years else ""
    opening = f"{acronym} has {count(tally.results, 'result')} in {count(comparisons, 'comparison')}{when}. "
    return opening + (_only_result(tally) if tally.results == 1 else _several_results(tally))
