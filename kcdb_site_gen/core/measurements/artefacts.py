"""Travelling standards: y = δ_lab + Bβ + e. The repeats fix β, and each laboratory's result is G(y - Bβ)."""

import datetime
import math
from collections import defaultdict
from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations

import numpy as np

from kcdb_site_gen.core.measurements import repeats, selection
from kcdb_site_gen.core.measurements.parameters import (
    Parameter,
    artefacts_in,
    day_of,
    design,
    named,
    parameters_of,
    require_fixed,
    time_of,
)
from kcdb_site_gen.core.measurements.propagation import derive
from kcdb_site_gen.core.measurements.repeats import Repeats
from kcdb_site_gen.model.artefact_settings import ArtefactSettings
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.fits import Artefact, ChiSquared, Circulation, Measured, Run
from kcdb_site_gen.model.linear import Derivation, Element, LinearForm, Measurement, measurement_of, pair
from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.model.results import Inputs, Result, Row
from kcdb_site_gen.model.units import exact

_SAMPLES = 9  # of a drifting artefact's course, enough for the curve of its band


@dataclass(frozen=True)
class _Fit:
    group: str
    parameters: Sequence[Parameter]
    origins: Mapping[str, float]
    beta: Array
    V: Array
    """Of β."""

    def name(self, k: int) -> Element:
        return Element("artefact", self.group, "", k)

    def quantity(self, b: Array) -> LinearForm:
        return LinearForm(exact(float(b @ self.beta)), {self.name(k): c for k, c in enumerate(b.tolist()) if c})

    def measured(self, b: Array) -> Measured:
        return Measured(float(b @ self.beta), math.sqrt(max(float(b @ self.V @ b), 0)))

    def offset(self, artefact: str, t: float) -> LinearForm:
        return self.quantity(np.array([p.term(artefact, t, self.origins[artefact]) for p in self.parameters]))


def _origins(labs: Iterable[tuple[Repeats, bool]], parameters: Sequence[Parameter]) -> dict[str, float]:
    """The day of each artefact's reference value: before all steps, or the weighted mean of its dates if it drifts.

    Rows have the weights that they have in the weighted mean of the contributors, or else 1/u².
    """
    terms = defaultdict(list)
    for lab, contributes in labs:
        w = lab.g / lab.variance if contributes else np.zeros(len(lab.g))
        for row, *weights in zip(lab.rows, w, 1 / np.diag(lab.V), strict=True):
            terms[row.artefact].append((time_of(row), *weights))
    origins = dict.fromkeys(terms, -math.inf)
    for name in (p.artefact for p in parameters if p.kind == "drift"):
        t, w, fallback = np.array(terms[name]).T
        w = w if w.sum() > 1e-9 * fallback.sum() else fallback
        origins[name] = t.min() + float(np.average(t - t.min(), weights=w))
    return origins


def _differences(lab: Repeats) -> Array:
    """From the first row, in decimal, so that no typed digit is lost."""
    return np.array([float(row.value - lab.rows[0].value) for row in lab.rows])


def _runs(lab: Repeats, B: Array, fit: _Fit) -> Iterable[tuple[str, Run]]:
    Pr = lab.P @ (_differences(lab) - B @ fit.beta)
    variance = np.diag(lab.P - lab.P @ B @ fit.V @ B.T @ lab.P)
    for i, row in enumerate(lab.rows):
        misfit = abs(Pr[i]) / math.sqrt(variance[i]) if variance[i] > 1e-9 * lab.P[i, i] else 0.0
        date = row.date.text if row.date else ""
        yield row.artefact, Run(row.lab, date, day_of(row), row.value, row.u, row.monitor, fit.measured(-B[i]), misfit)


def _artefact(name: str, runs: Sequence[Run], fit: _Fit) -> Artefact:
    sizes = {p: fit.measured(b) for p, b in zip(fit.parameters, np.eye(len(fit.parameters)), strict=True)}
    drift = sizes.get(Parameter("drift", name))
    steps = tuple((p.date, size) for p, size in sizes.items() if p[:2] == ("step", name))
    days = [run.day.toordinal() for run in runs if run.day]
    samples = _SAMPLES if drift else 2
    times = np.linspace(min(days), max(days), samples).round().tolist() if len(days) == len(runs) else []
    times += [date.toordinal() - before for date, _ in steps for before in (1e-6, 0)]
    return Artefact(
        name=name,
        runs=tuple(sorted(runs, key=lambda run: (run.day or datetime.date.min, run.date, run.lab))),
        date=datetime.date.fromordinal(round(fit.origins[name])) if drift else None,
        drift=drift,
        steps=steps,
        offset=fit.offset(name, fit.origins[name]),
        course=tuple((datetime.date.fromordinal(round(t)), fit.offset(name, t)) for t in sorted(set(times))),
    )


def _slack(lab: Repeats) -> Array:
    return np.array([selection.slack(row.value, row.u)[0] for row in lab.rows])


def _corrected(
    inputs: Inputs, labs: Sequence[tuple[Repeats, Result | None]], blocks: Sequence[Array], fit: _Fit
) -> Inputs:
    """The elements of y are β and each laboratory's mean, which are all that a result depends on."""
    H = [fit.V @ B.T @ lab.P for (lab, _), B in zip(labs, blocks, strict=True)]
    slack = np.sum([abs(h) @ _slack(lab) for h, (lab, _) in zip(H, labs, strict=True)], axis=0)
    y = {
        fit.name(k): Measurement(f"the {p.kind} of {named(p.artefact)}", fit.V[k, k], slack=slack[k])
        for k, p in enumerate(fit.parameters)
    }
    V = {pair(fit.name(k), fit.name(m)): fit.V[k, m] for k, m in combinations(range(len(fit.beta)), 2)}
    derived = []
    for (lab, result), B, h in zip(labs, blocks, H, strict=True):
        if result:
            smallest = float(min(row.u for row in lab.rows))
            y[measurement_of(result.key)] = Measurement(
                result.label, lab.variance, smallest, slack=float(lab.g @ _slack(lab))
            )
            if any(row.monitor for row in lab.rows):  # or else the mean is independent of the differences
                V |= {pair(measurement_of(result.key), fit.name(k)): c for k, c in enumerate(h @ lab.V @ lab.g)}
            mean = LinearForm(lab.mean, {measurement_of(result.key): 1.0})
            derived.append((result, mean - fit.quantity(lab.g @ B)))
    return derive(inputs, Derivation(y, V), derived)


def correct(
    inputs: Inputs,
    measured: Sequence[tuple[Sequence[Row], Result | None]],
    settings: ArtefactSettings,
    excluded: Container[str],
) -> Inputs:
    """`measured` has each laboratory's rows with its result, which one that only monitors has not."""
    rows, labs, log = [row for own_rows, _ in measured for row in own_rows], [], Log()
    for own_rows, result in measured:
        with log.catch():
            labs.append((repeats.of_laboratory(own_rows, settings, inputs.laboratories), result))
    with log.catch():
        parameters = parameters_of(rows, settings)
    log.raise_errors()
    current = inputs.laboratories.current
    contributing = ((lab, bool(r and r.in_reference and current(r.lab) not in excluded)) for lab, r in labs)
    origins = _origins(contributing, parameters)
    blocks, names = [design(parameters, lab.rows, origins) for lab, _ in labs], artefacts_in(rows)
    require_fixed(parameters, blocks, names[0])

    terms = [(B, lab.P, _differences(lab)) for (lab, _), B in zip(labs, blocks, strict=True)]
    V = np.asarray(np.linalg.inv(sum(B.T @ P @ B for B, P, _ in terms)), dtype=float)
    fit = _Fit(inputs.comparison, parameters, origins, V @ sum(B.T @ P @ y for B, P, y in terms), V)
    chi2 = sum((y - B @ fit.beta) @ P @ (y - B @ fit.beta) for B, P, y in terms)

    runs = [run for (lab, _), B in zip(labs, blocks, strict=True) for run in _runs(lab, B, fit)]
    artefacts = tuple(_artefact(name, [run for of, run in runs if of == name], fit) for name in names)
    stability = ChiSquared.of(float(chi2), len(rows) - len(labs) - len(parameters))
    u_shared = any(row.u_shared is not None for row in rows)
    circulation = Circulation(inputs.comparison, artefacts, stability, settings, u_shared)
    return _corrected(replace(inputs, circulations=(circulation,)), labs, blocks, fit)
