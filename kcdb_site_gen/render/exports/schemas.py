"""The JSON Schemas of comparison.toml and data.json, made from the types that the program uses."""

import json
from collections.abc import Iterator, Mapping
from functools import lru_cache

from pydantic import BaseModel, TypeAdapter

from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.render.data.evaluation import Data

_DIALECT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}


@lru_cache(maxsize=64)
def _schema(model: type) -> str:
    return json.dumps(model.model_json_schema() if issubclass(model, BaseModel) else TypeAdapter(model).json_schema())


def files(estimators: Mapping[str, type[BaseModel]]) -> Iterator[tuple[str, str]]:
    """`estimators` has the settings of each."""
    comparison = json.loads(_schema(ComparisonConfig))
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
        if "$defs" not in (own := json.loads(_schema(settings)))
    ]
    for name, schema in (("comparison", comparison), ("data", json.loads(_schema(Data)))):
        yield f"schemas/{name}.json", json.dumps(_DIALECT | schema, indent=1, ensure_ascii=False) + "\n"
