"""The columns of plugins and estimators, on their way through the core."""

import pytest
from helpers import by_lab, ok

CORRECTIONS = """
from dataclasses import replace

from kcdb_site_gen.api import Column, hookimpl


@hookimpl
def register_columns():
    return [Column(name="correction", kind="value", headings=("Temperature correction",))]


@hookimpl
def adjust_inputs(inputs):
    return inputs.with_results(replace(r, value=r.value + (r.extra["correction"] or 0)) for r in inputs.results)
"""
REMARKS = """
from kcdb_site_gen.api import Column, hookimpl


@hookimpl
def register_columns():
    kinds = {"load": "number", "u_load": "uncertainty", "cleaned": "flag", "sent": "date", "balance": "text"}
    return [Column(name=name, kind=kind) for name, kind in kinds.items()]
"""
BY_REPEATS = """
from kcdb_site_gen.api import Column, Estimator, hookimpl, linear


def fit(sample, settings):
    repeats = sample.filled("repeats")[sample.contributes]
    return linear(sample, repeats / repeats.sum(), "Each result is weighted by its number of repeats.")


@hookimpl
def register_estimators():
    columns = [Column(name="repeats", kind="number", headings=("Number of repeats",))]
    return [Estimator(name="by-repeats", title="Mean weighted by repeats", fit=fit, columns=columns)]
"""
CORRECT = '[[plugins]]\nuse = "corrections"\n'
KEY = "lab,value,u,Temperature correction\nA,10,1,0.5\nB,12,1,-1\nC,11,1,\n"


def link(conversion):
    return (
        '[[plugins]]\nuse = "euramet_link"\ncomparison = "EURAMET.K1"\nresults = "r.csv"\n'
        f'linking_labs = ["A"]\nconversion = "{conversion}"\n'
    )


@pytest.fixture(autouse=True)
def plugins(project):
    for name, code in (("corrections", CORRECTIONS), ("remarks", REMARKS), ("by_repeats", BY_REPEATS)):
        project.write(f"plugins/{name}.py", code)


def values(point):
    return {lab: degree["value"] for lab, degree in by_lab(point).items()}


def test_an_estimator_with_its_own_column_is_one_file(project):
    results = "lab,value,u,Number of repeats\nA,10,1,1\nB,14,2,3\n"
    reference = project.point(results=results, estimator="by-repeats")["reference"]
    assert (reference["value"], reference["u"]) == pytest.approx((13, (1 + 9 * 4) ** 0.5 / 4))
    project.build("--strict")
    assert 'results.csv:3: column "repeats"' in project.error(
        results=results.replace(",3", ","), estimator="by-repeats"
    )


def test_such_an_estimator_is_not_tried_where_its_column_is_not_read(project):
    project.add()
    project.build("--strict")
    assert "weighted by repeats" not in project.page("diagnostics.html").text


def test_a_column_of_corrections(project):
    point = project.point(CORRECT, KEY)
    assert values(point) == {"A": 10.5, "B": 11, "C": 11}
    assert [r["extra"] for r in point["results"]] == [{"correction": 0.5}, {"correction": -1}, {"correction": None}]


def test_the_cells_of_ampoules_are_merged(project):
    results = (
        "lab,date,value,u,load,u_load,cleaned,sent,balance\n"
        "A,2020,10,1,0.1,1,yes,2020-03-01,X\nA,2020,11,1,0.2,3,no,2020-02-01,Y\nB,2020,9,1,7,1,no,,\nB,2020,9,1,,1,no,,\n"
    )
    a, b = (r["extra"] for r in project.point('[[plugins]]\nuse = "remarks"', results)["results"])
    assert a == {"load": 0.15, "u_load": 2, "cleaned": True, "sent": "2020-03-01", "balance": "X; Y"}
    assert b == {"load": 7, "u_load": 1, "cleaned": False, "sent": None, "balance": None}
    said = ok("check", project.root, "--strict").err
    assert 'column "cleaned": the rows of A make one result, and their cells differ' in said
    assert 'column "load": the rows of B make one result, and their cells are not all filled' in said


def test_repeats_have_the_weights_that_they_have_in_the_result(project):
    """So correcting the result is the same as correcting each row. A monitor row has no weight."""
    rows = [("A", 10, 1, 0.4, "no"), ("A", 12, 2, -0.6, "no"), ("A", 11, 1, 9, "yes"), ("B", 11, 1, 0.1, "no")]
    with_column = "lab,value,u,correction,monitor\n" + "".join("{},{},{},{},{}\n".format(*row) for row in rows)
    corrected = "lab,value,u,monitor\n" + "".join(f"{lab},{x + c},{u},{monitor}\n" for lab, x, u, c, monitor in rows)
    settings = "[artefacts]\ncorrelation = 0.5\n"
    expected = values(project.point(settings, corrected))
    assert values(project.point(settings + CORRECT, with_column)) == pytest.approx(expected)


def test_corrections_that_would_have_changed_the_fit_of_the_artefacts_get_a_notice(project):
    results = "lab,artefact,value,u,correction\nP,1,10,1,0.1\nP,2,20,1,0.3\nA,2,21,1,0\n"
    project.add("[artefacts]\ncorrelation = 0.5\n" + CORRECT, results)
    assert 'column "correction" differs between the repeats of P' in ok("check", project.root, "--strict").err


@pytest.mark.parametrize(
    ("conversion", "regional", "E"),
    [
        ("none", "lab,value,u,correction\nE,12,1,-0.25\n", 11.75),
        ("none", "lab,value,u\nE,12,1\n", 12),
        ("offset", "lab,value,u,correction\nA,3,1,1\nE,5,1,-0.25\n", 4.75 + 10.5 - 4),
        ("ratio", "lab,value,u,correction\nA,3,1,1\nE,5,1,-0.25\n", 4.75 * 10.5 / 4),
    ],
)
def test_a_plugin_before_a_link_corrects_that_table_too(project, conversion, regional, E):
    assert values(project.point(CORRECT + link(conversion), KEY, r_csv=regional))["E"] == pytest.approx(E)
    assert not ok("check", project.root, "--strict").err


@pytest.mark.parametrize(("conversion", "E"), [("none", 4.75), ("offset", 4.75 + 7), ("ratio", 4.75 * 10 / 3)])
def test_a_plugin_after_a_link_gets_cells_in_the_unit_of_the_converted_results(project, conversion, E):
    regional = "lab,value,u,correction\nA,3,1,\nE,5,1,-0.25\n"
    point = project.point(link(conversion) + CORRECT, KEY.replace("0.5", "0"), r_csv=regional)
    assert values(point)["E"] == pytest.approx(E)
    assert not ok("check", project.root, "--strict").err


def test_a_correction_of_a_linking_laboratory_after_its_link_is_a_warning(project):
    project.add(link("offset") + CORRECT, KEY.replace("0.5", "0"), r_csv="lab,value,u,correction\nA,3,1,1\nE,5,1,0\n")
    assert "changes the figures of A, which an earlier link has used" in ok("check", project.root).err


def test_a_correction_under_individual_reference_values(project):
    results = "lab,value,u,reference_value,reference_u,correction\nA,100.3,0.3,100,0.4,-0.1\n"
    (degree,) = project.point(CORRECT, results, estimator="individual")["degrees"]
    assert (degree["value"], degree["D"], degree["U"]) == pytest.approx((100.2, 0.2, 1))
