"""The offline archive: one zip with a manifest of SHA-256 hashes."""

import hashlib
import re
import shutil
import zipfile
from collections import Counter
from collections.abc import Iterator, Mapping
from contextlib import suppress
from pathlib import Path
from typing import cast

from kcdb_site_gen.model.problems import ContentError, Log, quoted
from kcdb_site_gen.publish.output import replacing

FORMAT = 1
MANIFEST = "MANIFEST.sha256"
_HEAD = "# kcdb-site archive, format "
_MANIFEST_BYTES = 200_000_000
_CONFIDENTIAL = "CONFIDENTIAL: this archive holds drafts. Do not publish it or pass it on.\n\n"
README = """\
An archive of measurement comparisons, made with kcdb-site.

To read it, unpack all of it and open site/index.html in a browser. It needs no network.

content/, and plugins/ and theme/ where present, are what the site was made from;
"kcdb-site build" in this folder makes it again.

To check that nothing has changed: "kcdb-site verify" with the zip file, or
"sha256sum -c MANIFEST.sha256" in this folder.
"""


def _entry(name: str, size: int) -> zipfile.ZipInfo:
    """An entry with nothing of the time or the system, so that one project always gives the same bytes."""
    entry = zipfile.ZipInfo(name, (1980, 1, 1, 0, 0, 0))
    entry.compress_type = zipfile.ZIP_DEFLATED
    entry.create_system = 3  # Unix
    entry.external_attr = 0o100644 << 16  # an ordinary file that all may read
    entry.file_size = size
    return entry


def pack(out: Path, files: Mapping[str, tuple[Path, str]], confidential: bool) -> None:
    """Write the archive. For each name in it, `files` has the file's path and the hash that it had in the build."""
    hashes = {name: digest for name, (_, digest) in files.items()}
    readme = _CONFIDENTIAL + README if confidential else README
    hashes["README.txt"] = hashlib.sha256(readme.encode()).hexdigest()
    manifest = f"{_HEAD}{FORMAT}\n" + "".join(f"{hashes[name]}  {name}\n" for name in sorted(hashes))
    with replacing(out) as path:
        with zipfile.ZipFile(path, "w") as archive:
            for name, text in (("README.txt", readme), (MANIFEST, manifest)):
                archive.writestr(_entry(name, 0), text)
            for name, (source, _) in sorted(files.items()):
                with source.open("rb") as file, archive.open(_entry(name, source.stat().st_size), "w") as target:
                    shutil.copyfileobj(file, target)
        try:
            verify(path)
        except ContentError as error:
            cause = error.problems[0].message
            raise ContentError(f"the project changed while it was packed: {cause}", str(out)) from None


def _manifest(archive: zipfile.ZipFile) -> dict[str, str]:
    if MANIFEST not in archive.namelist() or archive.getinfo(MANIFEST).file_size > _MANIFEST_BYTES:
        raise ContentError(f"missing: {MANIFEST}")
    head, *lines = archive.read(MANIFEST).decode().removesuffix("\n").split("\n")
    if head != f"{_HEAD}{FORMAT}":
        newer = "; it needs a newer kcdb-site" if head.startswith(_HEAD) else ""
        raise ContentError(f"{MANIFEST} starts with {quoted(head)}{newer}")
    hashes = {}
    for number, line in enumerate(lines, 2):
        match = re.fullmatch(r"([0-9a-f]{64})  (.+)", line)
        if not match:
            raise ContentError(f"line {number} of {MANIFEST} is not a hash and a name")
        hashes[match[2]] = match[1]
    return hashes


def _hash(archive: zipfile.ZipFile, entry: zipfile.ZipInfo) -> str | None:
    with suppress(Exception), archive.open(entry) as file:  # each compression method has errors of its own
        return hashlib.file_digest(cast(zipfile.ZipExtFile, file), "sha256").hexdigest()
    return None


def _differences(archive: zipfile.ZipFile, hashes: Mapping[str, str]) -> Iterator[str]:
    """Each file that was added, changed or removed since the manifest was written."""
    entries = [entry for entry in archive.infolist() if not entry.filename.endswith("/") or entry.file_size]
    times_packed = Counter(entry.filename for entry in entries)
    for entry in entries:
        name = entry.filename
        if times_packed[name] > 1 or (name not in hashes and name != MANIFEST):
            yield f"added: {name if name.isprintable() else ascii(name)}"
        elif name != MANIFEST and _hash(archive, entry) != hashes[name]:
            yield f"changed: {name}"
    for name in hashes:
        if name not in times_packed:
            yield f"missing: {name}"


def verify(path: Path) -> int:
    """Check an archive against its manifest, and give its number of files. Nothing is unpacked or run."""
    log = Log()
    with log.catch(str(path)):
        try:
            archive = zipfile.ZipFile(path)
            hashes = _manifest(archive)
        except ContentError:
            raise
        except Exception as error:
            raise ContentError(f"not a readable archive: {error}") from None
        with archive:
            for difference in _differences(archive, hashes):
                log.error(str(path), difference)
    log.raise_errors()
    return len(hashes)
