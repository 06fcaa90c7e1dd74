"""Tiny and huge figures get a prefix or a power of ten."""

import re

import openpyxl
import pytest
from helpers import evaluated, ok

from kcdb_site_gen.model.magnitude import readable
from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.model.rounding import Display
from kcdb_site_gen.pipeline.single import assess_path
from kcdb_site_gen.render.document import Document

# The weighted mean is 1000.08 fA with u = 1.66 fA.
TINY = "lab,value,u\nAA,1.001e-12,2e-15\nBB,0.998e-12,3e-15\n"
ZEROS = re.compile(r"0\.0{6}|\d0{6}\b")


@pytest.mark.parametrize(
    ("unit", "u", "shown", "text"),
    [
        ("A", 9.1e-16, "fA", "0.91"),
        ("A", 9.1e-17, "aA", "91"),
        ("kg", 2e-9, "µg", "2.0"),
        ("mV", 2e-7, "nV", "0.20"),
        ("Gy/s", 3e-12, "pGy/s", "3.0"),
        ("m²", 3e-12, "µm²", "3.0"),
        ("m²", 3e-9, "10⁻⁹ m²", "3.0"),
        ("°C", 3e-9, "10⁻⁹ °C", "3.0"),
        ("1", 2e-16, "10⁻¹⁵", "0.20"),
        ("ppm", 2e-9, "10⁻¹⁵", "2.0"),
        ("Bq", 4e7, "MBq", "40"),
        ("mol⁻¹", 1.2e16, "10¹⁵ mol⁻¹", "12"),
        ("V", 2e-6, "V", "0.0000020"),
    ],
)
def test_the_unit_that_suits_an_uncertainty(unit, u, shown, text):
    display = readable(Display(unit), u)
    assert (display.unit, display.uncertainty(u)) == (shown, text)


def test_the_texts_of_the_json_stay_in_the_comparison_s_unit(project):
    point = evaluated(project.add(results=TINY, unit="A", estimator="weighted-mean"))["points"][0]
    assert (point["display_unit"], point["reference"]["u_text"]) == ("A", "0.0000000000000017")
    assert float(point["degrees"][0]["D_text"]) == pytest.approx(0.9e-15, rel=1e-9, abs=0)
    assert float(point["pairs"][0]["D_text"]) == pytest.approx(3e-15, rel=1e-9, abs=0)


def test_points_share_a_prefix_where_it_suits_them(project):
    rows = "".join(f"{x} A,{lab},{x},{x / 1000}\n" for x in (1e-12, 1e-10, 1) for lab in ("AA", "BB"))
    printed = ok("evaluate", project.add(results="point,lab,value,u\n" + rows, unit="A", estimator="weighted-mean")).out
    assert re.findall(r", u = (\S+ \w+)", printed) == ["0.71 fA", "71 fA", "0.00071 A"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("results", "unit", "more", "reference", "row"),
    [
        (TINY, "A", "", "1000.1 fA", ["AA", "1001", "2"]),
        (TINY, "A", '[display]\nunit = "fA"', "1000.1 fA", ["AA", "1001", "2"]),
        (TINY, "1", "", "1000.1 × 10⁻¹⁵", ["AA", "1001", "2"]),
        (TINY.replace("e-12", "e12").replace("e-15", "e9"), "Bq", "", "1000.1 GBq", ["AA", "1001", "2"]),
    ],
)
def test_no_page_or_export_has_a_run_of_zeros(project, results, unit, more, reference, row):
    project.add(more, results, unit=unit, estimator="weighted-mean")
    project.build("--strict")
    ok("export", project.root, "--format", "xlsx")
    page = project.page()
    assert f"xR = {reference}" in page.text and row in [cells[:3] for cells in page.rows]
    texts = [project.page(name).text for name in ("index.html", "matrix.html", "diagnostics.html")]
    texts.append((project.site / "comparisons/k1/tables.tex").read_text(encoding="utf-8"))
    book = openpyxl.load_workbook(project.root / "export/k1/tables.xlsx")
    texts += [cell.number_format for sheet in book for cells in sheet for cell in cells]
    assert not ZEROS.search(" ".join(texts))


@pytest.mark.slow
def test_raw_results_of_a_link_do_not_take_the_comparison_s_prefix(project):
    link = '[[plugins]]\nuse = "euramet_link"\ncomparison = "EURAMET.K1"\nresults = "r.csv"\nlinking_labs = ["AA"]\n'
    project.add(link + 'conversion = "ratio"', TINY, unit="A", r_csv="lab,value,u\nAA,1.000,0.002\nEE,1.002,0.003\n")
    project.build("--strict")
    row = [row for row in project.page().rows if row[0] == "EE"][1]
    assert (row[1], row[-1]) == ("1003.0", "Reported as 1.002 (0.003).")
    assert ["EE", "1.002", "0.003"] in [row[:3] for row in project.page("report.html").rows]


def test_a_range_is_written_in_the_comparison_s_unit_and_follows_the_prefix(project):
    folder = project.add("[display]\nrange = [-5e-15, 8e-15]", TINY, unit="A")
    assert Document(assess_path(folder, Log())).views[0].range == (-5, 8)
