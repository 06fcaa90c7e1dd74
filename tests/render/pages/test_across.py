"""The front page, the dashboard and degrees.csv, against each comparison's own data."""

import csv
import json

import altair as alt
import jsonschema
import pytest
from drawings import faults, specification, specifications
from helpers import Html, Project, ok
from site_pages import cards, page_of, published_points, totals
from site_pages import mixed as mixed
from summaries import made_up, write_site

from kcdb_site_gen.render.site_view import shared_prefix

pytestmark = pytest.mark.slow


def read_csv(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def expected_totals(project):
    points = published_points(project)
    degrees = [degree for _, point in points for degree in point["degrees"]]
    agreeing = [degree for degree in degrees if abs(degree["D"]) <= degree["U"]]
    return {
        "comparisons": str(len({name for name, _ in points})),
        "agreeing": f"{len(agreeing)} of {len(degrees)}",
        "withTau": str(sum(abs(degree["D"]) > degree["U_without_tau"] for degree in agreeing)),
        "inconsistent": str(len({name for name, point in points if (point["consistency"]["p"] or 1) < 0.05})),
    }


@pytest.mark.parametrize("name", ["index.html", "dashboard.html"])
def test_the_totals_are_those_of_the_published_data(mixed, name):
    assert totals(page_of(mixed, name)) == expected_totals(mixed) | {"laboratories": "6", "differing": "1"}


def test_the_fourteen_files_of_the_bipm(reference, tmp_path):
    project = Project(tmp_path)
    ok("import", *sorted(reference.glob("bipm-xml/*.xml")), "--project", tmp_path)
    project.build()
    shown = {"withTau": "0"} | totals(page_of(project, "index.html"))
    assert shown.items() >= expected_totals(project).items()
    assert (shown["comparisons"], shown["inconsistent"]) == ("14", "4")
    dashboard = page_of(project, "dashboard.html")
    assert "Co-57" in dashboard.text.partition("The inputs give another figure")[2].partition("Results that")[0]
    assert [faults(spec) for spec in specifications(dashboard).values()] == [[], []]


def test_a_row_of_the_list(mixed):
    rows = {row[0].split()[0]: row[1:] for row in page_of(mixed, "index.html").rows}
    assert rows["PLAIN"] == ["100.00\xa0g", "0.50\xa0g", "0.50\xa0%", "5", "4 of 5", "yes", "differs", "2006"]
    # The mean is within its uncertainty of zero, so a relative uncertainty would mean nothing.
    assert rows["SCATTERED"] == ["2.5\xa0nm", "2.5\xa0nm", "", "4", "4 of 4 1 only with\xa0τ", "no", "", "2010"]
    # AA lies n/5 above the two others, so D/U = n/12.25 and χ² = n²/37.5, against 5.99.
    assert (rows["SWEEP"][0], rows["SWEEP"][4:6]) == ("25 points", ["60 of 75", "no at 11 of 25"])


def test_what_needs_attention(mixed):
    text = page_of(mixed, "dashboard.html").text
    assert "SCATTERED χ² = 77.0, p < 0.0001 SWEEP At 11 of 25 points" in text
    assert "PLAIN xR = 100.000 g, published 103.00 g" in text
    assert "PLAIN EE: 2.24 SWEEP AA: at 13 of 25 points BB: at 1 of 25 points" in text
    assert "SCATTERED FAR: 0.85" in text


def test_each_cell_of_the_map_leads_to_its_result(mixed):
    cells = specification(page_of(mixed, "dashboard.html"), "D/U of each")["data"]["values"]
    assert len(cells) == 5 + 4 + 3
    for cell in cells:
        name, _, anchor = cell["link"].partition("#")
        target = page_of(mixed, name)
        row = Html(target.source[target.source.index(f'<tr id="{anchor}">') :]).rows[0]
        assert row[0] == cell["lab"] and cell["figure"].rstrip("∗‡") in row
    assert [cell["ratio"] for cell in cells if cell["lab"] == "AA"][-1] == "2.04 at 25 Hz"


def test_the_charts_have_tables(mixed):
    rows = page_of(mixed, "dashboard.html").rows
    assert ["AA", "PLAIN:\xa00.00; SCATTERED:\xa0−0.28; SWEEP:\xa02.04∗"] in rows
    assert rows[-3:] == [
        ["PLAIN", "2001", "2003", "2005"],
        ["SCATTERED", *["2010"] * 3],
        ["SWEEP", "2015", "2016", "2017"],
    ]


def test_a_draft_is_listed_with_its_stage_and_is_nowhere_else(mixed):
    index = page_of(mixed, "index.html")
    assert "SECRET draft Draft A" in index.text and "3 comparisons, and 1 draft" in index.text
    assert "SECRET" not in json.dumps(specifications(index))
    for name in ("dashboard.html", "degrees.csv"):
        text = page_of(mixed, name).source
        assert not any(word in text for word in ("SECRET", "HIDDEN", ">Time<"))
    counts = {row["name"]: (row["Comparisons"], row["Results"]) for row in cards(page_of(mixed, "laboratories.html"))}
    assert (counts["AA"], counts["HIDDEN"]) == (("3", "27"), ("0", "0"))


def test_degrees_csv_has_the_rows_of_each_comparison(project):
    project.add(results="lab,value,u\n=AA,1,1\n-BB,3,1\n")
    project.add('[display]\nrelative = "%"', name="k2", top='stage = "Final"')
    project.add(name="k3", top="draft = true")
    project.write(
        "plugins/rows.py",
        "import json\nfrom kcdb_site_gen.api import Page, hookimpl\n"
        "def write(summaries):\n    return '    ' + json.dumps([row for s in summaries for row in s.degrees])\n"
        "@hookimpl\ndef register_pages():\n    return [Page('rows', 'Rows', write)]\n",
    )
    project.build("--strict", "--drafts")
    first, second = (read_csv(project.site / f"comparisons/{name}/degrees.csv") for name in ("k1", "k2"))
    rows = read_csv(project.site / "degrees.csv")
    assert list(rows[0]) == ["comparison", *second[0]] and (rows[0]["lab"], rows[0]["D_text"]) == ("'=AA", "-1.0")
    blank = dict.fromkeys(second[0], "")
    assert rows == [
        blank | row | {"comparison": name} for name, some in (("K1", first), ("K2", second)) for row in some
    ]
    text = page_of(project, "pages/rows.html").text
    offered = json.loads(text[text.index("[") : text.rindex("]") + 1])
    assert [(row["comparison"], row["D"], row["U"]) for row in offered] == [
        (row["comparison"], float(row["D"]), float(row["U"])) for row in rows
    ]


def test_a_filter_with_one_choice_is_not_shown(project):
    project.add(top='area = "Mass"\nyear = 2020'), project.add(name="k2", top='area = "Mass"\nyear = 2021')
    project.build("--strict")
    assert [select["name"] for select in page_of(project, "dashboard.html").all("select")] == ["year"]
    assert [select["name"] for select in page_of(project, "index.html").all("select")] == ["year", "lab"]


def test_a_site_with_nothing_to_count_or_to_draw(project):
    project.build("--strict")
    assert "No comparison is published yet" in page_of(project, "dashboard.html").text
    assert (project.site / "degrees.csv").read_text(encoding="utf-8-sig").startswith("comparison,point,lab,")
    project.add(results="lab,value,u\nAA,1,1\n", estimator="weighted-mean")
    project.build()
    assert ["AA", "K1:\xa0–"] in page_of(project, "dashboard.html").rows  # U is zero
    assert "no test" in page_of(project, "index.html").rows[1]


def test_a_fitted_line_is_counted_like_any_reference_value(project):
    rows = "AA,100,1,1,0.001\nBB,110,1,2,0.001\nCC,135,1,3,0.001\nDD,130,1,4,0.001\n"
    project.add(results="lab,value,u,response,response_u\n" + rows, estimator="regression")
    project.build()
    ((_, point),) = published_points(project)
    assert totals(page_of(project, "index.html")) | {"withTau": "0"} == expected_totals(project) | {"laboratories": "4"}
    assert f"K1 χ² = {point['reference']['line']['chi2']:.1f}," in page_of(project, "dashboard.html").text
    (row,), degree = cards(page_of(project, "laboratories/cc.html")), point["degrees"][2]
    assert (row["D"], row["u"]) == (degree["D_text"], "1.0")
    assert float(row["Relative, D"]) == pytest.approx(100 * degree["D"] / degree["reference_value"], abs=0.05)


def test_a_plugin_changes_and_adds_charts_of_both_pages(project):
    project.add()
    project.write(
        "plugins/style.py",
        "from kcdb_site_gen.api import hookimpl\n@hookimpl\ndef adjust_charts(charts, subject):\n"
        "    if subject.page:\n"
        "        titled = {name: charts[name].properties(title=f'{subject.page} {name}') for name in charts}\n"
        "        return titled | {'copy': charts[min(charts)].properties(description='A copy')}\n",
    )
    project.build("--strict")
    index, dashboard = (page_of(project, name).text for name in ("index.html", "dashboard.html"))
    assert "index agreement" in index and "dashboard map" in dashboard and "dashboard ages" in dashboard
    assert "A copy (from the plugin style)" in index and "A copy (from the plugin style)" in dashboard


@pytest.mark.parametrize("size", [1, 5, 40, 41])
def test_every_chart_is_valid_and_tidy_on_wide_and_narrow_screens(tmp_path, size):
    write_site(tmp_path, made_up(size))
    pages = [Html((tmp_path / name).read_text(encoding="utf-8")) for name in ("index.html", "dashboard.html")]
    specs = [spec for page in pages for spec in specifications(page).values() if spec["data"]["values"]]
    assert len(specs) == 3 and ("group" in specs[1]["description"]) == (size > 40)
    validator = jsonschema.Draft7Validator(alt.vegalite.load_schema())
    for spec in specs:
        assert size in (5, 40) or validator.is_valid(spec)
        assert faults(spec) == faults(spec | {"width": spec["usermeta"]["least"]}) == []


def test_with_2000_comparisons_neither_page_exceeds_3_MB(tmp_path):
    write_site(tmp_path, made_up(2000))
    assert max((tmp_path / name).stat().st_size for name in ("index.html", "dashboard.html")) < 3e6


@pytest.mark.parametrize(
    ("ids", "prefix"),
    [
        (["BIPM.RI(II)-K1.Co-57", "BIPM.RI(II)-K1.Co-60"], "BIPM.RI(II)-K1."),
        (["BIPM.RI(II)-K1.Co-57"], ""),
        (["CCM.M-K1", "CCM.P-K1"], ""),
        (["EURAMET.", "EURAMET.1"], ""),
    ],
)
def test_the_start_of_all_ids_is_said_once(ids, prefix):
    assert shared_prefix(ids) == prefix
