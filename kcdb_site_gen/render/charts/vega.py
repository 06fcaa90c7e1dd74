"""Each kind of chart is built in Altair and compiled to Vega once, and then filled with each graph's data.

Building and compiling take longer than drawing. A process that finds them kept need not even import Altair.
"""

import json
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, lru_cache
from importlib import import_module
from typing import Any, NamedTuple

from kcdb_site_gen.model.charts import Keep
from kcdb_site_gen.model.problems import ContentError
from kcdb_site_gen.render.charts import placeholders, side_process, svg
from kcdb_site_gen.render.charts.engine import require_address_space
from kcdb_site_gen.render.charts.fonts import load_bundled_font_first
from kcdb_site_gen.render.charts.placeholders import Filling, Spec


class Kind(NamedTuple):
    """A function that builds a kind of chart, with its arguments."""

    name: str
    """That of a function in kinds.py, or `module.function` for another module of this folder."""
    options: tuple[tuple[str, object], ...]


def kind(name: str, **options: object) -> Kind:
    return Kind(name, tuple(sorted(options.items())))


def _built(of: Kind) -> str:
    import altair as alt

    module, _, function = of.name.rpartition(".")
    build = getattr(import_module(f"{__package__}.{module or 'kinds'}"), function)
    # The schema has no place for some of the placeholders. The tests check the filled charts against it.
    with alt.utils.schemapi.debug_mode(False), alt.theme.enable("none"), alt.data_transformers.enable("default"):
        chart = build(**dict(of.options)).properties(width=1, height=1)
        return json.dumps(chart.to_dict(validate=False), ensure_ascii=False)


@cache
def _template(of: Kind, keep: Keep) -> str:
    return keep(f"Vega-Lite {of}", lambda: _built(of))


@contextmanager
def _engine() -> Iterator[Any]:
    """vl-convert, with its JavaScript traces cut down to their cause."""
    import vl_convert

    require_address_space()
    load_bundled_font_first()
    try:
        yield vl_convert
    except ValueError as error:
        causes = [line for line in str(error).splitlines() if line.strip() and not line.startswith(" ")]
        raise ContentError(f"Vega cannot draw it: {causes[-1]}") from None


@cache
def _compiled(of: Kind, keep: Keep) -> str:
    def compile_template() -> str:
        with _engine() as engine:
            return json.dumps(engine.vegalite_to_vega(_template(of, keep)), sort_keys=True)

    return keep(f"Vega {of}", compile_template)


def vega_lite(of: Kind, filling: Filling, keep: Keep) -> Spec:
    template = _template(of, keep)
    parameters = placeholders.parameters(template, filling)
    spec = placeholders.filled(template, filling)
    return spec | {"params": parameters + spec.get("params", [])}


@lru_cache(maxsize=64)  # a preview makes a page again after each edit, mostly with the same graph
def _drawn(spec: str) -> str:
    if drawing := side_process.draw(spec):
        return drawing
    with _engine() as engine:
        return str(engine.vega_to_svg(spec))


def draw(of: Kind, filling: Filling, keep: Keep, title: Spec | None = None) -> str:
    """The SVG that `draw_any` would give for `vega_lite` with this title."""
    parameters = placeholders.parameters(_template(of, keep), filling)
    spec = placeholders.filled(_compiled(of, keep), filling)
    spec["signals"] = parameters + spec.get("signals", [])
    if title:
        spec["title"] = title
    return _drawn(json.dumps(spec))


def as_png(drawing: str, scale: float, ppi: int) -> bytes:
    """With a scale of 1, each pixel of the SVG measures 1/72 inch."""
    with _engine() as engine:
        return bytes(engine.svg_to_png(svg.with_plain_exponents(drawing), scale=scale, ppi=ppi))


def as_pdf(drawing: str) -> bytes:
    with _engine() as engine:
        return bytes(engine.svg_to_pdf(svg.with_plain_exponents(drawing)))


def draw_any(spec: Spec) -> str:
    """The SVG of any Vega-Lite chart. A site needs nothing from elsewhere, so the chart may load no data."""
    with _engine() as engine:
        return str(engine.vegalite_to_svg(json.dumps(spec), allowed_base_urls=[]))
