"""Finding and running plugins, and each hook."""

import json
import os
import re
import subprocess
import sys

import pytest
from helpers import ROOT, Html, by_lab, evaluated, ok, refused, spawn

HEAD = "from dataclasses import replace\nfrom kcdb_site_gen.api import *\n"
USE = '[[plugins]]\nuse = "mine"\n'
LINK = '[[plugins]]\nuse = "sim_link"\ncomparison = "SIM.K1"\nresults = "r.csv"\nlinking_labs = ["AA"]\n'
SIM = (ROOT / "plugins/coomet_link.py").read_text(encoding="utf-8").replace("COOMET", "SIM")


def adjusting(expression):
    return f"{HEAD}@hookimpl\ndef adjust_inputs(inputs, context):\n    return {expression}\n"


def test_a_link_as_one_file(project):
    project.write("plugins/sim_link.py", SIM)
    assert by_lab(project.point(LINK, r_csv="lab,value,u\nEE,98,2\n"))["EE"]["group"] == "SIM.K1"
    assert not (project.root / "plugins/__pycache__").exists()


@pytest.mark.slow
def test_a_link_as_an_installed_package(project, tmp_path, monkeypatch):
    """It is found even by a program that was running before."""
    (packages := tmp_path / "packages").mkdir()
    os.utime(packages, (0, 0))
    monkeypatch.syspath_prepend(packages)
    assert "there is no such plugin" in project.error(LINK, r_csv="lab,value,u\nEE,98,2\n")
    (packages / "sim-2.5.dist-info").mkdir()
    (packages / "sim_package.py").write_text(SIM, encoding="utf-8")
    (packages / "sim-2.5.dist-info/METADATA").write_text("Metadata-Version: 2.1\nName: sim\nVersion: 2.5\n", "utf-8")
    (packages / "sim-2.5.dist-info/entry_points.txt").write_text("[kcdb_site_gen]\nsim_link = sim_package\n", "utf-8")
    assert project.build().err == ""
    assert "SIM.K1 is linked through AA" in project.page().text
    assert "Plugin sim_link sim 2.5" in project.page().text


def test_a_file_overrides_an_installed_plugin(project):
    project.write("plugins/ccri_link.py", adjusting("inputs.with_results(replace(r, value=7) for r in inputs.results)"))
    assert project.point('[[plugins]]\nuse = "ccri_link"')["reference"]["value"] == 7


@pytest.mark.slow
def test_plugins_run_only_where_named_and_in_the_order_written(project):
    for name, change in (("add", "+ 1"), ("double", "* 2")):
        code = adjusting(f"inputs.with_results(replace(r, value=r.value {change}) for r in inputs.results)")
        project.write(f"plugins/{name}.py", code)
    orders = [[], ["add", "double"], ["double", "add"]]
    found = [project.point("".join(f'[[plugins]]\nuse = "{n}"\n' for n in order)) for order in orders]
    assert [point["reference"]["value"] for point in found] == [100.5, 203, 202]
    project.build()
    assert ["AA", "K1", "x = 200.0, u = 1.0; in the reference value and shown"] in [r[:3] for r in project.page().rows]


@pytest.mark.parametrize(
    ("code", "settings", "message"),
    [
        (None, "", "there is no such plugin"),
        (adjusting("inputs").replace("adjust_inputs", "ajust_inputs"), "", 'did you mean "adjust_inputs"?'),
        (adjusting("inputs").replace("@hookimpl", ""), "", "needs the decorator @hookimpl"),
        (adjusting("inputs").replace("context", "contxt"), "", "contxt"),
        (adjusting("inputs"), "colour = 1", 'key "plugins[1].colour": unknown key'),
        (adjusting("1 / 0"), "", "ZeroDivisionError: division by zero (mine.py, line 5)"),
        (adjusting("exit(3)"), "", "SystemExit"),
        (adjusting("None"), "", "must return Inputs"),
        (adjusting("inputs.with_results([replace(inputs.results[0], u=float('nan'))])"), "", "positive u"),
        (adjusting("context.read_bytes('gone.txt')"), "", "there is no file content/comparisons/k1/gone.txt"),
        ("def broken(:", "", "SyntaxError"),
        ("import not_installed", "", "ModuleNotFoundError"),
        (
            adjusting("inputs") + "import pydantic\nclass S(pydantic.BaseModel):\n    scale: float = 1\n"
            "@hookimpl\ndef settings_model():\n    return S\n",
            "scael = 2",
            'did you mean "scale"?',
        ),
    ],
)
def test_errors_name_the_plugin_and_the_comparison(project, code, settings, message):
    if code:
        project.write("plugins/mine.py", code)
    lines = project.error(USE + settings).splitlines()
    assert any('plugin "mine" in K1' in line and message in line for line in lines), lines


def test_plugins_lists_settings(project):
    listed = ok("plugins", project.root).out
    assert "euromet_link, also euramet_link" in listed
    assert "linking_labs (required)" in listed and 'conversion (default "none")' in listed


REGISTERING = f"""{HEAD}
from decimal import Decimal
import numpy as np

def geometric(sample, settings):
    value = float(np.exp(np.log(sample.contributors[0]).mean()))
    return Estimate(value=value, u=0.5, u_D=sample.u, statement="The geometric mean.")

def read(source):
    words = source.data.decode().split()
    return Imported([Row(lab=w[0], value=Decimal(w[1:]), u=Decimal(1)) for w in words], {{"unit": "kg"}})

@hookimpl
def register_estimators():
    return [Estimator(name="geometric", title="Geometric mean", fit=geometric)]

@hookimpl
def register_readers():
    return [Reader((".odd",), read)]

@hookimpl
def register_exports():
    return [Export("note", lambda document: {{"note.txt": document.data()["points"][0]["reference"]["value_text"]}})]

@hookimpl
def register_pages():
    return [Page("ids", "All ids", lambda comparisons: " ".join(f"**{{c.id}}**" for c in comparisons))]

@hookimpl
def explain_method(method):
    return "weighing" if method == "W1" else None

@hookimpl
def aliases():
    return ["ours"]

@hookimpl
def adjust_inputs(inputs):
    return inputs.with_results(replace(r, method="W1") for r in inputs.results)
"""


@pytest.mark.slow
def test_every_other_hook(project):
    project.write("plugins/mine.py", REGISTERING)
    folder = project.add('[[plugins]]\nuse = "ours"', estimator="geometric", results=None, results_odd="A2 B8")
    assert evaluated(folder)["points"][0]["reference"]["value"] == pytest.approx(4000)
    project.build("--strict")
    assert "The geometric mean." in project.page().text
    assert (project.site / "comparisons/k1/note.txt").read_text(encoding="utf-8") == "4000.00"
    assert "<strong>K1</strong>" in (project.site / "pages/ids.html").read_text(encoding="utf-8")
    assert "All ids" in Html((project.site / "index.html").read_text(encoding="utf-8")).text
    assert ["W1", "weighing"] in project.page("report.html").rows


@pytest.mark.slow
@pytest.mark.parametrize("fault", ["np.exp(", "source.data.decode(", "document.data(", '" ".join('])
def test_a_registered_function_that_fails_is_named(project, fault):
    project.write("plugins/mine.py", REGISTERING.replace(fault, "missing("))
    project.add(estimator="geometric", results=None, results_odd="A2 B8")
    assert """plugin "mine": NameError: name 'missing' is not defined (mine.py""" in refused("build", project.root)


def test_a_page_with_its_arguments_swapped(project):
    project.write("plugins/mine.py", f"{HEAD}@hookimpl\ndef register_pages():\n    return [Page(str, 'a', 'A')]")
    assert 'plugin "mine": the name, title or suffixes of its Page must be text' in project.error()


@pytest.mark.slow
def test_new_plugin_is_short_and_passes_its_own_test(project):
    ok("new", "plugin", "apmp_link", "--project", project.root)
    assert len((project.root / "plugins/apmp_link.py").read_text(encoding="utf-8").splitlines()) <= 30
    command, alone = [sys.executable, "-m", "pytest", "-q"], os.environ | {"PYTEST_DISABLE_PLUGIN_AUTOLOAD": "1"}
    done = subprocess.run(command, cwd=project.root, env=alone, capture_output=True, text=True)
    assert "1 passed" in done.stdout
    assert "already has" in refused("new", "plugin", "apmp_link", "--project", project.root, status=2)
    refused("new", "plugin", "../evil", "--project", project.root, status=2)


SHIFTING = f"""{HEAD}
class Shift(Settings):
    by: float = 0

@hookimpl
def settings_model():
    return Shift

@hookimpl
def adjust_inputs(PARAMETERS):
    return inputs.with_results(replace(r, value=r.value + BY) for r in inputs.results)
"""


@pytest.mark.parametrize(
    ("parameters", "by"),
    [
        ("inputs, context, settings=None", "settings.by"),
        ("inputs=None, own=2, settings=None, /", "settings.by * own / 2"),
        ("inputs, *, settings, context=None", "settings.by * bool(context)"),
        ("inputs, **others", "others['settings'].by"),
    ],
)
def test_a_hook_gets_its_arguments_however_it_declares_them(project, parameters, by):
    project.write("plugins/mine.py", SHIFTING.replace("PARAMETERS", parameters).replace("BY", by))
    assert project.point(USE + "by = 10.0")["reference"]["value"] == 110.5


def test_settings_that_cannot_reach_the_hook_are_not_ignored_in_silence(project):
    project.write("plugins/mine.py", SHIFTING.replace("PARAMETERS", "inputs, setings=None").replace("BY", "0"))
    project.add(USE + "by = 10.0")
    assert 'has no argument "settings", so it ignores by' in refused("check", project.root, "--strict")


def test_what_a_plugin_prints_goes_to_standard_error(project):
    project.write("plugins/mine.py", adjusting("print('adjusting') or inputs") + "print('loading')")
    outcome = ok("evaluate", project.add(USE), "--format", "json")
    assert json.loads(outcome.out)["id"] == "K1" and "loading\nadjusting\n" in outcome.err


@pytest.mark.slow
def test_an_estimator_that_takes_the_place_of_ours_is_named_as_the_plugins(project):
    code = REGISTERING.replace('"geometric", title="Geometric mean"', '"weighted-mean", title="Weighted mean"')
    project.write("plugins/mine.py", code)
    folder, other = project.add(estimator="weighted-mean"), project.add(name="k2")
    assert [evaluated(f)["points"][0]["reference"]["plugin"] for f in (folder, other)] == ["mine", None]
    for printed in (ok("evaluate", folder), ok("plugins", project.root)):
        assert "weighted-mean (plugin mine)" in printed.out
    project.build("--strict")
    assert "Weighted mean (plugin mine) of" in project.page().text
    assert "is that of the plugin mine, not of kcdb-site" in project.page().text
    for comparison in ("k1", "k2"):
        titles = [row[0] for row in project.page("diagnostics.html", comparison).rows]
        (title,) = (title for title in titles if re.match(r"Weighted mean($| \()", title))
        assert "(plugin mine)" in title


@pytest.mark.slow
def test_a_program_that_a_plugin_starts_does_not_corrupt_the_json(project):
    code = adjusting("subprocess.run([sys.executable, '-c', 'print(1234)']) and inputs")
    project.write("plugins/mine.py", f"import subprocess, sys\nprint(5678, file=sys.__stdout__)\n{code}")
    out, err = spawn("evaluate", project.add(USE), "--format", "json").communicate()
    assert json.loads(out)["id"] == "K1" and {"1234", "5678"} <= set(err.split())
