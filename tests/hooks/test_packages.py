"""A folder in plugins/ is a package, or a comparison that names it is told why not."""

import sys
import zipfile

import pytest
from helpers import evaluated, ok

USE = '[[plugins]]\nuse = "mine"\n'
HOOKS = """from dataclasses import replace
from kcdb_site_gen.api import hookimpl

@hookimpl
def adjust_inputs(inputs):
    from .data.steps import STEP
    return inputs.with_results(replace(r, value=r.value + STEP) for r in inputs.results)
"""


@pytest.fixture
def package(project):
    project.write("plugins/mine/__init__.py", "from .hooks import adjust_inputs")
    project.write("plugins/mine/hooks.py", HOOKS)
    project.write("plugins/mine/data/steps.py", "STEP = 1")
    return project


def value(project):
    return project.point(USE)["reference"]["value"]


def test_a_package_is_loaded_afresh_and_leaves_no_bytecode(package):
    assert value(package) == 101.5
    package.write("plugins/mine/data/steps.py", "STEP = 2")
    assert value(package) == 102.5
    assert not list(package.root.rglob("__pycache__"))
    assert "mine (plugins/mine)" in ok("plugins", package.root).out


@pytest.mark.slow
def test_a_package_is_watched_by_the_cache_and_packed(package, tmp_path):
    package.add(USE)
    package.build()
    package.write("plugins/mine/data/steps.py", "STEP = 2")
    package.build()
    assert "102.50" in package.page().text
    ok("archive", package.root, "--out", tmp_path / "a.zip")
    with zipfile.ZipFile(tmp_path / "a.zip") as archive:
        archive.extractall(tmp_path / "again")
    assert evaluated(tmp_path / "again/content/comparisons/k1")["points"][0]["reference"]["value"] == 102.5


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({"mine/hooks.py": HOOKS}, "plugins/mine is passed over: a folder needs an __init__.py"),
        ({"mine/__init__.py": "x = 1"}, "none of its modules has a hook"),
        ({"mine/__init__.py": "", "mine/hooks.py": HOOKS}, "its __init__.py must import the hook"),
        ({"mine/__init__.py": "from .hooks import *", "mine/hooks.py": HOOKS + "1 / 0"}, "(hooks.py, line 8)"),
        ({"mine.txt": HOOKS}, 'plugins/mine.txt is passed over: its name does not end in ".py"'),
    ],
)
def test_naming_what_is_no_plugin_says_why(project, files, message):
    for name, text in files.items():
        project.write(f"plugins/{name}", text)
    assert message in project.error(USE)


def test_a_package_that_a_file_imports_is_not_loaded_twice(project, monkeypatch):
    monkeypatch.setattr(sys, "path", list(sys.path))
    project.write("plugins/a_library/__init__.py", "from a_library.hooks import adjust_inputs")
    project.write("plugins/a_library/hooks.py", HOOKS.replace("from .data.steps import STEP", "STEP = 3"))
    shim = "import os, sys\nsys.path.append(os.path.dirname(__file__))\nfrom a_library import adjust_inputs"
    project.write("plugins/mine.py", shim)
    assert value(project) == 103.5
    assert "plugins/a_library is passed over: it belongs to plugins/mine.py" in ok("plugins", project.root).out
