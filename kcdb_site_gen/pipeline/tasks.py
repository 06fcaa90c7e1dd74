"""The pieces of a build. Each gives a record, can run in any process, and is cached on its own."""

import itertools
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from kcdb_site_gen.hooks.charts import adjuster
from kcdb_site_gen.hooks.guard import watching
from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import ContentError, Log
from kcdb_site_gen.model.summary import Summary
from kcdb_site_gen.pipeline.comparison import assess, read
from kcdb_site_gen.pipeline.documents import document_of
from kcdb_site_gen.pipeline.keys import fingerprints
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.pipeline.vega import keep_charts, script
from kcdb_site_gen.publish import links, output
from kcdb_site_gen.publish.cache import Record
from kcdb_site_gen.reading.comparison import read_config
from kcdb_site_gen.reading.project import LABORATORIES
from kcdb_site_gen.render.exports import schemas
from kcdb_site_gen.render.linker import Linker, laboratory_page
from kcdb_site_gen.render.pages import site
from kcdb_site_gen.render.pages.comparison import ComparisonPages
from kcdb_site_gen.render.pages.record import Provenance
from kcdb_site_gen.render.prose import markdown
from kcdb_site_gen.render.sentences.evaluation import audit_summary

_serial = itertools.count()


class Recorder:
    """Notes all that one task reads and writes. Without a stage it writes nothing."""

    def __init__(self, project: Project, stage: Path | None, key: str) -> None:
        self.project, self.stage, self.record, self.log = project.afresh(), stage, Record(key=key), Log()
        self.files = self.project.files
        self.attached: dict[str, Content] = {}

    def attach(self, folder: Path, name: str) -> str | None:
        """The address of a file that prose links to, if it is in the prose's own folder."""
        try:
            path = self.files.locate(folder, name)
        except ContentError:
            return None
        if not path.is_relative_to(folder) or not self.files.exists(path):
            return None
        address = f"files/{path.relative_to(folder).as_posix()}"
        self.attached[address] = self.files.bytes(path)
        self.record.attached.append(self.files.name(path))
        return quote(address)

    def write(self, files: Iterable[tuple[str, Content]], folder: str = "") -> None:
        record, stage = self.record, self.stage
        for name, content in files:
            if (name := folder + name) in record.files:
                raise ContentError(f"two files would have the address {name}")
            if name.endswith(".html") and isinstance(content, str) and name != "404.html":
                record.links |= dict.fromkeys(sorted(links.targets(name, content)), name)
            if stage:
                record.staged[name] = f"{os.getpid()}-{next(_serial)}"
                record.files[name] = output.write(stage / record.staged[name], content)


@dataclass(frozen=True)
class Task:
    do: Callable[..., None]
    arguments: tuple[Any, ...] = ()
    key: str = ""
    """Of all that it depends on, besides the files that it reads."""
    place: str = "content"
    """For an error that has none."""
    costly: bool = False
    """Whether enough of its kind repay starting workers."""

    def run(self, project: Project, stage: Path | None) -> Record:
        keep_charts()
        to = Recorder(project, stage, self.key)
        with watching() as opened, to.log.catch(self.place):
            self.do(to, *self.arguments)
        record, files = to.record, to.files
        record.inputs, record.probes, record.problems = files.read, files.probed, to.log.problems
        known = files.read.keys() | files.probed.keys()
        record.strays = {name: h for name, h in fingerprints(project, opened).items() if name not in known}
        record.links = {target: page for target, page in record.links.items() if target not in record.files}
        return record


def comparison(to: Recorder, name: str) -> None:
    project, registry, record = to.project, to.project.registry, to.record
    if not (config := read_config(project.root / name, to.files, to.log, project.drafts)):
        return
    record.id = config.id
    if not (report := assess(project, read(project, project.root / name, config, to.log), to.log)):
        return
    pages = ComparisonPages(
        report, project.laboratories, partial(to.attach, project.root / name), document_of(project, report, to.log)
    )
    record.summary = pages.summary()
    record.audit = audit_summary([figure for point in report.points for figure in point.audit])
    record.plugins = [registry.named(entry.use).name for entry in config.plugins]
    if to.stage:
        listed = {file: h for file, h in project.loaded.items() if file == LABORATORIES}
        plugins = [(p.name, p.origin, p.source_hash if p.local else "") for p in registry.acting(record.plugins)]
        provenance = Provenance(dict(sorted((to.files.read | listed).items())), plugins)
        made = pages.files(project.theme, (e for e in registry.exports.values() if e.on_site), provenance)
        to.write(itertools.chain(to.attached.items(), made), f"comparisons/{report.slug}/")


def laboratory(to: Recorder, participant: site.Participant) -> None:
    page = site.laboratory(participant, to.project.theme, adjuster(to.project.registry))
    to.write([(laboratory_page(participant.address), page)])


def vega(to: Recorder) -> None:
    to.write([("assets/vega.js", script())])


def assets(to: Recorder) -> None:
    to.write(to.project.theme.assets().items())
    to.write(schemas.files({name: e.settings for name, e in to.project.registry.estimators.items()}))


def overall(to: Recorder, summaries: list[Summary], participants: list[site.Participant]) -> None:
    """The lists and the free pages. They are quick, so they are made in every build."""
    project, theme = to.project, to.project.theme
    with to.log.catch("content/site.toml"):
        to.write(site.lists(summaries, participants, project.laboratories, theme))
    linker = Linker(project.laboratories, (p.laboratory.acronym for p in participants), "../")
    folder = project.root / "content" / "pages"

    def attach(name: str) -> str | None:
        is_page = any(project.root / place == folder / name for place, _ in project.pages.values())
        return quote(f"{slug(Path(name).stem)}.html") if is_page else to.attach(folder, name)

    for address, (place, page) in to.project.pages.items():
        with to.log.catch(place):
            services = markdown.Services(attach=attach, text=linker.text, ids={"main"})
            body = markdown.render(page.write(summaries), services, place)
            to.write([(address, theme.render("page.html", "../", title=page.title, body=body))])
    to.write(to.attached.items(), "pages/")


def hosting(to: Recorder, pages: list[str], base_url: str | None) -> None:
    to.write(site.for_hosts(pages, to.project.site.base_url if base_url is None else base_url, to.project.theme))
