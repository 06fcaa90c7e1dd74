"""The tables of a laboratory's page, and the list of laboratories.

They are for pages alone, so a cell that names a comparison holds HTML, with the measurand as its Markdown gave it.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from urllib.parse import quote

from markupsafe import Markup, escape

from kcdb_site_gen.model.problems import count
from kcdb_site_gen.model.summary import ShownFigures, Standing, Summary, UnshownResult
from kcdb_site_gen.render.linker import comparison_page, laboratory_page
from kcdb_site_gen.render.participation import MANY_POINTS, Participant, Participation, Tally
from kcdb_site_gen.render.sentences.laboratory import verdict_text
from kcdb_site_gen.render.tables.table import Cell, Line, Table, Under, number, rounded, tabulate
from kcdb_site_gen.render.text import joined, link, symbol
from kcdb_site_gen.render.typography import written

_FIGURES = [symbol("D"), symbol("U"), symbol("u"), symbol("u_min"), "Unit"]
_RATIO = symbol("D") + "/" + symbol("U")
_HEADINGS: list[str | Under] = [
    "Date",
    "Agrees",
    _RATIO,
    Under("Without " + symbol("τ"), [symbol("D") + "/" + symbol("U_0"), symbol("U_0")]),
    *_FIGURES,
    Under("Relative", _FIGURES),
]


def draft_tag(summary: Summary) -> Markup:
    """What follows a comparison's id: that it is a draft, and its stage and date."""
    tag = Markup(' <span class="tag draft">draft</span>') if summary.draft else Markup()
    return tag + Markup(" <small>{}</small>").format(summary.edition) if summary.edition else tag


def comparison_link(summary: Summary, root: str, folder: str = "", anchor: str = "") -> Markup:
    address = root + comparison_page(summary.slug, folder, anchor)
    return Markup(f'<a href="{address}">{escape(summary.id)}</a>{draft_tag(summary)}')


def _with_small_print(name: str, *lines: str) -> Markup:
    return Markup(f"{escape(name)}" + "".join(f" <small>{escape(line)}</small>" for line in lines if line))


def _remarks(acronym: str, summary: Summary, standing: Standing) -> str:
    remarks = [
        f"As {standing.lab}." if standing.lab != acronym else "",
        f"Linked from {standing.group}." if standing.group != summary.id else "",
        "U is a 95\xa0% half-width." if standing.half_width else "",
        standing.remark,
    ]
    return " ".join(filter(None, remarks))


def _date_text(standing: Standing) -> str:
    """A result without a date has its comparison's year, in brackets."""
    return standing.date or ("" if standing.time is None else f"({math.floor(standing.time)})")


def _figure_cells(figures: ShownFigures | None) -> list[Cell | str]:
    if figures is None:
        return [""] * len(_FIGURES)
    return [number(figures.D), number(figures.U), number(figures.u), number(figures.u_min), written(figures.unit)]


def _line(name: Markup, standing: Standing) -> Line:
    without_tau: list[Cell | str] = ["", ""]
    if standing.without_tau:
        U, En, outside = standing.without_tau
        without_tau = [rounded(En, 2, outside), number(U)]
    return [
        name,
        _date_text(standing),
        verdict_text(Tally.of([standing])),
        rounded(standing.En, 2, standing.outside),
        *without_tau,
        *_figure_cells(standing.absolute),
        *_figure_cells(standing.relative),
    ]


def degrees(acronym: str, results: Iterable[tuple[Summary, Standing]]) -> Table:
    """A row for each result, named by its comparison."""
    lines = []
    for summary, standing in results:
        name = comparison_link(summary, "../", standing.address, standing.anchor)
        if standing.point_label:
            name += Markup(' <span class="point">at {}</span>').format(standing.point_label)
        small_print = Markup(standing.measurand), _remarks(acronym, summary, standing)
        lines.append(_line(_with_small_print(name, *small_print), standing))
    return tabulate("Degrees of equivalence", ["Comparison", *_HEADINGS], lines)


def degrees_at_points(acronym: str, summary: Summary, standings: Sequence[Standing]) -> Table:
    """A row for each of a laboratory's results in one comparison, named by its point."""
    lines = []
    for standing in standings:
        address = "../" + comparison_page(summary.slug, standing.address, standing.anchor)
        name = Markup('<a href="{}">{}</a>').format(address, standing.point_label)
        measurand = Markup(standing.measurand) if standing.measurand != summary.measurand else ""
        lines.append(_line(_with_small_print(name, measurand, _remarks(acronym, summary, standing)), standing))
    return tabulate(f"Degrees of equivalence in {summary.id}", ["Point", *_HEADINGS], lines)


def _status(acronym: str, summary: Summary, result: UnshownResult) -> str:
    parts = [
        f"Superseded by the result of {result.superseded_on}." if result.superseded_on else "",
        "It is in the reference value." if result.in_reference else "",
        f"As {result.lab}." if result.lab != acronym else "",
        f"Linked from {result.group}." if result.group != summary.id else "",
        result.remark,
    ]
    return " ".join(filter(None, parts))


def _unshown_lines(acronym: str, summary: Summary, results: Iterable[UnshownResult]) -> Iterator[Line]:
    """The latest first. Results at many points that have one date and one status share a row."""
    alike: dict[tuple[str, str], list[UnshownResult]] = {}
    for result in results:
        alike.setdefault((result.date, _status(acronym, summary, result)), []).append(result)
    name = comparison_link(summary, "../")
    for date, status in sorted(alike, reverse=True):
        some = alike[date, status]
        if len(some) >= MANY_POINTS:
            yield [name + f" at {count(len(some), 'point')}", date, "", "", "", status]
            continue
        for result in some:
            where = f" at {result.point_label}" if result.point_label else ""
            yield [name + where, date, number(result.value), number(result.u), written(result.unit), status]


def unshown(acronym: str, participations: Sequence[Participation], superseded: bool) -> Table:
    """The results without a degree of equivalence: those that a later one has superseded, or the others."""
    lines: list[Line] = []
    for participation in participations:
        results = [result for result in participation.unshown if bool(result.superseded_on) == superseded]
        if results:
            lines += _unshown_lines(acronym, participation.summary, results)
    caption = "Superseded results" if superseded else "Other results without a degree of equivalence"
    return tabulate(caption, ["Comparison", "Date", symbol("x"), symbol("u"), "Unit", "Remarks"], lines)


def listing(participants: Sequence[Participant]) -> Table:
    """Every laboratory with its counts, in the order given."""
    tallies = [participant.tally for participant in participants]
    any_need_tau = any(tally.need_tau for tally in tallies)

    def line(participant: Participant, tally: Tally) -> Line:
        lab, page = participant.laboratory, quote(laboratory_page(participant.address))
        return [
            link(lab.acronym, page),
            joined((link(name, page) for name in lab.former), ", "),
            lab.name,
            lab.country,
            lab.region,
            number(str(len(participant.counted))),
            number(str(tally.results)),
            number(str(tally.agreeing)),
            number(str(tally.need_tau)) if any_need_tau else "",
            number(str(tally.outside)),
        ]

    headings = ["Laboratory", "Formerly", "Name", "Country", "Region", "Comparisons"]
    headings += ["Results", "Agree", "Only with " + symbol("τ"), "Do not agree"]
    return tabulate("Laboratories", headings, map(line, participants, tallies))
