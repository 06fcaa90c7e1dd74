"""Whether the linking laboratories of a link agree on its factor or offset."""

import math

import numpy as np

from kcdb_site_gen.core.measurements.propagation import covariance_of, derivation_of
from kcdb_site_gen.model.fits import ChiSquared, Conversion, Link, LinkingLab, Measured
from kcdb_site_gen.model.linear import Derivation
from kcdb_site_gen.model.results import Inputs


def _test(derivation: Derivation, conversion: Conversion) -> ChiSquared:
    """Of the differences from the first laboratory. One that has no uncertainty must be zero."""
    first, *others = conversion.parts
    if not others:
        return ChiSquared.of(0.0, 0)
    differences = [part - first for part in others]
    d = np.array([float(difference.value) for difference in differences])
    C = covariance_of(derivation, [difference.coefficients for difference in differences])
    least = 1e-12 * max(C.max(), max(derivation.y[name].variance * c**2 for name, c in first.coefficients.items()))
    chi2 = float(d @ np.linalg.solve(C + least * np.eye(len(d)), d))
    return ChiSquared.of(chi2, len(d))


def _link(derivation: Derivation, conversion: Conversion) -> Link:
    quantities = [conversion.mean, *conversion.parts]
    variances = np.diag(covariance_of(derivation, [q.coefficients for q in quantities]))
    mean, *parts = (Measured(float(q.value), math.sqrt(max(v, 0))) for q, v in zip(quantities, variances, strict=True))
    labs = (
        LinkingLab(key[1], *part, w) for key, part, w in zip(conversion.anchors, parts, conversion.weights, strict=True)
    )
    return Link(conversion.group, conversion.ratio, mean, tuple(labs), _test(derivation, conversion))


def links(inputs: Inputs) -> tuple[Link, ...]:
    return tuple(_link(derivation_of(inputs), conversion) for conversion in inputs.conversions)
