"""The charts as files."""

import json
from collections.abc import Callable, Mapping
from typing import TYPE_CHECKING

from kcdb_site_gen.model.extensions import Content
from kcdb_site_gen.render.document import Document

if TYPE_CHECKING:
    from kcdb_site_gen.render.charts.graph import Graph

_MAIN = ("equivalence", "overview", "laboratory")


def _vega_lite(graph: "Graph") -> str:
    return json.dumps(graph.standalone(), ensure_ascii=False) + "\n"


def _png(graph: "Graph") -> bytes:
    from vl_convert import svg_to_png

    return svg_to_png(graph.svg(), ppi=300)


def _pdf(graph: "Graph") -> bytes:
    from vl_convert import svg_to_pdf

    return svg_to_pdf(graph.svg())


FORMATS: Mapping[str, tuple[str, Callable[["Graph"], Content]]] = {
    "svg": (".svg", lambda graph: graph.svg()),
    "vega-lite": (".vl.json", _vega_lite),
    "png": (".png", _png),
    "pdf": (".pdf", _pdf),
}
"""The suffix and the writer of each."""


def named(format: str, graphs: Mapping[str, "Graph"], folder: str, every: bool = True) -> dict[str, Content]:
    suffix, write = FORMATS[format]
    return {
        folder + ("graph" if name in _MAIN else f"graph-{name}") + suffix: write(graph)
        for name, graph in graphs.items()
        if every or name in _MAIN
    }


def files(format: str, document: Document) -> Mapping[str, Content]:
    found = named(format, document.graphs, "", document.every_chart)
    for view in document.views:
        found |= named(format, view.graphs, view.folder, document.every_chart)
    return found
