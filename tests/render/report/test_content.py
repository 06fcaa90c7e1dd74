"""A Word export as one file of a project's, on the public API alone, that reads no HTML."""

import docx
import pytest
from helpers import ok

PLUGIN = """
import io

import docx
from docx.shared import Mm

from kcdb_site_gen.api import Export, blocks, hookimpl


def write(document):
    content, word = document.content(), docx.Document()
    word.add_heading(content.title, 0)
    for block in content.blocks:
        match block:
            case blocks.Headline():
                word.add_heading(block.text, block.level)
            case blocks.Paragraph():
                paragraph = word.add_paragraph()
                for span in block.text.spans:
                    paragraph.add_run(span.text).italic = span.italic
            case blocks.Formula():
                word.add_paragraph(block.latex)
            case blocks.PlacedChart():
                picture = block.picture()
                word.add_picture(io.BytesIO(picture.png), Mm(picture.width_mm))
            case blocks.PlacedTable():
                word.add_paragraph(f"{block.label}. {block.caption}", "Caption")
                table = word.add_table(0, len(block.table.headings))
                for row in [block.table.headings, *block.table.rows]:
                    for cell, source in zip(table.add_row().cells, row):
                        cell.text = source.text
    word.save(file := io.BytesIO())
    return {"ours.docx": file.getvalue()}


@hookimpl
def register_exports():
    return [Export("ours", write, on_site=False)]
"""


@pytest.mark.slow
def test_a_word_export_is_one_file(project):
    project.add(report_md="The *mean* is {{ x_R }}.")
    project.write("plugins/ours.py", PLUGIN)
    ok("export", project.root, "--format", "ours")
    word = docx.Document(str(project.root / "export/k1/ours.docx"))
    texts = [paragraph.text.replace("\xa0", " ") for paragraph in word.paragraphs]
    assert texts[:3] == ["K1", "Summary", "The mean is 100.50 g."]
    assert [run.text for run in word.paragraphs[2].runs if run.italic] == ["mean"]
    assert r"x_\mathrm{R} = \frac{1}{n} \sum_j x_j." in texts and "Table 4. Degrees of equivalence" in texts
    assert [cell.text for cell in word.tables[3].rows[1].cells][:3] == ["AA", "−0.5", "2.0"]
    assert len(word.inline_shapes) == 1
