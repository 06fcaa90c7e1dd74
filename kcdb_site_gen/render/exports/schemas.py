"""The JSON Schemas of comparison.toml and data.json, made from the types that the program uses."""

import json
from collections.abc import Iterator, Mapping

from pydantic import BaseModel, TypeAdapter

from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.render.data import Data

_DIALECT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}


def files(estimators: Mapping[str, type[BaseModel]]) -> Iterator[tuple[str, str]]:
    """`estimators` has the settings of each."""
    comparison = ComparisonConfig.model_json_schema()
    reference = comparison["$defs"]["ReferenceConfig"]
    reference["allOf"] = [
        {
            "if": {"properties": {"estimator": {"const": name}}},
            "then": {
                "properties": dict.fromkeys(reference["properties"], True) | own["properties"],
                "additionalProperties": False,
            },
        }
        for name, settings in estimators.items()
        if "$defs" not in (own := settings.model_json_schema())
    ]
    for name, schema in (("comparison", comparison), ("data", TypeAdapter(Data).json_schema())):
        yield f"schemas/{name}.json", json.dumps(_DIALECT | schema, indent=1, ensure_ascii=False) + "\n"
