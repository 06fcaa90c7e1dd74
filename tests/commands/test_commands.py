"""Errors, exit status and starting a project."""

import re
import subprocess
import sys

import pytest
import yaml
from helpers import ROOT, evaluated, ok, refused, snapshot


@pytest.mark.slow
def test_every_error_at_once_and_the_old_site_stays(project):
    project.add()
    project.build()
    before = snapshot(project.site)
    link = '[[plugins]]\nuse = "ccri_link"\ncomparison = "CCRI.K"\nresults = "r.csv"\nlinking_labs = ["XX"]'
    project.add(link, top="mesurand = 1", results="lab,value,u\nAA,1,0\nBB,NaN,1\n", r_csv="lab,value,u\nEE,1,1\n")
    project.add(name="k2", results="lab,value\nAA,1\n", estimator="meen")
    project.add(name="k3", results="lab,value,u,in_reference\nAA,1,1,no\nBB,1,1,no\n")
    project.add(name="k.4"), project.add(name="k-4")
    project.write("content/comparisons/k5/comparison.toml", "format = 1\nid = \n")
    project.write("content/comparisons/k6/results.csv", "")
    project.write("content/site.toml", 'titel = "x"')
    error = refused("build", project.root)
    for message in (
        'k1/comparison.toml: key "mesurand": unknown key; did you mean "measurand"?',
        'content/comparisons/k1/results.csv:2: column "u": expected a positive number, found "0"',
        'k1/results.csv:3: column "value": expected a number, found "NaN"',
        'key "linking_labs": "XX" took no part in K1',
        'k2/results.csv:1: no column "u"',
        'key "reference.estimator": there is no estimator "meen"; did you mean "mean"?',
        "k3/comparison.toml: no result contributes",
        '"K.4" has the same slug, k-4, as "K-4"',
        "k5/comparison.toml: not valid TOML: Invalid value (at line 2",
        "k6: this folder has no comparison.toml",
        'site.toml: key "titel"',
        "11 errors.",
    ):
        assert message in error
    assert refused("check", project.root) == error
    assert snapshot(project.site) == before


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ("k = nan", 'key "reference.k": expected a finite number'),
        ('k = "2"', 'key "reference.k": expected a number, found "2"'),
        ('propogation = "sir"', 'did you mean "propagation"?'),
        ('inferred = ["n"]', '"n" is not set here'),
        ('[display]\nunit = "lb"', 'key "display.unit": expected "g" or that with another SI prefix'),
        ('[table]\nencoding = "rot13"', "unknown encoding"),
    ],
)
def test_bad_settings(project, more, message):
    assert message in project.error(more)


def test_a_later_format_is_refused(project):
    path = project.add() / "comparison.toml"
    path.write_bytes(path.read_bytes().replace(b"format = 1", b"format = 2"))
    assert "needs a newer kcdb-site" in refused("check", project.root)


def test_settings_saved_by_notepad(project):
    path = project.add(unit="µg") / "comparison.toml"
    text = path.read_text(encoding="utf-8").replace("\n", "\r\n")
    for encoding in ("utf-8-sig", "utf-16"):
        path.write_bytes(text.encode(encoding))
        assert evaluated(path)["unit"] == "µg"
    path.write_bytes(text.encode("cp1252"))
    assert "comparison.toml:4: this is not UTF-8 text" in refused("check", project.root)


def test_faults_of_the_call_have_status_2(project):
    folder = project.add()
    for arguments in (
        ["build", project.root / "nowhere"],
        ["evaluate", project.root / "nothing.csv"],
        ["evaluate", folder, "--estimator", "best"],
        ["evaluate", folder / "results.csv", "--set", "decimal=;"],
        ["build", project.root, "--jobs", "0"],
    ):
        assert refused(*arguments, status=2)


def test_check_writes_nothing(project):
    project.add()
    before = sorted(project.root.parent.rglob("*"))
    ok("check", project.root)
    assert sorted(project.root.parent.rglob("*")) == before


def test_evaluate_as_a_table_and_with_another_estimator():
    folder = ROOT / "content/comparisons/co-56"
    assert re.search(r"LNE-LNHB +5094.0 +8.0 +0.250 +29 +26 +1.08 +\|D\| > U", ok("evaluate", folder).out)
    other = evaluated(ROOT / "content/comparisons/am-241", "--estimator", "weighted-mean")["points"][0]
    assert other["reference"]["u"] == pytest.approx((4.7**-2 + 7.7**-2) ** -0.5) and other["audit"] == []


@pytest.mark.slow
def test_evaluate_loads_no_chart_library():
    command = [
        sys.executable,
        "-X",
        "importtime",
        "-m",
        "kcdb_site_gen",
        "evaluate",
        "content/comparisons/co-56/results.csv",
    ]
    imported = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=True).stderr
    assert "numpy" in imported and not re.search("altair|vl_convert|jinja2|openpyxl", imported)


@pytest.mark.slow
def test_init_and_new_work_as_created(tmp_path):
    ok("init", tmp_path, "--install-from", "git+https://example.org/kcdb-site@v1")
    ok("new", "comparison", 'APMP.M "K1"', "--project", tmp_path)
    assert ok("build", tmp_path, "--strict").err == ""
    assert "made up" in (tmp_path / "site/comparisons/apmp-m-k1/index.html").read_text(encoding="utf-8")
    assert "nothing was written" in refused("init", tmp_path, status=2)
    assert "nothing was written" in refused("new", "comparison", "example k1", "--project", tmp_path, status=2)

    text = (tmp_path / ".github/workflows/pages.yml").read_text(encoding="utf-8")
    workflow = yaml.safe_load(text)
    assert workflow["env"] == {"KCDB_SITE_SOURCE": "git+https://example.org/kcdb-site@v1"}
    assert workflow["permissions"] == {"contents": "read", "pages": "write", "id-token": "write"}
    assert workflow["jobs"]["deploy"]["environment"]["name"] == "github-pages" and "build --strict" in text
    ours = (ROOT / ".github/workflows/pages.yml").read_text(encoding="utf-8")
    assert ours == text.replace("git+https://example.org/kcdb-site@v1", ".")
