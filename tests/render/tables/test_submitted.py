"""What the tables say of the participants' files and of revisions."""

import pytest

pytestmark = pytest.mark.slow

REVISION = """[[revisions]]
lab = "BB"
first_reported = ["-102.0", "1.5"]
date = 2026-01-15
reason = "A sign error <b>"
"""


def test_a_revision_stands_beside_the_result_and_changes_no_figure(project):
    project.add(REVISION)
    project.build("--strict")
    page = project.page()
    assert ["BB", "−102.0", "1.5", "102", "2", "2026-01-15", "A sign error <b>"] in page.rows
    assert "xR = 100.50 g" in page.text
    assert [row[0] for row in page.rows if row[-1] == "Revised."] == ["BB"]


def test_each_result_leads_to_its_file(project):
    for number in range(30):
        project.write(f"content/comparisons/k1/sent/L{number}.csv", f"lab,value,u\nL{number},{number % 3},1\n")
    project.add(results=None, top='results = "sent/*.csv"')
    project.build("--strict")
    page = project.page()
    assert ["L7", "1", "1", "yes", "yes", "L7.csv"] in page.rows
    address = page.source.partition('">L7.csv</a>')[0].rpartition("#")[2]
    assert f'<dt id="{address}">content/comparisons/k1/sent/L7.csv</dt>' in page.source
    in_view = page.source.partition('<h2 id="record">')[2].partition("<details>")[0]
    assert "sent/*.csv" in in_view and in_view.count("<dt>") + in_view.count("<br>") < 12


def test_a_plugin_s_columns_stand_in_the_results_table(project):
    plugin = """
from kcdb_site_gen.api import Column, hookimpl

@hookimpl
def register_columns():
    return [
        Column(name="correction", kind="value"),
        Column(name="spread", kind="uncertainty"),
        Column(name="temperature", kind="number"),
        Column(name="sealed", kind="flag"),
    ]

@hookimpl
def adjust_inputs(inputs):
    return inputs
"""
    project.write("plugins/more.py", plugin)
    results = "lab,value,u,correction / mg,spread (k=2),temperature / °C,sealed\nAA,1,1,3.0,0.4,20.50,yes\nBB,2,1,,,,\n"
    project.add('[[plugins]]\nuse = "more"', results)
    project.build("--strict")
    headings, first, second = ([text.replace("\xa0", " ") for text in row[3:7]] for row in project.page().rows[3:6])
    assert headings == ["correction / g", "spread (standard) / g", "temperature / °C", "sealed"]
    assert (first, second) == (["0.0030", "0.2", "20.50", "yes"], ["", "", "", ""])
