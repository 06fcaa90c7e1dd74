"""Putting a finished build in place of the last one.

Files are written in a work folder beside the output and then renamed into it, so none is ever half
written. The manifest lists the files that are ours; no other is ever replaced or removed.
"""

import hashlib
import json
import os
import shutil
import time
import uuid
from collections.abc import Callable, Container, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, NamedTuple

from kcdb_site_gen.model.hashes import file_digest
from kcdb_site_gen.model.problems import ContentError, UsageError, listing

if TYPE_CHECKING:  # that module loads NumPy, which `verify` does not need
    from kcdb_site_gen.model.extensions import Content

MANIFEST = ".kcdb-site.json"
_PAUSES = (0.02, 0.1, 0.3, 0.6)  # seconds


def _within(path: Path, folder: Path) -> bool:
    """Whether the path is the folder, or inside it.

    On macOS, names that differ by case are one folder, and resolving them does not show it.
    """
    if not folder.exists():
        return path.is_relative_to(folder)
    return any(above.exists() and above.samefile(folder) for above in (path, *path.parents))


def require_apart(out: Path, root: Path, sources: Iterable[str]) -> None:
    """Refuse an output folder that holds the project or lies among its sources."""
    out = out.resolve()
    for source in (root, *(root / name for name in sources)):
        source = source.resolve()
        if _within(source, out) or (source != root.resolve() and _within(out, source)):
            raise UsageError(f"the output folder {out} overlaps the sources in {source}; choose another")
    if out.exists() and not out.is_dir():
        raise UsageError(f"{out} is a file; the output must be a folder")


def require_outside_sites(out: Path) -> None:
    """Refuse to write drafts into a site's folder. A build would leave them there, to be published with the site."""
    for folder in (out.resolve(), *out.resolve().parents):
        if (folder / MANIFEST).is_file():
            raise UsageError(f"{out} would put drafts in the site {folder}, which may be published; choose another")


def write(path: Path, content: "Content") -> str:
    """Write a file and give its SHA-256. Text is UTF-8 with its line ends as they are, on every system."""
    digest = hashlib.sha256()
    pieces = [content] if isinstance(content, str | bytes) else content
    with path.open("wb") as file:
        for piece in pieces:
            data = piece if isinstance(piece, bytes) else piece.encode()
            digest.update(data)
            file.write(data)
    return digest.hexdigest()


def _put(source: Path | None, target: Path) -> None:
    """Replace `target`, or remove it for None.

    Windows refuses both while a program has the file open. A virus scanner or a browser soon lets go.
    """
    for pause in (*_PAUSES, None):
        try:
            if source:
                source.replace(target)
            else:
                target.unlink()
            return
        except PermissionError as error:
            if pause is None:
                raise PermissionError(error.errno, error.strerror, str(target)) from None
            time.sleep(pause)


@contextmanager
def replacing(path: Path) -> Iterator[Path]:
    """A temporary file that takes the place of `path` once it is complete."""
    path.parent.mkdir(parents=True, exist_ok=True)
    temporary = path.with_name(f".{uuid.uuid4().hex[:12]}.tmp")
    try:
        yield temporary
        _put(temporary, path)
    finally:
        temporary.unlink(missing_ok=True)


def _is_plain(name: object) -> bool:
    """Whether a name is a path within the site that every system can have, and is none of Git's."""
    if not isinstance(name, str) or "\\" in name or ":" in name or not name.isprintable():
        return False
    return all(part not in ("", ".", "..") and part.lower() != ".git" for part in name.split("/"))


def _require_portable(names: Iterable[str]) -> None:
    seen: dict[str, str] = {}
    for name in names:
        if not _is_plain(name) or seen.setdefault(name.casefold(), name) != name:
            raise ContentError(f"the name {name} is not usable on every system, or differs from another only by case")


class _Move(NamedTuple):
    source: Path | None
    """None if the file is to be removed."""
    name: str


@dataclass(frozen=True)
class Output:
    folder: Path
    stage: Path
    """Where the new files wait until the whole site is made."""

    def _owned(self) -> set[str]:
        """The files that the manifest lists as those of an earlier build."""
        try:
            names = json.loads((self.folder / MANIFEST).read_bytes())["files"]
            return {name for name in names if _is_plain(name)}
        except (OSError, ValueError, KeyError, TypeError):
            return set()

    def stamp(self, name: str) -> str:
        """A file's size, identity and times, which change whenever it is written; empty if there is no such file."""
        try:
            status = (self.folder / name).stat()
        except OSError:
            return ""
        return f"{status.st_size} {status.st_ino} {status.st_mtime_ns} {status.st_ctime_ns}"

    def _inside(self, names: Iterable[str]) -> set[str]:
        """The names that no symbolic link leads out of the folder."""
        parents = {name: str(PurePosixPath(name).parent) for name in names}
        real = {parent for parent in set(parents.values()) if (self.folder / parent).resolve() == self.folder / parent}
        return {name for name, parent in parents.items() if parent in real}

    def _manifest(self, names: Iterable[str], label: str) -> Path:
        write(self.stage / label, json.dumps({"format": 1, "files": sorted(names)}, indent=0) + "\n")
        return self.stage / label

    def _in_the_way(self, changed: Iterable[str], owned: Container[str], stale: Iterable[str]) -> list[str]:
        """The names under which somebody else has a file, or anybody has a folder."""
        going = {name.casefold(): self.folder / name for name in stale}
        names = []
        for name in changed:
            path = self.folder / name
            if not os.path.lexists(path) or (name in owned and not path.is_dir()):
                continue
            # Where case makes no difference, the file may be one of ours under its former spelling.
            former = going.get(name.casefold())
            if not (former and path.samefile(former)):
                names.append(name)
        return names

    def commit(self, files: Mapping[str, str], staged: Mapping[str, str]) -> None:
        """Put the new site in place of the old.

        `files` has the hash of every file of the new site, and `staged` the new ones' names in the stage.
        """
        _require_portable(files)
        owned = self._inside(self._owned())
        changed = [name for name in staged if file_digest(self.folder / name) != files[name]]
        stale = [name for name in owned if name not in files and (self.folder / name).is_file()]
        foreign = self._in_the_way(changed, owned, stale)
        if ".nojekyll" in foreign:  # anybody's will do
            foreign.remove(".nojekyll")
            changed.remove(".nojekyll")
            files = {name: digest for name, digest in files.items() if name != ".nojekyll"}
        foreign += sorted(set(changed) - self._inside(changed))
        if foreign:
            raise UsageError(
                f"{self.folder} has files that no earlier build wrote, and this one would replace them: "
                f"{listing(foreign, 5)}. Move them, or choose another folder."
            )

        # The first manifest lists the old files and the new, so that a build can clear up after a killed one.
        moves = [_Move(self._manifest(owned | files.keys(), "both"), MANIFEST)]
        moves += [_Move(None, name) for name in stale]
        moves += [_Move(self.stage / staged[name], name) for name in changed]
        moves += [_Move(self._manifest(files, "new"), MANIFEST)]
        self._move(moves)
        # A killed build may have made folders for files that it never moved.
        left = {parent for name in owned - files.keys() for parent in PurePosixPath(name).parents[:-1]}
        for parent in sorted(left, reverse=True):
            with suppress(OSError):
                (self.folder / parent).rmdir()

    def _move(self, moves: list[_Move]) -> None:
        """Make all the moves, or after a failure leave everything as it was."""
        undo: list[Callable[[], object]] = []
        present: set[Path] = set()
        try:
            for number, (source, name) in enumerate(moves):
                target, backup = self.folder / name, self.stage / f"old-{number}"
                if target.parent not in present:
                    for parent in reversed(target.parents):
                        if not parent.is_dir():
                            parent.mkdir()
                            undo.append(parent.rmdir)
                    present.add(target.parent)
                if target.exists():
                    try:
                        os.link(target, backup)
                    except OSError:
                        shutil.copy2(target, backup)
                    undo.append(partial(_put, backup, target))
                else:
                    undo.append(target.unlink)
                _put(source, target)
        except BaseException:
            for step in reversed(undo):
                with suppress(OSError):
                    step()
            raise


def _work_folder(out: Path) -> Path:
    """The work folder lies beside the output, so as not to be published; inside only where no rename could reach."""
    out.parent.mkdir(parents=True, exist_ok=True)
    mounted = out.exists() and out.stat().st_dev != out.parent.stat().st_dev
    inside = mounted or not os.access(out.parent, os.W_OK)
    work = out / ".kcdb-work" if inside else out.with_name(f".{out.name}.kcdb-work")
    work.mkdir(exist_ok=True)
    if not (work / ".gitignore").is_file():
        write(work / ".gitignore", "*\n")
    return work


@contextmanager
def opened(out: Path, waiting: Callable[[], object]) -> Iterator[Output]:
    """The output with an empty stage, under a lock that the system frees if the process dies."""
    from filelock import FileLock, Timeout  # slow to import, and workers have no use for it

    out = out.resolve()
    work = _work_folder(out)
    lock = FileLock(work / "lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        waiting()
        lock.acquire()
    # A name of its own, since the workers of a killed build may still be writing.
    stage = work / f"stage-{uuid.uuid4().hex[:12]}"
    try:
        for old in work.glob("stage-*"):
            shutil.rmtree(old, ignore_errors=True)
        stage.mkdir()
        yield Output(out, stage)
    finally:
        shutil.rmtree(stage, ignore_errors=True)
        lock.release()
