"""Users' Markdown, and the tables of the report."""

import pytest
from helpers import ok, refused

pytestmark = pytest.mark.slow


PROSE = """H~2~O, ^56^Co[^n] and $\\sqrt{x}$ <b>raw</b>, with {{ x_R }}, {{ U: AA }} and {{ D: AA, BB }}; `{{ kept }}`.
In a formula, $u = {{ u_R }}$. See [below](#later).

| a | b |
|---|---|
| 1 | 2 |

![Figure](my%20figure.png) ![Remote](https://example.org/a.png) $\\href{javascript:x}{y} \\text{<img src=x>}$

<!-- more -->

# Later

{{ table: degrees }}

[^n]: A footnote.
"""


def test_prose(project):
    project.add(report_md=PROSE, **{"my figure_png": b"picture"})
    project.build("--strict")
    page, report = project.page(), project.page("report.html")
    for html in ("H<sub>2</sub>O", "<sup>56</sup>Co", "<msqrt>", "<code>{{ kept }}</code>", "&lt;b&gt;raw"):
        assert html in page.source
    assert "with 100.50 g, 2.0 g and −2.0 g" in page.text and "A footnote." in page.text and ["1", "2"] in page.rows
    assert [image["src"] for image in page.all("img")] == ["files/my%20figure.png"]
    assert (project.site / "comparisons/k1/files/my figure.png").read_bytes() == b"picture"
    assert "u=0.65 g" in page.text and 'href="report.html#later"' in page.source
    assert "javascript:" not in page.source
    assert "Later" not in page.text and '<h2 id="later">' in report.source
    assert ["AA", "−0.5", "2.0", "−0.25", "yes"] in report.rows


def test_errors_in_prose_have_their_line(project):
    error = project.error(
        report_md="Fine.\n\nOne\n{{ D: XX }} and {{ x_r }}\n\n$$\\frac{1$$\n\nSee {{ table: degrees }}\n"
    )
    for message in (
        'md:4: "XX" has no degree',
        'md:4: there is no insert "x_r"; did you mean "x_R"',
        "md:6: the formula",
        "md:8:",
    ):
        assert message in error


def test_an_error_in_a_free_page_brings_no_false_ones(project):
    project.add()
    project.write("content/pages/a.md", "# A\n\n{{ x_R }}")
    first, last = refused("build", project.root).splitlines()
    assert first.startswith("content/pages/a.md:3: {{ x_R }}: inserts work only in") and last == "1 error."


def test_the_report_of_ga_67(bipm):
    page = bipm.page("report.html", "bipm-ri-ii-k1-ga-67")
    assert [
        "OMH",
        "BKFH",
        "MKEH",
        "Government Office of the Capital City Budapest",
        "Hungary",
        "EURAMET",
        "1995-11-30",
    ] in page.rows
    assert ["Sum in quadrature", "6.32", "41.2", "41.7"] in page.rows  # √40, √1701, √1741
    spelt = "4π geometry; pressurized proportional counter for mixed radiation; NaI(Tl) detector for gamma rays"
    assert ["4P-PP-MX-NA-GR-CO", f"{spelt}; coincidence counting"] in page.rows
    assert "Not a designated institute" in page.text and "PTB-RA-16/3" in page.text


def test_a_budget_that_does_not_add_up(project):
    budget = '[[budgets]]\nlab = "AA"\ncomponents = [{{ name = "a", A = 3 }}, {{ name = "b", B = 4.1 }}]'
    budget += '\nstated = {{ combined = "{}" }}'
    project.add(budget.format("5.1"))
    assert ok("check", project.root).err == ""
    project.add(budget.format("7.1"))
    assert "AA states 7.1, but its components give 5.080" in ok("check", project.root).err
