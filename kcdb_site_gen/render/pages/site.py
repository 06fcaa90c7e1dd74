"""The files about the whole site: its lists, the dashboard and degrees.csv."""

from collections.abc import Iterator, Sequence

from kcdb_site_gen.model.charts import ChartTools
from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.summary import Summary
from kcdb_site_gen.render.exports import all_degrees
from kcdb_site_gen.render.pages import dashboard, front_page, laboratory
from kcdb_site_gen.render.pages.theme import Theme
from kcdb_site_gen.render.participation import participants
from kcdb_site_gen.render.site_view import SiteView


def across_comparisons(
    summaries: Sequence[Summary], laboratories: Laboratories, theme: Theme, tools: ChartTools | None
) -> Iterator[tuple[str, Content]]:
    """Without `tools` the pages have no charts, which is enough to check the theme."""
    site, everyone = SiteView(summaries, laboratories), participants(summaries, laboratories)
    yield "index.html", front_page.page(site, summaries, everyone, theme, tools)
    yield "dashboard.html", dashboard.page(site, theme, tools)
    yield "laboratories.html", laboratory.listing(everyone, theme)
    yield "degrees.csv", all_degrees.as_csv(site.summaries)
