"""Reference values beyond the plain estimators, in cases small enough to work out on paper."""

import numpy as np
import pytest
from helpers import by_lab, column, fitted, ok
from numpy.testing import assert_allclose

KEY = "lab,value,u\nA,10,1\nB,12,1\nC,11,1\n"
LINK = '[[plugins]]\nuse = "euramet_link"\ncomparison = "EURAMET.K1"\nresults = "r.csv"\n'


@pytest.mark.parametrize("estimator", ["weighted-mean", "mean", "mandel-paule"])
@pytest.mark.parametrize("later", ["A", "AX"])
def test_leave_one_out_leaves_out_the_laboratory(project, estimator, later):
    project.write("content/laboratories.toml", '[[laboratories]]\nacronym = "AX"\nformer = ["A"]')
    results = f"lab,value,u,date,in_reference\nA,10,1,2001,yes\n{later},11,1,2002,no\nB,4,1,2001,yes\nC,6,1,2001,yes\n"
    found = by_lab(project.point("leave_one_out = true", results=results, estimator=estimator))[later]
    assert (found["D"], found["U"]) == pytest.approx((6, 2 * (3 if estimator == "mandel-paule" else 1.5) ** 0.5))


@pytest.mark.parametrize("propagation", ["full", "sir"])
def test_leave_one_out_of_a_laboratory_with_a_later_linked_result(project, propagation):
    results = "lab,value,u,date\nA,10,1,2001\nB,4,1,2001\nC,6,1,2001\n"
    settings = f'leave_one_out = true\npropagation = "{propagation}"\n{LINK}linking_labs = ["B"]'
    point = project.point(settings, results=results, estimator="weighted-mean", r_csv="lab,value,u,date\nA,11,2,2002\n")
    assert (by_lab(point)["A"]["D"], by_lab(point)["A"]["U"]) == pytest.approx((6, 2 * 4.5**0.5))
