"""`import`."""

import re
import tomllib
from pathlib import Path

import pytest
from bipm_files import NCB, SAMPLE
from helpers import evaluated, ok, refused, snapshot

TABLE = "Lab;x / kBq;U (k=3);Date;df;KCRV;point\n=1+1;5,5;1;27/04/1998;4;x;0,5\nČMI;6,5;2;??/??/1984;;x;0,5\n"


@pytest.mark.parametrize(("name", "text"), [("x.xml", SAMPLE), ("x.ncb", NCB + "doboot=TRUE\n"), ("x.csv", TABLE)])
def test_import_gives_the_same_evaluation(project, name, text):
    path = project.write(name, text)
    ok("import", path, "--project", project.root)
    (folder,) = (project.root / "content/comparisons").iterdir()
    assert evaluated(folder) == evaluated(path)


@pytest.mark.slow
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


@pytest.mark.slow
def test_all_real_files_import_and_build_into_one_site(reference, project):
    files = sorted(
        [*reference.glob("bipm-xml/*.xml"), *reference.glob("nicob/*"), *reference.glob("bipm-tables/*.csv")]
    )
    written = ok("import", *files, "--project", project.root).out.splitlines()
    assert "link leads" not in project.build().err
    assert len(written) == len(files) == 23
    for path, line in zip(files, written, strict=True):
        assert evaluated(line.removeprefix("Wrote ")) == evaluated(path)


def test_import_keeps_the_further_columns(project):
    text = "lab,artefact,value,u,u_shared,reference_value,reference_u,monitor\nA,S1,1,2,0.5,3,4,yes\nB,S1,2,2,,3,4,\n"
    ok("import", project.write("x.csv", text), "--project", project.root)
    assert (project.root / "content/comparisons/x/results.csv").read_text(encoding="utf-8") == text


@pytest.mark.slow
def test_import_as_a_draft(project):
    ok("import", project.write("x.csv", TABLE), "--project", project.root, "--draft")
    project.build()
    assert not (project.site / "comparisons/x").exists()
    project.build("--drafts")
    assert (project.site / "comparisons/x").exists()


def test_a_draft_that_is_replaced_stays_one(project):
    path = project.write("x.csv", TABLE)
    assert "public repository" in ok("import", path, "--project", project.root, "--draft").err
    ok("import", path, "--project", project.root, "--force")
    assert tomllib.loads((project.root / "content/comparisons/x/comparison.toml").read_text(encoding="utf-8"))["draft"]


def test_loops_are_imported_before_their_settings_exist(project):
    path = project.write("x.csv", "lab,Loop,x,u\nP,1,1,1\nP,2,2,1\nQ,1,1,1\nR,2,3,1\n")
    assert "only once [artefacts] is added" in ok("import", path, "--project", project.root).err
    with (project.root / "content/comparisons/x/comparison.toml").open("a", encoding="utf-8") as file:
        file.write("[artefacts]\ncorrelation = 0.5\n")
    assert len(evaluated(project.root / "content/comparisons/x")["points"][0]["artefacts"]) == 2


def test_a_workbook_that_excel_holds(project, monkeypatch):
    assert "lock file that Excel keeps" in refused("evaluate", project.write("~$x.xlsx", b"\x05Pilot"))
    path, opened = project.write("x.xlsx", b""), Path.open

    def held(self, *args, **kwargs):
        if self == path:
            raise PermissionError(13, "Permission denied")
        return opened(self, *args, **kwargs)

    monkeypatch.setattr(Path, "open", held)
    assert "if it is open in Excel" in refused("import", path, "--project", project.root)


def settings_of(project, name):
    return (project.root / "content/comparisons" / name / "comparison.toml").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    "table",
    [
        "lab,Loop,x,u\nP,1,1,1\nP,2,2,1\nQ,1,1,1\nR,2,3,1\n",
        "lab,date,x,u\nP,2020-01-01,1,1\nQ,2020-02-01,1,1\nP,2020-03-01,2,1\n",
    ],
)
def test_artefacts_or_repeats_get_a_commented_table_that_works(project, table):
    ok("import", project.write("x.csv", table), "--project", project.root)
    before, heading, after = settings_of(project, "x").partition("# [artefacts]")
    assert "artefacts" not in tomllib.loads(before + heading + after)
    path = project.write("content/comparisons/x/comparison.toml", before + re.sub(r"(?m)^# ", "", heading + after))
    assert evaluated(path)["points"][0]["stability"] is not None


def test_plain_results_get_none(project):
    ok("import", project.write("x.csv", TABLE), "--project", project.root)
    assert "artefacts" not in settings_of(project, "x")


COLUMNS = """
from kcdb_site_gen.api import Column, hookimpl

@hookimpl
def register_columns():
    return [
        Column(name="correction", kind="value", headings=("Temperature correction",)),
        Column(name="u_correction", kind="uncertainty", headings=("U of correction",)),
        Column(name="sealed", kind="flag"),
        Column(name="received", kind="date"),
        Column(name="courier", kind="text"),
    ]
"""


def test_the_columns_of_plugins_are_kept_in_the_unit_of_the_results(project):
    project.write("plugins/more.py", COLUMNS)
    table = (
        "lab,value / g,u / g,Temperature correction / mg,U of correction (k=2) / mg,Sealed,Received,Courier\n"
        "AA,1,0.1,-3,4,yes,27/04/1998,=Fast\nBB,2,0.1,,,no,,\n"
    )
    ok("import", project.write("x.csv", table), "--project", project.root)
    path = project.write(
        "content/comparisons/x/comparison.toml", settings_of(project, "x") + '[[plugins]]\nuse = "more"'
    )
    first, second = (result["extra"] for result in evaluated(path)["points"][0]["results"])
    assert first == {
        "correction": -0.003,
        "u_correction": 0.002,
        "sealed": True,
        "received": "1998-04-27",
        "courier": "=Fast",
    }
    assert second == dict.fromkeys(first) | {"sealed": False}


def test_a_heading_that_is_a_plugins_by_chance_stops_nothing(project):
    project.write("plugins/more.py", COLUMNS)
    path = project.write("x.csv", "lab,value,u,correction\nAA,1,1,see letter\nBB,2,1,none needed\n")
    assert "the columns that plugins declare are not imported" in ok("import", path, "--project", project.root).err


def forms(project):
    return [
        project.write("sent/AA.csv", "Reading / mg;U (k=2) / mg\n1000,5;2\n"),
        project.write("sent/BB.csv", "Reading / g,u / g\n1.002,0.001\n"),
    ]


def import_forms(paths, project, *more):
    settings = ["--set", "cells.lab=file", "--set", "columns.value=A:A", "--unit", "mg"]
    return ["import", *paths, "--project", project.root, *settings, *more]


def test_participants_files_become_one_comparison_and_stay_as_they_were_sent(project):
    paths = forms(project)
    ok(*import_forms([project.root / "sent/*.csv"], project, "--id", "K9"))
    folder = project.root / "content/comparisons/k9"
    assert snapshot(folder / "submissions") == {path.name: path.read_bytes() for path in paths}
    assert tomllib.loads(settings_of(project, "k9"))["results"] == "submissions/*.csv"
    degrees = evaluated(folder)["points"][0]["degrees"]
    assert [(d["lab"], d["value"], d["u"]) for d in degrees] == [("AA", 1000.5, 1), ("BB", 1002, 1)]


def test_participants_files_without_an_id_get_a_hint(project):
    assert "give --id" in refused(*import_forms(forms(project), project))


def test_a_file_of_an_earlier_import_is_not_read_with_the_new_ones(project):
    first, second = forms(project)
    ok(*import_forms([first, second], project, "--id", "K9"))
    third = second.rename(second.with_name("CC.csv"))
    errors = refused(*import_forms([first, third], project, "--id", "K9", "--force"))
    assert "has submissions/BB.csv, which these files would not replace" in errors


def test_the_units_of_points_and_of_responses_are_kept(project):
    rows = [f"{t},L{n},{10 * n + t / 100},0.1,{n + (n == 2) / 100},0.01" for t in (20, 30) for n in (1, 2, 3, 4)]
    path = project.write("x.csv", "\n".join(["Temperature / °C,lab,value,u,response / mV,response_u / mV", *rows]))
    options = ["--set", "columns.point=Temperature / °C", "--estimator", "regression"]
    ok("import", path, "--project", project.root, *options)
    folder = project.root / "content/comparisons/x"
    heading = (folder / "results.csv").read_text(encoding="utf-8-sig").splitlines()[0]
    assert heading == "point / °C,lab,value,u,response / mV,response_u / mV"
    assert evaluated(folder) == evaluated(path, *options)
