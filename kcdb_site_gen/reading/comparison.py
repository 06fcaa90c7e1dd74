"""One comparison: from its folder, or from a single file."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from kcdb_site_gen.model.config import FORMAT, ComparisonConfig
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, Log, listing, quoted
from kcdb_site_gen.model.report import Comparison
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.settings import validate
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.model.units import power_between
from kcdb_site_gen.reading.files import Files
from kcdb_site_gen.reading.project import CONFIG
from kcdb_site_gen.reading.tables.others import read_details

Read = Callable[[Source], Imported]
_REQUIRED = {"format": FORMAT, "id": "?", "measurand": "", "unit": "", "reference": {"estimator": "mean"}}


def read_config(folder: Path, files: Files, log: Log, drafts: bool = True) -> ComparisonConfig | None:
    """None for a draft that is not wanted.

    After an error, gives what is sound in the file, so that the other files are checked too.
    """
    path = folder / CONFIG
    data = files.toml(path)
    if not drafts and data.get("draft") is True:
        return None
    accepted = data.get("acknowledged")
    for key in (key for key in ComparisonConfig.model_fields if isinstance(accepted, dict) and key in accepted):
        cause = "it has no effect here; it belongs at the top of the file, above the first line in [brackets]"
        log.warn(files.name(path), f'key "acknowledged.{key}": {cause}')
    for _ in range(3):
        try:
            return validate(ComparisonConfig, data, files.name(path))
        except ContentError as error:
            log.extend(error.problems)
            keys = (re.match(r'key "([^."\[]+)(?:\.(\w+)")?', problem.message) for problem in error.problems)
            bad = [(key[1], key[2]) for key in keys if key]
            if {top for top, _ in bad} & {"format", "table", "results"} & data.keys():
                break
            for top, inner in bad:
                table = data.pop(top, None)
                if inner not in (None, "estimator") and isinstance(table, dict):
                    data[top] = {key: value for key, value in table.items() if key != inner}
            data = _REQUIRED | data
    raise ContentError(problems=log.problems)


def _scaled(row: Row, power: int) -> Row:
    figures = {name: getattr(row, name) for name in ("value", "u", "u_shared", "reference_value", "reference_u")}
    return replace(row, **{name: x.scaleb(power) for name, x in figures.items() if x is not None})


def rows_in(imported: Imported, source: Source) -> Sequence[Row]:
    """The rows, in the units that the source asks for."""
    own = {point_key(name): point.get("unit") for name, point in imported.config.get("points", {}).items()}

    @cache
    def power(point: str | None) -> int:
        unit, wanted = own.get(key := point_key(point)), source.point_units.get(key, source.unit)
        unit = imported.config.get("unit", "") if unit is None else unit
        if (found := power_between(unit, wanted) if unit and wanted else 0) is None:
            raise ContentError(f"expected results in {quoted(wanted)}, found {quoted(unit)}", source.name)
        return found

    return [_scaled(row, p) if (p := power(row.point)) else row for row in imported.rows]


def _require_declared(imported: Imported, source: Source) -> None:
    """A file may give a point its own unit, but the pages have only the units of the settings."""
    for name, point in imported.config.get("points", {}).items():
        if point.get("unit") and point_key(name) not in source.point_units and not source.unit:
            raise ContentError(
                f"the point {quoted(name)} is in {point['unit']}, unlike the others; "
                f"give its unit under [points.{quoted(name)}] in {CONFIG}",
                source.name,
            )


def _results_path(folder: Path, config: ComparisonConfig, files: Files) -> Path:
    if config.results is not None:
        return files.locate(folder, config.results)
    found = [p for p in files.listing(folder) if re.fullmatch(r"results\.(?!bak$)\w+", p.name, re.IGNORECASE)]
    if len(found) > 1:
        raise ContentError(f'there are {listing(p.name for p in found)}; set results = "{found[0].name}" or another')
    return found[0] if found else folder / "results.csv"


def read_comparison(folder: Path, config: ComparisonConfig, files: Files, read: Read, log: Log) -> Comparison:
    place = files.name(folder / CONFIG)

    def source(path: Path, options: TableOptions) -> Source:
        return Source(files.name(path), files.bytes(path), config.unit, options, log, config.point_units, config.needs)

    rows: Sequence[Row] = []
    prose, details, accounts = "", [], {}
    with log.catch(place):
        results = source(_results_path(folder, config, files), config.table)
        rows = rows_in(imported := read(results), results)
        accounts[results.name] = imported.account
        _require_declared(imported, results)
    if files.exists(folder / "report.md"):
        with log.catch():
            prose = files.text(folder / "report.md")
    for number, table in enumerate(config.details, 1):
        with log.catch(place, f'key "details[{number}]": '):
            details.append(read_details(source(files.locate(folder, table.file), table.table), table))
    return Comparison(config, place, rows, folder, prose, details, accounts)


def config_data(imported: Imported, source: Source) -> dict[str, Any]:
    """The comparison.toml that a single file stands for."""
    name = " ".join("".join(filter(str.isprintable, Path(source.name).stem)).split())[:100] or "results"
    data: Mapping[str, Any] = _REQUIRED | {"id": name} | dict(imported.config)
    return {**data, "unit": source.unit or data["unit"]}
