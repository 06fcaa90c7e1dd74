"""What can be taken away."""

import json
import tomllib

import jsonschema
import openpyxl
import pytest
from helpers import ok, refused, snapshot

from kcdb_site_gen.api import chart

pytestmark = pytest.mark.slow


def test_export_of_one_comparison_and_format(project):
    project.add(), project.add(name="k2")
    ok("export", project.root, "--comparison", "k2", "--format", "svg")
    names = ["graph-estimators", "graph-pairs", "graph-results", "graph-shifts", "graph"]
    assert list(snapshot(project.root / "export")) == [f"k2/{name}.svg" for name in names]
    assert b"href" not in (project.root / "export/k2/graph-pairs.svg").read_bytes()
    assert 'did you mean "xlsx"' in refused("export", project.root, "--format", "xls", status=2)
    assert "no comparison" in refused("export", project.root, "--comparison", "k3", status=2)


def test_the_schemas_hold_for_the_content_and_refuse_mistakes(bipm):
    comparison, data = (
        json.loads((bipm.site / f"schemas/{name}.json").read_bytes()) for name in ("comparison", "data")
    )
    for path in bipm.site.glob("comparisons/*/data.json"):
        jsonschema.validate(json.loads(path.read_bytes()), data)
    for path in bipm.root.glob("content/comparisons/*/comparison.toml"):
        jsonschema.validate(config := tomllib.loads(path.read_text(encoding="utf-8")), comparison)
    for schema, wrong in (
        (comparison, config | {"reference": {"estimator": "mean", "seed": 1}}),
        (data, {"format": 1}),
    ):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(wrong, schema)


POINTS = "point,lab,value,u\n2 m,AA,198,2\n2 m,BB,202,2\n1 m,AA,99.7,0.03\n1 m,BB,100.3,0.03\n"


def test_every_chart_of_a_draft_is_exported_and_marked(project):
    project.add(results=POINTS, top="draft = true")
    ok("export", project.root, "--drafts", "--format", "vega-lite")
    files = snapshot(project.root / "export")
    wanted = ["k1/graph", "k1/graph-profile-aa", "k1/points/1-m/graph", "k1/points/2-m/graph-pairs"]
    assert {f"{name}.vl.json" for name in [*wanted, "laboratories/bb/graph"]} <= files.keys()
    assert {json.loads(file)["title"]["subtitle"].partition(".")[0] for file in files.values()} == {
        "DRAFT: confidential"
    }


def test_the_workbook_has_tables_for_a_report(project):
    project.add('[points."2 m"]\ndisplay = { relative = "%" }', POINTS, estimator="weighted-mean")
    ok("export", project.root, "--format", "xlsx")
    book = openpyxl.load_workbook(project.root / "export/k1/tables.xlsx")

    def shown(title):
        def text(cell):
            decimals = len(cell.number_format.partition(".")[2])
            return cell.value if isinstance(cell.value, str | None) else f"{cell.value:.{decimals}f}"

        return [" | ".join(text(cell) or "" for cell in row).strip(" |") for row in book[title]]

    assert book.sheetnames[:2] == ["Degrees of equivalence", "Pairs"] and book["Pairs"]["G1"].value == "D_text"
    assert shown("Results table")[:3] == [
        "Results in K1 at 1 m",
        "Laboratory | xi / g | ui / g | In reference value",
        "AA | 99.7 | 0.03 | yes",
    ]
    degrees = shown("Degrees table")
    assert degrees[1:3] == ["Laboratory | Di / g | Ui / g | En", "AA | -0.300 | 0.042 | -7.07"]
    assert degrees[7:9] == ["Laboratory | Di / % | Ui / % | En", "AA | -1.0 | 1.4 | -0.71"]
    assert "100.000\xa0g" in degrees[4] and "fractions of the reference value" in degrees[10]
    assert book["Degrees table"]["B3"].font.b and not book["Degrees table"]["B9"].font.b
    assert shown("Matrix table")[1:5] == [
        "Laboratory j → | AA |  | BB",
        "Laboratory i ↓ | Dij / g | Uij / g | Dij / g | Uij / g",
        "AA |  |  | -0.600 | 0.085",
        "BB | 0.600 | 0.085",
    ]


@pytest.mark.parametrize(
    ("estimator", "caution"),
    [("weighted-mean", "The contributors fail the chi-squared test"), ("mandel-paule", "The dark uncertainty is 3.5")],
)
def test_what_is_taken_away_says_how_to_read_its_reference_value(project, estimator, caution):
    project.add("leave_one_out = true", results="lab,value,u\nAA,0,2\nBB,4,2\nCC,8,2\n", estimator=estimator)
    ok("export", project.root, *(f"--format={name}" for name in ("latex", "xlsx", "svg", "json")))
    folder = project.root / "export/k1"
    cells = " ".join(
        str(c) for row in openpyxl.load_workbook(folder / "tables.xlsx")["Degrees table"].values for c in row
    )
    tex, svg, data = ((folder / name).read_text(encoding="utf-8") for name in ("tables.tex", "graph.svg", "data.json"))
    assert all("reference value of the others" in text for text in (cells, tex, svg))
    assert caution in cells and caution in tex and json.loads(data)["points"][0]["leave_one_out"]
    project.build()
    assert "is here the reference value of the others" in project.page("matrix.html").text


def test_the_legend_of_the_heat_map_has_only_its_steps(project):
    project.add()
    ok("export", project.root, "--format=svg")
    svg = (project.root / "export/k1/graph-pairs.svg").read_text(encoding="utf-8")
    assert ">½<" in svg and ">null<" not in svg


def test_markers_of_close_points_keep_the_order_of_their_points(project):
    rows = "".join(f"{at} nm,L{i},{i},1\n" for at in (300, 320, 340, 2500) for i in range(5))
    graph = chart(project.add(results="point,lab,value,u\n" + rows)).to_dict()
    rows = next(iter(graph["datasets"].values())) if "datasets" in graph else graph["data"]["values"]
    offsets = [row["offset"] for row in rows]
    assert 0 < max(offsets) - min(offsets) < 20 / 2200 * graph["width"] / 2
