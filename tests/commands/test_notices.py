"""A notice is printed like a warning, but never fails a strict run."""

import pytest
from helpers import ok, refused

from kcdb_site_gen import api

READER = """
from decimal import Decimal
from kcdb_site_gen.api import Imported, Reader, Row, hookimpl

def read(source):
    for level in source.data.decode().split():
        getattr(source, level)(f"a made-up {level}", level)
    return Imported([Row(lab=lab, value=Decimal(x), u=Decimal(1)) for lab, x in (("AA", 1), ("BB", 2))])

@hookimpl
def register_readers():
    return [Reader((".levels",), read)]
"""


def comparison(project, levels, more=""):
    project.write("plugins/levels.py", READER)
    project.write("content/comparisons/k1/results.levels", levels)
    config = f'format = 1\nid = "K1"\nmeasurand = ""\nunit = ""\n[reference]\nestimator = "mean"\n{more}'
    return project.write("content/comparisons/k1/comparison.toml", config).parent


def test_a_notice_is_printed_and_counted_but_passes_strict(project):
    folder = comparison(project, "notice")
    checked = ok("check", project.root, "--strict")
    assert "results.levels: notice: a made-up notice" in checked.err
    assert "no errors, 0 warnings, 1 notice." in checked.out
    data = api.evaluate(folder)
    assert (len(data["warnings"]), len(data["notices"])) == (0, 1)


def test_beside_a_warning_it_is_listed_once_and_is_no_error(project):
    comparison(project, "warn notice")
    lines = refused("check", project.root, "--strict").splitlines()
    assert [line.split(": ", 1)[-1].partition(" [")[0] for line in lines] == [
        "notice: a made-up notice",
        "a made-up warn",
        "1 error.",
    ]


def test_it_can_be_acknowledged(project):
    comparison(project, "notice", '[acknowledged]\nnotice = "We looked."')
    assert ok("check", project.root, "--strict").err == ""


@pytest.mark.slow
def test_a_build_from_the_cache_prints_it_again(project):
    comparison(project, "notice")
    for _ in range(2):
        assert "notice: a made-up notice" in ok("build", project.root, "--strict").err
