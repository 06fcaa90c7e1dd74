"""data.json and the terminal."""

import pytest
from helpers import by_lab, evaluated, ok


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


@pytest.mark.parametrize(("inside", "u_min"), [("no", 6**0.5), ("yes", 6.5**0.5)])
def test_u_min_is_the_uncertainty_with_which_a_result_would_just_agree(project, inside, u_min):
    # Four contributors with u = 1 give u_R = 0.5, and EE has D = 5. So U² is 4·(1 ± 0.25).
    others = ["AA,0", "BB,0", "CC,0", "DD,0"] if inside == "no" else ["AA,-1", "BB,-2", "CC,-2"]
    rows = [f"{other},1,yes" for other in others] + [f"EE,5,1,{inside}"]
    degrees = by_lab(project.point(results="\n".join(["lab,value,u,in_reference", *rows]), estimator="weighted-mean"))
    assert degrees["EE"]["u_min"] == pytest.approx(u_min) and degrees["AA"]["u_min"] == 1
    assert degrees["EE"]["U_without_tau"] == degrees["EE"]["U"]
