"""An archive: a fresh build with the files that it was made from, and no others."""

import shutil
import tempfile
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path

import tomlkit

from kcdb_site_gen.model.hashes import file_digest
from kcdb_site_gen.model.names import fits_windows
from kcdb_site_gen.model.problems import Log, UsageError
from kcdb_site_gen.model.site import Laboratory
from kcdb_site_gen.pipeline import keys
from kcdb_site_gen.pipeline.build import PROTECTED, Built, Options, build
from kcdb_site_gen.publish import archive, output
from kcdb_site_gen.reading.project import LABORATORIES


def _sources(built: Built) -> dict[str, str]:
    return keys.sources(built.project, [record for record in built.records if record.files])


def _warn_of_names(names: Collection[str], log: Log) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if not fits_windows(name):
            log.warn(name, "Windows cannot unpack a file of this name; rename it")
        elif (other := seen.setdefault(name.lower(), name)) != name:
            log.warn(name, f"Windows and macOS would unpack this file over {other}; rename one")


def _only_in_drafts(built: Built, sources: Collection[str]) -> list[Laboratory]:
    """The listed laboratories that a draft names, and nothing in the archive does."""
    project, withheld = built.project, built.withheld

    def named(labs: list[Laboratory], files: Collection[str]) -> list[Laboratory]:
        texts = list(map(withheld.contents, files)) if labs else []
        return [lab for lab in labs if any(text.mentions(name) for text in texts for name in lab.acronyms)]

    unpublished = [
        lab for lab in project.laboratories if project.laboratories.address(lab.acronym) not in withheld.labs
    ]
    in_drafts = named(unpublished, {project.files.name(use.path) for draft in withheld.drafts for use in draft.uses})
    needed = named(in_drafts, set(sources) - {LABORATORIES})
    return [lab for lab in in_drafts if lab not in needed]


def _copy_without(labs: Collection[Laboratory], built: Built, sources: Collection[str], to: Path) -> Path:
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
