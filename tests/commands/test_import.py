"""The BIPM's XML, NIST's .ncb files, and `import`."""

import csv
import json
import tomllib

import pytest
from bipm_files import NCB, SAMPLE, document, new, release, submission
from helpers import by_lab, evaluated, ok, refused, snapshot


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


def test_ncb(project):
    data = evaluated(project.write("x.ncb", NCB))
    point = data["points"][0]
    assert (data["unit"], point["reference"]["value"], by_lab(point)["CC"]["in_reference"]) == ("mg/kg", 11, False)
    assert 'x.ncb:4: key "se": 2 entries, but "mean" has 3' in refused(
        "evaluate", project.write("x.ncb", NCB.replace("1, 1, 2", "1, 1"))
    )


TABLE = "Lab;x / kBq;U (k=3);Date;df;KCRV;point\n=1+1;5,5;1;27/04/1998;4;x;0,5\nČMI;6,5;2;??/??/1984;;x;0,5\n"


@pytest.mark.parametrize(("name", "text"), [("x.xml", SAMPLE), ("x.ncb", NCB + "doboot=TRUE\n"), ("x.csv", TABLE)])
def test_import_gives_the_same_evaluation(project, name, text):
    path = project.write(name, text)
    ok("import", path, "--project", project.root)
    (folder,) = (project.root / "content/comparisons").iterdir()
    assert evaluated(folder) == evaluated(path)


def test_imported_details_reach_the_report(project):
    ok("import", project.write("x.xml", SAMPLE), "--project", project.root)
    project.build()
    page = project.page("report.html", "made-up-k1-xx-99m")
    assert ["AA", "2001", "9.920(3) d", "By Schötzig's β method [X], 5 % *off*"] in page.rows
    assert "CeBr₃ detector for gamma rays; digital coincidence counting" in page.text


def test_import_overwrites_nothing_unless_asked(project):
    good, bad = project.write("x.xml", SAMPLE), project.write("bad.csv", "lab,value,u\nA,1,0\n")
    refused("import", good, bad, "--project", project.root)
    assert snapshot(project.root / "content") == {}
    ok("import", good, "--project", project.root)
    folder = (project.root / "content/comparisons/made-up-k1-xx-99m").rename(project.root / "content/comparisons/mine")
    (folder / "results.csv").write_text("edited", encoding="utf-8")
    before = snapshot(project.root)
    assert "--force" in refused("import", good, "--project", project.root)
    assert snapshot(project.root) == before
    ok("import", good, "--project", project.root, "--force")
    assert evaluated(folder) == evaluated(good)


def test_import_merges_laboratories(project):
    path = project.write("content/laboratories.toml", '# Ours\n[[laboratories]]\nacronym = "A0"\nname = "Kept"  # so\n')
    ok("import", project.write("x.xml", SAMPLE), "--project", project.root)
    text = path.read_text(encoding="utf-8")
    first, *others = tomllib.loads(text)["laboratories"]
    assert first == {"acronym": "AA", "former": ["A1", "A0"], "name": "Kept", "ror": "https://ror.org/000000a00"}
    assert [lab["acronym"] for lab in others] == ["ZZ", "EE", "BB", "CC"]
    assert "# Ours" in text and "# so" in text


def test_import_says_when_it_joins_names_of_another_comparison(project):
    project.add(results="lab,value,u,date\nA0,10,1,1990\nA1,12,1,2010\nBB,11,1,2000\n")
    warnings = ok("import", project.write("x.xml", SAMPLE), "--project", project.root).err
    assert "comparisons/k1: warning: A0 and A1 are now one laboratory" in warnings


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


def test_all_real_files_import_and_build_into_one_site(reference, project):
    files = sorted(
        [*reference.glob("bipm-xml/*.xml"), *reference.glob("nicob/*"), *reference.glob("bipm-tables/*.csv")]
    )
    written = ok("import", *files, "--project", project.root).out.splitlines()
    assert "link leads" not in project.build().err
    assert len(written) == len(files) == 23
    for path, line in zip(files, written, strict=True):
        assert evaluated(line.removeprefix("Wrote ")) == evaluated(path)


def test_the_real_ncb_files(reference):
    sets = list(json.loads((reference / "estimators.json").read_text(encoding="utf-8")).values())
    for name, data in zip(("pcb", "gauge", "radionuclide"), sets, strict=False):
        found = evaluated(reference / f"nicob/{name}.ncb")["points"][0]["reference"]
        assert found["u"] == pytest.approx(data["estimators"]["dersimonian-laird"]["u"], rel=1e-8)


def test_every_code_of_the_bipms_list_is_spelt_out(reference):
    from kcdb_site_gen_plugins import radionuclide_methods as methods

    rows = list(
        csv.reader((reference / "bipm-xml/Acronyms.csv").read_text(encoding="utf-8").splitlines()[1:], delimiter=";")
    )
    for index, known in ((1, methods.GEOMETRY), (3, methods.DETECTOR), (6, methods.RADIATION), (8, methods.MODE)):
        assert {row[index] for row in rows} - {""} <= known.keys()
