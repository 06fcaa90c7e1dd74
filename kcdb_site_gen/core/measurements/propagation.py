"""From the measurements' covariances V to the results' LVLᵀ, and back from what plugins did to the results."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.linear import Coefficients, Derivation, Element, LinearForm, Measurement, measurement_of, pair
from kcdb_site_gen.model.results import Inputs, Result, pair_key
from kcdb_site_gen.model.units import exact

_NOISE = 1e-12


def coefficients(derivation: Derivation, result: Result) -> Coefficients:
    return derivation.L.get(result.key) or {measurement_of(result.key): 1.0}


def linear_form(derivation: Derivation, result: Result) -> LinearForm:
    return LinearForm(exact(result.value), coefficients(derivation, result))


def uncorrected(row: Coefficients) -> Coefficients:
    """As if the artefacts were known exactly."""
    return {name: c for name, c in row.items() if name[0] != "artefact"}


def derivation_of(inputs: Inputs) -> Derivation:
    """With every result's own measurement, and with what plugins have changed since the last propagation.

    A covariance of two results that are plain measurements is one of those measurements. Any other change
    is a further term of the result alone, which then has the figures that the plugin gave it.
    """
    known, results = inputs.derivation, {r.key: r for r in inputs.results}
    y, V, L = dict(known.y), dict(known.V), dict(known.L)
    y |= {
        measurement_of(r.key): Measurement(r.label, r.u**2, r.u, slack=r.slack[0])
        for r in inputs.results
        if r.key not in L
    }

    def further(result: Result) -> Element:
        name = Element("other", *result.key)
        if name not in y:
            y[name], L[result.key] = Measurement("", 0.0), {**coefficients(known, result), name: 1.0}
        return name

    for key, u in known.u.items():
        if key in results and results[key].u != u:
            name = further(results[key])
            y[name] = replace(y[name], variance=y[name].variance + results[key].u ** 2 - u**2)
    changed = {name[1:] for name, term in y.items() if name[0] == "other" and term.variance}
    derived = {key for key in known.L if key in changed or inputs.is_derived(key)}
    for a, b in {**known.covariances, **inputs.covariances}:
        change = inputs.covariances.get((a, b), 0.0) - known.covariances.get((a, b), 0.0)
        if change and a in results and b in results:
            names = (
                pair(further(results[a]), further(results[b]))
                if {a, b} & derived
                else pair(measurement_of(a), measurement_of(b))
            )
            V[names] = V.get(names, 0.0) + change
    return Derivation(y, V, L, {key: results[key].u for key in L if key in results}, inputs.covariances)


def measurement_matrix(
    y: Mapping[Element, Measurement], V: Mapping[tuple[Element, Element], float], names: Iterable[Element]
) -> tuple[dict[Element, int], Array]:
    """V of these measurements and of those that they follow, with the index of each."""
    wanted = set(names)
    for name in reversed(list(y)):
        wanted |= {follows[0]} if name in wanted and (follows := y[name].follows) else set()
    index = {name: i for i, name in enumerate(name for name in y if name in wanted)}
    matrix = np.diag([y[name].u ** 2 for name in index])
    for (a, b), covariance in V.items():
        if a in index and b in index:
            matrix[index[a], index[b]] = matrix[index[b], index[a]] = covariance
    laboratories = np.array([name[0] == "laboratory" for name in index])
    for name, j in index.items():
        # It shares with other laboratories what its partner does, which keeps the matrix possible for any r.
        if follows := y[name].follows:
            partner, r = follows
            matrix[j] += r * y[name].u / y[partner].u * matrix[index[partner]] * laboratories
            matrix[:, j] = matrix[j]
            matrix[j, j] = y[name].u ** 2
    np.fill_diagonal(matrix, [y[name].variance for name in index])
    return index, matrix


def covariance_of(derivation: Derivation, rows: Sequence[Coefficients]) -> Array:
    """LVLᵀ, for these rows of L. What is left of terms that cancel is removed."""
    index, V = measurement_matrix(derivation.y, derivation.V, (name for row in rows for name in row))
    L = np.zeros((len(rows), len(index)))
    for i, row in enumerate(rows):
        L[i, [index[name] for name in row]] = list(row.values())
    product, size = L @ V @ L.T, np.sqrt(L**2 @ abs(np.diag(V)))
    return np.where(abs(product) > 1e-14 * np.outer(size, size), (product + product.T) / 2, 0.0)


def propagate(inputs: Inputs) -> Inputs:
    """Give the results the uncertainties and covariances that follow from their derivation."""
    if not inputs.derivation.L:
        return inputs
    derivation = derivation_of(inputs)
    correlated = {name for names in derivation.V for name in names}
    results = [r for r in inputs.results if r.key in derivation.L or (r.counts and measurement_of(r.key) in correlated)]
    V = covariance_of(derivation, [coefficients(derivation, r) for r in results])
    u = np.sqrt(np.maximum(np.diag(V), 0)).tolist()
    # A figure that has moved by rounding alone stays as it was, so that no step seems to have changed it.
    results = [r if abs(r.u - new) <= _NOISE * new else replace(r, u=new) for r, new in zip(results, u, strict=True)]
    counts, covariances = np.array([r.counts for r in results]), {}
    for i, j in np.argwhere(np.triu(V * np.outer(counts, counts), 1)).tolist():
        key, new = pair_key(results[i], results[j]), float(V[i, j])
        old = inputs.covariances.get(key, 0.0)
        covariances[key] = old if abs(old - new) <= _NOISE * abs(new) else new
    derivation = replace(derivation, u={r.key: r.u for r in results if r.key in derivation.L}, covariances=covariances)
    return replace(inputs.with_results(results), covariances=covariances, derivation=derivation)


def derive(inputs: Inputs, derivation: Derivation, derived: Iterable[tuple[Result, LinearForm]]) -> Inputs:
    """Put in results that are these functions of the derivation's measurements."""
    results, L = [], dict(derivation.L)
    for result, x in derived:
        slack = sum(abs(c) * derivation.y[name].slack for name, c in x.coefficients.items())
        scale = derivation.y[measurement_of(result.key)].scale
        results.append(replace(result, value=float(x.value), slack=(slack, scale * result.slack[1])))
        L[result.key] = x.coefficients
    new = {r.key for r in results}
    u = {key: u for key, u in derivation.u.items() if key not in new}
    return propagate(replace(inputs.with_results(results), derivation=replace(derivation, L=L, u=u)))
