"""Adding an imported file's laboratories to laboratories.toml, whose comments and entries stay."""

from collections.abc import Iterable
from pathlib import Path
from typing import Any

import tomlkit

from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import Log, listing
from kcdb_site_gen.model.settings import validate
from kcdb_site_gen.model.site import Laboratories, Laboratory, LaboratoryFile
from kcdb_site_gen.pipeline.comparison import read
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.reading.comparison import read_config
from kcdb_site_gen.reading.files import Files
from kcdb_site_gen.reading.project import LABORATORIES


def _acronyms(entry: Any) -> list[str]:
    return [entry["acronym"], *entry.get("former", [])]


def _add_acronyms(entry: Any, new: Laboratory, place: str, log: Log) -> None:
    listed = set(map(slug, _acronyms(entry)))
    former = [*entry.get("former", []), *(name for name in new.former if slug(name) not in listed)]
    if slug(new.acronym) not in listed:
        was_renamed = slug(entry["acronym"]) in map(slug, new.acronyms)
        if was_renamed:
            old_acronym, entry["acronym"] = entry["acronym"], new.acronym
            log.warn(place, f"{old_acronym} is now listed as {new.acronym}, and keeps its old name as a former one")
            former.append(old_acronym)
        else:
            former.append(new.acronym)
    if former != entry.get("former", []):
        entry["former"] = former


def _add_details(entry: Any, new: Laboratory, place: str, log: Log) -> None:
    for key, value in new.model_dump(exclude_defaults=True, exclude={"acronym", "former"}).items():
        if not entry.get(key):
            entry[key] = value
        elif key == "ror" and entry[key] != value:
            log.warn(place, f"{new.acronym} has the ROR id {value}, but the project's {entry[key]} is kept")


class LaboratoryList:
    """The text of laboratories.toml while an import adds to it."""

    def __init__(self, files: Files) -> None:
        self.path = files.root / LABORATORIES
        self._original = files.text(self.path) if files.exists(self.path) else ""
        self._document = tomlkit.parse(self._original)

    def add(self, new: Laboratory, place: str, log: Log) -> None:
        """Add an entry, or add to the laboratory's entry. What an entry already says stays."""
        entries = self._document.setdefault("laboratories", tomlkit.aot())
        slugs = set(map(slug, new.acronyms))
        matching = [entry for entry in entries if slugs & set(map(slug, _acronyms(entry)))]
        if not matching:
            entries.append(new.model_dump(exclude_defaults=True))
        elif len(matching) > 1:
            others = listing(entry["acronym"] for entry in matching)
            log.warn(place, f"{new.acronym} has names that the project lists apart, as {others}; the list is kept")
        else:
            _add_acronyms(matching[0], new, place, log)
            _add_details(matching[0], new, place, log)

    def laboratories(self, place: str) -> Laboratories:
        return Laboratories(validate(LaboratoryFile, self._document.unwrap(), place).laboratories)

    def changed_text(self) -> str | None:
        text = tomlkit.dumps(self._document)
        return None if text == self._original else text


def warn_of_joins(folders: Iterable[Path], before: Laboratories, project: Project, log: Log) -> None:
    """Two names that become one laboratory leave it with one result, which changes an evaluation."""
    for folder in folders:
        earlier_names: dict[str, set[str]] = {}
        unreported = Log()  # these comparisons' own faults are not the import's
        with unreported.catch():
            if config := read_config(folder, project.files, unreported):
                for row in read(project, folder, config, unreported).rows:
                    earlier_names.setdefault(project.laboratories.current(row.lab), set()).add(before.current(row.lab))
        for names in earlier_names.values():
            if len(names) > 1:
                message = f"{listing(sorted(names))} are now one laboratory, with one result that counts"
                log.warn(project.files.name(folder), message)
