"""A reference value that was fixed elsewhere."""

from dataclasses import replace
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator

from kcdb_site_gen.core.covariance import precision
from kcdb_site_gen.core.estimators import mean
from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample, linear
from kcdb_site_gen.core.estimators.weighted_mean import difference_formula
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.setting_units import InUnit
from kcdb_site_gen.model.settings import Number, Positive, Settings

_MOST_WEIGHT = 1.25  # of all flagged results: 1, and what rounding each u to two digits can add


class StatedSettings(Settings):
    value: Annotated[Number, InUnit()]
    u: Annotated[Number, Field(ge=0), InUnit()]
    n: Annotated[int, Field(ge=1, le=1_000_000)] | None = None
    u_propagated: Annotated[Positive | None, InUnit()] = None
    weighted: bool | None = None

    @model_validator(mode="after")
    def _together(self) -> Self:
        if (self.n is None) != (self.u_propagated is None):
            raise ValueError('give "n" and "u_propagated" together, or neither')
        if self.weighted and (self.n or not self.u):
            raise ValueError('"weighted" needs a "u" above zero, and does not go with "n" and "u_propagated"')
        return self


def _weighted(sample: Sample, u_R: float, statement: str) -> Estimate:
    """These weights give each flagged result the covariance u_R² with the value."""
    V = sample.correlated
    w = u_R**2 * (sample.contributors[1] ** -2 if V is None else precision(V).sum(axis=1))
    if w.sum() > _MOST_WEIGHT or (sample.contributors[1] < u_R).any():
        raise ContentError(
            f"the stated u = {u_R:g} is too large for a weighted mean that holds these {sample.n} results, which alone "
            f'give {u_R / w.sum() ** 0.5:.2g}; flag only the contributors in the column "in_reference"'
        )
    statement += (
        f"The value is taken as a weighted mean, with {sample.n} of its contributors here. Each has the "
        r"covariance $u_\mathrm{R}^2$ with it. "
    )
    return linear(sample, w, statement + difference_formula(sample), v_R=u_R**2)


def fit(sample: Sample, settings: StatedSettings) -> Estimate:
    statement = r"The reference value and $u_\mathrm{R}$ are stated, not computed from these results. "
    if settings.weighted:
        estimate = _weighted(sample, settings.u, statement)
    elif settings.n is None or settings.u_propagated is None:
        statement += r"The value is taken as independent of every result: $$u^2(D_i) = u_i^2 + u_\mathrm{R}^2.$$"
        estimate = linear(sample, np.zeros(sample.n), statement, v_R=settings.u**2)
    else:
        if sample.n > settings.n:
            raise ContentError(
                f"the stated value is a mean of n = {settings.n}, but {sample.n} results are in it; "
                'flag the contributors in the column "in_reference"'
            )
        statement += (
            rf"The value is taken as a mean of $n = {settings.n}$ results, with {sample.n} of them here, "
            r"each with the weight $1/n$. Its propagated uncertainty is $u_\mathrm{p}$ (`u_propagated`). "
        )
        statement += mean.difference_formula(sample, r"u_\mathrm{p}^2")
        weights = np.full(sample.n, 1 / settings.n)
        estimate = linear(sample, weights, statement, v_R=settings.u_propagated**2)
    return replace(estimate, value=settings.value, u=settings.u, stated=True)


ESTIMATOR = Estimator(
    name="stated", title="Stated value", fit=fit, settings=StatedSettings, minimum=0, correlations=True
)
