"""A pilot's job: one file for each participant, and the report in Word.

`python -m benchmarks.pilot` runs these cases alone.
"""

import tempfile
from pathlib import Path

from benchmarks import projects
from benchmarks.timing import KCDB, Case, cold_build, medians, run, table


def participants_files(work: Path, repeat: int) -> Case:
    several, single = work / "40-files", work / "1-file"
    projects.write_workbooks(several, labs=40, one_each=True)
    projects.write_workbooks(single, labs=40, one_each=False)
    cold_build(single)  # fills the user's cache
    of_several, of_single = medians(repeat, lambda: cold_build(several), lambda: cold_build(single))
    return Case("Build of 40 workbooks, against the same results in one", of_several, "s", of_single, 1.2)


def word_report(work: Path, repeat: int) -> Case:
    project = work / "25-points"
    projects.write_points(project, points=25, labs=17)
    export = (*KCDB, "export", project, "--format", "docx")
    cold_build(project)
    run(*export)  # both have now filled the user's cache
    report, build = medians(repeat, lambda: run(*export), lambda: cold_build(project))
    return Case("Word report of 25 points and 17 laboratories, against their build", report, "s", build, 1.5)


def cases(work: Path, repeat: int) -> list[Case]:
    return [participants_files(work, repeat), word_report(work, repeat)]


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        print(table(cases(Path(folder), 5)))
