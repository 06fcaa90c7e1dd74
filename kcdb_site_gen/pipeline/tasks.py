"""The pieces of a build. Each gives a record, can run in any process, and is cached on its own."""

import itertools
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import quote

from pydantic_core import to_json

from kcdb_site_gen.hooks.guard import watching
from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.model.hashes import digest
from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import ContentError, Log
from kcdb_site_gen.model.summary import Summary
from kcdb_site_gen.pipeline.project import Workshop
from kcdb_site_gen.publish import links, output
from kcdb_site_gen.publish.cache import Record
from kcdb_site_gen.reading.files import Files
from kcdb_site_gen.render.charts.vega import vega_spec
from kcdb_site_gen.render.exports import schemas
from kcdb_site_gen.render.linker import Linker, laboratory_page
from kcdb_site_gen.render.pages import site
from kcdb_site_gen.render.pages.comparison import ComparisonPages, Provenance
from kcdb_site_gen.render.pages.theme import vega_script
from kcdb_site_gen.render.prose import markdown
from kcdb_site_gen.render.sentences import audit_summary

_serial = itertools.count()


class Desk:
    """Where one task reads and writes, so that its record knows all of it."""

    def __init__(self, workshop: Workshop, key: str) -> None:
        self.workshop, self.record = workshop, Record(key=key)
        self.files, self.log = Files(workshop.project.root), Log()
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
        return quote(address)

    def write(self, files: Iterable[tuple[str, Content]], folder: str = "") -> None:
        record, stage = self.record, self.workshop.job.stage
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
    place: str = "content"
    """For an error that has none."""

    def key(self, workshop: Workshop) -> str:
        if self.do is vega:  # slow, and no matter of the project's
            return workshop.program_key
        return digest(workshop.key.encode() + to_json(self.arguments)) if self.do is laboratory else workshop.key

    def run(self, workshop: Workshop) -> Record:
        desk = Desk(workshop, self.key(workshop))
        with watching() as opened, desk.log.catch(self.place):
            self.do(desk, *self.arguments)
        record, files = desk.record, desk.files
        record.inputs, record.probes, record.problems = files.read, files.probed, desk.log.problems
        known = files.read.keys() | files.probed.keys()
        record.strays = {name: h for name, h in workshop.fingerprints(opened).items() if name not in known}
        record.links = {target: page for target, page in record.links.items() if target not in record.files}
        return record


def comparison(desk: Desk, name: str) -> None:
    workshop, record, own = desk.workshop, desk.record, Log()
    project, registry = workshop.project, workshop.registry
    if not (config := workshop.config(name, desk.files, own)):
        return
    record.id = config.id
    if not (report := workshop.report(name, config, desk.files, own, desk.log)):
        return
    pages = ComparisonPages(report, project.laboratories, partial(desk.attach, project.root / name))
    record.summary = pages.summary()
    record.audit = audit_summary([figure for point in report.points for figure in point.audit])
    record.plugins = [registry.named(entry.use).name for entry in config.plugins]
    if workshop.job.stage:
        listed = {file: h for file, h in project.files.read.items() if file == "content/laboratories.toml"}
        plugins = [(p.name, p.origin, p.source_hash if p.local else "") for p in workshop.plugins_for(record.plugins)]
        provenance = Provenance(dict(sorted((desk.files.read | listed).items())), plugins)
        made = pages.files(workshop.theme, (e for e in registry.exports.values() if e.on_site), provenance)
        desk.write(itertools.chain(desk.attached.items(), made), f"comparisons/{report.slug}/")


def laboratory(desk: Desk, participant: site.Participant) -> None:
    desk.write([(laboratory_page(participant.address), site.laboratory(participant, desk.workshop.theme))])


def vega(desk: Desk) -> None:
    desk.write([("assets/vega.js", vega_script())])


def assets(desk: Desk) -> None:
    desk.write(
        [
            *desk.workshop.theme.assets().items(),
            *schemas.files({name: e.settings for name, e in desk.workshop.registry.estimators.items()}),
        ]
    )
    desk.record.chart_spec = vega_spec()


def overall(desk: Desk, summaries: list[Summary], participants: list[site.Participant]) -> None:
    """The lists and the free pages. They are quick, so they are made in every build."""
    project, theme = desk.workshop.project, desk.workshop.theme
    with desk.log.catch("content/site.toml"):
        desk.write(site.lists(summaries, participants, project.laboratories, theme))
    linker = Linker(project.laboratories, (p.laboratory.acronym for p in participants), "../")
    folder = project.root / "content" / "pages"

    def attach(name: str) -> str | None:
        return quote(f"{slug(Path(name).stem)}.html") if folder / name in project.pages else desk.attach(folder, name)

    for address, (place, page) in desk.workshop.pages.items():
        with desk.log.catch(place):
            services = markdown.Services(attach=attach, text=linker.text, ids={"main"})
            body = markdown.render(page.write(summaries), services, place)
            desk.write([(address, theme.render("page.html", "../", title=page.title, body=body))])
    desk.write(desk.attached.items(), "pages/")


def hosting(desk: Desk, pages: list[str]) -> None:
    given, own = desk.workshop.job.base_url, desk.workshop.project.site
    desk.write(site.for_hosts(pages, own.base_url if given is None else given, desk.workshop.theme))
