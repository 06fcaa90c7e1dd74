"""What plugins register, besides estimators: readers, exports and pages."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.site import Laboratory
from kcdb_site_gen.model.summary import Summary
from kcdb_site_gen.model.table import TableOptions

Content = str | bytes | Iterable[str]
"""A file's content. Large text comes in pieces, so that it is never in memory at once."""


@dataclass(frozen=True)
class Source:
    """A file to read."""

    name: str
    data: bytes
    unit: str = ""
    """The unit that the results are wanted in, if known."""
    options: TableOptions = field(default_factory=TableOptions)
    log: Log = field(default_factory=Log)
    point_units: Mapping[object, str] = field(default_factory=dict)
    """The units of the points that are wanted in another unit than `unit`, by `point_key`."""
    needs: frozenset[str] = frozenset()
    """The optional columns that the comparison uses, in which a bad cell is therefore an error."""
    columns: tuple[Column, ...] = ()
    """The declared columns that the comparison uses: those of its estimator, its plugins and `[artefacts]`."""

    def warn(self, message: str, code: str = "", remedy: str = "") -> None:
        """Say that a figure is probably wrong. This fails a strict run."""
        self.log.warn(self.name, message, code, remedy)

    def notice(self, message: str, code: str = "", remedy: str = "") -> None:
        """Ask a person to look. This never fails a run."""
        self.log.notice(self.name, message, code, remedy)


class Private(str):
    """A sentence of an account that says more on the terminal than on a page."""

    in_full: str


@dataclass(frozen=True)
class Imported:
    """What a reader found."""

    rows: Sequence[Row]
    config: Mapping[str, Any] = field(default_factory=dict)
    """Keys of comparison.toml; `unit` is that of the rows."""
    laboratories: Sequence[Laboratory] = ()
    tables: Mapping[str, Sequence[Sequence[str]]] = field(default_factory=dict)
    """The detail tables that `config` names, by file name."""
    account: Sequence[str] = ()
    """How the file was read, in a few sentences."""


@dataclass(frozen=True)
class Reader:
    """A format of files that hold results."""

    suffixes: tuple[str, ...]
    read: Callable[[Source], Imported]
    claims: Callable[[Source], bool] | None = None
    """Tells by its content whether a file is of this format. Without it, every file with such a suffix is."""


@dataclass(frozen=True)
class Export:
    """A format. `write` takes a Document and gives files by name."""

    name: str
    write: Callable[[Any], Mapping[str, Content]]
    on_site: bool = True
    by_default: bool = True
    """Whether `export` writes it when no format is named."""


@dataclass(frozen=True)
class Page:
    """A page of the site, at `pages/<name>.html`. `write` gives its Markdown."""

    name: str
    title: str
    write: Callable[[Sequence[Summary]], str]
