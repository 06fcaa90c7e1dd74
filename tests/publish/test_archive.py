"""Drafts and archives."""

import hashlib
import re
import zipfile

import pytest
from helpers import ok, refused, snapshot


def unpacked(path):
    with zipfile.ZipFile(path) as archive:
        return {name: archive.read(name) for name in archive.namelist()}


@pytest.mark.slow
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
    assert len(own) == 10 and all(re.search(rb'DRAFT|"draft": true', data) for data in own.values())
    assert b"hush-k9" not in (project.site / "sitemap.xml").read_bytes()

    project.build()
    ok("archive", project.root, "--out", tmp_path / "a.zip")
    ok("export", project.root, "--format", "csv")
    for files in (snapshot(project.site), unpacked(tmp_path / "a.zip"), snapshot(project.root / "export")):
        assert files and [n for n, data in files.items() if re.search(rb"(?i)hush|77712", n.encode() + data)] == []
    assert not (project.site / "comparisons/hush-k9").exists()


@pytest.mark.slow
def test_an_unfinished_draft_stops_only_check(project):
    assert "results.csv:2" in project.error(top="draft = true", results="lab,value,u\nAA,1,0\n")
    assert "Built 0 comparisons" in project.build("--strict").out


@pytest.mark.slow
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


@pytest.mark.slow
def test_the_template_for_word_is_packed_but_is_not_on_the_site(project):
    project.add(), project.write("templates/report.docx", b"PK made up")
    ok("archive", project.root, "--out", project.root / "a.zip")
    with zipfile.ZipFile(project.root / "a.zip") as archive:
        assert [name for name in archive.namelist() if name.endswith(".docx")] == ["templates/report.docx"]
