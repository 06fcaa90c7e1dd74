"""One table of results from one file or from many."""

from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.config import Budget
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.names import point_key, slug
from kcdb_site_gen.model.problems import ContentError, Log
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.submissions import ResultsTable
from kcdb_site_gen.reading.files import Files
from kcdb_site_gen.reading.submissions import budgets, checks, form, patterns, summary
from kcdb_site_gen.reading.submissions.spellings import Spellings
from kcdb_site_gen.reading.submissions.units import rows_in, units_of_points

Read = Callable[[Source], Imported]


@dataclass(frozen=True)
class Merged:
    imported: Imported
    """Its rows are converted already. Its `config` has their units."""
    budgets: Sequence[Budget] = ()


def _acronyms_by_name(laboratories: Laboratories) -> dict[str, str]:
    """By the slug of each full name. A former name of several words counts as one. A name of two entries does not."""
    pairs = set()
    for lab in laboratories:
        for name in (lab.name, *(former for former in lab.former if " " in former)):
            if name:
                pairs |= {(slug(spelling), lab.acronym) for spelling in (name, f"{name} ({lab.acronym})")}
    entries = Counter(name for name, _ in pairs)
    acronyms = {slug(lab.acronym) for lab in laboratories}
    return {name: acronym for name, acronym in pairs if entries[name] == 1 and name not in acronyms}


def _with_acronyms(rows: Sequence[Row], acronyms: Mapping[str, str]) -> Sequence[Row]:
    renamed = {lab: acronyms[slug(lab)] for lab in {row.lab for row in rows} if slug(lab) in acronyms}
    return [replace(row, lab=renamed[row.lab]) if row.lab in renamed else row for row in rows]


def _with_units_of(imported: Imported, wanted: Source) -> Source:
    """Where no unit is asked for, the first file that has one sets it for the others."""
    point_units = units_of_points(imported) | dict(wanted.point_units)
    return replace(wanted, unit=imported.config.get("unit", ""), point_units=point_units)


def _common_config(files: Sequence[Imported], wanted: Source, points: Mapping[object, str]) -> dict[str, Any]:
    """The settings on which all the files agree, with the units of the merged rows."""
    config = {key: value for key, value in files[0].config.items() if all(f.config.get(key) == value for f in files)}
    config.pop("points", None)
    point_units = {points[key]: {"unit": unit} for key, unit in wanted.point_units.items() if key in points}
    return config | {"unit": wanted.unit} | ({"points": point_units} if point_units else {})


def read_one(source: Source, read: Read, laboratories: Laboratories) -> Merged:
    """A table in a single file. Only in a participant's own file does a full name become an acronym."""
    imported = read(source)
    rows = rows_in(imported, source)
    if len({row.lab for row in rows}) == 1:
        rows = _with_acronyms(rows, _acronyms_by_name(laboratories))
    sent_budgets = budgets.read_beside(source, rows) if form.claims(source) else []
    account = [*imported.account, *summary.of_budgets(sent_budgets)]
    return Merged(replace(imported, rows=rows, account=account), sent_budgets)


def read_several(
    contents: Mapping[str, bytes], wanted: Source, read: Read, laboratories: Laboratories, points: Iterable[str] = ()
) -> Merged:
    """A table in files that `contents` has by name. `wanted` gives the units, the settings and the log for all.

    `points` are spellings to prefer. The problems of every file go to the log.
    """
    log, acronyms = wanted.log, _acronyms_by_name(laboratories)
    takes_first_unit = not wanted.unit
    spellings = Spellings(points)
    files: dict[str, Imported] = {}
    sent_budgets: list[Budget] = []
    problems = {}
    for name, data in contents.items():
        source = replace(wanted, name=name, data=data, log=Log())
        with source.log.catch(name):
            imported = read(source)
            if not imported.rows and not source.log.errors:
                raise ContentError("this file has no result")
            if takes_first_unit and not wanted.unit:
                wanted = _with_units_of(imported, wanted)
            rows = _with_acronyms(spellings.applied(rows_in(imported, source), source), acronyms)
            sent_budgets += budgets.read_beside(source, rows)
            if rows:
                files[name] = replace(imported, rows=[replace(row, file=name) for row in rows])
        problems[name] = source.log.problems
    log.extend(summary.merged_problems(problems))
    if not files:
        return Merged(Imported([]))

    rows_by_file = {name: imported.rows for name, imported in files.items()}
    checks.check_points(rows_by_file, log)
    checks.check_repeats(rows_by_file, laboratories, log)
    rows = [row for imported in files.values() for row in imported.rows]
    limits.require_within(limits.ROWS, len(rows), "rows", "")
    limits.require_within(limits.POINTS, len({point_key(row.point) for row in rows}), "points", "")
    first = next(iter(files.values()))
    config = _common_config(list(files.values()), wanted, spellings.points)
    listed = {lab.acronym: lab for imported in files.values() for lab in imported.laboratories}
    account = summary.merged_account({name: imported.account for name, imported in files.items()}, rows)
    account += summary.of_budgets(sent_budgets)
    tables = first.tables if "details" in config else {}
    return Merged(Imported(rows, config, list(listed.values()), tables, account), sent_budgets)


def table_name(folder: Path, names: str | Sequence[str], files: Files) -> str:
    """What the account and the messages call a table: its file or pattern, or the first of its list."""
    first, *others = [names] if isinstance(names, str) else names
    name = files.name(files.locate(folder, first))
    return f"{name} and {len(others)} more" if others else name


def read_table(
    folder: Path,
    names: str | Sequence[str],
    like: Source,
    files: Files,
    read: Read,
    laboratories: Laboratories,
    points: Iterable[str] = (),
) -> ResultsTable:
    """The table that a setting `results` names. `like` gives the units, settings and log with which to read it.

    Errors in single files and rows go to that log. `points` are the spellings of the points that are known already.
    """
    name, paths = table_name(folder, names, files), patterns.find_files(folder, names, files)
    if isinstance(names, str) and not patterns.is_pattern(folder, names, files):
        merged = read_one(replace(like, name=name, data=files.bytes(paths[0])), read, laboratories)
    else:
        contents = {files.name(path): files.bytes(path) for path in paths}
        merged = read_several(contents, like, read, laboratories, points)
    imported = merged.imported
    return ResultsTable(
        name=name,
        rows=imported.rows,
        unit=like.unit or imported.config.get("unit", ""),
        point_units=like.point_units if like.unit else units_of_points(imported) | dict(like.point_units),
        account=imported.account,
        budgets=merged.budgets,
    )
