"""Each kind of chart is built in Altair and compiled to Vega once, and then filled with each graph's data.

Building and compiling take longer than drawing. A process that adopts another's work need not even import Altair.
"""

import json
import re
from collections.abc import Iterable, Mapping
from functools import cache, lru_cache
from itertools import product
from typing import Any, NamedTuple

from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.render.charts.engine import require_address_space

Spec = dict[str, Any]
Row = dict[str, Any]
_EXPRESSION = re.compile(r'"(?:expr|labelExpr|calculate|filter)": "([^"]*)"')
_NAME = re.compile(r"(?<![\w.'])[a-z_]+")

_made: dict[str, str] = {}
"""Specifications as JSON, by their language and kind."""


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


def _template(of: Kind) -> str:
    if (key := f"Vega-Lite {of}") not in _made:
        import altair as alt

        from kcdb_site_gen.render.charts import kinds

        # The schema has no place for some of the `given` values. The tests check the filled charts against it.
        with alt.utils.schemapi.debug_mode(False), alt.theme.enable("none"), alt.data_transformers.enable("default"):
            chart = getattr(kinds, of.name)(**dict(of.options)).properties(width=1, height=1)
            _made[key] = json.dumps(chart.to_dict(validate=False), ensure_ascii=False)
    return _made[key]


def _engine() -> Any:
    import vl_convert

    require_address_space()
    return vl_convert


def _compiled(of: Kind) -> str:
    if (key := f"Vega {of}") not in _made:
        _made[key] = json.dumps(_engine().vegalite_to_vega(_template(of)), sort_keys=True)
    return _made[key]


def vega_spec() -> str:
    """The usual kinds, for other processes and later builds to adopt. Any other is made where it is needed."""
    usual = {"cut": False, "turned": False}
    for legend, relative_axis in product([False, True], repeat=2):
        _compiled(kind("degrees", legend=legend, relative_axis=relative_axis, **usual))
    for flag in (False, True):
        for of in (kind("values", legend=flag, **usual), kind("ratios", cut=flag)):
            _template(of)
    for of in (kind("pairs"), kind("shifts", turned=False), kind("values", legend=True, cut=False, turned=True)):
        _template(of)
    return json.dumps(_made)


def adopt(made: str) -> None:
    _made.update(json.loads(made))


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
