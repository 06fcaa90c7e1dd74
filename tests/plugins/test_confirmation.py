"""A workbook for each participant, with its own results and nothing else."""

import io
import zipfile

import openpyxl
from helpers import ok, snapshot

TABLE = (
    "lab,point,artefact,date,x / mg,U (k=2) / mg,note\n"
    "FIRST,1 kg,S1,2024-01-15,412.50,22,Unlike SECOND\n"
    "SECOND,1 kg,S1,2024-02-15,{},30,\n"
    "THIRD,1 kg,S1,2024-03-15,401,18,\n"
    "THIRD,1 kg,S2,2024-03-15,{},18,\n"
    "=FOURTH,1 kg,S2,2024-04-15,777,20,\n"
)
MORE = """[artefacts]
correlation = 0.5
[[plugins]]
use = "ccri_link"
comparison = "CCRI.K2"
results = "linked/*.csv"
linking_labs = ["SECOND"]
conversion = "ratio"
"""


def confirmations(project, second=398.765, third=765.432):
    project.add(MORE, results=TABLE.format(second, third), top='draft = true\nstage = "Before Draft A"')
    for lab, value in (("SECOND", second / 10), ("FIFTH", 41.5)):
        project.write(f"content/comparisons/k1/linked/{lab}.csv", f"lab,point,x / Bq,u / Bq\n{lab},1 kg,{value},2")
    ok("export", project.root, "--drafts", "--format", "confirmation")
    return snapshot(project.root / "export/k1/confirmation")


def rows(data):
    sheet = openpyxl.load_workbook(io.BytesIO(data)).active
    return [[cell for cell in row if cell is not None] for row in sheet.iter_rows(values_only=True)]


def test_it_has_the_results_as_understood_and_as_reported(project):
    files = confirmations(project)
    assert list(files) == [f"{name}.xlsx" for name in ("fifth", "first", "fourth", "second", "third")]
    title, status, *_, headings, result = rows(files["first.xlsx"])
    assert title == ["K1: the results of FIRST"] and "DRAFT" in status[0] and "Before Draft A" in status[0]
    assert dict(zip(headings, result, strict=True)) == {
        **{"Point": "1 kg", "Artefact": "S1", "Date": "2024-01-15"},
        **{"Value": 0.4125, "Standard uncertainty (k = 1)": 0.011, "Unit": "g"},
        **{"x / mg": "412.50", "U (k=2) / mg": 22},
    }
    assert rows(files["fifth.xlsx"])[-1] == ["CCRI.K2", "1 kg", 41.5, 2, "Bq", 41.5, 2]


def test_it_holds_nothing_of_the_others_and_stays_the_same_when_they_change(project):
    before = confirmations(project)
    with zipfile.ZipFile(io.BytesIO(before["first.xlsx"])) as archive:
        text = b"".join(map(archive.read, archive.namelist()))
        assert {entry.date_time[0] for entry in archive.infolist()} == {1980}
    assert [word for word in (b"SECOND", b"THIRD", b"FOURTH", b"FIFTH", b"398", b"765") if word in text] == []
    after = confirmations(project, second=350, third=700)
    assert [name for name in before if before[name] != after[name]] == ["second.xlsx", "third.xlsx"]


def test_laboratories_with_one_slug_get_a_file_each(project):
    project.add(results="lab,value,u\nA/B,1,1\nA B,2,1\n")
    ok("export", project.root, "--format", "confirmation")
    assert len(snapshot(project.root / "export")) == 2


def test_it_is_no_default_format_and_not_on_the_site(project):
    from kcdb_site_gen_plugins.confirmation import register_exports

    assert [(export.on_site, export.by_default) for export in register_exports()] == [(False, False)]
