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
