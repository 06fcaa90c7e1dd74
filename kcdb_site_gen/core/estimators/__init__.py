"""The built-in estimators, one to a file."""

from kcdb_site_gen.core.estimators import (
    dersimonian_laird,
    individual,
    mandel_paule,
    mean,
    median,
    power_moderated_mean,
    reml,
    stated,
    weighted_mean,
)

ESTIMATORS = tuple(
    module.ESTIMATOR
    for module in (
        mean,
        weighted_mean,
        power_moderated_mean,
        mandel_paule,
        dersimonian_laird,
        reml,
        median,
        stated,
        individual,
    )
)
