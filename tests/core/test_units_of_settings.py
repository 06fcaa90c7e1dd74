"""Settings that have a unit, at a point whose unit is not the comparison's."""

from decimal import Decimal

import pytest
from helpers import by_lab, evaluated, ok, refused

KEY = [("A", "10.2", "1", "10"), ("B", "11.4", "1.5", "11"), ("C", "8.1", "0.6", "9"), ("D", "13", "2", "12")]
REGIONAL = [("A", "10.9", "1.1", "10"), ("E", "12", "1", "11.5"), ("F", "9", "0.8", "9.5")]
IN_GRAMS = '[points.m2]\nunit = "g"\n'
LINK = '[[plugins]]\nuse = "euramet_link"\ncomparison = "EURAMET.K1"\nresults = "reg.csv"\nlinking_labs = ["A"]\n'
CORRELATIONS = '[[plugins]]\nuse = "custom_correlations"\n'
TRANSPORT = """
import math
from dataclasses import replace
from typing import Annotated

from kcdb_site_gen.api import InUnit, Settings, hookimpl

class Leg(Settings):
    u: {}

class Transport(Settings):
    legs: list[Leg]

@hookimpl
def settings_model():
    return Transport

@hookimpl
def adjust_inputs(inputs, settings):
    return inputs.with_results(replace(r, u=math.hypot(r.u, *(leg.u for leg in settings.legs))) for r in inputs.results)
"""
USE_TRANSPORT = '[[plugins]]\nuse = "transport"\nlegs = [{ u = 0.5 }]\n'


def table(rows, unit="g", power=-3, references=False, unit_column=True):
    """The same measurements at m1 in mg, and at m2 in another unit."""
    lines = [["lab", "point", "value", "u"] + ["reference_value", "reference_u"] * references + ["unit"] * unit_column]
    for point, point_unit, point_power in (("m1", "mg", 0), ("m2", unit, power)):
        for lab, value, u, reference in rows:
            figures = [value, u, reference, "0.7"] if references else [value, u]
            scaled = [f"{Decimal(figure).scaleb(point_power):f}" for figure in figures]
            lines.append([lab, point, *scaled] + [point_unit] * unit_column)
    return "".join(",".join(line) + "\n" for line in lines)


def add(project, more, estimator="weighted-mean", unit_column=True, **files):
    options = {"references": estimator == "individual", "unit_column": unit_column}
    files = {"reg_csv": table(REGIONAL, **options)} | files
    return project.add(more + IN_GRAMS, table(KEY, **options), estimator=estimator, unit="mg", **files)


def ratios(point):
    return [entry["D"] / entry["U"] for entry in point["degrees"] + point["pairs"]]


SETTINGS = [
    ("weighted-mean", "cutoff = 1.2\n"),
    ("stated", "value = 10\nu = 0.4\n"),
    ("stated", "value = 10\nu = 0.4\nn = 6\nu_propagated = 0.7\n"),
    ("hierarchical-bayes", "tau_scale = 0.3\n"),
    ("individual", "u_shared = 0.5\n"),
    ("individual", "u_shared = 0.5\n" + LINK),
    ("weighted-mean", "[artefacts]\nu_transfer = 0.5\n"),
    ("weighted-mean", LINK + "u_link = 0.5\n"),
    ("weighted-mean", LINK + "covariance = 0.3\n"),
    ("weighted-mean", LINK + 'conversion = "offset"\nu_stability = 0.5\n'),
    ("weighted-mean", LINK + 'conversion = "ratio"\nu_stability = { A = 0.5 }\n'),
    ("weighted-mean", LINK + 'conversion = "offset"\nartefacts = { u_transfer = 0.5 }\n'),
    ("weighted-mean", LINK + 'conversion = "ratio"\nartefacts = { u_transfer = 0.5 }\n'),
    ("weighted-mean", CORRELATIONS + 'pairs = [{ labs = ["A", "B"], covariance = 0.4 }]\n'),
    ("weighted-mean", CORRELATIONS + "components = [{ u = { A = 0.5, B = 0.8 } }]\n"),
    ("weighted-mean", CORRELATIONS + 'matrix = "v.csv"\nmatrix_of = "covariances"\n'),
]


@pytest.mark.parametrize("unit_column", [True, False])
@pytest.mark.parametrize(("estimator", "more"), SETTINGS)
def test_giving_a_point_in_another_unit_changes_no_En(project, estimator, more, unit_column):
    folder = add(project, more, estimator, unit_column, v_csv="lab,A,B\nA,1,0.4\nB,0.4,2.25\n")
    in_milligrams, in_grams = evaluated(folder)["points"]
    assert ratios(in_grams) == pytest.approx(ratios(in_milligrams), rel=1e-6)
    assert in_grams["degrees"][0]["U"] == pytest.approx(in_milligrams["degrees"][0]["U"] / 1000, rel=1e-6)


def test_the_stability_of_a_link_is_converted_and_the_page_says_so(project):
    key = "lab,point,value,u\nA,m1,10,1\nB,m1,11,1\nA,m2,0.010,0.001\nB,m2,0.011,0.001\n"
    regional = "lab,point,value,u\nA,m2,0.020,0.001\nE,m2,0.021,0.001\n"
    more = LINK + 'conversion = "offset"\nu_stability = 0.5\n' + IN_GRAMS
    folder = project.add(more, key, estimator="weighted-mean", unit="mg", reg_csv=regional)
    # u²(D) = 1 + 1 + 0.5² + (1 - 0.5) in mg².
    assert by_lab(evaluated(folder)["points"][1])["E"]["U"] == pytest.approx(2 * 2.75**0.5 / 1000)
    project.build("--strict")
    assert "The settings are written in mg, and converted to g." in project.page("points/m2/index.html").text


@pytest.mark.parametrize(
    "more",
    [
        "points.m1.cutoff = 1.2\npoints.m2.cutoff = 0.0012\n",
        "[artefacts]\nu_transfer = 0.5\npoints.m2.u_transfer = 0.0005\n",
        f'{LINK}u_link = 0.5\npoints = ["m1"]\n{LINK}u_link = 0.0005\npoints = ["m2"]\n',
        f'{LINK}u_link = 0.5\npoints = ["m1", "m2"]\n',
        f'{LINK}conversion = "ratio"\nartefacts = {{ u_transfer = 0.5, points.m2.u_transfer = 0.0005 }}\n',
    ],
)
def test_a_setting_for_points_that_share_a_unit_is_in_that_unit(project, more):
    in_milligrams, in_grams = evaluated(add(project, more))["points"]
    assert ratios(in_grams) == pytest.approx(ratios(in_milligrams), rel=1e-9)


def volumes(project, more, regional=None):
    regional = regional or table(REGIONAL, "cm³", 0)
    more += '[points.m2]\nunit = "cm³"\n'
    return project.add(more, table(KEY, "cm³", 0), estimator="weighted-mean", unit="mg", reg_csv=regional)


@pytest.mark.parametrize(
    ("more", "key"),
    [
        ("cutoff = 1.2\n", "reference.cutoff"),
        ("[artefacts]\nu_transfer = 0.5\n", "artefacts.u_transfer"),
        (LINK + 'conversion = "offset"\nu_stability = 0.5\n', "u_stability"),
        (LINK + 'conversion = "ratio"\nartefacts = { u_transfer = 0.5 }\n', "artefacts.u_transfer"),
        (CORRELATIONS + "components = [{ u = { A = 0.5, B = 0.8 } }]\n", "components.u"),
    ],
)
def test_a_mass_is_not_taken_for_a_volume(project, more, key):
    volumes(project, more)
    assert f'point "m2": key "{key}": it is in "mg", which cannot be converted' in refused("check", project.root)


@pytest.mark.parametrize(
    "more",
    [
        "cutoff = true\n",
        "[artefacts]\nu_transfer = 0\n",
        CORRELATIONS + 'pairs = [{ labs = ["A", "B"], r = 0.4 }]\n',
        LINK + 'conversion = "offset"\nu_stability = 0.5\nartefacts = { u_transfer = 0.5 }\n',
    ],
)
def test_a_setting_that_is_not_used_at_a_point_need_not_convert(project, more):
    volumes(project, more, regional="lab,point,value,u\nA,m1,20,1\nE,m1,21,1\n")
    assert not ok("check", project.root, "--strict").err


def test_a_comparison_without_a_unit_has_its_settings_in_the_unit_that_all_points_share(project):
    more = '[artefacts]\nu_transfer = 4\n[points.m1]\nunit = "g"\n'
    point = project.point(more, "lab,point,value,u\nA,m1,1,3\nB,m1,2,3\n", unit="")
    assert by_lab(point)["A"]["u"] == pytest.approx(5)


def test_a_plugin_marks_its_settings_that_have_a_unit(project):
    project.write("plugins/transport.py", TRANSPORT.format("Annotated[float, InUnit()]"))
    in_milligrams, in_grams = evaluated(add(project, USE_TRANSPORT))["points"]
    assert by_lab(in_milligrams)["A"]["u"] == pytest.approx(1.25**0.5)
    assert by_lab(in_grams)["A"]["u"] == pytest.approx(1.25**0.5 / 1000)
    assert not ok("check", project.root).err


def test_a_plugin_that_marks_none_gets_a_notice(project):
    project.write("plugins/transport.py", TRANSPORT.format("float"))
    add(project, USE_TRANSPORT)
    assert 'it gets "legs" as written at the points in "g"' in ok("check", project.root, "--strict").err


def test_a_plugins_estimator_that_marks_none_gets_a_notice(project):
    project.write(
        "plugins/floored.py",
        "from kcdb_site_gen.api import Estimator, Settings, hookimpl, linear\n"
        "class Floor(Settings):\n    floor: float\n"
        "def fit(sample, settings):\n"
        "    w = sample.contributors[1].clip(settings.floor) ** -2\n"
        "    return linear(sample, w / w.sum(), 'Floored.')\n"
        "@hookimpl\ndef register_estimators():\n"
        "    return [Estimator(name='floored', title='Floored', fit=fit, settings=Floor)]\n",
    )
    add(project, "floor = 1.2\n", "floored")
    assert '"floored" gets "floor" as written' in ok("check", project.root, "--strict").err
    add(project, "floor = 1.2\npoints.m2.floor = 0.0012\n", "floored")
    assert not ok("check", project.root).err
