"""Linking another comparison's results to a comparison, with the covariances that this creates."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from itertools import combinations, product

import numpy as np

from kcdb_site_gen.core import covariance
from kcdb_site_gen.core.estimators.weighted_mean import precision
from kcdb_site_gen.model import limits
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.results import Inputs, Result
from kcdb_site_gen.model.units import exact


@dataclass(frozen=True)
class Bridge:
    """A linking laboratory's results in both comparisons, and their correlation coefficient."""

    key: Result
    raw: Result
    r: float


@dataclass(frozen=True)
class Conversion:
    inputs: Inputs
    value: float
    """The factor or the offset."""
    u: float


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


def add_raw(
    inputs: Inputs, raw: Sequence[Result], bridges: Sequence[Bridge], *, ratio: bool, weighted: bool
) -> Conversion:
    """Convert results by the mean ratio or offset of the bridges, and propagate through the Jacobian."""
    new = _correlated(inputs, raw, [b.key for b in bridges])
    involved = {r.key for r in new} | {r.key for b in bridges for r in (b.key, b.raw)}
    involved |= {key for pair in inputs.covariances for key in pair}
    known = [r for r in inputs.results if r.key in involved]
    sources = [*known, *(r for r in raw if r.key in involved)]
    index = {r.key: i for i, r in enumerate(sources)}
    values, V = np.array([r.value for r in sources]), covariance.matrix(inputs, sources)

    # Each bridge's factor or offset, and its derivatives by all the sources.
    own, G = [], np.zeros((len(bridges), len(sources)))
    for row, bridge in enumerate(bridges):
        i, j = index[bridge.key.key], index[bridge.raw.key]
        x, y = values[i], values[j]
        if ratio and not (x and y):
            raise ContentError(f'a result of {bridge.key.lab} is zero, so it has no ratio; use "offset"')
        # y shares with other results whatever it shares with x, which keeps the matrix possible for any r.
        V[j, :] = V[:, j] = bridge.r * bridge.raw.u / bridge.key.u * V[i]
        V[j, j] = bridge.raw.u**2
        G[row, i], G[row, j] = (1 / y, -x / y**2) if ratio else (1, -1)
        own.append(exact(x) / exact(y) if ratio else exact(x) - exact(y))

    weights = np.ones(len(bridges))
    if weighted and len(bridges) > 1:
        C = G @ V @ G.T
        if (np.diag(C) <= 1e-12 * (G**2 @ np.diag(V))).any():
            raise ContentError("a linking laboratory's factor has no uncertainty, so it cannot be weighted")
        weights = precision(C).sum(axis=1)
    # In decimal, so that a converted value has the digits that it would have on paper.
    link = sum(exact(w) * part for w, part in zip(weights, own, strict=True)) / Decimal(sum(map(exact, weights)))
    gradient = weights / weights.sum() @ G
    Vg = V @ gradient
    variance = max(float(gradient @ Vg), 0.0)

    # z = link·y or link + y, so dz = a·dy + b·d(link).
    a = float(link) if ratio else 1.0
    link_slack = float(abs(gradient) @ [r.slack[0] for r in sources])
    converted = []
    for r in raw:
        b = r.value if ratio else 1.0
        with_link = Vg[index[r.key]] if r.key in index else 0.0
        u = float(np.sqrt(max((a * r.u) ** 2 + 2 * a * b * with_link + b**2 * variance, 0.0)))
        slack = (abs(a) * r.slack[0] + abs(b) * link_slack, abs(a) * r.slack[1])
        value = link * exact(r.value) if ratio else link + exact(r.value)
        converted.append(replace(r, value=float(value), u=u, slack=slack))

    rows = [index[r.key] for r in new]
    J = np.outer(values[rows] if ratio else np.ones(len(rows)), gradient)
    J[np.arange(len(rows)), rows] += a
    with_sources = J @ V
    among = with_sources @ J.T
    terms = [(z, x, with_sources[i, j]) for i, z in enumerate(new) for j, x in enumerate(known)]
    terms += [(new[i], new[j], among[i, j]) for i, j in combinations(range(len(new)), 2)]
    return Conversion(inputs.with_results(converted).with_covariances(terms), float(link), variance**0.5)
