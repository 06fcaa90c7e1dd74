"""The cut-off of the weighted mean, where there is a transfer uncertainty."""

import numpy as np
import pytest
from helpers import fitted

RESULTS = "lab,value,u\nA,0,0.1\nB,1,0.3\nC,0.5,0.5\n"
TRANSFER = "\n[artefacts]\nu_transfer = 0.3"
X, TOTAL = np.array([0, 1, 0.5]), np.array([0.10, 0.18, 0.34])


@pytest.mark.parametrize(
    ("settings", "variances", "words"),
    [
        ("cutoff = 0.3", TOTAL, "acts on the total uncertainty"),
        ('cutoff = 0.3\ncutoff_of = "total"', TOTAL, "acts on the total uncertainty"),
        ('cutoff = 0.3\ncutoff_of = "reported"', [0.18, 0.18, 0.34], "acts on each uncertainty as reported"),
        ('cutoff = true\ncutoff_of = "reported"', [0.13, 0.18, 0.34], "acts on each uncertainty as reported"),
    ],
)
def test_the_weights_and_the_page(project, settings, variances, words):
    reference = project.point(settings + TRANSFER, RESULTS, estimator="weighted-mean")["reference"]
    w = 1 / np.array(variances) / (1 / np.array(variances)).sum()
    assert (reference["value"], reference["u"] ** 2) == pytest.approx((w @ X, w**2 @ TOTAL))
    project.build("--strict")
    assert words in project.page().text


def test_without_a_transfer_uncertainty_the_two_are_the_same(project):
    point = project.point('cutoff = 0.3\ncutoff_of = "reported"', RESULTS, estimator="weighted-mean")
    assert point["reference"]["value"] == pytest.approx(0.5)


def test_cutoff_of_needs_a_cutoff(project):
    assert '"cutoff_of" needs a "cutoff"' in project.error('cutoff_of = "reported"', estimator="weighted-mean")


def test_a_tiny_cutoff_is_stated_with_a_power_of_ten():
    evaluation = fitted("weighted-mean", [1e-14, 2e-14], [1e-15, 3e-15], cutoff=2.5e-15)
    assert r"$c = 2.5 \times 10^{-15}$, as set" in evaluation.statement
