"""One table's results at one point, made in the same way for the comparison itself and for a plugin."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from kcdb_site_gen.core.checks import columns, slips
from kcdb_site_gen.core.estimators.base import Estimator
from kcdb_site_gen.core.measurements import selection
from kcdb_site_gen.core.measurements.results import against_known_references, of_travelling_standards
from kcdb_site_gen.hooks.methods import method_at
from kcdb_site_gen.model.artefact_settings import ArtefactsConfig, ArtefactSettings
from kcdb_site_gen.model.columns import extra_columns
from kcdb_site_gen.model.problems import ContentError, Log
from kcdb_site_gen.model.report import Comparison
from kcdb_site_gen.model.results import Inputs, Row
from kcdb_site_gen.model.setting_units import UnitChange
from kcdb_site_gen.model.site import Laboratories


def with_transfer_converted(settings: ArtefactSettings, change: UnitChange) -> ArtefactSettings:
    return settings.model_copy(update={"u_transfer": change.convert(settings.u_transfer, "artefacts.u_transfer")})


def artefacts_at(config: ArtefactsConfig, point: str | None, change: UnitChange) -> ArtefactSettings:
    """The settings at a point. `change` converts a `u_transfer` that is not the point's own."""
    settings = config.at(point)
    if "u_transfer" in config.of_point(point).model_fields_set:
        return settings
    return with_transfer_converted(settings, change)


@dataclass(frozen=True)
class Selector:
    """Makes results from rows, by the settings of one comparison."""

    comparison: Comparison
    laboratories: Laboratories
    estimator: Estimator | None
    """None if the comparison names one that does not exist. The rows are then still checked."""

    def blank(self, group: str, point: str | None, unit: str) -> Inputs:
        """Inputs without results, for a table of the comparison `group`."""
        return Inputs(
            comparison=group,
            results=(),
            unit=unit,
            point=point,
            laboratories=self.laboratories,
            propagation=self.comparison.config.reference.propagation,
            columns=extra_columns(self.comparison.columns),
        )

    def results(
        self, blank: Inputs, rows: Sequence[Row], artefacts: ArtefactSettings | None, log: Log, linked: bool = False
    ) -> Inputs:
        """`blank` with the results of these rows. `artefacts` are the settings at this point, in the rows' unit."""
        if self.estimator and self.estimator.per_result:
            inputs = replace(blank, results=tuple(selection.select(blank, rows, log, linked)))
            inputs = self._less_known_references(self.estimator, inputs)
        else:
            columns.of_references(rows, log)
            if artefacts:
                inputs = self._of_travelling_standards(blank, rows, artefacts, log, linked)
            else:
                columns.of_artefacts(rows, "[artefacts], with raw results," if linked else "[artefacts]", log)
                inputs = replace(blank, results=tuple(selection.select(blank, rows, log, linked)))
        columns.of_merged_cells(inputs, rows, log)
        return inputs

    def _of_travelling_standards(
        self, blank: Inputs, rows: Sequence[Row], artefacts: ArtefactSettings, log: Log, linked: bool
    ) -> Inputs:
        config = self.comparison.config
        if log.errors and any(row.artefact for row in rows):  # an empty cell has had its error
            rows = [row for row in rows if row.artefact]
        exclusions = [e for e in config.exclusions if e.holds_at(blank.point)]
        excluded = {self.laboratories.current(e.lab.partition("@")[0]) for e in exclusions}
        return of_travelling_standards(blank, rows, artefacts, linked, excluded)

    def _less_known_references(self, estimator: Estimator, inputs: Inputs) -> Inputs:
        known_reference = estimator.known_reference
        if known_reference is None:
            return inputs
        try:
            settings = method_at(self.comparison, estimator, inputs.point).settings
        except ContentError:  # which the evaluation of this point reports
            return inputs
        return against_known_references(inputs, lambda result: known_reference(result, settings))

    def _artefact_of(self, row: Row, inputs: Inputs) -> object:
        """Something that is equal for rows which measure one artefact, and so should have like values."""
        if self.estimator and self.estimator.per_result:
            return tuple(row.cell(c.name) for c in self.estimator.columns if c.kind in ("value", "number"))
        return row.artefact if inputs.circulations else ""

    def find_slips(self, rows: Sequence[Row], inputs: Inputs, log: Log) -> None:
        """Warn of likely typing slips in the rows that gave these inputs."""
        by_artefact = defaultdict(list)
        for row in rows:
            by_artefact[self._artefact_of(row, inputs)].append(row)
        for alike in by_artefact.values():
            slips.decimal_points(alike, log)
        slips.ampoules((r for r in inputs.results if r.key not in inputs.derivation.L), log)
