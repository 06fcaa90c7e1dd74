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
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.model.hashes import file_digest
from kcdb_site_gen.model.problems import ContentError, UsageError, listing

MANIFEST = ".kcdb-site.json"
_PAUSES = (0.02, 0.1, 0.3, 0.6)  # seconds


def _within(path: Path, folder: Path) -> bool:
    """On macOS, names that differ by case are one folder, and resolving them does not show it."""
    if not folder.exists():
        return path.is_relative_to(folder)
    return any(above.exists() and above.samefile(folder) for above in (path, *path.parents))


def require_apart(out: Path, root: Path, sources: Iterable[str]) -> None:
    out = out.resolve()
    for source in (root, *(root / name for name in sources)):
        source = source.resolve()
        if _within(source, out) or (source != root.resolve() and _within(out, source)):
            raise UsageError(f"the output folder {out} overlaps the sources in {source}; choose another")
    if out.exists() and not out.is_dir():
        raise UsageError(f"{out} is a file; the output must be a folder")


def require_outside_sites(out: Path) -> None:
    """For what holds drafts: a build leaves the files of others in its folder, and they are published with it."""
    for folder in (out.resolve(), *out.resolve().parents):
        if (folder / MANIFEST).is_file():
            raise UsageError(f"{out} would put drafts in the site {folder}, which may be published; choose another")


def write(path: Path, content: Content) -> str:
    """Gives the SHA-256. Text is UTF-8 with its line ends as they are, on every system."""
    digest = hashlib.sha256()
    with path.open("wb") as file:
        for piece in [content] if isinstance(content, str | bytes) else content:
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
            source.replace(target) if source else target.unlink()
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
    if not isinstance(name, str) or "\\" in name or ":" in name or not name.isprintable():
        return False
    return all(part not in ("", ".", "..") and part.lower() != ".git" for part in name.split("/"))


@dataclass(frozen=True)
class Output:
    folder: Path
    stage: Path

    def _owned(self) -> set[str]:
        try:
            names = json.loads((self.folder / MANIFEST).read_bytes())["files"]
            return {name for name in names if _is_plain(name)}
        except (OSError, ValueError, KeyError, TypeError):
            return set()

    def _inside(self, names: Iterable[str]) -> set[str]:
        """Those that no symbolic link leads out of the folder."""
        parents = {name: str(PurePosixPath(name).parent) for name in names}
        good = {p for p in set(parents.values()) if (self.folder / p).resolve() == self.folder / p}
        return {name for name, parent in parents.items() if parent in good}

    def _manifest(self, names: Iterable[str], label: str) -> Path:
        write(self.stage / label, json.dumps({"format": 1, "files": sorted(names)}, indent=0) + "\n")
        return self.stage / label

    def commit(self, files: Mapping[str, str], staged: Mapping[str, str]) -> None:
        """`files` has the hash of every file of the new site, and `staged` the new ones' names in the stage."""
        seen: dict[str, str] = {}
        for name in files:
            if not _is_plain(name) or seen.setdefault(name.casefold(), name) != name:
                raise ContentError(
                    f"the name {name} is not usable on every system, or differs from another only by case"
                )
        owned = self._inside(self._owned())
        changed = [name for name in staged if file_digest(self.folder / name) != files[name]]
        stale = [name for name in owned if name not in files and (self.folder / name).is_file()]
        renamed = {name.casefold(): self.folder / name for name in stale}
        foreign = [
            name
            for name in changed
            if os.path.lexists(path := self.folder / name)
            and (name not in owned or path.is_dir())
            and not (name.casefold() in renamed and path.samefile(renamed[name.casefold()]))
        ]
        if ".nojekyll" in foreign:  # anybody's will do
            foreign.remove(".nojekyll")
            changed.remove(".nojekyll")
            files = {name: digest for name, digest in files.items() if name != ".nojekyll"}
        if foreign := [*foreign, *sorted(set(changed) - self._inside(changed))]:
            raise UsageError(
                f"{self.folder} has files that no earlier build wrote, and this one would replace them: "
                f"{listing(foreign, 5)}. Move them, or choose another folder."
            )

        # The first manifest lists the old files and the new, so that a build can clear up after a killed one.
        moves: list[tuple[Path | None, str]] = [(self._manifest(owned | files.keys(), "both"), MANIFEST)]
        moves += [(None, name) for name in stale]
        moves += [(self.stage / staged[name], name) for name in changed]
        moves += [(self._manifest(files, "new"), MANIFEST)]
        self._move(moves)
        # A killed build may have made folders for files that it never moved.
        left = {parent for name in owned - files.keys() for parent in PurePosixPath(name).parents[:-1]}
        for parent in sorted(left, reverse=True):
            with suppress(OSError):
                (self.folder / parent).rmdir()

    def _move(self, moves: list[tuple[Path | None, str]]) -> None:
        """Put each file in place, or remove the target for None. After a failure, all is as before."""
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
    """Beside the output, so that it is never published; inside only where a rename could not reach."""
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
    """Holds a lock, which the system frees if the process dies."""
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
