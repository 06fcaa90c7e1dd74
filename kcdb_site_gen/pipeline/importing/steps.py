"""An import: every file is read and evaluated before any is written."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kcdb_site_gen.model.artefact_settings import ArtefactsConfig
from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import ContentError, Log, UsageError, listing
from kcdb_site_gen.model.report import Comparison
from kcdb_site_gen.model.settings import validate
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.pipeline.comparison import assess
from kcdb_site_gen.pipeline.importing import content
from kcdb_site_gen.pipeline.importing.laboratories import LaboratoryList, warn_of_joins
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.pipeline.single import expand, read_files
from kcdb_site_gen.publish import output
from kcdb_site_gen.reading.files import entries
from kcdb_site_gen.reading.project import CONFIG, comparisons_by_slug


@dataclass(frozen=True)
class Request:
    """The command's options."""

    unit: str
    table: TableOptions
    id: str | None = None
    estimator: str | None = None
    force: bool = False
    draft: bool = False

    @property
    def config(self) -> dict[str, Any]:
        """The keys of comparison.toml that the options set."""
        config: dict[str, Any] = {}
        if self.id:
            config["id"] = self.id
        if self.draft:
            config["draft"] = True
        if self.estimator:
            config["reference"] = {"estimator": self.estimator}
        return config


@dataclass(frozen=True)
class Planned:
    """A comparison that is ready to be written."""

    folder: Path
    files: content.Folder
    source: str
    account: Sequence[str]


def _read(paths: Sequence[Path], project: Project, request: Request, log: Log) -> tuple[Source, Imported]:
    """With the columns of all plugins. A table may have such a heading by chance, and is then read without them."""

    def attempt(columns: Sequence[Column], log: Log) -> tuple[Source, Imported]:
        return read_files(paths, project.registry, request.unit, request.table, log, columns, project.laboratories)

    with_all = Log()
    with with_all.catch():
        result = attempt(project.registry.columns_to_import(request.estimator), with_all)
        log.extend(with_all.problems)
        return result
    result = attempt(project.registry.columns_for(request.estimator, ()), log)
    fault = next(problem for problem in with_all.problems if problem.error)
    log.notice(fault.place, f"{fault.message}; so the columns that plugins declare are not imported")
    return result


def _is_draft(folder: Path, project: Project) -> bool:
    """This is judged by the one line, since the file that is to be replaced may be faulty."""
    if not project.files.exists(folder / CONFIG):
        return False
    without_comments = re.sub(rb"#.*|\0", b"", (folder / CONFIG).read_bytes())
    return bool(re.search(rb"(?im)^\W*draft\W*=\W*true", without_comments))


def _require_sound(project: Project, comparison: Comparison, log: Log) -> None:
    """Repeats of travelling standards may be sound only under [artefacts], which the user has yet to switch on."""
    as_it_is = Log()
    if not assess(project, comparison, as_it_is) and content.has_artefacts_or_repeats(comparison.rows):
        config = comparison.config.model_copy(update={"artefacts": ArtefactsConfig(correlation=0)})
        if assess(project, replace(comparison, config=config), Log()):
            log.warn(comparison.place, f"these results can be evaluated only once [artefacts] is added to {CONFIG}")
            log.extend(problem for problem in as_it_is.problems if not problem.error)
            return
    log.extend(as_it_is.problems)
    log.raise_errors()


def _require_room(planned: Planned, project: Project, force: bool) -> None:
    """Nothing is replaced unless that is asked for, and no earlier results stay to be read with the new."""
    name = project.files.name(planned.folder)
    if entries(planned.folder) and not force:
        raise ContentError(f"{name} exists; --force replaces its files, --id gives another id")
    if "results.csv" in planned.files:
        earlier = [path for path in entries(planned.folder) if path.stem.lower() == "results"]
        new = "results.csv"
    else:
        earlier = entries(planned.folder / content.SUBMISSIONS)
        new = "these files"
    for path in earlier:
        if (other := path.relative_to(planned.folder).as_posix()) not in planned.files:
            raise ContentError(f"{name} has {other}, which {new} would not replace; move it")


class _Import:
    def __init__(self, project: Project, request: Request) -> None:
        self.project, self.request = project, request
        self.laboratory_list = LaboratoryList(project.files)
        self.existing = comparisons_by_slug(project.files)
        self.planned: dict[Path, Planned] = {}

    def plan(self, paths: Sequence[Path], log: Log) -> None:
        """Read and evaluate the files of one comparison."""
        project, request = self.project, self.request
        source, imported = _read(paths, project, request, log)
        imported = replace(imported, config={**imported.config, **request.config})
        config = validate(ComparisonConfig, imported.config, source.name)
        for laboratory in imported.laboratories:
            self.laboratory_list.add(laboratory, source.name, log)
        project.laboratories = self.laboratory_list.laboratories(source.name)
        columns = project.registry.columns_for(config.reference.estimator, ())
        comparison = Comparison(config, source.name, imported.rows, paths[0].parent.resolve(), columns=columns)
        _require_sound(project.afresh(paths[0].parent), comparison, log)

        folder = self.existing.get(slug(config.id), project.root / "content" / "comparisons" / slug(config.id))
        if folder in self.planned:
            raise ContentError(f"another of these files is {config.id} too")
        if _is_draft(folder, project):
            imported = replace(imported, config={**imported.config, "draft": True})
        if len(paths) > 1:
            files = content.of_participants_files(paths, imported, request.table)
        else:
            files = content.of_one_file(paths[0], imported, source.columns)
        planned = Planned(folder, files, source.name, imported.account)
        _require_room(planned, project, request.force)
        self.planned[folder] = planned

    def write(self) -> None:
        files = {p.folder / name: data for p in self.planned.values() for name, data in p.files.items()}
        if text := self.laboratory_list.changed_text():
            files[self.laboratory_list.path] = text
        for target, data in files.items():
            with output.replacing(target) as temporary:
                output.write(temporary, data)


def import_files(paths: Sequence[Path], root: Path, request: Request, log: Log) -> list[Planned]:
    """With an id, all the files are one comparison. Without one, each file is a comparison."""
    expanded = expand(paths)
    if missing := [str(path) for path in expanded if not path.is_file()]:
        raise UsageError(f"there is no file {listing(missing)}")
    project = Project(root, log)
    log.raise_errors()
    laboratories_before = project.laboratories
    work = _Import(project, request)
    for group in [expanded] if request.id else [[path] for path in expanded]:
        with log.part(str(group[0])) as group_log:
            work.plan(group, group_log)
    if log.errors and len(expanded) > 1 and not request.id and not work.planned:
        log.notice("", "each file was taken for a comparison; if they are the participants' files of one, give --id")
    log.raise_errors()
    if list(project.laboratories) != list(laboratories_before):
        others = (folder for folder in work.existing.values() if folder not in work.planned)
        warn_of_joins(others, laboratories_before, project, log)
    work.write()
    return list(work.planned.values())
