"""Recolours the graph, and adds a chart of the weights."""

import altair as alt

from kcdb_site_gen.api import hookimpl


@hookimpl
def adjust_charts(charts, subject):
    if "equivalence" not in charts or subject.comparison != "MADE-UP.EM-K3":
        return None
    point = next(p for p in subject.data()["points"] if p["point"] == subject.point)
    rows = [{"lab": d["lab"], "weight": d["weight"]} for d in point["degrees"]]
    weights = alt.Chart({"values": rows}, title=f"Told the weights of {subject.comparison}")
    return {
        "equivalence": charts["equivalence"].configure_range(category=["#123456", "#654321"]),
        "weights": weights.mark_bar().encode(x="weight:Q", y="lab:N"),
    }
