"""The charts of a point, read back from their drawings."""

import json
import re

import altair as alt
import jsonschema
import pytest
from drawings import Drawing, place, specification, specifications
from helpers import Html, Project

from kcdb_site_gen import api
from kcdb_site_gen.render.charts import scales

AM, D_IN_G = "bipm-ri-ii-k1-am-241", "Degree of equivalence / g"
HEAD = "lab,value,u\n"
FAR = HEAD + "".join(f"L{i},{100 + (i - 4) / 40},0.1\n" for i in range(9)) + "FAR,137,9\n"
NEAR_035 = HEAD + "AA,0.351,0.003\nBB,0.349,0.003\n"
NEAR_ZERO = HEAD + "AA,-9,7\nBB,15,9\nCC,-5,9\n"
CASES = {
    "far": (FAR, "g", ""),
    "range": (FAR, "g", "range = [0.05, 0.25]"),
    "eighty": (HEAD + "".join(f"LAB-{i},{100 + i % 7},2\n" for i in range(80)), "g", ""),
    "disagreeing": (HEAD + "".join(f"LAB-{i},{105 if i % 40 == 7 else 100},2\n" for i in range(80)), "g", ""),
    "celsius": (NEAR_035, "°C", ""),
    "kelvin": (NEAR_035, "K", ""),
    "unwanted": (NEAR_035, "K", "relative_axis = false"),
    "wanted": (NEAR_035, "°C", "relative_axis = true"),
    "zero": (NEAR_ZERO, "nm", ""),
    "nominal": (NEAR_ZERO, "nm", 'relative_axis = "100 mm"'),
    "precise": (HEAD + "AA,1000.530188,0.00003\nBB,1000.530231,0.00004\n", "g", ""),
    "tiny": (HEAD + "AA,1.23e-12,2e-14\nBB,1.26e-12,3e-14\n", "A", ""),
    "tiny-range": (HEAD + "AA,1.23e-12,2e-14\nBB,1.26e-12,3e-14\n", "A", "range = [-8e-14, 8e-14]"),
    "relative": (HEAD + "AA,198,2\nBB,202,2\n", "g", 'relative = "%"'),
    "long": (HEAD + "".join(f"The Made-up National Institute of {x},1,1\n" for x in "AB"), "g", ""),
    "edge": (HEAD + "AA,0,3\nBB,10,4\nCC,-10.001,4\n", "g", ""),
}


def make(folder):
    project = Project(folder)
    for name, (results, unit, display) in CASES.items():
        project.add(f"[display]\n{display}", results, name, "weighted-mean", unit=unit)
    project.build()


@pytest.fixture(scope="module")
def built(once):
    return Project(once("charts", make))


def test_the_graph_puts_each_result_where_its_axes_say(bipm):
    graph = Drawing(bipm.page(comparison="bipm-ri-ii-k1-co-56"))
    D = [10.5, -2.5, 28.5, -36.5]

    def read(title, heights):
        return [graph.read(title, y) for y in heights]

    heights, left = [place(marker)[1] for marker in graph.markers], "Degree of equivalence / kBq"
    assert read(left, heights) == pytest.approx(D, abs=0.01)
    assert read("D relative to the reference value (5066\xa0kBq) / %", heights) == pytest.approx(
        [d / 50.655 for d in D], abs=2e-4
    )
    zero, bar = graph.rules[:2]
    ends = [place(zero)[1], place(bar)[1], place(bar)[1] + float(bar.get("y2"))]
    assert read(left, ends) == pytest.approx([0, 10.5 - 49.845, 10.5 + 49.845], abs=0.05)


@pytest.mark.parametrize("name", [AM, "bipm-ri-ii-k1-i-123", "example-l-k1", "far", "disagreeing"])
def test_the_svg_is_what_vega_lite_draws_from_the_download(bipm, built, name):
    folder = (built if name in CASES else bipm).site / "comparisons" / name
    ours = Drawing((folder / "graph.svg").read_text(encoding="utf-8"))
    theirs = Drawing(json.loads((folder / "graph.vl.json").read_bytes()))
    ours.assert_same(theirs)


def test_every_chart_is_valid_vega_lite(bipm, built):
    pages = [bipm.page(name, "bipm-ri-ii-k1-ga-67") for name in ("index.html", "matrix.html", "diagnostics.html")]
    pages += [built.page(comparison="far"), Html((bipm.site / "laboratories/npl.html").read_text(encoding="utf-8"))]
    specs = [spec for page in pages for spec in specifications(page).values()]
    specs += list(specifications(bipm.page(comparison="example-l-k1")).values())[:2]
    validator = jsonschema.Draft7Validator(alt.vegalite.load_schema())
    assert len(specs) >= 10 and [spec["description"] for spec in specs if not validator.is_valid(spec)] == []


def test_a_script_gets_the_download_as_an_altair_chart(built):
    chart = api.chart(built.root / "content/comparisons/relative")
    assert isinstance(chart, alt.LayerChart)
    assert chart.to_dict() | {"config": 0} == json.loads(
        (built.site / "comparisons/relative/graph.vl.json").read_bytes()
    ) | {"config": 0}
    assert [(row["lab"], row["D"], row["U"]) for row in chart.to_dict()["data"]["values"]] == [
        ("AA", pytest.approx(-1), pytest.approx(2**0.5)),
        ("BB", pytest.approx(1), pytest.approx(2**0.5)),
    ]
    with pytest.raises(api.UsageError, match='has no point "1 mm"'):
        api.chart(built.root / "content/comparisons/relative", point="1 mm")


def test_the_second_axis_follows_a_restyled_first(built):
    chart = api.chart(built.root / "content/comparisons/kelvin")
    chart.layer[0].layer[2].encoding.y["scale"]["domain"] = [-0.07, 0.07]
    assert Drawing(chart.to_dict()).ticks("D relative to the reference value (0.3500\xa0K) / %")[1:-1] == [
        "−10",
        "0",
        "10",
    ]


def test_groups_and_old_results_have_their_own_markers(bipm):
    markers = Drawing(bipm.page(comparison=AM)).markers
    assert [m.get("fill") for m in markers] == ["#b2182b"] * 5 + ["#2166ac"] * 16 + ["#1b7837"] * 2
    assert len({m.get("d") for m in markers}) == 3
    graph = Drawing(bipm.page(comparison="bipm-ri-ii-k1-i-123"))
    assert [m.get("fill") == "#000000" for m in graph.markers] == [True, True, False, False, True]
    assert "EUROMET.RI(II)-K2.I-123 (right), before 1985" in graph.legend


def test_a_far_result_is_an_arrow_with_its_figure(built):
    page = built.page(comparison="far")
    graph = Drawing(page)
    *bulk, arrow = (place(marker)[1] for marker in graph.markers)
    assert [graph.read(D_IN_G, y) for y in bulk] == pytest.approx([(i - 4) / 40 for i in range(9)], abs=0.001)
    assert max(bulk) - min(bulk) > 50 and arrow == 0
    assert "37 ± 18" in graph.texts and "An arrow stands for" in page.text
    assert "137.0 ± 9.0" in Drawing(specification(built.page("diagnostics.html", "far"), "Results and")).texts


def test_a_set_range_draws_nothing_where_it_is_not(built):
    graph = Drawing(built.page(comparison="range"))
    assert [graph.read(D_IN_G, y) for y in (300, 0)] == pytest.approx([0.05, 0.25])
    diamonds = [m for m in graph.markers if m.get("d") == graph.markers[0].get("d")]
    assert [graph.read(D_IN_G, place(m)[1]) for m in diamonds] == pytest.approx([0.075, 0.1], abs=0.001)
    assert {rule.get("stroke") for rule in graph.rules} == {"#b2182b"}  # no zero line
    assert sum("±" in text for text in graph.texts) == 10


@pytest.mark.parametrize(
    ("bars", "cut"),
    [
        ([(0, 1), (1, 1), (100, 1)], True),
        ([(0, 1), (1, 1), (0, 1), (0, 100)], True),
        ([(0, 1), (1, 1), (-1, 1), (-90, 1), (100, 1)], True),
        ([(0, 1), (100, 1)], False),  # neither is the bulk
        ([(0, 1), (1, 1), (5, 1)], False),
        ([(-50, 1), (-51, 1), (-49, 1), (30, 1)], False),  # with zero in the range, little would be gained
        ([(0, 0), (0, 0), (5, 0)], False),
    ],
)
def test_what_is_left_out_of_the_range(bars, cut):
    low, high = scales.bulk(bars, 0)
    assert low < 0 < high and scales.is_cut(bars, (low, high)) == cut


def test_long_names_stay_distinct_and_linked(built):
    links = Drawing(built.page(comparison="long")).root.findall(".//{*}a")
    assert [(a[0].text[-4:], "…" in a[0].text, a.get("href")[-9:]) for a in links] == [
        ("of A", True, "of-a.html"),
        ("of B", True, "of-b.html"),
    ]


def test_eighty_laboratories_run_down_the_side(built):
    graph = Drawing(built.page(comparison="eighty"))
    heights = [place(label)[1] for label in graph.labels("")]
    assert len(heights) == 80 and heights[-1] - heights[0] > 79 * 14 and float(graph.root.get("width")) < 900
    assert graph.read(D_IN_G, place(graph.markers[0])[0], 0) == pytest.approx(-2.925, abs=0.03)


def test_among_many_those_that_do_not_agree_have_a_stripe_and_a_bold_name(built):
    page = built.page(comparison="disagreeing")
    graph = Drawing(page)
    bold = [label for label in graph.labels("") if label.get("font-weight") == "bold"]
    tops = [float(re.match(r"M0,([\d.]+)h620", stripe.get("d"))[1]) for stripe in graph.rectangles]
    assert [label.text for label in bold] == ["LAB-7", "LAB-47"] and "a stripe and a bold name" in page.text
    assert [place(label)[1] - top for label, top in zip(bold, tops, strict=True)] == pytest.approx([11.5] * 2, abs=1)
    assert Drawing(built.page(comparison="far")).rectangles == []


@pytest.mark.parametrize(
    ("name", "unit"),
    [
        *[(name, None) for name in ("celsius", "unwanted", "zero", "relative")],
        *[(name, "%") for name in ("kelvin", "wanted", "tiny")],
        *[(name, "10⁻⁹") for name in ("nominal", "precise")],
    ],
)
def test_the_relative_axis_is_there_where_it_means_something(built, name, unit):
    titles = [text for text in Drawing(built.page(comparison=name)).texts if text.startswith("D relative to the ")]
    assert [title.rpartition(" / ")[2] for title in titles] == ([unit] if unit else [])


def test_deviations_are_relative_to_the_nominal_value(built):
    graph = Drawing(built.page(comparison="nominal"))
    y = place(graph.markers[1])[1]  # 1 nm of 100 mm is 10 × 10⁻⁹
    relative = graph.read("D relative to the nominal value (100 mm) / 10⁻⁹", y)
    assert relative == pytest.approx(10 * graph.read("Degree of equivalence / nm", y)) and relative > 100


@pytest.mark.parametrize(
    ("name", "words", "title", "pattern"),
    [
        ("tiny", "Degrees", "Degree of equivalence / fA", r"−?\d0?"),
        ("tiny", "Results and", "Result / fA", r"12\d0"),
        ("precise", "Results and", "Result / g", r"1000\.530\d\d"),
    ],
)
def test_ticks_are_round(built, name, words, title, pattern):
    page = built.page("index.html" if words == "Degrees" else "diagnostics.html", name)
    ticks = Drawing(specification(page, words)).ticks(title)
    assert len(set(ticks)) == len(ticks) > 2 and [t for t in ticks if not re.fullmatch(pattern, t)] == []


@pytest.mark.parametrize(
    ("unit", "limits", "title"),
    [
        ("A", (1.0001e-12, 1.0002e-12), "x / (10⁻¹² A)"),
        ("Hz", (0, 5e7), "x / (10⁶ Hz)"),
        ("Hz", (5e7, 5e7 + 1), "x / Hz"),
        ("10⁻⁶", (-1e-4, 1e-4), "x / 10⁻⁶"),
    ],
)
def test_an_axis_takes_a_power_of_ten_only_from_a_run_of_zeros(unit, limits, title):
    assert scales.titled("x", unit, limits)[0] == title


def test_a_set_range_follows_the_prefix_that_was_chosen(built):
    graph = Drawing(built.page(comparison="tiny-range"))
    assert [graph.read("Degree of equivalence / fA", y) for y in (300, 0)] == pytest.approx([-80, 80])


def test_tooltips_of_tiny_values_have_a_prefix(built):
    (first, _) = specification(built.page(comparison="tiny"), "Degrees")["data"]["values"]
    assert (first["D_text"], first["U_text"]) == ("−9\xa0fA", "22\xa0fA")


def test_the_heat_map_has_every_pair_and_leads_to_its_cell(bipm, built):
    page = bipm.page("matrix.html", AM)
    rows = specification(page, "each pair")["data"]["values"]
    cells = {
        "#" + cell["id"]: "x" in cell["class"].split() for cell in page.all("td") if cell.get("id", "-")[-1] != "-"
    }
    assert {row["link"]: row.get("figure") == "∗" for row in rows} == cells and len(rows) == 23 * 22
    rows = specification(built.page("matrix.html", "edge"), "each pair")["data"]["values"]
    # U is 10 for both pairs with AA: the first only reaches it, and the second just exceeds it.
    assert [(r["j"], r["figure"], abs(r["ratio"]) > 1) for r in rows if r["i"] == "AA"] == [
        ("BB", "−1.0", False),
        ("CC", "1.0", True),
    ]
