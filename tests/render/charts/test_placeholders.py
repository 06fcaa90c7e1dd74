"""A placeholder that nothing fills stops the build, and not the browser or a later export."""

import json

import pytest

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.render.charts import placeholders, scales
from kcdb_site_gen.render.charts.graph import Graph
from kcdb_site_gen.render.charts.placeholders import Filling
from kcdb_site_gen.render.charts.vega import kind


def density(data=("rows", "estimate"), **renamed):
    values = scales.value_axis("x", "g", (0, 1)) | scales.styled({}) | {"band": [0, 1]}
    values = {renamed.get(name, name): value for name, value in values.items()}
    return Graph("Posterior", (kind("density"), Filling(dict.fromkeys(data, ()), values, 100, 100)))


@pytest.mark.parametrize(
    ("graph", "message"),
    [
        (density(title="titel"), 'placeholder "title"; did you mean "titel"?'),
        (density(band="bands"), 'placeholder "band"; did you mean "bands"?'),
        (density(data=("rows", "estimates")), 'data set "estimate"; did you mean "estimates"?'),
    ],
)
def test_a_chart_that_only_the_browser_draws_is_checked_when_its_page_is_made(graph, message):
    assert "<figure" in density().html("")
    for use in (lambda: graph.html(""), graph.svg):
        with pytest.raises(ContentError) as error:
            use()
        assert str(error.value) == f'the chart "Posterior": nothing fills its {message}'


def test_fields_functions_strings_and_declared_parameters_are_no_placeholders():
    expression = "chosen && datum.low < PI * width ? format(limit, 'a b') : {key: 1e3, other: \"c\"}"
    template = json.dumps({"params": [{"name": "chosen"}], "transform": [{"filter": expression}]})
    filling = Filling({}, {"limit": 2, "format": 3}, 1, 1)
    assert placeholders.parameters(template, filling) == [{"name": "limit", "value": 2}]
