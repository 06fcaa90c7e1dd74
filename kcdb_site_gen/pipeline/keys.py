"""What a build's results depend on, for the cache and for an archive."""

import os
import sys
from collections.abc import Collection, Iterable
from functools import cache
from importlib.metadata import version
from pathlib import Path

from kcdb_site_gen.model.hashes import digest
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.publish.cache import Record
from kcdb_site_gen.reading.files import fingerprint

_LIBRARIES = (
    "altair charset-normalizer jinja2 latex2mathml markdown-it-py markupsafe mdit-py-plugins numpy openpyxl "
    "pydantic pylatexenc scipy vl-convert-python xlrd"
)


@cache
def program_key() -> str:
    """A hash of the program's source, and of the versions of Python and the libraries."""
    package = Path(__file__).parent.parent
    sources = sorted(p for p in package.rglob("*") if "__pycache__" not in p.parts and p.is_file())
    return digest(repr([sys.version, *map(version, _LIBRARIES.split()), *map(fingerprint, sources)]).encode())


def project_key(project: Project, program: str) -> str:
    """A hash of all that any page may depend on, besides its own inputs."""
    plugins = project.registry.plugins.values()
    shared_files = {name: sha for name, sha in project.loaded.items() if not name.startswith("content/pages/")}
    versions = [(plugin.name, plugin.origin, plugin.source_hash) for plugin in plugins]
    opened = fingerprints(project, (path for plugin in plugins for path in plugin.opened))
    return digest(repr([program, shared_files, versions, opened, project.theme.menu, project.drafts]).encode())


def fingerprints(project: Project, opened: Iterable[Path]) -> dict[str, str]:
    """The hash of each file or folder, by its name in the project."""
    paths = (Path(os.path.normpath(path)) for path in opened)
    return dict(sorted((project.files.name(path), fingerprint(path)) for path in paths))


def _shared_modules(project: Project) -> dict[str, str]:
    """The modules that plugins import, other than their own. Only the first that imports one is seen to open it."""
    plugins = project.registry.plugins.values()
    modules = fingerprints(project, (path for plugin in plugins for path in plugin.opened if path.suffix == ".py"))
    return {name: sha for name, sha in modules.items() if not any(name in plugin.sources for plugin in plugins)}


def plugins_files(project: Project, records: Collection[Record]) -> dict[str, str]:
    """The project's plugins that made these records, and the project's files that those opened by themselves."""
    acting = project.registry.acting(name for record in records for name in record.plugins)
    opened = fingerprints(project, (path for plugin in acting for path in plugin.opened))
    if any(plugin.local for plugin in acting):
        opened |= _shared_modules(project)
    for record in records:
        opened |= record.strays

    def is_in_project(name: str) -> bool:
        return not Path(name).is_absolute() and (project.root / name).is_file()

    files = {name: sha for name, sha in opened.items() if is_in_project(name)}
    for plugin in acting:
        files |= plugin.sources
    return files


def sources(project: Project, records: Collection[Record]) -> dict[str, str]:
    """The project's files from which these records were made, with their hashes."""
    inputs = {name: sha for record in records for name, sha in record.inputs.items()}
    return project.loaded | inputs | plugins_files(project, records)
