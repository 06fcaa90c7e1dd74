"""One file for each participant."""

import shutil
import zipfile

import pytest
from helpers import RESULTS, by_lab, evaluated, ok, refused, run
from workbooks import xlsx

PATTERN = 'results = "sent/*.csv"'
FOLDER = "content/comparisons/k1/sent"


def collect(project, files, top=PATTERN, **settings):
    """`files` has the rows of each file under the headings lab, value and u, or else its whole text."""
    for name, text in files.items():
        has_headings = isinstance(text, bytes) or "\n" in text
        project.write(f"{FOLDER}/{name}", text if has_headings else f"lab,value,u\n{text}\n")
    return project.add(top=top, results=None, **settings)


def values(folder, point=0):
    return [(result["lab"], result["value"], result["u"]) for result in evaluated(folder)["points"][point]["results"]]


TWO = {"AA.csv": "AA,100,1", "BB.csv": "BB,102,2"}


def test_the_figures_are_those_of_one_table_whatever_the_unit_and_k(project):
    files = {
        "AA.csv": "lab,value,u,date\nAA,100,1,2001-01-15",
        "bb.CSV": "lab;value / mg;U (k=2) / mg;date\nBB;102000;4000;2002-01-15",
        "CC.csv": "date,lab,value / kg,u / kg\n2003-01-15,CC,0.099,0.0015",
        "DD.xlsx": xlsx({"A": [["lab", "value", "U", "k", "date"], ["DD", 101, 3, 3, "2004-01-15"]]}),
        "~$DD.xlsx": b"lock",
        ".~lock.DD.xlsx#": b"lock",
    }
    several = evaluated(collect(project, files, 'results = ["sent/*.xlsx", "sent/*.csv", "sent/AA.csv"]'))["points"][0]
    one = project.point(results=RESULTS)
    assert several["reference"] == one["reference"] and list(by_lab(several)) == list(by_lab(one))
    assert [(d["D"], d["U"]) for d in several["degrees"]] == [(d["D"], d["U"]) for d in one["degrees"]]


def test_a_name_that_exists_is_no_pattern(project):
    files = {"[a].csv": RESULTS, "a.csv": "ZZ,1,1"}
    assert len(values(collect(project, files, 'results = "sent/[a].csv"'))) == 4


def test_folders_within_folders(project):
    files = {"a/AA.csv": "AA,1,1", "b/c/BB.csv": "BB,2,1", "CC.csv": "CC,3,1"}
    assert len(values(collect(project, files, 'results = "sent/**/*.csv"'))) == 3


def test_points_in_any_order_and_with_any_prefix(project):
    files = {
        "AA.csv": "lab,point,value,u\nAA,100 g,1,1\nAA,1 kg,2,1",
        "BB.csv": "lab,point,value / g,u / g\nBB,1000 g,0.004,0.001\nBB,0.1 kg,3,1",
    }
    folder = collect(project, files, more='[points."1 kg"]\nunit = "mg"')
    assert values(folder, 0) == [("AA", 1, 1), ("BB", 3, 1)] and values(folder, 1) == [("AA", 2, 1), ("BB", 4, 1)]


def test_points_whose_unit_is_in_their_heading(project):
    table = "lab,f / {},value,u\n{lab},{},1,1\n{lab},{},2,1"
    files = {"AA.csv": table.format("kHz", 1, 1000, lab="AA"), "BB.csv": table.format("MHz", 1, 0.001, lab="BB")}
    folder = collect(project, files, f'{PATTERN}\n[table]\ncolumns = {{ point = "B:B" }}')
    assert values(folder, 0) == [("AA", 1, 1), ("BB", 2, 1)] and values(folder, 1) == [("AA", 2, 1), ("BB", 1, 1)]
    project.write(f"{FOLDER}/CC.csv", table.format("V", 1, 1000, lab="CC"))
    assert 'CC.csv: expected the points in "kHz", as an earlier file has them, found "V"' in refused("evaluate", folder)


def test_a_further_column_with_a_unit_of_its_own(project):
    table = "lab,value,u,response / {0},response_u / {0}\n{1},{2},0.1,{3},{4}"
    files = {
        "AA.csv": table.format("mV", "AA", 1, 10, 1),
        "BB.csv": table.format("V", "BB", 2, 0.02, 0.001),
        "CC.csv": table.format("mV", "CC", 3, 30, 1),
    }
    point = evaluated(collect(project, files, estimator="regression"))["points"][0]
    assert point["results"][1]["extra"] == {"response": 20, "response_u": 1}


@pytest.mark.parametrize("copy", ["AA (1)", "AA - Copy", "AA_v2", "aa"])
def test_the_laboratory_from_the_files_name_and_a_copy_of_that_file(project, copy):
    files = {"AA.csv": "value,u\n1,1", "BB.csv": "value,u\n1,1"}
    folder = collect(project, files, 'results = "sent/*"\n[table]\ncells = { lab = "file" }')
    assert values(folder) == [("AA", 1, 1), ("BB", 1, 1)]
    project.write(f"{FOLDER}/{copy}.txt", "value,u\n2,1")
    assert "Keep one of the two files" in refused("evaluate", folder)


def test_a_link_takes_a_pattern(project):
    link = '[[plugins]]\nuse = "ccri_link"\ncomparison = "CCRI.K2"\nlinking_labs = ["AA"]\nconversion = "offset"\n'
    for lab, value in (("AA", 7), ("EE", 9)):
        project.write(f"{FOLDER}/{lab}.csv", f"lab,value,u\n{lab},{value},1")
    assert by_lab(project.point(link + PATTERN))["EE"]["value"] == 102


def test_a_full_name_becomes_its_acronym(project):
    entry = '[[laboratories]]\nacronym = "{}"\nname = "{}"\n'
    project.write("content/laboratories.toml", entry.format("AA", "First Institute") + entry.format("BB", "Second"))
    folder = collect(project, {"1.csv": "FIRST institute,1,1", "2.csv": "Second (BB),2,1"})
    assert [lab for lab, _, _ in values(folder)] == ["AA", "BB"]
    assert values(project.add(results="lab,value,u\nSecond,1,1\nCC,2,1\n"))[0][0] == "Second"


def test_a_laboratory_may_send_two_files_of_different_dates(project):
    dated = "lab,value,u,date\nAA,{},1,{}"
    files = {"AA 1.csv": dated.format(1, "2020-01-01"), "AA 2.csv": dated.format(3, "2021-01-01"), "BB.csv": "BB,5,1"}
    assert evaluated(collect(project, files))["points"][0]["reference"]["value"] == 4


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"AA.xls": b"-"}, 'comparison.toml: no file matches "sent/*.csv"; its folder has AA.xls'),
        (TWO | {"CC.csv": "lab,value,u\n"}, "sent/CC.csv:1: there are no results"),
        (TWO | {"AA (1).csv": "AA,100,1"}, f"sent/AA.csv: {FOLDER}/AA (1).csv has a result of AA too"),
        (
            {name: f"lab,value,u,date\nAA,{x},1,2020-01-01" for name, x in (("a.csv", 1), ("b.csv", -1))},
            f"sent/b.csv: {FOLDER}/a.csv has a result of AA too",
        ),
        (TWO | {"CC.csv": "lab,point,value,u\nCC,1 kg,1,1"}, "sent/AA.csv: its results have no point"),
        (TWO | {"CC.csv": "lab,value / m,u / m\nCC,1,1"}, "sent/CC.csv"),
        (
            {"a.csv": "lab,value,u,date\nAA,1,1,2020", "b.csv": "lab,value,u,date,in_reference\nAA,2,1,2021,no"},
            "it is not known which result of AA counts",
        ),
    ],
)
def test_errors_name_the_file(project, files, message):
    collect(project, files)
    assert message in refused("check", project.root)


def test_thirty_files_have_a_short_account_and_one_error_for_one_cause(project):
    files = {f"L{n:02}.csv": f"lab,value / g,u / g\nL{n:02},{n},30" for n in range(30)}
    files["L07.csv"] = "lab,value / mg,U (k=2) / mg\nL07,7000,60000"
    account = ok("evaluate", collect(project, files)).err
    assert "30 results of 30 laboratories from 30 files." in account and len(account.splitlines()) <= 5
    assert "In L07.csv: Values are in mg (converted to g)" in account
    collect(project, {name: f"lab,value,U\n{name},1,1" for name in files})
    error = refused("check", project.root)
    assert error.endswith("1 error.\n") and "L29.csv" in error


def test_files_on_the_command_line(project, monkeypatch):
    collect(project, {"AA.csv": "lab,value / mg,u / mg\nAA,1,1", "BB.csv": "lab,value / g,u / g\nBB,0.003,0.001"})
    monkeypatch.chdir(project.write(f"{FOLDER}/~$AA.csv", "lock").parent)
    for arguments in (["*.csv"], ["BB.csv", "~$AA.csv", "AA.csv"], [project.root / FOLDER / "*.csv"]):
        data = evaluated(*arguments)
        assert (data["id"], data["unit"], data["points"][0]["reference"]["value"]) == ("sent", "mg", 2)
    assert 'no file matches "*.ods"' in run("evaluate", "*.ods").err
    assert "is a folder" in refused("evaluate", "..", "AA.csv", status=2)


@pytest.mark.slow
def test_the_cache_and_an_archive_notice_a_file_that_is_added_or_removed(project):
    def labs():
        project.build("--strict")
        return [lab for lab in ("AA", "BB", "CC") if lab in project.page().text]

    collect(project, TWO)
    assert labs() == ["AA", "BB"]
    collect(project, {"CC.csv": "CC,101,1"})
    assert labs() == ["AA", "BB", "CC"]
    (project.root / FOLDER / "AA.csv").unlink()
    assert labs() == ["BB", "CC"]
    ok("archive", project.root, "--out", project.root / "a.zip")
    with zipfile.ZipFile(project.root / "a.zip") as archive:
        assert [name for name in archive.namelist() if "/sent/" in name] == [f"{FOLDER}/BB.csv", f"{FOLDER}/CC.csv"]


@pytest.mark.slow
def test_the_draft_guard_knows_the_files_of_a_pattern(project):
    project.write("content/inbox/ZZ.csv", "lab,value,u\nZZ,7,1\n")
    project.add(name="k9", top='draft = true\nresults = "../../inbox/*.csv"', results=None)
    project.add(report_md="[A file](attached.csv)", attached_csv="lab,value,u\nYY,8,1\n")
    project.build()
    shutil.copy(project.root / "content/comparisons/k1/attached.csv", project.root / "content/inbox/YY.csv")
    assert "the draft K9 reads from it (as content/inbox/YY.csv)" in refused("build", project.root)


def test_a_doubt_about_a_column_of_every_file_is_told_once(project):
    rows = "lab,date,Level,value,u\n{0},2020,low,10,{1}\n{0},2021,high,11,{1}"
    files = {f"{lab}.csv": rows.format(lab, u) for u, lab in enumerate(("AA", "BB", "CC"), 1)}
    collect(project, files, estimator="weighted-mean")
    [message] = ok("check", project.root).err.splitlines()
    assert 'column "Level" is ignored' in message and "(likewise in BB.csv and CC.csv)" in message
