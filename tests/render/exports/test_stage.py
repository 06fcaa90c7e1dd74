"""A draft's stage and date are on every page and in every download."""

import openpyxl
import pytest
from helpers import Html, ok

pytestmark = pytest.mark.slow

POINTS = "point,lab,value,u\n1 m,AA,99.7,0.3\n1 m,BB,100.3,0.3\n2 m,AA,198,2\n2 m,BB,202,2\n"


def test_every_page_and_download_names_its_stage(project):
    project.add(results=POINTS, top='stage = "Draft B & final"\nissued = 2026-03-02')
    project.build("--strict")
    folder = project.site / "comparisons/k1"
    pages = [Html(path.read_text(encoding="utf-8")) for path in folder.rglob("*.html")]
    assert len(pages) == 10
    for page in pages:
        # Once on the screen, and once in the head of each printed sheet.
        assert page.text.count("Draft B & final, issued 2026-03-02") >= 2 and "onfidential" not in page.text
    for name in ("data.json", "degrees.csv", "pairs.csv", "tables.tex"):
        text = (folder / name).read_text(encoding="utf-8")
        assert "Draft B" in text and "2026-03-02" in text, name

    ok("export", project.root, "--format", "xlsx")
    for sheet in openpyxl.load_workbook(project.root / "export/k1/tables.xlsx"):
        assert "Draft B & final" in str(list(sheet.values)[:2]), sheet.title
        assert sheet.oddHeader.center.text == "Draft B && final, issued 2026-03-02. K1"
