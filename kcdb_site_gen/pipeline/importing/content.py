"""The files of an imported comparison's folder."""

import math
from collections.abc import Mapping, Sequence
from decimal import Decimal
from pathlib import Path
from typing import Any

import tomlkit

from kcdb_site_gen.model.columns import BUILT_IN, MONITOR, Column, extra_columns
from kcdb_site_gen.model.extensions import Imported
from kcdb_site_gen.model.problems import ContentError, quoted
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.files import read_bounded
from kcdb_site_gen.reading.project import CONFIG
from kcdb_site_gen.render.exports.formats import Digits, as_csv

SUBMISSIONS = "submissions"
Folder = dict[str, str | bytes]
"""Each file's content, by its name in the comparison's folder."""

_ARTEFACTS = """
# These results have several artefacts, or a laboratory that measured more than once.
# If standards travelled, remove the # from the lines below, and give your own figures.
# [artefacts]
# correlation = 0.8  # between a laboratory's own measurements, from 0 to 1
# drift = "none"     # or "linear"
# u_transfer = 0     # the standard uncertainty that transport adds to each measurement
"""


def has_artefacts_or_repeats(rows: Sequence[Row]) -> bool:
    has_repeats = len({(row.point, row.lab) for row in rows}) < len(rows)
    return has_repeats or any(row.artefact or row.monitor for row in rows)


def _csv(rows: Sequence[Sequence[object]]) -> str:
    """Excel needs a byte-order mark to take a file for UTF-8."""
    text = "".join(as_csv(rows))
    return text if text.isascii() else "\ufeff" + text


def _cell(row: Row, column: Column) -> str:
    cell = row.cell(column.name)
    if cell is None or (column is MONITOR and not cell):
        return ""
    if isinstance(cell, bool):
        return "yes" if cell else "no"
    if isinstance(cell, Decimal):
        return Digits(f"{cell:f}")
    if isinstance(cell, float):
        return Digits(f"{cell:.15g}") if math.isfinite(cell) else ""
    return str(cell)


def _heading(column: Column, rows: Sequence[Row]) -> str:
    """The column's name, with its unit if that is not the unit of the results."""
    units = {row.point_unit if column.name == "point" else row.extra_units.get(column.name, "") for row in rows}
    units.discard("")
    return f"{column.name} / {units.pop()}" if len(units) == 1 else column.name


def _results(rows: Sequence[Row], declared: Sequence[Column]) -> str:
    """The table of results, without the columns that are empty."""
    table = []
    for column in (*BUILT_IN, *extra_columns(declared)):
        cells = [_cell(row, column) for row in rows]
        if any(cells):
            table.append([_heading(column, rows), *cells])
    return _csv(list(zip(*table, strict=True)))


def _settings(config: Mapping[str, Any], origin: str, imported: Imported) -> str:
    def is_table(value: object) -> bool:
        return isinstance(value, dict | list)

    document = tomlkit.document()
    document.add(tomlkit.comment(f"Imported from {origin}."))
    document.update(sorted(config.items(), key=lambda item: is_table(item[1])))  # TOML wants plain keys first
    text = tomlkit.dumps(document)
    # A file with details, such as the BIPM's XML, has already said which of a laboratory's results count.
    if has_artefacts_or_repeats(imported.rows) and not imported.tables and "artefacts" not in config:
        text += _ARTEFACTS
    return text


def of_one_file(path: Path, imported: Imported, declared: Sequence[Column]) -> Folder:
    """The file is converted to a plain table."""
    folder: Folder = {
        CONFIG: _settings(imported.config, quoted(path.name), imported),
        "results.csv": _results(imported.rows, declared),
    }
    return folder | {name: _csv(rows) for name, rows in imported.tables.items()}


def of_participants_files(paths: Sequence[Path], imported: Imported, table: TableOptions) -> Folder:
    """The files are kept as they were sent, so that a correction is one replaced file."""
    by_name: dict[str, Path] = {}
    for path in paths:
        other = by_name.setdefault(path.name.casefold(), path)
        if other != path:
            raise ContentError(f"{other} has the same name, and both would go in one folder; rename one", str(path))
    suffixes = {path.suffix for path in paths}
    pattern = f"*{suffixes.pop()}" if len(suffixes) == 1 else "*"
    # The budgets stay in the files, from which every build reads them.
    config = {key: value for key, value in imported.config.items() if key != "budgets"}
    config["results"] = f"{SUBMISSIONS}/{pattern}"
    if table_settings := table.model_dump(exclude_defaults=True):
        config["table"] = table_settings
    folder: Folder = {CONFIG: _settings(config, f"{len(paths)} files", imported)}
    return folder | {f"{SUBMISSIONS}/{path.name}": read_bounded(path, str(path)) for path in paths}
