"""The `export` command: figures and tables for a report."""

from collections.abc import Sequence
from pathlib import Path

from kcdb_site_gen.model.names import slug
from kcdb_site_gen.model.problems import Log, UsageError, quoted, suggest
from kcdb_site_gen.publish import output
from kcdb_site_gen.publish.cache import Record
from kcdb_site_gen.reading.files import Files
from kcdb_site_gen.reading.project import SOURCES
from kcdb_site_gen.render.document import Document
from kcdb_site_gen.tasks import Job, Workshop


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
        record, own, report = Record(key=""), Log(), None
        with own.catch(name):
            report = workshop.report(name, record, Files(job.root), own)
        known += [record.id] if record.id else []
        if not ids or slug(record.id or "") in wanted or (own.errors and not record.id):
            log.extend(own.problems)
            if report and report.slug in documents:
                log.error(name, f"another comparison has the slug {report.slug}")
            documents |= {report.slug: Document(report)} if report else {}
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
