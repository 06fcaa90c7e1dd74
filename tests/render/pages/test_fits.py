"""The pages of travelling standards, links, individual reference values and posteriors."""

import csv
import json
import shutil

import altair as alt
import jsonschema
import numpy as np
import openpyxl
import pytest
from drawings import Drawing, place, specification
from helpers import ROOT, Html, Project, ok

pytestmark = pytest.mark.slow

# The pilot's runs lie on 100 + t/(366 days), and jump by 5 between the third and the fourth.
STEPPED = """lab,artefact,date,value,u
PP,S1,2020-01-01,100,0.1
AA,S1,2020-04-02,100.25,0.2
PP,S1,2020-07-02,100.5,0.1
PP,S1,2021-01-01,101,0.1
PP,S1,2022-01-02,107,0.1
"""
UNDATED = "lab,artefact,value,u\nPP,A,100,1\nPP,B,140,1\nAA,A,101,1\nBB,B,139,1\n"
ARTEFACTS = '[artefacts]\ncorrelation = 0.5\ndrift = "linear"\nsteps = [{ artefact = "S1", date = 2021-06-01 }]'
LINK = """[[plugins]]
use = "euramet_link"
comparison = "EURAMET.K1"
results = "regional.csv"
linking_labs = ["AA", "DD"]
conversion = "offset"
"""
PCB, GAS = "ccqm-k25-pcb-28", "example-qm-k1"


def make(folder):
    project = Project(folder)
    for name in ("pcb-28", "gas-cylinders"):
        shutil.copytree(
            ROOT / "examples" / name / "content/comparisons", project.root / "content/comparisons", dirs_exist_ok=True
        )
    project.add(ARTEFACTS, STEPPED, "stepped", "weighted-mean", report_md="{{ table: measurements }}")
    project.add("[artefacts]\ncorrelation = 0.5", UNDATED, "undated", "weighted-mean")
    project.add(LINK, name="linked", regional_csv="lab,value,u\nAA,90,1\nDD,89,1\nEE,91,1\n")
    own = "lab,value,u,reference_value,reference_u\nAA,10,1,9,1\nDD,20,1,19,1\n"
    project.add(LINK, own, "own", "individual", regional_csv=own + "EE,7.0,1.0,5.0,0.5\n")
    project.build("--strict")
    ok("export", project.root, "--format", "xlsx")


@pytest.fixture(scope="module")
def built(once):
    return Project(once("fits", make))


def text(built, comparison, name):
    return (built.site / "comparisons" / comparison / name).read_text(encoding="utf-8-sig")


def workbook(built, comparison, title):
    sheet = openpyxl.load_workbook(built.root / "export" / comparison / "tables.xlsx")[title]
    return [[value for value in row if value is not None] for row in sheet.values]


def test_a_travelling_standard_is_charted_against_date_with_its_line(built):
    spec = specification(built.page(comparison="stepped"), "Measurements of S1")
    graph = Drawing(spec)
    x, y = np.transpose([place(marker) for marker in graph.markers])
    assert (x - x[0]) / (x[-1] - x[0]) == pytest.approx(np.array([0, 92, 183, 366, 732]) / 732)
    assert [graph.read("Value of S1 / g", at) for at in y] == pytest.approx([100, 100.25, 100.5, 101, 107])
    course = spec["layer"][0]["layer"][0]["data"]["values"]
    assert [row["value"] for row in (course[0], course[-1])] == pytest.approx([100, 107], abs=0.01)
    before, after = (row for row in course if row["date"] == "2021-06-01")
    assert after["value"] - before["value"] == pytest.approx(5) and after["stretch"] == before["stretch"] + 1
    assert len(graph.root.findall(".//{*}g[@class='mark-line role-mark layer_0_layer_1_marks']")) == 2


def test_its_tables_and_headline(built):
    page = built.page(comparison="stepped")
    assert ["S1", "2021-06-01", "5.00"] in [row[:3] for row in page.rows]
    assert next(row for row in page.rows if row[0] == "S1")[4] == "1.00"  # 365.25/366 in a year
    assert "The repeats agree with the model" in page.text and "Reference value on 20" in page.text
    for each in (page, built.page("report.html", "stepped")):
        assert ["AA", "2020-04-02", "100.25", "0.2"] in [row[:4] for row in each.rows]


def test_artefacts_without_dates(built):
    page = built.page(comparison="undated")
    assert "Reference value of artefact A" in page.text and "relative value" not in page.text
    assert "of artefact A" in Html((built.site / "index.html").read_text(encoding="utf-8")).text
    assert Drawing(specification(page, "Measurements of B")).ticks("") == ["BB", "PP"]


def test_each_linking_laboratory_s_offset(built):
    page = built.page(comparison="linked")
    graph = Drawing(specification(page, "The offsets"))
    assert [graph.read("Offset / g", place(e)[1]) for e in (*graph.markers, graph.rules[0])] == pytest.approx(
        [10, 12, 11]
    )
    assert ["DD", "12.0", "1.4", "0.500"] in page.rows and "offsets agree at the 5 % level" in page.text


def test_individual_reference_values_show_no_common_one(built):
    page = built.page(comparison=GAS)
    assert "Each laboratory’s own" in page.text and "xR =" not in page.text and "relative value" not in page.text
    assert ["LAB-A", "1801.9", "0.9", "1801.2", "0.6", "yes", "Cylinder 1"] in page.rows
    row = next(csv.DictReader(text(built, GAS, "degrees.csv").splitlines()))
    assert [row[name] for name in ("value", "u", "x_R", "u_R")] == ["1801.9", "0.9", "1801.2", "0.6"]
    assert workbook(built, GAS, "Results table")[2] == ["LAB-A", 1801.9, 0.9, 1801.2, 0.6]
    assert (
        "own reference value" in text(built, GAS, "tables.tex")
        and "Dij = Di − Dj" in built.page("matrix.html", GAS).text
    )


def test_individual_reference_values_refuse_what_needs_a_common_one(project):
    results = "lab,value,u,reference_value,reference_u\nAA,10,1,9,1\nBB,20,1,21,1\n"
    zero = results.replace(",9,", ",0,")
    assert "give the nominal value" in project.error('[display]\nrelative = "%"', zero, estimator="individual")
    assert 'has no "x_R"' in project.error("", results, estimator="individual", report_md="{{ x_R }}")


@pytest.mark.parametrize(("words", "name"), [("Posterior of the reference", "x_R"), ("Posterior of the dark", "τ")])
def test_the_shade_of_a_posterior_holds_95_per_cent(built, words, name):
    page = built.page("diagnostics.html", PCB)
    spec = specification(page, words)
    x, density = np.transpose([(row["value"], row["density"]) for row in spec["data"]["values"]])
    band = next(parameter["value"] for parameter in spec["params"] if parameter["name"] == "band")
    within = np.linspace(*band, 999)
    assert np.trapezoid(np.interp(within, x, density), within) == pytest.approx(0.95, abs=0.003)
    row = next(row for row in page.rows if row[0].startswith(name.replace("_", "") + "\xa0"))
    assert [float(cell) for cell in row[2:]] == pytest.approx(band, abs=0.05)
    assert f"95 %: {row[2]} to {row[3]} ng/g" in built.page(comparison=PCB).text


def test_every_page_and_download_says_that_u_is_a_half_width(built):
    said = "half-width of a 95\xa0% interval"
    for name in ("index.html", "matrix.html", "diagnostics.html", "graph.svg", "graph.vl.json"):
        assert said in text(built, PCB, name) and said not in text(built, GAS, name), name
    assert text(built, PCB, "tables.tex").count("half-width") == 3
    assert all(said in workbook(built, PCB, title)[-1][0] for title in ("Degrees table", "Matrix table"))
    for name in ("degrees.csv", "pairs.csv"):
        assert {row["coverage"] for row in csv.DictReader(text(built, PCB, name).splitlines())} == {"95 % coverage"}
    assert "95\xa0% half-width" in (built.site / "laboratories/nist.html").read_text(encoding="utf-8")
    assert "Choice of an estimator" in built.page("diagnostics.html", PCB).text


def test_the_charts_are_valid_vega_lite(built):
    validator = jsonschema.Draft7Validator(alt.vegalite.load_schema())
    validator.validate(specification(built.page(comparison="stepped"), "Measurements of"))
    validator.validate(specification(built.page("diagnostics.html", PCB), "Posterior of the dark"))
    validator.validate(json.loads(text(built, PCB, "graph.vl.json")))


@pytest.mark.parametrize(
    ("comparison", "names"),
    [("stepped", ["artefact-s1"]), ("linked", ["link-euramet-k1", "estimators", "shifts"]), (PCB, ["posterior-tau"])],
)
def test_an_exported_svg_is_what_vega_lite_draws(built, tmp_path, comparison, names):
    ok("export", built.root, "--out", tmp_path, "--comparison", comparison, "--format", "svg", "--format", "vega-lite")
    for name in names:
        svg, spec = ((tmp_path / comparison / f"graph-{name}{s}").read_text("utf-8") for s in (".svg", ".vl.json"))
        Drawing(svg).assert_same(Drawing(json.loads(spec)))


def test_the_pages_have_every_input(built):
    assert built.page(comparison=PCB).rows[7][:4] == ["Laboratory", "xi\xa0/\xa0(ng/g)", "ui\xa0/\xa0(ng/g)", "νi"]
    assert ["IRMM", "34.30", "1.03", "60"] in [row[:4] for row in built.page("report.html", PCB).rows]
    assert ["PP", "2020-01-01, 2020-07-02, 2021-01-01, 2022-01-02"] in built.page("report.html", "stepped").rows
    assert "Reported as 7.0 (1.0) against 5.0 (0.5)." in built.page(comparison="own").text


def test_relative_figures_of_several_artefacts_need_a_nominal_value(project):
    settings = '[artefacts]\ncorrelation = 0.5\n[display]\nrelative = "%"\n'
    assert "each artefact has its own reference value" in project.error(settings, UNDATED)
    project.add(settings + "relative_axis = 100", UNDATED)
    ok("check", project.root)
