"""Each laboratory had its own artefact, with its own reference value, as with gas cylinders."""

import numpy as np

from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample, linear
from kcdb_site_gen.model.artefact_settings import NotNegative
from kcdb_site_gen.model.settings import Settings


class IndividualSettings(Settings):
    u_shared: NotNegative = 0.0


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
    minimum=0,
    correlations=True,
)
