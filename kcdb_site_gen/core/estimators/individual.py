"""Each laboratory had its own artefact, with its own reference value, as with gas cylinders."""

from statistics import mean
from typing import Annotated

import numpy as np

from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample, linear
from kcdb_site_gen.core.measurements.selection import slack
from kcdb_site_gen.model.artefact_settings import NotNegative
from kcdb_site_gen.model.columns import OF_OWN_REFERENCES
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.results import KnownReference, Result
from kcdb_site_gen.model.setting_units import InUnit
from kcdb_site_gen.model.settings import Settings


class IndividualSettings(Settings):
    u_shared: Annotated[NotNegative, InUnit()] = 0.0


def known_reference(result: Result, settings: IndividualSettings) -> KnownReference:
    """From the columns `reference_value` and `reference_u`. Ampoules are averaged, as their results are."""
    values = [row.reference_value for row in result.rows if row.reference_value is not None]
    uncertainties = [row.reference_u for row in result.rows if row.reference_u is not None]
    if not len(values) == len(uncertainties) == len(result.rows):
        raise ContentError(f'{result.lab} needs its own "reference_value" and "reference_u"')
    u = mean(uncertainties)
    if float(u) < settings.u_shared:
        raise ContentError(f'"reference.u_shared" exceeds the whole reference_u of {result.lab}, {u:f}')
    value_slack = slack(values[0], uncertainties[0]).value
    return KnownReference(value=mean(values), u=u, u_shared=settings.u_shared, slack=value_slack)


def fit(sample: Sample, settings: IndividualSettings) -> Estimate:
    """The results come as differences from their own reference values, which leaves zero to compare them with."""
    statement = (
        r"Each laboratory measured an artefact of its own, so $x_\mathrm{R}$ is that artefact's reference value "
        r"$x_{\mathrm{R},i}$, independent of the result: $$u^2(D_i) = u_i^2 + u_{\mathrm{R},i}^2.$$"
    )
    return linear(sample, np.zeros(sample.n), statement, v_R=0.0)


ESTIMATOR = Estimator(
    name="individual",
    title="Individual reference values",
    fit=fit,
    settings=IndividualSettings,
    columns=OF_OWN_REFERENCES,
    minimum=0,
    correlations=True,
    per_result=True,
    known_reference=known_reference,
)
