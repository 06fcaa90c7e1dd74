"""The figures of an evaluation, picked by their keys."""

import math
from collections.abc import Sequence
from itertools import combinations

import numpy as np

from kcdb_site_gen.model.evaluation import Array, Evaluation, FigureKey


def computed(evaluation: Evaluation, keys: Sequence[FigureKey]) -> Array:
    """The figures with these keys; NaN for those of a laboratory that has none."""
    current, degrees, reference = evaluation.inputs.laboratories.current, evaluation.degrees, evaluation.reference
    index = {current(d.result.lab): i for i, d in enumerate(degrees)}
    has_pairs = any(other for _, _, other in keys)
    pairs = dict(zip("DU", evaluation.pairs(), strict=True)) if has_pairs else {}

    def figure(quantity: str, lab: str, other: str) -> float:
        if not lab:
            return reference.value if quantity == "x_R" else reference.u
        i, j = index.get(current(lab)), index.get(current(other or lab))
        if i is None or j is None:
            return math.nan
        return float(pairs[quantity][i, j] if other else getattr(degrees[i], quantity))

    return np.array([figure(*key) for key in keys])


def moved(evaluation: Evaluation, other: Evaluation | None) -> set[FigureKey]:
    """The figures that are not the same in another evaluation; all of them if there is no other."""
    labs = [d.result.lab for d in evaluation.degrees]
    keys: list[FigureKey] = [("x_R", "", ""), ("u_R", "", "")]
    keys += [(quantity, lab, "") for lab in labs for quantity in ("D", "U")]
    keys += [(quantity, a, b) for a, b in combinations(labs, 2) for quantity in ("D", "U")]
    if other is None:
        return set(keys)
    noise = 1e-10 * min(d.result.u for d in evaluation.degrees)
    same = abs(computed(evaluation, keys) - computed(other, keys)) <= noise
    return {key for key, unchanged in zip(keys, same, strict=True) if not unchanged}
