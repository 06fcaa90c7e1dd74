"""The report's chapters, and the places that the pilot's prose takes among them."""

import re

import pytest
from helpers import ROOT, evaluated

from kcdb_site_gen.api import blocks
from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.pipeline.single import assess_path
from kcdb_site_gen.render.document import Document

BODY = ["Participants", "Results as reported", "Corrections and stability", "Reference value and method"]
BODY += ["Consistency", "Degrees of equivalence"]
APPENDICES = ["A Matrix of equivalence", "B Record of the evaluation"]
POINTS = "lab,point,value,u\n" + "".join(
    f"{lab},{size} mm,{size + offset},{u}\n"
    for size in (1, 2, 3)
    for lab, offset, u in (("AA", 0.1, 0.1), ("BB", -0.1, 0.1), ("CC", 0.05, 0.2))
    if (lab, size) != ("CC", 3)
)


def content(folder):
    return Document(assess_path(folder, Log(), None)).content()


def of_kind(report, kind):
    return [block for block in report.blocks if isinstance(block, kind)]


def chapters(report):
    return [f"{h.number} {h.text}".strip() for h in of_kind(report, blocks.Headline) if h.level == 1]


def section(report, title):
    """The blocks below a heading, as far as the next of its level."""
    start = next(i for i, b in enumerate(report.blocks) if isinstance(b, blocks.Headline) and b.text == title)
    below = []
    for block in report.blocks[start + 1 :]:
        if isinstance(block, blocks.Headline) and block.level <= report.blocks[start].level:
            break
        below.append(block)
    return below


def words(some):
    return " ".join(" ".join(block.text.split()) for block in some if isinstance(block, blocks.Paragraph))


def captions(some):
    return [str(block.caption) for block in some if isinstance(block, blocks.PlacedTable)]


def test_it_is_complete_without_prose(project):
    report = content(project.add())
    assert chapters(report) == ["Summary", *BODY, *APPENDICES]
    summary = section(report, "Summary")
    assert "xR = 100.50 g, with a standard uncertainty uR = 0.65 g. It is the arithmetic mean of 4" in words(summary)
    assert isinstance(summary[-1], blocks.PlacedChart) and summary[-1].label == "Figure\xa01"
    assert any(isinstance(block, blocks.Formula) for block in section(report, "Method"))
    assert [table.number for table in of_kind(report, blocks.PlacedTable)] == list("123456")


def test_the_pilots_sections_keep_their_order_and_open_their_chapters(project):
    prose = "Abstract.\n\n# Introduction\n\nWhy.\n\n# Protocol\n\nHow.\n\n# 3. Stability\n\nGood.\n\n"
    prose += "# Appendix Q: Photographs\n\nNone.\n\n# Conclusions\n\nDone.\n"
    report = content(project.add(report_md=prose))
    body = [title.replace("Corrections and stability", "3. Stability") for title in BODY]
    appendices = ["A Photographs", "B Matrix of equivalence", "C Record of the evaluation"]
    assert chapters(report) == ["Summary", "Introduction", "Protocol", *body, "Conclusions", *appendices]
    assert words(section(report, "Summary")).startswith("Abstract. K1 has results from 4 laboratories.")
    assert words(section(report, "3. Stability")).startswith("Good. The results of K1 are evaluated without")


def test_what_the_prose_places_is_not_repeated(project):
    prose = "# Who\n\n{{ table: participants }}\n\n{{ table: matrix }}\n\n{{ graph }}\n\nSee {{ ref: degrees }}.\n"
    report = content(project.add(report_md=prose))
    assert chapters(report) == ["Summary", "Who", *BODY[1:], "A Record of the evaluation"]
    assert captions(section(report, "Who")) == ["Participants", "Matrix of equivalence"]
    assert len(of_kind(report, blocks.PlacedChart)) == 1
    assert words(section(report, "Who")) == "See Table 5."
    assert "compared with every other in Table 2" in words(section(report, "Degrees of equivalence"))


@pytest.mark.parametrize("results", [POINTS, "lab,value,u\nAA,1,0.1\nBB,2,0.1\n"])
def test_every_cross_reference_has_the_label_of_its_block(project, results):
    revision = '[[revisions]]\nlab = "AA"\nfirst_reported = ["3", "1"]\nreason = "A slip"\n'
    revision += 'point = "1 mm"' if results == POINTS else ""
    prose = "{{ ref: graph }}, {{ ref: submissions }}\n\n# Points\n\n{{ table: revisions }}\n\n{{ table: revisions }}\n"
    report = content(project.add(revision, results, report_md=prose))
    anchored = [block for block in report.blocks if getattr(block, "anchor", "")]
    labels = {block.anchor: block.label for block in anchored}
    references = [span for block in of_kind(report, blocks.Paragraph) for span in block.text.spans if span.target]
    assert len(labels) == len(anchored) and len(references) > 8
    assert all(span.text == labels[span.target] != "" for span in references)


def test_several_points_have_a_short_body(project):
    report = content(project.add(results=POINTS, estimator="weighted-mean"))
    appendix = next(i for i, block in enumerate(report.blocks) if isinstance(block, blocks.Headline) and block.number)
    assert captions(report.blocks[:appendix]) == [
        "Participants",
        "Results at each point, as reported",
        "Reference values at each point",
        "En of each laboratory at each point",
        "Degrees of equivalence at each point",
    ]
    assert "weighted mean of 3 results" in words(section(report, "Method"))
    assert "The method differs here: The reference value is the weighted mean of 2" in words(section(report, "At 3 mm"))
    assert "differs" not in words(section(report, "At 2 mm"))


def test_the_pilots_tables_and_pictures_are_numbered_with_the_others(project):
    prose = "Table: Our *own*\n\n| a | b |\n|---|---|\n| x | -1.5 |\n\n| c |\n|---|\n| y |\n\n![A balance](b.png)\n"
    first, second, picture = content(project.add(report_md=prose)).blocks[1:4]
    assert (first.label, first.caption, first.table.rows[0][1].value) == ("Table\xa01", "Our own", -1.5)
    assert (second.label, picture.label, picture.caption) == ("", "Figure\xa01", "A balance")


@pytest.mark.parametrize(
    ("prose", "message"),
    [
        ("{{ ref: estimators }}", "{{ ref: estimators }}: the report does not hold this"),
        ("{{ ref: budgets }}", "md:1: {{ ref: budgets }}: that table has no rows"),
        ("{{ table: degres }}", 'md:1: there is no table "degres"; did you mean "degrees"'),
        ("{{ graph: result }}", 'md:1: there is no graph "result"; did you mean "results"'),
    ],
)
def test_an_insert_that_leads_nowhere(project, prose, message):
    assert message in project.error(report_md=prose)


@pytest.mark.slow
def test_the_page_has_the_same_content_and_the_released_anchors(project):
    detail = '[[details]]\nname = "balances"\ntitle = "Balances"\nfile = "balances.csv"'
    folder = project.add(detail, balances_csv="lab,type\nAA,{{ x_R }}\n", report_md="# Participants\n\nAll came.\n")
    project.build("--strict")
    page, report = project.page("report.html"), content(folder)
    for block in of_kind(report, blocks.PlacedTable):
        assert all([cell.text for cell in row] in page.rows for row in block.table.rows)
    assert len(page.all("figure")) == len(of_kind(report, blocks.PlacedChart)) and "<svg" in page.source
    assert ["AA", "100.50\xa0g"] in page.rows
    ids = re.findall(r' id="([^"]*)"', page.source)
    assert len(ids) == len(set(ids))
    assert {"participants", "table_participants", "table_submissions", "table_balances", "aa--bb"} <= set(ids)
    assert set(re.findall(r'href="report.html#([^"]*)"', page.source)) <= set(ids)


@pytest.mark.slow
def test_the_page_leads_to_a_large_matrix_unless_the_pilot_places_it(project):
    results = "lab,value,u\n" + "".join(f"L{i},{i},5\n" for i in range(13))
    project.add(results=results)
    project.add(results=results, name="k2", report_md="{{ table: matrix }}")
    project.build()
    assert '<a href="matrix.html">This table' in project.page("report.html").source
    assert 'id="l0--l12"' in project.page("report.html", "k2").source


@pytest.mark.slow
def test_a_footnote_is_on_the_page_wherever_it_is_referred_to(project):
    project.add(report_md="| a |\n|---|\n| b[^1] |\n\n<!-- more -->\n\nc[^2]\n\n[^1]: In a cell\n[^2]: Later\n")
    project.build()
    assert "In a cell" in project.page().text and "Later" not in project.page().text
    assert "In a cell" in project.page("report.html").text and "Later" in project.page("report.html").text


def test_a_title_above_all_chapters_is_no_chapter(project):
    report = content(project.add(report_md="# Our report\n\nAbstract.\n\n## Participants\n\nAll came.\n\n### Late\n"))
    assert chapters(report) == ["Summary", *BODY, *APPENDICES]
    assert words(section(report, "Our report")).startswith("Abstract.")
    assert words(section(report, "Participants")).startswith("All came.")


@pytest.mark.slow
def test_a_graphs_remark_stands_once_in_its_caption(project):
    folder = project.add(results=POINTS)
    project.build()
    caption = " ".join(of_kind(content(folder), blocks.PlacedChart)[0].caption.split())
    assert caption.count(". ") > 1 and f"Figure 1. {caption} Participants" in project.page("report.html").text


@pytest.mark.slow
def test_an_estimator_that_fits_each_reference_value_brings_its_fit_and_its_chart():
    [folder] = (ROOT / "examples/gas-mixtures/content/comparisons").iterdir()
    below = section(content(folder), "Reference value and method")
    assert captions(below) == ["The fit", "Results with their own reference values"]
    assert sum(isinstance(block, blocks.PlacedChart) for block in below) == 1
    [point] = evaluated(folder)["points"]
    table = [block.table for block in below if isinstance(block, blocks.PlacedTable)][1]
    assert [row[3].value for row in table.rows] == pytest.approx([d["reference_value"] for d in point["degrees"]])
    assert f"{point['reference']['line']['slope']:.2f}" in words(below)
