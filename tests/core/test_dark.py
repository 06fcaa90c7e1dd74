"""U without τ, and the least uncertainty with which a result would agree."""

import numpy as np
import pytest
from helpers import inputs_of, method_of

from kcdb_site_gen.core.dark import add_U_without_tau
from kcdb_site_gen.core.equivalence import evaluate
from kcdb_site_gen.core.estimators.base import Estimator, linear
from kcdb_site_gen.core.sampling import Method
from kcdb_site_gen.model.config import ReferenceConfig
from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.model.settings import Settings
from kcdb_site_gen.pipeline.single import assess_path

SCATTERED = inputs_of([0, 1, -1, 10, 4], [1, 1, 2, 1, 1], inside=[1, 1, 1, 1, 0])


def degrees(inputs, method):
    return add_U_without_tau(evaluate(inputs, method), method).degrees


@pytest.mark.parametrize("leave_one_out", [False, True])
@pytest.mark.parametrize("name", ["mandel-paule", "dersimonian-laird", "reml", "hierarchical-bayes"])
def test_it_is_the_U_that_the_setting_would_give(name, leave_one_out):
    with_tau = degrees(SCATTERED, method_of(name, leave_one_out=leave_one_out))
    without = degrees(SCATTERED, method_of(name, leave_one_out=leave_one_out, tau_in_own_term=False))
    assert [d.U_without_tau for d in with_tau] == [d.U for d in without] == [d.U_without_tau for d in without]
    assert with_tau[0].U_without_tau < with_tau[0].U


def test_with_the_bootstrap_it_comes_from_the_formula():
    drawn = degrees(SCATTERED, method_of("dersimonian-laird", bootstrap=True, draws=1000))
    formula = degrees(SCATTERED, method_of("dersimonian-laird", tau_in_own_term=False))
    assert [d.U_without_tau for d in drawn] == [d.U for d in formula]


@pytest.mark.parametrize("name", ["weighted-mean", "power-moderated-mean", "linear-pool"])
def test_it_is_U_where_tau_is_not_in_the_own_term(name):
    assert all(d.U_without_tau == d.U for d in degrees(SCATTERED, method_of(name)))


def test_a_plugins_excess_variance_is_left_out_too():
    def fit(sample, settings):
        return linear(sample, np.full(4, 0.25), "A mean.", excess=9.0)

    method = Method(Estimator(name="wide", title="Wide", fit=fit), Settings(), ReferenceConfig(estimator="wide"))
    first, *_, outside = degrees(SCATTERED, method)
    v_R = (7 + 4 * 9) / 16
    assert (first.U_without_tau, outside.U_without_tau) == pytest.approx((2 * (0.5 + v_R) ** 0.5, 2 * (1 + v_R) ** 0.5))


@pytest.mark.parametrize(
    ("x", "inside", "u_min"),
    [([5, 0, 0, 0, 0], [0, 1, 1, 1, 1], 6**0.5), ([20 / 3, 0, 0, 0], [1] * 4, 6.5**0.5), ([1, 0, 0, 0], [1] * 4, 1)],
)
def test_u_min_outside_and_inside_a_weighted_mean(x, inside, u_min):
    """In the first two, D = 5, u = 1 and u_R = 0.5."""
    assert degrees(inputs_of(x, [1] * len(x), inside), method_of("weighted-mean"))[0].u_min == pytest.approx(u_min)


def test_u_min_of_a_linked_result_starts_from_the_laboratorys_own_u_in_the_points_unit(project):
    link = 'use = "euramet_link"\ncomparison = "EURAMET.K1"\nresults = "r.csv"\nlinking_labs = ["AA"]\n'
    folder = project.add(f'[[plugins]]\n{link}conversion = "ratio"', r_csv="lab,value,u\nAA,10,0.1\nE,12,0.3\n")
    linked = assess_path(folder, Log(), None).points[0].evaluation.degrees[-1]
    assert linked.own_u == pytest.approx(3)
    assert linked.u_min**2 == pytest.approx(9 + (linked.D**2 - linked.U**2) / 4)
