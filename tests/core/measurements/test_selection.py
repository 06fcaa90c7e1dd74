"""Which results count, and comparisons with several points."""

import pytest
from helpers import by_lab, evaluated, ok

from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.pipeline.single import assess_path

OTHERS = "YY,2000,10,1,{0}\nZZ,2000,12,1,{0}\n"


def roles(project, flags, rows):
    table = f"lab,date,value,u,{flags}\n{rows}" + OTHERS.format(",".join("1" for _ in flags.split(",")))
    results = project.point(results=table)["results"]
    return [(r["value"], r["in_reference"], r["in_equivalence"]) for r in results if r["lab"] == "AA"]


@pytest.mark.parametrize(
    ("flags", "rows", "expected"),
    [
        ("note", "AA,2005,11,1\nAA,1999,9,1\n", [(11, True, True), (9, False, False)]),
        ("note", "AA,2005,11,1\nAA,2005,12,2\n", [(11.5, True, True)]),
        ("in_reference", "AA,1999,9,1,1\nAA,2005,11,1,0\n", [(9, True, False), (11, False, True)]),
        ("in_reference", "AA,2005,9,1,1\nAA,2005,11,1,0\n", [(9, True, True), (11, False, False)]),
        ("in_reference", "AA,18/04/1984,9,1,1\nAA,??/??/1984,11,1,0\n", [(9, True, True), (11, False, False)]),
        ("in_equivalence", "AA,1999,9,1,1\nAA,2005,11,1,0\n", [(9, False, True), (11, True, False)]),
        ("in_reference,in_equivalence", "AA,1999,9,1,1,0\n", [(9, True, False)]),
        ("in_reference,in_equivalence", "AA,1999,9,1,0,0\n", [(9, False, False)]),
    ],
)
def test_selection(project, flags, rows, expected):
    assert roles(project, flags, rows) == expected


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("lab,value,u\nAA,1,1\nAA,2,1\n", "results.csv:3: AA has another row without a date"),
        ("lab,value,u,date\nAA,1,1,\nAA,2,1,2001\n", "results.csv:2: AA has several results and this one has no date"),
        ("lab,value,u,date\nAA,1,1,2001-03-04\nAA,2,1,2001\n", "results.csv:3: the dates do not show"),
        ("lab,value,u,date,KCRV\nAA,1,1,2000,1\nAA,2,1,2001,1\n", "AA may have one submission flagged"),
        ("lab,value,u,date\nAA,1,1,01/02/2003\nAA,2,1,02/01/2003\n", "set date_order"),
        ("lab,value,u,in_equivalence\nAA,1,1,no\nBB,2,1,no\n", "no result gets a degree of equivalence"),
    ],
)
def test_what_cannot_be_decided_is_refused(project, table, message):
    assert message in project.error(results=table)


def test_former_names_are_one_laboratory(project):
    project.write("content/laboratories.toml", '[[laboratories]]\nacronym = "NIST"\nformer = ["NBS"]')
    point = project.point(results="lab,value,u,date\nNBS,5,1,1978\nBB,2,1,1990\nNIST,3,1,1998\n")
    assert (list(by_lab(point)), point["reference"]["value"]) == (["BB", "NIST"], 2.5)


POINTS = "point,lab,value,u\n10 mm,AA,5,1\n10 mm,BB,7,1\n10 mm,CC,9,1\n1 mm,AA,1,1\n"
POINTS += "1.0mm,CC,2,1\n-1 mm,AA,3,1\n-1 mm,BB,4,1\n"


def test_each_point_is_evaluated_on_its_own(project):
    points = evaluated(project.add(results=POINTS))["points"]
    assert [(p["point"], p["reference"]["value"], len(p["pairs"])) for p in points] == [
        ("10 mm", 7, 3),
        ("1 mm", 1.5, 1),
        ("-1 mm", 3.5, 1),
    ]
    project.build("--strict")
    rows = project.page().rows
    assert ["Laboratory", "-1 mm", "1 mm", "10 mm"] in rows
    assert ["CC", "", "0.35", "1.22"] in rows
    assert sum("chart" in figure["class"].split() for figure in project.page().all("figure")) == 4
    assert project.page("points/minus-1-mm/matrix.html").rows[2][0] == "AA"


def test_a_stated_value_for_each_point(project):
    stated = "".join(
        f'points."{p}" = {{ value = {v}, u = 0.5 }}\n' for p, v in (("10 mm", 6), ("1 mm", 1), ("-1 mm", 0))
    )
    points = evaluated(project.add(stated, results=POINTS, estimator="stated"))["points"]
    assert [by_lab(p)["AA"]["D"] for p in points] == [-1, 0, 3]


def test_an_error_names_its_point(project):
    assert 'point "2 mm": "mean" needs 2' in project.error(results=POINTS + "2 mm,AA,1,1\n")
    exclusion = '[[exclusions]]\nlab = "AA"\nreason = "x"\npoint = "11 mm"'
    assert 'there is no point "11 mm"' in project.error(exclusion, results=POINTS)


def test_unnamed_points_are_not_averaged_in_silence(project):
    project.add(results="lab,length,value,u,date\nAA,1,5,1,2020\nAA,2,90,1,2020\nBB,1,6,1,2020\n")
    assert 'add a column "point"' in ok("check", project.root).err


def test_ampoules_have_the_least_of_their_degrees_of_freedom(project):
    results = "lab,date,value,u,dof\nAA,2001,1,1,9\nAA,2001,2,1,4\nBB,2001,2,1,\n"
    assert project.point(results=results)["results"][0]["dof"] == 4


def test_an_exclusion_holds_at_its_point_and_for_the_contributing_result(project):
    rows = ["AA,2001,1,1,yes", "AA,2002,5,1,no", "BB,2001,2,1,yes", "CC,2001,6,1,yes"]
    results = "point,lab,date,value,u,in_reference\n" + "".join(f"{point},{row}\n" for point in (1, 2) for row in rows)
    points = evaluated(project.add('[[exclusions]]\nlab = "AA"\npoint = 2\nreason = "Made up."', results=results))[
        "points"
    ]
    assert [point["reference"]["value"] for point in points] == [3, 4]
    assert [r["reason"].startswith("Excluded") for r in points[1]["results"]] == [True, False, False, False]


@pytest.mark.parametrize(
    ("before", "old"), [("2002", "A"), ("2002-02-01", "AB"), ("2002-02-02", "ABC"), ("2003", "ABCD")]
)
def test_which_results_are_old(project, before, old):
    results = "lab,date,value,u\nA,2001-12-31,1,1\nB,2002-01-01,1,1\nC,2002-02-01,1,1\nD,2002-03-01,1,1\nE,,1,1\n"
    folder = project.add(f'[display]\nold_before = "{before}"', results=results, estimator="weighted-mean")
    assert assess_path(folder, Log()).points[0].old == set(old)


def test_whether_a_result_is_old_may_depend_on_the_order_of_day_and_month(project):
    results = "lab,date,value,u\nA,01/03/2002,1,1\nB,02/02/2002,2,1\n"
    assert "depends on the order of day and month" in project.error(
        '[display]\nold_before = "2002-02-01"', results=results
    )


@pytest.mark.parametrize("row", ["-1,1e-15", "-1.00000000000000011,2e-14", "1.00000000000000011,2e-14"])
def test_figures_beyond_the_arithmetic(project, row):
    assert "needs more than the 15 digits" in project.error(results=f"lab,value,u\nAA,{row}\nBB,1,1\n")


def test_a_date_that_reads_one_way_beside_one_that_reads_in_two(project):
    results = "lab,date,value,u\nAA,02/02/2002,1,1\nAA,01/03/2002,5,1\nBB,02/02/2002,2,1\n"
    assert "depends on the order of day and month" in project.error(results=results)


def test_two_spellings_of_one_unsettled_date_are_one_submission(project):
    results = "lab,date,value,u\nAA,1/3/2002,1,1\nAA,01/03/2002,5,1\nBB,02/02/2002,2,1\n"
    assert [d["value"] for d in project.point(results=results)["degrees"]] == [3, 2]


def test_an_exclusion_may_name_a_laboratory_that_missed_a_point(project):
    results = "point,lab,value,u\n1,AA,9,1\n1,BB,2,1\n1,CC,4,1\n2,BB,1,1\n2,CC,3,1\n"
    points = evaluated(project.add('[[exclusions]]\nlab = "AA"\nreason = "Made up."', results=results))["points"]
    assert [point["reference"]["value"] for point in points] == [3, 2]
