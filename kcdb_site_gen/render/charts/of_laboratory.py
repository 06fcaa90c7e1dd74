"""The charts of a laboratory's page: its D/U against time, and in each comparison."""

import math
from collections.abc import Sequence
from dataclasses import replace

from kcdb_site_gen.model.charts import ChartTools, Subject
from kcdb_site_gen.model.names import distinct
from kcdb_site_gen.render.charts import ratios
from kcdb_site_gen.render.charts.graph import Graph, prepared
from kcdb_site_gen.render.charts.placeholders import Datum, Filling
from kcdb_site_gen.render.charts.vega import kind
from kcdb_site_gen.render.linker import comparison_page
from kcdb_site_gen.render.participation import Entry, Participant, farthest
from kcdb_site_gen.render.sentences.laboratory import range_text
from kcdb_site_gen.render.site_view import shared_prefix
from kcdb_site_gen.render.view import DRAFT, HALF_WIDTH

MOST_LINES = 60
"""The chart with a line for each comparison has the latest so many."""
_WIDTH = 620
_RANGE_REMARK = "A bar spans a comparison’s points, and its marker is at the farthest."


def _title(entry: Entry) -> str:
    parts = [entry.summary.id]
    if len(entry.standings) == 1:
        parts.append(entry.standings[0].point_label)
    if entry.time is not None:
        parts.append(str(math.floor(entry.time)))
    if entry.summary.draft:
        parts.append("draft")
    return ", ".join(filter(None, parts))


def _mark(entry: Entry) -> Datum:
    standing = farthest(entry.standings)
    row = ratios.mark(entry.standings)
    row["title"] = _title(entry)
    row["time"] = entry.time
    row["link"] = "../" + comparison_page(entry.summary.slug, standing.address, standing.anchor)
    if len(entry.standings) > 1:
        values = [each.En for each in entry.standings if each.En is not None]
        row["lowest"], row["highest"] = round(min(values), 3), round(max(values), 3)
        row["ratio"] = range_text(entry.standings)
    return row


def _remark(marks: Sequence[Datum], *more: str) -> str:
    has_ranges = any("lowest" in row for row in marks)
    return " ".join(filter(None, [_RANGE_REMARK if has_ranges else "", ratios.arrow_remark(marks), *more]))


def _by_time(acronym: str, marks: Sequence[Datum]) -> Graph:
    dated = [row for row in marks if row["time"] is not None]
    times = [row["time"] for row in dated]
    margin = 0.03 * (max(times) - min(times))
    values = ratios.placeholders(dated, marker_size=80 if len(dated) <= MOST_LINES else 30)
    values["years"] = [math.floor(min(times) - margin), math.ceil(max(times) + margin)]
    undated = "Results without a date are left out." if len(dated) < len(marks) else ""
    return Graph(
        f"Results of {acronym} against time",
        (kind("site_kinds.ratios_by_time"), Filling({"rows": dated}, values, _WIDTH, 220)),
        remark=_remark(dated, undated),
    )


def _by_name(acronym: str, marks: Sequence[Datum], prefix: str) -> Graph:
    latest = marks[:MOST_LINES]
    labels = distinct(row["title"].removeprefix(prefix) for row in latest)
    rows = [row | {"label": label} for row, label in zip(latest, labels, strict=True)]
    values = ratios.placeholders(rows, marker_size=80) | {"labels": labels}
    filling = Filling({"rows": rows}, values, _WIDTH, ratios.LINE_HEIGHT * len(rows) + 8)
    only_latest = f"These are the latest {len(rows)} of {len(marks)}." if len(rows) < len(marks) else ""
    return Graph(
        f"D/U of {acronym} in each comparison",
        (kind("site_kinds.ratios_by_name", notes=False), filling),
        links={row["label"]: row["link"] for row in rows},
        least=120,
        remark=_remark(rows, only_latest, ratios.prefix_remark(prefix)),
        heading=" ".join(filter(None, [only_latest, ratios.prefix_remark(prefix)])),
    )


def _heading(entries: Sequence[Entry]) -> str:
    """What a chart must say as a file: which drafts it holds, and where U is not k·u."""
    drafts = {entry.summary.id: entry.summary.edition for entry in entries if entry.summary.draft}
    notes = [DRAFT] if drafts else []
    notes += [f"{name}: {edition}" for name, edition in drafts.items() if edition]
    if any(standing.half_width for entry in entries for standing in entry.standings):
        notes.append(f"In some comparisons, U is {HALF_WIDTH}")
    return ". ".join(notes)


def graphs(participant: Participant, tools: ChartTools) -> dict[str, Graph]:
    acronym = participant.laboratory.acronym
    entries = [entry for entry in participant.entries() if any(each.En is not None for each in entry.standings)]
    if not entries:
        return {}
    marks = [_mark(entry) for entry in entries]
    ours = {"laboratory": _by_name(acronym, marks, shared_prefix([entry.summary.id for entry in entries]))}
    if len({entry.time for entry in entries} - {None}) > 1:
        ours["timeline"] = _by_time(acronym, marks)
    heading = _heading(entries)
    return {
        name: replace(graph, heading=". ".join(filter(None, [heading, graph.heading])))
        for name, graph in prepared(ours, tools, Subject(lab=acronym)).items()
    }
