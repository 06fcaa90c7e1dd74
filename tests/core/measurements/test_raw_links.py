"""Links as linear functions of measurements, in cases small enough to work out on paper."""

import math
import re

import pytest
from helpers import by_lab, evaluated, ok, run

from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.pipeline.single import assess_path

KEY = "lab,value,u\nA,10,1\nB,12,1\nC,11,1\n"
TRANSPORT = """from dataclasses import replace
from kcdb_site_gen.api import Inputs, hookimpl
@hookimpl
def adjust_inputs(inputs):
    a, e, f = (inputs.find(lab)[0] for lab in "AEF")
    return {}
"""


def link(more="", labs='"A"', name="r", conversion="offset"):
    return (
        f'[[plugins]]\nuse = "euramet_link"\ncomparison = "EURAMET.{name}"\nresults = "{name}.csv"\n'
        f'linking_labs = [{labs}]\nconversion = "{conversion}"\n{more}\n'
    )


def correlated(a, b, r):
    return f'[[plugins]]\nuse = "custom_correlations"\npairs = [{{ labs = ["{a}", "{b}"], r = {r} }}]\n'


@pytest.fixture
def linked(project):
    """U of each laboratory and pair, given the plugins and the rows of their tables. Warnings go to `linked.said`."""

    def evaluate(settings, **tables):
        files = {f"{name}_csv": "lab,value,u\n" + rows.replace(" ", "\n") for name, rows in tables.items()}
        evaluate.point = point = project.point(settings, results=KEY, estimator="weighted-mean", **files)
        evaluate.said = ok("check", project.root).err
        return {lab: d["U"] for lab, d in by_lab(point).items()} | {p["i"] + p["j"]: p["U"] for p in point["pairs"]}

    return evaluate


def test_in_a_chain_the_correlation_is_of_the_laboratorys_own_measurements(linked):
    links = link("correlation = 0.9") + link("correlation = 0.9", '"X"', "s")
    assert linked(links, r="A,0,1 X,1,2", s="X,5,2 Y,6,1")["Y"] == pytest.approx(3.011, rel=2e-4)


@pytest.mark.parametrize(("r", "U"), [(0.2, 2.530), (0.5, 2.000)])
@pytest.mark.parametrize("order", [1, -1])
def test_a_correlation_of_linked_results_is_of_their_own_measurements(linked, r, U, order):
    settings = "".join([link(), correlated("E", "F", r)][::order])
    assert linked(settings, r="A,0,1 E,1,1 F,2,1")["EF"] == pytest.approx(U, rel=2e-4)


def test_a_correlation_before_its_link_holds_at_every_point(project):
    key = "point,lab,value,u\n1,A,10,1\n1,B,12,1\n2,A,10,1\n2,B,11,1\n"
    raw = "point,lab,value,u\n1,A,0,1\n1,E,2,1\n1,F,1,1\n2,A,0,1\n2,E,2,1\n2,F,1,1\n"
    points = evaluated(project.add(correlated("E", "F", 0.5) + link(), results=key, r_csv=raw))["points"]
    assert [point["pairs"][-1]["U"] for point in points] == pytest.approx([2, 2])
    assert '"Q" took no part' in project.error(correlated("E", "Q", 0.5) + link(), results=key, r_csv=raw)


def test_a_laboratory_that_only_monitors_cannot_link(project):
    key = "lab,value,u,monitor\nA,10,1,\nB,12,1,\nM,11,1,yes\n"
    project.add("[artefacts]\n" + link(labs='"A", "M"'), results=key, r_csv="lab,value,u\nA,0,1\nM,1,1\nE,1,1\n")
    assert "M has no result in K1" in ok("check", project.root).err


def test_so_it_is_after_a_link_by_ratio(linked):
    settings = link(conversion="ratio") + correlated("E", "F", 0.5)
    assert linked(settings, r="A,2,0.1 E,2,0.2 F,2,0.2")["EF"] == pytest.approx(2 * 5 * 0.2)


@pytest.mark.parametrize("order", [1, -1])
def test_a_correlation_reaches_linked_results_in_either_order(linked, order):
    found = linked("".join([link(), correlated("A", "C", 0.5)][::order]), r="A,0,1 E,1,1")
    assert (found["CE"], linked.said) == (pytest.approx(3.464, rel=2e-4), "")


@pytest.mark.parametrize("order", [1, -1])
def test_it_reaches_the_weights_of_a_link_too(linked, order):
    entries = [link("weighted = true", '"A", "B"'), correlated("A", "B", 0.5)]
    linked("".join(entries[::order]), r="A,0,1 B,1,2 E,1,1")
    # The offsets 10 and 11 have the variances 2 and 5 and the covariance 0.5, so their weights are 4.5 to 1.5.
    assert by_lab(linked.point)["E"]["value"] == pytest.approx(11.25)


def test_measurements_cannot_be_more_than_fully_correlated(project):
    error = project.error(link() + correlated("E", "B", 1.2), results=KEY, r_csv="lab,value,u\nA,0,3\nE,1,1\n")
    assert "B with E in EURAMET.r gives 1.2" in error


@pytest.mark.parametrize(("given", "variance"), [("0.6", 0.18), ("{ A = 0.6, B = 0.8 }", 0.25), ("0", 0)])
@pytest.mark.parametrize("conversion", ["offset", "ratio"])
def test_the_stability_of_linking_laboratories(linked, given, variance, conversion):
    settings = link(f"u_stability = {given}", '"A", "B"', conversion=conversion)
    without = linked(link("", '"A", "B"', conversion=conversion), r="A,10,1 B,10,1 E,10,1 F,10,1")
    found = linked(settings, r="A,10,1 B,10,1 E,10,1 F,10,1")
    assert (found["E"] ** 2 - without["E"] ** 2) / 4 == pytest.approx(variance)
    assert (found["EF"], found["A"]) == pytest.approx((without["EF"], without["A"]))


def test_linking_laboratories_that_disagree(linked):
    linked(link(labs='"A", "B"'), r="A,0,1 B,20,1 E,1,1")
    assert "disagree on its offset (A: 10.0 with u = 1.4 and B: -8.0 with u = 1.4); chi-squared = 81.00" in linked.said
    linked(link(labs='"A", "B"'), r="A,0,1 B,5.9,1 E,1,1")  # 1.95 standard deviations apart
    assert linked.said == ""
    linked(link("correlation = 1", '"A", "B"'), r="A,0,1 B,2.1,1 E,1,1")
    assert "chi-squared > 1000000" in linked.said


@pytest.mark.parametrize(
    ("code", "variances"),
    [
        # Without the plugin, u² of the pairs AE, EF and BE is 2, 2 and 4.
        ("inputs.with_covariances([(e, f, 0.25), (a, e, 0.5)])", (1, 1.5, 4)),
        ("inputs.with_results([replace(e, u=2.0)])", (3, 3, 5)),
        ("inputs.with_results([replace(e, u=1.5)])", (1.25, 1.25, 3.25)),
        ("Inputs(comparison='K1', results=inputs.results, covariances=inputs.covariances)", (2, 2, 4)),
        ("replace(inputs, covariances={})", (4, 6, 4)),
    ],
)
def test_a_plugin_gets_the_figures_that_it_gives_to_linked_results(project, linked, code, variances):
    project.write("plugins/mine.py", TRANSPORT.format(code))
    found = linked(link() + '[[plugins]]\nuse = "mine"', r="A,0,1 E,1,1 F,2,1")
    assert ([found[pair] ** 2 / 4 for pair in ("AE", "EF", "BE")], linked.said) == (pytest.approx(variances), "")


@pytest.mark.parametrize("change", ["u=2.0", "value=9.0"])
def test_a_linking_result_that_is_changed_after_its_link(project, linked, change):
    project.write("plugins/mine.py", TRANSPORT.format(f"inputs.with_results([replace(a, {change})])"))
    assert linked(link() + '[[plugins]]\nuse = "mine"', r="A,0,1 E,1,1 F,2,1")["BE"] == pytest.approx(4)
    assert "changes the figures of A, which an earlier link has used" in linked.said


def test_an_acknowledged_order_of_link_and_correlation_stops_nothing(linked):
    linked(link() + correlated("A", "C", 0.5) + '[acknowledged]\n"order:custom_correlations" = "x"', r="A,0,1 E,1,1")
    assert linked.said == ""


@pytest.mark.parametrize("conversion", ["offset", "none"])
def test_a_linking_laboratory_that_is_only_in_the_regional_table(linked, conversion):
    assert "E" in linked(link(labs='"A", "E"', conversion=conversion), r="A,10,1 E,11,1")
    assert 'key "linking_labs": E has no result in K1, only in r.csv, so it links nothing' in linked.said


def test_a_linking_laboratory_that_missed_a_point_is_no_warning(project):
    key = "point,lab,value,u\n1,A,10,1\n1,B,12,1\n2,A,10,1\n2,C,11,1\n"
    raw = "point,lab,value,u\n1,A,0,1\n1,B,2,1\n1,E,1,1\n2,A,0,1\n2,B,2,1\n2,E,1,1\n"
    project.add(link(labs='"A", "B"'), results=key, r_csv=raw)
    assert ok("check", project.root).err == ""


def test_a_correlation_is_of_the_uncertainty_that_a_plugin_gave_to_a_linking_result(project, linked):
    project.write("plugins/mine.py", TRANSPORT.format("inputs.with_results(replace(r, u=3.0) for r in inputs.results)"))
    found = linked(link() + '[[plugins]]\nuse = "mine"\n' + correlated("A", "B", 0.5), r="A,0,1 E,1,1 F,2,1")
    assert found["AB"] == pytest.approx(6)


def test_a_plugins_covariance_of_plain_results_reaches_linked_ones(project, linked):
    project.write("plugins/mine.py", TRANSPORT.format("inputs.with_covariances([(a, inputs.find('B')[0], 0.5)])"))
    assert linked(link() + '[[plugins]]\nuse = "mine"', r="A,0,1 E,1,1 F,2,1")["BE"] == pytest.approx(2 * 3**0.5)


def test_a_plugin_may_remove_a_linked_result(project, linked):
    project.write(
        "plugins/mine.py", TRANSPORT.format("replace(inputs, results=tuple(r for r in inputs.results if r is not f))")
    )
    found = linked(link() + '[[plugins]]\nuse = "mine"', r="A,0,1 E,1,1 F,2,1")
    assert "F" not in found and found["AE"] == pytest.approx(2 * 2**0.5)


def test_a_laboratory_that_links_three_comparisons_in_a_row(linked):
    """Its three errors are one and the same, so neither offset has an uncertainty."""
    links = link("correlation = 1") + link("correlation = 1", '"X"', "s") + link("correlation = 1", '"Y"', "t")
    found = linked(links, r="A,0,1 X,1,3", s="X,5,3 Y,6,2", t="Y,1,2 Z,1,4")
    assert found["BZ"] == pytest.approx(2 * 17**0.5)


@pytest.mark.parametrize("scale", ["e-12", "e12"])
def test_a_link_holds_at_any_scale(project, scale):
    key, raw = (
        "lab,value,u\n" + "".join(f"{lab},{x}{scale},1{scale}\n" for lab, x in rows)
        for rows in (zip("ABC", (10, 12, 11), strict=True), zip("AE", (0, 1), strict=True))
    )
    point = project.point(link() + correlated("A", "C", 0.5), results=key, r_csv=raw)
    assert [
        point["degrees"][-1]["u"] / float(f"1{scale}"),
        point["pairs"][-1]["U"] / float(f"1{scale}"),
    ] == pytest.approx([3**0.5, 12**0.5])


@pytest.mark.parametrize(
    ("settings", "raw", "message"),
    [
        (link(conversion="ratio"), "A,0,1\nE,1,1", "a result of A is zero"),
        (link("weighted = true\ncorrelation = { A = 1, B = 0 }", '"A", "B"'), "A,0,1\nB,1,1", "has no uncertainty"),
    ],
)
def test_a_factor_that_cannot_be(project, settings, raw, message):
    assert message in project.error(settings, results=KEY, r_csv=f"lab,value,u\n{raw}\n")


def test_a_negative_factor_leaves_uncertainties_positive(linked):
    settings = (
        link(conversion="ratio")
        + '[[plugins]]\nuse = "custom_correlations"\ncomponents = [{ u = { E = 0.5, F = 0.5 } }]'
    )
    assert linked(settings, r="A,-2,0.1 E,-2,0.2 F,-2,0.2")["EF"] == pytest.approx(2 * 1.5**0.5)


@pytest.mark.parametrize(
    ("labs", "chi2", "dof", "p"),
    [('"A"', 0, 0, None), ('"A", "B"', 1, 1, 0.3173105), ('"A", "B", "C"', 4, 2, math.exp(-2))],
)
def test_the_agreement_has_one_degree_of_freedom_less_than_linking_laboratories(linked, labs, chi2, dof, p):
    """The offsets are 10, 12 and 8, each with the variance 2."""
    linked(link(labs=labs), r="A,0,1 B,0,1 C,3,1 E,1,1")
    assert linked.point["links"][0]["agreement"] == pytest.approx({"chi2": chi2, "dof": dof, "p": p})


@pytest.mark.parametrize("order", [1, -1])
def test_a_regional_laboratory_that_is_traceable_to_a_linking_one(linked, order):
    """The term joins the two regional measurements, and reaches A's first one times 0.81."""
    traceable = '[[plugins]]\nuse = "custom_correlations"\ncomponents = [{ u = { A = 0.9, E = 0.9 } }]\n'
    found = linked("".join([link("correlation = 0.81"), traceable][::order]), r="A,5,1 E,6.4,1")
    assert found["AE"] == pytest.approx(2 * (2 - 2 * 0.81) ** 0.5)
    # x_E = y_E + x_A - y_A
    assert found["BE"] == pytest.approx(2 * (1 + 3 - 2 * 0.81 - 2 * 0.81 + 2 * 0.81**2) ** 0.5)


def test_a_coefficient_refers_to_the_uncertainties_in_the_table_that_the_two_share(linked):
    assert linked(link() + correlated("A", "E", 0.5), r="A,5,3 E,6,2")["AE"] == pytest.approx(2 * (9 + 4 - 6) ** 0.5)


def test_two_linking_laboratories_are_correlated_in_the_key_comparison(linked):
    found = linked(link(labs='"A", "B"') + correlated("A", "B", 0.5), r="A,0,1 B,2,1 E,1,1")
    # The mean offset has the variance (3 + 2) / 4.
    assert (found["AB"], found["CE"]) == pytest.approx((2, 2 * (1 + 1 + 5 / 4) ** 0.5))


def test_a_date_picks_the_other_measurement_of_a_linking_laboratory(project):
    key, raw = "lab,date,value,u\nA,2019,10,1\nB,2019,12,1\n", "lab,date,value,u\nA,2023,5,1\nE,2023,6,1\n"
    point = project.point(link() + correlated("A@2019", "E", 0.5), results=key, r_csv=raw)
    assert [pair["U"] for pair in point["pairs"]] == pytest.approx([2 * 2**0.5, 2 * 2**0.5, 2 * 5**0.5])


DRIFTING = "lab,artefact,date,value,u\nA,S1,2020-01-01,0,1\nB,S1,2021-01-01,10,1\nA,S1,2022-01-01,20,1\n"
FOLLOW_UP = "lab,artefact,date,value,u\nA,S1,2023-01-01,30,1\nE,S1,2024-01-01,40,1\n"


def follow_up(project, settings, regional=FOLLOW_UP, more=""):
    project.add(f"[artefacts]\ncorrelation = 0.9\n{settings}\n{link(more)}", results=DRIFTING, r_csv=regional)
    return run("check", project.root, "--strict")


@pytest.mark.parametrize(
    ("settings", "regional", "key"),
    [
        ('drift = "linear"', FOLLOW_UP, "drift"),
        ('drift = { S1 = "linear" }', FOLLOW_UP.replace("-01-01", ""), "drift"),
        ('drift = "linear"\nu_transfer = 0.5', FOLLOW_UP.replace("2024", "2023"), "u_transfer"),
        ("u_transfer = { S1 = 9, S2 = 1 }", FOLLOW_UP.replace("S1", "S2"), "u_transfer"),
        ("steps = [{ date = 2021-06-01 }]", FOLLOW_UP.replace("2023", "2020"), "steps"),
    ],
)
def test_a_follow_up_names_an_artefact_whose_setting_it_does_not_get(project, settings, regional, key):
    outcome = follow_up(project, settings, regional)
    assert outcome.status == 1
    assert re.findall(r'r.csv names the artefact "S\d", which has "(\w+)"', outcome.err) == [key]


@pytest.mark.parametrize(
    ("regional", "more"),
    [
        (FOLLOW_UP.replace("S1", "T1"), ""),
        (FOLLOW_UP.replace("2024", "2023"), ""),
        (FOLLOW_UP + "A,S1,2025-01-01,50,1\n", ""),
        (FOLLOW_UP, 'artefacts = { drift = "none" }'),
        (FOLLOW_UP, '[acknowledged]\n"artefact:S1" = "It is another."'),
    ],
)
def test_a_follow_up_that_a_drift_does_not_concern(project, regional, more):
    outcome = follow_up(project, 'drift = "linear"', regional, more)
    assert (outcome.status, outcome.err) == (0, "")


def test_a_follow_up_with_other_settings_of_its_own_gets_a_notice(project):
    outcome = follow_up(project, 'drift = "linear"', more="artefacts = { u_transfer = 1 }")
    assert outcome.status == 0
    assert 'which has "drift"' in outcome.err


def statements(folder):
    (point,) = assess_path(folder, Log(), None).points
    return point.evaluation.statement + "".join(text for step in point.steps for text in step.statements)


def test_the_formula_of_a_ratio_with_several_artefacts_is_the_one_that_is_used(project):
    key = "lab,artefact,value,u\nP,L1,100,0.1\nP,L2,200,0.1\nA,L1,101,0.1\n"
    settings = "[artefacts]\ncorrelation = 0.5\n" + link(conversion="ratio")
    folder = project.add(settings, results=key, r_csv="lab,value,u\nA,10,0.01\nE,11,0.01\n")
    assert by_lab(evaluated(folder)["points"][0])["E"]["value"] == pytest.approx(11 * (101 + 50) / 10 - 50)
    assert r"x_i = y_i \sum_l a_l \, (x_l + m) / y_l - m.$$" in statements(folder)
    assert "$m = 50.00$ in K1" in statements(folder)

    folder = project.add(settings, results=key, r_csv="lab,artefact,value,u\nA,1,10,0.1\nA,2,14,0.1\nE,1,11,0.1\n")
    assert by_lab(evaluated(folder)["points"][0])["E"]["value"] == pytest.approx((11 + 2) * (101 + 50) / (10 + 2) - 50)
    assert r"x_i = (y_i + m') \sum_l a_l \, (x_l + m) / (y_l + m') - m.$$" in statements(folder)
    project.build("--strict")


@pytest.mark.parametrize(("estimator", "is_said"), [("mandel-paule", True), ("reml", True), ("weighted-mean", False)])
def test_the_page_says_that_a_dark_effect_is_taken_to_persist(project, estimator, is_said):
    key = "lab,value,u\nA,10,1\nB,14,1\nC,5,1\nD,12,1\n"
    project.add(link(), results=key, estimator=estimator, r_csv="lab,value,u\nA,5,1\nE,6,1\n")
    project.build("--strict")
    text = project.page().text
    assert ("is taken to persist" in text and "u_stability allows for that" in text) == is_said


def test_a_correlation_between_two_links_waits_for_the_table_that_the_two_share(linked):
    first, second, term = link(), link(labs='"B", "X"', name="s"), correlated("B", "X", 0.5)
    tables = {"r": "A,0,1 X,1,1", "s": "B,6,2 X,5,2 Y,6,1"}
    assert linked(first + term + second, **tables) == pytest.approx(linked(first + second + term, **tables))
