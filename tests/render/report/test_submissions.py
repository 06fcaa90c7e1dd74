"""The report shows what was reported, and any other figure as such."""

import pytest

from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.pipeline.single import assess_path
from kcdb_site_gen.render.document import Document


def submissions(folder, point=None):
    """The table, and its rows by heading."""
    table = Document(assess_path(folder, Log(), None)).tables(point)["submissions"]
    headings = [" ".join(heading.split()) for heading in table.headings]
    rows = [{h: cell.text for h, cell in zip(headings, row, strict=True) if cell.text} for row in table.rows]
    return table, rows


def figures(rows, lab, word, unit="g"):
    x, u = ("x", "u") if word == "Reported" else ("xi", "ui")
    keys = [f"{word} {name} / {unit}" if unit else f"{word} {name}" for name in (x, u)]
    return [tuple(row[key] for key in keys) for row in rows if row["Laboratory"] == lab and keys[0] in row]


def test_results_that_nothing_changed_stand_once(project):
    table, rows = submissions(project.add())
    assert list(table.headings) == ["Laboratory", "Date", "Reported x\xa0/\xa0g", "Reported u\xa0/\xa0g", "In\xa0xR"]
    assert figures(rows, "CC", "Reported") == [("99", "1.5")]


def test_a_result_that_is_corrected_for_drift(project):
    """The pilot's two measurements give a drift of 2 g in 200 days, and all dates lie symmetrically."""
    results = "lab,date,value,u\nP,2021-01-01,10.0,0.5\nP,2021-07-20,12.0,0.5\n"
    results += "Q,2021-02-20,10.3,0.5\nS,2021-05-31,11.9,0.5\n"
    folder = project.add('[artefacts]\ncorrelation = 0.9\ndrift = "linear"', results)
    table, rows = submissions(folder)
    assert figures(rows, "Q", "Reported") == [("10.3", "0.5")]
    assert figures(rows, "P", "Reported") == [("10.0", "0.5"), ("12.0", "0.5")]
    corrected = [figures(rows, lab, "Corrected")[0][0] for lab in "PQS"]
    assert corrected == ["11.00", "10.80", "11.40"]
    assert "corrected to the artefact on 2021-04-11" in table.note


def test_ampoules_stand_above_their_mean(project):
    _, rows = submissions(project.add(results="lab,date,value,u\nA,2020,10,1\nA,2020,11,1\nB,2020,12,1\n"))
    assert figures(rows, "A", "Reported") == [("10", "1"), ("11", "1")]
    assert figures(rows, "A", "Mean") == [("10.5", "1.0")] and figures(rows, "B", "Mean") == []


@pytest.mark.parametrize(("conversion", "unit", "converted"), [("offset", "g", "105.0"), ("ratio", "", "110")])
def test_raw_results_of_a_link(project, conversion, unit, converted):
    """A table that is linked by a ratio may have any unit, so its figures must not stand under ours."""
    link = '[[plugins]]\nuse = "euromet_link"\ncomparison = "EURAMET.M"\nresults = "link.csv"\nlinking_labs = ["AA"]\n'
    folder = project.add(f'{link}conversion = "{conversion}"', link_csv="lab,value,u\nAA,50,5\nEE,55,5\n")
    _, rows = submissions(folder)
    assert figures(rows, "EE", "Reported", unit) == [("55", "5")]
    assert figures(rows, "EE", "Converted")[0][0] == converted


def test_results_that_were_converted_beforehand_say_so(project):
    link = '[[plugins]]\nuse = "euromet_link"\ncomparison = "EURAMET.M"\nresults = "link.csv"\nlinking_labs = ["AA"]'
    table, rows = submissions(project.add(link, link_csv="lab,value,u\nEE,101,5\n"))
    assert figures(rows, "EE", "Reported") == [("101", "5")] and "supplied already converted to K1" in table.note


PLUGIN = """
from dataclasses import replace
from kcdb_site_gen.api import Result, hookimpl

@hookimpl
def adjust_inputs(inputs):
    changed = [replace(inputs.of("AA")[0], value=100.25), Result(lab="ZZ", value=98.0, u=3.0, group="K1")]
    inputs = inputs.with_results(changed)
    return replace(inputs, results=tuple(r for r in inputs.results if r.lab != "DD"))
"""


def test_what_a_plugin_changed_added_and_removed(project):
    project.write("plugins/shift.py", PLUGIN)
    _, rows = submissions(project.add('[[plugins]]\nuse = "shift"'))
    by_lab = {row["Laboratory"]: row for row in rows}
    assert figures(rows, "AA", "Reported") == [("100", "1")] and figures(rows, "AA", "Corrected") == [("100.3", "1.0")]
    assert by_lab["AA"]["Remarks"] == "Changed by the plugin shift."
    assert figures(rows, "ZZ", "Reported") == [] and by_lab["ZZ"]["Remarks"] == "Added by the plugin shift."
    assert figures(rows, "DD", "Reported") == [("101", "1")] and by_lab["DD"]["In xR"] == "no"


def test_individual_values_are_not_shown_as_differences(project):
    results = "lab,value,u,reference_value,reference_u\nA,50.20,0.10,50.00,0.05\nB,70.1,0.2,70.3,0.1\n"
    _, rows = submissions(project.add(results=results, estimator="individual"))
    assert list(rows[0].values()) == ["A", "50.20", "0.10", "50.00", "0.05"]


def test_each_point_keeps_its_unit(project):
    results = "lab,point,value,u\nA,light,1.5,0.1\nB,light,1.6,0.1\nA,heavy,7.5,0.2\nB,heavy,7.6,0.2\n"
    folder = project.add('[points.heavy]\nunit = "kg"', results)
    _, rows = submissions(folder)
    assert figures(rows, "A", "Reported") == [("1.5", "0.1")] and figures(rows, "A", "Reported", "kg") == [
        ("7.5", "0.2")
    ]
    assert figures(submissions(folder, "heavy")[1], "B", "Reported", "kg") == [("7.6", "0.2")]
