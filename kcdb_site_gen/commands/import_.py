import math
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from pathlib import Path
from typing import Annotated, Any

import tomlkit
import typer

from kcdb_site_gen.commands.console import PUBLIC_REPOSITORY, reporting, say
from kcdb_site_gen.commands.options import HERE, Estimator, InProject, Set, Unit, show_accounts, table_options
from kcdb_site_gen.model.artefact_settings import ArtefactsConfig
from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.model.extensions import Imported
from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import ContentError, Log, UsageError, listing, quoted
from kcdb_site_gen.model.report import Comparison
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.settings import validate
from kcdb_site_gen.model.site import Laboratories, Laboratory, LaboratoryFile
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.pipeline.comparison import assess, read
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.pipeline.single import read_file
from kcdb_site_gen.publish import output
from kcdb_site_gen.reading.comparison import read_config
from kcdb_site_gen.reading.files import entries
from kcdb_site_gen.reading.project import CONFIG, LABORATORIES, comparisons_by_slug
from kcdb_site_gen.render.exports.formats import Digits, as_csv


@dataclass(frozen=True)
class Request:
    unit: str
    table: TableOptions
    id: str | None = None
    estimator: str | None = None
    force: bool = False
    draft: bool = False


def _csv(rows: Sequence[Sequence[object]]) -> str:
    text = "".join(as_csv(rows))
    return text if text.isascii() else "\ufeff" + text


def _results(rows: Sequence[Row]) -> str:
    def flag(value: bool | None) -> str:
        return "" if value is None else "yes" if value else "no"

    def figure(number: Decimal | None) -> str:
        return "" if number is None else Digits(f"{number:f}")

    def cells(row: Row) -> dict[str, object]:
        return {
            "point": row.point or "",
            "lab": row.lab,
            "artefact": row.artefact,
            "date": row.date.text if row.date else "",
            "value": figure(row.value),
            "u": figure(row.u),
            "u_shared": figure(row.u_shared),
            "reference_value": figure(row.reference_value),
            "reference_u": figure(row.reference_u),
            "dof": f"{row.dof:.15g}" if math.isfinite(row.dof) else "",
            "in_reference": flag(row.in_reference),
            "in_equivalence": flag(row.in_equivalence),
            "monitor": "yes" * row.monitor,
            "linked_comparison": row.linked_comparison,
            "method": row.method,
            "note": row.note,
        }

    table = [cells(row) for row in rows]
    names = [name for name in table[0] if any(row[name] for row in table)]
    return _csv([names, *([row[name] for name in names] for row in table)])


def _content(imported: Imported, name: str) -> dict[str, str]:
    document = tomlkit.document()
    document.add(tomlkit.comment(f"Imported from {quoted(name)}."))
    document.update(sorted(imported.config.items(), key=lambda item: isinstance(item[1], dict | list)))
    files = {CONFIG: tomlkit.dumps(document), "results.csv": _results(imported.rows)}
    return files | {name: _csv(rows) for name, rows in imported.tables.items()}


def _merge(listed: Any, new: Laboratory, place: str, log: Log) -> None:
    """Add to the list, or to the laboratory's entry. What an entry already says stays."""
    names = set(map(slug, new.acronyms))
    found = [e for e in listed if names & set(map(slug, [e["acronym"], *e.get("former", [])]))]
    if not found:
        listed.append(new.model_dump(exclude_defaults=True))
        return
    if len(found) > 1:
        others = listing(entry["acronym"] for entry in found)
        log.warn(place, f"{new.acronym} has names that the project lists apart, as {others}; the list is kept")
        return
    entry = found[0]
    known = {slug(name): str(name) for name in [entry["acronym"], *entry.get("former", [])]}
    former = [*entry.get("former", []), *(name for name in new.former if slug(name) not in known)]
    if slug(new.acronym) not in known:
        if slug(entry["acronym"]) in names:  # it has been renamed since
            old, entry["acronym"] = entry["acronym"], new.acronym
            log.warn(place, f"{old} is now listed as {new.acronym}, and keeps its old name as a former one")
            former.append(old)
        else:
            former.append(new.acronym)
    if former != entry.get("former", []):
        entry["former"] = former
    for key, value in new.model_dump(exclude_defaults=True, exclude={"acronym", "former"}).items():
        if not entry.get(key):
            entry[key] = value
        elif key == "ror" and entry[key] != value:
            log.warn(place, f"{new.acronym} has the ROR id {value}, but the project's {entry[key]} is kept")


def _warn_of_joins(folders: Iterable[Path], before: Laboratories, project: Project, log: Log) -> None:
    """Two names that become one laboratory leave it with one result, which changes an evaluation."""
    for folder in folders:
        joined: dict[str, set[str]] = {}
        with (quiet := Log()).catch():
            config = read_config(folder, project.files, quiet)
            for row in read(project, folder, config, quiet).rows if config else ():
                joined.setdefault(project.laboratories.current(row.lab), set()).add(before.current(row.lab))
        for names in (sorted(names) for names in joined.values() if len(names) > 1):
            log.warn(
                project.files.name(folder), f"{listing(names)} are now one laboratory, with one result that counts"
            )


def _is_draft(folder: Path, project: Project) -> bool:
    """Judged by its line alone, since the file that is to be replaced may be faulty."""
    text = (folder / CONFIG).read_bytes() if project.files.exists(folder / CONFIG) else b""
    return bool(re.search(rb"(?im)^\W*draft\W*=\W*true", re.sub(rb"#.*|\0", b"", text)))


def _is_sound(project: Project, comparison: Comparison, log: Log) -> bool:
    """Repeats of travelling standards may be sound only under [artefacts], which the user has yet to add."""
    plain = Log()
    sound = assess(project, comparison, plain) is not None
    if not sound and any(row.artefact for row in comparison.rows):
        config = comparison.config.model_copy(update={"artefacts": ArtefactsConfig(correlation=0)})
        if assess(project, replace(comparison, config=config), Log()):
            log.warn(comparison.place, f"these results can be evaluated only once [artefacts] is added to {CONFIG}")
            log.extend(problem for problem in plain.problems if not problem.error)
            return True
    log.extend(plain.problems)
    return sound


def import_files(paths: Sequence[Path], root: Path, request: Request, log: Log) -> list[Path]:
    """Every file is read and evaluated before any is written."""
    if missing := [str(path) for path in paths if not path.is_file()]:
        raise UsageError(f"there is no file {listing(missing)}")
    if request.id and len(paths) > 1:
        raise UsageError("--id is for one file at a time")
    project = Project(root, log)
    files, known, listed = project.files, project.laboratories, project.root / LABORATORIES
    log.raise_errors()
    before = files.text(listed) if files.exists(listed) else ""
    document = tomlkit.parse(before)
    existing, planned = comparisons_by_slug(files), dict[Path, Mapping[str, str]]()

    for path in paths:
        with log.part(str(path)) as own:
            source, imported = read_file(path, project.registry, request.unit, request.table, own, request.estimator)
            reference = request.estimator and {"estimator": request.estimator}
            chosen = {"id": request.id, "draft": request.draft, "reference": reference}
            imported = replace(imported, config={**imported.config, **{k: v for k, v in chosen.items() if v}})
            config = validate(ComparisonConfig, imported.config, source.name)
            for laboratory in imported.laboratories:
                _merge(document.setdefault("laboratories", tomlkit.aot()), laboratory, source.name, own)
            project.laboratories = Laboratories(validate(LaboratoryFile, document.unwrap(), source.name).laboratories)
            comparison = Comparison(config, source.name, imported.rows, path.parent.resolve())
            if not _is_sound(project.afresh(path.parent), comparison, own):
                continue
            folder = existing.get(slug(config.id), files.root / "content" / "comparisons" / slug(config.id))
            stays_draft = {"draft": True} if _is_draft(folder, project) else {}
            content = _content(replace(imported, config={**imported.config, **stays_draft}), path.name)
            if folder in planned:
                raise ContentError(f"another of these files is {config.id} too")
            if entries(folder) and not request.force:
                raise ContentError(f"{files.name(folder)} exists; --force replaces its files, --id gives another id")
            if other := [p.name for p in entries(folder) if p.stem.lower() == "results" and p.name not in content]:
                raise ContentError(f"{files.name(folder)} has {other[0]}, which results.csv would not replace; move it")
            planned[folder] = content
            show_accounts({source.name: imported.account})
    log.raise_errors()

    if list(project.laboratories) != list(known):
        others = (folder for folder in existing.values() if folder not in planned)
        _warn_of_joins(others, known, project, log)
    texts = {folder / name: text for folder, content in planned.items() for name, text in content.items()}
    texts |= {listed: tomlkit.dumps(document)} if tomlkit.dumps(document) != before else {}
    for target, text in texts.items():
        with output.replacing(target) as temporary:
            output.write(temporary, text)
    return list(planned)


def import_(
    files: Annotated[list[Path], typer.Argument(help="BIPM XML, .ncb files or tables of results.")],
    project: InProject = HERE,
    id: Annotated[str | None, typer.Option(help="The comparison's id; by default the file's own, or its name.")] = None,
    estimator: Estimator = None,
    unit: Unit = "",
    settings: Set = None,
    force: Annotated[bool, typer.Option("--force", help="Replace the files of a comparison that exists.")] = False,
    draft: Annotated[bool, typer.Option("--draft", help="Mark the comparison as a confidential draft.")] = False,
) -> None:
    """Turn files into comparison folders."""
    with reporting() as log:
        request = Request(unit, table_options(settings), id, estimator, force, draft)
        folders = import_files(files, project, request, log)
    for folder in folders:
        print(f"Wrote {project / folder.relative_to(project.resolve())}")
    if draft:
        say(PUBLIC_REPOSITORY)
