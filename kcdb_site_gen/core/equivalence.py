"""The reference value, the degrees of equivalence and the pairs of one point."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from decimal import Decimal
from functools import cache, partial

import numpy as np
from numpy.typing import NDArray

from kcdb_site_gen.core import covariance
from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample
from kcdb_site_gen.core.measurements.propagation import covariance_of, derivation_of, linear_form, uncorrected
from kcdb_site_gen.core.statement import statement
from kcdb_site_gen.model.config import ReferenceConfig
from kcdb_site_gen.model.evaluation import Array, Degree, Evaluation, Posteriors, Reference
from kcdb_site_gen.model.fits import ArtefactValue, Measured
from kcdb_site_gen.model.linear import LinearForm
from kcdb_site_gen.model.problems import ContentError, blamed
from kcdb_site_gen.model.results import Inputs, Result
from kcdb_site_gen.model.settings import Settings
from kcdb_site_gen.model.units import exact


@dataclass(frozen=True)
class Method:
    estimator: Estimator
    settings: Settings
    config: ReferenceConfig


def _centred(results: Sequence[Result], origin: Decimal) -> Array:
    """Subtracted in decimal, so that no typed digit is lost to binary cancellation."""
    return np.array([float(exact(r.value) - origin) for r in results])


def _corrected(inputs: Inputs, results: Sequence[Result]) -> bool:
    """Whether corrections for travelling standards bear on the reference value."""
    groups = {inputs.comparison, *(r.group for r in results if r.in_reference)}
    return any(c.corrects and c.group in groups for c in inputs.circulations)


def sample_of(
    inputs: Inputs, method: Method, centred: bool, shift: LinearForm | None = None
) -> tuple[list[Result], Sample, Decimal]:
    """The results that count, as arrays, and their origin.

    They are sorted by name, so that neither a sum nor a random draw depends on the order of rows.
    `shift` is the offset of another artefact or date, whose uncertainty all results then share.
    """
    results = sorted((r for r in inputs.results if r.counts), key=lambda r: (r.lab, not r.in_reference))
    values = sorted(r.value for r in results if r.in_reference) or [0.0]
    origin = exact(values[len(values) // 2]) if centred else Decimal(0)
    V = None
    if inputs.covariances and method.config.propagation == "full":
        V = covariance.matrix(inputs, results)
    sample = Sample(
        labs=tuple(r.lab for r in results),
        x=_centred(results, origin),
        u=np.array([r.u for r in results]),
        dof=np.array([r.dof for r in results]),
        contributes=np.array([r.in_reference for r in results], dtype=bool),
        V=V if V is not None and np.count_nonzero(V) > len(V) else None,
    )
    if _corrected(inputs, results) and method.config.propagation == "full":
        derivation = derivation_of(inputs)
        rows = [(linear_form(derivation, r) + (shift or LinearForm())).coefficients for r in results]
        V0 = covariance_of(derivation, list(map(uncorrected, rows)))
        sample = replace(sample.with_matrix(V0), corrections=covariance_of(derivation, rows) - V0)
    return results, sample, origin


def _require_finite(estimator: Estimator, figures: Sequence[float]) -> None:
    if not np.isfinite(figures).all():
        raise ContentError(f'"{estimator.name}" gives no finite result for these values')


def reference_of(estimator: Estimator, estimate: Estimate, sample: Sample, origin: Decimal) -> Reference:
    _require_finite(estimator, [estimate.value, estimate.u, estimate.tau or 0])

    def absolute(x: float) -> float:
        return float(origin + exact(x))

    independent = estimate.weights is not None and not estimate.weights.any()
    return Reference(
        estimator.name,
        estimator.title,
        absolute(estimate.value),
        float(estimate.u),
        estimate.tau,
        0 if independent else sample.n,
        estimator.plugin,
        estimate.interval and (absolute(estimate.interval[0]), absolute(estimate.interval[1])),
        estimate.tau_interval,
    )


def _expanded(estimate: Estimate, k: float) -> Array:
    return k * estimate.u_D if estimate.U95 is None else estimate.U95.copy()


def _without(sample: Sample, method: Method, index: int, compared: int) -> Estimate:
    """The fit without one contributor, for the result that is compared with it."""
    with blamed(f"with {sample.labs[index]} left out, "):
        return method.estimator.apply(replace(sample.without(index), only=compared), method.settings)


def leave_each_out(sample: Sample, method: Method) -> tuple[Array, Array, Array]:
    """For each contributor: the reference value without it, and its u(D) and U against that."""
    estimator, k = method.estimator, method.config.k
    estimator.require(sample, spare=1)
    quick = estimator.leave_out if sample.corrections is None else None
    if shortcut := quick and quick(sample, method.settings):
        return shortcut[0], shortcut[1], shortcut[2] if len(shortcut) > 2 else k * shortcut[1]
    rows = []
    for i in np.flatnonzero(sample.contributes):
        estimate = _without(sample, method, int(i), int(i))
        rows.append((estimate.value, estimate.u_D[i], _expanded(estimate, k)[i]))
    values, u_D, U = np.array(rows).T
    return values, u_D, U


def _pairs(inputs: Inputs, excess: float, k: float) -> tuple[Array, Array]:
    shown = [r for r in inputs.results if r.in_equivalence]
    x = _centred(shown, exact(sorted(r.value for r in shown)[len(shown) // 2]))
    V = covariance.matrix(inputs, shown) + excess * np.eye(len(shown))
    total = np.add.outer(np.diag(V), np.diag(V))
    variance = total - 2 * V
    return np.subtract.outer(x, x), k * np.sqrt(np.where(variance > 1e-14 * total, variance, 0.0))


def _pairs_U95(inputs: Inputs, results: Sequence[Result], half_widths: Callable[[Array], Array]) -> tuple[Array, Array]:
    place = {r.key: i for i, r in enumerate(results)}
    shown = [place[r.key] for r in inputs.results if r.in_equivalence]
    return _pairs(inputs, 0, 1)[0], half_widths(covariance.matrix(inputs, results))[np.ix_(shown, shown)]


def _posteriors(estimate: Estimate, origin: Decimal) -> Posteriors | None:
    return estimate.posteriors and {
        name: (x + float(origin) * (name == "x_R"), density) for name, (x, density) in estimate.posteriors.items()
    }


def evaluate(inputs: Inputs, method: Method) -> Evaluation:
    estimator, config = method.estimator, method.config
    if _corrected(inputs, ()) and not estimator.minimum:
        raise ContentError(
            f'"{estimator.name}" gives one fixed value, but under [artefacts] each artefact and date has its own, '
            "which must be computed from the results; the settings of a linked comparison's artefacts go in its entry"
        )
    if _corrected(inputs, ()) and config.propagation == "sir":
        raise ContentError(
            'propagation = "sir" leaves covariances out of U, but the corrections of [artefacts] need them'
        )
    results, sample, origin = sample_of(inputs, method, estimator.centred)
    estimate = estimator.estimate(sample, method.settings)
    if not any(r.in_equivalence for r in results):
        raise ContentError('no result gets a degree of equivalence; see the column "in_equivalence"')
    k = config.k if estimate.U95 is None else 1.96
    if estimate.U95 is not None and config.k != 2:
        raise ContentError(f'"{estimator.name}" gives 95 % intervals with these settings, so k cannot be set')
    against = np.full(len(results), estimate.value)
    u_D, U = np.array(estimate.u_D, dtype=float), _expanded(estimate, k)

    inside, linked = sample.contributes, np.array([r.group != inputs.comparison for r in results]) & ~sample.contributes

    def by_sir(fitted: Estimate, which: NDArray[np.bool_]) -> None:
        if config.propagation == "sir" and fitted.U95 is None:  # a 95 % half-width of independent results stands
            u_D[which] = np.sqrt(sample.u[which] ** 2 + fitted.excess + fitted.u**2)
            U[which] = k * u_D[which]

    by_sir(estimate, linked)
    if config.leave_one_out:
        if not estimator.minimum:
            raise ContentError(f'"{estimator.name}" is not computed from the results, so none can be left out')
        against[inside], u_D[inside], U[inside] = leave_each_out(sample, method)
        # A laboratory that is shown with another result than its contributing one is left out all the same.
        labs = np.array([inputs.laboratories.current(r.lab) for r in results])
        for i in np.flatnonzero(~inside & np.isin(labs, labs[inside])):
            fitted = _without(sample, method, int(np.argmax(inside & (labs == labs[i]))), int(i))
            against[i], u_D[i], U[i] = fitted.value, fitted.u_D[i], _expanded(fitted, k)[i]
            by_sir(fitted, linked & (labs == labs[i]))
    _require_finite(estimator, [*against, *U])

    weights, reference = estimate.weights, reference_of(estimator, estimate, sample, origin)
    degrees = {
        r.key: Degree(
            result=r,
            D=float(exact(r.value) - origin - exact(against[i])),
            U=float(U[i]),
            u_D=float(u_D[i]),
            weight=None if weights is None else float(weights[i]),
            in_reference=r.in_reference and reference.n > 0,
        )
        for i, r in enumerate(results)
    }
    return Evaluation(
        inputs=inputs,
        reference=reference,
        counted=tuple(degrees[r.key] for r in inputs.results if r.counts),
        pairs=cache(partial(_pairs_U95, inputs, results, estimate.pairs_U95))
        if estimate.pairs_U95
        else partial(_pairs, inputs, estimate.excess, k),
        statement=statement(inputs, config, estimate, k, bool(linked.any())),
        coverage=f"k = {k:g}" if estimate.U95 is None else "95 % coverage",
        posteriors=_posteriors(estimate, origin),
    )


def artefact_values(evaluation: Evaluation, method: Method) -> tuple[ArtefactValue, ...]:
    """The reference value, moved to each of the comparison's own artefacts and along its course."""
    inputs, reference = evaluation.inputs, evaluation.reference

    def at(shift: LinearForm) -> Measured:
        if not shift.coefficients:
            return Measured(reference.value, reference.u)
        sample = replace(sample_of(inputs, method, method.estimator.centred, shift)[1], wanted="reference")
        return Measured(float(exact(reference.value) + shift.value), method.estimator.apply(sample, method.settings).u)

    artefacts = (a for c in inputs.circulations if c.group == inputs.comparison for a in c.artefacts)
    return tuple(ArtefactValue(a, at(a.offset), tuple((day, at(shift)) for day, shift in a.course)) for a in artefacts)
