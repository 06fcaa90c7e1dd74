"""The pieces of a build. Each gives a record, can run in any process, and is cached on its own."""

import itertools
import os
import sys
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property, partial
from importlib.metadata import version
from pathlib import Path
from urllib.parse import quote

from markupsafe import Markup

from kcdb_site_gen import schemas
from kcdb_site_gen.assess import Workspace, assess, load_plugins
from kcdb_site_gen.hooks.guard import watching
from kcdb_site_gen.hooks.registry import Plugin
from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import ContentError, Log
from kcdb_site_gen.model.report import Report
from kcdb_site_gen.model.summary import Summary
from kcdb_site_gen.publish import links, output
from kcdb_site_gen.publish.cache import Record
from kcdb_site_gen.reading import comparison as reading
from kcdb_site_gen.reading.files import Files, digest, fingerprint
from kcdb_site_gen.reading.project import CONFIG, read_project
from kcdb_site_gen.render import markdown, site_pages
from kcdb_site_gen.render.chart_spec import vega_spec
from kcdb_site_gen.render.comparison_pages import ComparisonPages, Provenance
from kcdb_site_gen.render.linker import Linker, laboratory_page
from kcdb_site_gen.render.terminal import audit_summary
from kcdb_site_gen.render.theme import Theme, vega_script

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


def _attach(files: Files, folder: Path, found: dict[str, Content], name: str) -> str | None:
    """Publish a file that prose links to, if it is in the prose's own folder."""
    try:
        path = files.locate(folder, name)
    except ContentError:
        return None
    if not path.is_relative_to(folder) or not files.exists(path):
        return None
    address = f"files/{path.relative_to(folder).as_posix()}"
    found[address] = files.bytes(path)
    return quote(address)


class Workshop:
    """A project with its plugins and theme, as one process sees it."""

    def __init__(self, job: Job) -> None:
        self.job, self.log = job, Log()
        self.project = read_project(job.root, self.log)
        self.registry = load_plugins(self.project.root, self.log)
        self._serial = itertools.count()
        self._pages = {path: markdown.split_title(text, path.stem) for path, text in self.project.pages.items()}
        titles = [(path.stem, title, self.project.files.name(path)) for path, (title, _) in self._pages.items()]
        titles += [(page.name, page.title, f'the plugin page "{page.name}"') for page in self.registry.pages.values()]
        self._menu: dict[str, str] = {}
        for name, title, place in titles:
            if (address := f"pages/{slug(name)}.html") in self._menu:
                self.log.error(place, f"another page has the address {address}; rename one")
            self._menu[address] = title
        self.base_url = self.project.site.base_url if job.base_url is None else job.base_url
        self.theme = Theme(self.project.site, self.project.theme, list(self._menu.items()), job.drafts)
        self.theme.check(self.log)

    @cached_property
    def program_key(self) -> str:
        package = Path(__file__).parent
        sources = sorted(p for p in package.rglob("*") if "__pycache__" not in p.parts and p.is_file())
        return digest(repr([sys.version, *map(version, _LIBRARIES.split()), *map(fingerprint, sources)]).encode())

    @cached_property
    def key(self) -> str:
        """Of all that any page may depend on, besides its own inputs."""
        shared = {name: h for name, h in self.project.files.read.items() if not name.startswith("content/pages/")}
        plugins = [(p.name, p.origin, p.source_hash) for p in self.registry.plugins.values()]
        opened = self._strays(self.registry.opened)
        return digest(repr([self.program_key, shared, plugins, opened, self._menu, self.job.drafts]).encode())

    def _strays(self, opened: Iterable[Path]) -> dict[str, str]:
        paths = (Path(os.path.normpath(path)) for path in opened)
        return dict(sorted((self.project.files.name(path), fingerprint(path)) for path in paths))

    def key_of(self, task: str, argument: object) -> str:
        if task == "vega":
            return self.program_key
        return digest(f"{self.key} {argument!r}".encode()) if task == "laboratory" else self.key

    def run(self, task: str, argument: object) -> Record:
        record, log, files = Record(key=self.key_of(task, argument)), Log(), Files(self.project.root)
        with watching() as opened, log.catch(str(argument) if task == "comparison" else "content"):
            getattr(self, f"_{task}")(argument, record, files, log)
        record.inputs, record.probes, record.problems = files.read, files.probed, log.problems
        known = files.read.keys() | files.probed.keys()
        record.strays = {name: h for name, h in self._strays(opened).items() if name not in known}
        record.links = {target: page for target, page in record.links.items() if target not in record.files}
        return record

    def _write(self, record: Record, files: Iterable[tuple[str, Content]], folder: str = "") -> None:
        for name, content in files:
            if (name := folder + name) in record.files:
                raise ContentError(f"two files would have the address {name}")
            if name.endswith(".html") and isinstance(content, str) and name != "404.html":
                record.links |= dict.fromkeys(sorted(links.targets(name, content)), name)
            if self.job.stage:
                record.staged[name] = f"{os.getpid()}-{next(self._serial)}"
                record.files[name] = output.write(self.job.stage / record.staged[name], content)

    def plugins_for(self, used: Iterable[str]) -> list[Plugin]:
        """Those named, and those that act without being named."""
        named = set(used)
        idle = {"adjust_inputs", "settings_model", "aliases"}
        return [p for p in self.registry.plugins.values() if p.name in named or p.hooks.keys() - idle]

    def sources(self, records: Iterable[Record]) -> dict[str, str]:
        """The project's files from which these records were made, with their hashes."""
        found, strays, used = dict(self.project.files.read), self._strays(self.registry.opened), list[str]()
        for record in records:
            found |= record.inputs
            strays |= record.strays
            used += record.plugins
        found |= {p.origin: p.source_hash for p in self.plugins_for(used) if p.local}
        own = {name: h for name, h in strays.items() if not Path(name).is_absolute() and "__pycache__" not in name}
        return found | {name: h for name, h in own.items() if (self.project.root / name).is_file()}

    def report(self, name: str, record: Record, files: Files, log: Log) -> Report | None:
        """None after an error, and for a draft that is not wanted."""
        folder, own = self.project.root / name, Log()
        if not self.job.drafts and files.toml(folder / CONFIG).get("draft") is True:
            return None
        config = reading.read_config(folder, files, own)
        record.id = config.id
        comparison = reading.read_comparison(folder, config, files, self.registry.read, own)
        space = Workspace(folder, files, self.registry, self.project.laboratories)
        return assess(comparison, space, own, log, compare=self.job.stage is not None)

    def _comparison(self, name: str, record: Record, files: Files, log: Log) -> None:
        if not (report := self.report(name, record, files, log)):
            return
        attached: dict[str, Content] = {}
        attach = partial(_attach, files, self.project.root / name, attached)
        pages = ComparisonPages(report, self.project.laboratories, attach)
        record.summary = pages.summary()
        record.audit = audit_summary([figure for point in report.points for figure in point.audit])
        record.plugins = [self.registry.named(entry.use).name for entry in report.config.plugins]
        if self.job.stage:
            listed = {n: h for n, h in self.project.files.read.items() if n == "content/laboratories.toml"}
            plugins = [(p.name, p.origin, p.source_hash * p.local) for p in self.plugins_for(record.plugins)]
            provenance = Provenance(dict(sorted((files.read | listed).items())), plugins)
            exports = [export for export in self.registry.exports.values() if export.on_site]
            made = pages.files(self.theme, exports, provenance)
            self._write(record, itertools.chain(attached.items(), made), f"comparisons/{report.slug}/")

    def _laboratory(self, participant: site_pages.Participant, record: Record, files: Files, log: Log) -> None:
        self._write(record, [(laboratory_page(participant.address), site_pages.laboratory(participant, self.theme))])

    def _vega(self, _: None, record: Record, files: Files, log: Log) -> None:
        self._write(record, [("assets/vega.js", vega_script())])
        record.chart_spec = vega_spec()

    def _assets(self, _: None, record: Record, files: Files, log: Log) -> None:
        self._write(record, [*self.theme.assets().items(), *schemas.files(self.registry.estimators.values())])

    def _overall(
        self, argument: tuple[list[Summary], list[site_pages.Participant]], record: Record, files: Files, log: Log
    ) -> None:
        """The lists and the free pages. They are quick, so they are made in every build."""
        (summaries, participants), laboratories = argument, self.project.laboratories
        with log.catch("content/site.toml"):
            self._write(record, site_pages.lists(summaries, participants, laboratories, self.theme))
        linker = Linker(laboratories, (p.laboratory.acronym for p in participants), "../")
        folder, attached = self.project.root / "content" / "pages", dict[str, Content]()

        def attach(name: str) -> str | None:
            if folder / name in self._pages:
                return quote(f"{slug(Path(name).stem)}.html")
            return _attach(files, folder, attached, name)

        texts: list[tuple[str, Callable[[], str]]] = [
            (files.name(path), partial(str, body)) for path, (_, body) in self._pages.items()
        ]
        texts += [(f'the plugin page "{p.name}"', partial(p.write, summaries)) for p in self.registry.pages.values()]
        for (address, title), (place, text) in zip(self._menu.items(), texts, strict=False):
            with log.catch(place):
                body: Markup = markdown.render(
                    text(), markdown.Services(attach=attach, text=linker.text, ids={"main"}), place
                )
                self._write(record, [(address, self.theme.render("page.html", "../", title=title, body=body))])
        self._write(record, attached.items(), "pages/")

    def _hosting(self, pages: list[str], record: Record, files: Files, log: Log) -> None:
        self._write(record, site_pages.for_hosts(pages, self.base_url, self.theme))
