"""`diff`."""

import hashlib
import json
import shutil
import zipfile

import pytest
from helpers import ROOT, Project, ok, refused

RESULTS = "lab,value,u\nAA,10,1\nBB,12,1\nCC,11,1\n"
RELEASED = ROOT / "tests/released"
LINK = """
[[plugins]]
use = "euramet_link"
comparison = "EURAMET.K1"
results = "link.csv"
linking_labs = ["AA"]
conversion = "offset"
"""


@pytest.fixture
def two(tmp_path):
    return Project(tmp_path / "old"), Project(tmp_path / "new")


def changes(old, new):
    return json.loads(ok("diff", old, new, "--format", "json").out)


def by_subject(old, new):
    return {(c["point"], c["lab"], c["what"]): (c["old"], c["new"]) for c in changes(old.root, new.root)}


def sections(old, new):
    """The text before and after "What followed"."""
    causes, _, effects = ok("diff", old.root, new.root).out.partition("What followed:")
    return causes, effects


def test_a_corrected_result_comes_first_and_then_all_that_it_moves(two):
    old, new = two
    old.add(results=RESULTS, estimator="weighted-mean", top="draft = true")
    new.add(results=RESULTS.replace("BB,12", "BB,15"), estimator="weighted-mean", top="draft = true")
    listed = changes(old.root, new.root)
    assert listed[0] == {"comparison": "K1", "point": None, "lab": "BB", "what": "value", "old": 12, "new": 15}
    found = by_subject(old, new)
    assert found[None, None, "value"] == pytest.approx((11, 12))
    assert found[None, "AA", "D"] == pytest.approx((-1, -2))
    # U is 2·√(2/3) = 1.63 for all, before and after.
    assert {lab for _, lab, what in found if what == "verdict"} == {"AA", "BB"}
    assert not any(what in ("u", "U") for _, _, what in found)
    causes, effects = sections(old, new)
    assert "BB: value 12 g → 15 g" in causes and "AA" not in causes
    assert "x_R 11.00 g → 12.00 g" in effects and "AA: agrees → does not agree" in effects


def test_settings_flags_and_results_that_come_and_go(two):
    old, new = two
    old.add("k = 2", results=RESULTS)
    exclusion = 'k = 3\n[[exclusions]]\nlab = "BB"\nreason = "Late."'
    new.add(exclusion, RESULTS.replace("CC,11", "DD,11"), estimator="weighted-mean", top="issued = 2026-03-02")
    found = by_subject(old, new)
    assert found[None, None, "estimator"] == ("mean", "weighted-mean")
    assert found[None, None, "reference.k"] == (2, 3)
    assert found[None, None, "issued"] == (None, "2026-03-02")
    assert found[None, None, "exclusions"] == (None, {"lab": "BB", "reason": "Late."})
    assert found[None, "BB", "in_reference"] == (True, False)
    assert (found[None, "CC", "value"], found[None, "DD", "value"]) == ((11, None), (None, 11))


def test_another_order_unit_or_spelling_of_a_point_moves_no_figure(two):
    old, new = two
    old.add(results="point,lab,value,u\n1 mm,AA,0.1,0.3\n1 mm,BB,0.7,0.3\n1 mm,CC,0.2,0.3\n")
    new.add("k = 2", "point,lab,value,u\n1.0 mm,CC,200,300\n1.0 mm,BB,700,300\n1.0 mm,AA,100,300\n", unit="mg")
    assert [change["what"] for change in changes(old.root, new.root)] == ["unit"]


def test_a_small_change_of_a_long_value_is_found(two):
    for project, last in zip(two, "34", strict=True):
        project.add(results=f"lab,value,u\nAA,1000.00000000{last},1e-9\nBB,1000.000000001,1e-9\n")
    assert by_subject(*two)[None, "AA", "value"] == (1000.000000003, 1000.000000004)


def test_points_and_comparisons_that_come_and_go(two):
    old, new = two
    old.add(results="point,lab,value,u\nP,AA,1,1\nP,BB,2,1\nQ,AA,1,1\nQ,BB,2,1\n")
    new.add(results="point,lab,value,u\nP,AA,1,1\nP,BB,2,1\nR,AA,1,1\nR,BB,2,1\n")
    new.add(name="k2")
    assert by_subject(old, new) == {
        ("R", None, "point"): (None, "R"),
        ("Q", None, "point"): ("Q", None),
        (None, None, "id"): (None, "K2"),
    }
    assert "K2: removed" in ok("diff", new.root, old.root).out


def test_linked_values_follow_from_the_linking_laboratory(two):
    for project, raw in zip(two, (100, 101), strict=True):
        project.add(LINK, RESULTS, link_csv=f"lab,value,u\nAA,{raw},1\nEE,103,1\n")
    causes, effects = sections(*two)
    assert "AA in EURAMET.K1: as reported, value 100 → 101" in causes and "EE" not in causes
    assert "EE in EURAMET.K1: value 13 g → 12 g" in effects


def test_a_monitor_row_is_the_cause_of_the_corrections(two):
    rows = (
        "lab,date,value,u,monitor\nAA,2020-01-01,0,1,\nBB,2020-07-01,1,1,\nCC,2020-09-01,2,1,\nAA,2021-01-01,{},1,yes\n"
    )
    for project, last in zip(two, (2, 3), strict=True):
        project.add('[artefacts]\ncorrelation = 0.5\ndrift = "linear"', rows.format(last), estimator="weighted-mean")
    causes, effects = sections(*two)
    assert "AA: as reported on 2021-01-01, value 2 → 3" in causes and "CC" not in causes
    assert "CC: value" in effects


def test_only_the_changed_one_of_several_submissions_is_listed(two):
    for project, early in zip(two, (5, 6), strict=True):
        project.add(results=f"lab,date,value,u\nAA,1990,{early},1\nAA,2010,10,1\nBB,2011,12,1\n")
    assert by_subject(*two) == {(None, "AA", "value"): (5, 6)}
    assert "AA (1990): value 5 g → 6 g" in sections(*two)[0]


@pytest.mark.parametrize("release", ["format-1", "ce28ac2"])
def test_a_released_archive_equals_its_project_today(release):
    listed = changes(RELEASED / release / "archive.zip", RELEASED / release)
    # The date of one drifting reference value has been corrected since, which moved its results too.
    corrected = {("MADE-UP.EM-K3", "value"), ("MADE-UP.EM-K3", "u")}
    assert {(change["comparison"], change["what"]) for change in listed} <= corrected


def repacked(source, target, change):
    """A copy of an archive with other files, and a manifest to match."""
    with zipfile.ZipFile(source) as archive:
        files = {name: archive.read(name) for name in archive.namelist()}
    head = files.pop("MANIFEST.sha256").partition(b"\n")[0].decode()
    files |= change
    lines = [head, *(f"{hashlib.sha256(data).hexdigest()}  {name}" for name, data in files.items())]
    with zipfile.ZipFile(target, "w") as archive:
        for name, data in (files | {"MANIFEST.sha256": "\n".join(lines) + "\n"}).items():
            archive.writestr(name, data)
    return target


def test_nothing_from_an_archive_runs(tmp_path):
    source, trace = RELEASED / "ce28ac2/archive.zip", tmp_path / "ran"
    code = f"open({str(trace)!r}, 'w').close()".encode()
    other = repacked(source, tmp_path / "other.zip", {"plugins/weights_chart.py": code, "Plugins/more.py": code})
    assert "Nothing has changed" in ok("diff", source, other).out
    assert not trace.exists()


def test_what_is_no_sound_archive_or_project_is_named(tmp_path, project):
    source = RELEASED / "ce28ac2/archive.zip"
    project.add()
    assert "does not exist" in refused("diff", tmp_path / "none.zip", source, status=2)
    assert "is not a project" in refused("diff", source, tmp_path, status=2)
    assert "x.zip: not a readable archive" in refused("diff", project.write("x.zip", "text"), source)
    broken = repacked(source, tmp_path / "broken.zip", {"site/comparisons/made-up-l-k6/data.json": b"{}"})
    assert "broken.zip/site/comparisons/made-up-l-k6/data.json: not the data" in refused("diff", broken, source)
    edited = shutil.copy(source, tmp_path / "edited.zip")
    with zipfile.ZipFile(edited, "a") as archive:
        archive.writestr("content/more.csv", "")
    assert "added: content/more.csv" in refused("diff", edited, source)
    project.add(results="lab,value,u\nAA,1,0\nBB,1,1\n")
    assert "project/content/comparisons/k1/results.csv:2" in refused("diff", source, project.root)
