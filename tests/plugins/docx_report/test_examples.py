"""The report of each example, against its site and as LibreOffice prints it."""

import json
import re
import shutil

import pytest
from helpers import ROOT, Html, ok
from word import Word, plain, printed

NUMBER = re.compile(r"−?\d+(?:\.\d+)?")
EXAMPLES = [path.name for path in sorted((ROOT / "examples").iterdir()) if (path / "content").is_dir()]


@pytest.fixture(scope="module")
def reports(once):
    """For each comparison, its Word file and the folder of its pages."""

    def make(root):
        for name, source in {"bipm": ROOT, **{name: ROOT / "examples" / name for name in EXAMPLES}}.items():
            for folder in ("content", "plugins") if source != ROOT else ("content",):
                if (source / folder).is_dir():
                    shutil.copytree(source / folder, root / name / folder)
            ok("build", root / name, "--drafts", "--out", root / name / "pages")
            assert "warning" not in ok("export", root / name, "--drafts", "--format", "docx").err

    paths = sorted(once("reports", make).glob("*/export/*/report.docx"))
    assert len(paths) >= len(EXAMPLES) + 5
    return [(Word(path), path.parents[2] / "pages/comparisons" / path.parent.name) for path in paths]


def numbers(rows):
    """The cells that are figures, without their marks."""
    cells = (plain(cell).rstrip("*†") for row in rows for cell in row)
    return [cell for cell in cells if NUMBER.fullmatch(cell)]


def test_each_is_valid(reports):
    for word, _ in reports:
        assert (word.schema_faults(), word.dangling()) == ([], set()), word.path


def test_every_figure_is_the_sites(reports):
    for word, pages in reports:
        page = Html((pages / "report.html").read_text(encoding="utf-8"))
        linked = re.findall(r'href="([^"]*)">This table has', page.source)
        matrices = [row for name in linked for row in Html((pages / name).read_text(encoding="utf-8")).rows]
        assert sorted(numbers(word.rows)) == sorted(numbers(page.rows + matrices)), word.path
        in_sentences = NUMBER.findall(" ".join(word.styled("body text") + word.styled("caution")))
        assert set(in_sentences) <= set(NUMBER.findall(page.text)), word.path


def test_each_degree_of_equivalence_is_that_of_the_data(reports):
    for word, pages in reports:
        rows = [" ".join(cell.rstrip("*†") for cell in row if cell) + " " for row in word.rows]
        for point in json.loads((pages / "data.json").read_text(encoding="utf-8"))["points"]:
            for degree in point["degrees"]:
                shown = (degree.get(f"{name}_relative_text") or degree[f"{name}_text"] for name in "DU")
                figures = " {} {} ".format(*shown).replace("-", "−")
                assert any(row.startswith(degree["lab"]) and figures in row for row in rows), (word.path, degree)


def test_libreoffice_prints_every_figure_whole(reports, tmp_path):
    for (word, _), pages in zip(reports, printed([word.path for word, _ in reports], tmp_path), strict=True):
        text = " ".join(pages)
        assert set(numbers(word.rows)) <= set(NUMBER.findall(text)), word.path
        assert "Error: Reference" not in text and "¿" not in text, word.path
        assert all(f"Page {number}" in page for number, page in enumerate(pages, 1)), word.path
