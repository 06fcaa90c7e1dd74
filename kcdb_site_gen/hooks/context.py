"""What a plugin may ask of the program while it adjusts a comparison's inputs."""

from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from kcdb_site_gen.core.checks import slips
from kcdb_site_gen.core.measurements import selection
from kcdb_site_gen.model.config import ComparisonConfig, TableOptions
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, Log, quoted, suggest
from kcdb_site_gen.model.results import Inputs, Result, Row
from kcdb_site_gen.reading.comparison import rows_in
from kcdb_site_gen.reading.files import Files
from kcdb_site_gen.reading.tables.others import read_matrix


@dataclass
class Host:
    """What the plugins of one comparison share, over all its points."""

    config: ComparisonConfig
    place: str
    folder: Path
    files: Files
    read: Callable[[Source], Imported]
    log: Log
    points: dict[object, str | None]
    rows: list[Row]
    """Of all the tables read so far."""
    loaded: dict[object, Any] = field(default_factory=dict)


class Context:
    """Files are named relative to the comparison's folder, and must lie in the project."""

    def __init__(self, host: Host, inputs: Inputs, prefix: str) -> None:
        self._host, self._inputs, self._prefix = host, inputs, prefix
        self._notes: list[str] = []
        self._statements: list[str] = []
        self._converted_by: list[Result] = []

    def note(self, text: str) -> None:
        """Plain text for the page, beside the changes."""
        self._notes.append(str(text))

    def state(self, markdown: str) -> None:
        """A paragraph for the statement of method."""
        self._statements.append(str(markdown))

    def warn(self, message: str, code: str = "") -> None:
        """The content can acknowledge a warning that has a code."""
        self._host.log.warn(self._host.place, self._prefix + message, code)

    def absent(self, lab: str) -> bool:
        """Whether a laboratory has results, but none here: only at other points, or in a link that failed."""
        if self._inputs.of(lab) or self._inputs.of(lab.rpartition("@")[0].strip()):
            return False
        current, rows = self._inputs.laboratories.current, self._host.rows
        key = ("labs", len(rows))
        if key not in self._host.loaded:
            self._host.loaded[key] = {current(row.lab) for row in rows}
        return bool({current(lab), current(lab.rpartition("@")[0].strip())} & self._host.loaded[key])

    def read_bytes(self, name: str) -> bytes:
        return self._source(name, None, "").data

    def _source(self, name: str, table: TableOptions | None, unit: str) -> Source:
        files = self._host.files
        path = files.locate(self._host.folder, name)
        return Source(files.name(path), files.bytes(path), unit, table or TableOptions(), Log())

    def read_matrix(self, name: str, table: TableOptions | None = None) -> dict[tuple[str, str], float]:
        """Numbers by the names that head their row and column."""
        key = ("matrix", name, repr(table))
        if key not in self._host.loaded:
            source = self._source(name, table, "")
            self._host.loaded[key] = read_matrix(source)
            self._host.log.extend(source.log.problems)
        return dict(self._host.loaded[key])

    def _rows(self, name: str, table: TableOptions | None, unit: str) -> dict[object, list[Row]]:
        host, key = self._host, ("results", name, repr(table), unit)
        if key not in host.loaded:
            source = self._source(name, table, unit)
            with source.log.catch(source.name):
                points = selection.by_point(rows := rows_in(host.read(source), source))
                for point, own in points.items():
                    if point not in host.points:
                        known = suggest(own[0].point or "", filter(None, host.points.values()))
                        found = f"has no point {quoted(own[0].point)}" if own[0].point else 'needs a column "point"'
                        source.log.error(own[0].place, f"{host.config.id} {found}{known}")
                    elif not source.log.errors:
                        slips.decimal_points(own, source.log)
                host.rows += rows
            source.log.raise_errors()
            host.log.extend(source.log.problems)
            host.loaded[key] = points
        return host.loaded[key]  # type: ignore[no-any-return]

    def read_results(
        self, name: str, group: str, *, table: TableOptions | None = None, unit: str | None = None
    ) -> list[Result]:
        """The results at this point in a table of any format, selected by the usual rules.

        They enter the reference value only if flagged to. `unit` is by default the comparison's;
        "" takes the numbers in whatever unit the table has.
        """
        rows = self._rows(name, table, self._inputs.unit if unit is None else unit)
        log = Log()
        own = rows.get(point_key(self._inputs.point), [])
        results = selection.select(own, group, self._inputs.laboratories, log, linked=True)
        if log.errors:
            raise ContentError(problems=log.problems)
        slips.ampoules(results, self._host.log)
        return results

    def _labs_in(self, name: str, table: TableOptions | None, unit: str) -> set[str]:
        current = self._inputs.laboratories.current
        return {current(row.lab) for rows in self._rows(name, table, unit).values() for row in rows}
