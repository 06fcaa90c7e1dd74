"""The tables of the full report."""

import re
from collections.abc import Callable
from functools import partial

from markupsafe import Markup, escape

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.report import BudgetSum, Details
from kcdb_site_gen.model.results import Result
from kcdb_site_gen.model.rounding import significant, text
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.units import exact
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.linker import Linker
from kcdb_site_gen.render.prose import markdown
from kcdb_site_gen.render.tables import fits, results
from kcdb_site_gen.render.tables.diagnostics import doi_link
from kcdb_site_gen.render.tables.html import Cell, Number, table

_NUMBER = re.compile(r"[-−]?\d+(\.\d+)?")


class ReportTables:
    def __init__(
        self, document: Document, laboratories: Laboratories, linker: Linker, services: markdown.Services
    ) -> None:
        self._document, self._report, self._laboratories = document, document.report, laboratories
        self._linker, self._services = linker, services

    def _phrase(self, source: str, place: str = "") -> Markup:
        return markdown.render_inline(source, self._services, place or self._report.comparison.place)

    def by_name(self) -> dict[str, tuple[str, Callable[[], Markup]]]:
        """Each with its title, in the order of the report."""
        details = {t.config.name: (t.config.title, partial(self._details, t)) for t in self._report.comparison.details}
        tables: dict[str, tuple[str, Callable[[], Markup]]] = {
            "participants": ("Participants", self._participants),
            "submissions": ("Submissions", self._submissions),
        }
        last = {
            "budgets": ("Uncertainty budgets", lambda: Markup().join(map(self._budget, self._report.budgets))),
            "methods": ("Method acronyms", self._methods),
            "references": ("References", self._references),
        }
        if taken := details.keys() & {*tables, *last, "degrees", "results", "matrix", "releases"}:
            raise ContentError(f'key "details": the name "{min(taken)}" is taken', self._report.comparison.place)
        if any(point.evaluation.inputs.circulations for point in self._report.points):
            tables["artefacts"] = "Travelling standards", partial(self._circulations, "artefacts", "steps")
            tables["measurements"] = "Measurements", partial(self._circulations, "runs")
        return tables | details | last

    def _circulations(self, *parts: str) -> Markup:
        found = []
        for view in self._document.views:
            for entry in fits.circulations(view, self._linker):
                caption = ", ".join(filter(None, ["" if entry["own"] else entry["group"], view.point.name]))
                if html := Markup().join(entry[part] for part in parts):
                    found.append(Markup('<p class="caption">{}</p>' if caption else "").format(caption) + html)
        return Markup().join(found)

    def _participants(self) -> Markup:
        results: dict[str, list[Result]] = {}
        for point in self._report.points:
            for r in point.evaluation.inputs.results:
                results.setdefault(self._laboratories.current(r.lab), []).append(r)
        runs: dict[str, list[str]] = {}
        circulations = (c for point in self._report.points for c in point.evaluation.inputs.circulations)
        for date, name in sorted({(run.date, run.lab) for c in circulations for a in c.artefacts for run in a.runs}):
            runs.setdefault(self._laboratories.current(name), []).extend([date] * bool(date))
        rows, link, comma = [], self._linker.lab, Markup(", ")
        for current, own in results.items():
            name, lab = own[-1].lab, self._laboratories.describe(own[-1].lab)
            dates = dict.fromkeys([*runs.get(current, ()), *(r.date.text for r in own if r.date)])
            today = link(lab.acronym) if lab.acronym != name else ""
            former = comma.join(link(old) for old in lab.former if old != name)
            when = comma.join(map(Markup('<span class="whole">{}</span>').format, dates))
            rows.append([link(name), today, former, lab.name, lab.country, lab.region, when])
        heads = ["Laboratory", "Today", "Former acronyms", "Name", "Country", "Region", "Dates"]
        return table("Participants", heads, rows)

    def _submissions(self) -> Markup:
        return Markup().join(
            Markup('<p class="caption">{}</p>' if view.point.name else "").format(view.point.name)
            + results.results(view, self._linker, methods=True)
            for view in self._document.views
        )

    def _details(self, details: Details) -> Markup:
        order = sorted(range(len(details.headings)), key=lambda i: (i != details.lab_column, i != details.date_column))
        numeric = [
            i != details.date_column and all(_NUMBER.fullmatch(cells[i]) for _, cells in details.rows if cells[i])
            for i in range(len(details.headings))
        ]

        def cell(place: str, i: int, source: str) -> Cell:
            if i == details.lab_column:
                return self._linker.lab(source)
            if not source or i == details.date_column:
                return source
            if numeric[i]:
                return Number(source)
            return results.with_methods(self._phrase(source, place), self._report.methods)

        names = {details.lab_column: "Laboratory", details.date_column: "Date"}
        heads = [
            self._phrase(h) if h not in ("lab", "date") else names.get(i, h) for i, h in enumerate(details.headings)
        ]
        rows = [[cell(place, i, cells[i]) for i in order] for place, cells in details.rows]
        return table(details.config.title, [heads[i] for i in order], rows, self._phrase(details.config.note))

    def _budget(self, total: BudgetSum) -> Markup:
        budget = total.budget

        def size(number: float | None) -> Cell:
            return "" if number is None else Number(text(exact(number).normalize()))

        computed = [Number(significant(float(total.totals[name]), 3)) for name in ("A", "B", "combined")]
        stated = [Number(s) if (s := budget.stated.get(name)) else "" for name in ("A", "B", "combined")]
        rows: list[list[Cell]] = [[self._phrase(c.name), size(c.A), size(c.B), ""] for c in budget.components]
        rows += [[Markup("<b>Sum in quadrature</b>"), *computed]]
        rows += [[Markup("<b>As stated</b>"), *stated]] if budget.stated else []
        unit = " / " + self._phrase(budget.unit) if budget.unit else ""
        name = self._linker.lab(budget.lab) + f", {budget.date}" * bool(budget.date)
        note = f"The stated total disagrees with the components: {', '.join(total.disagree)}." * bool(total.disagree)
        heads = ["Component", *(escape(kind) + unit for kind in ("Type A", "Type B", "Combined"))]
        return Markup('<div class="budget"><p class="caption">{}</p>{}</div>').format(
            name, table(f"Uncertainty budget of {budget.lab}", heads, rows, note)
        )

    def _methods(self) -> Markup:
        rows = [[code, words] for code, words in self._report.methods.items()]
        return table("Method acronyms", ["Acronym", "Meaning"], rows)

    def _references(self) -> Markup:
        items = [
            Markup('<li id="reference_{}">{} {} {}</li>').format(
                number,
                markdown.render_inline(c.text, markdown.Services(), self._report.comparison.place),
                doi_link(c.doi),
                Markup('<a href="{0}">{0}</a>').format(c.url) if c.url else "",
            )
            for number, c in enumerate(self._report.config.citations, 1)
        ]
        return Markup('<div><ol class="references">{}</ol></div>').format(Markup().join(items)) if items else Markup()
