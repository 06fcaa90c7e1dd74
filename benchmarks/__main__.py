"""Times kcdb-site and its peers in one run, and prints a table. Exit status 1 if a target is missed."""

import argparse
import os
import platform
import sys
import tempfile
from pathlib import Path

import kcdb_site_gen
from benchmarks import pilot, projects, waiting
from benchmarks.timing import KCDB, Case, Run, cold_build, medians, run, table
from kcdb_site_gen.publish import user_cache

# Runs a command, and prints the peak memory of the largest process in it.
_PEAK_MEMORY = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == 'darwin' else 1024))"
)


def builds(work: Path, cache: Path, repeat: int) -> list[Case]:
    """The first case is the cold build."""
    project, docs = work / "200", work / "mkdocs"
    projects.write_project(project, 200)

    def rebuild() -> Run:
        projects.change_one_result(project)
        return run(*KCDB, "build", project)

    def mkdocs_build() -> Run:
        projects.write_mkdocs(docs, project / "site")
        return run(sys.executable, "-m", "mkdocs", "build", "-q", "-f", docs / "mkdocs.yml", without=[docs / "site"])

    cold, further, again, mkdocs, plain = medians(
        repeat,
        lambda: cold_build(project, cache),
        lambda: cold_build(project),
        rebuild,
        mkdocs_build,
        lambda: run(sys.executable, "-m", "benchmarks.plain", project, work / "plain", without=[work / "plain"]),
    )
    return [
        Case("Cold build of 200, against MkDocs", cold, "s", mkdocs, 1.6),
        Case("Cold build of 200, against the plain script", cold, "s", plain, 1.0),
        Case("The same with the user's cache filled", further, "s", plain),
        Case("Rebuild after one change, against MkDocs", again, "s", mkdocs, 0.3),
    ]


def short_commands(work: Path) -> list[Case]:
    projects.write_project(work / "short", 1)
    evaluate, help_, imports = medians(
        11,
        lambda: run(*KCDB, "evaluate", work / "short/content/comparisons/c0000/results.csv"),
        lambda: run(*KCDB, "--help"),
        lambda: run(sys.executable, "-c", "import typer, rich.console"),
    )
    return [Case("`evaluate`", evaluate), Case("`--help`, against importing Typer and Rich", help_, "s", imports)]


def estimators() -> list[Case]:
    bootstrap = float(run(sys.executable, "-m", "benchmarks.bootstrap").printed)
    bayes = float(run(sys.executable, "-m", "benchmarks.bayes").printed)
    return [
        Case("10 000 bootstrap replicates of 19 results", bootstrap, "s", 0.3, 1.0),
        Case("Hierarchical fit of 19 results, with degrees of equivalence and pairs", bayes, "s", 1.0, 1.0),
    ]


def large_build(work: Path, cache: Path, seconds_for_200: float) -> list[Case]:
    project = work / "2000"
    projects.write_project(project, 2000)
    measuring = () if os.name == "nt" else (sys.executable, "-c", _PEAK_MEMORY)  # Windows has no `resource`
    build = run(*measuring, *KCDB, "build", project, without=[cache])
    cases = [Case("Cold build of 2000, against that of 200", build.seconds, "s", seconds_for_200, 11.0)]
    if measuring:
        cases.append(Case("Its largest process", int(build.printed) / 1e6, "MB", 1000.0, 1.0))
    site = project / "site"
    size = sum(path.stat().st_size for path in site.rglob("*") if path.is_file())
    cases.append(Case("Its site", size / 1e6, "MB", 600.0, 1.0))
    for page in ("index.html", "dashboard.html"):
        cases.append(Case(f"Its `{page}`", (site / page).stat().st_size / 1e6, "MB", 3.0, 1.0))
    return cases


def measure(work: Path, repeat: int, quick: bool) -> list[Case]:
    cache = work / "user-cache"
    os.environ[user_cache.VARIABLE] = str(cache)
    cases = [*builds(work, cache, repeat), *short_commands(work), *estimators(), *pilot.cases(work, repeat)]
    if not quick:
        cases += waiting.cases(work, repeat)
        cases += large_build(work, cache, cases[0].figure)
    return cases


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeat", type=int, default=3, help="runs of each build of 200; the median counts")
    parser.add_argument("--quick", action="store_true", help="leave out the project of 2000, the first build and serve")
    arguments = parser.parse_args()
    # The peers are installed with their byte code, which a checkout may not have.
    run(sys.executable, "-m", "compileall", "-q", Path(kcdb_site_gen.__file__).parent)
    with tempfile.TemporaryDirectory() as work:
        cases = measure(Path(work), arguments.repeat, arguments.quick)
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print(table(cases))
    return any(case.missed for case in cases)


if __name__ == "__main__":
    sys.exit(main())
