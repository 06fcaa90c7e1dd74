"""What the last build made from what.

The cache holds no page. A task is skipped only if its key and the files that it read are unchanged,
and the output folder still has its files, byte for byte. It is JSON, so reading it runs nothing.
"""

from contextlib import suppress
from pathlib import Path

from pydantic import BaseModel, Field, TypeAdapter

from kcdb_site_gen.model.hashes import digest
from kcdb_site_gen.model.problems import Problem
from kcdb_site_gen.model.summary import Summary
from kcdb_site_gen.publish.output import replacing, write

FOLDER = ".kcdb-cache"


class Record(BaseModel):
    """The outcome of one task."""

    key: str
    inputs: dict[str, str] = Field(default_factory=dict)
    """The project's files that it read, with their SHA-256."""
    probes: dict[str, str] = Field(default_factory=dict)
    """Folders that it listed and files that it missed, with their fingerprints."""
    strays: dict[str, str] = Field(default_factory=dict)
    """What plugins opened by themselves. A plugin may remember it, so every task depends on it."""
    attached: list[str] = Field(default_factory=list)
    """Those of its inputs that prose links to, which the site holds whole."""
    files: dict[str, str] = Field(default_factory=dict)
    staged: dict[str, str] = Field(default_factory=dict, exclude=True)
    links: dict[str, str] = Field(default_factory=dict)
    """Addresses outside its own files, each with a page that links to it."""
    problems: list[Problem] = Field(default_factory=list)
    id: str | None = None
    plugins: list[str] = Field(default_factory=list)
    summary: Summary | None = None
    audit: str = ""


_RECORDS = TypeAdapter(dict[str, Record])


def load_checked(path: Path) -> bytes:
    """What `save_checked` wrote, or nothing if that is missing or damaged."""
    with suppress(OSError):
        checksum, _, data = path.read_bytes().partition(b"\n")
        if checksum == digest(data).encode():
            return data
    return b""


def save_checked(path: Path, data: bytes) -> None:
    """A cache that cannot be written is only a slower next build."""
    with suppress(OSError), replacing(path) as temporary:
        write(temporary, digest(data).encode() + b"\n" + data)


def load(root: Path) -> dict[str, Record]:
    """A damaged cache is an empty one."""
    with suppress(ValueError):
        return _RECORDS.validate_json(load_checked(root / FOLDER / "records"))
    return {}


def save(root: Path, records: dict[str, Record]) -> None:
    with suppress(OSError):
        (root / FOLDER).mkdir(exist_ok=True)
        write(root / FOLDER / ".gitignore", "*\n")
        save_checked(root / FOLDER / "records", _RECORDS.dump_json(records))
