"""An evaluation as plain text."""

import pytest
from helpers import ok

RESULTS = "lab,value,u,in_reference\nAA,1,1,yes\nBB,2,1,yes\nCC,3,2,yes\nDD,4,1,no\n"


@pytest.mark.parametrize(
    ("estimator", "heading", "cells"),
    [
        ("weighted-mean", "weight", ["0.444", "0.444", "0.111", "-"]),
        ("median", "contributes", ["yes", "yes", "yes", "no"]),
    ],
)
def test_a_column_is_headed_weight_only_where_it_holds_weights(project, estimator, heading, cells):
    printed = ok("evaluate", project.add(results=RESULTS, estimator=estimator)).out
    rows = {line.split()[0]: line.split() for line in printed.splitlines() if line}
    assert heading in rows["Laboratory"]
    assert [rows[lab][3] for lab in ("AA", "BB", "CC", "DD")] == cells
