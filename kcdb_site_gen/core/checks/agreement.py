"""Whether the linking laboratories of a link agree on its factor or offset."""

import math

import numpy as np

from kcdb_site_gen.core.measurements.propagation import covariance_of, derivation_of
from kcdb_site_gen.model.fits import ChiSquared, Conversion, Link, LinkingLab, Measured
from kcdb_site_gen.model.linear import Derivation
from kcdb_site_gen.model.results import Inputs


def _test(derivation: Derivation, conversion: Conversion) -> ChiSquared:
    """The chi-squared of the other linking laboratories' differences from the first."""
    first, *others = conversion.parts
    if not others:
        return ChiSquared.of(0.0, 0)
    differences = [part - first for part in others]
    d = np.array([float(difference.value) for difference in differences])
    C = covariance_of(derivation, [difference.coefficients for difference in differences])
    # A difference may have no uncertainty. A tiny one in its place fails the test unless the difference is zero.
    largest_term = max(derivation.y[element].variance * c**2 for element, c in first.coefficients.items())
    floor = 1e-12 * max(C.max(), largest_term)
    return ChiSquared.of(float(d @ np.linalg.solve(C + floor * np.eye(len(d)), d)), len(d))


def _link(derivation: Derivation, conversion: Conversion) -> Link:
    forms = [conversion.mean, *conversion.parts]
    variances = np.diag(covariance_of(derivation, [form.coefficients for form in forms]))
    mean, *parts = (Measured(float(form.value), math.sqrt(max(v, 0))) for form, v in zip(forms, variances, strict=True))
    labs = tuple(
        LinkingLab(lab, part.value, part.u, weight)
        for (_, lab, _), part, weight in zip(conversion.anchors, parts, conversion.weights, strict=True)
    )
    return Link(conversion.group, conversion.ratio, mean, labs, _test(derivation, conversion))


def links(inputs: Inputs) -> tuple[Link, ...]:
    """The figures of each link of raw results, with all the correlations that the plugins have added."""
    return tuple(_link(derivation_of(inputs), conversion) for conversion in inputs.conversions)
