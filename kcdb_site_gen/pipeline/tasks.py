"""The pieces of a build. Each gives a record, can run in any process, and is cached on its own.

A cached task imports what it needs when it runs, so that a rebuild with nothing to do starts quickly.
"""

import itertools
import os
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from urllib.parse import quote

from kcdb_site_gen.hooks.guard import watching
from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import ContentError, Log
from kcdb_site_gen.model.summary import Summary
from kcdb_site_gen.pipeline.keys import fingerprints
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.pipeline.vega import chart_tools, script
from kcdb_site_gen.publish import links, output
from kcdb_site_gen.publish.cache import Record
from kcdb_site_gen.reading.project import LABORATORIES
from kcdb_site_gen.render.linker import Linker, laboratory_page
from kcdb_site_gen.render.pages.hosting import for_hosts
from kcdb_site_gen.render.participation import Participant
from kcdb_site_gen.render.prose import markdown

if TYPE_CHECKING:
    from kcdb_site_gen.render.pages.record import Provenance

_serial = itertools.count()


class Recorder:
    """Notes all that one task reads and writes. Without a stage it writes nothing."""

    def __init__(self, project: Project, stage: Path | None, key: str) -> None:
        self.project, self.stage = project.afresh(), stage
        self.record, self.log = Record(key=key), Log()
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
        """Put the files into the stage, and note their hashes and the links of the pages among them."""
        record, stage = self.record, self.stage
        for name_in_folder, content in files:
            name = folder + name_in_folder
            if name in record.files:
                raise ContentError(f"two files would have the address {name}")
            if name.endswith(".html") and isinstance(content, str) and name != "404.html":
                record.links |= dict.fromkeys(sorted(links.targets(name, content)), name)
            if stage:
                record.staged[name] = f"{os.getpid()}-{next(_serial)}"
                record.files[name] = output.write(stage / record.staged[name], content)

    def open_links(self) -> dict[str, str]:
        """The links that the task's own files do not answer. Only those need checking in every later build."""
        record, stage = self.record, self.stage
        if stage is None:
            return record.links
        anchors = links.anchors_from(lambda page: stage / record.staged[page])
        return {target: page for target, page in record.links.items() if links.fault(target, record.files, anchors)}


@dataclass(frozen=True)
class Task:
    do: Callable[..., None]
    arguments: tuple[Any, ...] = ()
    key: str = ""
    """A hash of everything that the task depends on, except the files that it reads."""
    place: str = "content"
    """The place for an error that names none."""
    costly: bool = False
    """Whether enough tasks of this kind repay starting worker processes."""

    def run(self, project: Project, stage: Path | None) -> Record:
        recorder = Recorder(project, stage, self.key)
        with watching() as opened, recorder.log.catch(self.place):
            self.do(recorder, *self.arguments)
        record, files = recorder.record, recorder.files
        record.inputs = files.read
        record.probes = files.probed
        record.problems = recorder.log.problems
        known = files.read.keys() | files.probed.keys()
        record.strays = {name: sha for name, sha in fingerprints(project, opened).items() if name not in known}
        record.links = recorder.open_links()
        return record


def _provenance(recorder: Recorder) -> "Provenance":
    """The files and plugins from which the task has made its comparison so far."""
    from kcdb_site_gen.render.pages.record import Provenance

    project = recorder.project
    inputs = recorder.files.read | {name: sha for name, sha in project.loaded.items() if name == LABORATORIES}
    acting = project.registry.acting(recorder.record.plugins)
    plugins = [(plugin.name, plugin.origin, plugin.source_hash if plugin.local else "") for plugin in acting]
    return Provenance(dict(sorted(inputs.items())), plugins)


def comparison(recorder: Recorder, name: str) -> None:
    """Read and evaluate the comparison in the folder `name`, and write its pages and downloads."""
    from kcdb_site_gen.pipeline.comparison import assess, read
    from kcdb_site_gen.pipeline.documents import document_of
    from kcdb_site_gen.reading.comparison import read_config
    from kcdb_site_gen.render.pages.comparison import ComparisonPages
    from kcdb_site_gen.render.sentences.evaluation import audit_summary

    project, registry, record = recorder.project, recorder.project.registry, recorder.record
    folder = project.root / name
    config = read_config(folder, recorder.files, recorder.log, project.drafts)
    if config is None:
        return
    record.id = config.id
    report = assess(project, read(project, folder, config, recorder.log), recorder.log)
    if report is None:
        return
    document = document_of(project, report, recorder.log)
    pages = ComparisonPages(report, project.laboratories, partial(recorder.attach, folder), document)
    record.summary_json = pages.summary().model_dump_json()
    record.audit = audit_summary([figure for point in report.points for figure in point.audit])
    record.plugins = [registry.named(entry.use).name for entry in config.plugins]
    if recorder.stage:
        exports = [export for export in registry.exports.values() if export.on_site]
        files = pages.files(project.theme, exports, _provenance(recorder))
        recorder.write(itertools.chain(recorder.attached.items(), files), f"comparisons/{report.slug}/")


def laboratory(recorder: Recorder, participant: Participant) -> None:
    from kcdb_site_gen.render.pages import laboratory as laboratory_pages

    page = laboratory_pages.page(participant, recorder.project.theme, chart_tools(recorder.project.registry))
    recorder.write([(laboratory_page(participant.address), page)])


def vega(recorder: Recorder) -> None:
    recorder.write([("assets/vega.js", script())])


def assets(recorder: Recorder) -> None:
    from kcdb_site_gen.render.exports import schemas

    recorder.write(recorder.project.theme.assets().items())
    recorder.write(
        schemas.files({name: estimator.settings for name, estimator in recorder.project.registry.estimators.items()})
    )


def across_comparisons(recorder: Recorder, summaries: list[Summary]) -> None:
    """The front page, the dashboard, the list of laboratories and degrees.csv."""
    from kcdb_site_gen.render.pages import site

    project = recorder.project
    tools = chart_tools(project.registry) if recorder.stage else None
    recorder.write(site.across_comparisons(summaries, project.laboratories, project.theme, tools))


def free_pages(recorder: Recorder, summaries: list[Summary], participants: list[Participant]) -> None:
    """The content's and the plugins' own pages. They are quick, so they are made in every build."""
    project, theme = recorder.project, recorder.project.theme
    linker = Linker(project.laboratories, (participant.laboratory.acronym for participant in participants), "../")
    folder = project.root / "content" / "pages"
    published = [summary for summary in summaries if not summary.draft]

    def attach(name: str) -> str | None:
        is_page = any(project.root / place == folder / name for place, _ in project.pages.values())
        return quote(f"{slug(Path(name).stem)}.html") if is_page else recorder.attach(folder, name)

    for address, (place, page) in recorder.project.pages.items():
        with recorder.log.catch(place):
            services = markdown.Services(attach=attach, text=linker.text, ids={"main"})
            body = markdown.render(page.write(published), services, place)
            recorder.write([(address, theme.render("page.html", "../", title=page.title, body=body))])
    recorder.write(recorder.attached.items(), "pages/")


def hosting(recorder: Recorder, pages: list[str], base_url: str | None) -> None:
    recorder.write(
        for_hosts(pages, recorder.project.site.base_url if base_url is None else base_url, recorder.project.theme)
    )
