"""Figures that only one branch gives, each in a case small enough to work out on paper."""

from dataclasses import replace

import numpy as np
import pytest
from helpers import column, fitted, inputs_of, method_of
from numpy.testing import assert_allclose

from kcdb_site_gen.core.checks import diagnostics
from kcdb_site_gen.core.checks.validity import require_valid
from kcdb_site_gen.core.equivalence import evaluate
from kcdb_site_gen.core.estimators import ESTIMATORS
from kcdb_site_gen.core.estimators.base import Estimate, Estimator, Sample, linear
from kcdb_site_gen.model.problems import ContentError

X, U = [0, 4, 8], [2, 2, 2]  # chi-squared is 8, and Mandel and Paule's τ² is 12


def changed(inputs, index, **changes):
    results = list(inputs.results)
    results[index] = replace(results[index], **changes)
    return replace(inputs, results=tuple(results))


def test_the_figures_of_the_consistency_test():
    found = diagnostics.consistency(fitted("mean", X, U), method_of("mean"))
    assert (found.chi2, found.dof, found.p, found.birge, found.tau) == pytest.approx((8, 2, np.exp(-4), 2, 12**0.5))
    for inside in ([1, 0, 0], [0, 0, 0]):
        alone = diagnostics.consistency(fitted("stated", X, U, inside, value=0, u=1), method_of("mean"))
        assert (alone.chi2, alone.dof, alone.p) == (0, 0, None)


def test_an_outlier_below_two_others_is_proposed():
    proposal = diagnostics.propose(fitted("mean", [10, 10, -2], [1, 1, 1]), method_of("mean"))
    assert (proposal.outliers, proposal.reference.value) == ((("L002", pytest.approx(8 * 1.5**0.5)),), 10)


def test_the_other_estimators_and_the_change_without_each_result():
    uncentred = Estimator(
        name="top", title="Top", fit=lambda s, _: Estimate(value=s.x.max(), u=1, u_D=s.u, statement="")
    )
    evaluation = fitted("mean", [101, 102, 109], [1, 1, 2])
    found = diagnostics.alternatives(evaluation, method_of("mean"), [*ESTIMATORS, uncentred], None)
    assert [shift for _, shift in found.shifts] == pytest.approx([1.5, 1, -2.5])
    assert found.estimators["Arithmetic mean"] is evaluation.reference
    assert [found.estimators[title].value for title in ("Weighted mean", "Median", "Top")] == pytest.approx(
        [307 / 3, 102, 109]
    )
    assert "Stated value" not in found.estimators


@pytest.mark.parametrize(("u", "differ"), [(1, False), (1 + 1e-9, True)])
def test_whether_full_propagation_changes_a_pair(u, differ):
    method = method_of("mean", propagation="sir")
    evaluation = evaluate(inputs_of([1, 2], [1, 1]), method)
    found = diagnostics.alternatives(evaluation, method, [], lambda: fitted("mean", [1, 2], [1, u]))
    assert found.full_pairs_differ is differ


def test_the_power_moderated_mean_with_a_correlated_outsider():
    V = np.diag([4.0, 4, 4, 9])
    V[0, 3] = V[3, 0] = 3
    found = fitted("power-moderated-mean", [*X, 1], [*U, 3], inside=[1, 1, 1, 0], V=V)
    assert (found.reference.tau, found.reference.u**2) == pytest.approx((12**0.5, 16 / 3))
    assert found.degrees[3].u_D ** 2 == pytest.approx(9 - 2 + 16 / 3)


def test_the_power_moderated_mean_where_the_weights_set_its_scale():
    x, u = np.array([0, 3, 1.5, 1.5]), np.array([1, 1, 5, 6])
    tau2 = 0.5  # which brings 4.5/(1 + τ²) down to 3
    t = (u**2 + tau2) ** -0.625 * (4 / (1 / (u**2 + tau2)).sum()) ** -0.375
    assert fitted("power-moderated-mean", x, u).reference.u == pytest.approx(t.sum() ** -0.5)


def test_a_stated_mean_with_a_correlated_outsider():
    found = fitted("stated", [1, 2], [2, 3], inside=[1, 0], V=[[4, 2], [2, 9]], value=0.0, u=1.0, n=4, u_propagated=0.5)
    assert_allclose(column(found, "u_D") ** 2, [4 - 2 + 0.25, 9 - 1 + 0.25])


def test_a_stated_weighted_mean_weights_by_the_variance():
    assert_allclose(column(fitted("stated", [1, 2], [2, 4], value=0.0, u=1.0, weighted=True), "u_D") ** 2, [3, 15])
    with pytest.raises(ContentError, match="too large"):
        fitted("stated", [1, 2], [0.99, 40], value=0.0, u=1.0, weighted=True)


def test_mandel_and_paule_with_a_correction_of_one_result():
    x, v = np.array([0.0, 10]), np.array([4.0, 9])
    sample = Sample(("A", "B"), x, v**0.5, np.full(2, np.inf), np.ones(2, bool), corrections=np.diag([0, 7.0]))
    method = method_of("mandel-paule")
    assert method.estimator.estimate(sample, method.settings).tau ** 2 == pytest.approx(40)


def test_two_results_are_enough_for_a_scatter_but_not_to_leave_one_out():
    assert fitted("mean", [1, 7], [1, 1]).reference.u == pytest.approx(3)
    with pytest.raises(ContentError, match="needs 3 contributing results to leave one out"):
        fitted("reml", [1, 7], [1, 1], leave_one_out=True)


def test_the_only_contributor_has_no_uncertainty_and_no_variance_is_negative():
    assert list(column(fitted("weighted-mean", [1, 2], [3, 4], inside=[1, 0]), "U")) == [0, 10]
    sample = Sample(("A", "B"), np.zeros(2), np.array([1e-6, 1e-7]), np.full(2, np.inf), np.ones(2, bool))
    with pytest.raises(ContentError, match="negative for A:"):
        linear(sample, np.array([1.0, 0]), "", v_R=0.99e-12)


def test_a_figure_that_is_not_finite_is_an_error():
    method = method_of("mean")
    broken = replace(method.estimator, fit=lambda s, _: Estimate(value=0, u=np.nan, u_D=s.u, statement=""))
    with pytest.raises(ContentError, match="no finite result"):
        evaluate(inputs_of(X, U), replace(method, estimator=broken))


def test_a_covariance_with_a_result_that_is_not_shown_is_in_no_pair():
    V = [[4, 0, 1], [0, 4, 0], [1, 0, 4]]
    assert fitted("mean", X, U, shown=[1, 1, 0], V=V).pairs()[1][0, 1] == pytest.approx(2 * 8**0.5)


def test_under_sir_only_a_linked_outsider_takes_the_reported_uncertainty():
    inputs = changed(inputs_of([*X, 1, 1], [*U, 3, 3], inside=[1, 1, 1, 0, 0]), 4, group="R")
    inputs = changed(inputs, 2, group="R")
    found = column(evaluate(inputs, method_of("mean", propagation="sir")), "u_D") ** 2
    assert_allclose(found, [8 / 3] * 3 + [9 + 4 / 3, 9 + 16 / 3])
    assert evaluate(inputs, method_of("mean")).degrees[4].u_D ** 2 == pytest.approx(9 + 4 / 3)
    assert evaluate(inputs, method_of("mandel-paule", propagation="sir")).degrees[4].u_D ** 2 == pytest.approx(
        9 + 12 + 16 / 3
    )


def test_each_laboratory_with_two_results_is_left_out_on_its_own():
    inputs = inputs_of([*X, 1, 2, 3], [*U, 3, 3, 3], inside=[1, 1, 1, 0, 0, 0], shown=[1, 0, 0, 1, 1, 1])
    inputs = changed(changed(changed(inputs, 3, lab="L001", group="R"), 4, lab="L002", serial=1), 5, group="R")
    found = evaluate(inputs, method_of("mean", propagation="sir", leave_one_out=True))
    assert_allclose(column(found, "D"), [-6, 1 - 4, 2 - 2, 3 - 4])
    assert_allclose(column(found, "u_D") ** 2, [4 + 2, 9 + 16, 9 + 2, 9 + 16 / 3])


def test_the_pairs_of_the_bootstrap_are_for_95_per_cent():
    found = fitted("dersimonian-laird", X, U, bootstrap=True, draws=1000)
    assert found.pairs()[1][0, 1] == pytest.approx(1.96 * 32**0.5)


def test_digits_far_from_the_origin_are_kept():
    assert column(fitted("mean", [1000.530188, 1000.530181], [3e-5, 3e-5]), "D").tolist() == [3.5e-6, -3.5e-6]


def test_the_medians_draws_are_the_same_in_every_release():
    """The draws come in batches of 50 000 numbers, each from the seed and its own number."""
    z = np.vstack([np.random.default_rng([1, batch]).standard_normal((n, 4)) for batch, n in enumerate((12_500, 500))])
    x, u = np.array([0, 1, 2, 5]), np.array([1, 2, 3, 1])
    found = fitted("median", x, u, draws=13_000).reference.u
    assert found == pytest.approx(np.median(x + u * z, axis=1).std(ddof=1), rel=1e-9)


def test_a_correlation_below_minus_one_is_named():
    with pytest.raises(ContentError, match=r"L000 with L001 gives -1\.5"):
        require_valid(inputs_of([1, 2], [1, 1], V=[[1, -1.5], [-1.5, 1]]))


def test_public_pages_have_findings_without_their_remedies(project):
    results = "lab,value,u,reference_value\nAA,100,1,99\nBB,101,1,98\nCC,100,1,97\n"
    correlated = '[[plugins]]\nuse = "custom_correlations"\npairs = [{ labs = ["AA", "BB"], r = 0.5 }]\n'
    project.add(correlated + '[acknowledged]\nindividual = "They are only nominal."', results)
    project.build("--strict")
    main, diagnostics_page = project.page().text, project.page("diagnostics.html").text
    assert "is ignored" in main and "set estimator" not in main
    assert "cannot use the correlations" in diagnostics_page and 'propagation = "sir"' not in diagnostics_page
