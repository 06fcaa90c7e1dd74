"""The Vega bundle is made once for each user and version, and no state of the cache folder stops a build."""

import sys
from concurrent.futures import ThreadPoolExecutor
from threading import Barrier

import pytest
import vl_convert

from kcdb_site_gen.pipeline import vega
from kcdb_site_gen.publish.user_cache import kept


@pytest.fixture
def bundled(monkeypatch, tmp_path):
    """A list that grows each time Vega is bundled, with an empty cache."""
    calls = []
    monkeypatch.setenv("KCDB_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.setattr(vl_convert, "javascript_bundle", lambda exports: calls.append(exports) or "let µ = 1;")
    return calls


def test_it_is_bundled_once_for_each_version(bundled, monkeypatch):
    assert vega.script() == vega.script() and "let µ = 1;" in vega.script()
    assert len(bundled) == 1
    monkeypatch.setattr(vega, "version", lambda package: "1.99")
    vega.script()
    assert len(bundled) == 2


@pytest.mark.parametrize("damage", [lambda data: b"", lambda data: data[:-2], lambda data: b"\xff" + data])
def test_a_damaged_bundle_is_made_again(bundled, tmp_path, damage):
    whole = vega.script()
    (path,) = (tmp_path / "cache").iterdir()
    path.write_bytes(damage(path.read_bytes()))
    assert vega.script() == vega.script() == whole
    assert len(bundled) == 2


def test_a_folder_that_cannot_be_written_costs_only_time(bundled, tmp_path):
    (tmp_path / "cache").write_bytes(b"a file in its place")
    assert vega.script() == vega.script()
    assert len(bundled) == 2


def test_two_at_once_leave_one_whole_file(bundled, tmp_path):
    both, text = Barrier(2), "x" * 1_000_000

    def make():
        both.wait(30)
        return text

    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(kept, ["name"] * 2, ["key"] * 2, [make] * 2)) == [text] * 2
    assert [path.name for path in (tmp_path / "cache").iterdir()] == ["name"]
    assert kept("name", "key", lambda: "made again") == text
    assert kept("name", "ke", lambda: "made again") == "made again"


@pytest.mark.skipif(sys.platform != "linux", reason="other systems have their own rule")
def test_the_default_is_the_users_cache_folder(bundled, monkeypatch, tmp_path):
    monkeypatch.delenv("KCDB_CACHE_DIR")
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    vega.script()
    assert len(list(tmp_path.glob("kcdb-site/vega-*"))) == 1
