"""The NIST Consensus Builder's files."""

import json

import pytest
from bipm_files import NCB
from helpers import by_lab, evaluated, refused


def test_ncb(project):
    data = evaluated(project.write("x.ncb", NCB))
    point = data["points"][0]
    assert (data["unit"], point["reference"]["value"], by_lab(point)["CC"]["in_reference"]) == ("mg/kg", 11, False)
    assert 'x.ncb:4: key "se": 2 entries, but "mean" has 3' in refused(
        "evaluate", project.write("x.ncb", NCB.replace("1, 1, 2", "1, 1"))
    )


def test_the_real_ncb_files(reference):
    sets = list(json.loads((reference / "estimators.json").read_text(encoding="utf-8")).values())
    for name, data in zip(("pcb", "gauge", "radionuclide"), sets, strict=False):
        found = evaluated(reference / f"nicob/{name}.ncb")["points"][0]["reference"]
        assert found["u"] == pytest.approx(data["estimators"]["dersimonian-laird"]["u"], rel=1e-8)


def test_rows_without_headings(project):
    point = evaluated(project.write("t.ncb", "P,10.1,0.2,Inf\n\nQ,10.3,0.2,12\n-R,11,0.2\n"))["points"][0]
    assert point["reference"]["value"] == pytest.approx(10.2) and list(by_lab(point)) == ["P", "Q", "R"]
    assert "t.ncb:3: " in refused("evaluate", project.write("t.ncb", "P,1,1\n\nQ,2,0\n"))
    assert "three numbers in a row may be" in refused("evaluate", project.write("t.ncb", "1,1,1\n2,2,1\n"))
    assert list(by_lab(evaluated(project.write("t.ncb", "lab,x,u\n1,1,1\n2,2,1\n"))["points"][0])) == ["1", "2"]
