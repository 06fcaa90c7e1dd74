"""Whether the results agree, and what other choices would give."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace
from decimal import Decimal

import numpy as np

from kcdb_site_gen.core.checks import subset
from kcdb_site_gen.core.checks.guidance import guide
from kcdb_site_gen.core.equivalence import evaluate, leave_each_out, reference_of
from kcdb_site_gen.core.estimators.base import Estimator, Sample, chi_squared
from kcdb_site_gen.core.estimators.mandel_paule import excess_variance
from kcdb_site_gen.core.estimators.weighted_mean import least_squares
from kcdb_site_gen.core.sampling import Method, Sampled, sample_of
from kcdb_site_gen.model.evaluation import Alternatives, Consistency, Evaluation, Proposal, Reference
from kcdb_site_gen.model.fits import ChiSquared
from kcdb_site_gen.model.guidance import Guidance
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.results import Result
from kcdb_site_gen.model.settings import validate


def _verdict(test: ChiSquared, n: int) -> Consistency:
    birge = math.sqrt(test.chi2 / test.dof)
    return Consistency(test.dof, chi2=test.chi2, p=test.p, birge=birge, passed=not test.failed, n=n)


def _test_of_mean(sample: Sample) -> Consistency:
    sample = sample.whole
    (x, u), n = sample.contributors, sample.n
    if n < 2:
        return Consistency(0, chi2=0.0, outside=(), remark="A test needs two contributing results.", n=n)
    if sample.correlated is None:
        return _verdict(ChiSquared.of(chi_squared(x, u**2), n - 1), n)
    try:
        _, _, chi2 = least_squares(x, sample.correlated)
    except ContentError:
        return Consistency(n - 1, remark="Some contributors are fully correlated, so there is no test.", n=n)
    return _verdict(ChiSquared.of(chi2, n - 1), n)


def _test_of_fit(evaluation: Evaluation) -> Consistency:
    """The test of an estimator that fits each result's reference value, where a common mean has no meaning."""
    test, n = evaluation.fit_test, evaluation.reference.n
    if test is None:
        return Consistency(0, remark="The estimator has no test of its fit.", n=n, about="the fit")
    if not test.chi_squared.dof:
        return Consistency(0, remark="A test needs one more contributing result.", n=n, about=test.about)
    return replace(_verdict(test.chi_squared, n), about=test.about)


def _test(evaluation: Evaluation, method: Method) -> Consistency:
    if method.estimator.fits_references:
        return _test_of_fit(evaluation)
    return _test_of_mean(sample_of(evaluation.inputs, method, centred=True).sample)


def consistency(evaluation: Evaluation, method: Method) -> Consistency:
    """The chi-squared test. About a mean, it comes with Mandel and Paule's τ and the largest consistent subset."""
    if method.estimator.fits_references:
        return _test_of_fit(evaluation)
    results, sample, _ = sample_of(evaluation.inputs, method, centred=True)
    test = _test_of_mean(sample)
    if test.passed is None:
        return test
    if sample.correlated is None:
        test = replace(test, tau=math.sqrt(excess_variance(sample)))
    if test.passed:
        return replace(test, outside=())
    members = subset.largest(*sample.whole.contributors, sample.whole.correlated)
    if members is None:
        return replace(test, remark="Too many correlated results disagree to find the largest subset exactly.")
    contributors = [r for r in results if r.in_reference]
    kept = {contributors[i].key for i in members}
    outside = tuple(r.lab for r in evaluation.inputs.results if r.in_reference and r.key not in kept)
    return replace(test, outside=outside, remark="" if kept else "No two results agree.")


def guidance(evaluation: Evaluation, method: Method) -> Guidance | str:
    """The tests that help to choose an estimator, or the reason why they cannot be made."""
    if evaluation.reference.per_result:
        return "they choose among common reference values, and here each laboratory has its own"
    return guide(sample_of(evaluation.inputs, method, centred=True).sample)


def propose(evaluation: Evaluation, method: Method) -> Proposal | None:
    """The SIR's outlier rule. One result goes at a time, since a gross outlier makes all look bad."""
    if not method.estimator.minimum:
        return None
    limit = method.config.outlier_limit
    outliers: list[tuple[str, float]] = []
    while True:
        test = _test(evaluation, method)
        candidates = [d for d in evaluation.counted if d.result.in_reference and d.u_D]
        # With one degree of freedom, as between two results, no rule can tell which is the outlier.
        if test.passed is not False or test.dof < 2 or len(candidates) < 3:
            break
        worst = max(candidates, key=lambda d: (abs(d.D) / d.u_D, d.result.lab))
        normalized_error = abs(worst.D) / worst.u_D
        if normalized_error <= limit:
            break
        try:
            evaluation = evaluate(evaluation.inputs.with_results([replace(worst.result, in_reference=False)]), method)
        except ContentError:
            break
        outliers.append((worst.result.lab, normalized_error))
    return Proposal(limit, tuple(outliers), evaluation.reference if outliers else None)


def _finding(error: ContentError) -> str:
    """Why another choice is not possible, for a page whose readers can change no setting."""
    return "; ".join(problem.finding for problem in error.problems)


def _shifts(evaluation: Evaluation, method: Method) -> tuple[tuple[Result, float], ...] | str:
    """How far the reference value moves without each contributor, or the reason why that is not known."""
    if not method.estimator.minimum:
        return "the reference value is not computed from these results"
    if method.estimator.per_result:
        return "each laboratory has its own reference value"
    results, sample, _ = sample_of(evaluation.inputs, method, method.estimator.centred)
    sample = replace(sample, wanted="value")
    try:
        without_each = leave_each_out(sample, method)
        with_all = method.estimator.fit(sample, method.settings).value
    except ContentError as error:
        return _finding(error)
    contributors = [r for r in results if r.in_reference]
    shifts = {r.key: float(without.value - with_all) for r, without in zip(contributors, without_each, strict=True)}
    return tuple((r, shifts[r.key]) for r in evaluation.inputs.results if r.in_reference)


def _with_defaults(estimator: Estimator, centred: Sampled) -> Reference | str:
    """What another estimator gives with its default settings, or the reason why it gives nothing."""
    sample, origin = replace(centred.sample, wanted="reference"), centred.origin
    if not estimator.centred:
        sample, origin = replace(sample, x=sample.x + float(origin)), Decimal(0)
    try:
        estimate = estimator.estimate(sample, validate(estimator.settings, {}, ""))
        return reference_of(estimator, estimate, sample, origin)
    except ContentError as error:
        return _finding(error)


def _other_estimators(
    evaluation: Evaluation, method: Method, estimators: Iterable[Estimator]
) -> dict[str, Reference | str]:
    """By title. Results that have reference values from a fit are of different samples, and so have no mean."""
    if method.estimator.fits_references:
        return {}
    centred = sample_of(evaluation.inputs, method, centred=True)
    references: dict[str, Reference | str] = {}
    for estimator in estimators:
        has_its_columns = all(column.name in centred.sample.extra for column in estimator.columns)
        if estimator.name == method.estimator.name:
            references[estimator.title] = evaluation.reference
        elif estimator.minimum and estimator.compared and has_its_columns and not estimator.per_result:
            references[estimator.title] = _with_defaults(estimator, centred)
    return references


def alternatives(
    evaluation: Evaluation, method: Method, estimators: Iterable[Estimator], in_full: Callable[[], Evaluation]
) -> Alternatives:
    """What other choices would give. `in_full` runs the plugins and evaluates again, with full propagation."""
    full: Evaluation | str | None = None
    pairs_differ = False
    if method.config.propagation == "sir":
        try:
            full = in_full()
            pairs_differ = not np.allclose(full.pairs()[1], evaluation.pairs()[1], rtol=1e-12, atol=0)
        except ContentError as error:
            full = _finding(error)
    others = _other_estimators(evaluation, method, estimators)
    return Alternatives(others, _shifts(evaluation, method), full, pairs_differ)
