"""The Word file: its structure, the pilot's prose in it, and an institute's template."""

import io
import shutil
import time

import docx
import pytest
from docx.enum.section import WD_SECTION
from docx.shared import Mm, Pt
from helpers import ROOT, refused
from vl_convert import svg_to_png
from word import exported, find, printed, text_of

pytestmark = pytest.mark.slow

SVG = '<svg xmlns="http://www.w3.org/2000/svg" width="192" height="96"><rect width="90" height="40"/></svg>'
DRAFT = 'draft = true\nstage = "Draft B"\nissued = 2026-03-02'
CITATION = '[[citations]]\nkey = "a"\ntext = "A. Author, *A book*."\ndoi = "10.1000/1"'
PROSE = """*x* = H~2~O[^n], ~~old~~ `code` {{ cite: a }}, [web](https://example.org/?a=1&b="2"), [below](#later)[^n].

1. One
   - inner $\\bar{x}$
2. Two

> Quoted

![A PNG](a.png)

![An SVG](b.svg "Its caption")

# Later

    verbatim <w:p>

[^n]: A note with [a link](https://example.org/note) and ![a picture](a.png).
"""


def many(labs):
    return "lab,value,u\n" + "".join(f"LAB-{i:02},{100 + i / 7:.3f},{0.5 + i / 50:.2f}\n" for i in range(labs))


@pytest.fixture
def rich(project):
    project.add(CITATION, top=DRAFT, report_md=PROSE, a_png=svg_to_png(SVG), b_svg=SVG)
    return project


def test_it_is_a_real_word_document(rich):
    word = exported(rich, "--drafts")
    assert word.err == "" and word.schema_faults() == [] and word.dangling() == set()
    headings = word.styled("heading")
    assert headings[:2] == ["Summary", "Later"] and "Appendix A. Matrix of equivalence" in headings
    assert [entry.lstrip("0123456789. ") for entry in word.styled("toc 1")] == word.styled("heading 1")
    instructions = [instruction.split()[:2] for instruction in word.find(".//w:instrText/text()")]
    assert instructions.count(["SEQ", "Table"]) == len(word.find("w:tbl")) == 6
    assert instructions.count(["SEQ", "Figure"]) == 3 and ["TOC", r"\o"] in instructions
    assert all(find(table, "w:tr[1]/w:trPr/w:tblHeader") for table in word.find("w:tbl"))
    assert word.find(".//wp:docPr/@descr")[:2] == ["A PNG", "An SVG"] and len(word.find(".//wp:docPr/@descr")[2]) > 20
    assert ["AA", "−0.5", "2.0", "−0.25", "yes"] in [row[:5] for row in word.rows]
    assert b"updateFields" not in word.files["word/settings.xml"] and not word.find(".//@w:dirty")
    assert word.margins("footer") == ["Page 1"] and "Draft B, issued 2026-03-02" in word.margins("header")[0]


def test_the_prose_keeps_its_forms(rich):
    word = exported(rich, "--drafts")
    assert word.find("w:p/w:r[w:rPr/w:i]/w:t/text()")[0] == "x" and word.find(".//w:r[w:rPr/w:strike]/w:t/text()") == [
        "old"
    ]
    assert word.styled("list") == ["One", "inner", "Two"] and word.styled("quote") == ["Quoted"]
    assert word.styled("code") == ["verbatim <w:p>"] and word.styled("caption")[1] == "Figure 2. Its caption"
    assert word.styled("bibliography") == ["[1] A. Author, A book. doi:10.1000/1"]
    assert len(word.find(".//w:footnoteReference")) == 1
    assert "A note with a link" in text_of(word.part("word/footnotes.xml"))
    assert b"https://example.org/note" in word.files["word/_rels/footnotes.xml.rels"]
    widths = [int(width) / 36_000 for width in word.find(".//wp:extent/@cx")]
    assert widths[1] == pytest.approx(50.8, rel=0.01)  # 192 CSS pixels


def test_decimal_points_stand_under_each_other(project):
    project.add(results="lab,value,u\nA,10.25,0.25\nB,11,2\nC,9.5,1.5\n")
    [table] = [table for table in exported(project).find("w:tbl") if "Reported x" in text_of(table)]
    indents = [sum(map(int, find(cell, ".//w:ind/@w:right"))) for cell in find(table, "w:tr/w:tc[2]")[1:]]
    digit, point = 90, 45  # in twips, in Times New Roman of 9 points
    assert indents == [0, point + 2 * digit, digit]


def test_the_same_inputs_give_the_same_bytes(rich, monkeypatch):
    first = exported(rich, "--drafts")
    later = time.time() + 400 * 86_400
    monkeypatch.setattr(time, "time", lambda: later)
    assert exported(rich, "--drafts").data == first.data
    assert b"dcterms:" not in first.files["docProps/core.xml"]


def test_users_text_stays_text(project):
    name = '</w:t>&"} {DDE x\\'
    quoted = name.replace('"', '""')
    prose = "# a\x02 <w:p> } INCLUDETEXT\n\n[x](file:///c:/a.exe) [y](javascript:alert(1))\n"
    project.add(top="stage = '<b> PAGE & co'", results=f'lab,value,u\n"{quoted}",1,1\nB,2,1\n', report_md=prose)
    word = exported(project)
    assert word.schema_faults() == [] and [name] in word.rows and "<b> PAGE & co" in word.margins("header")[0]
    assert {instruction.split()[0] for instruction in word.find(".//w:instrText/text()")} == {"TOC", "SEQ", "REF"}
    assert b"External" not in word.files["word/_rels/document.xml.rels"]


def test_what_word_cannot_show_is_kept_as_text_with_a_warning(project):
    prose = "A $\\nonsense{x}$ and $\\phantom{y}$.\n\n![Lost](none.png)\n\n![Odd](a.png)\n"
    project.add(report_md=prose, a_png=b"no picture")
    word = exported(project)
    assert r"A \nonsense{x} and \phantom{y}." in word.text and "[Lost]" in word.text and "[Odd]" in word.text
    warnings = [line for line in word.err.splitlines() if "warning:" in line]
    assert len(warnings) == 4 and "report.md:1" in word.err
    assert all(cause in word.err for cause in ("nonsense", "phantom", '"none.png"', '"a.png"'))


@pytest.mark.parametrize(("labs", "turned", "parts"), [(4, False, 1), (9, True, 1), (20, False, 3)])
def test_a_wide_table_turns_the_page_or_is_split(project, labs, turned, parts):
    project.add(results=many(labs))
    word = exported(project)
    matrices = [table for table in word.find("w:tbl") if text_of(table).count("Dij")]
    assert (len(matrices), "landscape" in word.find(".//w:pgSz/@w:orient")) == (parts, turned)
    assert sum(text_of(table).count("Dij") for table in matrices) == labs
    for table in word.find("w:tbl"):
        setup = find(table, "following::w:sectPr[1]")[0]
        page, left, right = (int(find(setup, path)[0]) for path in ("w:pgSz/@w:w", "*/@w:left", "*/@w:right"))
        assert sum(map(int, find(table, "w:tblGrid/w:gridCol/@w:w"))) <= page - left - right


def template(font="Arial"):
    """Letter paper, a title page, even pages of their own, a German id, and no style for captions."""
    document = docx.Document()
    document.add_paragraph("Text of the template")
    document.add_picture(io.BytesIO(svg_to_png(SVG)))
    document.core_properties.author = "A secretary"
    document.settings.odd_and_even_pages_header_footer = True
    section = document.sections[0]
    section.different_first_page_header_footer, section.left_margin = True, Mm(40)
    section.header.paragraphs[0].text = "Our institute"
    section.footer.paragraphs[0].text = "Our street"
    document.add_section(WD_SECTION.NEW_PAGE)
    heading = document.styles["Heading 1"]
    heading.font.size, heading.style_id = Pt(19), "berschrift1"
    document.styles["Normal"].font.name = font
    document.styles["Caption"].delete()
    document.save(file := io.BytesIO())
    return file.getvalue()


def test_an_institutes_template(project, tmp_path):
    project.write("templates/report.docx", template())
    project.add(top=DRAFT, results=many(7), report_md="A note.[^a]\n\n- A list\n\n[^a]: Below.")
    word = exported(project, "--drafts")
    assert word.styles["berschrift1"] == "heading 1" and "Summary" in word.styled("heading 1")
    assert find(word.part("word/styles.xml"), "w:style[@w:styleId='berschrift1']//w:sz/@w:val") == ["38"]
    assert word.styled("caption") and word.dangling() == set()
    assert word.find(".//w:pgSz/@w:w")[0] == "12240" and len(word.find(".//w:titlePg")) == 1
    assert not any(b"of the template" in data or b"secretary" in data for data in word.files.values())
    assert len([name for name in word.files if "media" in name]) == 1
    assert [fault for fault in word.schema_faults() if "Heading1" not in fault] == []  # an id that styles still name
    [pages] = printed([word.path], tmp_path)
    assert all("Draft B, issued 2026-03-02" in page for page in pages)
    assert "Our institute" in pages[2] and "Our street" in pages[2] and "Page 3" in pages[2]


def test_a_wide_font_gets_wide_columns(project):
    project.add()
    widths = []
    for font in ("Times New Roman", "Arial", "Verdana"):
        project.write("templates/report.docx", template(font))
        widths.append(int(exported(project).find("w:tbl[2]/w:tblGrid/w:gridCol/@w:w")[1]))
    assert widths[0] < widths[1] < widths[2]


def test_a_template_that_is_no_word_file(project):
    project.add()
    project.write("templates/report.docx", "Only text")
    assert "templates/report.docx: this is not a Word document" in refused("export", project.root, "--format", "docx")


def test_a_copy_in_a_project_takes_its_place(project):
    project.add()
    copy = shutil.copytree(ROOT / "plugins/docx_report", project.root / "plugins/docx_report")
    (copy / "contents.py").write_text(
        (copy / "contents.py").read_text("utf-8").replace('"Contents"', '"Inhalt"'), "utf-8"
    )
    assert exported(project).styled("toc heading") == ["Inhalt"]
