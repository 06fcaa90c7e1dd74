"""Linking another comparison's results to a comparison."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import combinations, product

import numpy as np

from kcdb_site_gen.core.estimators.weighted_mean import precision
from kcdb_site_gen.core.measurements.propagation import (
    coefficients,
    covariance_of,
    derivation_of,
    derive,
    linear_form,
    uncorrected,
)
from kcdb_site_gen.model import limits
from kcdb_site_gen.model.fits import Conversion
from kcdb_site_gen.model.linear import Derivation, Element, Follows, LinearForm, Measurement, measurement_of
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.results import Inputs, Result
from kcdb_site_gen.model.units import exact


@dataclass(frozen=True)
class Bridge:
    """A linking laboratory's results in both comparisons, and the correlation coefficient of its own measurements."""

    key: Result
    raw: Result
    r: float
    u_stability: float


def _correlated(inputs: Inputs, results: Sequence[Result], anchors: Sequence[Result]) -> list[Result]:
    """The results that get covariances. One that is not shown needs them too, if a later link goes through it."""
    current = inputs.laboratories.current
    linking = {current(anchor.lab) for anchor in anchors}
    found = [r for r in results if r.counts or current(r.lab) not in linking]
    if len(found) > 2 * limits.LABORATORIES:
        raise ContentError(f"a link with covariances may have {2 * limits.LABORATORIES} submissions at one point")
    return found


def add_converted(inputs: Inputs, results: Sequence[Result], anchors: Sequence[Result], shared: float) -> Inputs:
    """Add results that share a covariance with each other and with each linking laboratory."""
    linked = _correlated(inputs, results, anchors) if shared else []
    pairs = [*combinations(linked, 2), *product(linked, anchors)]
    return inputs.with_results(results).with_covariances((a, b, shared) for a, b in pairs)


def _to_mean_artefact(inputs: Inputs) -> LinearForm:
    """A ratio is taken at the mean of the artefacts, so that it does not matter which of them is the first."""
    offsets = [a.offset for c in inputs.circulations if c.group == inputs.comparison for a in c.artefacts]
    return sum(offsets, LinearForm()) / LinearForm(Decimal(len(offsets) or 1))


def _joined(inputs: Inputs, raw: Inputs, bridges: Sequence[Bridge]) -> tuple[Derivation, list[LinearForm]]:
    """The measurements of both comparisons, and each linking laboratory's result with its stability."""
    known, new = derivation_of(inputs), derivation_of(raw)
    y = {**known.y, **{name: replace(m, label=f"{m.label} in {raw.comparison}") for name, m in new.y.items()}}
    anchors = []
    for bridge in bridges:
        name = Element("other", raw.comparison, bridge.raw.lab, -1)
        y[name] = Measurement("", bridge.u_stability**2)
        y[measurement_of(bridge.raw.key)] = replace(
            y[measurement_of(bridge.raw.key)], follows=Follows(measurement_of(bridge.key.key), bridge.r)
        )
        first, second = y[measurement_of(bridge.key.key)], y[measurement_of(bridge.raw.key)]
        if abs(bridge.r) > (most := math.sqrt(first.variance * second.variance) / (first.u * second.u)) * (1 + 1e-9):
            raise ContentError(
                f'key "correlation": {bridge.r:g} for {bridge.key.lab} is more than its repeats allow, which is '
                f'{math.floor(100 * most) / 100:g}; lower it, or raise the "correlation" of the artefacts'
            )
        anchors.append(linear_form(known, bridge.key) + LinearForm(coefficients={name: 1.0}))
    L = {**known.L, **new.L} | {b.key.key: coefficients(known, b.key) for b in bridges}
    u = {**known.u, **{b.key.key: b.key.u for b in bridges}}
    return Derivation(y, {**known.V, **new.V}, L, u, known.covariances), anchors


def _weights(derivation: Derivation, parts: Sequence[LinearForm]) -> list[float]:
    """By generalized least squares. As for an estimator, the artefacts' corrections have no say in them."""
    C = covariance_of(derivation, [uncorrected(part.coefficients) for part in parts])
    if not (np.diag(C) > 0).all():
        raise ContentError("a linking laboratory's factor has no uncertainty, so it cannot be weighted")
    return list(precision(C).sum(axis=1).tolist())


def add_raw(inputs: Inputs, raw: Inputs, bridges: Sequence[Bridge], *, ratio: bool, weighted: bool) -> Inputs:
    """Convert results by the mean of the linking laboratories' factors or offsets."""
    _correlated(inputs, raw.results, [b.key for b in bridges])
    derivation, anchors = _joined(inputs, raw, bridges)
    here, there = (_to_mean_artefact(side) if ratio else LinearForm() for side in (inputs, raw))
    parts = []
    for bridge, anchor in zip(bridges, anchors, strict=True):
        x, y = anchor + here, linear_form(derivation, bridge.raw) + there
        if ratio and not (x.value and y.value):
            raise ContentError(f'a result of {bridge.key.lab} is zero, so it has no ratio; use "offset"')
        parts.append(x / y if ratio else x - y)

    weights, weighted = [1.0] * len(bridges), weighted and len(bridges) > 1
    if weighted:
        weights = _weights(replace(derivation, V=inputs.foreseen or derivation.V), parts)
    total = sum((LinearForm(exact(w)) * part for w, part in zip(weights, parts, strict=True)), LinearForm())
    mean = total / LinearForm(sum(map(exact, weights), Decimal(0)))

    measured = [(r, linear_form(derivation, r)) for r in raw.results]
    converted = [
        (replace(r, own_reference=None), mean * (y + there) - here if ratio else mean + y) for r, y in measured
    ]
    scaled = {
        measurement_of(r.key): replace(derivation.y[measurement_of(r.key)], scale=abs(float(mean.value)))
        for r in raw.results
        if ratio
    }
    keys, shares = tuple(b.key.key for b in bridges), tuple(w / sum(weights) for w in weights)
    conversion = Conversion(raw.comparison, ratio, weighted, keys, tuple(parts), shares, mean)
    inputs = replace(
        inputs, conversions=(*inputs.conversions, conversion), circulations=inputs.circulations + raw.circulations
    )
    return derive(inputs, replace(derivation, y={**derivation.y, **scaled}), converted)
