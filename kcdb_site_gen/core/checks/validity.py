"""Refusing inputs that cannot be, once the plugins have adjusted them."""

from collections.abc import Iterable, Sequence

import numpy as np

from kcdb_site_gen.core.covariance import TOLERANCE, correlation, matrix
from kcdb_site_gen.core.measurements.propagation import measurement_matrix
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.problems import ContentError, listing
from kcdb_site_gen.model.results import Inputs, Result


def _require_possible(V: Array, names: Sequence[str]) -> None:
    """Refuse a matrix that is not positive semi-definite, naming the results at fault."""
    R = correlation(V)
    beyond_one = np.argwhere(np.triu(abs(R) > 1 + TOLERANCE, 1)).tolist()
    if beyond_one:
        pairs = (f"{names[i]} with {names[j]} gives {R[i, j]:.4g}" for i, j in beyond_one)
        raise ContentError(f"impossible correlation: a coefficient lies from -1 to 1, but {listing(pairs, 5)}")
    values, vectors = np.linalg.eigh(R)
    if values[0] < -TOLERANCE:
        share = abs(vectors[:, 0])
        involved = [names[i] for i in np.flatnonzero(share > 0.05 * share.max()).tolist()]
        raise ContentError(f"impossible correlations among {listing(involved)}: together they give a negative variance")


def _require_one_for_each_lab(inputs: Inputs, chosen: Iterable[Result], purpose: str) -> None:
    first_of_lab: dict[str, Result] = {}
    for result in chosen:
        first = first_of_lab.setdefault(inputs.laboratories.current(result.lab), result)
        if first is not result:
            raise ContentError(
                f"two results of one laboratory are in {purpose}: "
                f"{first.label} of {first.group} and {result.label} of {result.group}"
            )


def require_valid(inputs: Inputs) -> None:
    """Refuse inputs that break the rules of selection, or whose covariances are impossible."""
    _require_one_for_each_lab(inputs, (r for r in inputs.results if r.in_reference), "the reference value")
    _require_one_for_each_lab(inputs, (r for r in inputs.results if r.in_equivalence), "the equivalences")

    # A further term of a result may have covariances without a variance, so those are checked with the results.
    y, V = inputs.derivation.y, inputs.derivation.V
    elements = [element for elements in V for element in elements if element.kind != "other" and element in y]
    index, of_measurements = measurement_matrix(y, V, elements)
    if index:
        _require_possible(of_measurements, [y[element].label for element in index])

    keys = {key for keys in inputs.covariances for key in keys}
    correlated = [r for r in inputs.results if r.counts and r.key in keys]
    if correlated:
        _require_possible(matrix(inputs, correlated), [r.label for r in correlated])
