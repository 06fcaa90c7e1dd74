"""What a comparison's blank form asks for. The comparison need not have any result yet."""

from collections.abc import Iterator, Sequence
from pathlib import Path

from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.model.form import Form
from kcdb_site_gen.model.names import each_point_once
from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.pipeline.comparison import read
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.reading.comparison import read_config


def _points(config: ComparisonConfig, rows: Sequence[Row]) -> Iterator[str | None]:
    yield from (row.point for row in rows)
    yield from config.points
    yield from config.reference.points
    if config.artefacts:
        yield from config.artefacts.points


def _artefacts(config: ComparisonConfig, rows: Sequence[Row]) -> Iterator[str]:
    if config.artefacts:
        yield from (row.artefact for row in rows)
        for settings in (config.artefacts, *config.artefacts.points.values()):
            for by_artefact in (settings.drift, settings.u_transfer):
                if isinstance(by_artefact, dict):
                    yield from by_artefact
            yield from (step.artefact for step in settings.steps)


def form_of(root: Path, folder: Path, log: Log) -> Form:
    """The points and artefacts are those of `[form]`, or else all that the settings and the results so far name."""
    project = Project(root, log)
    config = read_config(folder, project.files, log)
    log.raise_errors()
    assert config is not None
    rows = read(project, folder, config, Log()).rows  # that there are none yet is no fault
    artefacts = config.form.artefacts or _artefacts(config, rows)
    if len(config.form.artefacts) > 1 and not config.artefacts:
        log.notice(
            project.files.name(folder),
            "the form has several artefacts; to evaluate them, comparison.toml will need a table [artefacts]",
        )
    return Form(
        config=config,
        points=list(filter(None, each_point_once(config.form.points or _points(config, rows)))),
        artefacts=list(dict.fromkeys(filter(None, artefacts))),
        columns=project.registry.columns_for(config.reference.estimator, [entry.use for entry in config.plugins]),
    )
