"""Every kind of chart on awkward data, wide and on a phone: no mark leaves its plot, and no label overprints."""

import inspect
from dataclasses import replace

import pytest
from drawings import faults
from helpers import Project

from kcdb_site_gen.model.problems import Log
from kcdb_site_gen.pipeline.comparison import assess, read
from kcdb_site_gen.pipeline.project import Project as Loaded
from kcdb_site_gen.reading.comparison import read_config
from kcdb_site_gen.render.charts import kinds, palette
from kcdb_site_gen.render.document import Document

pytestmark = pytest.mark.slow
PHONE = 280  # pixels, that the axes leave to a plot
LONG = "The Made-up National Institute of Weights and Measures of "
EXCLUDED = '[[exclusions]]\nlab = "FAR"\nreason = "Far off."\n'


def table(headings, rows):
    return "".join(",".join(map(str, row)) + "\n" for row in ([headings], *rows))


def one_point(number, *more, name="L{}", scale=1.0):
    rows = [(name.format(i), (100 + i % 5) * scale, (1 + i % 3) * scale) for i in range(number)]
    return table("lab,value,u", [*rows, *more])


def points(names, labs=4, far=(("FAR", 50),), size=lambda i: 1):
    offsets = [*((f"L{i}", i % 3 - 1) for i in range(labs)), *far]
    rows = [(point, lab, x * size(i), size(i)) for i, point in enumerate(names) for lab, x in offsets]
    return table("point,lab,value,u", rows)


def circulation(dates, name="L{}"):
    rows = [(name.format(i), date, 100 + i % 4, 1 + i % 3) for i, date in enumerate(dates)]
    return table("lab,date,value,u", [("PP", "2020-01-01", 100, 1), *rows, ("PP", "2024-01-01", 104, 1)])


DRIFT = '[artefacts]\ncorrelation = 0.5\ndrift = "linear"'
RELEASES = "".join(f'[[releases]]\nyear = {2000 + i}\nreference = ["{100 + 9 * i}", "0.1"]\n' for i in range(14))
LINK = """[[plugins]]
use = "euramet_link"
comparison = "EURAMET.MADE-UP.WITH-A-LONG-NAME-K1.2024"
results = "regional.csv"
linking_labs = ["L0", "L1"]
conversion = "offset"
correlation = 0.5
"""
TWO_FAR = (("FAR", 50), ("FAR-2", 60), ("LOW", -7e6))
CASES = {
    "far": {"results": one_point(9, ("FAR", 1e9, 1), ("LOW", -500, 1), ("WIDE", 100, 900)), "more": EXCLUDED},
    "long-names": {"results": one_point(14, name=LONG + "{}"), "more": RELEASES},
    "forty": {"results": one_point(38, ("FAR", 900, 1), ("FAR-2", 901, 1)), "more": "[display]\nrange = [-3, 3]"},
    "eighty": {"results": one_point(78, ("FAR", 900, 1), (LONG, 110, 1)), "more": EXCLUDED},
    "tiny": {"results": one_point(3, scale=1e-21), "estimator": "hierarchical-bayes"},
    "precise": {"results": "lab,value,u\nAA,9228004229873.1,0.2\nBB,9228004229872.5,0.4\n"},
    "linked": {"results": one_point(3), "more": LINK, "regional_csv": one_point(2, ("RR", 500, 1))},
    "crowded-dates": {"results": circulation([f"2020-01-{day:02}" for day in (1, 1, 2, 3, 9, 9, 20)]), "more": DRIFT},
    "drift-outlier": {
        "results": circulation([f"2021-{month:02}-01" for month in range(1, 7)]) + "FAR,2022-01-01,900,1\n",
        "more": EXCLUDED + DRIFT,
    },
    "late-dates": {"results": circulation(["2023-12-30"] * 22, LONG + "{}"), "more": DRIFT},
    "outlier-at-points": {"results": points(["400 nm", "500 nm"]), "more": EXCLUDED},
    "close-points": {"results": points([f"{x} nm" for x in (300, 301, 302, 2500)], far=TWO_FAR), "estimator": "median"},
    "decades": {"results": points([f"{10**i} Pa" for i in range(7)], size=lambda i: 10**i), "more": EXCLUDED},
    "named-points": {"results": points([f"Gauge block {i} of steel" for i in range(25)], 2), "more": EXCLUDED},
    "many-at-points": {"results": points(["1 m", "2 m", "3 m"], 20, TWO_FAR), "estimator": "median"},
}


def graphs_of(folder):
    """All of a comparison with one point. With several, those across them, with three of the profiles."""
    log = Log()
    project = Loaded(folder.parents[2], log)
    comparison = read(project, folder, read_config(folder, project.files, log), log)
    document = Document(assess(project, comparison, log) or pytest.fail(str(log.problems)))
    if not document.graphs:
        return document.views[0].graphs
    wanted = ("overview", "profile-l0", "profile-far", "profile-low")
    return {name: graph for name, graph in document.graphs.items() if name.partition("--")[0] in wanted}


@pytest.fixture(scope="module")
def graphs(tmp_path_factory):
    project = Project(tmp_path_factory.mktemp("awkward"))
    folders = {name: project.add(name=name, **{"estimator": "weighted-mean"} | case) for name, case in CASES.items()}
    return {name: graphs_of(folder) for name, folder in folders.items()}


def on_a_phone(graph):
    kind, filling = graph.source
    return replace(graph, source=(kind, filling._replace(width=min(filling.width, max(PHONE, graph.least)))))


@pytest.mark.parametrize("case", CASES)
def test_marks_stay_in_the_plot_and_labels_apart(graphs, case):
    drawings = {name: graph.svg() for name, graph in graphs[case].items()}
    drawings |= {f"{name} on a phone": on_a_phone(graph).svg() for name, graph in graphs[case].items()}
    assert [f"{name}: {fault}" for name, drawing in drawings.items() for fault in faults(drawing)] == []


def test_the_cases_have_every_kind_of_chart(graphs):
    functions = {name for name, f in inspect.getmembers(kinds, inspect.isfunction) if f.__module__ == kinds.__name__}
    used = {graph.source[0].name for case in graphs.values() for graph in case.values()}
    assert used == {name for name in functions if not name.startswith("_")}


def test_a_red_diamond_is_always_a_result_of_the_comparison_itself(graphs):
    for case, some in graphs.items():
        styles = (graph.source[1].values for graph in some.values())
        series = (entry for s in styles for entry in zip(s["series"], s["colours"], s["shapes"], strict=True))
        assert {name for name, *marker in series if tuple(marker) == palette.style(0)} == {case.upper()}
