"""The base of all settings, and their validation with readable errors."""

import datetime
import json
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.problems import ContentError, Problem, quoted, suggest


class Settings(BaseModel):
    """A table of settings: immutable, with no unknown key, no NaN and no text for a number."""

    model_config = ConfigDict(frozen=True, extra="forbid", strict=True, allow_inf_nan=False, defer_build=True)


def _as_text(value: object) -> object:
    is_plain = isinstance(value, int | float | datetime.date) and not isinstance(value, bool)
    return str(value) if is_plain else value


def _name(value: str) -> str:
    name = " ".join(value.split())
    if not name or len(name) > limits.NAME_LENGTH or not name.isprintable():
        raise ValueError(f"expected 1 to {limits.NAME_LENGTH} printable characters, found {quoted(value)}")
    return name


def _web(value: str) -> str:
    if value and not re.fullmatch(r"https?://[^\s/<>\"]+[^\s<>\"]*", value):
        raise ValueError(f"expected an address that starts with https://, found {quoted(value)}")
    return value


Name = Annotated[str, AfterValidator(_name)]
Label = Annotated[Name, BeforeValidator(_as_text, json_schema_input_type=str | float)]
"""A name that TOML may hold as a number or a date: a point, a year."""
Address = Annotated[str, AfterValidator(_web)]
Number = Annotated[float, Field(ge=-(10.0**limits.EXPONENT), le=10.0**limits.EXPONENT)]
Positive = Annotated[float, Field(gt=0, le=10.0**limits.EXPONENT)]
Coefficient = Annotated[float, Field(ge=-1, le=1)]

S = TypeVar("S", bound=BaseModel)


def key_path(*parts: str | int) -> str:
    """`plugins[2].results`; entries count from 1, as a reader counts them."""
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in parts).lstrip(".")


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models(argument)


def _keys_beside(model: type[BaseModel], path: tuple[str | int, ...]) -> list[str]:
    for part in path[:-1]:
        if part in model.model_fields:
            model = next(_models(model.model_fields[str(part)].annotation), model)
    return list(model.model_fields)


def validate(model: type[S], data: Mapping[str, Any], place: str, *under: str | int, beside: tuple[str, ...] = ()) -> S:
    """Check `data`, which stands at the key `under` of a file, next to the keys `beside`."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        problems = []
        for error in failure.errors():
            path, found = error["loc"], error["input"]
            if error["type"] == "extra_forbidden":
                cause = "unknown key" + suggest(str(path[-1]), [*_keys_beside(model, path), *beside])
            elif error["type"] == "missing":
                cause = "missing"
            elif error["type"] == "value_error":
                cause = error["msg"].removeprefix("Value error, ")
            else:
                wanted = re.sub(r"^Input should be( a valid(?= ))?", lambda m: "a" * bool(m[1]), error["msg"])
                wanted = re.sub(r"dictionary.*", "table", wanted.strip()).replace("a integer", "an integer")
                shown = json.dumps(found, ensure_ascii=False, default=str)[:80]
                expected = "expected " if error["msg"].startswith("Input should") else ""
                cause = f"{expected}{wanted}, found {shown}"
            key = key_path(*under, *path)
            problems.append(Problem(place, f'key "{key}": {cause}' if key else cause))
        raise ContentError(problems=problems) from None
