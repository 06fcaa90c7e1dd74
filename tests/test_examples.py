"""The examples evaluate without a warning, and say that they are made up or whose they are."""

import pytest
from helpers import ROOT, ok


@pytest.mark.parametrize("example", sorted(path.name for path in (ROOT / "examples").iterdir()))
def test_an_example(example):
    assert ok("check", ROOT / "examples" / example, "--strict").err == ""
    for path in (ROOT / "examples" / example).rglob("report.md"):
        assert any(words in path.read_text(encoding="utf-8") for words in ("made up", "Metrologia", "NIST"))
