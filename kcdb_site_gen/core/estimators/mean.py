"""The arithmetic mean."""

import math
from dataclasses import replace
from typing import Literal

import numpy as np

from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample, general_formula, linear
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.settings import Settings


class MeanSettings(Settings):
    uncertainty: Literal["scatter", "propagated"] = "scatter"


def difference_formula(sample: Sample, v_R: str) -> str:
    if sample.V is not None:
        return general_formula(v_R)
    return (
        rf"For a result in the mean, $$u^2(D_i) = \left(1 - \frac{{2}}{{n}}\right) u_i^2 + {v_R},$$ "
        "and for any other the factor before $u_i^2$ is 1."
    )


def fit(sample: Sample, settings: MeanSettings) -> Estimate:
    n, scatter = sample.n, settings.uncertainty == "scatter"
    # A fit that leaves a result out serves only its D, whose uncertainty does not come from the scatter.
    u_is_wanted = sample.wanted != "value" and sample.only is None
    if scatter and n < 2 and u_is_wanted:
        raise ContentError(
            '"mean" needs 2 contributing results for their scatter, and has 1',
            remedy='; uncertainty = "propagated" needs only one',
        )
    propagated = r"\frac{1}{n^2} \sum_j u_j^2" if sample.V is None else r"\sum_{j,l} w_j V_{jl} w_l"
    statement = (
        rf"The reference value is the arithmetic mean of $n = {n}$ results, each with the weight $1/n$: "
        r"$$x_\mathrm{R} = \frac{1}{n} \sum_j x_j.$$ "
    )
    if scatter:
        statement += (
            r"Its standard uncertainty is $u_\mathrm{R} = s / \sqrt{n}$, with $s$ their standard deviation. "
            r"The degrees of equivalence use the propagated variance of the mean, not $u_\mathrm{R}$."
        )
    else:
        statement += rf"Its uncertainty is propagated from theirs: $$u_\mathrm{{R}}^2 = {propagated}.$$"
    estimate = linear(sample, np.full(n, 1 / n), f"{statement}\n\n{difference_formula(sample, propagated)}")
    if not scatter or n < 2:
        return replace(estimate, allows_for_scatter=False)
    return replace(estimate, u=float(np.std(sample.contributors[0], ddof=1)) / math.sqrt(n))


ESTIMATOR = Estimator(
    name="mean", title="Arithmetic mean", fit=fit, settings=MeanSettings, minimum=1, correlations=True, centred=True
)
