"""The pipeline from content to site, and the part of it that only checks."""

import tempfile
from collections.abc import Callable, Collection, Mapping, Set
from dataclasses import dataclass
from pathlib import Path

from pydantic import TypeAdapter

from kcdb_site_gen.model.hashes import digest
from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import Log, UsageError, quoted, suggest
from kcdb_site_gen.model.summary import Summary
from kcdb_site_gen.pipeline import keys, tasks
from kcdb_site_gen.pipeline.confidential import Withheld
from kcdb_site_gen.pipeline.outline import Outline
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.pipeline.runner import Progress, Runner
from kcdb_site_gen.pipeline.tasks import Task
from kcdb_site_gen.publish import cache, links, output
from kcdb_site_gen.publish.cache import Record
from kcdb_site_gen.reading.project import CONFIG, SOURCES, require_project
from kcdb_site_gen.render.linker import laboratory_page
from kcdb_site_gen.render.pages.site import Participant, participants

PROTECTED = (*SOURCES, cache.FOLDER, ".git")
_PARTICIPANT = TypeAdapter(Participant)


@dataclass(frozen=True)
class Options:
    progress: Progress
    say: Callable[[str], object]
    strict: bool = False
    jobs: int | None = None
    use_cache: bool = True
    drafts: bool = False
    base_url: str | None = None
    only: Collection[str] = ()
    """The ids of the comparisons to build, if not all."""
    urgent: Set[str] = frozenset()
    """Names of inputs, or of files of the site. Their comparisons are made first, and their new files go to `show`."""
    show: Callable[[Mapping[str, Path]], object] = lambda files: None


@dataclass(frozen=True)
class Built:
    project: Project
    records: Collection[Record]
    comparisons: Mapping[str, Record]
    """Those of the records, by folder."""
    summaries: list[Summary]
    files: Mapping[str, str]
    withheld: Withheld


def build(root: Path, out: Path, options: Options, log: Log) -> Built:
    require_project(root)
    output.require_apart(out, root, PROTECTED)
    # Content is read under the lock, so that of two builds the later one publishes the later content.
    with output.opened(out, lambda: options.say(f"Waiting for another build of {out}")) as site:
        project = Project.whole(root, log, options.drafts)
        key = keys.project_key(project, program := keys.program_key())
        cached = cache.load(root) if options.use_cache else {}
        with Runner(project, site, cached, options.jobs, options.progress) as runner:
            # Each comparison is read, adjusted by its plugins, evaluated and rendered, into the stage.
            fixed = {"vega": Task(tasks.vega, key=program), "assets": Task(tasks.assets, key=key)}
            every = fixed | _comparisons(_chosen(project, options), key)
            if urgent := {name: every[name] for name in _concerned(options.urgent, cached) if name in every}:
                first = runner.run("Comparisons", fixed | urgent).values()
                options.show({name: site.stage / file for record in first for name, file in record.staged.items()})
            records = runner.run("Comparisons", every)
            summaries = _gather(records, log)
            log.raise_errors()

            # The other pages need all the comparisons, but only their summaries.
            labs = participants(summaries, project.laboratories)
            runner.run("Laboratories", {laboratory_page(lab.address): _laboratory(lab, key) for lab in labs})
        overall = Task(tasks.overall, (summaries, labs)).run(project, site.stage)
        drafts = tuple(f"comparisons/{s.slug}/" for s in summaries if s.draft)
        pages = [name for r in (*runner.records.values(), overall) for name in r.files if name.endswith(".html")]
        public = [name for name in pages if not name.startswith(drafts)]
        hosting = Task(tasks.hosting, (public, options.base_url)).run(project, site.stage)
        everything = [*runner.records.values(), overall, hosting]

        # Nothing reaches the output folder until all is made and checked.
        files, staged = _checked(everything, site, log)
        comparisons = {name: record for name, record in records.items() if record.summary}
        withheld = Withheld(project, comparisons)
        withheld.check_pages(log)
        withheld.check_files(_copied(project, everything), "site", log)
        log.raise_errors(options.strict)
        site.commit(files, staged)
        if options.use_cache:
            cache.save(root, runner.to_cache())
    return Built(project, everything, comparisons, summaries, files, withheld)


def _chosen(project: Project, options: Options) -> list[str]:
    if not options.only:
        return project.comparisons
    outlines = {name: Outline(project, project.root / name) for name in project.comparisons}
    known = {slug(outline.id): outline.id for outline in outlines.values() if options.drafts or not outline.draft}
    for name in options.only:
        if slug(name) not in known:
            hint = suggest(name, known.values())
            raise UsageError(f"there is no comparison {quoted(name)} (a draft needs --drafts){hint}")
    return [name for name, outline in outlines.items() if slug(outline.id) in map(slug, options.only)]


def _concerned(files: Set[str], records: Mapping[str, Record]) -> list[str]:
    return [name for name, r in records.items() if not (files.isdisjoint(r.inputs) and files.isdisjoint(r.files))]


def _comparisons(names: list[str], key: str = "") -> dict[str, Task]:
    return {name: Task(tasks.comparison, (name,), key, name, costly=True) for name in names}


def _copied(project: Project, records: Collection[Record]) -> dict[str, str]:
    """The project's files that the site holds whole, with their hashes."""
    theme = {name: h for name, h in project.loaded.items() if name.startswith("theme/")}
    return theme | {name: record.inputs[name] for record in records for name in record.attached}


def _laboratory(lab: Participant, key: str) -> Task:
    return Task(tasks.laboratory, (lab,), digest(key.encode() + _PARTICIPANT.dump_json(lab)))


def _gather(records: Mapping[str, Record], log: Log) -> list[Summary]:
    first: dict[str, str] = {}
    for name, record in records.items():
        log.extend(record.problems)
        if record.id not in (None, "?") and (other := first.setdefault(slug(record.id), name)) != name:
            log.error(
                f"{name}/{CONFIG}",
                f'key "id": {quoted(record.id)} has the same slug, {slug(record.id)}, as '
                f"{quoted(records[other].id)} in {other}/{CONFIG}",
            )
    return sorted((r.summary for r in records.values() if r.summary), key=lambda summary: summary.slug)


def _checked(records: Collection[Record], site: output.Output, log: Log) -> tuple[dict[str, str], dict[str, str]]:
    files = {name: digest for record in records for name, digest in record.files.items()}
    staged = {name: file for record in records for name, file in record.staged.items()}

    def read(page: str) -> str:
        path = site.stage / staged[page] if page in staged else site.folder / page
        return path.read_text(encoding="utf-8", errors="replace")

    log.extend(problem for record in records for problem in record.problems)
    log.raise_errors()
    for record in records:
        source = next((name for name in record.inputs if name.endswith("/report.md")), "")
        log.extend(links.broken(record.links, files, read, source))
    return files, staged


def warm_up(built: Built) -> None:
    """After a build in workers, load here what an evaluation and a graph need, so that the first edit need not."""
    if built.comparisons:
        name = min(built.comparisons, key=lambda name: len(built.comparisons[name].files))
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as stage:
            Task(tasks.comparison, (name,)).run(built.project, Path(stage))


def check(root: Path, options: Options, log: Log) -> list[Record]:
    """All that a build does before it renders, drafts included. Writes nothing."""
    project = Project.whole(root, log, drafts=True)
    with Runner(project, None, {}, options.jobs, options.progress) as runner:
        records = runner.run("Comparisons", _comparisons(project.comparisons))
    summaries = _gather(records, log)
    labs = participants(summaries, project.laboratories)
    log.extend(Task(tasks.overall, (summaries, labs)).run(project, None).problems)
    return list(records.values())
