"""The files that a comparison names and the results in them, as far as they can be told without evaluating it.

Nothing here fails on a draft that is unfinished, and none of its plugins runs.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from pathlib import Path
from typing import Any, Literal, NamedTuple

from kcdb_site_gen.hooks.linking import LinkSettings
from kcdb_site_gen.model.columns import OF_ARTEFACTS, Column
from kcdb_site_gen.model.config import BudgetTable, DetailTable
from kcdb_site_gen.model.extensions import Imported, Source
from kcdb_site_gen.model.hashes import file_digest
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.report import Details
from kcdb_site_gen.model.results import Row
from kcdb_site_gen.model.settings import validate
from kcdb_site_gen.model.table import TableOptions
from kcdb_site_gen.model.units import power_between
from kcdb_site_gen.pipeline.leaks import LabFigure
from kcdb_site_gen.pipeline.project import Project
from kcdb_site_gen.reading.contents import figure, numbers_in
from kcdb_site_gen.reading.files import entries
from kcdb_site_gen.reading.project import CONFIG
from kcdb_site_gen.reading.submissions import budgets
from kcdb_site_gen.reading.submissions.patterns import find_files
from kcdb_site_gen.reading.tables.others import read_details
from kcdb_site_gen.reading.workbooks.worksheet import Worksheet

_CHOOSE_NOTHING = ("use", "inferred", *LinkSettings.model_fields)
"""The settings of a plugin by which it cannot choose a part of a file, other than through `table`."""
Role = Literal["results", "link", "details", "budgets", "other"]


class LabResult(NamedTuple):
    lab: str
    value: float
    u: float


def _figures_of(row: Row) -> list[float]:
    """The number in each cell that a row was read from."""
    written = [number for _, cell in row.as_written for number in numbers_in(cell)]
    further = (row.dof, row.u_shared, row.reference_value, row.reference_u, *row.extra.values())
    return [
        *(written or [figure(row.value), figure(row.u)]),
        *(figure(number) for number in further if isinstance(number, Decimal | float)),
        *numbers_in(row.point or ""),
        *numbers_in(row.artefact),
    ]


@dataclass(frozen=True)
class FileUse:
    """One file, as one comparison reads it."""

    comparison: "Outline"
    path: Path
    role: Role
    table: Any
    """Its table settings, as written."""
    other_settings: Mapping[str, Any] = field(default_factory=dict)
    """The other settings by which a plugin could choose a part of the file."""
    linked_id: str = ""
    """The id of the comparison that a link takes from it."""

    @cached_property
    def hash(self) -> str:
        """The file's hash, so that a copy under another name is recognized."""
        return file_digest(self.path)

    def _source(self) -> Source:
        options, columns = validate(TableOptions, self.table, ""), self.comparison.columns
        return Source(self.path.name, self.comparison.project.files.bytes(self.path), options=options, columns=columns)

    @cached_property
    def _imported(self) -> Imported:
        """It has no rows for another kind of file, or for one that cannot be read."""
        if self.role in ("results", "link"):
            with suppress(ContentError):
                return self.comparison.project.registry.read(self._source())
        return Imported([])

    @property
    def _rows(self) -> Sequence[Row]:
        return self._imported.rows

    @cached_property
    def _details(self) -> Details | None:
        if self.role == "details":
            with suppress(ContentError):
                return read_details(self._source(), DetailTable(name="details", title="", file=self.path.name))
        return None

    def _acronym(self, name: str) -> str:
        return self.comparison.project.laboratories.describe(name).acronym

    @cached_property
    def results(self) -> set[LabResult]:
        """The results in the file's own unit."""
        return self._results(power=0)

    @cached_property
    def converted_results(self) -> set[LabResult]:
        """The results in the comparison's unit, where the file's converts to it."""
        return self._results(power_between(self._imported.config.get("unit", ""), self.comparison.unit) or 0)

    def _results(self, power: int) -> set[LabResult]:
        return {
            LabResult(self._acronym(row.lab), figure(row.value.scaleb(power)), figure(row.u.scaleb(power)))
            for row in self._rows
        }

    @cached_property
    def cells(self) -> Counter[LabFigure]:
        """How many of the cells that are read have each number of each laboratory."""
        cells = Counter(LabFigure(self._acronym(row.lab), x) for row in self._rows for x in _figures_of(row))
        if self._details:
            for _, texts in self._details.rows:
                lab = self._acronym(texts[self._details.lab_column])
                cells.update(LabFigure(lab, x) for text in texts for x in numbers_in(text))
        return cells

    @cached_property
    def _places(self) -> list[str]:
        """Where the rows stand that are read, each with its sheet in brackets after the file's name."""
        if self._details:
            return [place for place, _ in self._details.rows]
        if self.role == "budgets":
            with suppress(ContentError):
                anybodys = BudgetTable(file=self.path.name, lab="any")
                return [budget.place for budget in budgets.read_table(self._source(), anybodys)]
        return [row.place for row in self._rows]

    def reads_sheet(self, sheet: Worksheet) -> bool:
        """Whether this sheet of a workbook is read. A plugin that names no sheet may read any."""
        if not self._places:  # a plugin reads the file in a way of its own
            sheets = self.other_settings.get("sheet") or _as_table(self.table).get("sheet", sheet.name)
            return sheet.name in _texts(sheets)
        if budgets.is_budget_sheet(sheet, self._rows):
            return True
        return any(place.startswith(f"{self.path.name}[{sheet.name}]") for place in self._places)


def _as_table(value: object) -> dict[str, Any]:
    return value if isinstance(value, dict) else {}


def _tables(value: object) -> list[dict[str, Any]]:
    return [entry for entry in value if isinstance(entry, dict)] if isinstance(value, list) else []


def _texts(value: object) -> Iterator[str]:
    """Every text in a setting, however deep."""
    if isinstance(value, Mapping):
        value = list(value.values())
    if isinstance(value, str):
        yield value
    elif isinstance(value, list):
        for item in value:
            yield from _texts(item)


class Outline:
    def __init__(self, project: Project, folder: Path) -> None:
        self.project = project.afresh()
        self.folder = folder
        self._settings: dict[str, Any] = {}
        with suppress(ContentError):
            self._settings = self.project.files.toml(folder / CONFIG)
        self.id = str(self._settings.get("id", folder.name))
        self.unit = str(self._settings.get("unit", ""))
        self.draft = self._settings.get("draft") is True
        self.plugins = _tables(self._settings.get("plugins"))

    @property
    def choices(self) -> set[tuple[str, str]]:
        """Each plugin with each of its settings that is a text."""
        return {(str(entry.get("use")), text) for entry in self.plugins for text in entry.values() if type(text) is str}

    @cached_property
    def columns(self) -> tuple[Column, ...]:
        """The declared columns that it uses. None is required, since a draft may lack it still."""
        estimator = str(_as_table(self._settings.get("reference")).get("estimator"))
        columns = list(OF_ARTEFACTS) if "artefacts" in self._settings else []
        with suppress(ContentError):
            columns += self.project.registry.columns_for(estimator, [str(entry.get("use")) for entry in self.plugins])
        return tuple(replace(column, required=False) for column in columns)

    def holds(self, path: Path) -> bool:
        """Whether a file is in the comparison's folder."""
        return path.resolve().is_relative_to(self.folder.resolve())

    def _files(self, setting: object, with_patterns: bool = True) -> Iterator[Path]:
        files = self.project.files
        for text in _texts(setting):
            with suppress(ContentError):
                paths = find_files(self.folder, text, files) if with_patterns else [files.locate(self.folder, text)]
                yield from filter(files.exists, paths)

    @cached_property
    def uses(self) -> list[FileUse]:
        settings = self._settings
        results = settings.get("results") or [p.name for p in entries(self.folder) if p.stem.lower() == "results"]
        uses = [FileUse(self, path, "results", settings.get("table", {})) for path in self._files(results)]
        for entry in _tables(settings.get("details")):
            table = entry.get("table", {})
            uses += [FileUse(self, path, "details", table) for path in self._files(entry.get("file"))]
        for entry in _tables(settings.get("budget_tables")):
            table = entry.get("table", {})
            uses += [FileUse(self, path, "budgets", table) for path in self._files(entry.get("file"))]
        for entry in self.plugins:
            table, linked_id = entry.get("table", {}), str(entry.get("comparison", ""))
            for key, value in entry.items():
                role: Role = "link" if key == "results" else "other"
                others = {name: setting for name, setting in entry.items() if name not in (key, *_CHOOSE_NOTHING)}
                paths = self._files(value, with_patterns=role == "link")
                uses += [FileUse(self, path, role, table, others, linked_id) for path in paths]
        return uses

    @cached_property
    def results(self) -> set[LabResult]:
        """Its results, both as their files have them and in its own unit."""
        return {result for use in self.uses for result in use.results | use.converted_results}
