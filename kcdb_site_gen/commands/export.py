"""The `export` command: figures and tables for a report."""

from collections.abc import Sequence
from pathlib import Path

from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import ContentError, Log, UsageError, quoted, suggest
from kcdb_site_gen.pipeline.project import Job, Workshop
from kcdb_site_gen.publish import output
from kcdb_site_gen.reading.files import Files
from kcdb_site_gen.reading.project import SOURCES
from kcdb_site_gen.render.document import Document


def export(job: Job, out: Path, ids: Sequence[str], formats: Sequence[str], log: Log) -> list[Path]:
    workshop = Workshop(job)
    output.require_apart(out, job.root, SOURCES)
    exports = workshop.registry.exports
    for name in formats:
        if name not in exports:
            raise UsageError(f"--format: there is no format {quoted(name)}{suggest(name, exports)}")
    log.extend(workshop.log.problems)
    wanted, known, documents = set(map(slug, ids)), list[str](), dict[str, Document]()
    for name in map(workshop.project.files.name, workshop.project.comparisons):
        files, own = Files(job.root), Log()
        with log.catch(name):
            config = workshop.config(name, files, own)
            known += [config.id] if config else []
            if config and (not ids or slug(config.id) in wanted or own.errors):
                if slug(config.id) in documents:
                    raise ContentError(f"another comparison has the slug {slug(config.id)}")
                if report := workshop.report(name, config, files, own, log):
                    documents[report.slug] = Document(report)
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
