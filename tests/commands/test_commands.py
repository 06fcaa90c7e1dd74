"""Errors, exit status, starting a project, drafts and archives."""

import hashlib
import re
import subprocess
import sys
import zipfile

import pytest
import yaml
from helpers import ROOT, evaluated, ok, refused, snapshot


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
    assert "numpy" in imported and not re.search("altair|vl_convert|scipy|jinja2|openpyxl", imported)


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


def unpacked(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def test_a_draft_appears_nowhere(project, tmp_path):
    project.add()
    project.write("content/site.toml", 'base_url = "https://example.org/"')
    project.write(
        "plugins/hush.py", "from kcdb_site_gen.api import *\n@hookimpl\ndef adjust_inputs(inputs): return inputs"
    )
    secret = "lab,value,u\nAA,777123,1\nHUSH-LAB,777125,1\n"
    project.add('[[plugins]]\nuse = "hush"', name="hush-k9", top="draft = true", results=secret, report_md="Hush.")
    assert "do not publish" in project.build("--drafts").out
    own = {n: data for n, data in snapshot(project.site).items() if n.startswith("comparisons/hush-k9/")}
    assert len(own) == 9 and all(re.search(rb'DRAFT|"draft": true', data) for data in own.values())
    assert b"hush-k9" not in (project.site / "sitemap.xml").read_bytes()

    project.build()
    ok("archive", project.root, "--out", tmp_path / "a.zip")
    ok("export", project.root, "--format", "csv")
    for files in (snapshot(project.site), unpacked(tmp_path / "a.zip"), snapshot(project.root / "export")):
        assert files and [n for n, data in files.items() if re.search(rb"(?i)hush|77712", n.encode() + data)] == []
    assert not (project.site / "comparisons/hush-k9").exists()


def test_an_unfinished_draft_stops_only_check(project):
    assert "results.csv:2" in project.error(top="draft = true", results="lab,value,u\nAA,1,0\n")
    assert "Built 0 comparisons" in project.build("--strict").out


def test_an_archive_is_reproducible_and_rebuilds(project, tmp_path):
    project.add('[[plugins]]\nuse = "mine"', unused_txt="not an input")
    project.write(
        "plugins/mine.py", "from kcdb_site_gen.api import *\n@hookimpl\ndef adjust_inputs(inputs): return inputs"
    )
    ok("archive", project.root, "--out", tmp_path / "a.zip")
    moved = project.root.rename(tmp_path / "moved")
    ok("archive", moved, "--out", tmp_path / "b.zip")
    assert (tmp_path / "a.zip").read_bytes() == (tmp_path / "b.zip").read_bytes()
    assert {name for name in unpacked(tmp_path / "a.zip") if not name.startswith("site/")} == {
        "MANIFEST.sha256",
        "README.txt",
        "content/comparisons/k1/comparison.toml",
        "content/comparisons/k1/results.csv",
        "plugins/mine.py",
    }
    assert "as the manifest says" in ok("verify", tmp_path / "a.zip").out
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        archive.extractall(tmp_path / "again")
    ok("build", tmp_path / "again", "--out", tmp_path / "rebuilt")
    assert snapshot(tmp_path / "rebuilt") == snapshot(tmp_path / "again/site")


def test_verify_of_format_1(tmp_path):
    trap = f"open({str(tmp_path / 'ran')!r}, 'w')".encode()
    files = {"site/a.html": b"a", "site/b.html": b"b", "plugins/trap.py": trap}
    lines = "".join(f"{hashlib.sha256(data).hexdigest()}  {name}\n" for name, data in files.items())
    files["MANIFEST.sha256"] = f"# kcdb-site archive, format 1\n{lines}".encode()

    def packed(changes):
        with zipfile.ZipFile(tmp_path / "a.zip", "w") as archive:
            for name, data in (files | changes).items():
                if data is not None:
                    archive.writestr(name, data)
        return tmp_path / "a.zip"

    assert "all 3 files" in ok("verify", packed({})).out
    error = refused("verify", packed({"site/a.html": b"A", "site/b.html": None, "../c.html": b""}))
    assert all(line in error for line in ("changed: site/a.html", "missing: site/b.html", "added: ../c.html"))
    assert "missing: MANIFEST.sha256" in refused("verify", packed({"MANIFEST.sha256": None}))
    (tmp_path / "a.zip").write_bytes(packed({}).read_bytes()[:-30])
    assert "not a readable archive" in refused("verify", tmp_path / "a.zip")
    assert not (tmp_path / "ran").exists()
