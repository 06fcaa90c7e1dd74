"""The commands that compute nothing load no library for computing."""

import subprocess
import sys

import pytest
from helpers import ROOT

PROGRAM = """
import sys
from kcdb_site_gen.cli import main
try:
    main()
finally:
    print("loaded:", *sorted({name.partition(".")[0] for name in sys.modules}))
"""
SLOW = {"numpy", "scipy", "altair", "vl_convert", "jinja2", "openpyxl", "docx"}


def loaded_by(*arguments):
    done = subprocess.run(
        [sys.executable, "-c", PROGRAM, *arguments], capture_output=True, encoding="utf-8", check=True
    )
    return set(done.stdout.rpartition("loaded:")[2].split())


@pytest.mark.slow
@pytest.mark.parametrize(
    "arguments",
    [["--help"], ["--version"], ["build", "--help"], ["verify", str(ROOT / "tests/released/format-1/archive.zip")]],
    ids=lambda arguments: arguments[0],
)
def test_no_slow_library_is_loaded(arguments):
    loaded = loaded_by(*arguments)
    assert "typer" in loaded
    assert loaded & SLOW == set()
