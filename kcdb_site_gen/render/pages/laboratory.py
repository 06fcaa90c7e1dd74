"""A laboratory's page, and the list of laboratories."""

import math
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from markupsafe import Markup

from kcdb_site_gen.model.charts import ChartTools
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.summary import Standing, Summary
from kcdb_site_gen.render.charts import of_laboratory
from kcdb_site_gen.render.charts.graph import Graph
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.pages.summary import summary
from kcdb_site_gen.render.pages.theme import Theme
from kcdb_site_gen.render.participation import Entry, Participant, Tally, participants
from kcdb_site_gen.render.sentences.laboratory import counts, range_text
from kcdb_site_gen.render.tables import laboratories as tables
from kcdb_site_gen.render.tables.as_html import table_html


class FoldedComparison(NamedTuple):
    """A comparison with many points: one row, which opens to a table."""

    summary: Summary
    tag: Markup
    link: Markup
    measurand: Markup
    years: str
    tally: Tally
    ratios: str
    """The range of D/U."""
    table: Markup


def _years(standings: Iterable[Standing]) -> list[int]:
    """The first and the last year of the results, or the only one, or none."""
    years = sorted({math.floor(standing.time) for standing in standings if standing.time is not None})
    return years if len(years) < 3 else [years[0], years[-1]]


def _folded(acronym: str, entry: Entry) -> FoldedComparison:
    return FoldedComparison(
        summary=entry.summary,
        tag=tables.draft_tag(entry.summary),
        link=tables.comparison_link(entry.summary, "../"),
        measurand=Markup(entry.summary.measurand),
        years="–".join(map(str, _years(entry.standings))),
        tally=Tally.of(entry.standings),
        ratios=range_text(entry.standings),
        table=table_html(tables.degrees_at_points(acronym, entry.summary, entry.standings), labelled=True),
    )


def page(participant: Participant, theme: Theme, tools: ChartTools) -> str:
    acronym, participations = participant.laboratory.acronym, participant.participations
    graphs = of_laboratory.graphs(participant, tools)
    entries = participant.entries()
    single = [(entry.summary, entry.standings[0]) for entry in entries if len(entry.standings) == 1]
    counted = [each for each in participant.counted if each.standings]
    counted_standings = [standing for each in counted for standing in each.standings]
    all_dated = all(standing.time is not None for standing in counted_standings)
    tally, years = participant.tally, _years(counted_standings) if all_dated else []
    return theme.render(
        "laboratory.html",
        "../",
        laboratory=participant.laboratory,
        tally=tally,
        counts=counts(acronym, tally, len(counted), years),
        has_drafts=len(participant.counted) < len(participations),
        standings=[standing for entry in entries for standing in entry.standings],
        graph=graphs.get("laboratory"),
        graphs=graphs,
        degrees=table_html(tables.degrees(acronym, single), labelled=True),
        folded=[_folded(acronym, entry) for entry in entries if len(entry.standings) > 1],
        superseded=table_html(tables.unshown(acronym, participations, superseded=True), labelled=True),
        unshown=table_html(tables.unshown(acronym, participations, superseded=False), labelled=True),
        piloted=[tables.comparison_link(each.summary, "../") for each in participations if each.is_pilot],
    )


def listing(everyone: Sequence[Participant], theme: Theme) -> str:
    counted = [participant for participant in everyone if participant.counted]
    return theme.render(
        "laboratories.html",
        "",
        table=table_html(tables.listing(everyone), labelled=True),
        laboratories=len(counted),
        any_need_tau=any(participant.tally.need_tau for participant in counted),
        with_results=sum(participant.tally.results > 0 for participant in counted),
    )


def graphs_by_address(
    documents: Iterable[Document], laboratories: Laboratories, tools: ChartTools
) -> dict[str, dict[str, Graph]]:
    """The charts of each laboratory of these comparisons, by the slug of its page and then by their names."""
    summaries = sorted((summary(document, laboratories) for document in documents), key=lambda entry: entry.slug)
    return {each.address: of_laboratory.graphs(each, tools) for each in participants(summaries, laboratories)}
