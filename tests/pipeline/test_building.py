"""The same bytes however a site is built, and never a broken one."""

import json
import os
import random
import shutil
import subprocess
import sys
import time
from pathlib import Path

import pytest
from helpers import RESULTS, Project, ok, refused, snapshot, spawn

from kcdb_site_gen.commands.console import progress
from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.pipeline.build import Options, build
from kcdb_site_gen.pipeline.tasks import Task

pytestmark = pytest.mark.slow
PLUGIN = """import os, pathlib, time
from dataclasses import replace
from kcdb_site_gen.api import hookimpl
ROOT = pathlib.Path(__file__).parent.parent

@hookimpl
def adjust_inputs(inputs, context):
    {}
    return inputs
"""
USE = '[[plugins]]\nuse = "mine"'


def clean_build(project, *options):
    out = project.root.parent / "clean"
    shutil.rmtree(out, ignore_errors=True)
    ok("build", project.root, "--out", out, "--no-cache", *options)
    return snapshot(out)


@pytest.fixture
def built(project):
    """A site with somebody else's files in it, and content that has changed since."""
    project.add(), project.add(name="k2")
    for name in ("CNAME", ".git/HEAD", "comparisons/k2/mine.txt"):
        project.write(f"site/{name}", "not the program's")
    project.build()
    project.before = snapshot(project.site)
    project.add(results=RESULTS.replace("AA,100", "EE,104")), project.add(name="k3")
    shutil.rmtree(project.root / "content/comparisons/k2")
    return project


def assert_clean(project):
    foreign = dict.fromkeys(("CNAME", ".git/HEAD", "comparisons/k2/mine.txt"), b"not the program's")
    assert snapshot(project.site) == clean_build(project) | foreign


def test_any_jobs_folder_locale_and_time_zone_give_the_same_bytes(bipm, tmp_path):
    root = tmp_path / "élsewhere (1)"
    shutil.copytree(bipm.root / "content", root / "content")
    foreign = {
        "TZ": "Pacific/Kiritimati",
        "LC_ALL": "C",
        "PYTHONUTF8": "0",
        "PYTHONCOERCECLOCALE": "0",
        "PYTHONHASHSEED": "7",
    }
    process = spawn("build", "--jobs", 2, "--no-cache", cwd=root, env=os.environ | foreign)
    errors = process.communicate()[1]
    assert process.returncode == 0, errors
    assert snapshot(root / "site") == snapshot(bipm.site)


def test_a_rebuild_removes_only_its_own_files(built):
    built.build()
    assert_clean(built)
    assert not (built.site / "comparisons/k2/index.html").exists()


def test_a_rebuild_does_only_what_changed(built, monkeypatch):
    built.build()
    built.add(name="k3", report_md="New words.")
    done, run = [], Task.run
    monkeypatch.setattr(Task, "run", lambda task, *where: done.append(task.do.__name__) or run(task, *where))
    built.build()
    assert done == ["comparison", "free_pages", "hosting"]
    assert not any("cache" in name for name in snapshot(built.site))


def test_a_changed_result_makes_only_the_pages_that_show_it(built, monkeypatch):
    built.build()
    built.add(results=RESULTS.replace("AA,100", "EE,105"))
    done, run = [], Task.run
    monkeypatch.setattr(Task, "run", lambda task, *where: done.append(task.do.__name__) or run(task, *where))
    built.build()
    assert done == ["comparison", "across_comparisons", *["laboratory"] * 4, "free_pages", "hosting"]  # not AA's


def test_a_rebuild_with_nothing_to_do_loads_nothing_that_evaluates_or_draws(project):
    project.add()
    spawn("build", project.root).communicate()
    script = "import atexit, sys; atexit.register(lambda: print(*sys.modules))\n"
    script += "from kcdb_site_gen.cli import main; main()"
    done = subprocess.run([sys.executable, "-c", script, "build", project.root], capture_output=True, text=True)
    modules = set(done.stdout.split())
    assert done.returncode == 0 and "kcdb_site_gen.pipeline.build" in modules
    assert not modules & {"scipy.special", "altair", "vl_convert", "kcdb_site_gen.render.pages.site"}


@pytest.mark.skipif(os.name == "nt", reason="Windows keeps no time of the last change besides that which can be set")
def test_a_page_that_was_changed_is_made_again_although_it_kept_its_size_and_time(built):
    built.build()
    page = built.site / "comparisons/k3/index.html"
    status = page.stat()
    page.write_bytes(page.read_bytes().replace(b"100.50", b"999.99"))
    os.utime(page, ns=(status.st_atime_ns, status.st_mtime_ns))
    assert b"999.99" in page.read_bytes()
    built.build()
    assert_clean(built)


@pytest.mark.parametrize("urgent", ["content/comparisons/k1/results.csv", "comparisons/k1/matrix.html"])
def test_an_urgent_comparison_is_shown_before_the_others_are_made(built, urgent):
    shown = {}

    def show(files):
        shown.update({name: path.read_bytes() for name, path in files.items()})
        assert snapshot(built.site) == built.before

    build(built.root, built.site, Options(progress, print, urgent={urgent}, show=show), Log())
    assert_clean(built)
    assert shown == {name: data for name, data in clean_build(built).items() if name.startswith("comparisons/k1/")}


@pytest.mark.parametrize("seed", range(2))
def test_after_random_edits_a_rebuild_equals_a_clean_build(project, seed):
    rng = random.Random(seed)
    body = (
        "step = {} + float(context.read_bytes('own.txt')) + float((ROOT / 'stray.txt').read_text())\n"
        "    inputs = inputs.with_results(replace(r, value=r.value + step) for r in inputs.results)"
    )

    def comparison(n, **more):
        results = RESULTS.replace("100", f"100.{n}").replace("DD", rng.choice(["DD", "EE", "FF"]))
        project.add(rng.choice(["", "k = 3"]), name=rng.choice(["k2", "k3"]), results=results, **more)

    def site_file():
        return rng.choice(sorted(project.site.rglob("*.html")))

    edits = [
        comparison,
        lambda n: comparison(n, top="draft = true"),
        lambda n: shutil.rmtree(project.root / "content/comparisons" / rng.choice(["k2", "k3"]), ignore_errors=True),
        lambda n: project.write("plugins/mine.py", PLUGIN.format(body.format(n))),
        lambda n: project.write("stray.txt", str(n)),
        lambda n: project.write("content/comparisons/k1/own.txt", str(n)),
        lambda n: project.write("content/comparisons/k1/report.md", f"Text {n} ![A](a.png)"),
        lambda n: project.write("content/comparisons/k1/a.png", str(n)),
        lambda n: (project.root / "content/comparisons/k1/report.md").unlink(missing_ok=True),
        lambda n: project.write("content/site.toml", f'title = "Site {n}"'),
        lambda n: project.write("content/laboratories.toml", f'[[laboratories]]\nacronym = "N{n}"\nformer = ["AA"]'),
        lambda n: project.write(f"content/pages/p{n % 2}.md", f"# Page {n}"),
        lambda n: project.write("theme/record.html", f"Record {n}"),
        lambda n: project.write("theme/extra.css", f"/* {n} */"),
        lambda n: site_file().write_bytes(b"scribbled"),
        lambda n: site_file().unlink(),
    ]
    project.add(USE)
    for edit in edits[3:6]:
        edit(0)
    project.build()
    for n, edit in enumerate(rng.sample(edits, len(edits)) + rng.choices(edits, k=4), 1):
        edit(n)
        options = ["--drafts"] * (n % 9 == 0)
        project.build(*options)
        assert snapshot(project.site) == clean_build(project, *options), n


def test_a_cached_warning_is_given_again(project):
    project.add(results=RESULTS.replace("BB", "aa"))
    assert "two spellings" in project.build().err
    assert "two spellings" in refused("build", project.root, "--strict")


@pytest.mark.parametrize("damage", [lambda data: data[:50], lambda data: data.replace(b"100.50", b"999.99")])
def test_a_damaged_cache_is_discarded(project, damage):
    project.add()
    project.build()
    path = project.root / ".kcdb-cache/records"
    assert damage(path.read_bytes()) != path.read_bytes()
    path.write_bytes(damage(path.read_bytes()))
    project.build()
    assert snapshot(project.site) == clean_build(project)


@pytest.mark.parametrize("out", [".", "..", "content", "content/comparisons/site", "plugins/x", ".git"])
def test_an_output_that_overlaps_the_sources_is_refused(project, out):
    project.add()
    before = snapshot(project.root.parent)
    assert "overlaps the sources" in refused("build", project.root, "--out", project.root / out, status=2)
    assert snapshot(project.root.parent) == before


def test_a_foreign_file_in_the_way_is_kept(project):
    project.add()
    project.write("site/index.html", "mine")
    assert "index.html" in refused("build", project.root, status=2)
    assert snapshot(project.site) == {"index.html": b"mine"}


def test_a_manifest_cannot_name_files_outside_the_site(built):
    names = json.loads((built.site / ".kcdb-site.json").read_bytes())["files"]
    outside = built.write("precious.txt", "x")
    built.write("site/.kcdb-site.json", json.dumps({"files": [*names, "../precious.txt", str(outside), ".git/HEAD"]}))
    built.build()
    assert outside.exists()
    assert_clean(built)


@pytest.mark.parametrize(
    ("code", "message"), [("1 / 0", "ZeroDivisionError"), ("os._exit(9)", "a worker process died")]
)
def test_a_failing_plugin_or_a_dead_worker_leaves_the_site(built, code, message):
    built.add(USE, name="k0")
    built.write("plugins/mine.py", PLUGIN.format(code))
    assert message in refused("build", built.root, "--jobs", 2)
    assert snapshot(built.site) == built.before


@pytest.mark.skipif(os.name == "nt", reason="Windows has no limit on the size of files")
def test_a_full_disk_leaves_the_site(built):
    script = (
        "import resource as r; r.setrlimit(r.RLIMIT_FSIZE, (9000, 9000)); from kcdb_site_gen.cli import main; main()"
    )
    done = subprocess.run([sys.executable, "-B", "-c", script, "build", built.root], capture_output=True, text=True)
    assert done.returncode == 1 and "File too large" in done.stderr and "Traceback" not in done.stderr
    assert snapshot(built.site) == built.before


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a limit on address space")
@pytest.mark.parametrize("command", [["build"], ["build", "--jobs", "2"], ["archive", "--out", "a.zip"]])
def test_too_little_address_space_is_named_and_leaves_the_site(built, command):
    script = (
        "import resource as r; r.setrlimit(r.RLIMIT_AS, [4096000000] * 2); from kcdb_site_gen.cli import main; main()"
    )
    done = subprocess.run([sys.executable, "-c", script, *command], cwd=built.root, capture_output=True, text=True)
    assert done.returncode == 1 and '"ulimit -v" is 4000000' in done.stderr and len(done.stderr.splitlines()) == 1
    assert snapshot(built.site) == built.before


@pytest.mark.parametrize("moves", [0, 1, 12, 24])
def test_a_failure_while_files_are_moved_is_undone(built, monkeypatch, moves):
    calls, replace = iter(range(1000)), Path.replace

    def failing(source, target):
        if next(calls) == moves:
            raise OSError(28, "No space left on device", str(target))
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", failing)
    assert "No space left" in refused("build", built.root)
    assert snapshot(built.site) == built.before
    assert not (built.site / "comparisons/k3").exists()


KILLER = """import os, shutil, sys
from kcdb_site_gen.cli import main
event, moments, root, calls = sys.argv.pop(1), sys.argv.pop(1).split(), sys.argv[-1], -1
def hook(name, arguments):
    global calls
    if name == event and "stage-" in str(arguments[0]) and str(calls := calls + 1) in moments:
        if str(calls) == moments[-1]:
            os._exit(137)
        shutil.copytree(root, f"{root}-{calls}")
sys.addaudithook(hook)
main()
"""


@pytest.mark.parametrize(("event", "moments"), [("open", "5"), ("os.rename", "1 14 24")])
def test_after_a_kill_every_file_is_whole_and_the_next_build_clean(built, event, moments):
    """The build dies at the last moment. At each earlier one, a copy keeps what a kill would have left."""
    assert subprocess.run([sys.executable, "-c", KILLER, event, moments, "build", built.root]).returncode == 137
    new, left = clean_build(built), list(map(Project, built.root.parent.glob("project*")))
    assert len(left) == len(moments.split())
    for killed in left:
        for name, data in snapshot(killed.site).items():
            assert data in (built.before.get(name), new.get(name)) or (name == ".kcdb-site.json" and json.loads(data))
        shutil.rmtree(killed.root / "content/comparisons/k3")
        killed.build()
        assert_clean(killed)
        assert not (killed.site / "comparisons/k3").exists() and not list(killed.root.glob(".site.kcdb-work/stage-*"))


def test_two_builds_at_once_take_turns(project, tmp_path, monkeypatch):
    waiting = "(ROOT / 'started').touch()\n    for _ in range(600): time.sleep(0.1 * (not (ROOT / 'go').exists()))"
    project.add(USE)
    project.write("plugins/mine.py", PLUGIN.format(waiting))
    other = Project(tmp_path / "other")
    other.add(name="k2")
    first = spawn("build", project.root)
    while not (project.root / "started").exists() and first.poll() is None:
        time.sleep(0.05)
    monkeypatch.setattr("kcdb_site_gen.commands.build.say", lambda text: project.write("go", text))
    ok("build", other.root, "--out", project.site)
    assert "Waiting for another build" in (project.root / "go").read_text(encoding="utf-8")
    first.communicate()
    assert first.returncode == 0
    assert snapshot(project.site) == clean_build(other)


def test_progress_is_plain_lines_off_a_terminal(capsys):
    with progress("Comparisons", 200) as advance:
        for _ in range(200):
            advance()
    assert capsys.readouterr().err.endswith("Comparisons: 100 %\n")
