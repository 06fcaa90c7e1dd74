"""Times kcdb-site and its peers in one run, and prints a table. Exit status 1 if a target is missed."""

import argparse
import os
import platform
import shutil
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from statistics import median

import kcdb_site_gen
from benchmarks import projects, waiting
from kcdb_site_gen.publish import user_cache

Case = tuple[str, float, str, float | None, float | None]
"""Its name, the figure, its unit, what it is measured against, and the largest ratio allowed."""

KCDB = ("-m", "kcdb_site_gen")
# Runs a command, and prints the peak memory of the largest process in it.
_MEASURE = (
    "import resource, subprocess, sys; subprocess.run(sys.argv[1:], check=True, stdout=sys.stderr); "
    "print(resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * (1 if sys.platform == 'darwin' else 1024))"
)


def python(*arguments: object) -> tuple[float, str]:
    start = time.perf_counter()
    done = subprocess.run([sys.executable, *map(str, arguments)], capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(done.stderr)
    return time.perf_counter() - start, done.stdout


def medians(repeat: int, *runs: Callable[[], float]) -> list[float]:
    """The runs take turns, so that a slow minute of the machine falls on all alike."""
    rounds = [[run() for run in runs] for _ in range(repeat)]
    return [median(times) for times in zip(*rounds, strict=True)]


def measure(work: Path, repeat: int, large: bool) -> list[Case]:
    small, big, docs = work / "200", work / "2000", work / "mkdocs"
    os.environ[user_cache.VARIABLE] = str(kept := work / "user-cache")
    projects.write_project(small, 200)

    def clean(folders: list[Path], *arguments: object) -> float:
        for folder in folders:
            shutil.rmtree(folder, ignore_errors=True)
        return python(*arguments)[0]

    def rebuild() -> float:
        projects.change_one_result(small)
        return python(*KCDB, "build", small)[0]

    def peer() -> float:
        projects.write_mkdocs(docs, small / "site")
        return clean([docs / "site"], "-m", "mkdocs", "build", "-q", "-f", docs / "mkdocs.yml")

    made = [small / "site", small / ".kcdb-cache"]
    cold, further, again, mkdocs, plain = medians(
        repeat,
        lambda: clean([*made, kept], *KCDB, "build", small),
        lambda: clean(made, *KCDB, "build", small),
        rebuild,
        peer,
        lambda: clean([work / "plain"], "-m", "benchmarks.plain", small, work / "plain"),
    )
    (evaluate,) = medians(11, lambda: python(*KCDB, "evaluate", small / "content/comparisons/c0000/results.csv")[0])
    bootstrap, bayes = (float(python("-m", f"benchmarks.{name}")[1]) for name in ("bootstrap", "bayes"))
    cases: list[Case] = [
        ("Cold build of 200, against MkDocs", cold, "s", mkdocs, 2.0),
        ("Cold build of 200, against the plain script", cold, "s", plain, 1.0),
        ("The same with the user's cache filled", further, "s", plain, None),
        ("Rebuild after one change, against MkDocs", again, "s", mkdocs, 0.3),
        ("`evaluate`", evaluate, "s", None, None),
        ("10 000 bootstrap replicates of 19 results", bootstrap, "s", 0.3, 1.0),
        ("Hierarchical fit of 19 results, with degrees of equivalence and pairs", bayes, "s", 1.0, 1.0),
    ]
    if large:
        cases += waiting.cases(work, repeat)
        shutil.rmtree(kept)
        projects.write_project(big, 2000)
        seconds, memory = python(*(() if os.name == "nt" else ("-c", _MEASURE, sys.executable)), *KCDB, "build", big)
        size = sum(path.stat().st_size for path in (big / "site").rglob("*") if path.is_file())
        cases += [("Cold build of 2000, against that of 200", seconds, "s", cold, 11.0)]
        cases += [] if os.name == "nt" else [("Its largest process", int(memory) / 1e6, "MB", 1000.0, 1.0)]
        cases += [("Its site", size / 1e6, "MB", 600.0, 1.0)]
    return cases


def missed(case: Case) -> bool:
    _, figure, _, against, limit = case
    return bool(against and limit and figure > limit * against)


def row(case: Case) -> str:
    name, figure, unit, against, limit = case
    ratio = [f"{against:.4g} {unit}", f"{figure / against:.2f}"] if against else ["", ""]
    target = f"{limit:g}" + ", missed" * missed(case) if limit else "none"
    return f"| {' | '.join([name, f'{figure:.3g} {unit}', *ratio, target])} |"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--repeat", type=int, default=3, help="runs of each build of 200; the median counts")
    parser.add_argument("--quick", action="store_true", help="leave out the project of 2000, the first build and serve")
    arguments = parser.parse_args()
    # The peers are installed with their byte code, which a checkout may not have.
    python("-m", "compileall", "-q", Path(kcdb_site_gen.__file__).parent)
    with tempfile.TemporaryDirectory() as work:
        cases = measure(Path(work), arguments.repeat, not arguments.quick)
    print(f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}\n")
    print("| Case | Measured | Against | Ratio | Target |\n| --- | --- | --- | --- | --- |")
    print(*map(row, cases), sep="\n")
    return any(map(missed, cases))


if __name__ == "__main__":
    sys.exit(main())
