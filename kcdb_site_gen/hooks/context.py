"""What a plugin may ask of the program while it adjusts a comparison's inputs."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import replace
from typing import Any, Self

from kcdb_site_gen.core.checks import crosschecks, slips
from kcdb_site_gen.core.measurements import selection
from kcdb_site_gen.hooks import tables
from kcdb_site_gen.model.artefact_settings import COLUMNS, ArtefactsConfig
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import ContentError, Log, Problem, quoted, suggest
from kcdb_site_gen.model.report import Comparison
from kcdb_site_gen.model.results import Inputs, Result, Row
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.comparison import rows_in
from kcdb_site_gen.reading.files import Files
from kcdb_site_gen.reading.tables.others import read_matrix


def _travelled(rows: Sequence[Row]) -> bool:
    repeats = len({row.lab for row in rows}) < len(rows)
    return repeats or len({row.artefact for row in rows}) > 1 or any(row.monitor for row in rows)


class Context:
    """Files are named relative to the comparison's folder, and must lie in the project.

    One is made for each comparison, and reads each table once. A plugin gets a copy for its point.
    """

    def __init__(
        self, comparison: Comparison, laboratories: Laboratories, files: Files, read: Callable[[Source], Imported]
    ) -> None:
        self._comparison, self._files, self._read = comparison, files, read
        self._points = {key: rows[0].point for key, rows in selection.by_point(comparison.rows).items()}
        self._labs = {"": self._measuring(comparison.rows, laboratories)}
        self._loaded: dict[object, Any] = {}
        self.rows = [*comparison.rows]
        """Of all the tables read so far."""
        self.accounts = dict(comparison.accounts)

    def _measuring(self, rows: Iterable[Row], laboratories: Laboratories) -> set[str]:
        """Without those that only monitor travelling standards."""
        travelling = self._comparison.config.artefacts
        return {laboratories.current(row.lab) for row in rows if not (row.monitor and travelling)}

    def at(self, inputs: Inputs, prefix: str, log: Log, links_to_come: bool) -> Self:
        """For one call of a plugin, whose messages start with `prefix`."""
        own = copy(self)
        own._inputs, own._prefix, own._log = inputs, prefix, log
        own.notes, own.statements, own._links_to_come = [], [], links_to_come
        return own

    _inputs: Inputs
    _prefix: str
    _log: Log
    _links_to_come: bool
    postponed = False
    notes: list[str]
    statements: list[str]

    def note(self, text: str) -> None:
        """Plain text for the page, beside the changes."""
        self.notes.append(str(text))

    def state(self, markdown: str) -> None:
        """A paragraph for the statement of method."""
        self.statements.append(str(markdown))

    def warn(self, message: str, code: str = "") -> None:
        """The content can acknowledge a warning that has a code."""
        self._log.warn(self._comparison.place, self._prefix + message, code)

    def warn_of_slips(self, results: Iterable[Result]) -> None:
        """Warn where one of these, as typed, would agree with the rest if its decimal point were moved."""
        slips.decimal_points([row for r in results for row in r.rows[:1] if float(row.value) == r.value], self._log)

    @property
    def failed(self) -> bool:
        """Whether the comparison has had an error, so that results may be missing."""
        return bool(self._log.errors)

    def entries(self) -> list[dict[str, Any]]:
        """The comparison's plugins that run at this point, each as written: `use` and its settings."""
        plugins = self._comparison.config.plugins
        return [entry.model_dump(exclude_unset=True) for entry in plugins if entry.runs_at(self._inputs.point)]

    def postpone(self) -> bool:
        """If a later entry is a link, gives True, and this call is discarded and made again after the last link."""
        self.postponed = self._links_to_come
        return self.postponed

    def absent(self, lab: str, besides: str = "") -> bool:
        """Whether a laboratory has results, but none here: only at other points, or in a link that failed.

        Those in the file `besides` do not count.
        """
        if self._inputs.of(lab) or self._inputs.of(lab.rpartition("@")[0].strip()):
            return False
        current = self._inputs.laboratories.current
        ignored = self._files.name(self._files.locate(self._comparison.folder, besides)) if besides else None
        labs = (names for file, names in self._labs.items() if file != ignored)
        return any(names & {current(lab), current(lab.rpartition("@")[0].strip())} for names in labs)

    def read_bytes(self, name: str) -> bytes:
        return self._source(name, None, "").data

    def _source(self, name: str, table: TableOptions | None, unit: str) -> Source:
        path = self._files.locate(self._comparison.folder, name)
        return Source(self._files.name(path), self._files.bytes(path), unit, table or TableOptions(), Log())

    def read_matrix(self, name: str, table: TableOptions | None = None) -> dict[tuple[str, str], float]:
        """Numbers by the names that head their row and column."""
        key = ("matrix", name, repr(table))
        if key not in self._loaded:
            source = self._source(name, table, "")
            self._loaded[key] = read_matrix(source)
            self._log.extend(source.log.problems)
        return dict(self._loaded[key])

    def _rows(
        self, name: str, table: TableOptions | None, unit: str | None, travelling: bool = False
    ) -> dict[object, list[Row]]:
        config = self._comparison.config
        own_unit = unit in (None, self._inputs.unit)  # which at other points may be another
        key = ("results", name, repr(table), None if own_unit else unit)
        if key not in self._loaded:
            needs = config.needs | (COLUMNS if travelling else set())
            source = replace(self._source(name, table, unit or ""), needs=needs)
            source = replace(source, unit=config.unit, point_units=config.point_units) if own_unit else source
            with source.log.catch(source.name):
                points = selection.by_point(rows := rows_in(imported := self._read(source), source))
                self.accounts[source.name] = imported.account
                for point, own in points.items():
                    if point not in self._points:
                        known = suggest(own[0].point or "", filter(None, self._points.values()))
                        found = f"has no point {quoted(own[0].point)}" if own[0].point else 'needs a column "point"'
                        source.log.error(own[0].place, f"{self._inputs.comparison} {found}{known}")
                self.rows.extend(rows)
                self._labs.setdefault(source.name, set()).update(self._measuring(rows, self._inputs.laboratories))
            source.log.raise_errors()
            self._log.extend(source.log.problems)
            self._loaded[key] = points
        return self._loaded[key]  # type: ignore[no-any-return]

    def read_results(
        self, name: str, group: str, *, table: TableOptions | None = None, unit: str | None = None
    ) -> list[Result]:
        """The results at this point in a table of any format, selected by the usual rules.

        They enter the reference value only if flagged to. `unit` is by default the comparison's;
        "" takes the numbers in whatever unit the table has.
        """
        rows = self._rows(name, table, unit).get(point_key(self._inputs.point), [])
        return list(self._results(rows, group, None).results)

    def read_inputs(
        self,
        name: str,
        group: str,
        *,
        table: TableOptions | None = None,
        unit: str | None = None,
        artefacts: ArtefactsConfig | None = None,
    ) -> Inputs:
        """As `read_results`, but corrected for travelling standards, and with the covariances that this brings.

        Without `artefacts`, the comparison's own hold for a table that has loops or repeats.
        """
        points = self._rows(name, table, unit, artefacts is not None)
        everything, laboratories = [row for rows in points.values() for row in rows], self._inputs.laboratories
        rows, inherited = points.get(point_key(self._inputs.point), []), self._comparison.config.artefacts
        if artefacts:
            problems = crosschecks.unknown_names(artefacts, everything, list(self._points.values()), laboratories)
            if errors := [Problem(self._comparison.place, message) for message in problems]:
                raise ContentError(problems=errors)
        elif inherited and _travelled(rows):
            if unit == "" != self._inputs.unit and inherited.at(self._inputs.point).u_transfer:
                raise ContentError(
                    f'{name} may be in another unit than "u_transfer"; give this entry its own "artefacts"'
                )
            artefacts = inherited.without_steps_of({"", *(row.artefact for row in self._comparison.rows)})
        return self._results(rows, group, artefacts)

    def _results(self, rows: Sequence[Row], group: str, artefacts: ArtefactsConfig | None) -> Inputs:
        inputs = Inputs(comparison=group, results=(), point=self._inputs.point, laboratories=self._inputs.laboratories)
        if rows:
            inputs = tables.results(inputs, rows, self._comparison.config, artefacts, log := Log(), linked=True)
            self._log.extend(problem for problem in log.problems if not problem.error)
            if log.errors:
                raise ContentError(problems=[problem for problem in log.problems if problem.error])
            tables.find_slips(rows, inputs, self._log)
        return inputs

    def read_labs(self, name: str, *, table: TableOptions | None = None, unit: str | None = None) -> set[str]:
        """The laboratories that such a table has at any point, under today's acronyms."""
        current = self._inputs.laboratories.current
        return {current(row.lab) for rows in self._rows(name, table, unit).values() for row in rows if not row.monitor}
