"""Refusing inputs that cannot be, once the plugins have adjusted them."""

from collections.abc import Sequence

import numpy as np

from kcdb_site_gen.core.covariance import TOLERANCE, correlation, matrix
from kcdb_site_gen.core.measurements.propagation import measurement_matrix
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.problems import ContentError, listing
from kcdb_site_gen.model.results import Inputs, Result


def _require_possible(V: Array, names: Sequence[str]) -> None:
    """Refuse a matrix that is not positive semi-definite, naming the results at fault."""
    R = correlation(V)
    if len(beyond := np.argwhere(np.triu(abs(R) > 1 + TOLERANCE, 1))):
        pairs = (f"{names[i]} with {names[j]} gives {R[i, j]:.4g}" for i, j in beyond.tolist())
        raise ContentError(f"impossible correlation: a coefficient lies from -1 to 1, but {listing(pairs, 5)}")
    values, vectors = np.linalg.eigh(R)
    if values[0] < -TOLERANCE:
        share = abs(vectors[:, 0])
        involved = [names[i] for i in np.flatnonzero(share > 0.05 * share.max()).tolist()]
        raise ContentError(f"impossible correlations among {listing(involved)}: together they give a negative variance")


def require_valid(inputs: Inputs) -> None:
    """Refuse inputs that break the rules of selection, or whose covariances are impossible."""
    for flag, purpose in (("in_reference", "the reference value"), ("in_equivalence", "the equivalences")):
        seen: dict[str, Result] = {}
        for result in inputs.results:
            if getattr(result, flag):
                other = seen.setdefault(inputs.laboratories.current(result.lab), result)
                if other is not result:
                    raise ContentError(
                        f"two results of one laboratory are in {purpose}: "
                        f"{other.label} of {other.group} and {result.label} of {result.group}"
                    )
    y, V = inputs.derivation.y, inputs.derivation.V
    names = [name for names in V for name in names] + [name for name in y if y[name].follows]
    index, measured = measurement_matrix(y, V, (name for name in names if name[0] != "other" and name in y))
    if index:
        _require_possible(measured, [y[name].label for name in index])
    keys = {key for pair in inputs.covariances for key in pair}
    if correlated := [r for r in inputs.results if r.counts and r.key in keys]:
        _require_possible(matrix(inputs, correlated), [r.label for r in correlated])
