"""Travelling standards: y = δ_lab + Bβ + e. The repeats fix β, and each laboratory's result is G(y - Bβ)."""

import datetime
import math
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import combinations
from typing import NamedTuple

import numpy as np

from kcdb_site_gen.core.measurements import extra, repeats, selection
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
from kcdb_site_gen.model.problems import Log, listing
from kcdb_site_gen.model.results import Inputs, Result, Row
from kcdb_site_gen.model.units import exact

_SAMPLES = 9  # of a drifting artefact's course, enough for the curve of its band
_JUST_BEFORE = 1e-6  # of a day, to have the value before a step


class LaboratoryRows(NamedTuple):
    """A laboratory's rows in the fit."""

    rows: Sequence[Row]
    result: Result | None
    """None for a laboratory that only monitors."""


class _LabBlock(NamedTuple):
    """A laboratory's part of the model."""

    repeats: Repeats
    result: Result | None
    B: Array

    @property
    def y(self) -> Array:
        """The values less the first, in decimal, so that no typed digit is lost."""
        rows = self.repeats.rows
        return np.array([float(row.value - rows[0].value) for row in rows])

    @property
    def slack(self) -> Array:
        return np.array([selection.slack(row.value, row.u).value for row in self.repeats.rows])


@dataclass(frozen=True)
class _Fit:
    """The artefacts' parameters β, as the repeats fix them."""

    group: str
    parameters: Sequence[Parameter]
    origins: Mapping[str, float]
    """The day of each artefact's reference value."""
    beta: Array
    V: Array
    """The covariance matrix of β."""

    def element(self, k: int) -> Element:
        return Element("artefact", self.group, "", k)

    def linear_form(self, b: Array) -> LinearForm:
        """b·β, with its coefficients."""
        return LinearForm(exact(float(b @ self.beta)), {self.element(k): c for k, c in enumerate(b.tolist()) if c})

    def measured(self, b: Array) -> Measured:
        """b·β, with its uncertainty."""
        return Measured(float(b @ self.beta), math.sqrt(max(float(b @ self.V @ b), 0)))

    def offset(self, artefact: str, t: float) -> LinearForm:
        """An artefact's value on the day t, less the first artefact's on its date."""
        return self.linear_form(np.array([p.term(artefact, t, self.origins[artefact]) for p in self.parameters]))

    def residuals(self, block: _LabBlock) -> Array:
        return np.asarray(block.y - block.B @ self.beta)

    def can_correct(self, row: Row) -> bool:
        """Whether a row that took no part in the fit has a fitted artefact, and the date that this may need."""
        needs_date = any(p.artefact == row.artefact and p.kind != "offset" for p in self.parameters)
        return row.artefact in self.origins and (day_of(row) is not None or not needs_date)


def _origins(labs: Iterable[tuple[Repeats, bool]], parameters: Sequence[Parameter]) -> dict[str, float]:
    """The day of each artefact's reference value: before all steps, or the weighted mean of its dates if it drifts.

    `labs` has each laboratory's rows, and whether it contributes. Rows have the weights that they have in the
    weighted mean of the contributors, or else 1/u². The mean is rounded to a day, so that the value is that of the
    date which the page prints.
    """
    terms = defaultdict(list)
    for lab, contributes in labs:
        weights_in_mean = lab.g / lab.variance if contributes else np.zeros(len(lab.g))
        for row, weight, variance in zip(lab.rows, weights_in_mean, np.diag(lab.V), strict=True):
            terms[row.artefact].append((time_of(row), weight, 1 / variance))
    origins = dict.fromkeys(terms, -math.inf)
    for name in (p.artefact for p in parameters if p.kind == "drift"):
        t, w, fallback = np.array(terms[name]).T
        w = w if w.sum() > 1e-9 * fallback.sum() else fallback
        origins[name] = round(t.min() + float(np.average(t - t.min(), weights=w)))
    return origins


def _runs(block: _LabBlock, fit: _Fit) -> Iterator[tuple[str, Run]]:
    """Each row as the page lists it, with the name of its artefact."""
    B, P = block.B, block.repeats.P
    weighted_residuals = P @ fit.residuals(block)
    variances = np.diag(P - P @ B @ fit.V @ B.T @ P)
    for i, row in enumerate(block.repeats.rows):
        is_tested = variances[i] > 1e-9 * P[i, i]
        misfit = abs(weighted_residuals[i]) / math.sqrt(variances[i]) if is_tested else 0.0
        date = row.date.text if row.date else ""
        yield row.artefact, Run(row.lab, date, day_of(row), row.value, row.u, row.monitor, fit.measured(-B[i]), misfit)


def _artefact(name: str, runs: Sequence[Run], fit: _Fit) -> Artefact:
    sizes = {p: fit.measured(b) for p, b in zip(fit.parameters, np.eye(len(fit.parameters)), strict=True)}
    drift = sizes.get(Parameter("drift", name))
    steps = tuple((p.date, size) for p, size in sizes.items() if p.kind == "step" and p.artefact == name)
    days = [run.day.toordinal() for run in runs if run.day]
    times = [date.toordinal() - before for date, _ in steps for before in (_JUST_BEFORE, 0)]
    if len(days) == len(runs):
        times += np.linspace(min(days), max(days), _SAMPLES if drift else 2).round().tolist()
    return Artefact(
        name=name,
        runs=tuple(sorted(runs, key=lambda run: (run.day or datetime.date.min, run.date, run.lab))),
        date=datetime.date.fromordinal(round(fit.origins[name])) if drift else None,
        drift=drift,
        steps=steps,
        offset=fit.offset(name, fit.origins[name]),
        course=tuple((datetime.date.fromordinal(round(t)), fit.offset(name, t)) for t in sorted(set(times))),
    )


def _circulation(blocks: Sequence[_LabBlock], fit: _Fit, settings: ArtefactSettings) -> Circulation:
    rows = [row for block in blocks for row in block.repeats.rows]
    runs = defaultdict(list)
    for block in blocks:
        for name, run in _runs(block, fit):
            runs[name].append(run)
    chi2 = sum(fit.residuals(block) @ block.repeats.P @ fit.residuals(block) for block in blocks)
    return Circulation(
        group=fit.group,
        artefacts=tuple(_artefact(name, runs[name], fit) for name in artefacts_in(rows)),
        stability=ChiSquared.of(float(chi2), len(rows) - len(blocks) - len(fit.parameters)),
        settings=settings,
        u_shared=any(row.u_shared is not None for row in rows),
        precise_monitors=any(any(block.repeats.precise_monitors) for block in blocks),
    )


def _corrected(inputs: Inputs, blocks: Sequence[_LabBlock], fit: _Fit) -> Inputs:
    """Each laboratory's mean less its corrections. Those means and β are the elements of y."""
    H = [fit.V @ block.B.T @ block.repeats.P for block in blocks]
    slack = np.sum([abs(h) @ block.slack for h, block in zip(H, blocks, strict=True)], axis=0)
    y = {
        fit.element(k): Measurement(f"the {p.kind} of {named(p.artefact)}", fit.V[k, k], slack=slack[k])
        for k, p in enumerate(fit.parameters)
    }
    V = {pair(fit.element(k), fit.element(m)): fit.V[k, m] for k, m in combinations(range(len(fit.beta)), 2)}
    derived = []
    for block, h in zip(blocks, H, strict=True):
        lab, result = block.repeats, block.result
        if result is None:
            continue
        y[measurement_of(result.key)] = Measurement(
            result.label,
            lab.variance,
            u=float(repeats.smallest_u(lab.rows)),
            slack=float(lab.g @ block.slack),
            transfer_variance=float(lab.g**2 @ lab.transfer_variances),
            # What all of a laboratory's rows share alike is in none of their differences.
            carries={fit.element(k): c for k, c in enumerate(h @ lab.reach)} if any(lab.precise_monitors) else {},
        )
        counted = [i for i, row in enumerate(lab.rows) if not row.monitor]
        if len(counted) < len(lab.rows):  # or else the mean is independent of the differences
            V |= {pair(measurement_of(result.key), fit.element(k)): c for k, c in enumerate(h @ lab.V @ lab.g)}
        cells = extra.merged(inputs.columns, [lab.rows[i] for i in counted], lab.g[counted].tolist())
        mean = LinearForm(lab.mean, {measurement_of(result.key): 1.0})
        derived.append((replace(result, extra=cells), mean - fit.linear_form(lab.g @ block.B)))
    return derive(inputs, Derivation(y, V), derived)


def _with_withdrawn(inputs: Inputs, withdrawn: Iterable[Result], fit: _Fit, settings: ArtefactSettings) -> Inputs:
    """Correct the results that took no part in the fit, which are listed beside the others; or mark them."""
    y, derived, uncorrected = dict(inputs.derivation.y), [], []
    for result in withdrawn:
        if not all(map(fit.can_correct, result.rows)):
            remark = "It is left out of the fit, and is not corrected: its artefact or its date is not known."
            uncorrected.append(replace(result, reason=f"{result.reason} {remark}".strip()))
            continue
        typed = listing(f"{row.value:g} for {named(row.artefact)}" for row in result.rows)
        remark = f"It is left out of the fit, and was {typed} before its correction."
        transfer = float(np.mean([repeats.u_transfer(row, settings) ** 2 for row in result.rows]))
        y[measurement_of(result.key)] = Measurement(result.label, result.u**2 + transfer, result.u)
        correction = fit.linear_form(design(fit.parameters, result.rows, fit.origins).mean(axis=0))
        corrected = LinearForm(exact(result.value), {measurement_of(result.key): 1.0}) - correction
        derived.append((replace(result, reason=f"{result.reason} {remark}".strip()), corrected))
    inputs = inputs.with_results(uncorrected)
    return derive(inputs, replace(inputs.derivation, y=y), derived) if derived else inputs


def correct(
    inputs: Inputs, participants: Sequence[LaboratoryRows], settings: ArtefactSettings, excluded: Container[str]
) -> Inputs:
    """Fit the artefacts, and correct the results. `excluded` has the laboratories that the committee excludes."""
    rows, labs, log = [row for participant in participants for row in participant.rows], [], Log()
    for participant in participants:
        with log.catch():
            labs.append(repeats.of_laboratory(participant.rows, settings, inputs.laboratories))
    with log.catch():
        parameters = parameters_of(rows, settings)
    log.raise_errors()

    results, current = [participant.result for participant in participants], inputs.laboratories.current
    contributing = [r is not None and r.in_reference and current(r.lab) not in excluded for r in results]
    origins = _origins(zip(labs, contributing, strict=True), parameters)
    blocks = [_LabBlock(lab, r, design(parameters, lab.rows, origins)) for lab, r in zip(labs, results, strict=True)]
    require_fixed(parameters, [block.B for block in blocks], artefacts_in(rows)[0])

    V = np.asarray(np.linalg.inv(sum(block.B.T @ block.repeats.P @ block.B for block in blocks)), dtype=float)
    beta = V @ sum(block.B.T @ block.repeats.P @ block.y for block in blocks)
    fit = _Fit(inputs.comparison, parameters, origins, beta, V)
    circulation = _circulation(blocks, fit, settings)
    inputs = _corrected(replace(inputs, circulations=(circulation,)), blocks, fit)
    if not circulation.corrects:
        return inputs
    withdrawn = [r for r in inputs.results if r.key not in inputs.derivation.L and not r.rows[0].linked_comparison]
    return _with_withdrawn(inputs, withdrawn, fit, settings)
