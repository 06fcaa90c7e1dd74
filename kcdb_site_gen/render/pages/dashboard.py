"""The dashboard: what needs attention, the map of results, and their ages."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple
from urllib.parse import quote

from markupsafe import Markup
from pydantic_core import to_json

from kcdb_site_gen.model.charts import ChartTools
from kcdb_site_gen.model.summary import Standing, Summary
from kcdb_site_gen.render.charts import of_dashboard, ratios
from kcdb_site_gen.render.linker import laboratory_page
from kcdb_site_gen.render.pages import filters
from kcdb_site_gen.render.pages.filters import Filter
from kcdb_site_gen.render.pages.theme import Theme
from kcdb_site_gen.render.participation import Tally, farthest
from kcdb_site_gen.render.sentences.laboratory import ratio_text
from kcdb_site_gen.render.site_view import MOST_NAMED, SiteView, groups_of, years_of
from kcdb_site_gen.render.tables import dashboard as tables


class FlaggedLaboratory(NamedTuple):
    number: int
    """Its position among the laboratories of the map."""
    acronym: str
    figure: str
    """Its D/U, or at how many points it is flagged."""


class Finding(NamedTuple):
    """A comparison on one of the lists of what needs attention."""

    number: int
    """Its position among the published comparisons."""
    summary: Summary
    labs: Sequence[FlaggedLaboratory] = ()


def _findings(site: SiteView, is_flagged: Callable[[Standing], bool]) -> Iterator[Finding]:
    numbers = {address: number for number, address in enumerate(site.acronyms)}
    for number, summary in enumerate(site.summaries):
        labs = []
        for address, standings in sorted(site.standings[summary.slug].items()):
            flagged = [standing for standing in standings if is_flagged(standing)]
            if not flagged:
                continue
            if len(standings) > 1:
                figure = f"at {len(flagged)} of {len(standings)} points"
            else:
                figure = ratio_text(flagged[0].En)
            labs.append(FlaggedLaboratory(numbers[address], site.acronyms[address], figure))
        if labs:
            yield Finding(number, summary, labs)


class _Numbered(dict[Any, int]):
    """Gives each key a number when it is first asked for, so that the script's data holds what recurs only once."""

    def __missing__(self, key: Any) -> int:
        self[key] = len(self)
        return self[key]


def _script_data(site: SiteView, shown_filters: Sequence[Filter]) -> Markup:
    """What assets/dashboard.js makes the totals, charts and tables from, when a filter changes.

    There may be 50 000 cells, so each is a bare list, without the zeros that would end it.
    """
    labs = {address: number for number, address in enumerate(site.acronyms)}
    points, anchors = _Numbered({("", ""): 0}), _Numbered({"": 0})

    def cell(address: str, standings: Sequence[Standing]) -> list[float | None]:
        standing, tally = farthest(standings), Tally.of(standings)
        point = points[standing.point_label, quote(standing.address)]
        anchor = anchors["" if standing.anchor == f"degree-{address}" else quote(standing.anchor)]
        rest = [tally.outside, tally.need_tau, tally.results - 1, point, anchor]
        while rest and not rest[-1]:
            rest.pop()
        return [labs[address], of_dashboard.rounded_ratio(standing), *rest]

    comparisons = [
        {
            "id": summary.id,
            "slug": quote(summary.slug),
            "groups": groups_of(summary),
            "region": summary.region,
            "matches": {each.name: each.matches[summary.slug] for each in shown_filters},
            "cells": [cell(address, standings) for address, standings in site.standings[summary.slug].items()],
            "years": Counter(years_of([summary])),
        }
        for summary in site.summaries
    ]
    data = {
        "mostNamed": MOST_NAMED,
        "sizes": of_dashboard.SIZES,
        "prefix": site.prefix,
        "labs": [
            {
                "acronym": acronym,
                "page": quote(laboratory_page(address)),
                "anchor": quote(f"degree-{address}"),
                "region": site.laboratories.describe(acronym).region,
            }
            for address, acronym in site.acronyms.items()
        ],
        "points": list(points),
        "anchors": list(anchors),
        "comparisons": comparisons,
    }
    return Markup(to_json(data).decode().replace("<", "\\u003c"))


def page(site: SiteView, theme: Theme, tools: ChartTools | None) -> str:
    """Without `tools` the page has no charts."""
    cells = of_dashboard.map_cells(site)
    shown_filters = filters.worth_showing(filters.by_area_region_and_year(site.summaries))
    comparisons = [Finding(number, summary) for number, summary in enumerate(site.summaries)]
    return theme.render(
        "dashboard.html",
        "",
        view=site,
        filters=shown_filters,
        inconsistent=[finding for finding in comparisons if finding.summary.failed_tests],
        differing=[finding for finding in comparisons if finding.summary.differences],
        outside=list(_findings(site, lambda standing: standing.outside)),
        with_tau=list(_findings(site, lambda standing: standing.needs_tau)),
        graphs=of_dashboard.graphs(site, cells.values(), tools) if tools else {},
        most_named=MOST_NAMED,
        prefix_remark=ratios.prefix_remark(site.prefix),
        map_table=tables.result_map(site, cells),
        ages_table=tables.ages(site),
        script_data=_script_data(site, shown_filters) if shown_filters else "",
    )
