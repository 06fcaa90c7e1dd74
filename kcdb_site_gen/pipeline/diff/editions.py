"""Each comparison as an archive or a project has it.

An archive's figures are those that it was made with. Its plugins are neither unpacked nor looked for.
"""

import re
import tempfile
import zipfile
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.model.names import point_key, slug
from kcdb_site_gen.model.problems import ContentError, Log, UsageError
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.settings import validate
from kcdb_site_gen.pipeline.comparison import assess, read
from kcdb_site_gen.pipeline.diff.figures import Figures
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.publish import archive
from kcdb_site_gen.reading.comparison import read_config
from kcdb_site_gen.reading.project import CONFIG, comparison_folders, comparisons_by_slug
from kcdb_site_gen.render.document import Document

_DATA = re.compile(r"site/comparisons/[^/]+/data\.json")
_NEVER_UNPACKED = ("site/", "plugins/", "theme/")
_MOST_BYTES = 2_000_000_000

RowsByLab = Mapping[tuple[object, str], Sequence[Row]]
"""A table's rows, by the key of their point and by their laboratory."""


@dataclass(frozen=True)
class Edition:
    """One comparison, as it stood in an archive or stands in a project."""

    figures: Figures
    settings: Mapping[str, Any]
    """Its comparison.toml."""
    tables: Mapping[str, RowsByLab]
    """The rows as reported, by the id of the comparison or link. A table that cannot be read is missing."""

    def rows_of(self, group: str, point: str | None, lab: str) -> Sequence[Row] | None:
        return self.tables[group].get((point_key(point), lab), ()) if group in self.tables else None


def _table_settings(settings: Mapping[str, Any]) -> Iterator[tuple[str, dict[str, Any]]]:
    """For the comparison and for each link: its id, and the settings that read its table alone."""
    main_table = {key: value for key, value in settings.items() if key not in ("details", "budgets")}
    yield str(settings.get("id")), main_table
    entries = settings.get("plugins")
    for entry in entries if isinstance(entries, list) else ():
        if isinstance(entry, dict) and {"comparison", "results"} <= entry.keys():
            linked = {"results": entry["results"], "table": entry.get("table", {})}
            if entry.get("conversion") == "ratio":  # its table may be in any unit
                linked |= {"unit": "", "display": {}, "releases": []}
            yield str(entry["comparison"]), main_table | linked


def _tables(project: Project, folder: Path, settings: Mapping[str, Any]) -> dict[str, RowsByLab]:
    tables: dict[str, RowsByLab] = {}
    for group, table_settings in _table_settings(settings):
        log, by_lab = Log(), defaultdict(list)
        with log.catch():
            for row in read(project, folder, validate(ComparisonConfig, table_settings, ""), log).rows:
                by_lab[point_key(row.point), row.lab].append(row)
        if not log.errors:
            tables[group] = by_lab
    return tables


def _edition(project: Project, folder: Path, figures: Figures) -> Edition:
    settings = project.files.toml(folder / CONFIG)
    return Edition(figures, settings, _tables(project, folder, settings))


def _of_project(root: Path, log: Log) -> dict[str, Edition]:
    project = Project(root, log, drafts=True)
    editions: dict[str, Edition] = {}
    for folder in comparison_folders(project.root / "content" / "comparisons", project.files, log):
        with log.part(project.files.name(folder)) as comparison_log:
            config = read_config(folder, project.files, comparison_log)
            assert config is not None
            if slug(config.id) in editions:
                raise ContentError(f"another comparison has the slug {slug(config.id)}")
            if report := assess(project, read(project, folder, config, comparison_log), comparison_log):
                editions[report.slug] = _edition(project, folder, Figures.model_validate(Document(report).data()))
    return editions


def _figures(packed: zipfile.ZipFile, name: str) -> Figures:
    try:
        return Figures.model_validate_json(packed.read(name))
    except ValidationError as error:
        first = error.errors()[0]
        key = ".".join(map(str, first["loc"]))
        raise ContentError(f"not the data of a comparison: {key}: {first['msg']}", name) from None


def _of_archive(path: Path, log: Log) -> dict[str, Edition]:
    archive.verify(path)
    editions = {}
    with zipfile.ZipFile(path) as packed, tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as root:
        sources = [entry for entry in packed.infolist() if not entry.filename.startswith(_NEVER_UNPACKED)]
        data = [entry for entry in packed.infolist() if _DATA.fullmatch(entry.filename)]
        limits.require_within(_MOST_BYTES, sum(entry.file_size for entry in sources + data), "bytes of results")
        packed.extractall(root, sources)
        project = Project.without_plugins(Path(root), log)
        folders = comparisons_by_slug(project.files)
        for entry in data:
            figures = _figures(packed, entry.filename)
            if slug(figures.id) not in folders:
                raise ContentError(f"the archive has no {CONFIG} of {figures.id}")
            editions[slug(figures.id)] = _edition(project, folders[slug(figures.id)], figures)
    return editions


def load(path: Path, log: Log) -> dict[str, Edition]:
    """The comparisons by their slugs, drafts included. Each problem says which of the two it is in."""
    if not path.exists():
        raise UsageError(f"{path} does not exist")
    if path.is_dir() and not (path / "content").is_dir():
        raise UsageError(f'{path} is not a project: it has no folder "content". Name a project, or an archive.')
    editions: dict[str, Edition] = {}
    inside = Log()
    with inside.catch(str(path)):
        editions = _of_project(path, inside) if path.is_dir() else _of_archive(path, inside)
    for problem in inside.problems:
        place = problem.place if problem.place == str(path) else (path / problem.place).as_posix()
        log.extend([replace(problem, place=place)])
    return editions
