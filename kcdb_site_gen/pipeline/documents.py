"""An evaluated comparison as an export gets it, with access to the project's files."""

from functools import partial
from pathlib import Path

from kcdb_site_gen.model.problems import ContentError, Log
from kcdb_site_gen.model.report import Report
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.reading.files import Files
from kcdb_site_gen.render.document import Document


def _read_within(files: Files, folder: Path, name: str) -> bytes | None:
    try:
        path = files.locate(folder, name)
    except ContentError:
        return None
    if not path.is_relative_to(folder) or not files.exists(path):
        return None
    return files.bytes(path)


def document_of(project: Project, report: Report, log: Log, every_chart: bool = False) -> Document:
    """The export's warnings go to `log`, and the files that it reads are recorded in `project.files`."""
    return Document(
        report,
        every_chart,
        read_file=partial(_read_within, project.files, report.comparison.folder),
        read_project_file=partial(_read_within, project.files, project.root),
        log=log,
    )
