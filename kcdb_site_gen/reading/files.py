"""Reading a project's files: inside the project only, within limits, and with a record of each."""

import json
import re
from contextlib import suppress
from pathlib import Path
from typing import Any

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.hashes import digest, file_digest
from kcdb_site_gen.model.problems import ContentError, quoted, suggest
from kcdb_site_gen.reading import toml
from kcdb_site_gen.reading.encodings import decode_unicode


def read_bounded(path: Path, place: str) -> bytes:
    if path.name.startswith("~$"):
        cause = "this is the lock file that Excel keeps beside an open workbook; name the workbook itself"
        raise ContentError(cause, place)
    try:
        if not path.is_file():
            raise ContentError("no such file", place)
        if path.stat().st_size > limits.FILE_BYTES:
            raise ContentError(f"the file is over the limit of {limits.FILE_BYTES // 10**6} MB", place)
        return path.read_bytes()
    except OSError as error:
        held = isinstance(error, PermissionError) and "; if it is open in Excel or another program, close it there"
        raise ContentError(f"cannot be read: {error.strerror}{held or ''}", place) from None


def entries(folder: Path) -> list[Path]:
    """A folder's entries in a fixed order, without hidden files, editors' lock files and Windows's own."""
    found = folder.iterdir() if folder.is_dir() else ()
    kept = (
        p for p in found if not p.name.startswith((".", "~$")) and p.name.lower() not in ("thumbs.db", "desktop.ini")
    )
    return sorted(kept, key=lambda p: p.name)


def fingerprint(path: Path) -> str:
    """Changes whenever a file's bytes do, or the names in a folder."""
    with suppress(OSError):
        if path.is_dir():
            return digest("/".join(p.name for p in entries(path)).encode(errors="replace"))
    return file_digest(path)


class Files:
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
        if (typed := json.dumps(name, ensure_ascii=False)).count("\\") > 2 * name.count("\\") + name.count('"'):
            raise ContentError(
                f"in {typed}, a backslash has a meaning of its own between double quotes; "
                "write " + re.sub(r"\\+", "/", typed)
            )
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

    def bytes(self, path: Path) -> bytes:
        place = self.name(path)
        if not self.exists(path):
            near = [p.name for p in entries(path.parent)] if fingerprint(path.parent) else []
            hint = suggest(path.name, near)
            raise ContentError(f"there is no file {place}{hint if 'did you mean' in hint else ''}")
        if not path.resolve().is_relative_to(self.root):
            raise ContentError("this is a link to a file outside the project", place)
        data = read_bounded(path, place)
        self.read[place] = digest(data)
        return data

    def text(self, path: Path) -> str:
        return decode_unicode(self.bytes(path), self.name(path))

    def toml(self, path: Path) -> dict[str, Any]:
        return toml.parse(self.text(path), self.name(path))
