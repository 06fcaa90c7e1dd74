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
    """A number or a date as text. Anything else is left for the validation to judge."""
    is_number_or_date = isinstance(value, int | float | datetime.date) and not isinstance(value, bool)
    return str(value) if is_number_or_date else value


def _name(value: str) -> str:
    name = " ".join(value.split())
    if not name or len(name) > limits.NAME_LENGTH or not name.isprintable():
        raise ValueError(f"expected 1 to {limits.NAME_LENGTH} printable characters, found {quoted(value)}")
    return name


def _web_address(value: str) -> str:
    if value and not re.fullmatch(r"https?://[^\s/<>\"]+[^\s<>\"]*", value):
        raise ValueError(f"expected an address that starts with https://, found {quoted(value)}")
    return value


Name = Annotated[str, AfterValidator(_name)]
Label = Annotated[Name, BeforeValidator(_as_text, json_schema_input_type=str | float)]
"""A name that TOML may hold as a number or a date: a point, a year."""
Address = Annotated[str, AfterValidator(_web_address)]
Number = Annotated[float, Field(ge=-(10.0**limits.EXPONENT), le=10.0**limits.EXPONENT)]
Positive = Annotated[float, Field(gt=0, le=10.0**limits.EXPONENT)]
Coefficient = Annotated[float, Field(ge=-1, le=1)]

WITHOUT_UNIT = "a number takes no unit here; convert it to the unit of the results, and write the number alone"

S = TypeVar("S", bound=BaseModel)
_Path = tuple[str | int, ...]


def key_path(*parts: str | int) -> str:
    """A key as a message writes it, such as `plugins[2].results`. Entries count from 1, as a reader counts them."""
    return "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in parts).lstrip(".")


def _models(annotation: Any) -> Iterator[type[BaseModel]]:
    """The models that a type annotation mentions."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        yield annotation
    for argument in get_args(annotation):
        yield from _models(argument)


def _keys_beside(model: type[BaseModel], path: _Path) -> list[str]:
    """The keys that are allowed in the table in which the key `path` stands."""
    for part in path[:-1]:
        if part in model.model_fields:
            model = next(_models(model.model_fields[str(part)].annotation), model)
    return list(model.model_fields)


def _path_in_file(data: Any, error: Any) -> _Path:
    """The key of pydantic's error, without the names that pydantic gives to the branches of a union."""
    path: list[str | int] = []
    for part in error["loc"]:
        if (isinstance(data, Mapping) and part in data) or (isinstance(data, list) and isinstance(part, int)):
            data = data[part]
            path.append(part)
    if error["type"] == "missing":
        path.append(error["loc"][-1])
    return tuple(path)


def _belongs_at_top(path: _Path, root: type[BaseModel]) -> str:
    """Advice for a key of the file's top level that has slipped under a line in brackets."""
    if path[-1] in root.model_fields and len(path) > 1:
        return f"it belongs at the top of the file, above the first line in [brackets]; here it is part of [{path[0]}]"
    return ""


def _belongs_in_table(path: _Path, root: type[BaseModel]) -> str:
    """Advice for a key that another table of the file has."""
    for name, field in root.model_fields.items():
        table = field.annotation
        if not (isinstance(table, type) and issubclass(table, BaseModel)):
            continue
        if name != path[0] and path[-1] in table.model_fields:
            return f"it belongs under [{name}]"
    return ""


def _wanted(error: Any) -> str:
    """What pydantic expected, in the words of TOML."""
    wanted = re.sub(r"^Input should be a valid ", "a ", error["msg"]).removeprefix("Input should be").strip()
    return re.sub(r"dictionary.*", "table", wanted).replace("a integer", "an integer")


def _advice_for_text(text: str) -> str:
    """How to write a number or a flag that was given as text."""
    quantity = point_quantity(text.replace(",", "."))
    if quantity and is_unit(quantity[1]):
        return f"; {WITHOUT_UNIT}"
    if re.fullmatch(r"(?i)true|false|[-+]?\d+([.,]\d+)?", text):
        without_leading_zeros = re.sub(r"^0+(?=\d)", "", text.lower().replace(",", "."))
        return f"; write {without_leading_zeros}, without quotation marks"
    return ""


def _cause(errors: list[Any]) -> str:
    """The cause of one value's errors. A union gives an error for each of its branches."""
    of_the_right_type = [error for error in errors if not error["type"].endswith("_type")]
    errors = of_the_right_type or errors
    first = errors[0]
    if first["type"] == "missing":
        return "missing"
    if first["type"] == "value_error":
        return str(first["msg"].removeprefix("Value error, "))
    wanted = " or ".join(dict.fromkeys(map(_wanted, errors)))
    if first["msg"].startswith("Input should"):
        wanted = f"expected {wanted}"
    cause = f"{wanted}, found {json.dumps(first['input'], ensure_ascii=False, default=str)[:80]}"
    wants_no_text = any(error["type"] in ("bool_type", "int_type", "float_type") for error in errors)
    if wants_no_text and isinstance(first["input"], str):
        cause += _advice_for_text(first["input"])
    return cause


def _errors_by_key(failure: ValidationError, data: Mapping[str, Any]) -> dict[_Path, list[Any]]:
    by_key: dict[_Path, list[Any]] = {}
    for error in failure.errors():
        by_key.setdefault(_path_in_file(data, error), []).append(error)

    def has_deeper_error(path: _Path) -> bool:
        return any(other != path and other[: len(path)] == path for other in by_key)

    # Where one branch of a union got further than the others, that branch has the cause.
    return {
        path: errors
        for path, errors in by_key.items()
        if errors[0]["type"] == "value_error" or not has_deeper_error(path)
    }


def validate(
    model: type[S],
    data: Mapping[str, Any],
    place: str,
    *under: str | int,
    beside: tuple[str, ...] = (),
    root: type[BaseModel] | None = None,
) -> S:
    """Check `data`, which stands at the key `under` of a file, next to the keys `beside`.

    `root` is the model of the whole file, by which an error can say where a misplaced key belongs.
    """
    if not under:
        root = root or model

    def problem(path: _Path, errors: list[Any]) -> Problem:
        name = str(path[-1]) if path else ""
        allowed = [*_keys_beside(model, path), *beside]
        at_top = in_table = ""
        if root and name and name not in allowed:
            at_top, in_table = _belongs_at_top((*under, *path), root), _belongs_in_table((*under, *path), root)
        if errors[0]["type"] != "extra_forbidden":
            cause = f"{_cause(errors)}; perhaps {at_top}" if at_top else _cause(errors)
        elif at_top or in_table:
            cause = f"unknown key here; {at_top or in_table}"
        else:
            cause = f"unknown key{suggest(name, allowed)}"
        key = key_path(*under, *path)
        return Problem(place, f'key "{key}": {cause}' if key else cause)

    try:
        return model.model_validate(data)
    except ValidationError as failure:
        problems = [problem(path, errors) for path, errors in _errors_by_key(failure, data).items()]
        raise ContentError(problems=problems) from None
