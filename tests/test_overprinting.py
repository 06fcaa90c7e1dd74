"""The check of drawings finds the faults that it is for."""

import altair as alt
import pytest
from drawings import faults

pytestmark = pytest.mark.slow


def drawn(mark, *positions, **properties):
    rows = alt.Data(values=[{"x": x, "name": f"Name {x}"} for x in positions])
    chart = getattr(alt.Chart(rows, width=200, height=100), f"mark_{mark}")(**properties)
    chart = chart.encode(alt.X("x:Q", scale=alt.Scale(domain=[0, 200])))
    return (chart.encode(text="name:N") if mark == "text" else chart).to_dict()


def test_a_mark_outside_the_plot():
    assert faults(drawn("point", 0, 200)) == []
    assert faults(drawn("point", 210)) == ["a symbol is outside the plot, at 210, 50"]
    assert faults(drawn("rule", -10)) == ["a rule is outside the plot, at -10, 0"]
    assert faults(drawn("text", 195)) == ['"Name 195" is outside the plot']
    assert "wider than its plot" in faults(drawn("point", 2000))[-1]


def test_labels_that_overprint():
    assert faults(drawn("text", 50, 70)) == ['"Name 50" overprints "Name 70"']
    assert faults(drawn("text", 50, 70, angle=300)) == []
    assert faults(drawn("text", 50, 55, angle=300)) == ['"Name 50" overprints "Name 55"']
