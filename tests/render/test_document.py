"""What a plugin's export gets of a comparison."""

import json

import pytest
from helpers import ok, refused

pytestmark = pytest.mark.slow

EXPORT = """
import json
from kcdb_site_gen.api import Export, hookimpl

def write(document):
    def plain(table):
        rows = [[[cell.text, cell.value] for cell in row] for row in table.rows]
        return {"caption": table.caption, "headings": table.headings, "rows": rows}

    tables = {name: plain(table) for name, table in document.tables(POINT).items()}
    charts = document.charts(POINT)
    specs = {name: charts[name].to_dict()["$schema"] for name in ("estimators", "overview") if name in charts}
    return {"all.json": json.dumps({"tables": tables, "charts": specs})}

@hookimpl
def register_exports():
    return [Export("anything", write, on_site=False)]
"""
POINTS = "point,lab,value,u\n1 m,AA,1,1\n1 m,BB,2,3\n2 m,AA,5,1\n2 m,BB,7,1\n"


def exported(project, point):
    project.write("plugins/anything.py", EXPORT.replace("POINT", repr(point)))
    ok("export", project.root, "--format", "anything")
    return json.loads((project.root / "export/k1/all.json").read_bytes())


def test_an_export_of_any_name_gets_the_tables_of_the_page_and_every_chart(project):
    project.add('[display]\nunit = "mg"', "lab,value,u\nAA,1,1\nBB,2,3\nCC,1.1,1\n", estimator="weighted-mean")
    export = exported(project, None)
    assert {"degrees", "results", "matrix", "participants", "submissions", "estimators"} <= export["tables"].keys()
    assert "vega-lite" in export["charts"]["estimators"]
    degrees = export["tables"]["degrees"]
    name, D, *_ = degrees["rows"][0]
    assert name == ["AA", None] and ["−100", pytest.approx(1000 * (1 - (2.1 + 2 / 9) / (2 + 1 / 9)))] == D
    project.build()
    texts = [[text for text, _ in row] for row in degrees["rows"]]
    assert project.page().rows[:4] == [degrees["headings"], *texts]


def test_the_tables_of_one_point_and_of_all(project):
    project.add(results=POINTS, estimator="weighted-mean")
    assert exported(project, "2.0m")["tables"]["degrees"]["rows"][1][1] == ["1.0", 1]
    whole = exported(project, None)
    assert [row[1][1] for row in whole["tables"]["reference-values"]["rows"]] == pytest.approx([1.1, 6])
    assert "overview" in whole["charts"]
    project.write("plugins/anything.py", EXPORT.replace("POINT", '"3 m"'))
    assert 'no point "3 m"' in refused("export", project.root, "--format", "anything")
