"""The BIPM's XML."""

import csv
import json

import pytest
from bipm_files import SAMPLE, document, new, release, submission
from helpers import by_lab, evaluated, ok, refused

from kcdb_site_gen.reading.bipm.units import symbol, unknown


def test_the_xml_with_its_oddities(project):
    outcome = ok("evaluate", project.write("x.xml", SAMPLE), "--format", "json")
    data = json.loads(outcome.out)
    point = data["points"][0]
    assert (data["id"], data["unit"], point["reference"]["estimator"]) == (
        "MADE-UP.K1.Xx-99m",
        "MBq",
        "power-moderated-mean",
    )
    assert [(d["lab"], d["value"], d["u"]) for d in point["degrees"]] == [
        ("AA", 100, 2),
        ("BB", 102, 2),
        ("EE", 103, 3),
    ]
    assert by_lab(point)["EE"]["group"] == "APMP.K2"
    assert (point["reference"]["value"], point["reference"]["u"]) == pytest.approx((101, 2**0.5))
    assert [f["verdict"] for f in point["audit"]] == ["exact"] * 4 + ["different"] * 2
    for warning in (
        "submission CC 2003 has no measurement although it is marked inKCRV",
        "release 2003 has no reference value",
        "release 2003: the reference value has no unit; by the results it is in MBq",
        "release 2003: the reference value is labelled kBq",
        "ZZ differs from the publication",
    ):
        assert warning in outcome.err


def test_the_older_names_of_the_schema(project):
    older = SAMPLE
    for name in (
        "general_Information",
        "comparison_Code",
        "bipm_Measurement",
        "equivalent_Activity",
        "degree_Of_Equivalence",
    ):
        older = older.replace(name.replace("_", ""), name.capitalize())
    assert older != SAMPLE
    assert evaluated(project.write("old.xml", older)) == evaluated(project.write("new.xml", SAMPLE))


@pytest.mark.parametrize(
    ("submissions", "value", "warning"),
    [
        ([("AA", 1, "true"), ("AA", 3, "true"), ("BB", 5, "true")], 4, "AA 2000 is marked inKCRV, but so is"),
        ([("AA", 1, "true"), ("BB", 5, "false")], 1, "only one submission is marked inKCRV"),
        ([("AA", 1, "false"), ("BB", 5, "false")], 3.5, "the reference value is that of 2020"),
        ([("AA", 1, "true"), ("CC", "", "true"), ("BB", 5, "true")], 3, "CC 2001: a measurement is skipped"),
    ],
)
def test_repairs_are_announced(project, submissions, value, warning):
    entries = [submission(lab, 2000 + i, new(x, 1), kcrv=flag) for i, (lab, x, flag) in enumerate(submissions)]
    path = project.write("x.xml", document(entries, [release(2020, new(3.5, 1))]))
    assert evaluated(path)["points"][0]["reference"]["value"] == pytest.approx(value)
    assert warning in ok("evaluate", path).err


@pytest.mark.parametrize("entity", ['"MADE-UP"', 'SYSTEM "secret.txt"'])
def test_entities_are_never_expanded(project, entity):
    project.write("secret.txt", "SECRET")
    text = SAMPLE.replace("?>\n", f"?>\n<!DOCTYPE comparison [<!ENTITY e {entity}>]>").replace("MADE-UP.K1", "&e;")
    assert "DOCTYPE or entities" in refused("evaluate", project.write("x.xml", text))


@pytest.mark.slow
def test_the_real_files_give_the_expected_figures(reference):
    rows = list(csv.DictReader((reference / "bipm-expected.csv").read_text(encoding="utf-8").splitlines()))
    assert len(rows) == 20
    differing = []
    for row in rows:
        point = evaluated(reference / row["file"], "--estimator", "power-moderated-mean", "--unit", row["unit"])[
            "points"
        ][0]
        assert point["reference"]["value"] == pytest.approx(float(row["computed_value"]), rel=1e-7)
        assert point["reference"]["u"] == pytest.approx(float(row["computed_u"]), rel=1e-5)
        assert sum(r["in_reference"] for r in point["results"]) == int(row["results_in_reference"])
        if any(f["quantity"] == "x_R" and f["verdict"] == "different" for f in point["audit"]):
            differing.append(row["file"].split("/")[1].split("_")[0])
    assert differing == ["Ba-133", "Co-57", "Co-60", "Sn-113", "Tb-161"]


def test_every_code_of_the_bipms_list_is_spelt_out(reference):
    from kcdb_site_gen_plugins import radionuclide_methods as methods

    rows = list(
        csv.reader((reference / "bipm-xml/Acronyms.csv").read_text(encoding="utf-8").splitlines()[1:], delimiter=";")
    )
    for index, known in ((1, methods.GEOMETRY), (3, methods.DETECTOR), (6, methods.RADIATION), (8, methods.MODE)):
        assert {row[index] for row in rows} - {""} <= known.keys()


@pytest.mark.parametrize(
    ("unit", "expected"),
    [
        (r"\Mega\becquerel", "MBq"),
        (r"\KILO \Becquerel", "kBq"),
        (r"\pico\ampere\hecto\pascal\toThe{-1}", "pA hPa⁻¹"),
        (r"\joule\per\kilogram\kelvin", "J/(kg K)"),
        (r"\degreeCelsius", "°C"),
        (r"\one", ""),
    ],
)
def test_units(unit, expected):
    assert (symbol(unit), unknown(unit)) == (expected, [])


def test_an_unknown_unit_is_reported(project):
    path = project.write("x.xml", SAMPLE.replace("\\day", "\\fortnight"))
    assert '"\\fortnight" is no prefix or unit of D-SI' in ok("evaluate", path).err
