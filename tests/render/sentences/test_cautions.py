"""What stands beside the headline."""

import re

import pytest
from helpers import ok

pytestmark = pytest.mark.slow


def test_a_reference_value_that_is_not_the_published_one_is_said_before_the_graph(project):
    release = '[[releases]]\nyear = 2020\nreference = ["{}", "0.65"]'
    project.add(release.format("103.20"))
    project.add(release.format("100.50"), name="same")
    project.build()
    before_graph = project.page().text.partition("Degrees of equivalence")[0]
    assert "differs from the published one. xR was published as 103.20 g." in before_graph
    assert "differs from" not in project.page(comparison="same").text


def test_the_proposal_to_exclude_names_the_date_of_its_value(project):
    # The artefact gains 1 a day, and EE is 30 too high.
    days = {"PP": 1, "AA": 2, "BB": 3, "CC": 4, "EE": 28}
    rows = [f"{lab},2020-01-{day:02},{day + (30 if lab == 'EE' else 0)},1" for lab, day in days.items()]
    results = "\n".join(["lab,date,value,u", *rows, "PP,2020-01-31,31,1"])
    folder = project.add('[artefacts]\ncorrelation = 0.99\ndrift = "linear"', results, estimator="weighted-mean")
    day, value = re.search(r"value on 2020-01-(\d+) would then be (\S+) g", ok("evaluate", folder).out).groups()
    assert float(value) == int(day)


def test_an_acknowledged_warning_is_shown_without_its_remedy(project):
    plugin = """
from kcdb_site_gen.api import hookimpl

@hookimpl
def adjust_inputs(inputs, context):
    context.warn("the scale is doubtful", "scale", remedy="; set scale = 2")
    return inputs
"""
    project.write("plugins/doubt.py", plugin)
    project.add('[[plugins]]\nuse = "doubt"\n[acknowledged]\nscale = "It was checked."')
    project.build("--strict")
    assert "the scale is doubtful. Reason: It was checked." in project.page().text


def test_the_page_gives_u_min_of_a_result_that_agrees_only_through_tau(project):
    # τ² = 24.67 and u_R² = 6.417. Without τ, U² = 4·(0.5·1 + 6.417), and u_min² = 1 + (7.5² − 27.67)/4.
    project.add(results="lab,value,u\nAA,0,1\nBB,1,1\nCC,-1,1\nFAR,10,1\n", estimator="mandel-paule")
    project.add(name="agreeing")
    project.build("--strict")
    page = project.page()
    assert page.rows[-2][2:] == ["U0\xa0/\xa0g", "u\xa0/\xa0g", "umin\xa0/\xa0g"]
    assert "4 of 4 3 without τ" in page.text
    assert page.rows[-1] == ["FAR", "7.5", "5.3", "1.0", "2.9"]
    assert "Every result agrees" in project.page(comparison="agreeing").text
