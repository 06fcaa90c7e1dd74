"""The `export` command: figures and tables for a report."""

from collections.abc import Sequence
from pathlib import Path

from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import ContentError, Log, UsageError, quoted, suggest
from kcdb_site_gen.pipeline.comparison import assess, read
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.publish import output
from kcdb_site_gen.reading.comparison import read_config
from kcdb_site_gen.reading.project import SOURCES
from kcdb_site_gen.render.document import Document


def export(root: Path, drafts: bool, out: Path, ids: Sequence[str], formats: Sequence[str], log: Log) -> list[Path]:
    project = Project.whole(root, log, drafts)
    output.require_apart(out, root, SOURCES)
    exports = project.registry.exports
    for name in formats:
        if name not in exports:
            raise UsageError(f"--format: there is no format {quoted(name)}{suggest(name, exports)}")
    wanted, known, documents = set(map(slug, ids)), list[str](), dict[str, Document]()
    for name in project.comparisons:
        with log.catch(name):
            config = read_config(project.root / name, project.files, own := Log(), drafts)
            known += [config.id] if config else []
            if config and (not ids or slug(config.id) in wanted or own.errors):
                if slug(config.id) in documents:
                    raise ContentError(f"another comparison has the slug {slug(config.id)}")
                if report := assess(project, read(project, project.root / name, config, own), own):
                    documents[report.slug] = Document(report)
                log.extend(own.problems)
    log.raise_errors()
    for name in ids:
        if slug(name) not in documents:
            raise UsageError(f"there is no comparison {quoted(name)} (a draft needs --drafts){suggest(name, known)}")

    written = []
    for folder, document in documents.items():
        for kind in formats or exports:
            for name, content in exports[kind].write(document).items():
                with output.replacing(out / folder / name) as path:
                    output.write(path, content)
                written.append(out / folder / name)
    return written
