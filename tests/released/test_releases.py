"""What each release made still holds.

Each folder was made with its commit alone: archive.zip with `archive`, evaluate.csv with `evaluate --format csv`, and
interface.txt from its commands and API. format-1/ is of commit 3f65a89. Never edit these folders.
"""

import csv
import io
import json
import re
import shutil
import zipfile
from collections import Counter
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path

import pytest
import typer.main
from helpers import ok, snapshot

from kcdb_site_gen import __version__, api, cli
from kcdb_site_gen.model.names import slug

SOURCES = ("content", "plugins", "theme")
# Its reference value drifts, and ce28ac2 gave the value for another moment than the printed day. That moved the
# reference value and the corrected results together, and changed no degree of equivalence.
CORRECTED = "made-up-em-k3"
CORRECTED_KEYS = ("value", "u", "value_text", "u_text", "x_R", "u_R")


@dataclass(frozen=True)
class Release:
    name: str
    version: str
    printed: str
    """The comparison that evaluate.csv is of."""

    @property
    def folder(self):
        return Path(__file__).parent / self.name

    @cached_property
    def packed(self):
        with zipfile.ZipFile(self.folder / "archive.zip") as archive:
            return {name: archive.read(name) for name in archive.namelist()}

    @cached_property
    def site(self):
        return {name.removeprefix("site/"): data for name, data in self.packed.items() if name.startswith("site/")}

    def pairs(self, today, pattern):
        """Each released file whose name matches, with today's."""
        names = [name for name in self.site if re.search(pattern, name)]
        assert names
        return [(name, self.site[name].decode(), today[name].decode()) for name in names]


RELEASES = [Release("format-1", "1.0.0", "k1"), Release("ce28ac2", "1.0.0", "wide")]


@pytest.fixture(scope="module", params=RELEASES, ids=lambda release: release.name)
def release(request):
    return request.param


@pytest.fixture(scope="module")
def site(release, once):
    def make(root):
        for folder in SOURCES:
            if (release.folder / folder).is_dir():
                shutil.copytree(release.folder / folder, root / folder)
        ok("build", root, "--strict")

    return snapshot(once(f"released-{release.name}", make) / "site")


def assert_kept(old, new, where):
    """A table may have gained keys. Nothing else may differ."""
    if isinstance(old, dict):
        assert old.keys() <= new.keys(), where
        for key in old:
            if CORRECTED in where and key in CORRECTED_KEYS:
                assert float(new[key]) == pytest.approx(float(old[key]), rel=0.005), where
            else:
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


def test_the_version_is_that_of_no_earlier_release(release):
    assert f"kcdb-site {release.version}" in release.site["index.html"].decode()
    assert __version__ != release.version


def test_the_archive_verifies_and_holds_the_stored_project(release):
    assert f"all {len(release.packed) - 1} files" in ok("verify", release.folder / "archive.zip").out
    stored = {name: data for name, data in snapshot(release.folder).items() if name.startswith(SOURCES)}
    assert stored == {name: data for name, data in release.packed.items() if name.startswith(SOURCES)}


def test_every_command_flag_and_public_name(release):
    def lines(command, path):
        yield path
        yield from (f"{path} {option}" for parameter in command.params for option in parameter.opts)
        for name, inner in getattr(command, "commands", {}).items():
            yield from lines(inner, f"{path} {name}")

    today = {*lines(typer.main.get_command(cli.app), "kcdb-site"), *(f"api {name}" for name in vars(api))}
    assert set((release.folder / "interface.txt").read_text(encoding="utf-8").splitlines()) - today == set()


def test_every_address_and_anchor(release, site):
    assert {name for name in release.site if not name.startswith("assets/")} - site.keys() == set()
    anchors = re.compile(r'<(?:h\d|td|main)\b[^>]*? id="([^"]*)"')
    for name, old, new in release.pairs(site, r"\.html$"):
        assert set(anchors.findall(old)) <= set(re.findall(r' id="([^"]*)"', new)), name


def test_every_json_key_and_csv_column_with_its_figures(release, site):
    for name, old, new in release.pairs(site, r"^comparisons/.*(?<!\.vl)\.json$"):
        assert_kept(json.loads(old), json.loads(new), name)
    for name, old, new in release.pairs(site, r"\.csv$"):
        assert_columns_kept(old, new, name)


def test_what_a_script_gets(release, monkeypatch):
    monkeypatch.chdir(release.folder)
    printed = ok("evaluate", f"content/comparisons/{release.printed}", "--format", "csv").out
    assert_columns_kept((release.folder / "evaluate.csv").read_text(encoding="utf-8"), printed, "evaluate")
    stored = [
        json.loads(data) for name, data in release.site.items() if re.fullmatch(r"comparisons/.*/data.json", name)
    ]
    by_id = {data["id"]: data for data in stored}
    for folder in Path("content/comparisons").iterdir():
        data = api.evaluate(folder)
        assert_kept(by_id[data["id"]] | {"warnings": []}, data, slug(data["id"]))


def test_every_figure_of_a_page_and_all_that_the_plugins_and_theme_told(release, site):
    shown = re.compile(r'(?<=>)−?\d+(?:\.\d+)?(?=</td>)|Told [^<"]*|<meta name="theme"[^>]*>|title="a made-up method"')
    for name, old, new in release.pairs(site, r"\.html$"):
        missing = Counter(shown.findall(old)) - Counter(shown.findall(new))
        if CORRECTED in name:
            missing = [text for text in missing if text.startswith("Told")]
        assert not missing, name
    for name, old in release.site.items():
        if name.endswith(("brief.txt", "extra.css")):
            assert site[name] == old, name
        if name.endswith("graph.svg"):
            assert (b"#123456" in site[name]) == (b"#123456" in old), name
