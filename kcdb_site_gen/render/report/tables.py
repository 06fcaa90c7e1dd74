"""The tables that only the report has: participants, the pilot's detail tables, budgets and references."""

from collections.abc import Callable
from functools import partial

from kcdb_site_gen.model.config import Citation
from kcdb_site_gen.model.names import distinct
from kcdb_site_gen.model.report import BudgetSum, Details, Report
from kcdb_site_gen.model.results import Result
from kcdb_site_gen.model.rounding import significant, text
from kcdb_site_gen.model.units import exact
from kcdb_site_gen.render.points import Points
from kcdb_site_gen.render.prose.as_blocks import is_number, number_cell
from kcdb_site_gen.render.prose.spans import InlineReader
from kcdb_site_gen.render.report.acronyms import acronyms, with_meanings
from kcdb_site_gen.render.report.submissions import all_submissions
from kcdb_site_gen.render.tables.of_diagnostics import doi_link
from kcdb_site_gen.render.tables.of_results import groups_of, result_columns
from kcdb_site_gen.render.tables.table import EMPTY, Cell, Line, Section, Table, number, side_by_side, stacked, tabulate
from kcdb_site_gen.render.text import Text, bold, joined, lab_name, link, unbroken
from kcdb_site_gen.render.view import PointView

_KINDS = {"A": "Type A", "B": "Type B", "combined": "Combined"}
_MOST_TYPED_DIGITS = 6


def _dates(report: Report) -> dict[str, list[str]]:
    """The dates of each laboratory's measurements, by today's acronym."""
    dates: dict[str, dict[str, None]] = {}
    inputs = [point.evaluation.inputs for point in report.points]
    artefacts = (artefact for one in inputs for circulation in one.circulations for artefact in circulation.artefacts)
    dated = sorted({(run.date, run.lab) for artefact in artefacts for run in artefact.runs if run.date})
    dated += [(result.date.text, result.lab) for one in inputs for result in one.results if result.date]
    for date, lab in dated:
        dates.setdefault(inputs[0].laboratories.current(lab), {})[date] = None
    return {lab: list(some) for lab, some in dates.items()}


def participants(report: Report) -> Table:
    """With links, each laboratory stands under the first comparison that it took part in."""
    laboratories = report.points[0].evaluation.inputs.laboratories
    results: dict[str, list[Result]] = {}
    for point in report.points:
        for result in point.evaluation.inputs.results:
            results.setdefault(laboratories.current(result.lab), []).append(result)
    dates = _dates(report)
    groups: dict[str, list[Line]] = {report.config.id: []}
    for acronym, its_results in results.items():
        name = its_results[-1].lab
        lab = laboratories.describe(name)
        today = lab_name(lab.acronym) if lab.acronym != name else ""
        former = joined((lab_name(old) for old in lab.former if old != name), ", ")
        when = joined(map(unbroken, dates.get(acronym, ())), ", ")
        took_part_in = [result.group for result in its_results]
        group = report.config.id if report.config.id in took_part_in else took_part_in[0]
        groups.setdefault(group, []).append([lab_name(name), today, former, lab.name, lab.country, lab.region, when])
    lines: list[Line] = []
    for group, rows in groups.items():
        lines += [Section(group), *rows] if rows and len(groups) > 1 else rows
    in_several = any(len({result.group for result in some}) > 1 for some in results.values())
    notes = ["A laboratory that took part in several comparisons is listed once."] if in_several else []
    headings = ["Laboratory", "Today", "Former acronyms", "Name", "Country", "Region", "Dates"]
    return tabulate("Participants", headings, lines, notes)


def own_references(view: PointView) -> Table:
    """Each result beside the reference value that the estimator gives it."""
    columns = result_columns(view)
    shown = [columns.lab, columns.x, columns.u, columns.x_R, columns.u_R, columns.in_reference]
    return side_by_side("Results with their own reference values", shown, groups=groups_of(view.results, view))


def detail_table(details: Details, report: Report, inline: InlineReader) -> Table:
    """The laboratory and the date come first. The other cells are Markdown, unless their column has only numbers."""
    place, lab, date = report.comparison.place, details.lab_column, details.date_column
    columns = sorted(range(len(details.headings)), key=lambda i: (i != lab, i != date))
    numeric = {i for i in columns if all(is_number(cells[i]) for _, cells in details.rows if cells[i])}

    def cell(source: str, column: int, row_place: str) -> Cell | str:
        if column == lab:
            return lab_name(source)
        if not source or column == date:
            return source
        if column in numeric:
            return number_cell(source)
        return with_meanings(inline.phrase(source, row_place), report.methods)

    def heading(column: int) -> str:
        typed = details.headings[column]
        if typed in ("lab", "date"):
            return {lab: "Laboratory", date: "Date"}.get(column, typed)
        return inline.phrase(typed, place)

    rows = [[cell(cells[i], i, row_place) for i in columns] for row_place, cells in details.rows]
    note = inline.phrase(details.config.note, place)
    return tabulate(details.config.title, [heading(i) for i in columns], rows, [note])


def _component(size: float | None) -> Cell:
    """With the digits that were typed, unless they are a formula's endless ones."""
    if size is None:
        return EMPTY
    typed = exact(size).normalize()
    return number(text(typed) if len(typed.as_tuple().digits) <= _MOST_TYPED_DIGITS else significant(size, 4), size)


def budget_table(total: BudgetSum, report: Report, inline: InlineReader) -> Table:
    budget, place = total.budget, report.comparison.place
    rows: list[Line] = [
        [inline.phrase(component.name, place), _component(component.A), _component(component.B), EMPTY]
        for component in budget.components
    ]
    sums = [float(total.totals[kind]) for kind in _KINDS]
    rows.append([bold("Sum in quadrature"), *(number(significant(size, 3), size) for size in sums)])
    if budget.stated:
        stated = {str(kind): number(figure) for kind, figure in budget.stated.items()}
        rows.append([bold("As stated"), *(stated.get(kind, EMPTY) for kind in _KINDS)])
    unit = "\xa0/\xa0" + inline.phrase(budget.unit, place) if budget.unit else ""
    subject = Text("Uncertainty budget of ", lab_name(budget.lab), f" at {budget.point}" if budget.point else "")
    caption = joined([subject, budget.date or ""], ", ")
    notes = [f"The stated total disagrees with the components: {', '.join(total.disagree)}."] if total.disagree else []
    return tabulate(caption, ["Component", *(Text(title, unit) for title in _KINDS.values())], rows, notes)


def cited_work(citation: Citation, report: Report, inline: InlineReader) -> Text:
    parts = [inline.phrase(citation.text, report.comparison.place)]
    parts.append(doi_link(citation.doi))
    if citation.url:
        parts.append(link(citation.url, citation.url))
    return Text(*(span._replace(mentions_labs=False) for span in joined(parts).spans))


def _references(report: Report, inline: InlineReader) -> Table:
    works = enumerate(report.config.citations, 1)
    rows = [[f"[{serial}]", cited_work(citation, report, inline)] for serial, citation in works]
    return tabulate("References", ["Number", "Reference"], rows)


def _all_budgets(report: Report, inline: InlineReader) -> Table:
    budgets = [budget_table(total, report, inline) for total in report.budgets]
    titles = distinct(budget.caption for budget in budgets)
    return stacked("Uncertainty budgets", dict(zip(titles, budgets, strict=True)))


def makers(points: Points, inline: InlineReader) -> dict[str, Callable[[], Table]]:
    """The report's tables by the names that its inserts take, each name as one table."""
    report = points.report
    return {
        "participants": partial(participants, report),
        "submissions": partial(all_submissions, points.views),
        "budgets": partial(_all_budgets, report, inline),
        "methods": partial(acronyms, report.methods),
        "references": partial(_references, report, inline),
        **{one.config.name: partial(detail_table, one, report, inline) for one in report.comparison.details},
    }
