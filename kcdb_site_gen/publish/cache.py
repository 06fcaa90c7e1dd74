"""What the last build made from what.

The cache holds no page. A task is skipped only if its key and the files that it read are unchanged,
and the output folder still has its files, unchanged. It is JSON, so reading it runs nothing.
"""

from contextlib import suppress
from functools import cached_property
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
    """A hash of everything that the task depends on, except the files that it reads."""
    inputs: dict[str, str] = Field(default_factory=dict)
    """The project's files that it read, with their SHA-256."""
    probes: dict[str, str] = Field(default_factory=dict)
    """The folders that it listed and the files that it looked for in vain, with their fingerprints."""
    strays: dict[str, str] = Field(default_factory=dict)
    """The files that plugins opened by themselves. A plugin may remember one, so every task depends on them."""
    attached: list[str] = Field(default_factory=list)
    """Those of its inputs that prose links to, which the site holds whole."""
    files: dict[str, str] = Field(default_factory=dict)
    """The site's files that it wrote, with their SHA-256."""
    stamps: dict[str, str] = Field(default_factory=dict)
    """The stamp that each of those files had in the output folder, when it was last known to have that hash."""
    staged: dict[str, str] = Field(default_factory=dict, exclude=True)
    """The files' names in the stage, if the task ran in this build."""
    links: dict[str, str] = Field(default_factory=dict)
    """The addresses that its own files do not answer, each with a page that links to it."""
    problems: list[Problem] = Field(default_factory=list)
    id: str | None = None
    """The comparison's id. This field and those below are for a comparison's task alone."""
    plugins: list[str] = Field(default_factory=list)
    summary_json: str = ""
    """The summary is kept as text, so that a preview can show an edit before it has parsed all the others."""
    audit: str = ""

    @cached_property
    def summary(self) -> Summary | None:
        return Summary.model_validate_json(self.summary_json) if self.summary_json else None


_RECORDS = TypeAdapter(dict[str, Record])


def load_checked(path: Path) -> bytes:
    """What `save_checked` wrote, or nothing if that is missing or damaged."""
    with suppress(OSError):
        checksum, _, data = path.read_bytes().partition(b"\n")
        if checksum == digest(data).encode():
            return data
    return b""


def save_checked(path: Path, data: bytes) -> None:
    """Write the data under its checksum. A failure is ignored, since it only makes the next build slower."""
    with suppress(OSError), replacing(path) as temporary:
        write(temporary, digest(data).encode() + b"\n" + data)


def load(root: Path) -> dict[str, Record]:
    """The records of the last build by the names of their tasks; none if the cache is missing or damaged."""
    with suppress(ValueError):
        return _RECORDS.validate_json(load_checked(root / FOLDER / "records"))
    return {}


def save(root: Path, records: dict[str, Record]) -> None:
    with suppress(OSError):
        (root / FOLDER).mkdir(exist_ok=True)
        write(root / FOLDER / ".gitignore", "*\n")
        save_checked(root / FOLDER / "records", _RECORDS.dump_json(records))
