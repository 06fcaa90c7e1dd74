"""The figures of the dashboard's charts, for readers without JavaScript or a pointer."""

from collections.abc import Mapping, Sequence
from statistics import median_low
from typing import Any
from urllib.parse import quote

from kcdb_site_gen.model.summary import Summary
from kcdb_site_gen.render.linker import comparison_page, laboratory_page
from kcdb_site_gen.render.site_view import SiteView, years_of
from kcdb_site_gen.render.tables.table import Line, Table, tabulate
from kcdb_site_gen.render.text import Text, joined, link


def result_map(site: SiteView, cells: Mapping[str, Sequence[Mapping[str, Any]]]) -> Table:
    """A row for each laboratory, which lists the cells of its line of the map. assets/dashboard.js writes the same."""

    def entry(cell: Mapping[str, Any]) -> Text:
        return link(cell["column"], cell["link"]) + f":\xa0{cell['figure']}".replace(" ", "\xa0")

    lines = [
        [link(acronym, quote(laboratory_page(address))), joined(map(entry, cells[address]), "; ")]
        for address, acronym in site.acronyms.items()
    ]
    return tabulate("The figures of the map", ["Laboratory", "Results"], lines)


def ages(site: SiteView) -> Table:
    """A row for each published comparison, in their order."""

    def line(summary: Summary) -> Line:
        name, years = link(summary.id, comparison_page(summary.slug)), years_of([summary])
        if not years:
            return [name, "", "", ""]
        return [name, str(years[0]), str(median_low(years)), str(years[-1])]

    return tabulate("The years of the results", ["Comparison", "Oldest", "Median", "Newest"], map(line, site.summaries))
