"""The manual's examples run, and it misses no command, hook or setting."""

import doctest
import re
import shlex

import pytest
import typer.main
from helpers import ROOT, Project, by_lab, evaluated, ok
from kcdb_site_gen_plugins.custom_correlations import CorrelationSettings

from kcdb_site_gen import api, cli
from kcdb_site_gen.core.estimators import ESTIMATORS
from kcdb_site_gen.hooks import specs
from kcdb_site_gen.model import artefact_settings, config, display, site, table


def page(name):
    return (ROOT / "docs" / name).read_text(encoding="utf-8")


MANUAL = "".join(page(path.name) for path in (ROOT / "docs").glob("*.md"))


def blocks(text, language):
    return re.findall(rf"```{language}\n(.*?)```", text, re.DOTALL)


def test_the_tutorial(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    tutorial = page("plugins.md").split("## Tutorial")[1].split("\n## ")[0]
    for before, language, code in re.findall(r"(.*?)```(\w+)\n(.*?)```", tutorial, re.DOTALL):
        if language == "sh":
            for line in code.splitlines():
                ok(*shlex.split(line)[1:])
        else:
            with (tmp_path / re.findall(r"`(ours/[^`]+)`", before)[-1]).open("a", encoding="utf-8") as file:
                file.write(code)
    found = by_lab(evaluated("ours/content/comparisons/example-k1")["points"][0])
    assert (found["LAB-F"]["value"], found["LAB-G"]["value"]) == (431, 395)
    graph = (tmp_path / "ours/site/comparisons/example-k1/graph.svg").read_text(encoding="utf-8")
    assert ">LAB-G<" in graph and ">APMP.EXAMPLE-K1<" in graph


def test_the_example_plugins_and_theme(project):
    for name, code in zip(("transport", "corrections", "more"), blocks(page("plugins.md"), "python"), strict=True):
        project.write(f"plugins/{name}.py", code)
    project.write("theme/base.html", blocks(page("publishing.md"), "jinja")[0])
    results = "lab,value,u\nAA,0,9\nBB,7,16\n"
    point = project.point('[[plugins]]\nuse = "transport"\nu = 12', results=results, estimator="inverse-u")
    assert point["reference"]["value"] == pytest.approx(3)  # u becomes 15 and 20
    project.build("--strict")
    assert "K1: 2 laboratories" in (project.site / "pages/totals.html").read_text(encoding="utf-8")
    assert "Our institute." in project.page().text


def test_the_example_of_a_column(project):
    project.write("plugins/corrections.py", blocks(page("plugins.md"), "python")[1])
    point = project.point('[[plugins]]\nuse = "corrections"', results=blocks(page("plugins.md"), "csv")[-1])
    assert [degree["value"] for degree in point["degrees"]] == pytest.approx([10.009, 10.008])
    assert [result["extra"] for result in point["results"]] == [{"correction": -0.003}, {"correction": None}]


def test_the_example_content(tmp_path):
    project = Project(tmp_path)
    project.write("content/comparisons/a/results.csv", (ROOT / "content/comparisons/co-56/results.csv").read_bytes())
    first, exclusion, release = blocks(page("content.md"), "toml")
    for more, contributors, figures in (
        (exclusion, 3, 0),
        (release, 4, 6),
        (blocks(page("plugins.md"), "toml")[0], 4, 0),
    ):
        point = evaluated(project.write("content/comparisons/a/comparison.toml", first + more))["points"][0]
        assert sum(d["in_reference"] for d in point["degrees"]) == contributors
        assert [f["verdict"] for f in point["audit"]] == ["exact"] * figures


def test_the_example_of_pointing(project):
    [results], [settings] = blocks(page("tables.md"), "csv"), blocks(page("tables.md"), "toml")
    project.add(settings, results, unit="mg")
    assert ok("check", project.root, "--strict").err == ""
    degrees = evaluated(project.root / "content/comparisons/k1")["points"][0]["degrees"]
    assert [(d["lab"], d["value"], d["u"]) for d in degrees] == [("P", 10.12, 0.2), ("Q", 10.31, 0.24)]


def test_the_example_script(monkeypatch):
    monkeypatch.chdir(ROOT)
    assert doctest.testfile(str(ROOT / "docs/plugins.md"), module_relative=False, encoding="utf-8") == (0, 2)


def undocumented(names, text):
    code = " ".join(re.findall(r"```.*?```|`[^`]+`", text, re.DOTALL))
    return [name for name in names if not re.search(rf"(?<![\w-]){re.escape(name)}(?![\w-])", code)]


def test_every_setting_is_documented():
    models = [
        m
        for module in (artefact_settings, config, display, site, table)
        for m in vars(module).values()
        if hasattr(m, "model_fields")
    ]
    models += [api.LinkSettings, CorrelationSettings, *(e.settings for e in ESTIMATORS)]
    assert undocumented({name for model in models for name in model.model_fields}, MANUAL) == []
    assert undocumented([e.name for e in ESTIMATORS], MANUAL) == []


def test_every_hook_and_public_name_is_documented_and_every_hook_tested():
    hooks = [name for name, value in vars(specs).items() if hasattr(value, "kcdb_site_gen_spec")]
    assert len(hooks) > 5 and undocumented([*hooks, *api.__all__], MANUAL) == []
    tests = "".join(path.read_text(encoding="utf-8") for path in (ROOT / "tests").rglob("test_*.py"))
    assert [hook for hook in hooks if f"def {hook}(" not in tests] == []


def test_every_command_and_option_is_documented():
    def names(command):
        yield from (option for parameter in command.params for option in parameter.opts if option.startswith("--"))
        for name, inner in getattr(command, "commands", {}).items():
            yield from (name, *names(inner))

    assert undocumented(list(names(typer.main.get_command(cli.app))), page("commands.md")) == []


def test_links_between_the_pages_hold():
    for path in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        prose = re.sub(r"```.*?```|`[^`\n]*\]\([^`\n]*`", "", path.read_text(encoding="utf-8"), flags=re.DOTALL)
        for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", prose):
            other = path.parent / target if target else path
            assert other.exists(), (path.name, target)
            if anchor:
                headings = re.findall(r"^#+ (.*)", other.read_text(encoding="utf-8"), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", h.lower()).replace(" ", "-") for h in headings], (
                    path.name,
                    anchor,
                )
