"""The front page: a few totals, one picture, and the list of comparisons."""

from collections.abc import Sequence
from typing import NamedTuple

from markupsafe import Markup

from kcdb_site_gen.model.charts import ChartTools
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.summary import Summary
from kcdb_site_gen.render.charts import of_front_page
from kcdb_site_gen.render.pages import filters
from kcdb_site_gen.render.pages.filters import Filter, FilterChoice, filter_of
from kcdb_site_gen.render.pages.theme import Theme
from kcdb_site_gen.render.participation import Participant, Tally
from kcdb_site_gen.render.site_view import SiteView
from kcdb_site_gen.render.tables.laboratories import comparison_link

_AGREEMENT = {True: FilterChoice("all", "All agree"), False: FilterChoice("not-all", "Some do not")}
_CONSISTENT = {
    True: FilterChoice("yes", "Yes"),
    False: FilterChoice("no", "No"),
    None: FilterChoice("untested", "No test"),
}
_DIFFERS = {
    False: FilterChoice("same", "Same"),
    True: FilterChoice("differs", "Differs"),
    None: FilterChoice("none", "None"),
}
_RELATIVE_U = {
    FilterChoice("over-1e-2", "1 % or more"): 1e-2,
    FilterChoice("over-1e-3", "0.1 % to 1 %"): 1e-3,
    FilterChoice("over-1e-4", "0.01 % to 0.1 %"): 1e-4,
    FilterChoice("over-1e-6", "10⁻⁶ to 0.01 %"): 1e-6,
    FilterChoice("over-0", "Below 10⁻⁶"): 0,
}
"""Each range of the relative u_R, with its lower end."""


class ListedComparison(NamedTuple):
    """A row of the list."""

    summary: Summary
    link: Markup
    measurand: Markup
    shown: int
    """How many laboratories have a degree of equivalence."""
    tally: Tally


def _listed(summary: Summary, laboratories: Laboratories) -> ListedComparison:
    return ListedComparison(
        summary=summary,
        link=comparison_link(summary, ""),
        measurand=Markup(summary.measurand),
        shown=len({laboratories.address(standing.lab) for standing in summary.standings}),
        tally=Tally.of(summary.standings),
    )


def _filters(summaries: Sequence[Summary], participants: Sequence[Participant], site: SiteView) -> list[Filter]:
    def laboratory_choice(participant: Participant) -> FilterChoice:
        lab = participant.laboratory
        return FilterChoice(participant.address, lab.acronym, " ".join([*lab.acronyms, lab.name, lab.country]).strip())

    def addresses(summary: Summary) -> list[str]:
        return [site.laboratories.address(lab) for lab in summary.labs]

    def agreement(summary: Summary) -> list[str]:
        return [_AGREEMENT[not any(standing.outside for standing in summary.standings)].value]

    def consistency(summary: Summary) -> list[str]:
        return [_CONSISTENT[summary.consistent].value]

    def audit(summary: Summary) -> list[str]:
        return [_DIFFERS[summary.differs_from_published].value]

    def relative_u(summary: Summary) -> list[str]:
        if summary.relative_u is None:
            return []
        reached = [
            choice.value for choice, lower_end in _RELATIVE_U.items() if summary.relative_u.fraction >= lower_end
        ]
        return reached[:1]

    return [
        *filters.by_area_region_and_year(summaries),
        filter_of("lab", "Laboratory", map(laboratory_choice, participants), summaries, addresses),
        filter_of("uncertainty", "Relative uncertainty", _RELATIVE_U, summaries, relative_u),
        filter_of("agreement", "Agreement", _AGREEMENT.values(), summaries, agreement),
        filter_of("consistent", "Consistent", _CONSISTENT.values(), summaries, consistency),
        filter_of("published", "Published value", _DIFFERS.values(), summaries, audit),
    ]


def page(
    site: SiteView,
    summaries: Sequence[Summary],
    participants: Sequence[Participant],
    theme: Theme,
    tools: ChartTools | None,
) -> str:
    """`summaries` are listed, with any drafts among them. Without `tools` the page has no charts."""
    return theme.render(
        "index.html",
        "",
        view=site,
        graphs=of_front_page.graphs(site, tools) if tools else {},
        entries=[_listed(summary, site.laboratories) for summary in summaries],
        filters=filters.worth_showing(_filters(summaries, participants, site)),
    )
