"""An archive: a fresh build with the files that it was made from, and no others."""

import shutil
import tempfile
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import tomlkit

from kcdb_site_gen.model.extensions import Source
from kcdb_site_gen.model.hashes import file_digest
from kcdb_site_gen.model.names import fits_windows
from kcdb_site_gen.model.problems import ContentError, Log, UsageError, count, listing, quoted
from kcdb_site_gen.model.site import Laboratory
from kcdb_site_gen.pipeline import keys
from kcdb_site_gen.pipeline.build import PROTECTED, Built, Options, build
from kcdb_site_gen.publish import archive, output
from kcdb_site_gen.reading.project import LABORATORIES
from kcdb_site_gen.reading.workbooks.sheets import is_workbook, read_worksheets

WORD_TEMPLATE = "templates/report.docx"
"""No build reads it, but an unpacked archive should export the same report."""


def _sources(built: Built) -> dict[str, str]:
    """The project's files that the archive holds, with their hashes."""
    sources = keys.sources(built.project, [record for record in built.records if record.files])
    files = built.project.afresh().files
    if files.exists(files.root / WORD_TEMPLATE):
        files.bytes(files.root / WORD_TEMPLATE)
    return sources | files.read


def _warn_of_names(names: Collection[str], log: Log) -> None:
    by_lower_case: dict[str, str] = {}
    for name in names:
        other = by_lower_case.setdefault(name.lower(), name)
        if not fits_windows(name):
            log.warn(name, "Windows cannot unpack a file of this name; rename it")
        elif other != name:
            log.warn(name, f"Windows and macOS would unpack this file over {other}; rename one")


def _unread_sheets(built: Built, name: str, digest: str) -> Iterator[str]:
    """The sheets of a workbook that are not empty, and that no comparison of the archive reads."""
    data = (built.project.root / name).read_bytes()
    if not is_workbook(data):
        return
    readers = built.withheld.readers(digest)
    with suppress(ContentError):
        for sheet in read_worksheets(Source(name, data)):
            if not any(use.reads_sheet(sheet) for use in readers) and any(any(cells) for _, cells in sheet.lines):
                yield f"{quoted(sheet.name)} (hidden)" if sheet.hidden else quoted(sheet.name)


def _list_unread_sheets(built: Built, sources: Mapping[str, str], log: Log) -> None:
    """One notice serves for all the workbooks that have the same sheets left over, as filled-in forms do."""
    workbooks = defaultdict(list)
    for name, digest in sorted(sources.items()):
        workbooks[tuple(_unread_sheets(built, name, digest))].append(name)
    for sheets, (first, *others) in workbooks.items():
        if sheets:
            message = f"the archive holds {count(len(sheets), 'sheet')} that nothing reads: {', '.join(sheets)}"
            if others:
                message += f". Likewise in {listing((Path(name).name for name in others), len(others))}"
            log.notice(first, f"{message}. Check that its readers may see this")


def _only_in_drafts(built: Built, sources: Collection[str]) -> list[Laboratory]:
    """The listed laboratories that a draft names, and nothing in the archive does."""
    project, withheld = built.project, built.withheld

    def named_in(files: Collection[str], labs: list[Laboratory]) -> list[Laboratory]:
        if not labs:
            return []
        contents = [withheld.contents(name) for name in files]
        return [lab for lab in labs if any(file.mentions(name) for file in contents for name in lab.acronyms)]

    laboratories = project.laboratories
    unpublished = [lab for lab in laboratories if laboratories.address(lab.acronym) not in withheld.labs]
    files_of_drafts = {project.files.name(use.path) for draft in withheld.drafts for use in draft.uses}
    in_drafts = named_in(files_of_drafts, unpublished)
    needed = named_in(set(sources) - {LABORATORIES}, in_drafts)
    return [lab for lab in in_drafts if lab not in needed]


def _copy_without(labs: Collection[Laboratory], built: Built, sources: Collection[str], to: Path) -> Path:
    """Copy the sources, with a list of laboratories that lacks `labs`."""
    for name in sources:
        (to / name).parent.mkdir(parents=True, exist_ok=True)
        shutil.copyfile(built.project.root / name, to / name)
    kept = [lab.model_dump(exclude_defaults=True) for lab in built.project.laboratories if lab not in labs]
    output.write(to / LABORATORIES, tomlkit.dumps({"laboratories": kept}))
    return to


def pack(root: Path, out: Path, options: Options, log: Log) -> Built:
    if out.is_dir() or out.suffix.lower() != ".zip":
        raise UsageError(f"--out must name a .zip file, not {out}")
    output.require_apart(out / "archive", root, PROTECTED)
    if options.drafts:
        output.require_outside_sites(out)
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        site, options = Path(folder, "site"), replace(options, use_cache=False)
        built = build(root, site, options, log)
        sources = _sources(built)
        built.withheld.check_files(sources, "archive", log)
        _warn_of_names(sources, log)
        _list_unread_sheets(built, sources, log)
        log.raise_errors(options.strict)
        if labs := _only_in_drafts(built, sources):
            # The pages record the list's hash, so they are made again from the list that is packed.
            root = _copy_without(labs, built, sources, Path(folder, "project"))
            built = build(root, site, options, Log())
            sources = _sources(built)
        files = {name: (root / name, digest) for name, digest in sources.items()}
        hashes = {**built.files, output.MANIFEST: file_digest(site / output.MANIFEST)}
        files |= {f"site/{name}": (site / name, digest) for name, digest in hashes.items()}
        archive.pack(out, files, confidential=any(summary.draft for summary in built.summaries))
    return built
