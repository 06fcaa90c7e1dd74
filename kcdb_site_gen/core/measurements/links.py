"""Linking another comparison's results to a comparison."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import combinations, product

import numpy as np

from kcdb_site_gen.core.covariance import precision
from kcdb_site_gen.core.measurements import extra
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

    anchor: Result
    """Its result in the comparison that is linked to."""
    raw: Result
    r: float
    u_stability: float


def _correlated(inputs: Inputs, results: Sequence[Result], anchors: Sequence[Result]) -> list[Result]:
    """The results that get covariances. One that is not shown needs them too, if a later link goes through it."""
    current = inputs.laboratories.current
    linking = {current(anchor.lab) for anchor in anchors}
    correlated = [r for r in results if r.counts or current(r.lab) not in linking]
    if len(correlated) > 2 * limits.LABORATORIES:
        raise ContentError(f"a link with covariances may have {2 * limits.LABORATORIES} submissions at one point")
    return correlated


def add_converted(inputs: Inputs, results: Sequence[Result], anchors: Sequence[Result], shared: float) -> Inputs:
    """Add results that share a covariance with each other and with each linking laboratory."""
    linked = _correlated(inputs, results, anchors) if shared else []
    pairs = [*combinations(linked, 2), *product(linked, anchors)]
    return inputs.with_results(results).with_covariances((a, b, shared) for a, b in pairs)


def to_mean_artefact(inputs: Inputs) -> LinearForm:
    """The mean of the artefacts less the first. A ratio is taken there, so that it does not matter which is first."""
    offsets = [a.offset for c in inputs.circulations if c.group == inputs.comparison for a in c.artefacts]
    return sum(offsets, LinearForm()) / LinearForm(Decimal(len(offsets) or 1))


def _require_possible(bridge: Bridge, first: Measurement, second: Measurement) -> None:
    """The mean of repeats has a smaller variance than each of them, which limits what it can share."""
    largest = math.sqrt(first.variance * second.variance) / (first.u * second.u)
    if abs(bridge.r) > largest * (1 + 1e-9):
        raise ContentError(
            f'key "correlation": {bridge.r:g} for {bridge.anchor.lab} is more than its repeats allow, which is '
            f'{math.floor(100 * largest) / 100:g}; lower it, or raise the "correlation" of the artefacts'
        )


def _joined(inputs: Inputs, raw: Inputs, bridges: Sequence[Bridge]) -> tuple[Derivation, list[LinearForm]]:
    """The measurements of both comparisons, and each linking laboratory's result with its stability."""
    known, new = derivation_of(inputs), derivation_of(raw)
    y = {**known.y, **{element: replace(m, label=f"{m.label} in {raw.comparison}") for element, m in new.y.items()}}
    L, u, anchors = {**known.L, **new.L}, dict(known.u), []
    for bridge in bridges:
        first, second = measurement_of(bridge.anchor.key), measurement_of(bridge.raw.key)
        _require_possible(bridge, y[first], y[second])
        y[second] = replace(y[second], follows=Follows(first, bridge.r))
        stability = Element("other", raw.comparison, bridge.raw.lab, -1)
        y[stability] = Measurement("", bridge.u_stability**2)
        anchors.append(linear_form(known, bridge.anchor) + LinearForm(coefficients={stability: 1.0}))
        # With a row in L, the anchor's measurement stays as the link has used it, whatever later plugins do.
        L[bridge.anchor.key], u[bridge.anchor.key] = coefficients(known, bridge.anchor), bridge.anchor.u
    return Derivation(y, {**known.V, **new.V}, L, u, known.covariances), anchors


def _weights(derivation: Derivation, parts: Sequence[LinearForm]) -> list[float]:
    """The weights of generalized least squares. As for an estimator, they leave out the artefacts' corrections."""
    C = covariance_of(derivation, [uncorrected(part.coefficients) for part in parts])
    if not (np.diag(C) > 0).all():
        raise ContentError("a linking laboratory's factor has no uncertainty, so it cannot be weighted")
    return list(precision(C).sum(axis=1).tolist())


def add_raw(inputs: Inputs, raw: Inputs, bridges: Sequence[Bridge], *, ratio: bool, weighted: bool) -> Inputs:
    """Convert results by the mean of the linking laboratories' factors or offsets."""
    _correlated(inputs, raw.results, [bridge.anchor for bridge in bridges])  # for its limit
    derivation, anchors = _joined(inputs, raw, bridges)
    shift, raw_shift = (to_mean_artefact(side) if ratio else LinearForm() for side in (inputs, raw))
    parts = []
    for bridge, anchor in zip(bridges, anchors, strict=True):
        x, y = anchor + shift, linear_form(derivation, bridge.raw) + raw_shift
        if ratio and not (x.value and y.value):
            raise ContentError(f'a result of {bridge.anchor.lab} is zero, so it has no ratio; use "offset"')
        parts.append(x / y if ratio else x - y)

    weighted = weighted and len(bridges) > 1
    weights = [1.0] * len(bridges)
    if weighted:
        weights = _weights(replace(derivation, V=inputs.foreseen or derivation.V), parts)
    total = sum((LinearForm(exact(w)) * part for w, part in zip(weights, parts, strict=True)), LinearForm())
    mean = total / LinearForm(sum(map(exact, weights), Decimal(0)))

    converted, measurements = [], dict(derivation.y)
    for result in raw.results:
        y = linear_form(derivation, result)
        if ratio:
            factor, element = float(mean.value), measurement_of(result.key)
            measurements[element] = replace(measurements[element], scale=abs(factor))
            cells = extra.scaled(inputs.columns, result.extra, factor)
            converted.append((replace(result, own_reference=None, extra=cells), mean * (y + raw_shift) - shift))
        else:
            converted.append((replace(result, own_reference=None), mean + y))
    conversion = Conversion(
        group=raw.comparison,
        ratio=ratio,
        weighted=weighted,
        anchors=tuple(bridge.anchor.key for bridge in bridges),
        parts=tuple(parts),
        weights=tuple(w / sum(weights) for w in weights),
        mean=mean,
    )
    inputs = replace(
        inputs, conversions=(*inputs.conversions, conversion), circulations=inputs.circulations + raw.circulations
    )
    return derive(inputs, replace(derivation, y=measurements), converted)
