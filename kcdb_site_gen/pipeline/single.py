"""One comparison outside a build: its folder, or files that stand for one."""

from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from kcdb_site_gen.hooks.registry import Registry
from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.config import ComparisonConfig, ReferenceConfig
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.problems import ContentError, Log, UsageError
from kcdb_site_gen.model.report import Comparison, Report
from kcdb_site_gen.model.settings import validate
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.pipeline.comparison import assess, read
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.reading import comparison as reading
from kcdb_site_gen.reading.files import Files, is_lock_file, read_bounded
from kcdb_site_gen.reading.project import CONFIG, enclosing_root
from kcdb_site_gen.reading.submissions import form, merging, patterns

_SETTINGS_OF_EVERY_ESTIMATOR = ("propagation", "k", "leave_one_out", "outlier_limit")


def _with_estimator(config: ComparisonConfig, name: str | None, registry: Registry) -> ComparisonConfig:
    """The settings for trying another estimator. Those that it shares are kept, and nothing is audited."""
    if name is None or name == config.reference.estimator:
        return config
    try:
        known = {*registry.estimator(name).settings.model_fields, *_SETTINGS_OF_EVERY_ESTIMATOR}
    except ContentError as error:
        raise UsageError(f"--estimator: {error}") from None
    kept = {key: value for key, value in config.reference.model_dump().items() if key in known}
    acknowledged = {code: why for code, why in config.acknowledged.items() if not code.startswith("audit")}
    reference = ReferenceConfig(estimator=name, **kept)
    return config.model_copy(update={"reference": reference, "releases": [], "acknowledged": acknowledged})


def _is_pattern(path: Path) -> bool:
    return patterns.has_wildcards(str(path)) and not path.exists()


def expand(paths: Sequence[Path]) -> list[Path]:
    """The files that a command's arguments name, in the order of their names.

    Windows leaves patterns to the program. Other shells expand them, and take in lock files and the blank form.
    """
    if len(paths) == 1 and not _is_pattern(paths[0]):
        return list(paths)
    files, expanded = Files(Path()), []
    for path in paths:
        if _is_pattern(path):
            matches = patterns.matching(path, Path(path.anchor), files)
            if not matches:
                raise patterns.nothing_matches(str(path), path, files)
            expanded += matches
        elif not is_lock_file(path) and not form.is_blank_original(path, files):
            expanded.append(path)
    return patterns.in_order(expanded or paths)


def read_files(
    paths: Sequence[Path],
    registry: Registry,
    unit: str,
    options: TableOptions,
    log: Log,
    columns: Sequence[Column] = (),
    laboratories: Laboratories | None = None,
) -> tuple[Source, Imported]:
    """One file or several as one comparison, whose settings are the `config` of what is returned.

    The source has the name that messages use for the whole. This stops if a file has an error.
    """
    first, *others = paths = expand(paths)
    name = f"{first} and {len(others)} more" if others else str(first)
    source = Source(name, b"", unit, options, log, columns=tuple(columns))
    laboratories = laboratories or Laboratories()
    contents = {str(path): read_bounded(path, str(path)) for path in paths}
    with log.catch(name):
        if others:
            merged = merging.read_several(contents, source, registry.read, laboratories)
        else:
            source = replace(source, data=contents[name])
            merged = merging.read_one(source, registry.read, laboratories)
    log.raise_errors()
    config = reading.config_data(merged.imported, first.resolve().parent.name if others else first.stem, unit)
    if merged.budgets:
        config["budgets"] = [budget.model_dump(exclude_defaults=True) for budget in merged.budgets]
    return source, replace(merged.imported, config=config)


def _assess_folder(folder: Path, log: Log, estimator: str | None) -> Report:
    if not (folder / CONFIG).is_file():
        raise UsageError(f"{folder} has no {CONFIG}; name a comparison's folder, or a table of results")
    project = Project(enclosing_root(folder), log)
    with log.part() as comparison_log:
        config = reading.read_config(folder.resolve(), project.files, comparison_log)
        assert config is not None
        config = _with_estimator(config, estimator, project.registry)
        report = assess(project, read(project, folder.resolve(), config, comparison_log), comparison_log)
    log.raise_errors()
    assert report is not None
    return report


def _assess_files(paths: Sequence[Path], log: Log, estimator: str | None, unit: str, options: TableOptions) -> Report:
    """With the plugins and laboratories of the current folder's project, if it is one."""
    project = Project(Path.cwd() if Path("content").is_dir() else None, log).afresh(paths[0].parent)
    registry = project.registry
    with log.part() as comparison_log:
        columns = registry.columns_for(estimator, ())
        source, imported = read_files(paths, registry, unit, options, comparison_log, columns, project.laboratories)
        config = _with_estimator(validate(ComparisonConfig, imported.config, source.name), estimator, registry)
        project.laboratories = Laboratories(imported.laboratories)
        accounts = {source.name: imported.account}
        folder = project.files.root
        comparison = Comparison(config, source.name, imported.rows, folder, accounts=accounts, columns=columns)
        report = assess(project, comparison, comparison_log)
    log.raise_errors()
    assert report is not None
    return report


def assess_path(
    path: Path | Sequence[Path],
    log: Log,
    estimator: str | None = None,
    unit: str = "",
    options: TableOptions | None = None,
) -> Report:
    """Evaluate a comparison's folder, or one or more files as one comparison."""
    paths = [path] if isinstance(path, Path) else path
    for named in paths:
        if not _is_pattern(named) and not named.exists():
            raise UsageError(f"{named} does not exist")
    paths = [named.parent if named.name == CONFIG else named for named in paths]
    folders = [named for named in paths if named.is_dir()]
    if not folders:
        return _assess_files(paths, log, estimator, unit, options or TableOptions())
    if len(paths) > 1:
        raise UsageError(f"{folders[0]} is a folder; name one comparison's folder, or else only files of results")
    if unit or options:
        raise UsageError(f"--unit and --set are for single files; a folder has its settings in {CONFIG}")
    return _assess_folder(folders[0], log, estimator)
