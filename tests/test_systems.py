"""What differs on Windows and macOS, imitated on any system."""

import json
import os
import shutil
import subprocess
import sys
import tomllib
from pathlib import Path

import pytest
import yaml
from helpers import RESULTS, ROOT, ok, refused, snapshot
from workbooks import xlsx

from kcdb_site_gen.model.names import fits_windows, slug
from kcdb_site_gen.publish import output


@pytest.fixture
def hold(monkeypatch):
    """hold(path) makes it fail to be replaced or removed, as an open file does on Windows: always, or a few times."""
    monkeypatch.setattr(output, "_PAUSES", [0] * len(output._PAUSES))
    held, replace, unlink = {}, Path.replace, Path.unlink

    def check(target, *names):
        if held.get(target, 0) > 0:
            held[target] -= 1
            raise PermissionError(13, "Access is denied.", *names)

    monkeypatch.setattr(Path, "replace", lambda a, b: check(b, str(a), None, str(b)) or replace(a, b))
    monkeypatch.setattr(Path, "unlink", lambda path, **more: check(path, str(path)) or unlink(path, **more))
    return lambda path, times=100: held.update({path.resolve(): times})


@pytest.mark.slow
@pytest.mark.parametrize("name", ["comparisons/k1/degrees.csv", "laboratories/dd.html"])
def test_a_file_of_the_site_that_is_open(project, hold, name):
    project.add()
    project.build()
    before = snapshot(project.site)
    project.add(results=RESULTS.replace("DD", "EE"))
    hold(project.site / name)
    assert f"{Path(name)}: Access is denied; if it is open in Excel" in refused("build", project.root)
    assert snapshot(project.site) == before
    hold(project.site / name, 2)
    project.build()
    assert snapshot(project.site).get(name) != before[name]


@pytest.mark.slow
def test_an_export_that_is_open(project, hold):
    project.add()
    path = project.write("export/k1/degrees.csv", "old")
    hold(path)
    assert "degrees.csv: Access is denied; if it is open" in refused("export", project.root, "--format", "csv")
    assert snapshot(path.parent) == {"degrees.csv": b"old"}


@pytest.mark.slow
def test_the_lock_files_of_spreadsheets_are_passed_over(project, tmp_path):
    project.add(results=None, results_xlsx=xlsx({"A": [["lab", "value", "u"], ["AA", 1, 1], ["BB", 2, 1]]}))
    ok("archive", project.root, "--out", tmp_path / "before.zip")
    for folder in ("content/comparisons/k1", "content/comparisons", "content/pages", "theme", "plugins"):
        for name in ("~$results.xlsx", ".~lock.results.xlsx#", ".DS_Store"):
            project.write(f"{folder}/{name}", b"\x05Pilot")
    ok("archive", project.root, "--out", tmp_path / "after.zip", "--strict")
    assert (tmp_path / "after.zip").read_bytes() == (tmp_path / "before.zip").read_bytes()


@pytest.mark.slow
def test_a_pipe_in_cp1252(project):
    folder = project.add(unit="µΩ", results=RESULTS.replace("AA", "ČMI"))
    command = [sys.executable, "-m", "kcdb_site_gen", "evaluate", folder, "--format", "json"]
    legacy = os.environ | {"PYTHONIOENCODING": "cp1252", "PYTHONUTF8": "0"}
    printed = subprocess.run(command, capture_output=True, env=legacy, check=True).stdout
    assert json.loads(printed.decode())["unit"] == "µΩ" and b"\r" not in printed
    project.add(results=RESULTS.replace("100", "Ω"))
    assert 'found "Ω"' in subprocess.run(command, capture_output=True, env=legacy).stderr.decode()


@pytest.mark.parametrize("name", ["CON", "nul", "Com1", "LPT²", "aux.", "x" * 300, "长" * 60, "?"])
def test_every_slug_is_a_name_on_windows(name):
    assert fits_windows(slug(name) + ".html") and len(slug(name).encode()) <= 120
    assert not fits_windows(f"a/{name}") or len(name) > 50


@pytest.mark.slow
def test_reserved_and_long_names_in_a_site(project):
    long = "Laboratory " + "x" * 180
    project.add(name="k1", results=f"point,lab,value,u\nPRN,AUX,1,1\nPRN,{long},2,1\nnul,AUX,1,1\nnul,{long},2,1\n")
    project.write("content/pages/con_.md", "# Con")
    project.build("--strict")
    assert all(fits_windows(name) and len(name) < 100 for name in snapshot(project.site))
    assert "for a device" in refused("new", "plugin", "aux", "--project", project.root, status=2)


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="other systems cannot have these files")
def test_an_archive_warns_of_names_that_windows_cannot_unpack(project, tmp_path):
    project.add(top='results = "results.csv"', report_md="![A](aux.png)", aux_png="-", Results_csv=RESULTS)
    project.add(name="k2.", top='results = "../k1/Results.csv"')
    warnings = ok("archive", project.root, "--out", tmp_path / "a.zip").err
    for message in ("k1/aux.png: warning: Windows cannot", "k2./comparison.toml: warning", "unpack this file over"):
        assert message in warnings


@pytest.mark.slow
def test_a_path_that_is_too_long_for_windows(project, monkeypatch):
    project.add()
    mkdir = Path.mkdir

    def short(path, *args, **kwargs):
        if len(str(path)) > 247:
            raise FileNotFoundError(2, "The filename or extension is too long", str(path))
        mkdir(path, *args, **kwargs)

    monkeypatch.setattr(Path, "mkdir", short)
    monkeypatch.setattr("platform.system", lambda: "Windows")
    project.add(name="k" * 110)
    out = project.root.resolve() / ("d" * (180 - len(str(project.root.resolve()))))
    assert "use a folder with a shorter one" in refused("build", project.root, "--out", out)
    assert not out.exists()


def test_a_settings_file_that_notepad_has_renamed(project):
    path = project.add() / "comparison.toml"
    path.rename(path.with_name("comparison.toml.txt"))
    assert "rename comparison.toml.txt" in refused("check", project.root)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("git"), reason="git is not installed")
def test_git_as_on_windows_changes_no_byte_of_a_project(tmp_path):
    def git(*arguments):
        settings = ["core.autocrlf=true", "user.name=Test", "user.email=test@example.org", "commit.gpgsign=false"]
        own = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
        command = ["git", *(part for setting in settings for part in ("-c", setting)), *arguments]
        subprocess.run(command, cwd=tmp_path / "a", env=own, check=True, capture_output=True)

    assert "A public repository shows drafts to everyone" in ok("init", tmp_path / "a").err
    (tmp_path / "a/content/excel.csv").write_bytes(RESULTS.replace("\n", "\r\n").encode())
    git("init"), git("add", "."), git("commit", "-m", "Start"), git("clone", ".", "../windows")
    git("-c", "core.autocrlf=false", "clone", ".", "../linux")
    for clone in ("windows", "linux"):
        assert snapshot(tmp_path / clone / "content") == snapshot(tmp_path / "a/content")


def test_init_keeps_an_existing_gitattributes(tmp_path):
    (tmp_path / ".gitattributes").write_bytes(b"mine")
    assert 'Add the line "* -text"' in ok("init", tmp_path).err
    assert (tmp_path / ".gitattributes").read_bytes() == b"mine"


def test_the_workflow_tests_three_systems_from_the_oldest_python():
    matrix = yaml.safe_load((ROOT / ".github/workflows/tests.yml").read_bytes())["jobs"]["tests"]["strategy"]["matrix"]
    allowed = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]["requires-python"]
    assert {name.partition("-")[0] for name in matrix["os"]} == {"ubuntu", "windows", "macos"}
    assert matrix["python"] == [allowed.removeprefix(">="), "3.x"]
