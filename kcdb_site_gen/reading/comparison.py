"""One comparison: from its folder, or from files that stand for one."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.config import FORMAT, Budget, ComparisonConfig, FileNames
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.problems import ContentError, Log, Problem, listing, quoted
from kcdb_site_gen.model.report import Comparison
from kcdb_site_gen.model.settings import validate
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.submissions import ResultsTable
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.files import Files
from kcdb_site_gen.reading.project import CONFIG
from kcdb_site_gen.reading.submissions import budgets
from kcdb_site_gen.reading.submissions.merging import Read, read_table
from kcdb_site_gen.reading.submissions.patterns import find_files
from kcdb_site_gen.reading.tables.others import read_details

_STAND_INS = {"format": FORMAT, "id": "?", "measurand": "", "unit": "", "reference": {"estimator": "mean"}}
"""For the required keys, where a file has none or a faulty one."""
_NEEDED_FOR_READING = {"format", "table", "results"}
_ROUNDS_OF_REPAIR = 3


def _warn_of_keys_under_acknowledged(settings: Mapping[str, Any], place: str, log: Log) -> None:
    acknowledged = settings.get("acknowledged")
    for key, field in ComparisonConfig.model_fields.items():
        # The name of a table, such as "artefacts", may well be the name of a warning too.
        is_table = field.default_factory is not None or key == "artefacts"
        if isinstance(acknowledged, dict) and key in acknowledged and not is_table:
            cause = "it has no effect here; it belongs at the top of the file, above the first line in [brackets]"
            log.warn(place, f'key "acknowledged.{key}": {cause}')


def _without_faulty_keys(settings: Mapping[str, Any], problems: Sequence[Problem]) -> dict[str, Any] | None:
    """The settings without the keys that the problems name. None if the results cannot be read without those."""
    sound = dict(settings)
    for problem in problems:
        match = re.match(r'key "([^."\[]+)(?:\.(\w+)")?', problem.message)
        if not match:
            continue
        key, inner_key = match.groups()
        if key in _NEEDED_FOR_READING and key in settings:
            return None
        table = sound.pop(key, None)
        if inner_key not in (None, "estimator") and isinstance(table, dict):
            sound[key] = {name: value for name, value in table.items() if name != inner_key}
    return _STAND_INS | sound


def read_config(folder: Path, files: Files, log: Log, drafts: bool = True) -> ComparisonConfig | None:
    """The comparison's settings, or None for a draft that is not wanted.

    After an error, this gives what is sound in the file, so that the other files are checked too.
    """
    place = files.name(folder / CONFIG)
    settings = files.toml(folder / CONFIG)
    if not drafts and settings.get("draft") is True:
        return None
    _warn_of_keys_under_acknowledged(settings, place, log)
    for _ in range(_ROUNDS_OF_REPAIR):
        try:
            return validate(ComparisonConfig, settings, place)
        except ContentError as error:
            log.extend(error.problems)
            repaired = _without_faulty_keys(settings, error.problems)
            if repaired is None:
                break
            settings = repaired
    raise ContentError(problems=log.problems)


def _require_declared_units(table: ResultsTable, config: ComparisonConfig) -> None:
    """A file may give a point its own unit, but the pages have only the units of the settings."""
    for point in dict.fromkeys(row.point for row in table.rows):
        unit = table.unit_at(point)
        if unit and unit != table.unit and unit != config.at(point).unit:
            raise ContentError(
                f"the point {quoted(point)} is in {unit}, unlike the others; "
                f"give its unit under [points.{quoted(point)}] in {CONFIG}",
                table.name,
            )


def _names_of_results(folder: Path, config: ComparisonConfig, files: Files) -> FileNames:
    if config.results is not None:
        return config.results
    names = [p.name for p in files.listing(folder) if re.fullmatch(r"results\.(?!bak$)\w+", p.name, re.IGNORECASE)]
    if len(names) > 1:
        raise ContentError(f'there are {listing(names)}; set results = "{names[0]}" or another')
    return names[0] if names else "results.csv"


def read_comparison(
    folder: Path,
    config: ComparisonConfig,
    files: Files,
    read: Read,
    log: Log,
    columns: Sequence[Column] = (),
    laboratories: Laboratories | None = None,
) -> Comparison:
    """All the files of a comparison. Their errors go to the log, so that one run reports them all."""
    place = files.name(folder / CONFIG)
    like = Source("", b"", config.unit, config.table, log, config.point_units, columns=tuple(columns))

    def source(path: Path, options: TableOptions) -> Source:
        return replace(like, name=files.name(path), data=files.bytes(path), options=options)

    table = ResultsTable(name="", rows=(), unit=config.unit)
    with log.catch(place):
        names = _names_of_results(folder, config, files)
        points = [*config.points, *config.form.points]
        table = read_table(folder, names, like, files, read, laboratories or Laboratories(), points)
        _require_declared_units(table, config)

    prose = ""
    if files.exists(folder / "report.md"):
        with log.catch():
            prose = files.text(folder / "report.md")

    details = []
    for number, detail_table in enumerate(config.details, 1):
        with log.catch(place, f'key "details[{number}]": '):
            details.append(
                read_details(source(files.locate(folder, detail_table.file), detail_table.table), detail_table)
            )

    every_budget: list[Budget] = [*config.budgets, *table.budgets]
    for number, budget_table in enumerate(config.budget_tables, 1):
        with log.catch(place, f'key "budget_tables[{number}]": '):
            for path in find_files(folder, budget_table.file, files):
                every_budget += budgets.read_table(source(path, budget_table.table), budget_table)

    config = config.model_copy(update={"budgets": every_budget})
    accounts = {table.name: table.account} if table.name else {}
    return Comparison(config, place, table.rows, folder, prose, details, accounts, columns=tuple(columns))


def config_data(imported: Imported, name: str, unit: str) -> dict[str, Any]:
    """The comparison.toml that files outside a project stand for. `name` gives its id, unless they have one."""
    printable = " ".join("".join(filter(str.isprintable, name)).split())[:100] or "results"
    settings: Mapping[str, Any] = _STAND_INS | {"id": printable} | dict(imported.config)
    return {**settings, "unit": unit or settings["unit"]}
