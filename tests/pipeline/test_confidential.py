"""A draft's data never travels in a shared file, and a file that holds none is never refused."""

import io
import re
import zipfile

import pytest
from helpers import RESULTS, ok, refused, snapshot
from workbooks import FORMATS, xlsx

pytestmark = pytest.mark.slow
SECRET = "lab,value,u\nAA,777.123,1\nHUSH-LAB,777.125,1\n"
SHARED = "content/comparisons/k1/all.xlsx"
RELEASE = '[[releases]]\ncurrent = false\ndegrees = { AA = ["1", "9"], BB = ["2", "9"], CC = ["3", "9"] }'
OPENING = """import pathlib
from kcdb_site_gen.api import Settings, hookimpl
ROOT = pathlib.Path(__file__).parent.parent
{}
@hookimpl
def adjust_inputs(inputs, context):
    {}
    return inputs
"""


def rows(text):
    return [[float(c) if re.fullmatch(r"[\d.]+", c) else c for c in line.split(",")] for line in text.splitlines()]


BOOK = {"Open": rows(RESULTS), "Closed": rows(SECRET)}


def draft(project, more="", top="", results=SECRET, **files):
    return project.add(more, name="k9", top=f"draft = true\n{top}", results=results, **files)


def reading(file, sheet):
    return {"top": f'results = "{file}"\n[table]\nsheet = "{sheet}"', "results": None}


def link(file, id="CCRI.K1", more=""):
    return f'[[plugins]]\nuse = "ccri_link"\ncomparison = "{id}"\nresults = "{file}"\nlinking_labs = ["AA"]\n{more}\n'


def refusal(project):
    error = refused("archive", project.root, "--out", project.root / "a.zip")
    assert not (project.root / "a.zip").exists()
    return error


def packed(project, *options):
    ok("archive", project.root, "--out", project.root / "a.zip", "--strict", *options)
    with zipfile.ZipFile(project.root / "a.zip") as archive:
        return {name: archive.read(name) for name in archive.namelist()}


def traces(files):
    files = {name: data for name, data in files.items() if not name.endswith("assets/vega.js")}
    return [name for name, data in files.items() if re.search(rb"(?i:hush)|777\.12|\bK9\b|/k9/", name.encode() + data)]


def test_a_shared_workbook_builds_but_is_not_packed(project):
    project.add(**reading("all.xlsx", "Open"), all_xlsx=xlsx({"Open": rows(RESULTS), "Hush K9": rows(SECRET)}))
    draft(project, **reading("../k1/all.xlsx", "Hush K9"))
    project.build("--strict")
    assert traces(snapshot(project.site)) == []
    assert f"{SHARED}: the archive would hold all of this file, and the draft K9 reads from it" in refusal(project)
    assert packed(project, "--drafts")["README.txt"].startswith(b"CONFIDENTIAL")
    project.write("content/site.toml", f'public = ["{SHARED}"]')
    assert SHARED in packed(project)


@pytest.mark.parametrize(
    ("more", "settings"),
    [
        ("", reading("../k1/all.xlsx", "Not written yet")),
        ("", {"top": 'results = "../k1/all.xlsx"\nunknown = 1\ntable = 3', "results": None}),
        ("", {**reading("copy.xlsx", "Closed"), "copy_xlsx": ...}),
        (link("../k1/all.xlsx", more='table = { sheet = "Closed" }'), {"results": RESULTS}),
        ('[[details]]\nfile = "../k1/all.xlsx"\ntable = { sheet = "Closed" }', {"results": RESULTS}),
        ('[[plugins]]\nuse = "any"\nfiles = [{ name = "..\\\\k1\\\\all.xlsx" }]', {"results": RESULTS}),
    ],
)
def test_every_way_in_which_a_draft_names_a_workbook(project, more, settings):
    book = xlsx(BOOK)
    project.add(**reading("all.xlsx", "Open"), all_xlsx=book)
    draft(project, more, **{key: book if value is ... else value for key, value in settings.items()})
    assert f"{SHARED}: the archive would hold" in refusal(project)


@pytest.mark.parametrize("kind", FORMATS)
def test_a_workbook_from_which_a_draft_was_imported(project, kind):
    project.add(**reading(f"all.{kind}", "Open"), **{f"all_{kind}": FORMATS[kind](BOOK)})
    draft(project)
    assert f"k1/all.{kind}: the archive would hold all of this file, and it holds results of the draft K9" in refusal(
        project
    )


def test_results_of_few_digits_with_expanded_uncertainties(project):
    closed = [["lab", "x / nm", "U (k=2) / nm"], ["AA", 3, 22], ["BB", -35, 28], ["CC", 4, 32]]
    project.add(**reading("all.xlsx", "Open"), all_xlsx=xlsx(BOOK | {"Closed": closed}))
    draft(project, results="lab,value,u\nAA,3,11\nBB,-35,14\nCC,4,16\nDD,5,1\n")
    assert "it holds results of the draft K9" in refusal(project)
    draft(project, results="lab,value,u\nAA,3,11\nBB,-35,14\nCC,6,16\nDD,5,1\n")
    assert SHARED in packed(project)


def test_results_in_the_drafts_unit_although_its_file_has_another(project):
    project.add(report_md="[All](all.csv)", all_csv="AA,1.5\nBB,2.5\nCC,3.5\n")
    draft(project, results="lab,value / mg,u / mg\nAA,1500,1\nBB,2500,1\nCC,3500,1\n")
    assert "it holds results of the draft K9" in refused("build", project.root)


def test_cells_that_are_published_prove_nothing_but_others_beside_them_do(project):
    draft(project, results="lab,value,u\nAA,1,5\nBB,2,5\nCC,3,5\n")
    project.add(results="lab,value,u\nAA,10,1\nBB,11,2\nCC,12,3\n", more=RELEASE)
    assert "content/comparisons/k1/results.csv" in packed(project)
    (project.root / "a.zip").unlink()
    project.add(results="lab,value,u,next\nAA,10,1,1\nBB,11,2,2\nCC,12,3,3\n")
    assert "k1/results.csv: the archive would hold all of this file, and it holds results" in refusal(project)


def test_the_sheets_that_nothing_reads_are_listed(project):
    sheets = {"Open": rows(RESULTS), "Methods": [["lab", "how"], ["AA", "x"]], "Old": [["a"]], "Notes": [["b"]]}
    details = '[[details]]\nname = "how"\ntitle = "How"\nfile = "all.xlsx"\ntable = { sheet = "Methods" }'
    project.add(details, **reading("all.xlsx", "Open"), all_xlsx=xlsx(sheets | {"Empty": []}, hidden=["Old"]))
    printed = ok("archive", project.root, "--out", project.root / "a.zip", "--strict").err
    assert f'{SHARED}: notice: the archive holds 2 sheets that nothing reads: "Old" (hidden), "Notes".' in printed


def test_another_column_of_a_text_table(project):
    table = "lab,first,second,u\nAA,1,3,1\nBB,2,4,1\n"
    project.add(top='[table]\ncolumns = { value = "first" }', results=table)
    draft(project, top='results = "../k1/results.csv"\n[table]\ncolumns = { value = "second" }', results=None)
    assert "k1/results.csv: the archive would hold" in refusal(project)


def zipped(data):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("inner.xlsx", data)
    return file.getvalue()


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("content/comparisons/k1/all.xlsx", xlsx(BOOK)),
        ("content/comparisons/k1/all.zip", zipped(xlsx(BOOK))),
        ("content/pages/all.txt", SECRET.replace(",", ";").replace(".", ",").encode("utf-16")),
        ("theme/all.csv", SECRET),
    ],
    ids=["workbook", "zip", "page", "theme"],
)
def test_a_file_that_the_site_would_hold_stops_the_build(project, name, content):
    folder, _, file = name.rpartition("/")
    project.add()
    project.write(name, content)
    if folder != "theme":
        project.write(f"{folder}/report.md", f"[All]({file})")
    project.build()
    before = snapshot(project.site)
    draft(project)
    assert f"{name}: the site would hold all of this file" in refused("build", project.root)
    assert snapshot(project.site) == before


def test_a_draft_inside_a_published_folder(project):
    project.add(report_md="![Graph](next/graph.png)")
    project.write("content/comparisons/k1/next/comparison.toml", 'id = "K9"\ndraft = true')
    project.write("content/comparisons/k1/next/graph.png", b"\x89PNG")
    assert "it is in the folder of the draft K9" in refused("build", project.root)


@pytest.mark.parametrize(("file", "id"), [("../k9/results.csv", "CCRI.K1"), ("copy.csv", "CCRI.K9")])
def test_a_published_link_to_a_draft_stops_the_build(project, file, id):
    project.add(link(file, id), copy_csv=SECRET)
    path = draft(project) / "comparison.toml"
    path.write_bytes(path.read_bytes().replace(b'"K9"', b'"CCRI.K9"'))
    assert "would show the results of the draft CCRI.K9" in refused("build", project.root)


@pytest.mark.parametrize(
    ("at_import", "in_hook", "text", "message"),
    [
        ("", "context.read_bytes('../../data.txt')", "K1 0.1\nK9 0.7", "it names the draft K9"),
        ("", "(ROOT / 'content/data.txt').read_bytes()", "AA 0.1\nHUSH-LAB 0.7", "it names HUSH-LAB, of the draft K9"),
        ("(ROOT / 'content/data.txt').read_bytes()", "", SECRET + "More", "it holds results of the draft K9"),
        ("OFFSETS = {'K9': 0.7}", "", "", "plugins/mine.py: the archive would hold"),
    ],
)
def test_what_a_shared_plugin_opens(project, at_import, in_hook, text, message):
    project.write("plugins/mine.py", OPENING.format(at_import, in_hook))
    project.write("content/data.txt", text)
    project.add('[[plugins]]\nuse = "mine"'), draft(project, '[[plugins]]\nuse = "mine"')
    assert message in refusal(project)


def test_a_part_of_a_file_that_a_drafts_setting_chooses(project):
    model = "class S(Settings): part: str\n@hookimpl\ndef settings_model(): return S"
    code = OPENING.format(model, "(ROOT / 'data.txt').read_bytes()").replace("context)", "settings)")
    project.write("plugins/mine.py", code)
    project.write("data.txt", "first 0.1\nsecond 0.7")
    use = '[[plugins]]\nuse = "mine"\npart = "{}"'
    project.add(use.format("first")), draft(project, use.format("second"))
    assert 'it has "second", which only the draft K9 gives to the plugin mine' in refusal(project)
    draft(project, use.format("first"))
    assert "data.txt" in packed(project)


def test_a_plugin_with_its_own_setting_for_a_sheet(project):
    model = "class S(Settings): results: str; sheet: str\n@hookimpl\ndef settings_model(): return S"
    code = OPENING.format(model, "context.read_bytes(settings.results)").replace("context)", "context, settings)")
    project.write("plugins/mine.py", code)
    use = '[[plugins]]\nuse = "mine"\nresults = "../k1/all.xlsx"\nsheet = "{}"'
    project.add(use.format("Open"), all_xlsx=xlsx(BOOK)), draft(project, use.format("Closed"), results=RESULTS)
    assert f"{SHARED}: the archive would hold" in refusal(project)


def test_every_sheet_as_a_point_does_not_take_in_a_drafts_sheet(project):
    project.add(**reading("all.xlsx", "*"), all_xlsx=xlsx(BOOK))
    draft(project, **reading("../k1/all.xlsx", "Closed"))
    assert f"{SHARED}: a published comparison would show" in refused("build", project.root)


def test_drafts_are_not_packed_into_a_site(project):
    draft(project)
    project.build()
    error = refused("archive", project.root, "--drafts", "--out", project.site / "files/a.zip", status=2)
    assert "would put drafts in the site" in error


def test_what_only_a_drafts_plugin_opens_is_left_out(project):
    project.write("plugins/mine.py", OPENING.format("(ROOT / 'data.txt').read_bytes()", ""))
    project.write("data.txt", SECRET)
    project.add(), draft(project, '[[plugins]]\nuse = "mine"')
    assert traces(packed(project)) == []


def test_what_a_draft_takes_from_published_files_is_no_secret(project):
    results = "lab,value,u\nAA,100.25,1\nBB,102.75,2\n"
    project.write("plugins/mine.py", OPENING.format("(ROOT / 'constants.txt').read_bytes()", ""))
    project.write("constants.txt", "K9.1: 5.2714 years")
    use = '[[plugins]]\nuse = "mine"\n'
    book = xlsx({"Open": rows(results), "Notes": [["Nothing"]]})
    project.add(use, name="k9.1", results=None, results_xlsx=book, report_md="![Logo](a.png) Next is K9.", a_png="-")
    project.add(results=results)
    draft(project, use + link("../k1/results.csv"), **reading("../k9.1/results.xlsx", "Open"), a_png="-")
    project.add(name="k8", top="draft = true", results=results + "CC,101.125,1\n")
    assert {"constants.txt", "content/comparisons/k9.1/results.xlsx"} < packed(project).keys()


def test_a_laboratory_of_drafts_alone_is_left_out_of_the_list(project, tmp_path):
    entries = ('acronym = "A"\nformer = ["AA"]', '# Hush.\nacronym = "HUSH"\nformer = ["HUSH-LAB"]', 'acronym = "IDLE"')
    project.write("content/laboratories.toml", "".join(f"[[laboratories]]\n{entry}\n" for entry in entries))
    project.add(), draft(project)
    files = packed(project)
    assert traces(files) == [] and b"IDLE" in files["content/laboratories.toml"]
    with zipfile.ZipFile(project.root / "a.zip") as archive:
        archive.extractall(tmp_path / "again")
    ok("build", tmp_path / "again", "--out", tmp_path / "rebuilt")
    assert snapshot(tmp_path / "rebuilt") == snapshot(tmp_path / "again/site")


def test_one_draft_is_circulated_without_the_others(project):
    project.add(), project.add(name="k2", top="draft = true"), draft(project)
    files = packed(project, "--drafts", "--comparison", "k2")
    assert traces(files) == [] and {name.split("/")[2] for name in files if "/comparisons/" in name} == {"k2"}
    assert "a draft needs --drafts" in refused(
        "archive", project.root, "--out", project.root / "b.zip", "--comparison", "K2", status=2
    )
