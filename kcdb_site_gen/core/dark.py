"""What each U would be without the dark uncertainty τ in the laboratory's own term."""

from dataclasses import replace
from typing import Any

from kcdb_site_gen.core.equivalence import evaluate
from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample, standard_deviation
from kcdb_site_gen.core.sampling import Method
from kcdb_site_gen.model.evaluation import Evaluation


def _without_excess(estimator: Estimator) -> Estimator:
    """The linear estimator with the same weights and u_R, but without its excess variance in the own terms."""

    def fit(sample: Sample, settings: Any) -> Estimate:
        estimate = estimator.fit(sample, settings)
        w = 0.0 if estimate.weights is None else estimate.weights
        variance = estimate.u_D**2 - (1 - 2 * w) * estimate.excess
        return replace(estimate, u_D=standard_deviation(variance, sample), excess=0.0, U95=None)

    return replace(estimator, fit=fit, leave_out=None)


def _method_without_tau(evaluation: Evaluation, method: Method) -> Method | None:
    """The method that leaves τ out of the own terms, or None if it is not in them."""
    settings = method.settings
    if getattr(settings, "tau_in_own_term", False):
        changes = {"tau_in_own_term": False}
        if getattr(settings, "bootstrap", False):  # which draws every result with τ, so the formula takes its place
            changes["bootstrap"] = False
        return replace(method, settings=settings.model_copy(update=changes))
    if evaluation.excess:  # a plugin's estimator that has no such setting
        return replace(method, estimator=_without_excess(method.estimator))
    return None


def add_U_without_tau(evaluation: Evaluation, method: Method) -> Evaluation:
    """This takes a second evaluation, so it is done only for the figures that are shown."""
    other_method = _method_without_tau(evaluation, method)
    if other_method is None:
        return evaluation
    others = evaluate(evaluation.inputs, other_method).counted
    counted = (replace(d, U_without_tau=other.U) for d, other in zip(evaluation.counted, others, strict=True))
    return replace(evaluation, counted=tuple(counted))
