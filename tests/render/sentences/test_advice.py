"""The guided choice and the 95 % intervals, as the terminal, data.json and the pages give them."""

import re
import shutil
import tomllib

import numpy as np
import pytest
from helpers import ROOT, Project, by_lab, evaluated, ok
from scipy import stats

PCB = ROOT / "examples/pcb-28/content/comparisons/pcb-28"
NORMAL = stats.norm.ppf((np.arange(20) + 0.5) / 20)
LINK = """[[plugins]]
use = "euramet_link"
comparison = "R"
results = "r.csv"
linking_labs = ["AA"]
conversion = "offset"
correlation = 0.5"""
SCATTERED = "lab,value,u\nAA,100,1\nBB,106,1\nCC,95,1\nDD,102,1\n"


@pytest.mark.slow
def test_pcb_28_in_the_terminal_and_in_data_json():
    printed, point = ok("evaluate", PCB).out, evaluated(PCB)["points"][0]
    assert "95 % interval of the reference value: 32.04 ng/g to 35.21 ng/g" in printed
    assert "95 % interval of tau: 0.8 ng/g to 3.4 ng/g" in printed
    assert "homogeneity p < 0.0001, symmetry p = 0.94, normality p = 0.53" in printed
    assert "The 6 results are too few for the test of symmetry" in point["guidance"]["advice"] in printed
    assert point["reference"]["interval"] == pytest.approx([32.041, 35.207], abs=5e-4)
    assert by_lab(point)["NIST"]["dof"] == 2
    assert point["coverage"] == "95 % coverage"
    found = [point["guidance"][f"{name}_p"] for name in ("homogeneity", "symmetry", "normality")]
    assert found == pytest.approx([2.40887e-13, 15 / 16, 0.53012], rel=1e-5, abs=0)


@pytest.mark.parametrize(
    ("x", "recommended", "words"),
    [
        (NORMAL, "dersimonian-laird", "bootstrap"),
        (NORMAL**5 / 10, "weighted-median", "weighted median"),
        (3 * NORMAL, "gauss", "Gaussian"),
        (NORMAL**5, "laplace", "Laplace"),
        (np.exp(2 * NORMAL), "skew-student", "does not offer. The nearest that it has is"),
    ],
)
def test_the_advice_can_be_followed_and_is_no_warning(project, x, recommended, words):
    results = "lab,value,u\n" + "".join(f"L{i},{value:.4f},1\n" for i, value in enumerate(x))
    guidance = project.point(results=results)["guidance"]
    assert (
        guidance["recommended"] == recommended and words in guidance["advice"] and "too few" not in guidance["advice"]
    )
    assert ok("check", project.root, "--strict").err == ""
    written = re.findall(r'\w+ = (?:"[\w-]+"|true)', guidance["advice"])
    estimator = tomllib.loads(written[0])["estimator"]
    assert project.point("\n".join(written[1:]), results=results, estimator=estimator)["coverage"] == "95 % coverage"


def test_a_linked_result_needs_sir_as_the_advice_says(project):
    given = {"results": SCATTERED, "r_csv": "lab,value,u\nAA,0,1\nXX,1,2\n"}
    assert 'It also needs propagation = "sir"' in project.point(LINK, **given)["guidance"]["advice"]
    assert "cannot give a U to XX" in project.error(LINK, estimator="hierarchical-bayes", **given)
    linked = by_lab(project.point(f'propagation = "sir"\n{LINK}', estimator="hierarchical-bayes", **given))["XX"]
    alone = SCATTERED.replace("u\n", "u,in_reference\n").replace("1\n", "1,1\n") + f"XX,101,{linked['u']},0\n"
    assert linked["U"] == pytest.approx(by_lab(project.point(results=alone, estimator="hierarchical-bayes"))["XX"]["U"])


def test_without_tests_the_guidance_is_null_and_says_why(project):
    folder = project.add(results="lab,value,u\nAA,1,1\nBB,2,1\n")
    assert evaluated(folder)["points"][0]["guidance"] is None
    assert "cannot be made: they need 3 contributing results, and there are 2." in ok("evaluate", folder).out
    for example in ("gas-cylinders", "two-loops"):
        for folder in (ROOT / "examples" / example / "content/comparisons").iterdir():
            assert evaluated(folder)["points"][0]["guidance"] is None


@pytest.mark.slow
def test_the_pages_of_pcb_28(tmp_path):
    project = Project(tmp_path)
    shutil.copytree(PCB, tmp_path / "content/comparisons/pcb-28")
    project.add()
    project.build("--strict")
    page = project.page("diagnostics.html", "ccqm-k25-pcb-28")
    assert ["Symmetry", "too few results", "0.94"] in [row[:3] for row in page.rows]
    assert ["Homogeneity", "rejected", "< 0.0001"] in [row[:3] for row in page.rows]
    assert "lead to the hierarchical model with Gaussian laboratory effects" in page.text and "write" not in page.text
    assert ["Linear pool", "33.6", "1.5"] in [row[:3] for row in page.rows]
    compared = [[row[0] for row in p.rows] for p in (page, project.page("diagnostics.html"))]
    assert ["Hierarchical Bayesian model" in titles for titles in compared] == [True, False]
    for name in ("index.html", "matrix.html", "degrees.csv", "pairs.csv", "graph.svg", "graph.vl.json", "tables.tex"):
        text = (project.site / "comparisons/ccqm-k25-pcb-28" / name).read_text(encoding="utf-8")
        assert re.search(r"95[\s~]\\?% (coverage|interval)", text), name
