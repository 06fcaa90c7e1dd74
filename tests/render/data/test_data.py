"""data.json and the terminal."""

from helpers import evaluated, ok


def test_points_with_their_own_units_and_relative_figures(project):
    results = "point,lab,value,u\nMass,AA,100,1\nMass,BB,102,1\nVolume,AA,49,1\nVolume,BB,51,1\n"
    own = '[display]\nunit = "mg"\n[points.Volume]\nunit = "cm³"\ndisplay = { relative = "%" }'
    folder = project.add(own, results=results, estimator="weighted-mean")
    mass, volume = evaluated(folder)["points"]
    assert [(p["unit"], p["display_unit"], p["relative_unit"]) for p in (mass, volume)] == [
        ("g", "mg", None),
        ("cm³", "cm³", "%"),
    ]
    assert (mass["degrees"][0]["D_text"], volume["degrees"][0]["D_text"]) == ("-1000", "-1.0")
    assert (volume["degrees"][0]["U_relative_text"], volume["pairs"][0]["D_relative_text"]) == ("2.8", "-4.0")
    printed = " ".join(ok("evaluate", folder).out.split())
    assert "x / cm³ u / cm³ weight D / % U / % En AA 49.0 1.0 0.500 -2.0 2.8" in printed
