"""D and U in relative terms."""

import csv
import json

import pytest
from helpers import Html, Project
from site_pages import cards

pytestmark = pytest.mark.slow

# The mean is 200 with u = 2, and each U is 2·√2. So D/x_R = ∓1 % with U/x_R = 1.41 %, and the pair has 2.83 %.
TWO = "lab,value,u\nAA,198,2\nBB,202,2\n"
NEGATIVE = "lab,value,u\nAA,-202,2\nBB,-198,2\n"


def make(folder):
    project = Project(folder)
    for name, results, display in (
        ("k1", TWO, 'relative = "%"'),
        ("ratio", TWO, 'relative = "mGy/Gy"\ndecimals = 2'),
        ("nominal", TWO, 'relative = "1e-6"\nrelative_axis = "1 kg"'),
        ("negative", NEGATIVE, 'relative = "%"'),
    ):
        prose = "{{ D: AA }}, {{ U: AA, BB }} and {{ x_R }}"
        project.add(f"[display]\n{display}", results, name, "weighted-mean", report_md=prose)
    project.build("--strict")


@pytest.fixture(scope="module")
def built(once):
    return Project(once("relative", make))


@pytest.mark.parametrize(
    ("name", "unit", "degree", "pair", "of"),
    [
        ("k1", "%", ["−1.0", "1.4"], ["−2.0", "2.8"], "the reference value"),
        ("ratio", "(mGy/Gy)", ["−10.00", "14.14"], ["−20.00", "28.28"], "the reference value"),
        ("nominal", "10⁻⁶", ["−2000", "2800"], ["−4000", "5700"], "the nominal value, 1 kg"),
        ("negative", "%", ["−1.0", "1.4"], ["−2.0", "2.8"], "the size of the reference value"),
    ],
)
def test_the_table_and_the_matrix(built, name, unit, degree, pair, of):
    page, matrix = built.page(comparison=name), built.page("matrix.html", name)
    assert page.rows[0][1:3] == [f"Di\xa0/\xa0{unit}", f"Ui\xa0/\xa0{unit}"] and page.rows[1][1:3] == degree
    assert matrix.rows[2] == ["AA", *degree, "", "", *pair]
    assert f"fractions of {of}" in page.text and f"fractions of {of}" in matrix.text


def test_prose_latex_and_the_laboratory(built):
    assert "−1.0 %, 2.8 % and 200.0 g" in built.page().text
    assert "−2000 × 10⁻⁶" in built.page(comparison="nominal").text
    latex = (built.site / "comparisons/k1/tables.tex").read_text(encoding="utf-8")
    assert r"$D_i${ / \%}" in latex and "{AA} & $-1.0$ & $1.4$" in latex and "= 200.0$~{g}" in latex
    laboratory = Html((built.site / "laboratories/aa.html").read_text(encoding="utf-8"))
    row = cards(laboratory)[0]
    assert (row["Relative, D"], row["Relative, U"], row["Relative, Unit"]) == ("−1.0", "1.4", "%")


def test_csv_keeps_its_absolute_columns(built):
    names = ("D", "D_text", "U_text", "display_unit", "D_relative_text", "U_relative_text", "relative_unit")
    for file, figures in (
        ("degrees.csv", ["-2.0", "-2.0", "2.8", "g", "-10.00", "14.14", "mGy/Gy"]),
        ("pairs.csv", ["-4.0", "-4.0", "5.7", "g", "-20.00", "28.28", "mGy/Gy"]),
    ):
        text = (built.site / "comparisons/ratio" / file).read_text(encoding="utf-8-sig")
        assert [next(csv.DictReader(text.splitlines()))[name] for name in names] == figures


@pytest.mark.parametrize(
    ("display", "message"),
    [
        ('relative = "%"', 'key "display.relative": the reference value is zero'),
        ('relative = "mg"', 'key "display.relative": expected "%"'),
        ("relative = true", 'key "display.relative": expected "%"'),
        ("relative_axis = 0", "a nominal value other than zero"),
        ('relative_axis = "1 m"', 'expected a value in "g"'),
        ("range = [2, -2]", 'key "display.range": expected the lower and the upper end'),
    ],
)
def test_bad_settings(project, display, message):
    error = project.error(f"[display]\n{display}", "lab,value,u\nAA,-1,1\nBB,1,1\n")
    assert error.startswith("content/comparisons/k1/comparison.toml: ") and message in error


def test_each_d_is_relative_to_its_own_reference_value_and_pairs_stay_absolute(project):
    # Each u(D) is 0.5, so U is 1 and that of the pair 1.41.
    results = "lab,value,u,reference_value,reference_u\nAA,11,0.3,10,0.4\nBB,198,0.3,200,0.4\n"
    project.add('[display]\nrelative = "%"', results, estimator="individual")
    project.build("--strict")
    page, matrix = project.page(), project.page("matrix.html")
    assert [row[:3] for row in page.rows[1:3]] == [["AA", "10", "10"], ["BB", "−1.00", "0.50"]]
    assert "fractions of each laboratory’s own reference value" in page.text
    assert matrix.rows[2] == ["AA", "10", "10", "", "", "3.0", "1.4"]
    assert "Dij and Uij are absolute, in g" in matrix.text
    folder = project.site / "comparisons/k1"
    point = json.loads((folder / "data.json").read_bytes())["points"][0]
    assert [point["degrees"][1][key] for key in ("D_text", "D_relative_text")] == ["-2.0", "-1.00"]
    assert "D_relative_text" not in point["pairs"][0]
    assert "are absolute, in g" in (folder / "tables.tex").read_text(encoding="utf-8")
