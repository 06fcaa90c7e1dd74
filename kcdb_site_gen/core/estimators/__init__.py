"""The built-in estimators, one to a file."""

from kcdb_site_gen.core.estimators import (
    dersimonian_laird,
    hierarchical_bayes,
    individual,
    linear_pool,
    mandel_paule,
    mean,
    median,
    power_moderated_mean,
    reml,
    stated,
    weighted_mean,
    weighted_median,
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
        hierarchical_bayes,
        linear_pool,
        median,
        weighted_median,
        stated,
        individual,
    )
)
