"""The guide's commands run, print what it quotes, and leave what it promises."""

import re

import openpyxl
import pytest
from guide import GUIDE, follow
from helpers import ROOT, snapshot


@pytest.mark.slow
def test_from_a_workbook_and_from_forms_to_a_published_site(tmp_path):
    follow(tmp_path)
    page = "site/comparisons/example-m-k2/index.html"
    received, published = snapshot(tmp_path / "received"), snapshot(tmp_path / "ours")
    assert b"DRAFT" in received[page] and b"405.7" in received[page] and "site/index.html" in received
    assert b"Draft A" in received[page] and b"swapped" not in received[page]
    assert b"DRAFT" not in published[page] and b"deviation of a weight" in published[page]
    assert b"Final report" in published[page] and b"Two digits were swapped" in published[page]
    assert b"LAB-C.xlsx" in published[page] and b"Reference weight" in published[page.replace("index", "report")]
    assert len([name for name in published if name.startswith("export/example-m-k2/confirmation/")]) == 7
    assert published["export/example-m-k2/report.docx"].startswith(b"PK")
    assert b"LAB-G,419" in published["content/comparisons/example-m-k3/results.csv"]
    assert [name for name, data in published.items() if b"a@example.org" in data] == []
    assert published["export/example-m-k2/graph.png"].startswith(b"\x89PNG")
    assert "Degrees table" in openpyxl.load_workbook(tmp_path / "ours/export/example-m-k2/tables.xlsx").sheetnames


def test_its_table_leads_to_every_example_and_its_pictures_exist():
    assert set(re.findall(r"\(\.\./examples/([\w-]+)\)", GUIDE)) == {path.name for path in ROOT.glob("examples/[a-z]*")}
    assert set(re.findall(r"guide/(\w+\.png)", GUIDE)) == {path.name for path in ROOT.glob("docs/guide/*.png")}
