"""One comparison's folder, or a single file, outside a build."""

from dataclasses import replace
from pathlib import Path

from kcdb_site_gen.hooks.registry import Registry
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
from kcdb_site_gen.reading.files import read_bounded
from kcdb_site_gen.reading.project import CONFIG, enclosing_root


def _with_estimator(config: ComparisonConfig, name: str | None, registry: Registry) -> ComparisonConfig:
    """To try another estimator: the settings that it shares are kept, and nothing is audited."""
    if name is None or name == config.reference.estimator:
        return config
    try:
        known = {*registry.estimator(name).settings.model_fields, "propagation", "k", "leave_one_out", "outlier_limit"}
    except ContentError as error:
        raise UsageError(f"--estimator: {error}") from None
    kept = {key: value for key, value in config.reference.model_dump().items() if key in known}
    acknowledged = {code: why for code, why in config.acknowledged.items() if not code.startswith("audit")}
    reference = ReferenceConfig(estimator=name, **kept)
    return config.model_copy(update={"reference": reference, "releases": [], "acknowledged": acknowledged})


def read_file(
    path: Path, registry: Registry, unit: str, options: TableOptions, log: Log, estimator: str | None = None
) -> tuple[Source, Imported]:
    needs = frozenset(["reference_value", "reference_u"] if estimator == "individual" else [])
    source = Source(str(path), read_bounded(path, str(path)), unit, options, log, needs=needs)
    imported = Imported([])
    with log.catch(source.name):
        imported = registry.read(source)
        imported = replace(imported, rows=reading.rows_in(imported, source))
    log.raise_errors()
    return source, replace(imported, config=reading.config_data(imported, path.stem, source.unit))


def assess_path(
    path: Path, log: Log, estimator: str | None = None, unit: str = "", options: TableOptions | None = None
) -> Report:
    """Evaluate a comparison's folder, or a single file with the plugins of the current folder's project."""
    if not path.exists():
        raise UsageError(f"{path} does not exist")
    path = path.parent if path.name == CONFIG else path
    if path.is_dir() and not (path / CONFIG).is_file():
        raise UsageError(f"{path} has no {CONFIG}; name a comparison's folder, or a table of results")
    if path.is_dir() and (unit or options):
        raise UsageError(f"--unit and --set are for single files; a folder has its settings in {CONFIG}")
    if path.is_dir():
        project = Project(enclosing_root(path), log)
    else:
        project = Project(Path.cwd() if Path("content").is_dir() else None, log).afresh(path.parent)
    with log.part() as own:
        if path.is_dir():
            config = reading.read_config(path.resolve(), project.files, own)
            assert config is not None
            comparison = read(project, path.resolve(), _with_estimator(config, estimator, project.registry), own)
        else:
            source, imported = read_file(path, project.registry, unit, options or TableOptions(), own, estimator)
            config = validate(ComparisonConfig, imported.config, source.name)
            config = _with_estimator(config, estimator, project.registry)
            project.laboratories = Laboratories(imported.laboratories)
            accounts = {source.name: imported.account}
            comparison = Comparison(config, source.name, imported.rows, project.files.root, accounts=accounts)
        report = assess(project, comparison, own)
    log.raise_errors()
    assert report is not None
    return report
