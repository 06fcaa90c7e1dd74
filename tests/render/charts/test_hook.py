"""Plugins that change charts and add their own."""

import re
import zipfile

import pytest
from drawings import Drawing
from helpers import ROOT, Html, ok, refused, snapshot

from kcdb_site_gen import api
from kcdb_site_gen.render.charts import vega

pytestmark = pytest.mark.slow

PLUGIN = """import altair as alt
from kcdb_site_gen.api import hookimpl

@hookimpl
def adjust_charts(charts, subject):
    return {}
"""


def plugin(result):
    return PLUGIN.replace("{}", result)


def test_the_documented_example_and_script(project, monkeypatch):
    example, script = re.findall(r"```python\n(.*?)```", (ROOT / "docs/charts.md").read_text("utf-8"), re.DOTALL)[::-1]
    project.write("plugins/house_style.py", example)
    folder = project.add(results="lab,value,u\nAA,1,1\nBB,2,2\n", name="co-56", estimator="weighted-mean")
    project.build("--strict")
    page = project.page(comparison="co-56")
    assert {m.get("fill") for m in Drawing(page).markers} == {"#005a8c"}
    assert page.source.count('<figure class="chart">') == 2
    assert "Weights in CO-56 (from the plugin house_style)" in page.text and "0.8" in page.text
    assert "#005a8c" in (project.site / "comparisons/co-56/graph.vl.json").read_text(encoding="utf-8")
    assert "#005a8c" in api.chart(folder).to_json()
    ok("export", project.root, "--format", "svg", "--comparison", "co-56")
    assert "co-56/graph-weights.svg" in snapshot(project.root / "export")

    monkeypatch.chdir(project.root)
    exec(script, {})
    assert "Our title" in Drawing((project.root / "co-56.svg").read_text(encoding="utf-8")).texts


def test_plugins_take_turns_on_every_subject_and_keep_the_bytes_of_a_build(project):
    titled = "{n: charts[n].properties(title=repr((subject.point, subject.lab))) for n in list(charts)[:1]}"
    clipped = "{n: charts[n] + alt.Chart({'values': [{}]}).mark_point(clip=True) for n in list(charts)[:1]}"
    project.write("plugins/a.py", plugin(titled))
    project.write("plugins/b.py", plugin(clipped))
    project.add(results="point,lab,value,u\n1 m,AA,1,1\n1 m,BB,2,1\n")
    project.build("--strict")
    first = snapshot(project.site)
    for name, subject in (
        ("comparisons/k1/index.html", "(None, None)"),
        ("comparisons/k1/points/1-m/index.html", "('1 m', None)"),
        ("laboratories/aa.html", "(None, 'AA')"),
    ):
        page = Html(first[name].decode())
        ids = [clip["id"] for clip in page.all("clippath")]
        assert subject in Drawing(page).texts and ids and all(f"url(#{id})" in page.source for id in ids)
    project.build("--no-cache")
    assert snapshot(project.site) == first


@pytest.mark.parametrize(
    ("result", "message"),
    [
        ("1 / 0", "ZeroDivisionError: division by zero (bad.py, line 6)"),
        ("[1]", "expected adjust_charts to return charts by name"),
        ("{'mine': {}}", 'expected an Altair chart as "mine", found dict'),
        ("{'../a': alt.Chart().mark_point()}", "a chart's name needs small letters"),
        ("{'mine': alt.Chart({'values': [{}]}).mark_point(size=alt.ExprRef('nothing'))}", 'signal name: "nothing"'),
        ("{'mine': alt.Chart(alt.NamedData('rowz')).mark_point()}", '"mine": nothing fills its data set "rowz"'),
        ("{'mine': alt.Chart('data.csv').mark_point()}", 'the chart "mine" must hold its data'),
    ],
)
def test_a_fault_names_the_plugin(project, result, message):
    project.write("plugins/bad.py", plugin(result))
    project.add()
    error = refused("build", project.root)
    assert 'plugin "bad": ' in error and message in error


def test_what_the_program_reads_to_make_a_chart_is_not_packed_as_the_plugins(project, monkeypatch):
    project.add()
    monkeypatch.setattr("vl_convert.javascript_bundle", lambda exports: "")
    monkeypatch.setenv("KCDB_CACHE_DIR", str(project.root / "kept"))
    vega._template.cache_clear()
    project.write("plugins/a.py", plugin("charts.get('equivalence') and None"))
    ok("archive", project.root, "--out", project.root / "a.zip")
    with zipfile.ZipFile(project.root / "a.zip") as archive:
        assert {name.partition("/")[0] for name in archive.namelist() if "/" in name} == {"content", "plugins", "site"}
