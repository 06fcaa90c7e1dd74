"""What commit 3f65a89 released still holds.

That commit made all of format-1/: the link with `new plugin`, archive.zip with `archive`, evaluate.csv with
`evaluate content/comparisons/k1 --format csv`, and interface.txt from its commands and API. Never edit the folder.
"""

import csv
import io
import json
import re
import shutil
import zipfile
from collections import Counter
from pathlib import Path

import pytest
import typer.main
from helpers import ok, snapshot

from kcdb_site_gen import api, cli

STORED = Path(__file__).parent / "format-1"
SOURCES = ("content", "plugins", "theme")
with zipfile.ZipFile(STORED / "archive.zip") as archive:
    PACKED = {name: archive.read(name) for name in archive.namelist()}
RELEASED = {name.removeprefix("site/"): data for name, data in PACKED.items() if name.startswith("site/")}


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    root = tmp_path_factory.mktemp("released")
    for folder in SOURCES:
        shutil.copytree(STORED / folder, root / folder)
    ok("build", root, "--strict")
    return snapshot(root / "site")


def pairs(site, pattern):
    """Each released file whose name matches, with today's."""
    found = [(name, data.decode(), site[name].decode()) for name, data in RELEASED.items() if re.search(pattern, name)]
    assert found
    return found


def assert_kept(old, new, where):
    """A table may have gained keys. Nothing else may differ."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), where
        for key in old:
            assert_kept(old[key], new[key], f"{where}.{key}")
    elif isinstance(old, list):
        assert len(old) == len(new), where
        for number, items in enumerate(zip(old, new, strict=True)):
            assert_kept(*items, f"{where}[{number}]")
    else:
        assert new == (pytest.approx(old, rel=1e-9) if isinstance(old, float) else old), where


def assert_columns_kept(old, new, where):
    def rows(text):
        def cell(name, text):
            return float(text) if re.fullmatch(r"-?\d+\.\d+(e-?\d+)?", text) and "_text" not in name else text

        return [{name: cell(name, text) for name, text in row.items()} for row in csv.DictReader(io.StringIO(text))]

    assert new.startswith(old.partition("\n")[0]), where
    assert_kept(rows(old), rows(new), where)


def test_the_archive_verifies_and_holds_the_stored_project():
    assert f"all {len(PACKED) - 1} files" in ok("verify", STORED / "archive.zip").out
    stored = {name: data for name, data in snapshot(STORED).items() if name.startswith(SOURCES)}
    assert stored == {name: data for name, data in PACKED.items() if name.startswith(SOURCES)}


def test_every_command_flag_and_public_name():
    def lines(command, path):
        yield path
        yield from (f"{path} {option}" for parameter in command.params for option in parameter.opts)
        for name, inner in getattr(command, "commands", {}).items():
            yield from lines(inner, f"{path} {name}")

    today = {*lines(typer.main.get_command(cli.app), "kcdb-site"), *(f"api {name}" for name in vars(api))}
    assert set((STORED / "interface.txt").read_text(encoding="utf-8").splitlines()) - today == set()


def test_every_address_and_anchor(site):
    assert {name for name in RELEASED if not name.startswith("assets/")} - site.keys() == set()
    anchors = re.compile(r'<(?:h\d|td|main)\b[^>]*? id="([^"]*)"')
    for name, old, new in pairs(site, r"\.html$"):
        assert set(anchors.findall(old)) <= set(anchors.findall(new)), name


def test_every_json_key_and_csv_column_with_its_figures(site, monkeypatch):
    for name, old, new in pairs(site, r"^comparisons/.*\.json$"):
        assert_kept(json.loads(old), json.loads(new), name)
    for name, old, new in pairs(site, r"\.csv$"):
        assert_columns_kept(old, new, name)
    monkeypatch.chdir(STORED)
    printed = ok("evaluate", "content/comparisons/k1", "--format", "csv").out
    assert_columns_kept((STORED / "evaluate.csv").read_text(encoding="utf-8"), printed, "evaluate")
    data = json.loads(RELEASED["comparisons/made-up-k2/data.json"])
    assert_kept(data | {"warnings": []}, api.evaluate("content/comparisons/k2"), "api.evaluate")


def test_every_figure_of_a_page_and_all_that_the_plugin_and_theme_told(site):
    shown = re.compile(r'(?<=>)−?\d+(?:\.\d+)?(?=</td>)|Told [^<]*|<meta name="theme"[^>]*>|title="a made-up method"')
    for name, old, new in pairs(site, r"\.html$"):
        assert Counter(shown.findall(old)) - Counter(shown.findall(new)) == Counter(), name
    for name, old, new in pairs(site, r"brief\.txt$|extra\.css$"):
        assert new == old, name
