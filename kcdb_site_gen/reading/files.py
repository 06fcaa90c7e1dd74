"""Reading a project's files: inside the project only, within limits, and with a record of each."""

import json
import re
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.hashes import digest, file_digest
from kcdb_site_gen.model.problems import ContentError, quoted, suggest
from kcdb_site_gen.reading import toml
from kcdb_site_gen.reading.encodings import decode_unicode


def is_lock_file(path: Path) -> bool:
    """Whether Excel, Word or LibreOffice keeps this file beside an open document."""
    return path.name.startswith(("~$", ".~lock"))


def read_bounded(path: Path, place: str) -> bytes:
    if is_lock_file(path):
        cause = "this is the lock file that Excel keeps beside an open workbook; name the workbook itself"
        raise ContentError(cause, place)
    try:
        if not path.is_file():
            raise ContentError("no such file", place)
        if path.stat().st_size > limits.FILE_BYTES:
            raise ContentError(f"the file is over the limit of {limits.FILE_BYTES // 10**6} MB", place)
        return path.read_bytes()
    except OSError as error:
        message = f"cannot be read: {error.strerror}"
        if isinstance(error, PermissionError):
            message += "; if it is open in Excel or another program, close it there"
        raise ContentError(message, place) from None


def _is_clutter(path: Path) -> bool:
    return path.name.startswith(".") or is_lock_file(path) or path.name.lower() in ("thumbs.db", "desktop.ini")


def entries(folder: Path) -> list[Path]:
    """A folder's entries in a fixed order, without hidden files, editors' lock files and Windows's own."""
    if not folder.is_dir():
        return []
    return sorted((path for path in folder.iterdir() if not _is_clutter(path)), key=lambda path: path.name)


def fingerprint(path: Path) -> str:
    """A hash of a file's bytes, or of the names in a folder."""
    with suppress(OSError):
        if path.is_dir():
            return digest("/".join(p.name for p in entries(path)).encode(errors="replace"))
    return file_digest(path)


def _refuse_escapes(name: str) -> None:
    """In "data\\new.csv", TOML has taken \\n for a line break."""
    typed = json.dumps(name, ensure_ascii=False)
    plain_backslashes = 2 * name.count("\\") + name.count('"')
    if typed.count("\\") > plain_backslashes:
        with_slashes = re.sub(r"\\+", "/", typed)
        raise ContentError(
            f"in {typed}, a backslash has a meaning of its own between double quotes; write {with_slashes}"
        )


class Files:
    """The files under one root. It records what is read, for the cache and for an archive."""

    def __init__(self, root: Path) -> None:
        self.root = root.resolve()
        self.read: dict[str, str] = {}
        """The SHA-256 of each file that was read, by its name in the project."""
        self.probed: dict[str, str] = {}
        """The fingerprint of each folder that was listed, and of each file found missing."""

    def name(self, path: Path) -> str:
        return path.relative_to(self.root).as_posix() if path.is_relative_to(self.root) else path.as_posix()

    def locate(self, folder: Path, name: str) -> Path:
        """The path that content means by `name`. Either kind of slash works on every system."""
        relative = name.replace("\\", "/")
        _refuse_escapes(name)
        if relative.startswith("/") or ":" in relative or not relative.isprintable():
            raise ContentError(
                f"expected a path relative to this file's folder, found {quoted(name)}; "
                "copy the file into the project, and give its name"
            )
        path = folder
        for part in relative.split("/"):
            path = path.parent if part == ".." else path / part
        if not path.is_relative_to(self.root):
            raise ContentError(f"{quoted(name)} is outside the project")
        return path

    def listing(self, folder: Path) -> list[Path]:
        self.probed[self.name(folder)] = fingerprint(folder)
        return entries(folder)

    def exists(self, path: Path) -> bool:
        with suppress(OSError):
            if path.is_file():
                return True
        self.probed[self.name(path)] = fingerprint(path)
        return False

    def peek(self, path: Path) -> bytes:
        """A file's bytes, for deciding whether to use it. A cache depends on them, but no archive packs the file."""
        self.probed[self.name(path)] = fingerprint(path)
        return read_bounded(path, self.name(path))

    def bytes(self, path: Path) -> bytes:
        place = self.name(path)
        if not self.exists(path):
            neighbours = [other.name for other in entries(path.parent)] if fingerprint(path.parent) else []
            is_misspelt = get_close_matches(path.name.casefold(), [name.casefold() for name in neighbours])
            hint = suggest(path.name, neighbours) if is_misspelt else ""
            raise ContentError(f"there is no file {place}{hint}")
        if not path.resolve().is_relative_to(self.root):
            raise ContentError("this is a link to a file outside the project", place)
        data = read_bounded(path, place)
        self.read[place] = digest(data)
        return data

    def text(self, path: Path) -> str:
        return decode_unicode(self.bytes(path), self.name(path))

    def toml(self, path: Path) -> dict[str, Any]:
        return toml.parse(self.text(path), self.name(path))
