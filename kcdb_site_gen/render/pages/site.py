"""The pages about the whole site: the index, the laboratories, free pages and what hosts expect."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from urllib.parse import quote

from markupsafe import Markup, escape

from kcdb_site_gen.model.charts import AdjustCharts
from kcdb_site_gen.model.evaluation import exceeds
from kcdb_site_gen.model.site import Laboratories, Laboratory
from kcdb_site_gen.model.summary import Standing, Summary
from kcdb_site_gen.render.charts import of_laboratory
from kcdb_site_gen.render.linker import laboratory_page
from kcdb_site_gen.render.pages.theme import Theme
from kcdb_site_gen.render.tables.html import Cell, Number, optional, table
from kcdb_site_gen.render.tables.results import yes_no
from kcdb_site_gen.render.typography import symbol, written


@dataclass
class Participant:
    """A laboratory under all its names. The summaries are cut down to what its page needs."""

    address: str
    laboratory: Laboratory
    standings: list[tuple[Summary, Standing]] = field(default_factory=list)
    others: list[Summary] = field(default_factory=list)
    """Comparisons in which it has no degree of equivalence."""
    comparisons: int = 0


def participants(summaries: Iterable[Summary], laboratories: Laboratories) -> list[Participant]:
    """Only laboratories that these comparisons name, so that a draft leaves no trace."""
    found: dict[str, Participant] = {}
    for summary in summaries:
        brief = summary.model_copy(update={"standings": [], "labs": [], "reference": None})
        shown = {laboratories.address(standing.lab) for standing in summary.standings}
        for address, lab in {laboratories.address(lab): lab for lab in summary.labs}.items():
            if address not in found:
                found[address] = Participant(address, laboratories.describe(lab))
            found[address].comparisons += 1
            found[address].others += [] if address in shown else [brief]
        for standing in summary.standings:
            found[laboratories.address(standing.lab)].standings.append((brief, standing))
    return [found[address] for address in sorted(found)]


def _comparison_link(summary: Summary, root: str, folder: str = "") -> Markup:
    address = quote(f"{root}comparisons/{summary.slug}/{folder}index.html")
    tag = ' <span class="tag draft">draft</span>' if summary.draft else ""
    return Markup(f'<a href="{address}">{escape(summary.id)}</a>{tag}')


def laboratory(participant: Participant, theme: Theme, adjust: AdjustCharts | None) -> str:
    lab = participant.laboratory
    graphs = of_laboratory.graphs(lab.acronym, participant.standings, adjust)
    rows: list[list[Cell]] = [
        [
            _comparison_link(c, "../", s.address),
            s.point,
            Number(s.D, s.En is not None and exceeds(s.En, 1)),
            Number(s.U),
            written(s.unit),
            "95\xa0% half-width" * s.half_width,
            optional(s.En, 2),
            yes_no(s.in_reference),
            s.date,
            s.lab if s.lab != lab.acronym else "",
            s.group if s.group != c.id else "",
            Markup(s.measurand),
        ]
        for c, s in participant.standings
    ]
    D, U = symbol("D"), symbol("U")
    heads = ["Comparison", "Point", D, U, "Unit", U + "\xa0is", D + "/" + U]
    heads += ["In\xa0" + symbol("x_R"), "Date", "Named", "Linked from", "Measurand"]
    return theme.render(
        "laboratory.html",
        "../",
        laboratory=lab,
        graph=graphs.get("laboratory"),
        graphs=graphs,
        degrees=table("Degrees of equivalence", heads, rows),
        others=[_comparison_link(c, "../") for c in participant.others],
    )


def lists(
    summaries: Sequence[Summary], labs: Sequence[Participant], laboratories: Laboratories, theme: Theme
) -> Iterator[tuple[str, str]]:
    entries = [
        {
            "summary": s,
            "link": _comparison_link(s, ""),
            "measurand": Markup(s.measurand),
            "labs": " ".join(dict.fromkeys(map(laboratories.address, s.labs))),
            "shown": len({laboratories.address(standing.lab) for standing in s.standings}),
        }
        for s in summaries
    ]
    filters = {
        "areas": sorted({s.area for s in summaries} - {""}),
        "regions": sorted({region for s in summaries for region in s.regions}),
        "years": sorted({s.year for s in summaries if s.year}, reverse=True),
    }
    yield "index.html", theme.render("index.html", "", entries=entries, participants=labs, **filters)
    rows: list[list[Cell]] = []
    for p in labs:
        lab, link = p.laboratory, Markup('<a href="{}">{{}}</a>').format(quote(laboratory_page(p.address)))
        names = [link.format(lab.acronym), Markup(", ").join(map(link.format, lab.former))]
        rows.append([*names, lab.name, lab.country, lab.region, Number(str(p.comparisons))])
    heads = ["Laboratory", "Formerly", "Name", "Country", "Region", "Comparisons"]
    body = table("Laboratories", heads, rows) or Markup("<p>There are none yet.</p>")
    yield "laboratories.html", theme.render("page.html", "", title="Laboratories", body=body)


def for_hosts(pages: Iterable[str], base_url: str, theme: Theme) -> Iterator[tuple[str, str]]:
    base = base_url.rstrip("/") + "/" if base_url else ""
    yield ".nojekyll", ""
    yield "404.html", theme.render("404.html", base)
    if base:
        urls = "".join(f"<url><loc>{escape(base + quote(page))}</loc></url>\n" for page in sorted(pages))
        urlset = f'<urlset xmlns="http://www.sitemaps.org/schemas/sitemap/0.9">\n{urls}</urlset>\n'
        yield "sitemap.xml", '<?xml version="1.0" encoding="UTF-8"?>\n' + urlset
