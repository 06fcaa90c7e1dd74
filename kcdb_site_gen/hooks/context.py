"""What a plugin may ask of the program while it adjusts a comparison's inputs."""

from collections.abc import Callable, Iterable, Sequence
from copy import copy
from dataclasses import dataclass, field
from typing import Any, Self, TypeVar

from kcdb_site_gen.core.checks import crosschecks, follow_up, slips
from kcdb_site_gen.core.estimators.base import Estimator
from kcdb_site_gen.hooks.further_tables import FurtherTable, FurtherTables
from kcdb_site_gen.hooks.tables import Selector, artefacts_at, with_transfer_converted
from kcdb_site_gen.model.artefact_settings import ArtefactsConfig, ArtefactSettings
from kcdb_site_gen.model.config import FileNames
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.problems import ContentError, Log, Problem
from kcdb_site_gen.model.report import Comparison
from kcdb_site_gen.model.results import Inputs, Result, Row
from kcdb_site_gen.model.setting_units import UnitChange
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.files import Files

T = TypeVar("T")


@dataclass
class Call:
    """One call of a plugin at one point: what the program tells it, and what the plugin leaves behind."""

    inputs: Inputs
    prefix: str
    """Starts each of its messages."""
    log: Log
    units: UnitChange
    """From the unit of its settings to that of the point."""
    links_to_come: bool = False
    earlier_plugins: Callable[[Inputs], Inputs] | None = None
    """Applies to a further table's results the earlier plugins whose columns that table fills."""
    notes: list[str] = field(default_factory=list)
    statements: list[str] = field(default_factory=list)
    postponed: bool = False
    minds_units: bool = False
    """The plugin has had some number converted, so its author has thought of units."""
    tables_of_results: list[Inputs] = field(default_factory=list)
    """The tables whose bare results the plugin has read."""


def _travelled(rows: Sequence[Row]) -> bool:
    """Whether a table has repeats, several artefacts or monitor rows."""
    has_repeats = len({row.lab for row in rows}) < len(rows)
    return has_repeats or len({row.artefact for row in rows}) > 1 or any(row.monitor for row in rows)


class Context:
    """Files are named relative to the comparison's folder, and must lie in the project.

    One context is made for each comparison, and each call of a plugin gets a copy of it.
    """

    _call: Call

    def __init__(
        self,
        comparison: Comparison,
        laboratories: Laboratories,
        files: Files,
        read: Callable[[Source], Imported],
        estimator: Estimator | None = None,
    ) -> None:
        self._comparison = comparison
        self.selector = Selector(comparison, laboratories, estimator)
        self.tables = FurtherTables(comparison, laboratories, files, read)

    def at(self, call: Call) -> Self:
        """The copy for one call of a plugin."""
        context = copy(self)
        context._call = call
        return context

    def note(self, text: str) -> None:
        """Plain text for the page, beside the changes."""
        self._call.notes.append(str(text))

    def state(self, markdown: str) -> None:
        """A paragraph for the statement of method."""
        self._call.statements.append(str(markdown))

    def warn(self, message: str, code: str = "", remedy: str = "") -> None:
        """Say that a figure is probably wrong. The content can acknowledge a warning that has a code.

        `remedy` continues the message on the terminal, but not on the page that lists acknowledged warnings.
        """
        self._call.log.warn(self._comparison.place, self._call.prefix + message, code, remedy)

    def notice(self, message: str, code: str = "", remedy: str = "") -> None:
        """Ask a person to look. Unlike a warning, a notice never fails `--strict`."""
        self._call.log.notice(self._comparison.place, self._call.prefix + message, code, remedy)

    def warn_of_slips(self, results: Iterable[Result]) -> None:
        """Warn where one of these results, as typed, would agree with the rest if its decimal point were moved."""
        as_typed = [r.rows[0] for r in results if r.rows and float(r.rows[0].value) == r.value]
        slips.decimal_points(as_typed, self._call.log)

    def in_point_unit(self, value: T, key: str, power: int = 1) -> T:
        """Convert a number of the setting `key`, or a list or table of numbers, to the unit of this point.

        `power` is 2 for a variance or a covariance. It is an error if the units do not convert.
        """
        units = self._call.units
        self._call.minds_units = True
        converted: T = units.convert(value, key, power)
        if converted != value and units.note not in self._call.notes:
            self.note(units.note)
        return converted

    @property
    def failed(self) -> bool:
        """Whether the comparison has had an error, so that results may be missing."""
        return bool(self._call.log.errors)

    def entries(self) -> list[dict[str, Any]]:
        """The comparison's plugins that run at this point, each as written: `use` and its settings."""
        plugins = self._comparison.config.plugins
        return [entry.model_dump(exclude_unset=True) for entry in plugins if entry.runs_at(self._call.inputs.point)]

    def postpone(self) -> bool:
        """If a later entry is a link, gives True, and this call is discarded and made again after the last link."""
        self._call.postponed = self._call.links_to_come
        return self._call.postponed

    def absent(self, lab: str, besides: FileNames = "") -> bool:
        """Whether a laboratory has results, but none here: only at other points, or in a link that failed.

        Results in the file `besides` do not count.
        """
        names = lab, lab.rpartition("@")[0].strip()
        if any(self._call.inputs.of(name) for name in names):
            return False
        return any(self.tables.has_results_of(name, besides) for name in names)

    def read_bytes(self, name: str) -> bytes:
        return self.tables.source(name).data

    def read_matrix(self, name: str, table: TableOptions | None = None) -> dict[tuple[str, str], float]:
        """Numbers by the names that head their row and column."""
        return self.tables.matrix(name, table, self._call.log)

    def read_labs(self, name: FileNames, *, table: TableOptions | None = None, unit: str | None = None) -> set[str]:
        """The laboratories that a table of results has at any point, under today's acronyms."""
        current = self._call.inputs.laboratories.current
        return {current(row.lab) for row in self._table(name, table, unit).whole.rows if not row.monitor}

    def read_results(
        self, name: FileNames, group: str, *, table: TableOptions | None = None, unit: str | None = None
    ) -> list[Result]:
        """The results at this point in a table of any format, selected by the usual rules.

        They enter the reference value only if flagged to. `unit` is by default the point's;
        "" takes the numbers in whatever unit the table has.
        """
        inputs = self._selected(self._table(name, table, unit), group, unit, None)
        self._call.tables_of_results.append(inputs)
        return list(inputs.results)

    def read_inputs(
        self,
        name: FileNames,
        group: str,
        *,
        table: TableOptions | None = None,
        unit: str | None = None,
        artefacts: ArtefactsConfig | None = None,
    ) -> Inputs:
        """As `read_results`, but corrected for travelling standards, and with the covariances that this brings.

        Without `artefacts`, the comparison's own settings hold for a table that has loops or repeats.
        """
        further = self._table(name, table, unit, travelling=artefacts is not None)
        if artefacts:
            settings = self._own_artefacts(artefacts, further, unit)
        else:
            settings = self._inherited_artefacts(further, unit)
        self._report_unused_settings(further, settings)
        return self._selected(further, group, unit, settings)

    def _is_point_unit(self, unit: str | None) -> bool:
        return unit in (None, self._call.inputs.unit)

    def _table(
        self, name: FileNames, options: TableOptions | None, unit: str | None, travelling: bool = False
    ) -> FurtherTable:
        wanted = None if self._is_point_unit(unit) else unit
        return self.tables.table(name, options, wanted, travelling, self._call.log)

    def _own_artefacts(
        self, artefacts: ArtefactsConfig, table: FurtherTable, unit: str | None
    ) -> ArtefactSettings | None:
        """The settings that a plugin has for its table, at this point and in the unit of the rows."""
        inputs, comparison = self._call.inputs, self._comparison
        messages = crosschecks.unknown_names(artefacts, table.whole.rows, comparison.point_names, inputs.laboratories)
        problems = [Problem(comparison.place, message) for message in messages]
        if problems:
            raise ContentError(problems=problems)
        if not table.rows_at(inputs.point):
            return None
        if self._is_point_unit(unit) or not (unit or table.whole.unit):
            return artefacts_at(artefacts, inputs.point, self._call.units)
        if unit:
            return artefacts.at(inputs.point)
        # The rows keep the table's unit. If that is the comparison's at its first point, the settings are in the
        # comparison's units as usual. Otherwise they are in the table's.
        unit_of_rows = table.whole.unit_at(inputs.point)
        if UnitChange(table.whole.unit, comparison.config.at(table.whole.rows[0].point).unit).is_needed:
            return artefacts_at(artefacts, inputs.point, UnitChange(table.whole.unit, unit_of_rows))
        in_point_unit = artefacts_at(artefacts, inputs.point, self._call.units)
        return with_transfer_converted(in_point_unit, UnitChange(inputs.unit, unit_of_rows))

    def _inherited_artefacts(self, table: FurtherTable, unit: str | None) -> ArtefactSettings | None:
        """The comparison's own settings at this point, if the table has loops or repeats."""
        point, artefacts = self._call.inputs.point, self._comparison.config.artefacts
        if not artefacts or not _travelled(table.rows_at(point)):
            return None
        if not self._is_point_unit(unit) and artefacts.at(point).u_transfer:
            raise ContentError(
                f'{table.whole.name} may be in another unit than "u_transfer"; give this entry its own "artefacts"'
            )
        artefacts = artefacts.without_steps_of({"", *(row.artefact for row in self._comparison.rows)})
        return artefacts_at(artefacts, point, self._comparison.unit_change(point))

    def _report_unused_settings(self, table: FurtherTable, used: ArtefactSettings | None) -> None:
        """Say where the table names an artefact that the comparison knows to drift, to step or to vary in transfer.

        If the table is fitted with other settings, its artefact may well be another of that name.
        """
        point, known = self._call.inputs.point, self._comparison.config.artefacts
        if not known:
            return
        keys = {key for key in used.model_fields_set if key != "steps" or used.steps} if used else set()
        artefacts = {row.artefact for row in self._comparison.rows}
        for unused in follow_up.unused_settings(table.rows_at(point), known.at(point), artefacts, keys):
            report = self.notice if used else self.warn
            report(unused.message(table.whole.name), f"artefact:{unused.artefact}", unused.remedy)

    def _selected(
        self, table: FurtherTable, group: str, unit: str | None, artefacts: ArtefactSettings | None
    ) -> Inputs:
        """The table's results at this point."""
        call, point = self._call, self._call.inputs.point
        self.tables.record(table, group)
        rows = table.rows_at(point)
        unit_of_rows = call.inputs.unit if self._is_point_unit(unit) else unit or table.whole.unit_at(point)
        inputs = self.selector.blank(group, point, unit_of_rows)
        if not rows:
            return inputs
        log = Log()
        inputs = self.selector.results(inputs, rows, artefacts, log, linked=True)
        call.log.extend(problem for problem in log.problems if not problem.error)
        if log.errors:
            raise ContentError(problems=[problem for problem in log.problems if problem.error])
        self.selector.find_slips(rows, inputs, call.log)
        return call.earlier_plugins(inputs) if call.earlier_plugins else inputs
