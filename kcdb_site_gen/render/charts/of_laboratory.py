"""The chart of a laboratory's page."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from kcdb_site_gen.model.charts import AdjustCharts, Subject
from kcdb_site_gen.model.evaluation import exceeds
from kcdb_site_gen.model.names import distinct
from kcdb_site_gen.model.rounding import fixed
from kcdb_site_gen.model.summary import Standing, Summary
from kcdb_site_gen.render.charts import scales
from kcdb_site_gen.render.charts.graph import Graph, adjusted
from kcdb_site_gen.render.charts.palette import style
from kcdb_site_gen.render.charts.placeholders import Filling
from kcdb_site_gen.render.charts.vega import kind
from kcdb_site_gen.render.typography import minus, with_unit
from kcdb_site_gen.render.view import DRAFT, HALF_WIDTH

AGREEMENT = {"Agrees within U": style(1), "Does not agree": style(0)}


def agreement(En: float) -> dict[str, Any]:
    text = minus(fixed(En, 2))
    return {"En": En, "En_text": text, "figure": text, "series": list(AGREEMENT)[exceeds(En, 1)]}


def graphs(
    acronym: str, standings: Sequence[tuple[Summary, Standing]], adjust: AdjustCharts | None
) -> dict[str, Graph]:
    shown = [(c, s, s.En) for c, s in standings if s.En is not None]
    if not shown:
        return {}
    labels = distinct(f"{c.id}, {s.point}" if s.point else c.id for c, s, _ in shown)
    rows = [
        {"label": label, "title": label, "D_text": with_unit(s.D, s.unit), "U_text": with_unit(s.U, s.unit)}
        | agreement(En)
        for label, (_, s, En) in zip(labels, shown, strict=True)
    ]
    bars = [(En, 0.0) for _, _, En in shown]
    limits = scales.bulk(bars, -2, 2)
    cut = scales.is_cut(bars, limits)
    values = scales.value_axis("D / U", "", limits) | {"level": 0, "band": [-1, 1]}
    values |= scales.styled(AGREEMENT, labels, 80 if len(rows) <= scales.MOST_ACROSS else 24)
    filling = Filling({"rows": rows}, values, min(scales.WIDTH, 200 + 110 * len(rows)), 220)
    graph = Graph(
        f"D/U of {acronym} in each comparison", (kind("ratios", cut=cut), filling), remark=scales.BEYOND * cut
    )
    graphs = adjusted({"laboratory": graph}, adjust, Subject(lab=acronym))
    notes = [DRAFT] * any(c.draft for c, _ in standings)
    notes += [f"In some comparisons, U is {HALF_WIDTH}"] * any(s.half_width for _, s in standings)
    return {name: replace(graph, heading=". ".join(notes)) for name, graph in graphs.items()}
