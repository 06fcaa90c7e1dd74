"""A project with its plugins and theme, as one process of a build sees it."""

import os
import sys
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from importlib.metadata import version
from pathlib import Path

from kcdb_site_gen.hooks.registry import Plugin
from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.model.extensions import Page
from kcdb_site_gen.model.hashes import digest
from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.model.report import Report
from kcdb_site_gen.pipeline.comparison import Workspace, assess, load_plugins
from kcdb_site_gen.publish.cache import Record
from kcdb_site_gen.reading import comparison as reading
from kcdb_site_gen.reading.files import Files, fingerprint
from kcdb_site_gen.reading.project import CONFIG, read_project
from kcdb_site_gen.render.pages.theme import Theme
from kcdb_site_gen.render.prose import markdown

_LIBRARIES = (
    "altair charset-normalizer jinja2 latex2mathml markdown-it-py markupsafe mdit-py-plugins numpy openpyxl "
    "pydantic pylatexenc vl-convert-python xlrd"
)


@dataclass(frozen=True)
class Job:
    root: Path
    drafts: bool = False
    base_url: str | None = None
    stage: Path | None = None
    """Where files are written; None to check only."""


class Workshop:
    def __init__(self, job: Job) -> None:
        self.job, self.log = job, Log()
        self.project = read_project(job.root, self.log)
        self.registry = load_plugins(self.project.root, self.log)
        self.pages = self._free_pages()
        menu = [(address, page.title) for address, (_, page) in self.pages.items()]
        self.theme = Theme(self.project.site, self.project.theme, menu, job.drafts)
        self.theme.check(self.log)

    def _free_pages(self) -> dict[str, tuple[str, Page]]:
        """The content's and the plugins', by address, each with its place for messages."""

        def written(path: Path, text: str) -> tuple[str, Page]:
            title, body = markdown.split_title(text, path.stem)
            return self.project.files.name(path), Page(path.stem, title, lambda _: body)

        found = [written(path, text) for path, text in self.project.pages.items()]
        found += [(f'the plugin page "{page.name}"', page) for page in self.registry.pages.values()]
        pages = {}
        for place, page in found:
            if (address := f"pages/{slug(page.name)}.html") in pages:
                self.log.error(place, f"another page has the address {address}; rename one")
            pages[address] = place, page
        return pages

    @cached_property
    def program_key(self) -> str:
        package = Path(__file__).parent.parent
        sources = sorted(p for p in package.rglob("*") if "__pycache__" not in p.parts and p.is_file())
        return digest(repr([sys.version, *map(version, _LIBRARIES.split()), *map(fingerprint, sources)]).encode())

    @cached_property
    def key(self) -> str:
        """Of all that any page may depend on, besides its own inputs."""
        shared = {name: h for name, h in self.project.files.read.items() if not name.startswith("content/pages/")}
        plugins = [(p.name, p.origin, p.source_hash) for p in self.registry.plugins.values()]
        opened = self.fingerprints(self.registry.opened)
        return digest(repr([self.program_key, shared, plugins, opened, self.theme.menu, self.job.drafts]).encode())

    def fingerprints(self, opened: Iterable[Path]) -> dict[str, str]:
        paths = (Path(os.path.normpath(path)) for path in opened)
        return dict(sorted((self.project.files.name(path), fingerprint(path)) for path in paths))

    def plugins_for(self, used: Iterable[str]) -> list[Plugin]:
        """Those named, and those that act without being named."""
        named = set(used)
        idle = {"adjust_inputs", "settings_model", "aliases"}
        return [p for p in self.registry.plugins.values() if p.name in named or p.hooks.keys() - idle]

    def sources(self, records: Iterable[Record]) -> dict[str, str]:
        """The project's files from which these records were made, with their hashes."""
        found, strays, used = dict(self.project.files.read), self.fingerprints(self.registry.opened), list[str]()
        for record in records:
            found |= record.inputs
            strays |= record.strays
            used += record.plugins
        found |= {p.origin: p.source_hash for p in self.plugins_for(used) if p.local}
        own = {name: h for name, h in strays.items() if not Path(name).is_absolute() and "__pycache__" not in name}
        return found | {name: h for name, h in own.items() if (self.project.root / name).is_file()}

    def config(self, name: str, files: Files, log: Log) -> ComparisonConfig | None:
        """Of the comparison in this folder; None for a draft that is not wanted."""
        folder = self.project.root / name
        if not self.job.drafts and files.toml(folder / CONFIG).get("draft") is True:
            return None
        return reading.read_config(folder, files, log)

    def report(self, name: str, config: ComparisonConfig, files: Files, own: Log, log: Log) -> Report | None:
        """As `assess` gives it, with the other estimators if pages are to be made."""
        folder = self.project.root / name
        comparison = reading.read_comparison(folder, config, files, self.registry.read, own)
        space = Workspace(folder, files, self.registry, self.project.laboratories)
        return assess(comparison, space, own, log, compare=self.job.stage is not None)
