import shutil

import pytest
from helpers import ROOT, evaluated, ok, refused

RESULTS = "lab,value,u\nAA,100.000,1.000\nBB,102.000,2.000\nCC,99.000,1.500\n"


def verdicts(project, release, results=RESULTS):
    return [f["verdict"] for f in project.point(f"[[releases]]\n{release}", results=results)["audit"]]


@pytest.mark.parametrize(
    ("release", "expected"),
    [
        # x_R = 100.3333, u_R = 0.8819; AA has D = -0.3333 and U = 2.1344.
        ('reference = ["100.33", "0.88"]', ["exact", "exact"]),
        ('reference = ["100.34", "0.89"]', ["different", "rounding"]),
        ('reference = ["100.33", "0.90"]', ["exact", "different"]),
        ('reference = ["100330", "880"]\nunit = "mg"', ["exact", "exact"]),
        ('degrees = { AA = ["−0.3", "2.2"] }', ["exact", "rounding"]),
        ('degrees = { AA = ["0.3", "2.0"] }', ["different", "different"]),
        ('degrees = { ZZ = ["0.3", "2.1"] }', ["different", "different"]),
        ('pairs = { "BB | AA" = ["2.0", "4.5"] }', ["exact", "exact"]),
        ('reference = ["1", "1"]\ncurrent = false', []),
    ],
)
def test_verdicts(project, release, expected):
    assert verdicts(project, release) == expected


def test_coarser_inputs_explain_more(project):
    release = 'reference = ["100.45", "0.88"]'
    assert verdicts(project, release)[0] == "different"
    assert verdicts(project, release, "lab,value,u\nAA,100,1\nBB,102,2\nCC,99,1.5\n")[0] == "rounding"


def test_final_zeros_hide_no_difference(project):
    results = "lab,value,u\nAA,1045,87\nBB,955,87\nCC,1000,87\n"
    assert verdicts(project, 'degrees = { AA = ["0", "100"] }', results) == ["different"] * 2
    assert verdicts(project, 'reference = ["1000", "30"]', results.replace("1000", "1009"))[0] == "rounding"
    stated = 'value = 100.00\nu = 0.10\n[[releases]]\nreference = ["100.01", "0.14"]'
    assert [f["verdict"] for f in project.point(stated, estimator="stated")["audit"]] == ["different"] * 2


def test_releases_never_feed_the_calculation(project):
    plain = project.point(results=RESULTS)
    assert project.point('[[releases]]\nreference = ["5", "1"]', results=RESULTS) | {"audit": []} == plain


def test_a_printed_figure_must_keep_its_digits(project):
    assert "put a printed figure in quotes" in project.error("[[releases]]\nreference = [100.30, 0.88]")


def test_changing_one_input_shows_in_the_audit(project):
    folder = shutil.copytree(ROOT / "content/comparisons/co-56", project.root / "content/comparisons/co-56")
    results, config = folder / "results.csv", folder / "comparison.toml"
    results.write_text(results.read_text(encoding="utf-8").replace("5094", "5118"), encoding="utf-8")
    assert sum(f["verdict"] == "different" for f in evaluated(folder)["points"][0]["audit"]) == 9
    warnings = ok("check", project.root).err
    assert "warning: LNE-LNHB differs from the publication: D is published as 29, computed 46.5 kBq" in warnings
    refused("check", project.root, "--strict")
    refused("build", project.root, "--strict")
    assert not project.site.exists()

    with config.open("a", encoding="utf-8") as file:
        file.write('[acknowledged]\naudit = "The result was revised."\n')
    assert project.build("--strict").err == ""
    assert "The result was revised." in project.page("diagnostics.html", "bipm-ri-ii-k1-co-56").text


def test_an_acknowledgement_covers_only_its_own_warning(project):
    release = '[[releases]]\ndegrees = { AA = ["5", "1"], BB = ["5", "1"] }\n'
    project.add(release + '[acknowledged]\n"audit:AA" = "Known."\n"audit:CC" = "Stale."', results=RESULTS)
    warnings = ok("check", project.root).err
    assert "AA differs" not in warnings and "BB differs" in warnings
    assert 'there is no warning "audit:CC"' in warnings


def test_the_history_of_releases_is_charted(bipm):
    labels = [svg["aria-label"] for svg in bipm.page("diagnostics.html", "bipm-ri-ii-k1-ga-67").all("svg")]
    assert "History of the reference value of BIPM.RI(II)-K1.Ga-67" in labels


@pytest.mark.parametrize(
    ("first", "published"),
    [("5,0.010", '"5.080", "0.006"'), ("5.0,0.01", '"5.012", "0.006"'), ("5.100,0.010", '"5", "0.006"')],
)
def test_a_value_is_no_coarser_than_its_uncertainty(project, first, published):
    results = f"lab,value,u\nAA,{first}\nBB,5.012,0.011\nCC,4.993,0.009\n"
    point = project.point(f"[[releases]]\nreference = [{published}]", results=results, estimator="weighted-mean")
    assert [f["verdict"] for f in point["audit"]] == ["different", "exact"]


def test_an_uncertainty_that_lost_its_zeros_is_no_coarser_than_its_value(project):
    results = "lab,value,u\nAA,10.25,1\nBB,10.75,1\n"
    point = project.point('[[releases]]\nreference = ["10.50", "0.90"]', results=results, estimator="weighted-mean")
    assert [f["verdict"] for f in point["audit"]] == ["exact", "different"]


THREE = "lab,value,u\nA,10,1\nB,11,1\nC,9.5,1\n"
CYLINDERS = "lab,value,u,reference_value,reference_u\nA,51.000,0.300,50.000,0.400\nB,202.000,0.600,200.000,0.800\n"


def relative(unit, figures, display=""):
    return f'[display]\n{display}\n[[releases]]\nyear = 2020\ndegrees_unit = "{unit}"\n{figures}'


@pytest.mark.parametrize(
    ("estimator", "results", "settings"),
    [
        ("weighted-mean", THREE, relative("%", 'degrees = { A = ["-1.6", "16.1"] }', 'relative = "%"')),
        ("weighted-mean", THREE, relative("mg/g", 'pairs = { "A | B" = ["-98", "278"] }')),
        ("weighted-mean", THREE, relative("ppm", 'degrees = { A = ["-167", "1633"] }', 'relative_axis = "1 kg"')),
        ("individual", CYLINDERS, relative("%", 'degrees = { A = ["2.0", "2.0"], B = ["1.0", "1.0"] }')),
    ],
)
def test_relative_figures(project, estimator, results, settings):
    audit = project.point(settings, results=results, estimator=estimator)["audit"]
    assert {figure["verdict"] for figure in audit} == {"exact"}
    project.build("--strict")


def test_a_relative_figure_that_is_different(project):
    point = project.point(relative("%", 'degrees = { A = ["-31.6", "16.1"] }'), THREE, estimator="weighted-mean")
    figure = point["audit"][0]
    assert (figure["verdict"], figure["computed"], figure["unit"]) == ("different", "-1.64", "%")


def test_figures_in_the_per_cent_of_the_results_are_not_relative(project):
    settings = relative("%", 'degrees = { A = ["-0.17", "1.63"] }')
    audit = project.point(settings, THREE, estimator="weighted-mean", unit="%")["audit"]
    assert [figure["verdict"] for figure in audit] == ["exact", "exact"]


def test_a_relative_pair_needs_a_common_value(project):
    error = project.error(relative("%", 'pairs = { "A | B" = ["1", "1"] }'), CYLINDERS, estimator="individual")
    assert "the figures of A | B are relative" in error


def test_a_figure_with_an_exponent_is_answered_with_one(project):
    release = '[[releases]]\nyear = 2020\nreference = ["1.30e-12", "0.01e-12"]'
    project.add(release, "lab,value,u\nA,1.00e-12,0.01e-12\nB,1.02e-12,0.01e-12\n")
    assert "published as 1.30e-12, computed 1.010e-12 g" in ok("check", project.root).err
