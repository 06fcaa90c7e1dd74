"""The JSON Schemas of comparison.toml and data.json, made from the types that the program uses."""

import json
from collections.abc import Iterator, Mapping
from functools import lru_cache
from typing import Any

from pydantic import BaseModel, TypeAdapter

from kcdb_site_gen.model.config import ComparisonConfig
from kcdb_site_gen.render.data.types import Data

_DIALECT = {"$schema": "https://json-schema.org/draft/2020-12/schema"}


@lru_cache(maxsize=64)
def _schema(model: type) -> str:
    return json.dumps(model.model_json_schema() if issubclass(model, BaseModel) else TypeAdapter(model).json_schema())


def _comparison_schema(estimators: Mapping[str, type[BaseModel]]) -> dict[str, Any]:
    """Under `reference`, the schema allows the settings of the estimator that is named there, and no others."""
    schema: dict[str, Any] = json.loads(_schema(ComparisonConfig))
    reference = schema["$defs"]["ReferenceConfig"]
    reference["allOf"] = []
    for name, settings in estimators.items():
        of_settings = json.loads(_schema(settings))
        if "$defs" in of_settings:
            continue  # Its references would lead nowhere from within another schema.
        allowed = dict.fromkeys(reference["properties"], True) | of_settings["properties"]
        reference["allOf"].append(
            {
                "if": {"properties": {"estimator": {"const": name}}},
                "then": {"properties": allowed, "additionalProperties": False},
            }
        )
    return schema


def files(estimators: Mapping[str, type[BaseModel]]) -> Iterator[tuple[str, str]]:
    """`estimators` has the settings of each estimator."""
    for name, schema in (("comparison", _comparison_schema(estimators)), ("data", json.loads(_schema(Data)))):
        yield f"schemas/{name}.json", json.dumps(_DIALECT | schema, indent=1, ensure_ascii=False) + "\n"
