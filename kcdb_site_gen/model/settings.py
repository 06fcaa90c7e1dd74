"""The base of all settings, and their validation with readable errors."""

import datetime
import json
import re
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field, ValidationError

from kcdb_site_gen.model import limits
from kcdb_site_gen.model.names import point_quantity
from kcdb_site_gen.model.problems import ContentError, Problem, quoted, suggest
from kcdb_site_gen.model.units import is_unit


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

WITHOUT_UNIT = "a number takes no unit here; convert it to the unit of the results, and write the number alone"

S = TypeVar("S", bound=BaseModel)
_Path = tuple[str | int, ...]


def key_path(*parts: str | int) -> str:
    """`plugins[2].results`; entries count from 1, as a reader counts them."""
    return "".join(f"[{p + 1}]" if isinstance(p, int) else f".{p}" for p in parts).lstrip(".")


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models(argument)


def _keys_beside(model: type[BaseModel], path: _Path) -> list[str]:
    for part in path[:-1]:
        if part in model.model_fields:
            model = next(_models(model.model_fields[str(part)].annotation), model)
    return list(model.model_fields)


def _typed_path(data: Any, location: tuple[Any, ...], missing: bool) -> _Path:
    """Without the names that pydantic gives to the branches of a union."""
    path: list[str | int] = []
    for part in location:
        if (isinstance(data, Mapping) and part in data) or (isinstance(data, list) and isinstance(part, int)):
            data = data[part]
            path.append(part)
    return (*path, location[-1]) if missing else tuple(path)


def _home(key: str, path: _Path, root: type[BaseModel]) -> str:
    """Where a key belongs, if it is known elsewhere in the file."""
    if key in root.model_fields and len(path) > 1:
        return f"it belongs at the top of the file, above the first line in [brackets]; here it is part of [{path[0]}]"
    for name, field in root.model_fields.items():
        table = next(_models(field.annotation), None)
        if table is field.annotation and table and name != path[0] and key in table.model_fields:
            return f"it belongs under [{name}]"
    return ""


def _wanted(error: Any) -> str:
    wanted = re.sub(r"^Input should be( a valid(?= ))?", lambda m: "a" * bool(m[1]), error["msg"])
    return re.sub(r"dictionary.*", "table", wanted.strip()).replace("a integer", "an integer")


def _cause(errors: list[Any]) -> str:
    """Of a union's errors for one value, those of a branch with the right type say most."""
    errors = [error for error in errors if not error["type"].endswith("_type")] or errors
    first = errors[0]
    if first["type"] == "missing":
        return "missing"
    if first["type"] == "value_error":
        return str(first["msg"].removeprefix("Value error, "))
    shown = json.dumps(first["input"], ensure_ascii=False, default=str)[:80]
    expected = "expected " if first["msg"].startswith("Input should") else ""
    plain = isinstance(first["input"], str) and re.fullmatch(r"(?i)true|false|[-+]?\d+([.,]\d+)?", first["input"])
    typed = any(error["type"] in ("bool_type", "int_type", "float_type") for error in errors)
    better = re.sub(r"^0+(?=\d)", "", plain[0].lower().replace(",", ".")) if plain else ""
    advice = f"; write {better}, without quotation marks" if plain and typed else ""
    if typed and (quantity := point_quantity(str(first["input"]).replace(",", "."))) and is_unit(quantity[1]):
        advice = f"; {WITHOUT_UNIT}"
    return f"{expected}{' or '.join(dict.fromkeys(map(_wanted, errors)))}, found {shown}{advice}"


def validate(
    model: type[S],
    data: Mapping[str, Any],
    place: str,
    *under: str | int,
    beside: tuple[str, ...] = (),
    root: type[BaseModel] | None = None,
) -> S:
    """Check `data`, which stands at the key `under` of a file, next to the keys `beside`. `root` is the file's."""
    try:
        return model.model_validate(data)
    except ValidationError as failure:
        found: dict[_Path, list[Any]] = {}
        for error in failure.errors():
            found.setdefault(_typed_path(data, error["loc"], error["type"] == "missing"), []).append(error)
        problems = []
        for path, errors in found.items():
            # The branches of a union that got further than this one have the cause.
            if errors[0]["type"] != "value_error" and any(other[: len(path)] == path != other for other in found):
                continue
            name, known = str(path[-1]) if path else "", [*_keys_beside(model, path), *beside]
            is_astray = name and name not in known and (root or not under)
            home = _home(name, (*under, *path), root or model) if is_astray else ""
            if errors[0]["type"] == "extra_forbidden":
                cause = f"unknown key here; {home}" if home else "unknown key" + suggest(name, known)
            else:
                cause = _cause(errors) + f"; perhaps {home}" * home.startswith("it belongs at")
            key = key_path(*under, *path)
            problems.append(Problem(place, f'key "{key}": {cause}' if key else cause))
        raise ContentError(problems=problems) from None
