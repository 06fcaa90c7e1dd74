"""Travelling standards."""

import datetime
import json

import numpy as np
import pytest
from helpers import by_lab, evaluated, ok
from numpy.testing import assert_allclose

from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.pipeline.single import assess_path

LOOPS = """lab,Loop,date,value,u
P,1,2024-01-01,100.1,0.5
A,1,2024-02-01,100.4,0.6
B,1,2024-03-01,99.6,0.6
P,2,2024-04-01,140.0,0.5
C,2,2024-05-01,139.7,0.6
D,2,2024-06-01,140.5,0.6
"""
DRIFT = """lab,date,value,u
P,2023-01-01,10.0,0.5
A,2023-03-01,11.4,0.3
P,2023-07-01,11.9,0.5
B,2023-10-01,12.6,0.8
P,2024-01-01,14.2,0.5
C,2024-05-01,15.9,0.4
"""
ON = "[artefacts]\ncorrelation = 0.8\n"
LINEAR = ON + 'drift = "linear"\n'


@pytest.fixture
def point(project):
    def evaluate(settings, results, estimator="weighted-mean", **files):
        return project.point(settings, results=results, estimator=estimator, **files)

    return evaluate


def test_the_reference_cases(reference, point):
    cases = json.loads((reference / "artefacts.json").read_text(encoding="utf-8"))
    assert len(cases) >= 4
    for case in cases.values():
        settings = "[artefacts]\n" + "".join(
            f"{key} = {json.dumps(value)}\n" for key, value in case["artefacts"].items()
        )
        found = point(
            settings, "\n".join(",".join(map(str, row)) for row in [case["columns"], *case["rows"]]), case["estimator"]
        )
        pairs = {p["j"]: p for p in found["pairs"] if p["i"] == "P"}
        for figures, expected in ((by_lab(found), case["degrees"]), (pairs, case["pairs_with_first"])):
            assert_allclose(
                [[figures[lab]["D"], figures[lab]["U"]] for lab in expected], list(expected.values()), rtol=1e-6
            )
        assert {key: found["stability"][key] for key in ("chi2", "dof")} == pytest.approx(case["stability"], rel=1e-6)
        drifts = {
            a["name"]: pytest.approx([a["drift"], a["u_drift"]], rel=1e-6) for a in found["artefacts"] if a["drift"]
        }
        assert drifts == case.get("drift_per_year", {})


def test_two_loops_in_which_everyone_agrees(project, point):
    found = point(ON, LOOPS)
    assert [d["value"] for d in found["degrees"]] == pytest.approx([100.1, 100.4, 99.6, 99.8, 100.6])
    assert all(abs(d["En"]) < 0.5 for d in found["degrees"])
    first, second = found["artefacts"]
    assert (first["value"], first["u"]) == (found["reference"]["value"], found["reference"]["u"])
    assert (second["name"], second["value"] - first["value"], second["date"]) == ("2", pytest.approx(39.9), None)
    assert second["u"] == pytest.approx(first["u"])  # the loops are alike
    assert (found["stability"], ok("check", project.root).err) == ({"chi2": 0, "dof": 0, "p": None}, "")


def test_one_drifting_artefact_gives_the_pilots_regression(point):
    found = point(LINEAR, DRIFT)
    rows = [line.split(",") for line in DRIFT.split()[1:]]
    days = np.array([datetime.date.fromisoformat(row[1]).toordinal() for row in rows])
    t, y = (days - days[0]) / 365.25, np.array([float(row[2]) for row in rows])
    b, u_b = np.polyfit(t[::2], y[::2], 1)[0], np.sqrt(0.25 * 0.2 / (3 * t[::2].var()))
    t, y = (np.array([v[::2].mean(), *v[1::2]]) for v in (t, y))
    v = np.array([0.25 * (0.8 + 0.2 / 3), 0.09, 0.64, 0.16])
    w = 1 / v / (1 / v).sum()
    (artefact,) = found["artefacts"]
    assert (artefact["drift"], artefact["u_drift"]) == pytest.approx((b, u_b))
    rounding = round(w @ t * 365.25) / 365.25 - w @ t
    assert artefact["value"] == pytest.approx(w @ y + b * rounding)
    assert artefact["u"] ** 2 == pytest.approx(w**2 @ v + (rounding * u_b) ** 2)
    assert artefact["date"] == str(datetime.date.fromordinal(days[0] + round(w @ t * 365.25)))
    assert_allclose([d["D"] for d in found["degrees"]], y - w @ y - b * (t - w @ t), rtol=1e-9)
    assert_allclose([d["U"] ** 2 / 4 for d in found["degrees"]], v - w**2 @ v + (t - w @ t) ** 2 * u_b**2, rtol=1e-9)


def test_a_step_holds_from_its_date_on(point):
    results = "lab,date,value,u\nP,2024-01-01,10,1\nA,2024-04-30,11,1\nB,2024-05-01,31,1\nP,2024-06-01,30,1\n"
    found = point(ON + "steps = [{ date = 2024-05-01 }]", results)
    assert [d["value"] for d in found["degrees"]] == pytest.approx([10, 11, 11])
    assert found["artefacts"][0]["steps"] == [
        {"date": "2024-05-01", "value": pytest.approx(20), "u": pytest.approx(0.4**0.5)}
    ]


def test_a_run_that_only_monitors_is_in_no_result(point):
    results = "lab,date,value,u,monitor\nM,2023-01-01,50,1,yes\nP,2023-01-01,10,1,\nP,2023-01-01,12,1,yes\n"
    found = point(LINEAR, results + "A,2025-01-01,15,1,\nM,2025-01-01,54,1,yes\n")
    assert [(p["i"], p["j"], p["D"]) for p in found["pairs"]] == [("P", "A", pytest.approx(-1))]


def test_rows_that_are_flagged_out_are_left_out_of_the_fit(point):
    flagged = DRIFT.replace("\n", ",yes,yes\n").replace("u,yes,yes", "u,in_reference,in_equivalence")
    found = point(LINEAR, flagged + "P,2023-02-01,99,0.5,no,no\n")
    assert (found["degrees"], len(found["results"])) == (point(LINEAR, DRIFT)["degrees"], 5)


def test_the_shared_part_takes_the_place_of_the_correlation(point):
    results = DRIFT.replace("\n", ",\n").replace("0.5,\n", "0.5,0.4\n").replace("u,\n", "u,u_shared\n")
    given = point(LINEAR.replace("0.8", "0.1"), results)
    expected = point(LINEAR.replace("0.8", "{ P = 0.64 }"), DRIFT)
    assert [d["U"] for d in given["degrees"]] == pytest.approx([d["U"] for d in expected["degrees"]])


def test_of_unequal_shared_parts_the_smallest_counts(point):
    found = point("[artefacts]", "lab,value,u,u_shared\nP,1,1,0.6\nP,2,1,0.8\nP,3,0.7,\nA,1,1,\n")["degrees"][0]
    w = 1 / np.array([0.64, 0.64, 0.13])
    assert (found["value"], found["u"] ** 2) == pytest.approx((w @ [1, 2, 3] / w.sum(), 0.36 + 1 / w.sum()))


def artefacts_of(project, settings, results):
    return assess_path(project.add(settings, results=results, estimator="weighted-mean"), Log()).points[0].artefacts


def test_each_run_has_its_correction_and_the_line_its_band(project):
    """The pilot's runs give the slope 4 in 1461 days, with the variance 0.1."""
    results = "lab,date,value,u\nP,2024-01-01,14,0.5\nA,2022-01-01,12.5,0.5\nP,2020-01-01,10,0.5\n"
    (found,) = artefacts_of(project, LINEAR, results)
    runs, slope = found.artefact.runs, 4 / 1461
    middle = round((730.5 / 0.225 + 731 / 0.25) / (1 / 0.225 + 1 / 0.25))
    assert [run.date for run in runs] == ["2020-01-01", "2022-01-01", "2024-01-01"]
    away = np.array([0, 731, 1461]) - middle
    assert_allclose(
        [run.correction for run in runs], np.array([-slope * away, abs(away) * 0.1**0.5 / 1461]).T, rtol=1e-7
    )
    away = np.array([day.toordinal() for day, _ in found.line]) - runs[0].day.toordinal() - middle
    assert (found.line[0][0], found.line[-1][0]) == (runs[0].day, runs[-1].day)
    mean_day = (730.5 / 0.225 + 731 / 0.25) / (1 / 0.225 + 1 / 0.25)
    u = np.hypot((1 / 0.225 + 1 / 0.25) ** -0.5, (away + middle - mean_day) * 0.1**0.5 / 1461)
    assert_allclose([at for _, at in found.line], np.array([found.reference.value + slope * away, u]).T)


def test_the_reference_value_is_that_of_the_printed_day(point):
    """The pilot's line is 2 a day from 0, and B lies on it. The weighted mean of the dates is at noon on 5 January."""
    results = "lab,date,value,u\nA,2020-01-01,0,0.1\nB,2020-01-05,8,0.1\nA,2020-01-11,20,0.1\n"
    found = point('[artefacts]\ncorrelation = 0.9\ndrift = "linear"', results)
    assert (found["artefacts"][0]["date"], found["reference"]["value"]) == ("2020-01-06", pytest.approx(10))


def test_the_line_has_both_sides_of_a_step(project):
    results = "lab,date,value,u\nP,2024-01-01,10,1\nA,2024-04-30,10,1\nP,2024-06-01,30,1\n"
    (found,) = artefacts_of(project, ON + "steps = [{ date = 2024-05-01 }]", results)
    line = [(str(day), round(at.value, 9)) for day, at in found.line]
    assert line == [("2024-01-01", 10), ("2024-05-01", 10), ("2024-05-01", 30), ("2024-06-01", 30)]


def test_the_misfit_of_a_run_is_its_studentized_residual(project):
    (found,) = artefacts_of(project, LINEAR, DRIFT + "P,2025-01-01,16.0,0.5\n")
    runs = [run for run in found.artefact.runs if run.lab == "P"]
    X, y = np.array([[1, run.day.toordinal() - 738_000] for run in runs]), np.array([float(run.value) for run in runs])
    hat = X @ np.linalg.pinv(X)
    assert_allclose([run.misfit for run in runs], abs(y - hat @ y) / np.sqrt(0.05 * (1 - np.diag(hat))), rtol=1e-7)
    assert {run.misfit for run in found.artefact.runs if run.lab != "P"} == {0}


def test_a_drifting_artefact_that_no_contributor_measured_has_its_own_date(point):
    results = "lab,artefact,date,value,u,in_reference\nA,1,2024-01-01,1,1,yes\nP,1,2024-01-01,1,1,no\n"
    found = point(ON + 'drift = { 2 = "linear" }', results + "P,2,2024-01-01,5,1,no\nP,2,2024-01-31,6,2,no\n")
    assert found["artefacts"][1]["date"] == "2024-01-07"


def test_an_excluded_result_has_no_say_in_the_date(point):
    excluded = point(LINEAR + '[[exclusions]]\nlab = "C@2024"\nreason = "Made up."', DRIFT)
    assert (
        excluded["artefacts"]
        == point(LINEAR, DRIFT.rpartition("C,")[0])["artefacts"]
        != point(LINEAR, DRIFT)["artefacts"]
    )


@pytest.mark.parametrize(("published", "verdict"), [("-0.89", "rounding"), ("-0.92", "different")])
def test_the_audit_allows_for_the_rounding_of_the_pilots_runs(point, published, verdict):
    """A − C is −0.7. C rests on three typed values, and A on one: each may be off by 0.05."""
    results = "lab,artefact,value,u\nP,1,10.0,1.0\nP,2,20.0,1.0\nA,1,10.5,1.0\nC,2,21.2,1.0\n"
    found = point(ON + f'[[releases]]\npairs = {{ "A | C" = ["{published}", "3.10"] }}', results)
    assert found["audit"][0]["verdict"] == verdict


def test_settings_differ_by_point(project):
    lines = DRIFT.split()
    results = f"point,{lines[0]}\n" + "".join(f"{name},{line}\n" for name in ("1 mm", "2 mm") for line in lines[1:])
    folder = project.add(LINEAR + 'points."2.0 mm" = { drift = "none", u_transfer = 2 }', results=results)
    assert [p["artefacts"][0]["drift"] is None for p in evaluated(folder)["points"]] == [False, True]
    assert ok("check", project.root).err == ""


def test_the_typed_digits_survive(point):
    results = "lab,artefact,value,u\nP,S2,1000.530188,0.00003\nP,S10,999.420111,0.00003\nA,S10,999.420120,0.00003\n"
    assert [d["value"] for d in point(ON, results)["degrees"]] == [1000.530188, 1000.530197]


def test_an_unstable_artefact_is_a_warning(project):
    results = LOOPS + "P,2,2024-07-01,140.1,0.5\nP,2,2024-08-01,141.1,0.5\n"
    project.add(ON, results=results)
    (warning,) = ok("check", project.root).err.splitlines()
    assert 'the artefact "2" is not stable' in warning and "chi-squared = 14.80 with 2 degrees" in warning
    assert "the worst fit is of P on 2024-08-01" in warning
    project.add(ON + "u_transfer = 0.4", results=results)
    assert ok("check", project.root).err == ""


@pytest.mark.parametrize(
    ("settings", "results", "message"),
    [
        (ON, LOOPS.replace("P,2", "Q,2"), 'no laboratory joins the artefact "2" to "1"'),
        (ON, LOOPS.replace("P,2", "Q,2") + "Q,3,2024-07-01,1,1\n", 'no laboratory joins the artefact "3" to "1"'),
        (ON + 'drift = { 2 = "linear" }', LOOPS, 'no repeat fixes the drift of the artefact "2"'),
        (
            LINEAR,
            "lab,date,value,u\nP,2024-01-01,1,1\nA,2024-02-01,1,1\n",
            "no repeat fixes the drift of the artefact:",
        ),
        (LINEAR, DRIFT.replace("2023-03-01", ""), "csv:3: the artefact has a drift, so A needs a date with day, month"),
        (LINEAR, DRIFT.replace("2023-03-01", "2023-03"), 'A needs a date with day, month and year, and has "2023-03"'),
        (LINEAR, "lab,date,value,u\nP,01/02/2024,1,1\nP,03/04/2024,1,1\n", "set date_order"),
        ("[artefacts]", LOOPS, '"artefacts.correlation": missing for P, which measured 2 times'),
        ("[artefacts]\ncorrelation = { A = 0.5 }", LOOPS, "missing for P"),
        ("[artefacts]\ncorrelation = { P = 0.5, PP = 1 }", LOOPS, '"PP" took no part; did you mean "P"?'),
        ("[artefacts]\ncorrelation = 1", LOOPS, "the measurements of P are fully correlated"),
        (ON + "u_transfer = { 1 = 0.1 }", LOOPS, '"artefacts.u_transfer": missing for "2"'),
        (ON + 'drift = { S1 = "none" }', LOOPS, 'there is no artefact "S1"; did you mean "1"?'),
        (ON + "steps = [{ date = 2024-02-01 }]", LOOPS, 'a step needs its "artefact", one of 1 and 2'),
        (ON + "steps = [{ artefact = 3, date = 2024-02-01 }]", LOOPS, 'there is no artefact "3"'),
        (ON + "steps = [{ date = 2024-02-01 }]", DRIFT, "no repeat fixes the step of the artefact on 2024-02-01"),
        (ON + "points.1 = {}", LOOPS, 'there is no point "1"'),
        (
            ON,
            "lab,value,u,u_shared\nP,1,1,0.5\nP,1,0.4,\nA,1,1,\n",
            'csv:3: column "u_shared": the shared part exceeds',
        ),
        (ON, "lab,value,u,in_reference\nP,1,1,yes\nP,1,1,no\nA,1,1,yes\n", "csv:3: the measurements of P make one"),
        ('propagation = "sir"\n' + ON, LOOPS, "leaves covariances out of U"),
    ],
)
def test_errors_name_the_artefact_or_the_laboratory(project, settings, results, message):
    assert message in project.error(settings, results=results)


@pytest.mark.parametrize(
    ("estimator", "settings", "message"),
    [
        *(
            (name, "", "the corrections for the artefacts correlate")
            for name in ("reml", "dersimonian-laird", "power-moderated-mean")
        ),
        ("stated", "value = 100\nu = 1\n", "each artefact and date has its own"),
        ("individual", "", "choose one"),
    ],
)
def test_estimators_that_cannot_take_the_corrections_say_why(project, estimator, settings, message):
    assert message in project.error(settings + ON, results=LOOPS, estimator=estimator)


def test_any_estimator_takes_the_repeats_of_one_stable_artefact(point):
    assert by_lab(point(ON + "u_transfer = 2", DRIFT, "reml"))["P"]["value"] == pytest.approx(36.1 / 3)


@pytest.mark.parametrize(
    ("results", "warning"),
    [
        (LOOPS, "1 and 2 count as one stable artefact; add [artefacts]"),
        (LOOPS.replace(",2,", ",1,").replace("140.", "100.").replace("139", "99"), '"artefact" is ignored, and of'),
        ("lab,value,u,monitor\nP,1,1,yes\nA,1,1,no\nB,2,1,no\n", '"monitor" is ignored'),
        ("lab,value,u,artefact,u_shared\nP,1,1,S1,0.5\nA,2,1,S1,0.5\n", ""),
        ("point,lab,value,u,artefact\n1,P,1,1,S1\n1,A,2,1,S1\n2,P,1,1,S2\n2,A,2,1,S2\n", ""),
    ],
)
def test_such_a_column_without_the_setting(project, results, warning):
    project.add(results=results)
    said = ok("check", project.root).err
    assert warning in said and bool(said) == bool(warning)


@pytest.mark.parametrize(
    ("repeat", "said"),
    [("2024-01-01,10.2", ""), ("2024-06-01,10.2", "notice"), ("2024-06-01,10.9", "warning")],
    ids=["an ampoule", "stable", "drifted"],
)
def test_repeats_of_one_named_artefact_fail_a_strict_check_only_if_they_disagree(project, repeat, said):
    project.add(
        results=f"lab,Artefact,date,value,u\nP,W,2024-01-01,10,0.2\nA,W,2024-02-01,10.3,0.2\nP,W,{repeat},0.2\n"
    )
    err = ok("check", project.root).err
    assert (err.split(": ")[1] if err else "") == said


LINK = '[[plugins]]\nuse = "euramet_link"\ncomparison = "EURAMET.K1"\nresults = "r.csv"\nlinking_labs = ["A"]\n'


def test_a_regional_comparison_has_loops_of_its_own(project, point):
    stated = "value = 11\nu = 0.5\nweighted = true\n" + LINK + 'conversion = "offset"\n'
    found = point(stated + "artefacts = { correlation = 0.8 }", "lab,value,u\nA,10,1\n", "stated", r_csv=LOOPS)
    assert [d["D"] for d in found["degrees"]] == pytest.approx([-1, -1.3, -1.8, -1.6, -0.8])
    # C - A in the regional comparison holds their two measurements, and the pilot's difference of the loops.
    assert by_lab(found)["C"]["U"] == pytest.approx(2 * (0.75 + 0.36 + 0.36 + 0.1) ** 0.5)
    assert ok("check", project.root).err == ""
    project.add(stated, "lab,value,u\nA,10,1\n", estimator="stated", r_csv=LOOPS)
    assert 'r.csv: warning: the column "artefact"' in ok("check", project.root).err


def test_converted_results_need_to_be_of_some_artefact(project):
    project.add(ON + LINK, results=LOOPS, r_csv="lab,value,u\nE,100,1\n")
    assert 'the results of EURAMET.K1 are taken as converted to the artefact "1"' in ok("check", project.root).err


def test_a_linked_table_takes_the_comparisons_settings_but_not_its_steps(project, point):
    settings = ON + "u_transfer = 0.5\nsteps = [{ date = 2023-08-01 }]\n" + LINK + 'conversion = "offset"'
    repeats = "lab,date,value,u\nA,2023-03-01,0,0.3\nX,2023-09-01,0,0.3\nA,2023-10-01,0.8,0.3\n"
    found = by_lab(point(settings, DRIFT, r_csv=repeats))
    assert found["X"]["D"] - found["A"]["D"] == pytest.approx(-0.4)
    plain, named = (
        point(settings, DRIFT, r_csv=f"lab,value,u,{column}\nA,0,1,1\nX,1,1,1\n") for column in ("note", "Loop")
    )
    assert plain["pairs"] == named["pairs"]
    assert 'its own "artefacts"' in project.error(settings.replace("offset", "ratio"), results=DRIFT, r_csv=repeats)


@pytest.mark.parametrize(
    ("results", "warning"),
    [
        ("lab,artefact,value,u\nP,S1,100,0.5\nA,S1,100,0.5\nP,s 1,105,0.5\n", '"S1" and "s 1" count as two artefacts'),
        ("lab,artefact,value,u\nP,1.1,100,0.5\nA,1.1,100,0.5\nP,11,105,0.5\n", ""),
        ("lab,value,u\nA,100,1\nB,100,1\nC,110.1,1\n", 'set columns.artefact = "its heading"'),
        ("lab,value,u\nA,100,1\nB,100,1\nC,109.9,1\n", ""),
        ("lab,artefact,value,u\nA,S,100,1\nB,S,100,1\nC,S,140,1\n", ""),
    ],
)
def test_artefacts_that_may_be_misnamed(project, results, warning):
    project.add(ON, results=results)
    said = ok("check", project.root).err
    assert warning in said and bool(said) == bool(warning)


def test_an_empty_artefact_is_one_error(project):
    assert project.error(ON, results=LOOPS.replace("B,1", "B,")).endswith("1 error.\n")


def test_a_link_cannot_be_more_correlated_than_the_repeats_allow(project, point):
    settings = LINEAR.replace("0.8", "0.4") + LINK.replace('"A"', '"P"') + 'conversion = "offset"\ncorrelation = '
    files = {"results": DRIFT, "r_csv": "lab,value,u\nP,0,2\nX,1,2\n"}
    assert "-0.78 for P is more than its repeats allow, which is 0.77" in project.error(settings + "-0.78", **files)
    assert len(point(settings + "0.77", **files)["degrees"]) == 5


def test_a_ratio_is_taken_at_the_mean_of_the_artefacts(point):
    found = point(ON + LINK + 'conversion = "ratio"', LOOPS, r_csv="lab,value,u\nA,10,0.1\nX,11,0.1\n")
    assert by_lab(found)["X"]["value"] == pytest.approx(100.4 + (100.4 + 39.9 / 2) / 10)


def test_repeats_on_one_day_fix_no_drift_and_no_loop(project):
    results = (
        "lab,artefact,date,value,u\nA,1,2024-01-01,1,1\nP,2,2024-03-01,1,1\nP,2,2024-03-01,1,1\nB,2,2024-05-01,1,1\n"
    )
    error = project.error(ON + 'drift = { 2 = "linear" }', results=results)
    assert "no laboratory joins" in error and "no repeat fixes the drift" in error


WITHDRAWN = """lab,artefact,date,value,u,in_reference,in_equivalence
P,L1,2020-01-01,100,0.1,yes,yes
P,L2,2020-01-01,200,0.1,yes,yes
P,L2,2021-01-01,200,0.1,yes,yes
B,L2,2020-06-01,200.1,0.1,yes,yes
"""


def test_a_withdrawn_row_is_corrected_but_changes_nothing(point):
    without = point("[artefacts]\ncorrelation = 0.5", WITHDRAWN)
    found = point("[artefacts]\ncorrelation = 0.5", WITHDRAWN + "B,L2,2020-03-01,203,0.1,no,no")
    withdrawn = found["results"][-1]
    assert (withdrawn["value"], withdrawn["u"] ** 2) == pytest.approx((103, 0.01 + 0.005 * 1.5))
    assert 'was 203 for the artefact "L2" before its correction' in withdrawn["reason"]
    assert found["degrees"] == without["degrees"]


@pytest.mark.parametrize("row", ["B,L3,2020-03-01,203,0.1,no,no", "B,L2,2020,203,0.1,no,no"])
def test_a_withdrawn_row_that_cannot_be_corrected_is_marked(point, row):
    withdrawn = point('[artefacts]\ncorrelation = 0.5\ndrift = { L2 = "linear" }', WITHDRAWN + row)["results"][-1]
    assert withdrawn["value"] == 203
    assert "is not corrected" in withdrawn["reason"]


def test_transfer_standards_that_do_not_travel_need_no_setting(project):
    results = "lab,Transfer standard,date,value,u\nA,NE1,2020,10.1,0.2\nB,PTW2,2020,10.3,0.2\n"
    project.add(results=results)
    assert not ok("check", project.root, "--strict").err
    project.add(results=results + "B,PTW3,2020,10.2,0.2\n")
    assert "a laboratory names several" in ok("check", project.root, "--strict").err
