"""The dashboard's charts, as they are with no filter set.

assets/dashboard.js makes the same rows and sizes for the comparisons that the filters leave. A test in the browser
holds the two equal.
"""

from collections import Counter
from collections.abc import Iterable, Sequence
from urllib.parse import quote

from kcdb_site_gen.model.charts import ChartTools, Subject
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.model.summary import Standing, Summary
from kcdb_site_gen.render.charts import ratios, scales
from kcdb_site_gen.render.charts.graph import Graph, prepared
from kcdb_site_gen.render.charts.placeholders import Datum, Filling
from kcdb_site_gen.render.charts.vega import kind
from kcdb_site_gen.render.linker import comparison_page, laboratory_page
from kcdb_site_gen.render.participation import Tally, farthest
from kcdb_site_gen.render.sentences.laboratory import ratio_text, verdict_text
from kcdb_site_gen.render.site_view import SiteView, years_of

SIZES = {"line": ratios.LINE_HEIGHT, "widest": 840, "wideCell": 168, "narrowCell": 14, "letter": 8}
"""In pixels. The script reads them too."""


def rounded_ratio(standing: Standing) -> float | None:
    return None if standing.En is None else float(fixed(standing.En, 2))


def _result_cell(summary: Summary, acronym: str, standings: Sequence[Standing]) -> Datum:
    standing = farthest(standings)
    ratio = ratio_text(standing.En)
    sign = ""
    if standing.outside:
        sign = "∗"
    elif standing.needs_tau:
        sign = "‡"
    return {
        "title": f"{acronym} in {summary.id}",
        "En": rounded_ratio(standing) or 0,
        "outside": standing.outside,
        "ratio": f"{ratio} at {standing.point_label}" if standing.point_label else ratio,
        "verdict": verdict_text(Tally.of(standings)),
        "figure": ratio + sign,
        "sign": sign or "·",
        "link": comparison_page(summary.slug, standing.address, standing.anchor),
    }


def _group_cell(group: str, acronym: str, address: str, standings: Sequence[Standing]) -> Datum:
    tally = Tally.of(standings)
    return {
        "title": f"{acronym}: {group}",
        "share": tally.outside / tally.results,
        "figure": f"{tally.outside} of {tally.results}",
        "sign": str(tally.outside),
        "link": quote(laboratory_page(address)),
    }


def map_cells(site: SiteView) -> dict[str, list[Datum]]:
    """The cells of each laboratory's line of the map, by its address."""
    cells: dict[str, list[Datum]] = {address: [] for address in site.acronyms}
    for position, (column, summaries) in enumerate(site.columns.items()):
        by_address: dict[str, list[Standing]] = {}
        for summary in summaries:
            for address, standings in site.standings[summary.slug].items():
                by_address.setdefault(address, []).extend(standings)
        for address, standings in by_address.items():
            acronym = site.acronyms[address]
            if site.is_grouped:
                cell = _group_cell(column, acronym, address, standings)
            else:
                cell = _result_cell(summaries[0], acronym, standings)
            cells[address].append({"lab": acronym, "column": column, "position": position} | cell)
    return cells


def _map(title: str, function: str, site: SiteView, rows: Sequence[Datum]) -> Graph:
    columns, labs = {row["column"] for row in rows}, {row["lab"] for row in rows}
    least = SIZES["narrowCell"] * len(columns)
    width = max(least, min(SIZES["widest"], SIZES["wideCell"] * len(columns)))
    links = {acronym: quote(laboratory_page(address)) for address, acronym in site.acronyms.items()}
    if not site.is_grouped:
        links |= {site.name_of(summary): comparison_page(summary.slug) for summary in site.summaries}
    values = scales.styled({}) | {"label_width": SIZES["letter"] * max(map(len, columns), default=0)}
    filling = Filling({"rows": rows}, values, width, SIZES["line"] * len(labs))
    return Graph(title, (kind(f"site_kinds.{function}"), filling), links=links, least=least)


def _ages(site: SiteView, years: Sequence[int]) -> Graph:
    lines = {label: years_of(summaries) for label, summaries in site.columns.items()}
    labels = [label for label in lines if lines[label]]
    if not site.is_grouped:
        labels.sort(key=lambda label: lines[label][-1])
    rows: list[Datum] = []
    links = {}
    for label in labels:
        line: Datum = {"label": label, "title": label}
        if not site.is_grouped:
            (summary,) = site.columns[label]
            links[label] = comparison_page(summary.slug)
            line |= {"title": summary.id, "link": links[label]}
        rows += [line | {"year": year, "results": results} for year, results in Counter(lines[label]).items()]
    values = {"years": [years[0] - 1, years[-1] + 1]} | scales.styled({})
    filling = Filling({"rows": rows}, values, SIZES["widest"] - 100, SIZES["line"] * (len(labels) + 1))
    return Graph("The years of the results", (kind("site_kinds.ages"), filling), links=links, least=110)


def graphs(site: SiteView, cells: Iterable[Sequence[Datum]], tools: ChartTools) -> dict[str, Graph]:
    """`cells` are those of `map_cells`. If they are of groups, "map" has no rows until a filter leaves few enough."""
    rows = [cell for line in cells for cell in line]
    ours = {}
    if rows:
        title = "D/U of each laboratory in each comparison"
        ours["map"] = _map(title, "result_map", site, [] if site.is_grouped else rows)
    if site.is_grouped:
        title = "Results that do not agree, by laboratory and group of comparisons"
        ours["grouped-map"] = _map(title, "grouped_map", site, rows)
    years = years_of(site.summaries)
    if years:
        ours["ages"] = _ages(site, years)
    return prepared(ours, tools, Subject(page="dashboard"))
