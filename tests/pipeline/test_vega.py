"""What a build takes from Vega: the bundle with its notices, and the compiled kinds of chart."""

import re
from pathlib import Path

import pytest
import vl_convert
from helpers import snapshot

from kcdb_site_gen.render.charts import vega

ONLY_IN_VEGA_LITE_5 = {"clone", "fast-deep-equal", "fast-json-stable-stringify"}
INSIDE_VEGA_EMBED = {"fast-json-patch", "semver"}


def test_every_package_that_vl_convert_bundles_has_its_notice(bipm):
    library = max(Path(vl_convert.__file__).parent.glob("vl_convert*"), key=lambda path: path.stat().st_size)
    packages = {name.decode() for name in re.findall(rb"/npm/([a-z0-9-]+)@\d", library.read_bytes())}
    assert {"vega", "vega-lite", "vega-embed", "d3-scale"} < packages
    notices = (bipm.site / "assets/vega-licences.txt").read_text(encoding="utf-8")
    assert (packages - ONLY_IN_VEGA_LITE_5 | INSIDE_VEGA_EMBED) - set(re.findall(r"[\w-]+", notices)) == set()
    assert "University of Washington" in notices and "Redistribution and use in source and binary forms" in notices
    assert b"vega-licences.txt" in (bipm.site / "assets/vega.js").read_bytes()[:400]


@pytest.mark.slow
def test_a_later_build_takes_its_kinds_of_chart_from_the_users_cache(project, monkeypatch):
    def as_a_new_process():
        vega._template.cache_clear(), vega._compiled.cache_clear()
        project.build("--no-cache")
        return snapshot(project.site)

    project.add()
    first = as_a_new_process()
    monkeypatch.delattr(vega, "_built")
    monkeypatch.delattr(vl_convert, "vegalite_to_vega")
    assert as_a_new_process() == first
