"""Whether the results agree, and what other choices would give."""

import math
from collections.abc import Callable, Iterable
from dataclasses import replace

import numpy as np

from kcdb_site_gen.core.checks import subset
from kcdb_site_gen.core.checks.guidance import guide
from kcdb_site_gen.core.equivalence import Method, evaluate, leave_each_out, reference_of, sample_of
from kcdb_site_gen.core.estimators.base import Estimator, Sample, chi_squared
from kcdb_site_gen.core.estimators.mandel_paule import excess_variance
from kcdb_site_gen.core.estimators.weighted_mean import least_squares
from kcdb_site_gen.model.evaluation import Alternatives, Consistency, Evaluation, Proposal, Reference
from kcdb_site_gen.model.fits import P_LIMIT, ChiSquared
from kcdb_site_gen.model.guidance import Guidance
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.results import Inputs, Result
from kcdb_site_gen.model.settings import validate


def _test(sample: Sample) -> Consistency:
    sample = sample.whole
    (x, u), dof = sample.contributors, max(sample.n - 1, 0)
    if not dof:
        return Consistency(0, chi2=0.0, outside=(), remark="A test needs two contributing results.")
    if sample.correlated is None:
        chi2 = chi_squared(x, u**2)
    else:
        try:
            _, _, chi2 = least_squares(x, sample.correlated)
        except ContentError:
            return Consistency(dof, remark="Some contributors are fully correlated, so there is no test.")
    p = ChiSquared.of(chi2, dof).p or 0.0
    return Consistency(dof, chi2=chi2, p=p, birge=math.sqrt(chi2 / dof), passed=p >= P_LIMIT)


def consistency(inputs: Inputs, method: Method) -> Consistency:
    results, sample, _ = sample_of(inputs, method, centred=True)
    test = _test(sample)
    if test.passed is None:
        return test
    (x, u), V = sample.whole.contributors, sample.whole.correlated
    if sample.correlated is None:
        test = replace(test, tau=math.sqrt(excess_variance(sample)))
    if test.passed:
        return replace(test, outside=())
    members = subset.largest(x, u, V)
    if members is None:
        return replace(test, remark="Too many correlated results disagree to find the largest subset exactly.")
    contributors = [r for r in results if r.in_reference]
    kept = {contributors[i].key for i in members}
    outside = tuple(r.lab for r in inputs.results if r.in_reference and r.key not in kept)
    return replace(test, outside=outside, remark="" if kept else "No two results agree.")


def guidance(evaluation: Evaluation, method: Method) -> Guidance | str:
    if evaluation.reference.per_result:
        return "they choose among common reference values, and here each laboratory has its own"
    return guide(sample_of(evaluation.inputs, method, centred=True)[1])


def propose(evaluation: Evaluation, method: Method) -> Proposal | None:
    """The SIR's outlier rule. One result goes at a time, since a gross outlier makes all look bad."""
    if not method.estimator.minimum:
        return None
    limit = method.config.outlier_limit
    outliers: list[tuple[str, float]] = []
    while _test(sample_of(evaluation.inputs, method, centred=True)[1]).passed is False:
        errors = [(abs(d.D) / d.u_D, d.result) for d in evaluation.counted if d.result.in_reference and d.u_D]
        # Between two results, no rule can tell which is the outlier.
        if len(errors) < 3:
            break
        error, worst = max(errors, key=lambda entry: (entry[0], entry[1].lab))
        if error <= limit:
            break
        try:
            evaluation = evaluate(evaluation.inputs.with_results([replace(worst, in_reference=False)]), method)
        except ContentError:
            break
        outliers.append((worst.lab, error))
    return Proposal(limit, tuple(outliers), evaluation.reference if outliers else None)


def _shifts(evaluation: Evaluation, method: Method) -> tuple[tuple[Result, float], ...] | str:
    if not method.estimator.minimum:
        return "the reference value is not computed from these results"
    results, sample, _ = sample_of(evaluation.inputs, method, method.estimator.centred)
    sample = replace(sample, wanted="value")
    try:
        shifts = leave_each_out(sample, method)[0] - method.estimator.fit(sample, method.settings).value
    except ContentError as error:
        return str(error)
    by_key = dict(zip((r.key for r in results if r.in_reference), shifts.tolist(), strict=True))
    return tuple((r, by_key[r.key]) for r in evaluation.inputs.results if r.in_reference)


def alternatives(
    evaluation: Evaluation, method: Method, estimators: Iterable[Estimator], in_full: Callable[[], Evaluation]
) -> Alternatives:
    """`in_full` evaluates with full propagation, under which plugins may give other covariances."""
    inputs = evaluation.inputs
    _, sample, origin = sample_of(inputs, method, centred=True)
    sample = replace(sample, wanted="reference")
    references: dict[str, Reference | str] = {}
    for estimator in estimators:
        if estimator.name == method.estimator.name:
            references[estimator.title] = evaluation.reference
        elif estimator.minimum and estimator.compared:
            try:
                own = replace(sample, x=sample.x if estimator.centred else sample.x + float(origin))
                estimate = estimator.estimate(own, validate(estimator.settings, {}, ""))
                references[estimator.title] = reference_of(estimator, estimate, own, origin * estimator.centred)
            except ContentError as error:
                references[estimator.title] = str(error)
    full: Evaluation | str | None = None
    differ = False
    if method.config.propagation == "sir":
        try:
            full = in_full()
            differ = not np.allclose(full.pairs()[1], evaluation.pairs()[1], rtol=1e-12, atol=0)
        except ContentError as error:
            full = str(error)
    return Alternatives(references, _shifts(evaluation, method), full, differ)
