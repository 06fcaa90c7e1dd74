from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Annotated

import typer

from kcdb_site_gen.commands.console import created, reporting
from kcdb_site_gen.commands.options import HERE, Drafts, Root
from kcdb_site_gen.hooks.charts import adjuster
from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import ContentError, Log, UsageError, quoted, suggest
from kcdb_site_gen.pipeline.comparison import assess, read
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.publish import output
from kcdb_site_gen.reading.comparison import read_config
from kcdb_site_gen.reading.project import SOURCES
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.render.exports import pictures


def _laboratory_charts(
    project: Project, documents: Iterable[Document], formats: Sequence[str]
) -> Iterator[tuple[str, Content]]:
    from kcdb_site_gen.render.charts import of_laboratory
    from kcdb_site_gen.render.pages.site import participants
    from kcdb_site_gen.render.pages.summary import summary

    summaries = sorted((summary(document, project.laboratories) for document in documents), key=lambda s: s.slug)
    for lab in participants(summaries, project.laboratories):
        graphs = of_laboratory.graphs(lab.laboratory.acronym, lab.standings, adjuster(project.registry))
        for kind in (kind for kind in formats if kind in pictures.FORMATS):
            yield from pictures.named(kind, graphs, f"{lab.address}/").items()


def _write(root: Path, drafts: bool, out: Path, ids: Sequence[str], formats: Sequence[str], log: Log) -> list[Path]:
    project = Project.whole(root, log, drafts)
    output.require_apart(out, root, SOURCES)
    if drafts:
        output.require_outside_sites(out)
    exports = project.registry.exports
    for name in formats:
        if name not in exports:
            raise UsageError(f"--format: there is no format {quoted(name)}{suggest(name, exports)}")
    drawing = any(name in pictures.FORMATS for name in formats or exports)
    wanted, known, documents = set(map(slug, ids)), list[str](), dict[str, Document]()
    for name in project.comparisons:
        with log.catch(name):
            config = read_config(project.root / name, project.files, own := Log(), drafts)
            known += [config.id] if config else []
            if config and (not ids or slug(config.id) in wanted or own.errors):
                if slug(config.id) in documents:
                    raise ContentError(f"another comparison has the slug {slug(config.id)}")
                if report := assess(project, read(project, project.root / name, config, own), own):
                    documents[report.slug] = Document(report, every_chart=True)
                log.extend(own.problems)
    log.raise_errors()
    for name in ids:
        if slug(name) not in documents:
            raise UsageError(f"there is no comparison {quoted(name)} (a draft needs --drafts){suggest(name, known)}")

    def files() -> Iterator[tuple[Path, Content]]:
        for folder, document in documents.items():
            for kind in formats or exports:
                yield from ((out / folder / name, data) for name, data in exports[kind].write(document).items())
        if drawing and not ids:
            charts = _laboratory_charts(project, documents.values(), list(formats or exports))
            yield from ((out / "laboratories" / name, data) for name, data in charts)

    written = []
    for target, content in files():
        with output.replacing(target) as path:
            output.write(path, content)
        written.append(target)
    return written


def export(
    project: Root = HERE,
    out: Annotated[Path | None, typer.Option(metavar="DIR", help="Where to write; by default PROJECT/export.")] = None,
    comparison: Annotated[list[str] | None, typer.Option(metavar="ID", help="Only this one; may be repeated.")] = None,
    format: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME", help="csv, json, svg, vega-lite, latex, png, pdf or xlsx; may be repeated."),
    ] = None,
    drafts: Drafts = False,
) -> None:
    """Write figures and tables for a report."""
    with reporting() as log:
        created(_write(project, drafts, out or project / "export", comparison or [], format or [], log))
