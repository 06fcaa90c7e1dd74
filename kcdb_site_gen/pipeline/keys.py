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
    package = Path(__file__).parent.parent
    sources = sorted(p for p in package.rglob("*") if "__pycache__" not in p.parts and p.is_file())
    return digest(repr([sys.version, *map(version, _LIBRARIES.split()), *map(fingerprint, sources)]).encode())


def project_key(project: Project, program: str) -> str:
    """Of all that any page may depend on, besides its own inputs."""
    shared = {name: h for name, h in project.loaded.items() if not name.startswith("content/pages/")}
    plugins = [(p.name, p.origin, p.source_hash) for p in project.registry.plugins.values()]
    opened = fingerprints(project, (path for p in project.registry.plugins.values() for path in p.opened))
    return digest(repr([program, shared, plugins, opened, project.theme.menu, project.drafts]).encode())


def fingerprints(project: Project, opened: Iterable[Path]) -> dict[str, str]:
    paths = (Path(os.path.normpath(path)) for path in opened)
    return dict(sorted((project.files.name(path), fingerprint(path)) for path in paths))


def plugins_files(project: Project, records: Collection[Record]) -> dict[str, str]:
    """The project's plugins that made these records, and the project's files that those opened by themselves."""
    everyone = project.registry.plugins.values()
    acting = project.registry.acting(name for record in records for name in record.plugins)
    opened = fingerprints(project, (path for p in acting for path in p.opened))
    if any(p.local for p in acting):  # a module that several import is opened only by the first
        modules = fingerprints(project, (path for p in everyone for path in p.opened if path.suffix == ".py"))
        opened |= {name: h for name, h in modules.items() if not any(name in p.sources for p in everyone)}
    opened |= {name: h for record in records for name, h in record.strays.items()}
    own = {name: h for name, h in opened.items() if not Path(name).is_absolute() and (project.root / name).is_file()}
    return own | {name: h for p in acting for name, h in p.sources.items()}


def sources(project: Project, records: Collection[Record]) -> dict[str, str]:
    """The project's files from which these records were made, with their hashes."""
    inputs = {name: h for record in records for name, h in record.inputs.items()}
    return project.loaded | inputs | plugins_files(project, records)
