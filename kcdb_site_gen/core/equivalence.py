"""The reference value and the degrees of equivalence of one point."""

import json
import math
from collections.abc import Sequence
from dataclasses import replace
from decimal import Decimal
from typing import NamedTuple

import numpy as np

from kcdb_site_gen.core import pairs
from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample
from kcdb_site_gen.core.sampling import Method, Sampled, sample_of
from kcdb_site_gen.core.statement import statement
from kcdb_site_gen.model.evaluation import Array, Degree, Evaluation, PosteriorOf, Posteriors, Reference
from kcdb_site_gen.model.fits import ArtefactValue, Measured
from kcdb_site_gen.model.linear import Key, LinearForm
from kcdb_site_gen.model.problems import ContentError, blamed, listing
from kcdb_site_gen.model.results import Inputs, Result
from kcdb_site_gen.model.units import exact

_K_95 = 1.96
"""The coverage factor that goes with an estimator's 95 % half-widths, for the figures that it gives none."""


class Compared(NamedTuple):
    """What one result is compared with, less the sample's origin, and the uncertainties of their difference."""

    value: float
    u_D: float
    U: float
    u_reference: float | None = None
    """Of a reference value that was fitted for this result alone."""


def _require_finite(estimator: Estimator, figures: Sequence[float]) -> None:
    if not np.isfinite(figures).all():
        raise ContentError(f'"{estimator.name}" gives no finite result for these values')


def reference_of(estimator: Estimator, estimate: Estimate, sample: Sample, origin: Decimal) -> Reference:
    """The estimate as pages get it, with the origin added again."""
    _require_finite(estimator, [estimate.value, estimate.u, estimate.tau or 0])

    def absolute(x: float) -> float:
        return float(origin + exact(x))

    independent_of_results = estimate.weights is not None and not estimate.weights.any()
    return Reference(
        estimator=estimator.name,
        title=estimator.title,
        value=0.0 if estimator.per_result else absolute(estimate.value),
        u=float(estimate.u),
        tau=estimate.tau,
        n=0 if independent_of_results else sample.n,
        plugin=estimator.plugin,
        interval=estimate.interval and (absolute(estimate.interval[0]), absolute(estimate.interval[1])),
        tau_interval=estimate.tau_interval,
        per_result=estimator.per_result,
        parameters=tuple(estimate.parameters),
        data=estimate.data,
        stated=estimate.stated,
        allows_for_scatter=estimate.allows_for_scatter,
        cutoff=estimate.cutoff,
    )


def _compared(estimate: Estimate, index: int, k: float) -> Compared:
    u_D = float(estimate.u_D[index])
    U = k * u_D if estimate.U95 is None else float(estimate.U95[index])
    u_reference = None if estimate.references is None else float(estimate.references.u[index])
    return Compared(float(estimate.value_for(index)), u_D, U, u_reference)


def _fit_without(sample: Sample, method: Method, left_out: int, compared: int) -> Estimate:
    """The fit without one contributor, for the result that is compared with it."""
    with blamed(f"with {sample.labs[left_out]} left out, "):
        return method.estimator.apply(replace(sample.without(left_out), only=compared), method.settings)


def leave_each_out(sample: Sample, method: Method) -> list[Compared]:
    """Each contributor against the reference value of the others."""
    estimator, k = method.estimator, method.config.k
    estimator.require(sample, spare=1)
    if estimator.leave_out and sample.corrections is None:
        shortcut = estimator.leave_out(sample, method.settings)
        if shortcut:
            values, u_D, *half_widths = shortcut
            U = half_widths[0] if half_widths else k * u_D
            return [Compared(*map(float, figures)) for figures in zip(values, u_D, U, strict=True)]
    contributors = np.flatnonzero(sample.contributes).tolist()
    return [_compared(_fit_without(sample, method, i, i), i, k) for i in contributors]


def _is_linked_outsider(inputs: Inputs, result: Result) -> bool:
    return result.group != inputs.comparison and not result.in_reference


def _compare_each(inputs: Inputs, sampled: Sampled, method: Method, estimate: Estimate) -> list[Compared]:
    """For each result of the sample, with leave-one-out and the SIR's propagation where they are set."""
    config, sample, current = method.config, sampled.sample, inputs.laboratories.current
    contributors = np.flatnonzero(sample.contributes).tolist()
    left_out: dict[int, Compared] = {}
    contributor_of_lab: dict[str, int] = {}
    if config.leave_one_out:
        left_out = dict(zip(contributors, leave_each_out(sample, method), strict=True))
        contributor_of_lab = {current(sample.labs[i]): i for i in contributors}

    def compare(i: int, result: Result) -> Compared:
        if i in left_out:
            return left_out[i]
        fitted = estimate
        # A laboratory that is shown with another result than its contributing one is left out all the same.
        if contributor_of_lab and current(result.lab) in contributor_of_lab:
            fitted = _fit_without(sample, method, contributor_of_lab[current(result.lab)], i)
        # A 95 % half-width is that of an independent result already.
        if config.propagation == "sir" and fitted.U95 is None and _is_linked_outsider(inputs, result):
            u_D = math.sqrt(sample.u[i] ** 2 + fitted.excess + fitted.u**2)
            return Compared(fitted.value, u_D, config.k * u_D)
        return _compared(fitted, i, config.k)

    return [compare(i, result) for i, result in enumerate(sampled.results)]


def _posteriors(estimate: Estimate, origin: Decimal) -> Posteriors | None:
    """The estimate's densities, with the origin added again to the abscissae of x_R."""
    if not estimate.posteriors:
        return None
    posteriors: dict[PosteriorOf, tuple[Array, Array]] = dict(estimate.posteriors)
    if "x_R" in posteriors:
        abscissae, density = posteriors["x_R"]
        posteriors["x_R"] = abscissae + float(origin), density
    return posteriors


def _require_applicable(inputs: Inputs, method: Method) -> None:
    """Refuse settings that cannot go with this estimator or with each other."""
    estimator, config = method.estimator, method.config
    if any(c.corrects and c.group == inputs.comparison for c in inputs.circulations):
        if not estimator.minimum:
            raise ContentError(
                f'"{estimator.name}" gives one fixed value, but under [artefacts] each artefact and date has its own, '
                "which must be computed from the results; the settings of a linked comparison's artefacts go in its "
                "entry"
            )
        if config.propagation == "sir":
            raise ContentError(
                'propagation = "sir" leaves covariances out of U, but the corrections of [artefacts] need them'
            )
    if config.leave_one_out and not estimator.minimum:
        raise ContentError(f'"{estimator.name}" is not computed from the results, so none can be left out')
    if estimator.fits_references:
        linked = dict.fromkeys(r.group for r in inputs.results if r.counts and r.group != inputs.comparison)
        if linked:
            raise ContentError(estimator.refusal_of_link(listing(linked)))
        if config.propagation == "sir" and inputs.covariances:
            raise ContentError(
                f'propagation = "sir" keeps covariances to the pairs, but "{estimator.name}" takes its pairs from '
                'its fit; use propagation = "full"'
            )


def _require_usable(estimate: Estimate, method: Method) -> None:
    """Refuse an estimate that does not suit the settings, or that a page could not show."""
    name = method.estimator.name
    if estimate.U95 is not None and method.config.k != 2:
        raise ContentError(f'"{name}" gives 95 % intervals with these settings, so k cannot be set')
    if method.estimator.fits_references != (estimate.references is not None):
        raise ContentError(f'"{name}" must have per_result=True if, and only if, its fit gives own_references(...)')
    figures = [figure for parameter in estimate.parameters for figure in (parameter.value, parameter.u or 0)]
    if estimate.references and estimate.references.test:
        figures.append(estimate.references.test.chi_squared.chi2)
    _require_finite(method.estimator, figures)
    try:
        json.dumps(dict(estimate.data), allow_nan=False)
    except (TypeError, ValueError) as error:
        raise ContentError(f'the data of "{name}" cannot be written as JSON: {error}') from None


def _own_references(inputs: Inputs, sampled: Sampled, compared: Sequence[Compared]) -> dict[Key, Measured]:
    """The reference values that were known beforehand, and those that were fitted."""
    references = {r.key: Measured(*r.own_reference) for r in inputs.results if r.own_reference}
    for result, against in zip(sampled.results, compared, strict=True):
        if against.u_reference is not None:
            references[result.key] = Measured(float(sampled.origin + exact(against.value)), against.u_reference)
    return references


def evaluate(inputs: Inputs, method: Method) -> Evaluation:
    """Fit the estimator, and compare each result with what it gives. `dark.add_U_without_tau` completes this."""
    estimator, config = method.estimator, method.config
    _require_applicable(inputs, method)
    sampled = sample_of(inputs, method, estimator.centred)
    results, sample, origin = sampled
    estimate = estimator.estimate(sample, method.settings)
    if not any(r.in_equivalence for r in results):
        raise ContentError('no result gets a degree of equivalence; see the column "in_equivalence"')
    _require_usable(estimate, method)
    compared = _compare_each(inputs, sampled, method, estimate)
    _require_finite(estimator, [figure for one in compared for figure in (one.value, one.U, one.u_reference or 0)])

    reference = reference_of(estimator, estimate, sample, origin)
    degrees = {
        result.key: Degree(
            result=result,
            D=float(exact(result.value) - origin - exact(against.value)),
            U=against.U,
            u_D=against.u_D,
            weight=None if estimate.weights is None else float(estimate.weights[i]),
            in_reference=result.in_reference and reference.n > 0,
            own_u=inputs.measured_u(result),
            U_without_tau=against.U,
            k=config.k,
        )
        for i, (result, against) in enumerate(zip(results, compared, strict=True))
    }
    k = config.k if estimate.U95 is None else _K_95
    has_outsiders = any(_is_linked_outsider(inputs, r) for r in results)
    return Evaluation(
        inputs=inputs,
        reference=reference,
        counted=tuple(degrees[r.key] for r in inputs.results if r.counts),
        pairs=pairs.on_demand(inputs, sampled, estimate, k),
        statement=statement(inputs, method, estimate, k, has_outsiders),
        k=config.k if estimate.U95 is None else None,
        posteriors=_posteriors(estimate, origin),
        own_references=_own_references(inputs, sampled, compared),
        fit_test=None if estimate.references is None else estimate.references.test,
        excess=estimate.excess,
    )


def artefact_values(evaluation: Evaluation, method: Method) -> tuple[ArtefactValue, ...]:
    """The reference value, moved to each of the comparison's own artefacts and along its course."""
    inputs, reference = evaluation.inputs, evaluation.reference

    def moved_by(shift: LinearForm) -> Measured:
        if not shift.coefficients:
            return Measured(reference.value, reference.u)
        sample = sample_of(inputs, method, method.estimator.centred, shift).sample
        estimate = method.estimator.apply(replace(sample, wanted="reference"), method.settings)
        return Measured(float(exact(reference.value) + shift.value), estimate.u)

    artefacts = [a for c in inputs.circulations if c.group == inputs.comparison for a in c.artefacts]
    return tuple(
        ArtefactValue(a, moved_by(a.offset), tuple((day, moved_by(shift)) for day, shift in a.course))
        for a in artefacts
    )
