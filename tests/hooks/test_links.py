"""The bundled plugins: links and correlations."""

import numpy as np
import pytest
from helpers import by_lab, evaluated, ok
from numpy.testing import assert_allclose

X, U = np.array([100, 102, 99, 101]), np.array([1, 2, 1.5, 1])
RAW = "lab,value,u,date\nAA,50,0.4,2010\nBB,51.5,0.9,2010\nEE,49,0.6,2010\nFF,52,0.3,2010\n"
Y, UY = np.array([50, 51.5, 49, 52]), np.array([0.4, 0.9, 0.6, 0.3])
CONVERTED = "lab,value,u,date\nEE,98,2,2010\nFF,103,3,2010\n"


def entry(more="", use="euromet_link", group="EURAMET.K1", labs='"AA", "BB"', file="r.csv"):
    return f'[[plugins]]\nuse = "{use}"\ncomparison = "{group}"\nresults = "{file}"\nlinking_labs = [{labs}]\n{more}\n'


def pair_U(point):
    return {(p["i"], p["j"]): p["U"] for p in point["pairs"]}


@pytest.mark.parametrize("weighted", [False, True])
@pytest.mark.parametrize("conversion", ["ratio", "offset"])
def test_raw_links_agree_with_monte_carlo(project, conversion, weighted):
    r = np.array([0.8, 0.3])
    V = np.diag(np.concatenate([U, UY]) ** 2)
    V[[0, 1], [4, 5]] = V[[4, 5], [0, 1]] = r * U[:2] * UY[:2]
    draws = np.random.default_rng(2).multivariate_normal([*X, *Y], V, 300_000)
    x, y = draws[:, :4], draws[:, 4:]
    own = x[:, :2] / y[:, :2] if conversion == "ratio" else x[:, :2] - y[:, :2]
    link = np.average(own, axis=1, weights=1 / own.var(0) if weighted else None)[:, None]
    everyone = np.hstack([x, y[:, 2:] * link if conversion == "ratio" else y[:, 2:] + link])

    settings = (
        f'conversion = "{conversion}"\nweighted = {str(weighted).lower()}\ncorrelation = {{ AA = 0.8, BB = 0.3 }}'
    )
    point = project.point(entry(settings), r_csv=RAW)
    assert list(by_lab(point)) == ["AA", "BB", "CC", "DD", "EE", "FF"]
    assert point["reference"]["value"] == 100.5
    assert_allclose([d["value"] for d in point["degrees"]], everyone.mean(0), rtol=2e-4)
    assert_allclose([d["U"] for d in point["degrees"]], 2 * (everyone - x.mean(1)[:, None]).std(0), rtol=0.007)
    expected = [2 * (everyone[:, i] - everyone[:, j]).std() for i in range(6) for j in range(i + 1, 6)]
    assert_allclose([p["U"] for p in point["pairs"]], expected, rtol=0.007)


@pytest.mark.parametrize(
    ("use", "group"),
    [
        ("euromet_link", "EUROMET.K"),
        ("euramet_link", "EURAMET.K"),
        ("coomet_link", "COOMET.K"),
        ("ccri_link", "CCRI.K"),
    ],
)
def test_converted_results_share_the_link(project, use, group):
    point = project.point(entry("u_link = 1\nf = 0.5", use, group, '"AA"'), r_csv=CONVERTED)
    found = pair_U(point)
    assert [found["EE", "FF"], found["AA", "EE"], found["BB", "EE"]] == pytest.approx(2 * np.sqrt([12, 4, 8]))
    assert [(d["group"], d["in_reference"]) for d in point["degrees"][3:5]] == [("K1", True), (group, False)]
    assert ok("check", project.root).err == ""


def test_a_laboratory_in_two_groups(project):
    table = "lab,value,u,date\nAA,97,1,2010\nCC,98,1,2010\nDD,98,1,1990\n"
    point = project.point(entry(labs='"AA"'), r_csv=table)
    assert [(d["lab"], d["value"]) for d in point["degrees"]] == [("AA", 100), ("BB", 102), ("DD", 101), ("CC", 98)]
    assert point["reference"]["value"] == 100.5  # CC's key comparison result still contributes
    project.build("--strict")
    text = project.page().text
    assert "AA is a linking laboratory, and keeps its key comparison result." in text
    assert "CC is shown with its later result, from EURAMET.K1." in text
    assert "DD is shown with its later result, from K1." in text
    assert "Results: 3 added, 1 changed" in text


def test_linked_results_enter_the_reference_value_when_flagged(project):
    table = "lab,value,u,in_reference\nEE,98,2,yes\nFF,103,3,no\n"
    assert project.point(entry(), r_csv=table)["reference"]["value"] == 100
    assert "two results of one laboratory are in the reference" in project.error(entry(), r_csv=table + "CC,99,1,yes\n")


def test_a_laboratory_links_only_at_the_points_of_its_entry(project):
    results = "point,lab,value,u,date\n1,AA,10,1,2001\n1,BB,12,1,2001\n2,AA,20,1,2001\n2,BB,22,1,2001\n"
    links = entry("points = [1]", labs='"AA"') + entry(use="coomet_link", group="COOMET.K1", labs='"BB"', file="c.csv")
    later = "point,lab,value,u,date\n1,AA,11,1,2010\n2,AA,21,1,2010\n"
    folder = project.add(links, results=results, r_csv="point,lab,value,u\n1,EE,11,1\n", c_csv=later)
    assert [by_lab(p)["AA"]["value"] for p in evaluated(folder)["points"]] == [10, 21]


def test_links_and_correlations_at_each_point(project):
    results = "point,lab,value,u\n1,AA,10,1\n1,BB,12,1\n1,CC,11,1\n2,BB,20,1\n2,CC,22,1\n3,AA,1,1\n3,CC,1,1\n"
    raw = "point,lab,value,u\n1,AA,0,1\n1,BB,1,1\n1,EE,5,1\n2,BB,0,1\n2,EE,5,1\n"
    correlated = (
        '[[plugins]]\nuse = "custom_correlations"\npairs = [{ labs = ["AA", "CC"], r = 0.5 }]\npoints = [2, 3]\n'
    )
    points = evaluated(project.add(correlated + entry('conversion = "offset"'), results=results, r_csv=raw))["points"]
    assert [by_lab(p).get("EE", {}).get("value") for p in points] == [15.5, 25, None]
    assert [pair_U(points[i])["AA", "CC"] for i in (0, 2)] == pytest.approx([2 * 2**0.5, 2])


@pytest.mark.parametrize(
    ("settings", "table", "message"),
    [
        (entry(labs='"AAA"'), CONVERTED, '"AAA" took no part in K1; did you mean "AA"?'),
        (entry('conversion = "ratio"', labs='"CC"'), RAW, '"CC" took no part in EURAMET.K1'),
        (entry("u_link = 3"), CONVERTED, "impossible correlation"),
        (entry("correlation = 0.5"), RAW, '"correlation" does not go with conversion = "none"'),
        (entry(), "lab,value,u\nEE,98,0\n", "r.csv:2"),
        (entry(file="../../../../x.csv"), "", "outside the project"),
        (entry(), "point,lab,value,u\n1,EE,98,1\n", 'K1 has no point "1"'),
    ],
)
def test_bad_links(project, settings, table, message):
    error = project.error(settings, r_csv=table)
    assert message in error and 'plugin "euromet_link" in K1' in error


def test_warnings_of_links(project):
    project.add(entry(group="APMP.K1"), r_csv=RAW)
    warnings = ok("check", project.root).err
    assert "does not start with EURAMET or EUROMET" in warnings
    assert 'if they are raw, set conversion = "ratio"' in warnings


def correlations(settings):
    return f'[[plugins]]\nuse = "custom_correlations"\n{settings}\n'


@pytest.mark.parametrize(
    ("settings", "matrix"),
    [
        ('pairs = [{ labs = ["AA", "BB"], r = 0.25 }]', None),
        ('pairs = [{ labs = ["BB", "AA"], covariance = 0.5 }]', None),
        ('matrix = "m.csv"', ",AA,BB\nAA,1,0.25\nBB,0.25,1\n"),
        ('matrix = "m.csv"', ",,AA,BB\n,AA,1,\n,BB,0.25,1\n"),
        ('matrix = "m.csv"', "Correlations\n\n;BB;AA\nBB;1;\nAA;0,25;1\n"),
        ('matrix = "m.csv"\nmatrix_of = "covariances"', "lab\tAA\tBB\nAA\t1\t0.5\nBB\t0.5\t4\n"),
        ("components = [{ f = 0.8, u = { AA = 0.625, BB = 1.25 } }]", None),
    ],
)
def test_every_way_to_give_a_correlation(project, settings, matrix):
    found = pair_U(project.point(correlations(settings), m_csv=matrix))
    assert (found["AA", "BB"], found["AA", "DD"]) == pytest.approx((4, 2 * 2**0.5))


@pytest.mark.parametrize(("propagation", "U"), [("full", 2.561), ("sir", 2.145)])
def test_a_shared_component_of_unequal_size(project, propagation, U):
    """Equation 4 of the Ga-67 report holds for the SIR's pairs: 1 + 1 - 0.2² - 0.9²."""
    settings = f'propagation = "{propagation}"\n' + correlations("components = [{ u = { AA = 0.2, DD = 0.9 } }]")
    assert pair_U(project.point(settings))["AA", "DD"] == pytest.approx(U, rel=2e-4)


def test_what_full_propagation_would_give_has_its_own_covariances(project):
    shared = correlations("components = [{ u = { AA = 0.2, DD = 0.9 } }]")
    full = by_lab(project.point(shared))["AA"]
    project.add('propagation = "sir"\n' + shared)
    project.build()
    assert ["AA", "−0.5", "2.0", "−0.5", full["U_text"]] in project.page("diagnostics.html").rows


THREE = '{ labs = ["AA", "BB"], r = 0.9 }, { labs = ["AA", "DD"], r = 0.9 }'


@pytest.mark.parametrize(
    ("settings", "matrix", "message"),
    [
        ('pairs = [{ labs = ["AA", "BB"], r = 1.2 }]', None, "AA (2001-01-15) with BB (2002-01-15) gives 1.2"),
        (f"pairs = [{THREE}]", None, "among AA (2001-01-15), BB (2002-01-15) and DD (2004-01-15)"),
        ('pairs = [{ labs = ["AA", "AA"], r = 0.1 }]', None, "AA is paired with itself"),
        ('pairs = [{ labs = ["AA", "XX"], r = 0.1 }]', None, '"XX" took no part'),
        ("components = [{ u = { AA = 2, BB = 1 } }]", None, "exceeds the whole u of AA"),
        ('matrix = "m.csv"', ",AA,BB\nAA,1,0.2\nBB,0.3,1\n", "AA with BB is 0.2, but the reverse is 0.3"),
        ('matrix = "m.csv"', ",AA,BB\nAA,1,0.2\nBB,0.2,4\n", "BB with itself should be 1"),
        ('matrix = "m.csv"', ",AA,BB\nAA,1,high\n", 'm.csv:2: plugin "custom_correlations" in K1: column "BB"'),
    ],
)
def test_impossible_correlations(project, settings, matrix, message):
    assert message in project.error(correlations(settings), m_csv=matrix)


@pytest.mark.parametrize("shown", ["yes", "no"])
def test_a_link_through_a_linked_result(project, shown):
    first = f"lab,value,u,in_equivalence\nAA,10,0.1,yes\nXX,11,0.1,{shown}\n"
    links = entry('conversion = "offset"', labs='"AA"')
    links += entry('conversion = "offset"', group="EURAMET.K2", labs='"XX"', file="s.csv")
    point = project.point(links, r_csv=first, s_csv="lab,value,u\nXX,20,0.1\nYY,20.5,0.1\n")
    assert by_lab(point)["YY"]["value"] == 101.5
    assert pair_U(point)["AA", "YY"] == pytest.approx(0.4)  # AA's own result cancels, and four of 0.1 remain


def test_an_offset_keeps_the_typed_digits(project):
    results = "lab,value,u\nAA,1000.530188,0.00003\nBB,1000.530181,0.00003\n"
    raw = "lab,value,u\nAA,1000.420111,0.00001\nXX,1000.420120,0.00001\n"
    point = project.point(entry('conversion = "offset"', labs='"AA"'), results=results, r_csv=raw)
    assert (by_lab(point)["XX"]["value"], by_lab(point)["XX"]["D_text"]) == (1000.530197, "0.000013")


def test_a_linking_laboratory_that_is_correlated_with_another(project):
    pair = correlations('pairs = [{ labs = ["AA", "DD"], r = 0.5 }]')
    link = entry('conversion = "offset"\ncorrelation = 1', labs='"AA"')
    point = project.point(pair + link, r_csv="lab,value,u\nAA,10,1\nEE,11,2\n")
    # AA's two results have one and the same error, so the offset has none and EE is independent of all.
    assert pair_U(point)["DD", "EE"] == pytest.approx(2 * 5**0.5)


def test_a_linking_laboratory_keeps_its_result_through_other_links(project):
    links = entry(labs='"AA"') + entry(group="EURAMET.K2", labs='"BB"', file="s.csv")
    point = project.point(links, r_csv="lab,value,u,date\nBB,99,1,2020\n", s_csv="lab,value,u,date\nAA,99,1,2020\n")
    assert {d["group"] for d in point["degrees"]} == {"K1"}


def test_the_errors_of_all_plugins_come_at_once(project):
    settings = entry(labs='"QQ", "ZZ"') + entry(group="EURAMET.K2", file="s.csv")
    settings += correlations('pairs = [{ labs = ["EE", "GG"], r = 0.1 }, { labs = ["V1", "V2"], r = 0.1 }]')
    error = project.error(
        settings + '[[exclusions]]\nlab = "V3"\nreason = "x"', r_csv=CONVERTED, s_csv="lab,value,u\nGG,1,0\n"
    )
    assert all(text in error for text in ('"QQ" took', '"ZZ" took', "s.csv:2", "no part: V1, V2", '"V3"', "5 errors"))


def test_a_slip_in_a_small_link_is_named(project):
    project.add(entry(), r_csv="lab,value,u\nEE,9.9,2\nFF,103,3\n")
    (warning,) = ok("check", project.root).err.splitlines()
    assert "the value of EE" in warning


def test_a_later_entry_may_complete_the_correlations(project):
    third = correlations('pairs = [{ labs = ["BB", "DD"], r = 0.9 }]')
    assert pair_U(project.point(correlations(f"pairs = [{THREE}]") + third))["AA", "DD"] == pytest.approx(2 * 0.2**0.5)
