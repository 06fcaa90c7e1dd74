"""From the measurements' covariances V to the results' LVLᵀ, and back from what plugins did to the results."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.linear import (
    Coefficients,
    Derivation,
    Element,
    Key,
    LinearForm,
    Measurement,
    measurement_of,
    pair,
)
from kcdb_site_gen.model.results import Inputs, Result, pair_key
from kcdb_site_gen.model.units import exact

_NOISE = 1e-12


def coefficients(derivation: Derivation, result: Result) -> Coefficients:
    """The result's row of L."""
    return derivation.L.get(result.key) or {measurement_of(result.key): 1.0}


def linear_form(derivation: Derivation, result: Result) -> LinearForm:
    return LinearForm(exact(result.value), coefficients(derivation, result))


def uncorrected(row: Coefficients) -> Coefficients:
    """A row of L as it would be if the artefacts were known exactly."""
    return {element: c for element, c in row.items() if element.kind != "artefact"}


def derivation_of(inputs: Inputs) -> Derivation:
    """The derivation with every result's own measurement, and with what plugins have changed since it was propagated.

    A covariance of two results that are plain measurements is one of those measurements. Any other change
    is a further term of the result alone, which then has the figures that the plugin gave it.
    """
    known, results = inputs.derivation, {r.key: r for r in inputs.results}
    y, V, L = dict(known.y), dict(known.V), dict(known.L)
    for result in inputs.results:
        if result.key not in L:
            y[measurement_of(result.key)] = Measurement(result.label, result.u**2, result.u, slack=result.slack[0])

    def further_term(key: Key) -> Element:
        term = Element("other", *key)
        if term not in y:
            y[term] = Measurement("", 0.0)
            L[key] = {**coefficients(known, results[key]), term: 1.0}
        return term

    for key, u in known.u.items():
        if key in results and results[key].u != u:
            term = further_term(key)
            y[term] = replace(y[term], variance=y[term].variance + results[key].u ** 2 - u**2)
    changed = {element.key for element, term in y.items() if element.kind == "other" and term.variance}
    derived = {key for key in known.L if key in changed or inputs.is_derived(key)}
    for a, b in {**known.covariances, **inputs.covariances}:
        change = inputs.covariances.get((a, b), 0.0) - known.covariances.get((a, b), 0.0)
        if change and a in results and b in results:
            element_of = further_term if a in derived or b in derived else measurement_of
            elements = pair(element_of(a), element_of(b))
            V[elements] = V.get(elements, 0.0) + change
    return Derivation(y, V, L, {key: results[key].u for key in L if key in results}, inputs.covariances)


def _spreading(y: Mapping[Element, Measurement]) -> list[Element]:
    """The elements of y that pass covariances on to others, and those others, in the order of y."""
    elements = set()
    for element, measurement in y.items():
        if measurement.follows:
            elements |= {element, measurement.follows.partner}
        if measurement.carries:
            elements |= {element, *measurement.carries}
    return [element for element in y if element in elements] if elements else []


def _between_tables(y: Mapping[Element, Measurement], elements: Sequence[Element]) -> Array:
    """The correlation coefficients between each linking laboratory's measurements in different tables.

    Along a chain of links, it is the product of the links' coefficients.
    """
    R, index = np.eye(len(elements)), {element: i for i, element in enumerate(elements)}
    for j, element in enumerate(elements):
        follows = y[element].follows
        if follows:
            R[j] = R[:, j] = follows.r * R[index[follows.partner]]
            R[j, j] = 1.0
    return R


def _spread(C: Array, indices: Sequence[int], S: Array) -> Array:
    """SCSᵀ, where S differs from the identity only at these indices."""
    C = C.copy()
    C[indices] = S @ C[indices]
    C[:, indices] = C[:, indices] @ S.T
    return C


def measurement_matrix(
    y: Mapping[Element, Measurement], V: Mapping[tuple[Element, Element], float], elements: Iterable[Element]
) -> tuple[dict[Element, int], Array]:
    """The covariance matrix of these elements of y, and of some that bear on them, with the index of each.

    A covariance between two laboratories spreads: to a linking laboratory's measurements in other tables, through
    the link's correlation; and to the artefacts' parameters, through precise monitor rows.
    """
    spreading = _spreading(y)
    wanted = {*elements, *spreading}
    index = {element: i for i, element in enumerate(element for element in y if element in wanted)}
    between_labs, matrix = np.zeros((2, len(index), len(index)))
    for (a, b), covariance in V.items():
        if a in index and b in index:
            part = between_labs if a.kind == b.kind == "laboratory" else matrix
            part[index[a], index[b]] = part[index[b], index[a]] = covariance
    if spreading:
        indices = [index[element] for element in spreading]
        R, u = _between_tables(y, spreading), np.array([y[element].u or 1.0 for element in spreading])
        between_labs = _spread(between_labs, indices, R * np.outer(u, 1 / u))
        between_labs[np.ix_(indices, indices)] += R * np.outer(u, u)
        np.fill_diagonal(between_labs, 0.0)
        carried = np.array([[y[source].carries.get(element, 0.0) for source in spreading] for element in spreading])
        between_labs = _spread(between_labs, indices, np.eye(len(indices)) + carried)
    return index, matrix + between_labs + np.diag([y[element].variance for element in index])


def covariance_of(derivation: Derivation, rows: Sequence[Coefficients]) -> Array:
    """LVLᵀ, for these rows of L. What is left of terms that cancel is removed."""
    index, V = measurement_matrix(derivation.y, derivation.V, (element for row in rows for element in row))
    L = np.zeros((len(rows), len(index)))
    for i, row in enumerate(rows):
        L[i, [index[element] for element in row]] = list(row.values())
    product, size = L @ V @ L.T, np.sqrt(L**2 @ abs(np.diag(V)))
    return np.where(abs(product) > 1e-14 * np.outer(size, size), (product + product.T) / 2, 0.0)


def _kept_if_close(old: float, new: float) -> float:
    """A figure that has moved by rounding alone stays as it was, so that no step seems to have changed it."""
    return old if abs(old - new) <= _NOISE * abs(new) else new


def propagate(inputs: Inputs) -> Inputs:
    """Give the results the uncertainties and covariances that follow from their derivation."""
    if not inputs.derivation.L:
        return inputs
    derivation = derivation_of(inputs)
    correlated = {element for elements in derivation.V for element in elements}
    affected = [
        r for r in inputs.results if r.key in derivation.L or (r.counts and measurement_of(r.key) in correlated)
    ]
    V = covariance_of(derivation, [coefficients(derivation, r) for r in affected])
    uncertainties = np.sqrt(np.maximum(np.diag(V), 0)).tolist()
    results = [replace(r, u=_kept_if_close(r.u, u)) for r, u in zip(affected, uncertainties, strict=True)]

    counts, covariances = np.array([r.counts for r in results], dtype=bool), {}
    for i, j in np.argwhere(np.triu((V != 0) & np.outer(counts, counts), 1)).tolist():
        keys = pair_key(results[i], results[j])
        covariances[keys] = _kept_if_close(inputs.covariances.get(keys, 0.0), float(V[i, j]))
    derivation = replace(derivation, u={r.key: r.u for r in results if r.key in derivation.L}, covariances=covariances)
    return replace(inputs.with_results(results), covariances=covariances, derivation=derivation)


def derive(inputs: Inputs, derivation: Derivation, derived: Iterable[tuple[Result, LinearForm]]) -> Inputs:
    """Put in results that are these functions of the derivation's measurements."""
    results, L = [], dict(derivation.L)
    for result, x in derived:
        value_slack = sum(abs(c) * derivation.y[element].slack for element, c in x.coefficients.items())
        u_slack = derivation.y[measurement_of(result.key)].scale * result.slack[1]
        results.append(replace(result, value=float(x.value), slack=(value_slack, u_slack)))
        L[result.key] = x.coefficients
    new_keys = {r.key for r in results}
    u = {key: u for key, u in derivation.u.items() if key not in new_keys}
    return propagate(replace(inputs.with_results(results), derivation=replace(derivation, L=L, u=u)))


def with_known_references(inputs: Inputs, table: Inputs) -> Inputs:
    """Restore what the reference values share, for the results that a plugin has added from this table.

    Such a result is a difference from its own reference value, and came to the plugin without its derivation.
    """
    known, source = inputs.derivation, table.derivation
    keys = [r.key for r in inputs.results if r.own_reference and r.key in source.L and r.key not in known.L]
    if not keys:
        return inputs
    derivation = replace(
        known,
        y={**known.y, **source.y},
        V={**known.V, **source.V},
        L={**known.L, **{key: source.L[key] for key in keys}},
        u={**known.u, **{key: source.u[key] for key in keys}},
    )
    return replace(inputs, derivation=derivation)
