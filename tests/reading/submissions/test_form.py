"""The blank form, written, filled in and read back."""

import datetime
import shutil
import subprocess

import openpyxl
import pytest
from forms import filled_in
from helpers import evaluated, ok, refused

from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.pipeline.single import assess_path

PATTERN = 'results = "*.xlsx"'
POINTS = '[form]\npoints = ["1 kg", "=2", "Volume"]\n[points.Volume]\nunit = "cm³"'
DAY = datetime.date(2026, 1, 13)


def start(project, more="", top=PATTERN, **settings):
    """The folder of a comparison that has its form and no result."""
    folder = project.add(more, top=top, results=None, **settings)
    ok("new", "form", "k1", "--project", project.root)
    return folder


def send(folder, lab, *results, **budget):
    (folder / f"{lab}.xlsx").write_bytes(filled_in(folder / "form.xlsx", lab, *results, **budget))


def results(folder):
    return [(p["point"], r["lab"], r["value"], r["u"]) for p in evaluated(folder)["points"] for r in p["results"]]


@pytest.mark.parametrize(
    "unit", ["µg", "", "1", "%", "ppm", "µmol/mol", "°C", "10^-6", "mg/kg (dry mass)", "counts per hour"]
)
def test_it_reads_back_in_any_unit(project, unit):
    folder = start(project, unit=unit)
    send(folder, "AA", (0, 0.5, DAY)), send(folder, "007", (-1.25, 2))
    assert results(folder) == [(None, "007", -1.25, 2), (None, "AA", 0, 0.5)]
    assert ok("check", project.root, "--strict").err == ""


def test_an_empty_row_is_a_missed_point_and_budgets_have_their_points(project):
    folder = start(project, POINTS, top=f'{PATTERN}\n[table]\nk = 2\nsheet = "Other"')
    send(folder, "AA", (1, 1), (2, 1), (3, 1), budget=[("Scale", "B", 4, None, 1), ("Noise", "A", 3)])
    send(folder, "BB", (4, 1), None, (5, 1))
    send(folder, "CC", (None, 1), (6, 1), ("-",))
    assert results(folder) == [
        *[("1 kg", "AA", 1, 1), ("1 kg", "BB", 4, 1), ("=2", "AA", 2, 1)],
        *[("=2", "CC", 6, 1), ("Volume", "AA", 3, 1), ("Volume", "BB", 5, 1)],
    ]
    budgets = [(s.budget.point, s.budget.unit, s.totals["combined"]) for s in assess_path(folder, Log()).budgets]
    assert budgets == [("1 kg", "g", 5), ("Volume", "cm³", 1)]
    assert "CC.xlsx[Results]:8: notice: this row has an uncertainty but no value" in ok("check", project.root).err


def test_it_has_each_artefact_at_each_point_and_validated_cells(project):
    more = '[points."1 V"]\n[points."10 V"]\n[artefacts]\ncorrelation = 0.5\nu_transfer = { S1 = 1, S2 = 1 }'
    sheet = openpyxl.load_workbook(start(project, more) / "form.xlsx")["Results"]
    rows = list(sheet.iter_rows(min_row=8, max_col=2, values_only=True))
    assert rows == [("S1", "1 V"), ("S1", "10 V"), ("S2", "1 V"), ("S2", "10 V")]
    rules = {str(rule.sqref): (rule.type, rule.operator) for rule in sheet.data_validations.dataValidation}
    assert (rules["C8:C11"][0], rules["D8:D11"], rules["E8:E11"][0]) == ("decimal", ("decimal", "greaterThan"), "date")


def test_it_has_the_columns_that_the_estimator_needs(project):
    folder = start(project, estimator="individual")
    for lab, value in (("AA", 10), ("BB", 13)):
        send(folder, lab, {"Value": value, "Standard uncertainty": 3, "reference value": 11, "reference u": 4})
    assert [(d["D"], d["U"]) for d in evaluated(folder)["points"][0]["degrees"]] == [(-1, 10), (2, 10)]


def test_only_the_blank_original_is_passed_over(project):
    folder = start(project)
    send(folder, "AA", (1, 1)), send(folder, "BB", (2, 1))
    ok("new", "form", "K1", "--project", project.root, "--out", folder / "please fill in.xlsx")
    assert len(results(folder)) == len(evaluated(*folder.glob("*.xlsx"))["points"][0]["results"]) == 2
    shutil.copy(folder / "form.xlsx", folder / "CC.xlsx")
    assert "CC.xlsx[Results]: this form has no result" in refused("check", project.root)
    send(folder, "CC", (3, 1))
    (folder / "CC.xlsx").replace(folder / "form.xlsx")
    assert len(results(folder)) == 3


@pytest.mark.parametrize(
    ("lab", "result", "message"),
    [
        (None, (1, 1), 'None.xlsx[Results]:3: the cell beside "Laboratory" is empty'),
        ("AA", (1,), "AA.xlsx[Results]:8: "),
        ("AA", ("high", 1), "AA.xlsx[Results]:8: "),
    ],
)
def test_what_is_left_out_is_never_a_zero(project, lab, result, message):
    send(start(project), lab, result)
    assert message in refused("check", project.root)


def test_nothing_is_overwritten_and_a_wrong_id_is_told(project):
    start(project)
    assert "exists already" in refused("new", "form", "K1", "--project", project.root, status=2)
    assert 'did you mean "K1"' in refused("new", "form", "K11", "--project", project.root, status=2)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not installed")
def test_it_reads_back_as_libreoffice_saves_it(project, tmp_path):
    folder = start(project, POINTS, top='results = "sent/*"')
    for lab, kind in (("AA", "xlsx"), ("BB", "ods")):
        send(folder, lab, ("=1+0.5", 0.25, DAY), (2, 1), (3, 1), budget=[("Scale", "B", 0.25)])
        command = ["soffice", f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}", "--headless"]
        command += ["--convert-to", kind, "--outdir", folder / "sent", folder / f"{lab}.xlsx"]
        subprocess.run(command, check=True, capture_output=True)
    report = assess_path(folder, Log())
    first = [(row.lab, row.value, row.u, row.date.text) for row in report.comparison.rows if row.point == "1 kg"]
    assert first == [(lab, 1.5, 0.25, "2026-01-13") for lab in ("AA", "BB")] and len(report.budgets) == 2


@pytest.mark.slow
def test_a_new_comparison_takes_forms_with_points_as_it_stands(project):
    ok("new", "comparison", "K1", "--project", project.root)
    folder = project.root / "content/comparisons/k1"
    settings = (folder / "comparison.toml").read_text(encoding="utf-8")
    project.write(folder / "comparison.toml", f'{PATTERN}\n{settings}[form]\npoints = ["1 g", "2 g"]')
    ok("new", "form", "K1", "--project", project.root)
    send(folder, "AA", (1, 1), (2, 1)), send(folder, "BB", (2, 1), (3, 1))
    ok("export", project.root, "--format", "docx")
    assert len(results(folder)) == 4
