"""Monitor rows, which may state their repeatability alone."""

import pytest
from helpers import by_lab

RESULTS = "lab,date,value,u,monitor,u_shared\nA,2020-01-01,0,1,no,{}\nB,2020-04-01,1.5,1,no,\nC,2020-07-01,-0.5,1,no,\n"
MONITOR = "A,2020-09-01,0.05,0.1,yes,{}\n"
A_WITH_B = '[[plugins]]\nuse = "custom_correlations"\npairs = [{ labs = ["A", "B"], r = 0.9 }]\n'


def test_a_precise_monitor_row_does_not_weaken_a_correlation(project):
    results = RESULTS.format("") + MONITOR.format("")
    point = project.point("[artefacts]\ncorrelation = 0.5\n" + A_WITH_B, results, estimator="weighted-mean")
    assert point["pairs"][0]["U"] == pytest.approx(2 * (2 - 2 * 0.9) ** 0.5)


@pytest.mark.parametrize(
    ("settings", "of_result", "of_monitor", "variance"),
    [
        ("correlation = 0.5", "", "", 0.5 + 0.5 * 0.01),
        ("correlation = 0.5", "", "0.06", 0.5 + 0.01 - 0.06**2),
        ("", "0.8", "0.06", 0.36 + 0.01 - 0.06**2),
        ("", "0.8", "", 0.36 + 0.01),
        ("", "", "0.06", 1 + 0.01 - 2 * 0.06**2),
    ],
)
def test_the_variance_of_its_difference_from_the_result(project, settings, of_result, of_monitor, variance):
    point = project.point(f"[artefacts]\n{settings}", RESULTS.format(of_result) + MONITOR.format(of_monitor))
    assert point["stability"]["chi2"] == pytest.approx(0.05**2 / variance)
    assert by_lab(point)["A"]["u"] == pytest.approx(1)


def test_a_correlation_reaches_a_step_that_the_monitor_row_fixes(project):
    """B is corrected by m - a, where m is the monitor row. So D of A with B is m - b, and cov(m, b) = 0.9 × 0.5."""
    settings = "[artefacts]\ncorrelation = 0.5\nsteps = [{ date = 2020-02-01 }]\n" + A_WITH_B
    point = project.point(settings, RESULTS.format("") + MONITOR.format(""), estimator="weighted-mean")
    assert point["pairs"][0]["D"] == pytest.approx(0.05 - 1.5)
    assert point["pairs"][0]["U"] == pytest.approx(2 * (0.505 + 1 - 2 * 0.45) ** 0.5)


def test_its_shared_part_cannot_exceed_its_u(project):
    assert "the shared part exceeds" in project.error("[artefacts]", RESULTS.format("0.8") + MONITOR.format("0.2"))
