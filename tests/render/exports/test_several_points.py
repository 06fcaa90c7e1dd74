"""The tables of several points, of travelling standards and of links in the workbook and in LaTeX."""

import openpyxl
import pytest
from helpers import Project, ok

from kcdb_site_gen.render.tables.as_latex import escaped

pytestmark = pytest.mark.slow

# At n metres, AA has 100 n − 1 and BB has 100 n + 1, both with u = 1. AA's regional result is 3 lower.
POINTS = "point,lab,value,u\n" + "".join(f"{n} m,AA,{100 * n - 1},1\n{n} m,BB,{100 * n + 1},1\n" for n in range(1, 6))
REGIONAL = "point,lab,value,u\n" + "".join(f"{n} m,AA,{100 * n - 4},1\n{n} m,EE,{100 * n},1\n" for n in range(1, 6))
LINK = """[[plugins]]
use = "euramet_link"
comparison = "R"
results = "r.csv"
linking_labs = ["AA"]
conversion = "offset"
"""
DRIFTING = "lab,date,value,u\nPP,2020-01-01,100,0.1\nAA,2020-04-02,100.25,0.2\nPP,2021-01-01,101,0.1\n"


def make(folder):
    project = Project(folder)
    project.add(LINK, POINTS, estimator="weighted-mean", r_csv=REGIONAL)
    project.add('[artefacts]\ncorrelation = 0.5\ndrift = "linear"', DRIFTING, "drift", "weighted-mean")
    ok("export", project.root, "--format", "xlsx", "--format", "latex")


@pytest.fixture(scope="module")
def exported(once):
    return once("several-points", make) / "export"


def rows(exported, comparison, title):
    sheet = openpyxl.load_workbook(exported / comparison / "tables.xlsx")[title]
    return [[value for value in row if value is not None] for row in sheet.values]


def test_the_workbook_has_laboratories_against_points(exported):
    assert ["2 m", 200, 0.71] in [row[:3] for row in rows(exported, "k1", "Reference values")]
    results = rows(exported, "k1", "Results by point")
    assert results[1] == [f"{n} m" for n in range(1, 6)] and ["BB", 101, 1, 201, 1] in [row[:5] for row in results]
    assert ["AA", *[-1, 1.4] * 5] in rows(exported, "k1", "Degrees by point")
    assert ["3 m", 3, 1.4, 3, 1.4] in rows(exported, "k1", "Links")


def test_the_workbook_has_the_measurements_and_the_drift(exported):
    assert ["AA", "2020-04-02", 100.25, 0.2] in [row[:4] for row in rows(exported, "drift", "Measurements")]
    assert rows(exported, "drift", "Drift")[2][4] == 1.0  # 365.25/366 in a year


def test_latex_cuts_a_wide_table_between_points(exported):
    latex = (exported / "k1/tables.tex").read_text(encoding="utf-8")
    assert r"{BB} & $101$ & $1$ & $201$ & $1$ & $301$ & $1$ & $401$ & $1$ \\" in latex
    assert r"{BB} & $501$ & $1$ \\" in latex and "part 2 of 2" in latex
    assert r"{3 m} & $3.0$ & $1.4$ & $3.0$ & $1.4$ \\" in latex


def test_latex_gets_an_exponent_as_mathematics():
    assert escaped("10⁻¹⁵ m²") == "{10$^{-15}$ m$^{2}$}"
