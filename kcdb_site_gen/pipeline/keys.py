"""What a build's results depend on, for the cache and for an archive."""

import os
import sys
from collections.abc import Iterable
from importlib.metadata import version
from pathlib import Path

from kcdb_site_gen.model.hashes import digest
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.publish.cache import Record
from kcdb_site_gen.reading.files import fingerprint

_LIBRARIES = (
    "altair charset-normalizer jinja2 latex2mathml markdown-it-py markupsafe mdit-py-plugins numpy openpyxl "
    "pydantic pylatexenc vl-convert-python xlrd"
)


def program_key() -> str:
    package = Path(__file__).parent.parent
    sources = sorted(p for p in package.rglob("*") if "__pycache__" not in p.parts and p.is_file())
    return digest(repr([sys.version, *map(version, _LIBRARIES.split()), *map(fingerprint, sources)]).encode())


def project_key(project: Project, program: str) -> str:
    """Of all that any page may depend on, besides its own inputs."""
    shared = {name: h for name, h in project.loaded.items() if not name.startswith("content/pages/")}
    plugins = [(p.name, p.origin, p.source_hash) for p in project.registry.plugins.values()]
    opened = fingerprints(project, project.registry.opened)
    return digest(repr([program, shared, plugins, opened, project.theme.menu, project.drafts]).encode())


def fingerprints(project: Project, opened: Iterable[Path]) -> dict[str, str]:
    paths = (Path(os.path.normpath(path)) for path in opened)
    return dict(sorted((project.files.name(path), fingerprint(path)) for path in paths))


def sources(project: Project, records: Iterable[Record]) -> dict[str, str]:
    """The project's files from which these records were made, with their hashes."""
    found, strays, used = dict(project.loaded), fingerprints(project, project.registry.opened), list[str]()
    for record in records:
        found |= record.inputs
        strays |= record.strays
        used += record.plugins
    found |= {p.origin: p.source_hash for p in project.registry.acting(used) if p.local}
    own = {name: h for name, h in strays.items() if not Path(name).is_absolute() and "__pycache__" not in name}
    return found | {name: h for name, h in own.items() if (project.root / name).is_file()}
