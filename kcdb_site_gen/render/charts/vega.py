"""Each kind of chart is built in Altair and compiled to Vega once, and then filled with each graph's data.

Building and compiling take longer than drawing. A process that finds them kept need not even import Altair.
"""

import json
import re
from collections.abc import Callable, Iterable, Mapping
from functools import cache, lru_cache
from typing import Any, NamedTuple

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.render.charts.engine import require_address_space

Spec = dict[str, Any]
Row = dict[str, Any]
_EXPRESSION = re.compile(r'"(?:expr|labelExpr|calculate|filter)": "([^"]*)"')
_NAME = re.compile(r"(?<![\w.'])[a-z_]+")

kept: Callable[[str, Callable[[], str]], str] = lambda name, make: make()  # noqa: E731
"""Gives the text of this name. A build puts the user's cache in its place."""


class Kind(NamedTuple):
    """A function of kinds.py, with its arguments."""

    name: str
    options: tuple[tuple[str, object], ...]


def kind(name: str, **options: object) -> Kind:
    return Kind(name, tuple(sorted(options.items())))


class Filling(NamedTuple):
    """What one graph puts into its kind."""

    data: Mapping[str, Iterable[Row]]
    values: Mapping[str, Any]
    width: int
    height: int


def _built(of: Kind) -> str:
    import altair as alt

    from kcdb_site_gen.render.charts import kinds

    # The schema has no place for some of the `given` values. The tests check the filled charts against it.
    with alt.utils.schemapi.debug_mode(False), alt.theme.enable("none"), alt.data_transformers.enable("default"):
        chart = getattr(kinds, of.name)(**dict(of.options)).properties(width=1, height=1)
        return json.dumps(chart.to_dict(validate=False), ensure_ascii=False)


@cache
def _template(of: Kind) -> str:
    return kept(f"Vega-Lite {of}", lambda: _built(of))


def _engine() -> Any:
    import vl_convert

    require_address_space()
    return vl_convert


@cache
def _compiled(of: Kind) -> str:
    return kept(f"Vega {of}", lambda: json.dumps(_engine().vegalite_to_vega(_template(of)), sort_keys=True))


@cache
def _named(template: str) -> set[str]:
    """The names within its expressions."""
    return set(_NAME.findall(" ".join(e for e in _EXPRESSION.findall(template) if not e.isidentifier())))


def _filled(template: str, filling: Filling) -> Spec:
    """With the given values written out, in Vega-Lite or in Vega."""

    def filled(node: Spec) -> Any:
        if node.keys() <= {"name", "format"} and node.get("name") in filling.data:
            return node | {"values": list(filling.data[node["name"]])}
        return filling.values.get(node.get("expr") or node.get("signal", ""), node) if len(node) == 1 else node

    return dict(json.loads(template, object_hook=filled), width=filling.width, height=filling.height)


def _parameters(of: Kind, filling: Filling) -> list[Spec]:
    return [{"name": name, "value": value} for name, value in filling.values.items() if name in _named(_template(of))]


def vega_lite(of: Kind, filling: Filling) -> Spec:
    return _filled(_template(of), filling) | {"params": _parameters(of, filling)}


@lru_cache(maxsize=64)  # a preview makes a page again after each edit, mostly with the same graph
def _drawn(spec: str) -> str:
    return str(_engine().vega_to_svg(spec))


def draw(of: Kind, filling: Filling) -> str:
    """The SVG that `draw_any` would give for `vega_lite`."""
    spec = _filled(_compiled(of), filling)
    spec["signals"] = _parameters(of, filling) + spec.get("signals", [])
    return _drawn(json.dumps(spec))


def draw_any(spec: Spec) -> str:
    """A site needs nothing from elsewhere, so a chart may load no data."""
    try:
        return str(_engine().vegalite_to_svg(json.dumps(spec), allowed_base_urls=[]))
    except ValueError as error:
        cause = [line for line in str(error).splitlines() if line.strip() and not line.startswith(" ")]
        raise ContentError(f"Vega cannot draw it: {cause[-1]}") from None
