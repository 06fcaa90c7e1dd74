"""From the rows of one table at one point to its results, in the way that the comparison asks for."""

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import replace

from kcdb_site_gen.core.measurements import artefacts, selection
from kcdb_site_gen.core.measurements.propagation import derivation_of, derive, linear_form
from kcdb_site_gen.model.artefact_settings import ArtefactSettings
from kcdb_site_gen.model.linear import Element, LinearForm, Measurement
from kcdb_site_gen.model.problems import ContentError, Log
from kcdb_site_gen.model.results import Inputs, Row


def _withdrawn(row: Row) -> bool:
    return row.in_reference is False and row.in_equivalence is False and not row.monitor


def _fitted(rows: Sequence[Row]) -> list[Row]:
    """One laboratory's, in an order of their own. Those flagged to count for nothing are left out if others count."""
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
    """`blank` has no results yet. Rows of a linked comparison are converted already, and stay as they are."""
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
    own = {current(r.lab): r for r in results if r.rows[0] in fitted.get(current(r.lab), ())}
    inputs = replace(blank, results=tuple(results))
    measured = [(fitted[lab], own.get(lab)) for lab in fitted]
    return artefacts.correct(inputs, measured, settings, excluded) if measured else inputs


def against_own_references(inputs: Inputs, u_shared: float) -> Inputs:
    """Each result less the reference value of its own artefact, of whose uncertainty all share a part."""
    derivation, log = derivation_of(inputs), Log()
    shared = Element("other", inputs.comparison, "", 0)
    y, derived = {**derivation.y, shared: Measurement("", u_shared**2)}, []
    for r in inputs.results:
        given = [
            (row.reference_value, row.reference_u)
            for row in r.rows
            if row.reference_value is not None and row.reference_u is not None
        ]
        if len(given) < len(r.rows):
            log.error(r.rows[0].place, f'{r.lab} needs its own "reference_value" and "reference_u"')
            continue
        value, u = (sum(column[1:], column[0]) / len(given) for column in zip(*given, strict=True))
        if float(u) < u_shared:
            log.error(r.rows[0].place, f'"reference.u_shared" exceeds the whole reference_u of {r.lab}, {u:f}')
        name = Element("other", r.group, r.lab, -2 - r.serial)
        y[name] = Measurement("", float(u) ** 2 - u_shared**2, slack=selection.slack(*given[0])[0])
        reference = LinearForm(value, {name: 1.0, shared: 1.0})
        derived.append((replace(r, own_reference=(float(value), float(u))), linear_form(derivation, r) - reference))
    log.raise_errors()
    return derive(inputs, replace(derivation, y=y), derived)
