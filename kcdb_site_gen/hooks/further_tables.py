"""The tables that a comparison's plugins read, such as those of its links. Each is read once for all points."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace

from kcdb_site_gen.core.measurements import selection
from kcdb_site_gen.model.columns import OF_ARTEFACTS, RESERVED_NAMES
from kcdb_site_gen.model.config import FileNames
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.names import point_key
from kcdb_site_gen.model.problems import Log, quoted, suggest
from kcdb_site_gen.model.report import Comparison
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.site import Laboratories
from kcdb_site_gen.model.submissions import ResultsTable
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.reading.files import Files
from kcdb_site_gen.reading.submissions.merging import read_table, table_name
from kcdb_site_gen.reading.tables.others import read_matrix

Matrix = dict[tuple[str, str], float]


@dataclass(frozen=True)
class FurtherTable:
    """A table of results that a plugin has read."""

    whole: ResultsTable
    rows_by_point: Mapping[object, Sequence[Row]]

    def rows_at(self, point: str | None) -> Sequence[Row]:
        return self.rows_by_point.get(point_key(point), [])


class FurtherTables:
    """Reads the tables, and remembers them."""

    def __init__(
        self, comparison: Comparison, laboratories: Laboratories, files: Files, read: Callable[[Source], Imported]
    ) -> None:
        self._comparison, self._laboratories, self._files, self._read = comparison, laboratories, files, read
        self._tables: dict[object, FurtherTable] = {}
        self._matrices: dict[object, Matrix] = {}
        self._labs_by_file = {"": self._labs_with_results(comparison.rows)}
        self.rows = [*comparison.rows]
        """The comparison's own, and those of all the tables read so far."""
        self.accounts = dict(comparison.accounts)
        self.linked: dict[tuple[str, str], ResultsTable] = {}
        """The tables that have given results, by their name and the comparison in which those were measured."""

    def _labs_with_results(self, rows: Iterable[Row]) -> set[str]:
        """Today's acronyms, without the laboratories that only monitor travelling standards."""
        travelling = self._comparison.config.artefacts
        return {self._laboratories.current(row.lab) for row in rows if not (row.monitor and travelling)}

    def has_results_of(self, lab: str, besides: FileNames = "") -> bool:
        """Whether a table that has been read, other than the file `besides`, has the laboratory at any point."""
        ignored = table_name(self._comparison.folder, besides, self._files) if besides else None
        current = self._laboratories.current(lab)
        return any(current in labs for file, labs in self._labs_by_file.items() if file != ignored)

    def source(self, name: str, options: TableOptions | None = None) -> Source:
        """A file in the comparison's folder, with a log of its own."""
        path = self._files.locate(self._comparison.folder, name)
        return Source(self._files.name(path), self._files.bytes(path), "", options or TableOptions(), Log())

    def matrix(self, name: str, options: TableOptions | None, log: Log) -> Matrix:
        key = name, repr(options)
        if key not in self._matrices:
            source = self.source(name, options)
            self._matrices[key] = read_matrix(source)
            log.extend(source.log.problems)
        return dict(self._matrices[key])

    def table(
        self, names: FileNames, options: TableOptions | None, unit: str | None, travelling: bool, log: Log
    ) -> FurtherTable:
        """In `unit`, or for None in the unit of each point. `travelling` asks for the columns of artefacts too."""
        key = repr(names), repr(options), unit
        if key not in self._tables:
            like = self._like(options or TableOptions(), unit, travelling)
            with like.log.catch(table_name(self._comparison.folder, names, self._files)):
                table = self._read_table(names, like)
            like.log.raise_errors()
            log.extend(like.log.problems)
            self._tables[key] = table
        return self._tables[key]

    def _like(self, options: TableOptions, unit: str | None, travelling: bool) -> Source:
        """A source without a file, which says how to read one."""
        config = self._comparison.config
        # Another comparison's table need not have the columns of this one's plugins and estimator.
        columns = [c if c.name in RESERVED_NAMES else replace(c, required=False) for c in self._comparison.columns]
        if travelling:
            columns += [column for column in OF_ARTEFACTS if column not in columns]
        like = Source("", b"", unit or "", options, Log(), columns=tuple(columns))
        return replace(like, unit=config.unit, point_units=config.point_units) if unit is None else like

    def _read_table(self, names: FileNames, like: Source) -> FurtherTable:
        folder, points = self._comparison.folder, filter(None, self._comparison.point_names)
        table = read_table(folder, names, like, self._files, self._read, self._laboratories, points)
        rows_by_point = selection.by_point(table.rows)
        self._require_known_points(rows_by_point, like.log)
        self.accounts[table.name] = table.account
        self.rows.extend(table.rows)
        self._labs_by_file.setdefault(table.name, set()).update(self._labs_with_results(table.rows))
        return FurtherTable(table, rows_by_point)

    def record(self, table: FurtherTable, group: str) -> None:
        """Note that a table has the results of the comparison `group`."""
        self.linked.setdefault((table.whole.name, group), replace(table.whole, comparison=group))

    def _require_known_points(self, rows_by_point: Mapping[object, Sequence[Row]], log: Log) -> None:
        names = self._comparison.point_names
        known = set(map(point_key, names))
        for first in (rows[0] for key, rows in rows_by_point.items() if key not in known):
            cause = f"has no point {quoted(first.point)}" if first.point else 'needs a column "point"'
            hint = suggest(first.point or "", filter(None, names))
            log.error(first.place, f"{self._comparison.config.id} {cause}{hint}")
