"""The files that a comparison names and the results in them, as far as they can be told without evaluating it.

Nothing here fails on a draft that is unfinished, and none of its plugins runs.
"""

from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from kcdb_site_gen.hooks.linking import LinkSettings
from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.hashes import file_digest
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.settings import validate
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.reading.contents import digits
from kcdb_site_gen.reading.files import entries
from kcdb_site_gen.reading.project import CONFIG

_CHOOSE_NOTHING = ("use", "inferred", *LinkSettings.model_fields)
Role = Literal["results", "link", "details", "other"]


class Figures(NamedTuple):
    lab: str
    value: str
    u: str


@dataclass(frozen=True)
class FileUse:
    """One file, as one comparison reads it."""

    project: Project
    path: Path
    role: Role
    table: Any
    """Its table settings, as written."""
    others: Mapping[str, Any] = field(default_factory=dict)
    """The other settings by which a plugin could choose a part of the file."""
    linked: str = ""
    """The id of the comparison that a link takes from it."""

    @cached_property
    def hash(self) -> str:
        """By which a copy is known too."""
        return file_digest(self.path)

    @cached_property
    def results(self) -> set[Figures]:
        """Empty for another kind of file, or one that cannot be read."""
        if self.role in ("results", "link"):
            with suppress(ContentError):
                options = validate(TableOptions, self.table, "")
                source = Source(self.path.name, self.project.files.bytes(self.path), options=options)
                rows = self.project.registry.read(source).rows
                return {Figures(row.lab, digits(row.value), digits(row.u)) for row in rows}
        return set()


def _tables(value: object) -> list[dict[str, Any]]:
    return [entry for entry in value if isinstance(entry, dict)] if isinstance(value, list) else []


def _texts(value: object) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, dict | list):
        for inner in value.values() if isinstance(value, dict) else value:
            yield from _texts(inner)


class Outline:
    def __init__(self, project: Project, folder: Path) -> None:
        self._project, self.folder, self._data = project.afresh(), folder, {}
        with suppress(ContentError):
            self._data = self._project.files.toml(folder / CONFIG)
        self.id, self.draft = str(self._data.get("id", folder.name)), self._data.get("draft") is True
        self.plugins = _tables(self._data.get("plugins"))

    @property
    def choices(self) -> set[tuple[str, str]]:
        """Each plugin with each of its settings that is a text."""
        return {(str(entry.get("use")), text) for entry in self.plugins for text in entry.values() if type(text) is str}

    def holds(self, path: Path) -> bool:
        return path.resolve().is_relative_to(self.folder.resolve())

    def _files(self, value: object) -> Iterator[Path]:
        for text in _texts(value):
            with suppress(ContentError):
                if self._project.files.exists(path := self._project.files.locate(self.folder, text)):
                    yield path

    @cached_property
    def uses(self) -> list[FileUse]:
        data, project = self._data, self._project
        own = data.get("results") or [p.name for p in entries(self.folder) if p.stem.lower() == "results"]
        uses = [FileUse(project, path, "results", data.get("table", {})) for path in self._files(own)]
        for entry in _tables(data.get("details")):
            uses += [
                FileUse(project, path, "details", entry.get("table", {})) for path in self._files(entry.get("file"))
            ]
        for entry in self.plugins:
            for key, value in entry.items():
                role: Role = "link" if key == "results" else "other"
                others = {name: setting for name, setting in entry.items() if name not in (key, *_CHOOSE_NOTHING)}
                table, linked = entry.get("table", {}), str(entry.get("comparison", ""))
                uses += [FileUse(project, path, role, table, others, linked) for path in self._files(value)]
        return uses

    @cached_property
    def results(self) -> set[Figures]:
        return {result for use in self.uses for result in use.results}
