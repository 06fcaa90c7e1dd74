"""Comparisons with several points."""

import csv

from helpers import Html

MASS_AND_VOLUME = "point,lab,value,u\nMass,AA,100,1\nMass,BB,104,1\nVolume,AA,12.5,0.1\nVolume,BB,12.1,0.1\n"
VOLUME = '[points.Volume]\nunit = "cm³"\nmeasurand = "Made-up *volume*"\ndisplay = { unit = "mm³" }'


def test_each_point_is_shown_in_its_own_unit(project):
    project.add(VOLUME, results=MASS_AND_VOLUME, report_md="{{ x_R at Volume }}, {{ x: AA at Volume }}")
    project.build("--strict")
    for name in ("index.html", "matrix.html", "diagnostics.html"):
        page = project.page(f"points/volume/{name}")
        assert "Made-up volume" in page.text and "mm³" in page.text and " g " not in page.text
    overview = project.page()
    assert "12300 mm³, 12.5 cm³" in overview.text
    assert [row[:5] for row in overview.rows[:3]] == [
        ["Point", "Measurand", "xR", "uR", "Unit"],
        ["Mass", "", "102.0", "2.0", "g"],
        ["Volume", "Made-up volume", "12300", "200", "mm³"],
    ]
    laboratory = Html((project.site / "laboratories/aa.html").read_text(encoding="utf-8"))
    assert [(row[2], row[4], row[-1]) for row in laboratory.rows[1:]] == [
        ("−2.0", "g", "Made-up mass"),
        ("200", "mm³", "Made-up volume"),
    ]
    for name in ("degrees.csv", "pairs.csv"):
        rows = csv.DictReader((project.site / "comparisons/k1" / name).read_text(encoding="utf-8-sig").splitlines())
        assert {(r["point"], r["unit"], r["display_unit"]) for r in rows} == {
            ("Mass", "g", "g"),
            ("Volume", "cm³", "mm³"),
        }
