"""What can be taken away."""

import json
import tomllib

import jsonschema
import pytest
from helpers import ok, refused, snapshot


def test_export_of_one_comparison_and_format(project):
    project.add(), project.add(name="k2")
    ok("export", project.root, "--comparison", "k2", "--format", "svg")
    assert list(snapshot(project.root / "export")) == ["k2/graph.svg"]
    assert 'did you mean "xlsx"' in refused("export", project.root, "--format", "xls", status=2)
    assert "no comparison" in refused("export", project.root, "--comparison", "k3", status=2)


def test_the_schemas_hold_for_the_content_and_refuse_mistakes(bipm):
    comparison, data = (
        json.loads((bipm.site / f"schemas/{name}.json").read_bytes()) for name in ("comparison", "data")
    )
    for path in bipm.site.glob("comparisons/*/data.json"):
        jsonschema.validate(json.loads(path.read_bytes()), data)
    for path in bipm.root.glob("content/comparisons/*/comparison.toml"):
        jsonschema.validate(config := tomllib.loads(path.read_text(encoding="utf-8")), comparison)
    for schema, wrong in (
        (comparison, config | {"reference": {"estimator": "mean", "seed": 1}}),
        (data, {"format": 1}),
    ):
        with pytest.raises(jsonschema.ValidationError):
            jsonschema.validate(wrong, schema)
