"""A chart away from its page: as a file with a title, and as a picture for a document."""

import re
import struct
from dataclasses import replace

import pytest
from drawings import Drawing

from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.pipeline.single import assess_path
from kcdb_site_gen.render.charts import vega
from kcdb_site_gen.render.document import Document

pytestmark = pytest.mark.slow
AT_TWO_POINTS = "point,lab,value,u\n400 nm,AA,1,1\n400 nm,BB,2,1\n500 nm,AA,1,1\n500 nm,BB,3,1\n"
ADDING = """import altair as alt
from kcdb_site_gen.api import hookimpl

@hookimpl
def adjust_charts(charts, subject):
    return {"mine": alt.Chart({"values": [{"x": 1}]}, title="Mine").mark_point().encode(x="x:Q")}
"""


def labs(number):
    return "lab,value,u\n" + "".join(f"L{i},{i % 3},1\n" for i in range(number))


def graphs_of(folder):
    return Document(assess_path(folder, Log())).views[0].graphs


def test_the_file_of_a_point_names_the_point_and_its_page_does_not(project):
    graph = graphs_of(project.add(results=AT_TWO_POINTS))["equivalence"]
    title = "Degrees of equivalence in K1 at 400 nm"
    assert title in Drawing(graph.svg()).texts and title not in Drawing(graph.html("")).texts
    Drawing(graph.svg()).assert_same(Drawing(graph.standalone()))


@pytest.mark.parametrize("heading", ["", "Draft B", "A long note about this graph. " * 9])
@pytest.mark.parametrize("number", [4, 41])
def test_a_page_shows_the_drawing_as_it_is_without_a_title(project, number, heading):
    plain = graphs_of(project.add(results=labs(number)))["equivalence"]
    titled = replace(plain, titled=True, heading=heading)
    cut, whole = Drawing(titled.html("")), Drawing(plain.html(""))
    cut.assert_same(whole)
    assert cut.root.get("viewBox") == whole.root.get("viewBox")
    assert Drawing(titled.svg()).root.get("width") == whole.root.get("width")


@pytest.mark.parametrize("number", [2, 20, 80])
def test_a_picture_fits_a_page_at_300_pixels_to_the_inch(project, number):
    picture = graphs_of(project.add(results=labs(number)))["equivalence"].picture()
    pixels = struct.unpack(">II", picture.png[16:24])
    assert 100 < picture.width_mm <= 160 and picture.height_mm <= 220
    assert pixels == pytest.approx((picture.width_mm / 25.4 * 300, picture.height_mm / 25.4 * 300), abs=1)
    assert picture.alt_text.startswith("Degrees of equivalence in K1.")


@pytest.mark.parametrize(("draft", "words"), [("true", "DRAFT: confidential. "), ("false", "")])
def test_every_file_names_its_stage_and_date(project, draft, words):
    project.write("plugins/more.py", ADDING)
    folder = project.add(results=AT_TWO_POINTS, top=f'draft = {draft}\nstage = "Draft B"\nissued = 2026-03-02')
    document = Document(assess_path(folder, Log()))
    graphs = [*document.graphs.values(), *document.views[0].graphs.values()]
    assert any(graph.added for graph in graphs)
    for graph in graphs:
        text = " ".join(Drawing(graph.svg()).root.itertext())
        assert f"{words}Draft B, issued 2026-03-02" in text and "Draft B" in str(graph.standalone()["title"])
        assert ("DRAFT" in text) == bool(words)


def test_a_new_chart_has_our_look_except_where_it_has_its_own(project):
    project.write("plugins/more.py", ADDING.replace('x="x:Q")', 'x="x:Q").configure_axis(titleColor="green")'))
    drawing = Drawing(graphs_of(project.add())["mine"].svg())
    texts = {text.text: text for text in drawing.root.iterfind(".//{*}text")}
    assert (texts["x"].get("fill"), texts["1.0"].get("fill")) == ("green", "#24292f")
    assert texts["x"].get("font-family").startswith("Liberation Sans")


def test_a_plugin_s_title_stays_and_the_point_is_named_under_it(project):
    project.write("plugins/more.py", ADDING.replace('title="Mine"', 'title=alt.Title("Mine", subtitle="Too")'))
    document = Document(assess_path(project.add(results=AT_TWO_POINTS), Log()))
    assert document.views[0].graphs["mine"].standalone()["title"] == {
        "text": "Mine",
        "subtitle": ["Too", "K1 at 400 nm"],
    }
    assert document.charts("400 nm")["mine"].to_dict()["title"] == {"text": "Mine", "subtitle": "Too"}


def test_a_file_of_relative_figures_says_what_they_are_relative_to(project):
    graph = graphs_of(project.add('[display]\nrelative = "ppm"\nrelative_axis = "1 kg"'))["equivalence"]
    assert "Relative figures are fractions of the nominal value, 1 kg" in Drawing(graph.svg()).texts


def test_a_power_of_ten_needs_no_other_font(project):
    graph = graphs_of(project.add('[display]\nrelative = "1e-9"'))["equivalence"]
    assert "10⁻⁹" in graph.svg()
    assert set(re.findall(rb"/BaseFont /\w+\+(\w+)", vega.as_pdf(graph.svg()))) == {b"LiberationSans"}
