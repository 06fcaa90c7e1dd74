"""The charts across the points of a comparison."""

import pytest
from drawings import Drawing, faults, place

from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.pipeline.single import assess_path
from kcdb_site_gen.render.charts.of_points import profiles_remark
from kcdb_site_gen.render.document import Document

pytestmark = pytest.mark.slow
EXCLUDED = '[[exclusions]]\nlab = "FAR"\nreason = "Far off."\n'


def document(project, labs, sizes=(1, 1), more=EXCLUDED):
    """`labs` has each laboratory's value and u, which each point multiplies by its size."""
    rows = [f"{100 * n} nm,{lab},{x * s},{u * s}\n" for n, s in enumerate(sizes, 4) for lab, (x, u) in labs.items()]
    folder = project.add(more, "point,lab,value,u\n" + "".join(rows), estimator="weighted-mean")
    return Document(assess_path(folder, Log()))


def share_of_plot(graph):
    """The length of a profile's first bar."""
    return abs(float(Drawing(graph.svg()).rules[1].get("y2"))) / 150


def test_the_arrows_of_an_outlier_stand_at_their_points(project):
    overview = document(project, {"AA": (0, 1), "BB": (1, 1), "CC": (-1, 1), "FAR": (50, 1)}).graphs["overview"]
    drawing = Drawing(overview.svg())
    arrows = [place(marker) for marker in drawing.markers[-2:]]
    assert [drawing.read("Point / nm", x, 0) for x, _ in arrows] == pytest.approx([400, 500], abs=3)
    assert drawing.texts.count("50.0 ± 2.3") == 2 and faults(overview.svg()) == []


@pytest.mark.parametrize("far", [(12, 1), (1000, 1), (3, 6)])
@pytest.mark.parametrize("others", [{"AA": (0, 1), "BB": (1, 1)}, {"AA": (0, 1), "BB": (1, 1), "CC": (-1, 1)}])
def test_an_excluded_result_flattens_no_other_profile(project, others, far):
    graphs = document(project, others | {"FAR": far}).graphs
    assert share_of_plot(graphs["profile-aa"]) > 0.3
    assert graphs["profile-aa"].spec()["params"] == graphs["profile-bb"].spec()["params"]


def test_a_laboratory_that_is_far_off_everywhere_has_a_wider_scale(project):
    graphs = document(project, {"AA": (0, 1), "BB": (1, 1), "FAR": (50.5, 1)}).graphs
    drawing = Drawing(graphs["profile-far"].svg())
    assert [drawing.read("D / g", place(marker)[1]) for marker in drawing.markers] == pytest.approx([50, 50])
    assert [graphs[name].remark for name in ("profile-aa", "profile-far")] == ["", "(on a wider scale)"]


def test_a_set_range_holds_for_every_profile(project):
    labs = {"AA": (0, 1), "BB": (1, 1), "FAR": (50.5, 1)}
    drawing = Drawing(document(project, labs, more=EXCLUDED + "[display]\nrange = [-4, 4]").graphs["profile-far"].svg())
    assert [drawing.read("D / g", y) for y in (150, 0)] == pytest.approx([-4, 4]) and "50.0 ± 2.4" in drawing.texts


def test_over_several_decades_a_profile_shows_D_over_U(project):
    decades = document(project, {"AA": (0, 1), "BB": (2, 1)}, sizes=(1, 100, 10_000), more="")
    drawing = Drawing(decades.graphs["profile-bb"].svg())
    assert [drawing.read("D / U", place(marker)[1]) for marker in drawing.markers] == pytest.approx([0.5**0.5] * 3)
    assert "D/U" in profiles_remark(decades.points) and "bars" not in profiles_remark(decades.points)


def test_a_logarithmic_axis_of_two_decades_has_labels_between_them(project):
    rows = "".join(f"{x} mm,{lab},1,1\n" for x in (1, 10, 50, 100) for lab in ("AA", "BB"))
    overview = Document(assess_path(project.add(results="point,lab,value,u\n" + rows), Log())).graphs["overview"]
    assert Drawing(overview.svg()).ticks("Point / mm") == ["1", "2", "5", "10", "20", "50", "100"]
