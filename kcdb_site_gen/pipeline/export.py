"""Writing a project's comparisons in the formats that the program and its plugins register."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from kcdb_site_gen.model.extensions import Content, Export
from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import ContentError, Log, UsageError, quoted, suggest
from kcdb_site_gen.pipeline.builtin import PictureExport
from kcdb_site_gen.pipeline.comparison import assess, read
from kcdb_site_gen.pipeline.documents import document_of
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.pipeline.vega import chart_tools
from kcdb_site_gen.publish import output
from kcdb_site_gen.reading.comparison import read_config
from kcdb_site_gen.reading.project import SOURCES
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.exports import pictures
from kcdb_site_gen.render.pages.laboratory import graphs_by_address


def _chosen_exports(project: Project, formats: Sequence[str]) -> list[Export]:
    exports = project.registry.exports
    for name in formats:
        if name not in exports:
            raise UsageError(f"--format: there is no format {quoted(name)}{suggest(name, exports)}")
    if formats:
        return [exports[name] for name in dict.fromkeys(formats)]
    return [export for export in exports.values() if export.by_default]


def _documents(project: Project, ids: Sequence[str], log: Log) -> dict[str, Document]:
    """The comparisons with these ids, or all of them, by their slugs."""
    wanted = set(map(slug, ids))
    known_ids: list[str] = []
    documents: dict[str, Document] = {}
    for name in project.comparisons:
        folder, comparison_log = project.root / name, Log()
        with log.catch(name):
            config = read_config(folder, project.files, comparison_log, project.drafts)
            if config is None:  # a draft that is not wanted
                continue
            known_ids.append(config.id)
            # After an error the id may be a stand-in, so the comparison may be a wanted one.
            if ids and slug(config.id) not in wanted and not comparison_log.errors:
                continue
            if slug(config.id) in documents:
                raise ContentError(f"another comparison has the slug {slug(config.id)}")
            comparison = read(project, folder, config, comparison_log)
            if report := assess(project, comparison, comparison_log):
                documents[report.slug] = document_of(project, report, log, every_chart=True)
            log.extend(comparison_log.problems)
    log.raise_errors()
    for name in ids:
        if slug(name) not in documents:
            hint = suggest(name, known_ids)
            raise UsageError(f"there is no comparison {quoted(name)} (a draft needs --drafts){hint}")
    return documents


def _laboratory_charts(
    project: Project, documents: Iterable[Document], exports: Sequence[Export]
) -> Iterator[tuple[str, Content]]:
    formats = [export.name for export in exports if isinstance(export, PictureExport)]
    if not formats:
        return
    charts = graphs_by_address(documents, project.laboratories, chart_tools(project.registry))
    for address, graphs in charts.items():
        for name in formats:
            yield from pictures.named(name, graphs, f"laboratories/{address}/").items()


def export(root: Path, out: Path, ids: Sequence[str], formats: Sequence[str], drafts: bool, log: Log) -> list[Path]:
    """Write a folder for each comparison, and give the files' paths. An export of all has the laboratories' too."""
    project = Project.whole(root, log, drafts)
    output.require_apart(out, root, (*SOURCES, "templates"))
    if drafts:
        output.require_outside_sites(out)
    exports = _chosen_exports(project, formats)
    documents = _documents(project, ids, log)

    def files() -> Iterator[tuple[str, Content]]:
        for folder, document in documents.items():
            for export in exports:
                for name, content in export.write(document).items():
                    yield f"{folder}/{name}", content
        if not ids:
            yield from _laboratory_charts(project, documents.values(), exports)

    written = []
    for name, content in files():
        with output.replacing(out / name) as temporary:
            output.write(temporary, content)
        written.append(out / name)
    return written
