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

RELEASE = "3f65a89"
_KCDB = (sys.executable, "-m", "kcdb_site_gen")
_LAYOUT = '<!DOCTYPE html><html lang="en"><meta charset="utf-8"><title>{{ .Title }}</title>{{ .Content }}</html>'

Case = tuple[str, float, str, float, float]


def _seconds(*command: object, cwd: Path) -> float:
    start = time.perf_counter()
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - start


def _program(*names: str) -> str:
    path = os.pathsep.join([str(Path(sys.executable).parent), os.environ.get("PATH", "")])
    found = next(filter(None, (shutil.which(name, path=path) for name in names)), None)
    return found or sys.exit(f"the benchmark needs {names[0]}")


def first_build(work: Path, repeat: int) -> Case:
    """Python takes the release from the current folder, and its libraries from this environment."""
    release, repository = work / "release", Path(__file__).parent.parent
    packed = subprocess.check_output(["git", "archive", "--format=zip", RELEASE], cwd=repository)
    zipfile.ZipFile(io.BytesIO(packed)).extractall(release)
    (release / "plugins").rename(release / "kcdb_site_gen_plugins")
    _seconds(sys.executable, "-m", "compileall", "-q", ".", cwd=release)

    def build(program: Path) -> float:
        shutil.rmtree(work / "one", ignore_errors=True)
        projects.write_project(work / "one", 1)
        return _seconds(*_KCDB, "build", work / "one", cwd=program)

    build(repository)  # an earlier project, which fills the user's cache
    now, then = zip(*((build(repository), build(release)) for _ in range(repeat)), strict=True)
    return f"First build of a further project, against {RELEASE}", median(now), "s", median(then), 0.75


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
    _seconds(*_KCDB, "build", project, cwd=work)
    _write_hugo(peer, project / "site")
    hugo, chromium = _program("hugo"), _program(os.environ.get("KCDB_CHROMIUM", "chromium"), "google-chrome")
    ours, theirs = [], []
    command = [*_KCDB, "serve", str(project), "--port", "0"]
    with subprocess.Popen(command, stderr=subprocess.PIPE, encoding="utf-8") as server, sync_playwright() as playwright:

        def built() -> str:
            addresses = (re.search(r"http://\S+", line) for line in server.stderr or ())
            return next(filter(None, addresses))[0]

        try:
            page = playwright.chromium.launch(executable_path=chromium).new_page()
            page.goto(built() + "comparisons/bench-m-k7/index.html")
            for _ in range(repeat):
                table = "document.querySelector('table')?.textContent"
                before, start = page.evaluate(table), time.perf_counter()
                projects.change_one_result(project)
                page.wait_for_function(f"before => ({table} ?? before) !== before", arg=before, polling=10)
                ours.append(time.perf_counter() - start)
                built()
                page.wait_for_timeout(1000)  # so that Hugo has the machine to itself
                shutil.rmtree(peer / "public", ignore_errors=True)
                theirs.append(_seconds(hugo, "--quiet", cwd=peer))
        finally:
            server.terminate()
    if (pages := len(list(peer.glob("public/*/*/index.html")))) != 400:
        sys.exit(f"Hugo made {pages} pages, not 400")
    return "An edit under `serve` with 200, against Hugo", median(ours), "s", median(theirs), 1.0


def cases(work: Path, repeat: int) -> list[Case]:
    return [first_build(work, repeat), edit_under_serve(work, repeat)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        for name, figure, unit, against, limit in cases(Path(folder), 5):
            print(f"{name}: {figure:.3g} {unit} against {against:.3g} {unit}, {figure / against:.2f} (target {limit})")
