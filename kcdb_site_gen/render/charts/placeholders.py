"""The placeholders of a kind of chart: finding them, checking them, and putting a graph's data in their place.

There are three sorts. A data set has a name and no values. `{"expr": "title"}` is replaced by its value. A name
within a longer expression, as in `inrange(datum.D, limits)`, becomes a parameter of the chart.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping
from functools import cache
from typing import Any, NamedTuple

from kcdb_site_gen.model.problems import ContentError, quoted, suggest

Spec = dict[str, Any]
Datum = dict[str, Any]

_EXPRESSION_KEYS = ("expr", "labelExpr", "calculate", "filter", "test")
_STRING = re.compile(r"""'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*\"""")
# Not a field after a dot, a function, a constant such as LN10, or a key of an object.
_VARIABLE = re.compile(r"(?<![\w.])[a-z_]\w*(?![\w(:])")
_VEGAS_VARIABLES = {"datum", "event", "item", "parent", "width", "height", "null", "true", "false"}


class Filling(NamedTuple):
    """What one graph puts into its kind."""

    data: Mapping[str, Iterable[Datum]]
    values: Mapping[str, Any]
    width: int
    height: int


class _Placeholders(NamedTuple):
    data_sets: frozenset[str]
    values: frozenset[str]
    parameters: frozenset[str]
    """Those of the values that stand within longer expressions."""


def _nodes(part: Any) -> Iterator[Spec]:
    """Every object of a specification, except the rows of its data."""
    if isinstance(part, dict):
        yield part
        for key, child in part.items():
            if key not in ("values", "datasets") or isinstance(child, dict):
                yield from _nodes(child)
    elif isinstance(part, list):
        for child in part:
            yield from _nodes(child)


def _data_sets(spec: Spec) -> list[Spec]:
    return [node["data"] for node in _nodes(spec) if isinstance(node.get("data"), dict) and "name" in node["data"]]


def _filled_data_sets(spec: Spec) -> set[str]:
    held = {data["name"] for data in _data_sets(spec) if data.keys() - {"name", "format"}}
    return held | set(spec.get("datasets", ()))


def _empty_data_sets(spec: Spec) -> set[str]:
    return {data["name"] for data in _data_sets(spec)} - _filled_data_sets(spec)


@cache
def _placeholders(template: str) -> _Placeholders:
    spec = json.loads(template)
    whole_values, parameters, declared = set[str](), set[str](), set(_VEGAS_VARIABLES)
    for node in _nodes(spec):
        declared.update(parameter["name"] for parameter in node.get("params", ()))
        for key in _EXPRESSION_KEYS:
            expression = node.get(key)
            if not isinstance(expression, str):
                continue
            if key == "expr" and len(node) == 1 and expression.isidentifier():
                whole_values.add(expression)
            else:
                parameters.update(_VARIABLE.findall(_STRING.sub("''", expression)))
    return _Placeholders(
        data_sets=frozenset(_empty_data_sets(spec)),
        values=frozenset((whole_values | parameters) - declared),
        parameters=frozenset(parameters - declared),
    )


def _require(what: str, needed: Iterable[str], supplied: Iterable[str]) -> None:
    missing = set(needed).difference(supplied)
    if missing:
        name = min(missing)
        raise ContentError(f"nothing fills its {what} {quoted(name)}{suggest(name, sorted(supplied))}")


def require_data(spec: Spec) -> None:
    """Vega would draw a data set whose name is misspelt as an empty chart, and report nothing."""
    _require("data set", _empty_data_sets(spec), _filled_data_sets(spec))


def parameters(vega_lite_template: str, filling: Filling) -> list[Spec]:
    """The values that the template's expressions name. Any placeholder that is left unfilled is an error."""
    needed = _placeholders(vega_lite_template)
    _require("data set", needed.data_sets, filling.data)
    _require("placeholder", needed.values, filling.values)
    return [{"name": name, "value": value} for name, value in filling.values.items() if name in needed.parameters]


def filled(template: str, filling: Filling) -> Spec:
    """The template, in Vega-Lite or in Vega, with its data sets and whole values written out."""

    def fill(node: Spec) -> Any:
        if len(node) > 2:
            return node
        if node.keys() <= {"name", "format"} and node.get("name") in filling.data:
            return node | {"values": list(filling.data[node["name"]])}
        if len(node) == 1:
            return filling.values.get(node.get("expr") or node.get("signal", ""), node)
        return node

    return dict(json.loads(template, object_hook=fill), width=filling.width, height=filling.height)
