"""The JSON Schemas of comparison.toml and data.json, made from the types that the program uses."""

import json
from collections.abc import Iterable, Iterator

from pydantic import TypeAdapter

from kcdb_site_gen.core.estimators.base import Estimator
from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.render.data import Data

_DIALECT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}


def files(estimators: Iterable[Estimator]) -> Iterator[tuple[str, str]]:
    comparison = ComparisonConfig.model_json_schema()
    reference = comparison["$defs"]["ReferenceConfig"]
    reference["allOf"] = [
        {
            "if": {"properties": {"estimator": {"const": estimator.name}}},
            "then": {
                "properties": dict.fromkeys(reference["properties"], True) | own["properties"],
                "additionalProperties": False,
            },
        }
        for estimator in estimators
        if "$defs" not in (own := estimator.settings.model_json_schema())
    ]
    for name, schema in (("comparison", comparison), ("data", TypeAdapter(Data).json_schema())):
        yield f"schemas/{name}.json", json.dumps(_DIALECT | schema, indent=1, ensure_ascii=False) + "\n"
