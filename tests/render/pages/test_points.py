"""Comparisons with several points."""

import csv

import pytest
from drawings import Drawing, place, specification
from helpers import Html, Project
from site_pages import cards

pytestmark = pytest.mark.slow

MASS_AND_VOLUME = "point,lab,value,u\nMass,AA,100,1\nMass,BB,104,1\nVolume,AA,12.5,0.1\nVolume,BB,12.1,0.1\n"
VOLUME = '[points.Volume]\nunit = "cm³"\nmeasurand = "Made-up *volume*"\ndisplay = { unit = "mm³" }'


def test_each_point_is_shown_in_its_own_unit(project):
    project.add(VOLUME, results=MASS_AND_VOLUME, report_md="{{ x_R at Volume }}, {{ x: AA at Volume }}")
    project.build("--strict")
    for name in ("index.html", "matrix.html", "diagnostics.html"):
        page = project.page(f"points/volume/{name}")
        figures = page.text.partition("Made from")[0]
        assert "Made-up volume" in figures and "mm³" in figures and " g " not in figures
    overview = project.page()
    assert "12300 mm³, 12.5 cm³" in overview.text
    assert [row[:5] for row in overview.rows[:3]] == [
        ["Point", "Measurand", "xR", "uR", "Unit"],
        ["Mass", "", "102.0", "2.0", "g"],
        ["Volume", "Made-up volume", "12300", "200", "mm³"],
    ]
    laboratory = Html((project.site / "laboratories/aa.html").read_text(encoding="utf-8"))
    assert [(row["D"], row["Unit"], row["name"].partition("Made-up ")[2]) for row in cards(laboratory)] == [
        ("−2.0", "g", "mass"),
        ("200", "mm³", "volume"),
    ]
    for name in ("degrees.csv", "pairs.csv"):
        rows = csv.DictReader((project.site / "comparisons/k1" / name).read_text(encoding="utf-8-sig").splitlines())
        assert {(r["point"], r["unit"], r["display_unit"]) for r in rows} == {
            ("Mass", "g", "g"),
            ("Volume", "cm³", "mm³"),
        }


def results(points, labs=("AA", "BB")):
    """Each point with its size. The laboratories lie 1 % apart, with u = 1 %."""
    rows = (f"{name},{lab},{x * (1 + i / 100)},{x / 100}\n" for name, x in points for i, lab in enumerate(labs))
    return "point,lab,value,u\n" + "".join(rows)


PRESSURES = results([("10 kPa", 1e4), ("1 Pa", 1), ("100 Pa", 100)])
CASES = {
    "absolute": ("", PRESSURES),
    "relative": ('[display]\nrelative = "%"', PRESSURES),
    "spectrum": ("", results([(f"{x} nm", 1) for x in (300, 320, 2000, 2500)])),
    "wide": ("", results([("1 mHz", 1), ("1 kHz", 1), ("1 GHz", 1)])),
    "fixed-points": ("", results([(f"{x} °C", 1) for x in (0.01, 156.6, 231.9, 419.5)])),
    "direct": ("", results([("0 Hz", 1), ("10 Hz", 1), ("1 kHz", 1), ("100 kHz", 1)])),
    "many": ("", results([("1 m", 1), ("2 m", 1)], [f"L{i}" for i in range(15)])),
}


def make(folder):
    project = Project(folder)
    for name, (more, rows) in CASES.items():
        project.add(more, rows, name, "weighted-mean")
    project.build("--strict")


@pytest.fixture(scope="module")
def built(once):
    return Project(once("points", make))


def test_the_overview_leads_with_a_chart_whose_scale_shows_every_point(built):
    for name, title, figure in (
        ("absolute", "D / U", 0.5 / 2**0.5),
        ("relative", "Relative degree of equivalence / %", 0.5 / 1.005),
    ):
        page = built.page(comparison=name)
        graph = Drawing(page)
        assert page.source.index("<svg") < page.source.index("<table") and graph.legend == ["AA", "BB"]
        assert [graph.read(title, place(m)[1]) for m in graph.markers] == pytest.approx([-figure, figure] * 3, rel=1e-3)
    assert Drawing(built.page(comparison="many")).legend == ["Agrees within U", "Does not agree"]


@pytest.mark.parametrize(
    ("name", "title", "ticks", "shares"),
    [
        ("absolute", "Point / Pa", ["1", "10", "100", "1000", "10000"], [0.5]),
        ("wide", "Point / mHz", ["10⁶", "10¹²"], [0.5]),
        ("spectrum", "Point / nm", ["500", "2500"], [20 / 2200, 1700 / 2200]),
        ("fixed-points", "Point / °C", ["100"], [156.59 / 419.49, 231.89 / 419.49]),
        ("direct", "", ["0 Hz", "10 Hz", "1 kHz", "100 kHz"], [1 / 3, 2 / 3]),
    ],
)
def test_points_stand_by_their_size(built, name, title, ticks, shares):
    graph = Drawing(specification(built.page(comparison=name), "of AA"))
    first, *between, last = (place(marker)[0] for marker in graph.markers)
    assert set(ticks) <= set(graph.ticks(title)) and first < 60
    assert [(x - first) / (last - first) for x in between] == pytest.approx(shares, rel=1e-3)


def test_a_table_has_the_figures_of_each_laboratory_s_graph(built):
    rows = built.page(comparison="relative").rows
    assert rows[rows.index(["AA"]) + 1 :][:3] == [[point, "−0.5", "1.4"] for point in ("1 Pa", "100 Pa", "10 kPa")]
