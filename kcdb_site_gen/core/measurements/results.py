"""From the rows of one table at one point to its results, in the way that the comparison asks for."""

from collections import defaultdict
from collections.abc import Callable, Container, Sequence
from dataclasses import replace

from kcdb_site_gen.core.measurements import artefacts, selection
from kcdb_site_gen.core.measurements.propagation import derivation_of, derive, linear_form
from kcdb_site_gen.model.artefact_settings import ArtefactSettings
from kcdb_site_gen.model.linear import Element, LinearForm, Measurement
from kcdb_site_gen.model.problems import ContentError, Log
from kcdb_site_gen.model.results import Inputs, KnownReference, Result, Row

_SHARED_BY_REFERENCES = Element("other", "", "", 0)
"""The error that all known reference values share, in the tables of links too."""


def _withdrawn(row: Row) -> bool:
    return row.in_reference is False and row.in_equivalence is False and not row.monitor


def _fitted(rows: Sequence[Row]) -> list[Row]:
    """One laboratory's rows for the fit, in a fixed order. Withdrawn rows are left out if others count."""
    counted = [row for row in rows if not row.monitor and not _withdrawn(row)]
    for row in counted:
        if (row.in_reference, row.in_equivalence) != (counted[0].in_reference, counted[0].in_equivalence):
            raise ContentError(
                f"the measurements of {row.lab} make one result, but this one has other flags than that at "
                f'{counted[0].place}; flag them alike, and mark a run that only watches in a column "monitor"',
                row.place,
            )
    kept = [row for row in rows if not (counted and _withdrawn(row))]
    return sorted(kept, key=lambda r: (r.artefact, r.date.readings if r.date else (), r.value, r.u, r.monitor))


def of_travelling_standards(
    blank: Inputs, rows: Sequence[Row], settings: ArtefactSettings, linked: bool, excluded: Container[str] = ()
) -> Inputs:
    """`blank` with a corrected result for each laboratory. Rows of a linked comparison stay as they are."""
    log, current, by_lab = Log(), blank.laboratories.current, defaultdict(list)
    for row in rows:
        with log.catch(row.place):
            selection.require_representable(row)
        if not row.linked_comparison:
            by_lab[current(row.lab)].append(row)
    fitted = {}
    for lab in sorted(by_lab):
        with log.catch():
            fitted[lab] = _fitted(by_lab[lab])
    log.raise_errors()
    counted = [row for row in rows if not row.monitor]
    results = selection.select(blank, counted, log, linked, repeats=True)
    log.raise_errors()
    result_of = {current(r.lab): r for r in results if r.rows[0] in fitted.get(current(r.lab), ())}
    participants = [artefacts.LaboratoryRows(fitted[lab], result_of.get(lab)) for lab in fitted]
    inputs = replace(blank, results=tuple(results))
    return artefacts.correct(inputs, participants, settings, excluded) if participants else inputs


def against_known_references(inputs: Inputs, known_reference: Callable[[Result], KnownReference]) -> Inputs:
    """Each result less its own reference value."""
    references, log = {}, Log()
    for result in inputs.results:
        with log.catch(result.rows[0].place):
            references[result.key] = known_reference(result)
    log.raise_errors()

    derivation = derivation_of(inputs)
    y, differences = dict(derivation.y), []
    for result in inputs.results:
        reference = references[result.key]
        independent_part = Element("other", result.group, result.lab, -2 - result.serial)
        y[independent_part] = Measurement("", float(reference.u) ** 2 - reference.u_shared**2, slack=reference.slack)
        y[_SHARED_BY_REFERENCES] = Measurement("", reference.u_shared**2)
        value = LinearForm(reference.value, {independent_part: 1.0, _SHARED_BY_REFERENCES: 1.0})
        marked = replace(result, own_reference=(float(reference.value), float(reference.u)))
        differences.append((marked, linear_form(derivation, result) - value))
    return derive(inputs, replace(derivation, y=y), differences)
