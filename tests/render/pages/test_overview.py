"""What the main page of a comparison with several points says of its evaluation."""

import json

import pytest
from helpers import Project

from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.pipeline.single import assess_path
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.sentences.points import exclusion_sentences

pytestmark = pytest.mark.slow

RESULTS = """point,lab,value,u,in_reference
1 mm,AA,10,1,yes
1 mm,BB,11,2,yes
1 mm,CC,12,3,yes
1 mm,DD,30,1,yes
2 mm,AA,0,1,yes
2 mm,BB,10,1,yes
2 mm,CC,20,1,yes
2 mm,DD,21,1,no
"""
REGIONAL = "point,lab,value,u\n1 mm,AA,7,1\n1 mm,EE,8,1\n2 mm,AA,-5,1\n2 mm,EE,6,1\n"
SETTINGS = """cutoff = true
[[exclusions]]
lab = "DD"
point = "1 mm"
reason = "Its gauge was damaged"
[[plugins]]
use = "euramet_link"
comparison = "EURAMET.K1"
results = "regional.csv"
linking_labs = ["AA"]
conversion = "offset"
"""


def make(folder):
    project = Project(folder)
    project.add(SETTINGS, RESULTS, estimator="weighted-mean", regional_csv=REGIONAL)
    project.add(results=RESULTS.replace("DD,30", "DD,11"), name="tau", estimator="mandel-paule")
    project.build()


@pytest.fixture(scope="module")
def built(once):
    return Project(once("overview", make))


@pytest.mark.parametrize(
    "words",
    [
        "with the estimator “Weighted mean",
        "The weights have a cut-off at every point",
        "DD is excluded from the reference value at 1 mm: Its gauge was damaged.",
        "DD does not contribute to the reference value at 2 mm.",
        "EURAMET.K1 is linked at every point. It adds EE.",
        "The results are not consistent at 2 mm",
        "The numbers in what follows are those at 1 mm",
    ],
)
def test_the_main_page_says_how_the_points_were_evaluated(built, words):
    assert words in built.page().text


def test_the_cut_off_of_each_point_is_the_mean_of_the_smaller_uncertainties(built):
    headings, *rows = built.page().rows[:3]
    assert [row[headings.index("Cut-off\xa0/\xa0g")] for row in rows] == ["1.5", "1"]


def test_the_caution_about_tau_names_its_points(built):
    # At 2 mm the contributors have a variance of 100 and u = 1, so τ = √99.
    text = built.page(comparison="tau").text
    assert "τ is 9.9 times the contributors’ median u at 2 mm. Each U includes it" in text


def test_laboratories_stand_against_points(built):
    rows = built.page().rows
    assert ["BB", "11", "2", "10", "1"] in rows
    assert ["EE", "11.0", "1.7", "11.0", "1.7"] in rows
    # At 2 mm the mean of three is 10, and a contributor has U = 2·√(2/3).
    assert ["AA", "−10.0", "1.6"] in [[row[0], *row[3:]] for row in rows]


def test_each_link_has_its_offsets_by_point(built):
    rows = built.page().rows
    assert ["1 mm", "3.0", "1.4", "3.0", "1.4"] in rows and ["2 mm", "5.0", "1.4", "5.0", "1.4"] in rows


def test_points_are_shown_with_the_unit_of_their_heading(project):
    results = "lab,Temperature / °C,value,u\nAA,420,1,1\nBB,420,3,1\nAA,-40,1,1\nBB,-40,2,1\n"
    project.add('[table]\ncolumns = { point = "Temperature / °C" }', results)
    project.build("--strict")
    assert [row[0] for row in project.page().rows[1:3]] == ["−40 °C", "420 °C"]
    assert "K1 at −40 °C" in project.page("points/minus-40/index.html").text
    data = json.loads((project.site / "comparisons/k1/data.json").read_bytes())
    assert [point["point"] for point in data["points"]] == ["420", "-40"]


def test_a_laboratory_that_contributes_with_an_earlier_result_is_not_said_to_be_left_out(project):
    rows = ["AA,1,1,2020,yes,no", "AA,2,1,2021,no,yes", "BB,1,1,2020,yes,yes", "CC,1,1,2020,no,yes"]
    lines = [f"{point},{row}" for point in ("1 m", "2 m") for row in rows]
    folder = project.add(results="\n".join(["point,lab,value,u,date,in_reference,in_equivalence", *lines]))
    points = Document(assess_path(folder, Log())).points
    assert exclusion_sentences(points) == ["CC does not contribute to the reference value at any point."]
