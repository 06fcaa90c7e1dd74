"""What an assessor reads on a laboratory's page."""

import math

import pytest
from drawings import Drawing, faults, specification, specifications
from site_pages import cards, page_of, published_points
from site_pages import mixed as mixed

pytestmark = pytest.mark.slow


def test_a_far_result_is_not_cleared_by_tau(mixed):
    page = page_of(mixed, "laboratories/far.html")
    assert "FAR has 1 result in 1 comparison, from 2010. It agrees with the reference value only because" in page.text
    assert "Without τ, it does not agree." in page.text
    # All weights are 1/4, and u² + τ² is the variance of the values, 77/3.
    U, U0 = 2 * math.sqrt(77 / 6 + 77 / 12), 2 * math.sqrt(1 / 2 + 77 / 12)
    assert cards(page) == [
        {
            "name": "SCATTERED Made-up mass",
            "Date": "(2010)",
            "Agrees": "only with τ",
            "D/U": f"{7.5 / U:.2f}",
            "Without τ, D/U0": f"{7.5 / U0:.2f}",
            "Without τ, U0": f"{U0:.1f}",
            "D": "7.5",
            "U": f"{U:.1f}",
            "u": "1.0",
            "umin": f"{math.sqrt(1 + (7.5**2 - U0**2) / 4):.1f}",
            "Unit": "nm",
        }
    ]
    assert Drawing(specification(page, "D/U")).legend == ["Agrees only with τ"]


def test_an_excluded_result_has_its_reason_its_u_min_and_relative_figures(mixed):
    page = page_of(mixed, "laboratories/ee.html")
    (row,) = cards(page)
    assert row["name"].endswith("Excluded from the reference value: The balance was not level.")
    assert [row[name] for name in ("Agrees", "D", "U", "u", "umin", "Unit")] == ["no", "5.0", "2.2", "1.0", "2.4", "g"]
    assert [row[f"Relative, {name}"] for name in ("D", "u", "umin", "Unit")] == ["5.0", "1.0", "2.4", "%"]
    assert "It does not agree" in page.text and "no committee’s rule" in page.text and "τ" not in page.text


def test_many_points_are_one_row_that_opens_and_one_mark_with_its_range(mixed):
    page = page_of(mixed, "laboratories/aa.html")
    before, _, folded = page.source.partition('<details class="folded">')
    assert "Agrees at 12 of 25 points D/U from 0.08 to 2.04" in page.text
    assert before.count('<th scope="row">') == 3 and folded.partition("</details>")[0].count('<th scope="row">') == 25
    for spec in specifications(page).values():
        (mark,) = (row for row in spec["data"]["values"] if row["title"].startswith("SWEEP"))
        assert (mark["lowest"], mark["highest"]) == pytest.approx((1 / 12.247, 25 / 12.247), abs=1e-3)
    times = [row["time"] for row in specification(page, "against time")["data"]["values"]]
    assert times == pytest.approx([2024.5, 2015.5, 2010.5, 2001.2], abs=0.02)


def test_the_counts_leave_a_draft_out(mixed):
    text = page_of(mixed, "laboratories/aa.html").text
    assert "AA has 27 results in 3 comparisons, from 2001 to 2015. Of these, 14 agree" in text
    assert "and 13 do not. Drafts are shown below, and are not counted." in text and "SECRET draft Draft A" in text
    assert "HIDDEN has no published degree of equivalence" in page_of(mixed, "laboratories/hidden.html").text


def test_a_superseded_result_and_a_pilot(mixed):
    row = cards(page_of(mixed, "laboratories/aa.html"))[-1]
    assert (row["Date"], row["x"], row["u"]) == ("1990-03-15", "90.0", "2.0")
    assert row["Remarks"] == "Superseded by the result of 2001-03-15. As OLD."
    assert "As pilot PLAIN" in page_of(mixed, "laboratories/host.html").text


def test_a_result_that_no_later_one_replaces_is_not_called_superseded(project):
    rows = "AA,1,1,2000,yes,yes,\nAA,9,1,2005,no,no,Withdrawn.\nBB,2,1,2001,yes,no,\nCC,2,1,2001,yes,yes,\n"
    project.add(results="lab,value,u,date,in_reference,in_equivalence,note\n" + rows)
    project.build()
    pages = [page_of(project, f"laboratories/{name}.html") for name in ("aa", "bb")]
    assert [cards(page)[-1]["Remarks"] for page in pages] == [
        "One result counts for each laboratory: that of 2000. Withdrawn.",
        "It is in the reference value.",
    ]
    assert not any("uperseded" in page.text for page in pages)


def test_a_linking_result_is_not_superseded_and_a_linked_one_has_its_own_u(project):
    regional = "lab,value,u,date\nAA,50,1,1999\nEE,51,0.5,1999\n"
    link = '[[plugins]]\nuse = "euromet_link"\ncomparison = "R1"\nresults = "regional.csv"\nlinking_labs = ["AA"]\n'
    project.add(link + 'conversion = "ratio"', regional_csv=regional)
    project.build()
    linking, linked = (cards(page_of(project, f"laboratories/{name}.html"))[-1] for name in ("aa", "ee"))
    assert linking["Remarks"].startswith("Linked from R1. AA is a linking laboratory")
    assert "Linked from R1." in linked["name"] and linked["u"] == "1.0"  # 0.5 times the factor of 2


def test_the_list_is_by_name_with_the_counts_of_the_data(mixed):
    rows = cards(page_of(mixed, "laboratories.html"))
    assert [row["name"] for row in rows] == ["AA", "BB", "CC", "DD", "EE", "FAR", "HIDDEN", "HOST"]
    for row in rows:
        degrees = [d for _, point in published_points(mixed) for d in point["degrees"] if d["lab"] == row["name"]]
        outside = sum(abs(d["D"]) > d["U"] for d in degrees)
        assert [int(row[name]) for name in ("Results", "Agree", "Do not agree")] == [
            *(len(degrees), len(degrees) - outside, outside)
        ]


def test_the_charts_name_forty_entries_and_keep_a_far_one_inside(project):
    for number in range(14):
        value = 1e6 if number == 3 else 100 + number / 10
        rows = "".join(f"{n} m,AA,{value},1,{2000 + number // 2}\n{n} m,BB,100,1,2000\n" for n in (1, 2, 3))
        project.add(
            results="point,lab,value,u,date\n" + rows,
            name=f"a-comparison-with-a-long-name-{number}",
            estimator="weighted-mean",
        )
    project.build()
    page = page_of(project, "laboratories/aa.html")
    assert len(Drawing(specification(page, "D/U")).ticks("")) == 42
    for spec in specifications(page).values():
        assert faults(spec) == faults(spec | {"width": 200}) == []
    assert "An arrow stands for a value beyond ±4." in page.text


def test_the_axis_of_time_has_whole_years(project):
    for name, date in (("k1", "2024-02-01"), ("k2", "2024-11-01")):
        project.add(results=f"lab,value,u,date\nAA,1,1,{date}\nBB,2,1,{date}\n", name=name)
    project.build()
    assert Drawing(specification(page_of(project, "laboratories/aa.html"), "time")).ticks("") == ["2024", "2025"]


def test_tiny_values_and_own_reference_values(project):
    project.add(results="lab,value,u\nAA,1.001e-12,1e-15\nBB,1.003e-12,1e-15\n", estimator="weighted-mean", unit="A")
    own = "lab,value,u,reference_value,reference_u\nAA,202,3,200,4\nBB,50,3,50,4\nCC,900,3,900,4\n"
    project.add(results=own, name="k2", estimator="individual")
    project.build("--strict")
    tiny, individual = cards(page_of(project, "laboratories/aa.html"))
    assert "0.00000" not in page_of(project, "index.html").text and "0.00000" not in str(tiny)
    assert (tiny["Relative, u"], tiny["Relative, Unit"]) == ("0.10", "%")
    assert [individual[name] for name in ("D", "U", "u", "Relative, D", "Relative, u")] == [
        "2",
        "10",
        "3.0",
        "1.0",
        "1.5",
    ]
