"""The one picture of the front page: how the results agree, or for many comparisons how many are consistent."""

from urllib.parse import urlencode

from kcdb_site_gen.model.charts import ChartTools, Subject
from kcdb_site_gen.render.charts import palette, ratios, scales
from kcdb_site_gen.render.charts.graph import Graph, prepared
from kcdb_site_gen.render.charts.placeholders import Datum, Filling
from kcdb_site_gen.render.charts.vega import kind
from kcdb_site_gen.render.linker import comparison_page
from kcdb_site_gen.render.participation import farthest
from kcdb_site_gen.render.site_view import SiteView

_WIDTH = 700
_CONSISTENCY = {False: "Not consistent", True: "Consistent", None: "No test"}
_STYLES = {
    _CONSISTENCY[False]: palette.AGREEMENT[palette.DISAGREES],
    _CONSISTENCY[True]: palette.Style(palette.DIVERGING[1], "circle"),
    _CONSISTENCY[None]: palette.OTHER,
}


def _agreement(site: SiteView) -> Graph:
    rows: list[Datum] = []
    for summary in site.summaries:
        label = site.name_of(summary)
        for address, standings in site.standings[summary.slug].items():
            standing = farthest(standings)
            if standing.En is not None:
                link = comparison_page(summary.slug, standing.address, standing.anchor)
                title = f"{site.acronyms[address]} in {summary.id}"
                rows.append(ratios.mark(standings) | {"label": label, "title": title, "link": link})
    labels = list(site.columns)
    notes = ["χ² fails" if summary.consistent is False else "" for summary in site.summaries]
    values = ratios.placeholders(rows, marker_size=60) | {"labels": labels, "notes": notes}
    height = max(ratios.LINE_HEIGHT * len(labels), 36) + 8
    several_points = any(summary.points > 1 for summary in site.summaries)
    remarks = [
        "Of several points, the farthest is shown." if several_points else "",
        ratios.arrow_remark(rows),
        ratios.prefix_remark(site.prefix),
    ]
    return Graph(
        "D/U of the laboratories in each comparison",
        (
            kind("site_kinds.ratios_by_name", notes=True),
            Filling({"rows": rows}, values, _WIDTH, height),
        ),
        drawn=True,
        links={site.name_of(summary): comparison_page(summary.slug) for summary in site.summaries},
        least=110,
        remark=" ".join(filter(None, remarks)),
    )


def _consistency(site: SiteView) -> Graph:
    rows: list[Datum] = []
    notes = []
    for label, summaries in site.columns.items():
        verdicts = [summary.consistent for summary in summaries]
        # The dashboard has no filter for a period.
        query = "" if site.grouping == "period" else "?" + urlencode({site.grouping: label})
        for order, (verdict, series) in enumerate(_CONSISTENCY.items()):
            if verdict in verdicts:
                row = {"label": label, "series": series, "order": order, "comparisons": verdicts.count(verdict)}
                rows.append(row | {"title": f"{label}: {series.lower()}", "link": f"dashboard.html{query}"})
        notes.append(f"{verdicts.count(False)} of {len(verdicts)}")
    present = {row["series"] for row in rows}
    values = scales.styled({series: style for series, style in _STYLES.items() if series in present})
    values |= {"labels": list(site.columns), "notes": notes}
    filling = Filling({"rows": rows}, values, _WIDTH - 100, 24 * len(notes) + 8)
    return Graph(
        f"Consistent comparisons, by {site.grouping}", (kind("site_kinds.counts"), filling), drawn=True, least=90
    )


def graphs(site: SiteView, tools: ChartTools) -> dict[str, Graph]:
    ours = {}
    if site.is_grouped:
        ours["consistency"] = _consistency(site)
    elif any(standing.En is not None for summary in site.summaries for standing in summary.standings):
        ours["agreement"] = _agreement(site)
    return prepared(ours, tools, Subject(page="index"))
