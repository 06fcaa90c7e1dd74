"""From a point's results to the arrays that an estimator takes."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from kcdb_site_gen.core import covariance
from kcdb_site_gen.core.estimators.base import Estimator, Sample
from kcdb_site_gen.core.measurements.propagation import (
    coefficients,
    covariance_of,
    derivation_of,
    linear_form,
    uncorrected,
)
from kcdb_site_gen.model.columns import Column
from kcdb_site_gen.model.config import ReferenceConfig
from kcdb_site_gen.model.evaluation import Array
from kcdb_site_gen.model.linear import LinearForm
from kcdb_site_gen.model.results import Inputs, Result
from kcdb_site_gen.model.settings import Settings
from kcdb_site_gen.model.units import exact


@dataclass(frozen=True)
class Method:
    """An estimator with its settings at one point, and the rest of the table [reference]."""

    estimator: Estimator
    settings: Settings
    config: ReferenceConfig


class Sampled(NamedTuple):
    results: list[Result]
    """The results that count, in the order of the sample's arrays."""
    sample: Sample
    origin: Decimal
    """What was subtracted from each value."""


def less_origin(results: Sequence[Result], origin: Decimal) -> Array:
    """The values less an origin. That is done in decimal, so that no typed digit is lost to binary cancellation."""
    return np.array([float(exact(r.value) - origin) for r in results])


def middle_value(results: Sequence[Result]) -> Decimal:
    """One of the values from the middle, to serve as an origin; zero if there is none."""
    values = sorted(r.value for r in results) or [0.0]
    return exact(values[len(values) // 2])


def _corrections_matter(inputs: Inputs) -> bool:
    """Whether corrections for travelling standards bear on the reference value."""
    contributors = [r for r in inputs.results if r.in_reference]
    groups = {inputs.comparison, *(r.group for r in contributors)}
    # In a chain of links, a contributor also has the corrections of the tables through which it is linked.
    groups |= {element.group for r in contributors for element in inputs.derivation.L.get(r.key, ())}
    return any(c.corrects and c.group in groups for c in inputs.circulations)


def _cells(column: Column, results: Sequence[Result]) -> NDArray[Any]:
    """A further column as an array. Flags are booleans, unless an empty cell needs NaN."""
    cells = [r.extra.get(column.name) for r in results]
    if column.kind in ("text", "date"):
        return np.array(cells, dtype=object)
    if column.kind == "flag" and None not in cells:
        return np.array(cells, dtype=bool)
    return np.array([math.nan if cell is None else cell for cell in cells], dtype=float)


def _transfer_variance(inputs: Inputs, results: Sequence[Result]) -> Array | None:
    """The part of each result's variance that is due to `u_transfer`; None if no result has any."""
    derivation = inputs.derivation
    transfer = {name: term.transfer_variance for name, term in derivation.y.items() if term.transfer_variance}
    if not transfer:
        return None
    rows = [coefficients(derivation, r) for r in results]
    return np.array([sum(c**2 * transfer.get(name, 0.0) for name, c in row.items()) for row in rows])


def sample_of(inputs: Inputs, method: Method, centred: bool, shift: LinearForm | None = None) -> Sampled:
    """The results that count, as arrays.

    They are sorted by name, so that neither a sum nor a random draw depends on the order of rows.
    `shift` is the offset of another artefact or date, whose uncertainty all results then share.
    """
    results = sorted((r for r in inputs.results if r.counts), key=lambda r: (r.lab, not r.in_reference))
    origin = middle_value([r for r in results if r.in_reference]) if centred else Decimal(0)
    in_full = method.config.propagation == "full"
    V = covariance.matrix(inputs, results) if inputs.covariances and in_full else None
    sample = Sample(
        labs=tuple(r.lab for r in results),
        x=less_origin(results, origin),
        u=np.array([r.u for r in results]),
        dof=np.array([r.dof for r in results]),
        contributes=np.array([r.in_reference for r in results], dtype=bool),
        V=V if V is not None and np.count_nonzero(V) > len(V) else None,
        extra={column.name: _cells(column, results) for column in inputs.columns},
        unit=inputs.unit,
        extra_units={name: unit for r in results for row in r.rows for name, unit in row.extra_units.items()},
        places=tuple(r.rows[0].place if r.rows else "" for r in results),
        transfer_variance=_transfer_variance(inputs, results),
    )
    if _corrections_matter(inputs) and in_full:
        derivation = derivation_of(inputs)
        rows = [(linear_form(derivation, r) + (shift or LinearForm())).coefficients for r in results]
        V0 = covariance_of(derivation, [uncorrected(row) for row in rows])
        sample = replace(sample.with_matrix(V0), corrections=covariance_of(derivation, rows) - V0)
    return Sampled(results, sample, origin)
