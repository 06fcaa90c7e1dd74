"""The settings of comparison.toml that name a version and record its corrections."""

import datetime
import tomllib

import pytest
from helpers import run

from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.model.settings import validate

REVISION = '[[revisions]]\nlab = "AA"\nfirst_reported = {}\nreason = "A sign error."\n'


def config(text):
    required = 'format = 1\nid = "K1"\nmeasurand = ""\nunit = "g"\nreference = { estimator = "mean" }\n'
    return validate(ComparisonConfig, tomllib.loads(required + text), "comparison.toml")


@pytest.mark.parametrize("date", ["2026-03-02", '"2026-03-02"'])
def test_a_stage_is_one_line_with_a_date(date):
    settings = config(f'stage = "Draft\\nB\\u0007"\nissued = {date}')
    assert (settings.stage, settings.issued) == ("Draft B", datetime.date(2026, 3, 2))


def test_a_revision_keeps_its_digits_and_belongs_to_its_point():
    settings = config(REVISION.format('["−31.480", "1.0"]') + 'point = "1.0 mm"')
    assert settings.revisions_at("1mm")[0].first_reported == ["-31.480", "1.0"]
    assert settings.revisions_at("2 mm") == settings.revisions_at(None) == []


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("issued = 2026", 'key "issued": expected a date such as 2026-03-02, found "2026"'),
        ('issued = "2.3.2026"', "expected a date such as"),
        (REVISION.format("[31.48, 1.01]"), "put a printed figure in quotes"),
        (REVISION.format('["1.01", "-31.48"]'), "the value and then its standard uncertainty"),
    ],
)
def test_what_is_refused(text, message):
    with pytest.raises(ContentError, match=message):
        config(text)


@pytest.mark.parametrize(("key", "is_astray"), [("stage", True), ("artefacts", False), ("points", False)])
def test_a_key_of_the_top_that_has_slipped_under_acknowledged(project, key, is_astray):
    project.add(f'[acknowledged]\n{key} = "Some text."')
    assert ("belongs at the top" in run("check", project.root).err) == is_astray
