"""What a user waits for: a new project's first build, and an edit under `serve`.

`python -m benchmarks.waiting` runs these cases alone. They need git with this repository's history, Hugo and Chromium.
"""

import io
import os
import re
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from statistics import median

from playwright.sync_api import sync_playwright

from benchmarks import projects
from benchmarks.timing import KCDB, Case, Run, medians, run, table

RELEASE = "3f65a89"
_LAYOUT = '<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{{ .Title }}</title>{{ .Content }}</html>'


def _program(*names: str) -> str:
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    found = next(filter(None, (shutil.which(name, path=path) for name in names)), None)
    return found or sys.exit(f"the benchmark needs {names[0]}")


def _unpack_release(folder: Path, repository: Path) -> None:
    """Python takes the release and its list of plugins from the current folder, and the libraries from its own."""
    packed = subprocess.check_output(["git", "archive", "--format=zip", RELEASE], cwd=repository)
    zipfile.ZipFile(io.BytesIO(packed)).extractall(folder)
    plugins = (folder / "plugins").rename(folder / "kcdb_site_gen_plugins")
    metadata = folder / "kcdb_site_gen-1.0.0.dist-info"
    metadata.mkdir()
    (metadata / "METADATA").write_text("Name: kcdb-site-gen\nVersion: 1.0.0\n", encoding="utf-8")
    points = [f"{path.stem} = {plugins.name}.{path.stem}" for path in plugins.glob("[a-z]*.py")]
    (metadata / "entry_points.txt").write_text("\n".join(["[kcdb_site_gen]", *points]), encoding="utf-8")
    run(sys.executable, "-m", "compileall", "-q", ".", cwd=folder)


def first_build(work: Path, repeat: int) -> Case:
    release, repository = work / "release", Path(__file__).parent.parent
    _unpack_release(release, repository)

    def build(program: Path) -> Run:
        shutil.rmtree(work / "one", ignore_errors=True)
        projects.write_project(work / "one", 1)
        return run(*KCDB, "build", work / "one", cwd=program)

    build(repository)  # an earlier project, which fills the user's cache
    today, released = medians(repeat, lambda: build(repository), lambda: build(release))
    return Case(f"First build of a further project, against {RELEASE}", today, "s", released, 0.75)


def _write_hugo(root: Path, site: Path) -> None:
    """The pages that MkDocs gets, with no theme, menu, list or feed."""
    projects.write_mkdocs(root, site)
    (root / "docs").rename(root / "content")
    (root / "content/index.md").unlink()
    for page in root.glob("content/*/index.md"):
        page.rename(page.with_name("results.md"))  # beside an index.md, Hugo would not render the matrix
    (root / "layouts/_default").mkdir(parents=True)
    (root / "layouts/_default/single.html").write_text(_LAYOUT, encoding="utf-8")
    kinds = '["home", "section", "taxonomy", "term", "RSS", "sitemap"]'
    (root / "hugo.toml").write_text(f"disableKinds = {kinds}\n", encoding="utf-8")


def edit_under_serve(work: Path, repeat: int) -> Case:
    """From saving a result until the comparison's page, open in Chromium, has the new table."""
    project, peer = work / "served", work / "hugo"
    projects.write_project(project, 200)
    run(*KCDB, "build", project, cwd=work)
    _write_hugo(peer, project / "site")
    hugo = _program("hugo")
    chromium = _program(os.environ.get("KCDB_CHROMIUM", "chromium"), "chromium-headless-shell", "google-chrome")
    ours, theirs = [], []
    command = [*KCDB, "serve", str(project), "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as server, sync_playwright() as playwright:

        def built() -> str:
            addresses = (re.search(r"http://\S+", line) for line in server.stderr or ())
            return next(filter(None, addresses))[0]

        try:
            page = playwright.chromium.launch(executable_path=chromium).new_page()
            page.goto(built() + "comparisons/bench-m-k7/index.html")
            for _ in range(repeat):
                table_text = "document.querySelector('table')?.textContent"
                before, start = page.evaluate(table_text), time.perf_counter()
                projects.change_one_result(project)
                page.wait_for_function(f"before => ({table_text} ?? before) !== before", arg=before, polling=10)
                ours.append(time.perf_counter() - start)
                built()
                page.wait_for_timeout(1000)  # so that Hugo has the machine to itself
                shutil.rmtree(peer / "public", ignore_errors=True)
                theirs.append(run(hugo, "--quiet", cwd=peer).seconds)
        finally:
            server.terminate()
    if (pages := len(list(peer.glob("public/*/*/index.html")))) != 400:
        sys.exit(f"Hugo made {pages} pages, not 400")
    return Case("An edit under `serve` with 200, against Hugo", median(ours), "s", median(theirs), 1.0)


def cases(work: Path, repeat: int) -> list[Case]:
    return [first_build(work, repeat), edit_under_serve(work, repeat)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(table(cases(Path(folder), 5)))
