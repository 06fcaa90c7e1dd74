"""Results from readings, against the statistics of the standard library."""

import math
import statistics

import pytest
from tables import imported

from kcdb_site_gen.model.columns import OF_ARTEFACTS
from kcdb_site_gen.model.problems import ContentError

READINGS = {"P": [14.1, 14.3, 14.2], "Q": [13.6, 14.1]}
ACROSS = "lab,r1,r2,r3\nP,14.1,14.3,14.2\nQ,,13.6,14.1\n"


def results(text, **options):
    table, warnings = imported(text, uncertainty="readings", **options)
    assert warnings == ""
    return [(row.lab, float(row.value), float(row.u), row.dof) for row in table.rows]


@pytest.mark.parametrize(
    ("text", "columns"),
    [
        ("lab,rep,value\nP,1,14.1\nQ,1,13.6\nP,2,14.3\nP,3,14.2\nQ,2,14.1\n", {}),
        ("lab;Reading / mg;u\nP;14100;1\nP;14300;1\nP;14200;1\nQ;13600;1\nQ;14100;1\n", {}),
        (ACROSS, {"value": ["r1", "r2", "r3"]}),
        (ACROSS, {"value": "r1,r2,r3"}),
        (ACROSS, {"value": ["B:B", "C:C", "D:D"]}),
        ("lab,x,x,x\nP,14.1,14.3,14.2\nQ,13.6,14.1\n", {}),
        ("lab,a,b,Mean,SD,n\nP,14.1,14.3,1,1,2\nP,14.2,,1,1,2\nQ,13.6,14.1,1,1,2\n", {"value": ["a", "b"]}),
        ("lab,P,Q\nr1,14.1,13.6\nr2,14.3,14.1\nr3,14.2,\n", {"value": ["r1", "r2", "r3"]}),
        ("Lab,n,Mean,SD\nP,3,14.2,0.1\nQ,2,13.85,0.353553390593\n", {}),
        ("Lab,Runs,x,Spread / mg\nP,3,14.2 g,100\nQ,2,13.85 g,353.553390593\n", {"sd": "Spread / mg", "n": "Runs"}),
    ],
)
def test_forms_of_readings(text, columns):
    expected = [
        (lab, pytest.approx(statistics.mean(x)), pytest.approx(statistics.stdev(x) / math.sqrt(len(x))), len(x) - 1)
        for lab, x in READINGS.items()
    ]
    assert results(text, columns=columns, unit="g") == expected


def test_a_heading_with_a_comma_is_not_split():
    assert results("lab;Mass, g\nP;1\nP;3\n", columns={"value": "Mass, g"}) == [("P", 2, 1, 1)]


@pytest.mark.parametrize(
    "text", ["lab,point,x\nP,Cd,1\nP,Pb,10\nP,Cd,3\nP,Pb,14\n", "lab,Cd,Pb\n,x,x\nP,1,10\nP,3,14\n"]
)
def test_each_point_has_its_own_readings(text):
    assert results(text) == [("P", 2, 1, 1), ("P", 12, 2, 1)]


def test_the_result_has_the_last_date_and_all_the_readings_as_written():
    (row,) = imported("lab,date,x\nP,2024-01-05,1\nP,2024-01-03,3.0\n", uncertainty="readings")[0].rows
    assert (row.date.text, row.as_written) == ("2024-01-05", (("x", "1"), ("x", "3.0")))


def test_each_visit_of_a_travelling_standard_is_a_result():
    text = "lab,artefact,date,x\nP,S,2023,1\nP,S,2023,3\nP,S,2024,10\nP,S,2024,14\n"
    assert results(text, declared=OF_ARTEFACTS) == [("P", 2, 1, 1), ("P", 12, 2, 1)]


def test_readings_of_different_levels_are_not_pooled_in_silence():
    text = "lab,Taso,x\nP,a,1.0\nP,a,1.1\nP,b,5.0\nP,b,5.1\n"
    assert 'set columns.point = "Taso"' in imported(text, uncertainty="readings")[1]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("lab,x\nP,1\nP,2\nQ,1\n", "t:4: Q has only one reading"),
        ("lab,x\nP,1\nP,1.0\n", "are all the same"),
        ("lab,x\nP,1.0(2)\nP,2\n", "a reading without an uncertainty"),
        ("lab,Mean,SD\nP,1,1\n", 'no column "n"'),
        ("lab,Mean,SD,n\nP,1,1,1\n", 'column "n": expected a whole number of readings, 2 or more'),
        ("lab,Mean,SD,n\nP,1,1,2.5\n", "a whole number"),
    ],
)
def test_readings_that_give_no_uncertainty(text, message):
    with pytest.raises(ContentError, match=message):
        imported(text, uncertainty="readings")
