"""One table's results at one point, made in the same way for the comparison itself and for a plugin."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from kcdb_site_gen.core.checks import columns, slips
from kcdb_site_gen.core.measurements import selection
from kcdb_site_gen.core.measurements.results import against_own_references, of_travelling_standards
from kcdb_site_gen.model.artefact_settings import ArtefactsConfig
from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.model.results import Inputs, Row


def _u_shared(config: ComparisonConfig, point: str | None) -> float:
    given = config.reference.at(point).get("u_shared")
    return given if isinstance(given, int | float) else 0.0  # the estimator's settings report any other


def results(
    blank: Inputs,
    rows: Sequence[Row],
    config: ComparisonConfig,
    artefacts: ArtefactsConfig | None,
    log: Log,
    linked: bool = False,
) -> Inputs:
    """`blank` names the table's comparison and the point, and has no results yet."""
    individual = config.reference.estimator == "individual"
    if not individual:
        columns.of_references(rows, log)
        if artefacts:
            if log.errors and any(row.artefact for row in rows):  # an empty cell has had its error
                rows = [row for row in rows if row.artefact]
            exclusions = (e for e in config.exclusions if e.holds_at(blank.point))
            excluded = {blank.laboratories.current(e.lab.partition("@")[0]) for e in exclusions}
            return of_travelling_standards(blank, rows, artefacts.at(blank.point), linked, excluded)
        columns.of_artefacts(rows, "[artefacts], with raw results," if linked else "[artefacts]", log)
    inputs = replace(blank, results=tuple(selection.select(blank, rows, log, linked)))
    return against_own_references(inputs, _u_shared(config, blank.point)) if individual else inputs


def find_slips(rows: Sequence[Row], inputs: Inputs, log: Log) -> None:
    """Only measurements of one artefact are expected to be alike."""
    alike = defaultdict(list)
    for row in rows:
        artefact = row.artefact if inputs.circulations else ""
        alike[artefact, row.reference_value if inputs.derivation.L else None].append(row)
    for some in alike.values():
        slips.decimal_points(some, log)
    slips.ampoules((r for r in inputs.results if r.key not in inputs.derivation.L), log)
