"""Timing whole processes, and the table of results."""

import shutil
import subprocess
import sys
import time
from collections.abc import Callable, Iterable
from pathlib import Path
from statistics import median
from typing import NamedTuple

KCDB = (sys.executable, "-m", "kcdb_site_gen")


class Case(NamedTuple):
    name: str
    figure: float
    unit: str = "s"
    against: float | None = None
    """The figure of a peer, or a fixed limit."""
    target: float | None = None
    """The largest ratio of `figure` to `against` that is allowed."""

    @property
    def missed(self) -> bool:
        return bool(self.against and self.target and self.figure > self.target * self.against)


class Run(NamedTuple):
    seconds: float
    printed: str


def run(*command: object, cwd: Path | None = None, without: Iterable[Path] = ()) -> Run:
    """Time a command, after the folders `without` have been removed."""
    for folder in without:
        shutil.rmtree(folder, ignore_errors=True)
    start = time.perf_counter()
    done = subprocess.run(list(map(str, command)), cwd=cwd, capture_output=True, encoding="utf-8")
    if done.returncode:
        sys.exit(done.stderr)
    return Run(time.perf_counter() - start, done.stdout)


def cold_build(project: Path, *without: Path) -> Run:
    """A build with no earlier site and no cache of the project's."""
    return run(*KCDB, "build", project, without=[project / "site", project / ".kcdb-cache", *without])


def medians(repeat: int, *runs: Callable[[], Run]) -> list[float]:
    """The median seconds of each. The runs take turns, so that a slow minute of the machine falls on all alike."""
    rounds = [[timed().seconds for timed in runs] for _ in range(repeat)]
    return [median(times) for times in zip(*rounds, strict=True)]


def _row(case: Case) -> str:
    against, ratio, target = "", "", "none"
    if case.against:
        against, ratio = f"{case.against:.4g} {case.unit}", f"{case.figure / case.against:.2f}"
    if case.target:
        target = f"{case.target:g}, missed" if case.missed else f"{case.target:g}"
    return f"| {case.name} | {case.figure:.3g} {case.unit} | {against} | {ratio} | {target} |"


def table(cases: Iterable[Case]) -> str:
    heading = ["| Case | Measured | Against | Ratio | Target |", "| --- | --- | --- | --- | --- |"]
    return "\n".join([*heading, *map(_row, cases)])
