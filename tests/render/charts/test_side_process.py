"""The second process draws what the first would, and its failure costs only time."""

import json
import sys

import pytest
import vl_convert

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.render.charts import side_process, vega

pytestmark = pytest.mark.slow


def spec(text):
    return json.dumps({"marks": [{"type": "text", "encode": {"enter": {"text": {"value": text}}}}]})


@pytest.fixture
def started(monkeypatch):
    side_process.stop()  # any that an earlier build has left
    with monkeypatch.context() as patch:
        patch.delitem(sys.modules, "vl_convert")
        side_process.start.__wrapped__()
    yield
    side_process.stop()


def test_it_draws_the_same_until_a_fault_which_is_then_reported(started):
    for text in ("−1 µΩ", "ВНИИМ"):
        assert side_process.draw(spec(text)) == vl_convert.vega_to_svg(spec(text))
    with pytest.raises(ContentError, match=r'Vega cannot draw it: .*"nothing"'):
        vega._drawn('{"width": {"signal": "nothing"}}')
    assert side_process.draw(spec("A")) is None


def test_if_it_dies_the_graph_is_drawn_all_the_same(started):
    side_process._running[0].kill()
    assert ">After its end<" in vega._drawn(spec("After its end"))


def test_a_process_that_has_vl_convert_starts_no_other():
    side_process.stop()
    side_process.start.__wrapped__()
    assert side_process.draw(spec("A")) is None
