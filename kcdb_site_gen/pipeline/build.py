"""The pipeline from content to site, and the part of it that only checks."""

import tempfile
from collections.abc import Callable, Collection, Container, Iterable, Mapping, Set
from dataclasses import dataclass
from pathlib import Path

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
from kcdb_site_gen.render.participation import Participant, participants

PROTECTED = (*SOURCES, cache.FOLDER, ".git")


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
    """The records of the comparisons, by their folders."""
    summaries: list[Summary]
    files: Mapping[str, str]
    """The SHA-256 of each file of the site."""
    withheld: Withheld


def build(root: Path, out: Path, options: Options, log: Log) -> Built:
    require_project(root)
    output.require_apart(out, root, PROTECTED)
    # Content is read under the lock, so that of two builds the later one publishes the later content.
    with output.opened(out, lambda: options.say(f"Waiting for another build of {out}")) as site:
        project = Project.whole(root, log, options.drafts)
        program_key = keys.program_key()
        key = keys.project_key(project, program_key)
        cached = cache.load(root) if options.use_cache else {}
        with Runner(project, site, cached, options.jobs, options.progress) as runner:
            # Each comparison is read, adjusted by its plugins, evaluated and rendered, into the stage.
            fixed = {"vega": Task(tasks.vega, key=program_key), "assets": Task(tasks.assets, key=key)}
            every = fixed | _comparisons(_chosen(project, options), key)
            urgent = {name: every[name] for name in _concerned(options.urgent, cached) if name in every}
            if urgent:
                first = runner.run("Comparisons", fixed | urgent).values()
                options.show({name: site.stage / file for record in first for name, file in record.staged.items()})
            records = runner.run("Comparisons", every)
            summaries = _gather(records, log)
            log.raise_errors()

            # The other pages need all the comparisons, but only their summaries.
            labs = participants(summaries, project.laboratories)
            runner.run("Laboratories", _across_comparisons(records, summaries, labs, key))
        everything = list(runner.records.values())
        everything.append(Task(tasks.free_pages, (summaries, labs)).run(project, site.stage))
        public_pages = _public_pages(everything, summaries)
        everything.append(Task(tasks.hosting, (public_pages, options.base_url)).run(project, site.stage))

        # Nothing reaches the output folder until all is made and checked.
        log.extend(problem for record in everything for problem in record.problems)
        log.raise_errors()
        files = {name: sha for record in everything for name, sha in record.files.items()}
        staged = {name: file for record in everything for name, file in record.staged.items()}
        _check_links(everything, files, staged, site, log)
        comparisons = {name: record for name, record in records.items() if record.summary}
        withheld = Withheld(project, comparisons)
        withheld.check_pages(log)
        withheld.check_files(_copied(project, everything), "site", log)
        log.raise_errors(options.strict)
        site.commit(files, staged)
        if options.use_cache:
            cache.save(root, runner.to_cache())
    return Built(project, everything, comparisons, summaries, files, withheld)


def _public_pages(records: Iterable[Record], summaries: Iterable[Summary]) -> list[str]:
    """The pages for the sitemap, which leaves out those of drafts."""
    drafts = tuple(f"comparisons/{summary.slug}/" for summary in summaries if summary.draft)
    pages = (name for record in records for name in record.files if name.endswith(".html"))
    return [name for name in pages if not name.startswith(drafts)]


def _chosen(project: Project, options: Options) -> list[str]:
    """The folders of the comparisons to build."""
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
    """The tasks that read or wrote any of these files."""
    return [name for name, record in records.items() if files & (record.inputs.keys() | record.files.keys())]


def _comparisons(names: list[str], key: str = "") -> dict[str, Task]:
    return {name: Task(tasks.comparison, (name,), key, name, costly=True) for name in names}


def _copied(project: Project, records: Collection[Record]) -> dict[str, str]:
    """The project's files that the site holds whole, with their hashes."""
    theme = {name: sha for name, sha in project.loaded.items() if name.startswith("theme/")}
    return theme | {name: record.inputs[name] for record in records for name in record.attached}


def _across_comparisons(
    records: Mapping[str, Record], summaries: list[Summary], labs: list[Participant], project_key: str
) -> dict[str, Task]:
    """The tasks that need several comparisons. Each is made again only if the summary of one of those has changed."""
    hashes = {
        record.summary.slug: digest(record.summary_json.encode()) for record in records.values() if record.summary
    }

    def key_of(needed: Iterable[Summary]) -> str:
        return digest(" ".join([project_key, *(hashes[summary.slug] for summary in needed)]).encode())

    across = {"site": Task(tasks.across_comparisons, (summaries,), key_of(summaries), "content/site.toml")}
    for lab in labs:
        key = key_of(participation.summary for participation in lab.participations)
        across[laboratory_page(lab.address)] = Task(tasks.laboratory, (lab,), key)
    return across


def _gather(records: Mapping[str, Record], log: Log) -> list[Summary]:
    """The comparisons' summaries in the order of their slugs. Their problems, and any clash of slugs, go to the log."""
    first_with_slug: dict[str, str] = {}
    for name, record in records.items():
        log.extend(record.problems)
        if record.id is None or record.id == "?":  # a draft that is left out, or an id that could not be read
            continue
        other = first_with_slug.setdefault(slug(record.id), name)
        if other != name:
            log.error(
                f"{name}/{CONFIG}",
                f'key "id": {quoted(record.id)} has the same slug, {slug(record.id)}, as '
                f"{quoted(records[other].id)} in {other}/{CONFIG}",
            )
    summaries = (record.summary for record in records.values() if record.summary)
    return sorted(summaries, key=lambda summary: summary.slug)


def _check_links(
    records: Iterable[Record], files: Container[str], staged: Mapping[str, str], site: output.Output, log: Log
) -> None:
    anchors = links.anchors_from(lambda page: site.stage / staged[page] if page in staged else site.folder / page)
    for record in records:
        source = next((name for name in record.inputs if name.endswith("/report.md")), "")
        log.extend(links.broken(record.links, files, anchors, source))


def warm_up(built: Built) -> None:
    """After a build in workers, load here what an evaluation and a graph need, so that the first edit need not."""
    if built.comparisons:
        name = min(built.comparisons, key=lambda name: len(built.comparisons[name].files))
        with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as stage:
            Task(tasks.comparison, (name,)).run(built.project, Path(stage))


def check(root: Path, options: Options, log: Log) -> list[Record]:
    """Do all that a build does before it draws and writes, for drafts too."""
    project = Project.whole(root, log, drafts=True)
    with Runner(project, None, {}, options.jobs, options.progress) as runner:
        records = runner.run("Comparisons", _comparisons(project.comparisons))
    summaries = _gather(records, log)
    labs = participants(summaries, project.laboratories)
    log.extend(Task(tasks.across_comparisons, (summaries,), place="content/site.toml").run(project, None).problems)
    log.extend(Task(tasks.free_pages, (summaries, labs)).run(project, None).problems)
    return list(records.values())
